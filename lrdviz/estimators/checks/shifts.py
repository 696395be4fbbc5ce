"""Tests for a trend or a level shift that passes for long memory."""

import numpy as np

from lrdviz.arrays import Array
from lrdviz.estimators import local_whittle, whittle
from lrdviz.estimators.series import Series, blocks

_LONGEST = 4096  # longer series are averaged down to this, since a shift lives at the coarsest scales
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


def standing_out(series: Series, fgn_fits: bool) -> str | None:
    """Describes a step or a straight trend too large for the long memory in the rest of the series."""
    width = -(-series.size // _LONGEST)
    values = blocks(series.values, width).mean(axis=1)
    values = values - values.mean()
    size = values.size
    before = np.arange(max(size // 20, 4), size - max(size // 20, 4) + 1, dtype=np.float64)
    steps = -np.cumsum(values)[before.astype(np.int64) - 1] * size / (before * (size - before))
    ramp = np.arange(size) - (size - 1) / 2
    ramp /= np.sqrt(np.sum(ramp**2))
    rise = float(np.sum(ramp * values))

    explained = steps**2 * before * (size - before) / size
    best = int(np.argmax(explained))
    is_step = explained[best] > rise**2
    residual = values - (steps[best] * (np.arange(size) >= before[best]) if is_step else rise * ramp)
    height = np.sqrt(series.variance)
    if np.ptp(residual) > 1e-9:
        rest = (whittle if fgn_fits else local_whittle).fit(Series(residual))
        if is_step:
            score = steps[best] / _step_deviations(rest.hurst, before[best], size)
        else:
            score = rise / _trend_deviation(rest.hurst, ramp)
        if abs(score) < (_Z_LIMIT if fgn_fits else _Z_LIMIT_LOCAL) * np.sqrt(rest.details["variance"]):
            return None
    elif np.ptp(values) <= 1e-9:
        return None
    if is_step:
        return f"the level moves by {steps[best] * height:.3g} near sample {int(before[best]) * width:,}"
    return f"the level drifts by {rise * np.ptp(ramp) * height:.3g} from start to end"
