"""Warnings. Each test is set to about 1% on clean fGn, so that together they stay quiet."""

from itertools import combinations

import numpy as np
import scipy

from lrdviz.estimators import local_whittle, whittle
from lrdviz.estimators.checks import shifts
from lrdviz.estimators.fitting.bands import FIT_BINS, band
from lrdviz.estimators.result import HIGHEST_HURST, LOWEST_HURST, Estimate
from lrdviz.estimators.series import Series
from lrdviz.theory import fgn

_MISFIT_LEVEL = 0.005
_PERIOD_LEVEL = 0.002
_MISFIT_BANDS = 24
_ROUGH = 0.35  # below this H, leakage from the ends of the trace swamps the lowest frequencies


class Diagnosis:
    """What is odd about a series, whichever estimator is used."""

    def __init__(self, series: Series) -> None:
        self.series = series
        self.whittle = whittle.fit(series)
        self.power_law = local_whittle.fit(series, corrected=False)
        whole = band(series.size, 1, series.periodogram.size, FIT_BINS)
        spectrum = whittle.likelihood_on(whole).spectrum(self.whittle.hurst)
        spectrum *= self.whittle.details["variance"] / series.variance
        # Under fGn these are independent unit exponentials.
        self.ratios = series.periodogram / np.repeat(spectrum, whole.counts.astype(np.int64))

        misfit = self._misfit()
        found = {
            "cumulative": self._cumulative(),
            "shift": self._shift(fgn_fits=misfit is None),
            "period": self._period(),
            "empty": self._empty(),
            "misfit": misfit,
        }
        self.findings = {name: sentence for name, sentence in found.items() if sentence}

    @property
    def yardsticks(self) -> list[Estimate]:
        """The estimates that were made anyway, for a lone one to be set against."""
        return [self.whittle, self.power_law] if self.power_law.hurst > _ROUGH else [self.whittle]

    def _cumulative(self) -> str | None:
        values = self.series.values
        neighbours = np.einsum("i,i", values[1:], values[:-1]) / values.size
        steep = self.power_law.interval[0] > 1 and self.power_law.hurst > 1.1
        if not (steep and neighbours > 0.9) and not (
            neighbours > 0.98 and self.whittle.hurst == HIGHEST_HURST
        ):
            return None
        returns = ", or its log returns if it is a price" if self.series.raw.min() > 0 else ""
        return (
            "The data looks like a cumulative path or a level, not like noise: each value is close to the "
            f"one before. Estimate from its differences{returns}."
        )

    def _shift(self, fgn_fits: bool) -> str | None:
        evidence = [shifts.standing_out(self.series, fgn_fits)]
        statistic, critical = shifts.qu_statistic(self.series, self.power_law.hurst)
        if statistic > critical and self.power_law.hurst > _ROUGH:
            evidence.append(f"Qu's test gives W = {statistic:.2f}, above its 1% limit of {critical:.2f}")
        if not any(evidence):
            return None
        return (
            f"A trend or a level shift may be faking long memory: {', and '.join(filter(None, evidence))}. "
            "Look at the trace, then remove the trend or estimate on each steady stretch."
        )

    def _period(self) -> str | None:
        """The tallest peak, against its own neighbours so that a mere misfit does not count."""
        limit = np.log(self.ratios.size / _PERIOD_LEVEL)
        candidates = np.flatnonzero(self.ratios[3:] > limit) + 3  # a period must repeat a few times
        for peak in candidates[np.argsort(-self.ratios[candidates])][:20]:
            reach = min(peak, 50)
            background = np.median(self.ratios[peak - reach : peak + reach + 1]) / np.log(2)
            if self.ratios[peak] > limit * max(background, 1):
                return (
                    f"There is a strong period of about {self.series.size / (peak + 1):,.4g} samples, which "
                    "bends the plots near that scale. Subtract the mean cycle, or fit on one side of it."
                )
        return None

    def _empty(self) -> str | None:
        share = np.count_nonzero(self.series.raw == 0) / self.series.size
        if share <= 0.5:
            return None
        return (
            f"{share:.0%} of the values are zero, so the fine scales show single events and pull H towards "
            "0.5. Use wider bins."
        )

    def _misfit(self) -> str | None:
        # Leakage adds about size^(2H − 1) at every frequency: skip those where fGn has little more.
        hurst, last = self.whittle.hurst, self.ratios.size
        first = int((4 / fgn.spectrum_coefficient(hurst)) ** (1 / (1 - 2 * hurst))) if hurst < _ROUGH else 1
        coarse = band(self.series.size, min(first, last // 4), last, _MISFIT_BANDS)
        means, counts = coarse.means(self.ratios), coarse.counts
        deviance = np.sum(2 * counts * (means - 1 - np.log(means)) / (1 + 1 / (6 * counts)))
        chance = scipy.special.chdtrc(counts.size - 2, deviance)
        if chance > _MISFIT_LEVEL:
            return None
        return (
            f"fGn does not fit the whole spectrum (p {'< 1e-6' if chance < 1e-6 else f'= {chance:.1g}'}), "
            "so H depends on the scales fitted and the interval is too narrow. Move the fit range to the "
            "scales that matter to you."
        )


def at_bound(estimate: Estimate) -> dict[str, str]:
    if not estimate.at_bound:
        return {}
    place = "at the bound" if estimate.hurst in (LOWEST_HURST, HIGHEST_HURST) else "past the bound"
    if estimate.hurst > 0.5:
        cause = "The data may not be stationary: look for a trend, or estimate from its differences."
    else:
        cause = "The data may have been differenced once too often: try its cumulative sum."
    return {"bound": f"The estimate is {place} of what fGn allows, so it is not a measurement of H. {cause}"}


def disagreement(estimates: list[Estimate], titles: dict[str, str]) -> dict[str, str]:
    """Names the two estimates whose intervals lie furthest apart, if any two do not meet."""
    pairs = [sorted(pair, key=lambda each: each.hurst) for pair in combinations(estimates, 2)]
    low, high = max(pairs, key=lambda pair: pair[1].interval[0] - pair[0].interval[1])
    if high.interval[0] <= low.interval[1]:
        return {}
    return {
        "disagreement": (
            f"The estimators disagree by more than their intervals allow: {titles[low.method]} reads "
            f"{low.hurst:.2f} and {titles[high.method]} {high.hurst:.2f}. They weigh different scales, so "
            "report the range and the scales, not an average."
        )
    }
