"""Tests for a trend or a level shift that passes for long memory."""

from dataclasses import dataclass

import numpy as np

from lrdviz.arrays import Array
from lrdviz.estimators import local_whittle, whittle
from lrdviz.estimators.averaging.posterior import neighbour_correlation
from lrdviz.estimators.checks.fgn_fit import FgnFit
from lrdviz.estimators.checks.tails import SMOOTH
from lrdviz.estimators.result import LOWEST_HURST
from lrdviz.estimators.series import Series, blocks
from lrdviz.messages import number
from lrdviz.traces.timeline import Timeline

_LONGEST = 4096  # longer series are averaged down to this, since a shift lives at the coarsest scales
_STRETCHES, _NEARLY_ALL = 64, 0.85  # of the variance of so many means
_MOST_RAISED = 2  # over the root of the length: how far a shift can raise H while fGn still fits
_Z_LIMIT = 3.7  # passed by about 1 in 100 traces of fGn
_Z_LIMIT_LOCAL = 4.5  # higher, since the local fit leaves H less certain


def qu_statistic(series: Series, hurst: float) -> tuple[float, float]:
    """Qu's (2011) W and its 1% critical value, given the textbook local Whittle estimate."""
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
    """Of the difference between the means before and after a point, in unit fGn."""
    after = size - before
    shared = size ** (2 * hurst) - before ** (2 * hurst) - after ** (2 * hurst)
    return np.sqrt(before ** (2 * hurst - 2) + after ** (2 * hurst - 2) - shared / (before * after))


def _trend_deviation(hurst: float, ramp: Array) -> float:
    """Of the ramp's product with unit fGn, which is a weighted sum of the bridge of its path."""
    return float((ramp[1] - ramp[0]) * ramp.size ** (hurst + 1) * np.sqrt(1 / (2 * hurst + 2) - 0.25))


@dataclass(frozen=True, eq=False)
class Shift:
    """The one step, or the straight trend, that explains most of a series."""

    height: float
    start: int | None  # of the step; None for a trend
    size: int

    @classmethod
    def largest_in(cls, values: Array) -> "Shift":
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
    """Its size, in standard deviations of what unit fGn does by chance."""
    if shift.start is None:
        ramp = _ramp(shift.size)
        return abs(shift.height) / float(np.ptp(ramp)) / _trend_deviation(hurst, ramp)
    return abs(shift.height) / float(_step_deviations(hurst, np.array(float(shift.start)), shift.size))


def stands_out(fit: FgnFit) -> bool:
    """Whether the largest shift is too large for the long memory in the rest of the series."""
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
    """Whether one step or trend is nearly all that the level does. Its spectrum would pass for a path's."""
    means = blocks(series.values, series.size // _STRETCHES).mean(axis=1)
    if np.var(means - Shift.largest_in(means).shape) > (1 - _NEARLY_ALL) * means.var():
        return False
    return neighbour_correlation(series.values - Shift.largest_in(series.values).shape) < SMOOTH
