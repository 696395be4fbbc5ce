"""Whether the level of a series is steady, shifts, or wanders as a path does.

`FgnFit` is a quick test of how well fGn fits. `Shift` and the tests after it look for one step or trend.
`level_of`, at the end, weighs them against the competing models.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.assessment.averaging.posterior import Posterior, neighbour_correlation
from lrdviz.assessment.checks.tails import SMOOTH
from lrdviz.cache import lazy
from lrdviz.estimators import local_whittle, whittle
from lrdviz.estimators.fitting.bands import FIT_BINS, band
from lrdviz.estimators.result import LOWEST_HURST, Estimate
from lrdviz.estimators.series import Series, blocks
from lrdviz.messages import number
from lrdviz.theory import fgn
from lrdviz.traces.timeline import Timeline

ROUGH = 0.35  # Below this H, leakage from the ends of the trace swamps the lowest frequencies.
_MISFIT_LEVEL = 0.005
_MISFIT_BANDS = 24
_PEAK_LEVEL = 0.02  # This is lenient, since a peak only starts the search for cycles.


class FgnFit:
    """How well fGn fits a series. Where it fits, the slower checks are skipped."""

    def __init__(self, series: Series) -> None:
        self.series = series

    @lazy
    def whittle(self) -> Estimate:
        return whittle.fit(self.series)

    @lazy
    def power_law(self) -> Estimate:
        """The textbook local Whittle estimate, which uses only the low frequencies."""
        return local_whittle.fit(self.series, corrected=False)

    @lazy
    def _ratios(self) -> np.ndarray:
        """The periodogram over the fitted spectrum. Under fGn, these are independent unit exponentials."""
        series = self.series
        whole = band(series.size, 1, series.periodogram.size, FIT_BINS)
        spectrum = whittle.likelihood_on(whole).spectrum(self.whittle.hurst)
        spectrum *= self.whittle.details["variance"] / series.variance
        return series.periodogram / np.repeat(spectrum, whole.counts.astype(np.int64))

    def has_peak(self, repeats: int) -> bool:
        """Tell whether the periodogram has a peak, at a period that repeats at least so often
        in the record.
        """
        series = self.series
        # The periodogram stops short of a period of 2. Half of that power is a unit exponential, at most.
        alternation = (series.values[::2].sum() - series.values[1::2].sum()) ** 2 / (2 * series.size)
        fastest = alternation * self._ratios[-1] / series.periodogram[-1]
        tallest = max(self._ratios[repeats - 1 :].max(), fastest)
        return bool(tallest > np.log(self._ratios.size / _PEAK_LEVEL))

    @lazy
    def chance(self) -> float:
        """The chance that fGn departs so far from its own spectrum."""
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


_LONGEST = 4096  # A longer series is averaged down to this, since a shift shows at the coarsest scales.
_STRETCHES, _NEARLY_ALL = 64, 0.85  # of the variance of so many means
# Divided by the root of the length, this is how far a shift can raise H while fGn still fits.
_MOST_RAISED = 2
_Z_LIMIT = 3.7  # About 1 in 100 traces of fGn pass this score.
_Z_LIMIT_LOCAL = 4.5  # This is higher, since the local fit leaves H less certain.


def qu_statistic(series: Series, hurst: float) -> tuple[float, float]:
    """Give Qu's (2011) statistic W for false long memory, and its 1% critical value.

    `hurst` is the textbook local Whittle estimate.
    """
    count = int(series.size**0.7)
    trim, critical = (0.02, 1.517) if series.size >= 500 else (0.05, 1.426)
    offsets = np.log(np.arange(1, count + 1))
    offsets -= offsets.mean()
    ratios = series.periodogram[:count] * np.exp((2 * hurst - 1) * offsets)
    scores = np.cumsum(offsets * (ratios / ratios.mean() - 1))
    return float(
        np.abs(scores[max(int(trim * count) - 1, 0) :]).max() / np.sqrt(np.sum(offsets**2))
    ), critical


def _step_deviations(hurst: float, before: Array, size: int) -> Array:
    """Give the standard deviation of the difference between the means before and after a
    point, in unit fGn.
    """
    after = size - before
    shared = size ** (2 * hurst) - before ** (2 * hurst) - after ** (2 * hurst)
    return np.sqrt(before ** (2 * hurst - 2) + after ** (2 * hurst - 2) - shared / (before * after))


def _trend_deviation(hurst: float, ramp: Array) -> float:
    """Give the standard deviation of the product of a ramp with unit fGn."""
    return float((ramp[1] - ramp[0]) * ramp.size ** (hurst + 1) * np.sqrt(1 / (2 * hurst + 2) - 0.25))


@dataclass(frozen=True, eq=False)
class Shift:
    """The one step, or the straight trend, that explains most of a series."""

    height: float
    start: int | None  # The sample at which a step happens. It is None for a trend.
    size: int

    @classmethod
    def largest_in(cls, values: Array) -> "Shift":
        """Fit one step and one straight trend by least squares, and keep the better."""
        size, values = values.size, values - values.mean()
        before = np.arange(max(size // 20, 4), size - max(size // 20, 4) + 1, dtype=np.float64)
        steps = -np.cumsum(values)[before.astype(np.int64) - 1] * size / (before * (size - before))
        explained = steps**2 * before * (size - before) / size
        ramp = _ramp(size)
        best, rise = int(np.argmax(explained)), float(np.einsum("i,i", ramp, values))
        if explained[best] > rise**2:
            return cls(float(steps[best]), int(before[best]), size)
        return cls(rise * float(np.ptp(ramp)), None, size)

    @property
    def shape(self) -> Array:
        if self.start is None:
            return self.height * np.linspace(-0.5, 0.5, self.size)
        return self.height * (np.arange(self.size) >= self.start)

    @property
    def remedy(self) -> str:
        return "detrend" if self.start is None else "remove_shift"

    def in_words(self, timeline: Timeline) -> str:
        if self.start is None:
            return f"the level drifts by {number(self.height, 3)} from start to end"
        return f"the level moves by {number(self.height, 3)} near {timeline.where(self.start)}"


def _ramp(size: int) -> Array:
    ramp = np.arange(size) - (size - 1) / 2
    return ramp / np.sqrt(np.einsum("i,i", ramp, ramp))


def _score(shift: Shift, hurst: float) -> float:
    """Give a shift's size, in standard deviations of what unit fGn does by chance."""
    if shift.start is None:
        ramp = _ramp(shift.size)
        return abs(shift.height) / float(np.ptp(ramp)) / _trend_deviation(hurst, ramp)
    return abs(shift.height) / float(_step_deviations(hurst, np.array(float(shift.start)), shift.size))


def shift_stands_out(fit: FgnFit) -> bool:
    """Tell whether the largest shift is too large for the long memory in the rest of the series."""
    values = blocks(fit.series.values, -(-fit.series.size // _LONGEST)).mean(axis=1)
    shift = Shift.largest_in(values)
    residual = values - shift.shape
    if np.ptp(residual) <= 1e-9:
        return bool(np.ptp(values) > 1e-9)
    lowest = max(fit.whittle.hurst - _MOST_RAISED / np.sqrt(values.size), LOWEST_HURST)
    if not fit.rejected and _score(shift, lowest) < _Z_LIMIT * residual.std():
        return False
    method, limit = (local_whittle, _Z_LIMIT_LOCAL) if fit.rejected else (whittle, _Z_LIMIT)
    rest = method.fit(Series(residual))
    return bool(_score(shift, rest.hurst) >= limit * np.sqrt(rest.details["variance"]))


def is_one_shift(series: Series) -> bool:
    """Tell whether one step or trend is nearly all that the level does.

    Its spectrum would pass for a path's.
    """
    means = blocks(series.values, series.size // _STRETCHES).mean(axis=1)
    if np.var(means - Shift.largest_in(means).shape) > (1 - _NEARLY_ALL) * means.var():
        return False
    return neighbour_correlation(series.values - Shift.largest_in(series.values).shape) < SMOOTH


Level = Literal["steady", "path", "maybe path", "shift", "differenced", "edge"]

# How much of the posterior a cause holds
_NEARLY_SURE = 0.8
_PROBABLE = 0.65
_LIKELY = 0.5
_POSSIBLE = 0.2
_NOT_RULED_OUT = 0.1
_RULED_OUT = 0.03
_FBM_OVER_FGN = 8  # the odds at which a short, rough path stops passing for fGn

# How neighbouring values correlate
_PATH_LIKE = 0.5  # less, and the trace looks like noise whatever its slowest swells do
_TOO_SMOOTH_FOR_A_STEP = 0.7  # a step under independent noise gives more only if it is over 3σ
_SWELLING = 0.7  # for the means of the stretches: fGn 0.8 gives about 0.5, and the roughest paths 0.8

_PINNED = 0.12  # leakage from the ends makes an H below 0 read a little above it
_NEAR_PINK = 0.9  # 1/f noise fits fGn of this H, or more
_MAY_WANDER = ((2048, 0.75), (2**15, 0.9))  # up to these lengths, fGn above these H can fit a rough path


def level_of(fit: FgnFit, assess: Callable[[], Posterior]) -> Level:
    """Decide what the level does.

    Quick tests come first, and each fires on about 1% of clean fGn. Only then is `assess` called, for the
    slower verdict of the competing models. "differenced" means one difference too many, and "edge" means 1/f
    noise.
    """
    series = fit.series
    neighbours = neighbour_correlation(series.values)
    if neighbours > SMOOTH and not is_one_shift(series):
        # Many large shifts make a series smooth too, so they raise the bar.
        enough = _PROBABLE if assess().share("shifts") < _RULED_OUT else _NEARLY_SURE
        if assess().above(1) > enough:
            return "path"
    hurst = fit.whittle.hurst
    statistic, critical = qu_statistic(series, fit.power_law.hurst)
    qu_rejects = statistic > critical and fit.power_law.hurst > ROUGH
    stands_out = shift_stands_out(fit)
    may_wander = any(series.size <= longest and hurst > lowest for longest, lowest in _MAY_WANDER)
    if not (fit.misfits or qu_rejects or stands_out or may_wander):
        return "steady"

    if (stands_out or neighbours > SMOOTH) and is_one_shift(series):
        return "shift"
    posterior = assess()
    jumps, wanders, fgn = posterior.share("shifts"), posterior.above(1), posterior.share("fgn")
    looks_like_a_step = stands_out and neighbours < _TOO_SMOOTH_FOR_A_STEP
    # The fine scales can suggest a path, but only the coarse ones can show it.
    swells = neighbour_correlation(blocks(series.values, series.size // _STRETCHES).mean(axis=1)) > _SWELLING
    if swells and wanders > _NEARLY_SURE and jumps < (_RULED_OUT if looks_like_a_step else _NOT_RULED_OUT):
        return "path"
    like_fbm = wanders > _POSSIBLE and posterior.share("fbm") > _FBM_OVER_FGN * fgn and not looks_like_a_step
    steep = wanders > _LIKELY and (neighbours > SMOOTH or max(jumps, fgn) < _RULED_OUT)
    if swells and neighbours > _PATH_LIKE and (like_fbm or steep):
        return "maybe path"
    if fit.misfits and hurst < _PINNED and fit.power_law.hurst < ROUGH:
        return "differenced"
    unsteady = jumps + wanders
    if stands_out and (unsteady > _NOT_RULED_OUT or not fit.misfits):
        return "shift"
    if unsteady > _LIKELY and qu_rejects:
        return "shift"
    if hurst > _NEAR_PINK and wanders > _NOT_RULED_OUT and fgn < _RULED_OUT and not fit.misfits:
        return "edge"
    return "steady"
