"""How well fGn fits a series. It is quick, and where it finds nothing odd the slower checks are spared."""

import numpy as np
import scipy

from lrdviz.cache import lazy
from lrdviz.estimators import local_whittle, whittle
from lrdviz.estimators.fitting.bands import FIT_BINS, band
from lrdviz.estimators.result import Estimate
from lrdviz.estimators.series import Series
from lrdviz.theory import fgn

ROUGH = 0.35  # below this H, leakage from the ends of the trace swamps the lowest frequencies
_MISFIT_LEVEL = 0.005
_MISFIT_BANDS = 24
_PEAK_LEVEL = 0.02  # lenient, since a peak only starts the search for cycles


class FgnFit:
    def __init__(self, series: Series) -> None:
        self.series = series

    @lazy
    def whittle(self) -> Estimate:
        return whittle.fit(self.series)

    @lazy
    def power_law(self) -> Estimate:
        return local_whittle.fit(self.series, corrected=False)

    @lazy
    def _ratios(self) -> np.ndarray:
        """Of the periodogram to the fit. Under fGn these are independent unit exponentials."""
        series = self.series
        whole = band(series.size, 1, series.periodogram.size, FIT_BINS)
        spectrum = whittle.likelihood_on(whole).spectrum(self.whittle.hurst)
        spectrum *= self.whittle.details["variance"] / series.variance
        return series.periodogram / np.repeat(spectrum, whole.counts.astype(np.int64))

    def has_peak(self, repeats: int) -> bool:
        """At a period that repeats at least so often in the record."""
        series = self.series
        # The periodogram stops short of a period of 2. Half of that power is a unit exponential, at most.
        alternation = (series.values[::2].sum() - series.values[1::2].sum()) ** 2 / (2 * series.size)
        fastest = alternation * self._ratios[-1] / series.periodogram[-1]
        tallest = max(self._ratios[repeats - 1 :].max(), fastest)
        return bool(tallest > np.log(self._ratios.size / _PEAK_LEVEL))

    @lazy
    def chance(self) -> float:
        """Of so large a departure from fGn's spectrum."""
        # Leakage adds about size^(2H − 1) at every frequency: skip those where fGn has little more.
        hurst, last = self.whittle.hurst, self._ratios.size
        first = int((4 / fgn.spectrum_coefficient(hurst)) ** (1 / (1 - 2 * hurst))) if hurst < ROUGH else 1
        coarse = band(self.series.size, min(first, last // 4), last, _MISFIT_BANDS)
        means, counts = coarse.means(self._ratios), coarse.counts
        deviance = np.sum(2 * counts * (means - 1 - np.log(means)) / (1 + 1 / (6 * counts)))
        return float(scipy.special.chdtrc(counts.size - 2, deviance))

    @property
    def rejected(self) -> bool:
        return self.chance < _MISFIT_LEVEL

    @property
    def misfits(self) -> bool:
        return self.whittle.at_bound or self.rejected
