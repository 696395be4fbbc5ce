"""Warnings. Each test is set to about 1% on clean fGn, so that together they stay quiet.

One fault sets off several tests. So outliers, skew and cycles are found first and taken out, and what is
still odd is put to the competing models, which tell a shift from short memory and from a path.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.cache import lazy
from lrdviz.estimators import local_whittle, whittle
from lrdviz.estimators.averaging.posterior import BandSpectrum, Posterior, neighbour_correlation
from lrdviz.estimators.checks import findings, shifts, tails
from lrdviz.estimators.checks.cycles import without_cycles
from lrdviz.estimators.checks.findings import DIFFERENCED, Finding
from lrdviz.estimators.fitting.bands import FIT_BINS, band
from lrdviz.estimators.result import HIGHEST_HURST, Estimate
from lrdviz.estimators.series import Series
from lrdviz.theory import fgn
from lrdviz.traces.trace import MOST_MISSING

_MISFIT_LEVEL = 0.005
_PERIOD_LEVEL = 0.02
_MISFIT_BANDS = 24
ROUGH = 0.35  # below this H, leakage from the ends of the trace swamps the lowest frequencies
_MAY_WANDER = ((2048, 0.75), (2**15, 0.9))  # up to these lengths, fGn above these H can fit a rough path
_FEW_GAPS = 0.0002
_CAUSES = ("cumulative", "outliers", "shift", "period", "misfit")


class _Fit:
    """How fGn fits a series."""

    def __init__(self, series: Series) -> None:
        self.series = series
        self.whittle = whittle.fit(series)
        self.power_law = local_whittle.fit(series, corrected=False)
        whole = band(series.size, 1, series.periodogram.size, FIT_BINS)
        spectrum = whittle.likelihood_on(whole).spectrum(self.whittle.hurst)
        spectrum *= self.whittle.details["variance"] / series.variance
        # Under fGn these are independent unit exponentials.
        self.ratios = series.periodogram / np.repeat(spectrum, whole.counts.astype(np.int64))

    @property
    def has_peak(self) -> bool:
        return bool(self.ratios[3:].max() > np.log(self.ratios.size / _PERIOD_LEVEL))

    @lazy
    def chance(self) -> float:
        """Of so large a departure from fGn's spectrum."""
        # Leakage adds about size^(2H − 1) at every frequency: skip those where fGn has little more.
        hurst, last = self.whittle.hurst, self.ratios.size
        first = int((4 / fgn.spectrum_coefficient(hurst)) ** (1 / (1 - 2 * hurst))) if hurst < ROUGH else 1
        coarse = band(self.series.size, min(first, last // 4), last, _MISFIT_BANDS)
        means, counts = coarse.means(self.ratios), coarse.counts
        deviance = np.sum(2 * counts * (means - 1 - np.log(means)) / (1 + 1 / (6 * counts)))
        return float(scipy.special.chdtrc(counts.size - 2, deviance))

    @property
    def misfits(self) -> bool:
        return self.chance < _MISFIT_LEVEL or self.whittle.hurst == HIGHEST_HURST

    @lazy
    def posterior(self) -> Posterior:
        return Posterior.of(BandSpectrum.of(self.series.values)[0])


class Diagnosis:
    """What is odd about a series, whichever estimator is used."""

    def __init__(self, series: Series) -> None:
        self.series, self._trace = series, series.trace
        self.findings: dict[str, Finding] = {}
        self._fit = _Fit(series)  # of the series less the faults found so far
        self.whittle, self.power_law = self._fit.whittle, self._fit.power_law
        if self._trace.timeline.missing > _FEW_GAPS * series.size:
            self.findings["gaps"] = findings.of_gaps(self._trace)
        self._tails()
        self._cycles()
        self._spectrum()

    def _take_out(self, name: str, finding: Finding, rest: Array) -> None:
        self.findings[name] = finding
        if np.ptp(rest) > 1e-6 * np.ptp(self._fit.series.raw):
            self._fit = _Fit(Series(rest))

    def _tails(self) -> None:
        series, trace = self.series, self._trace
        if (zeros := np.count_nonzero(series.raw == 0) / series.size) > 0.5:
            self.findings["empty"] = findings.of_zeros(zeros)
            return
        if (far := tails.harmful_outliers(series.values)).size:
            self._take_out("outliers", findings.of_outliers(trace, far), tails.capped(series.raw, far))
        values = self._fit.series.values
        # The histogram of a path, or of a level that jumps, says nothing of its shocks.
        if (skew := tails.harmful_skew(values)) and neighbour_correlation(values) < 0.9:
            self._take_out("skew", findings.of_skew(trace, skew), tails.normal_scores(series.raw))

    def _cycles(self) -> None:
        trace = replace(self._trace, across_gaps=None)
        missing = self._trace.timeline.missing
        if not (self._fit.has_peak or self._fit.misfits or missing):
            return
        if missing > MOST_MISSING * (missing + self.series.size):
            trace = replace(trace, timeline=replace(trace.timeline, places=None))
        rest, cycles = without_cycles(trace.with_gaps(self._fit.series.raw))
        if cycles:
            self._take_out("period", findings.of_cycles(trace, cycles), rest[~np.isnan(rest)])

    def _spectrum(self) -> None:
        fit, size = self._fit, self.series.size
        statistic, critical = shifts.qu_statistic(fit.series, fit.power_law.hurst)
        qu_rejects = statistic > critical and fit.power_law.hurst > ROUGH
        stands_out = shifts.stands_out(fit.series, fgn_fits=fit.chance >= _MISFIT_LEVEL)
        hurst = fit.whittle.hurst
        may_wander = any(size <= longest and hurst > lowest for longest, lowest in _MAY_WANDER)
        if not (fit.misfits or qu_rejects or stands_out or may_wander):
            return
        posterior, neighbours = fit.posterior, neighbour_correlation(fit.series.values)
        jumps, wanders, fgn_share = posterior.share("shifts"), posterior.above(1), posterior.share("fgn")
        like_fbm = (
            posterior.share("fbm") > 8 * fgn_share and wanders > 0.2 and (neighbours > 0.7 or not stands_out)
        )
        steep = wanders > 0.5 and (neighbours > 0.9 or (jumps < 0.05 and fgn_share < 0.03))
        if neighbours > 0.5 and (like_fbm or steep):
            self.findings["cumulative"] = findings.of_path(self._trace, sure=wanders > 0.8)
        elif (stands_out and (jumps + wanders > 0.1 or not fit.misfits)) or (
            qu_rejects and jumps + wanders > 0.5
        ):
            qu = f", and Qu's test gives W = {statistic:.2f}, above its 1% limit of {critical:.2f}"
            self.findings["shift"] = findings.of_shift(
                self._trace, shifts.Shift.largest_in(self.series.raw), qu if qu_rejects else ""
            )
        elif fit.misfits and hurst < 0.12 and not fit.whittle.at_bound:
            self.findings["differenced"] = findings.DIFFERENCED
        elif fit.chance < _MISFIT_LEVEL:
            self.findings["misfit"] = self._misfit(posterior.quantile(0.5) < hurst)
        elif hurst > 0.9 and wanders > 0.1 and fgn_share < 0.02:
            self.findings["edge"] = findings.NEAR_PINK

    def _misfit(self, too_high: bool) -> Finding:
        chance = self._fit.chance
        cause = "short memory raises" if too_high else "added noise, or something like it, lowers"
        return Finding(
            f"fGn does not fit the whole spectrum (p {'< 1e-6' if chance < 1e-6 else f'= {chance:.1g}'}): "
            f"{cause} H at the fine scales, and the interval is too narrow.",
            "Use lrdviz.assess, which allows for it, or move the fit range to the scales that matter to you.",
        )


def _at_bound(estimate: Estimate, explained: bool) -> dict[str, Finding]:
    if not estimate.at_bound:
        return {}
    place = "at the bound" if estimate.hurst in estimate.bounds else "past the bound"
    fact = f"The estimate is {place} of what its model allows, so it is not a measurement of H."
    if estimate.hurst < 0.5:
        return {"bound": replace(DIFFERENCED, fact=fact)}
    if explained:
        return {"bound": Finding(fact, "lrdviz.assess reads H up to 2.")}
    return {"bound": Finding(fact, "The data may not be stationary.", ("detrend", "differences"))}


def _furthest_apart(estimates: list[Estimate]) -> list[Estimate]:
    """The lower and the higher, if any two intervals do not meet."""
    pairs = [sorted(pair, key=lambda each: each.hurst) for pair in combinations(estimates, 2)]
    apart = [pair for pair in pairs if pair[1].interval[0] > pair[0].interval[1]]
    return max(apart, key=lambda pair: pair[1].interval[0] - pair[0].interval[1], default=[])


def _with_yardsticks(diagnosis: Diagnosis, lone: Estimate) -> list[Estimate]:
    """Whittle and local Whittle, in the form that the user would get by asking for them."""
    if lone.bounds != diagnosis.whittle.bounds:  # its model is not fGn, so fGn's are no yardsticks
        return [lone]
    estimates, quick = [lone, diagnosis.whittle], diagnosis.power_law
    if quick.hurst <= ROUGH or not _furthest_apart([*estimates, quick]):
        return estimates
    return [*estimates, local_whittle.fit(diagnosis.series) if lone.corrected else quick]


def _disagreement(
    diagnosis: Diagnosis, estimates: list[Estimate], titles: Mapping[str, str]
) -> dict[str, Finding]:
    pair = _furthest_apart(estimates if len(estimates) > 1 else _with_yardsticks(diagnosis, estimates[0]))
    if not pair:
        return {}
    line = diagnosis.series.trace.timeline
    low, high = (
        f"{titles[each.method]} reads {each.hurst:.2f} over {line.scales(*each.fit_range)}" for each in pair
    )
    return {
        "disagreement": Finding(
            f"The estimators disagree by more than their intervals allow: {low}, and {high}.",
            "They weigh different scales, so do not average them. lrdviz.assess gives one answer.",
        )
    }


def warned(diagnosis: Diagnosis, estimates: list[Estimate], titles: Mapping[str, str]) -> dict[str, Estimate]:
    shared = diagnosis.findings | _disagreement(diagnosis, estimates, titles)
    explained = any(cause in shared for cause in _CAUSES)
    result = {}
    for each in estimates:
        found = _at_bound(each, explained) | shared
        if each.interval and each.bounds != diagnosis.whittle.bounds and len(estimates) == 1:  # not fGn's
            outside = ("misfit", "edge", "cumulative") if each.bounds[1] > 1 else ("misfit",)
            found = {name: finding for name, finding in found.items() if name not in outside}
        result[each.method] = replace(
            each,
            findings={name: finding.warning for name, finding in found.items()},
            remedies=list(dict.fromkeys(name for finding in found.values() for name in finding.remedies)),
        )
    return result
