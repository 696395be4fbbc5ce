"""Detrended fluctuation analysis (DFA), of order 1.

The series is summed into a path, and the path is cut into blocks. A straight line is removed from each block.
The mean square of what remains grows as the block size to the power 2H.
"""

import numpy as np

from lrdviz.arrays import Array, Indices, powers_of_two
from lrdviz.estimators.fitting.scaling import ScalingLaw, StatisticOnFgn, default_range, fit_scaling
from lrdviz.estimators.result import Estimate, FitRange
from lrdviz.estimators.series import Series, blocks

LAW = ScalingLaw(2, 0)


def squared_fluctuations(values: Array, scales: Indices) -> Array:
    """Return the mean squared residual at block sizes that double from 4.

    A block's line is not fitted afresh. It is merged from the lines of its two halves, and the residual that
    the merge adds is known from their levels and slopes. So each size costs half as much as the one before,
    and no large sums are subtracted from each other.
    """
    first, second = blocks(values, 2).T
    # A block's line: its slope, and its level measured from the path before and after the block.
    slope, after_start, before_end = second, first + second / 2, second / 2
    residual, scale, result = np.zeros(slope.size), 2, []
    while scale < scales[-1]:
        left, right = slice(0, -1, 2), slice(1, None, 2)
        spread = scale * (scale**2 - 1) / 12
        jump = before_end[left] + after_start[right]
        mean_slope = (slope[left] + slope[right]) / 2
        misfit = jump / scale - mean_slope
        share = scale**3 / (4 * spread + scale**3)  # of the merged slope that the jump decides
        residual = residual[left] + residual[right]
        residual += spread * ((slope[left] - slope[right]) ** 2 / 2 + 2 * share * misfit**2)
        slope = mean_slope + share * misfit
        after_start, before_end = after_start[left] + jump / 2, before_end[right] + jump / 2
        scale *= 2
        result.append(residual.mean() / scale)
    return np.array(result)


def fit(series: Series, fit_range: FitRange | None = None, corrected: bool = True) -> Estimate:
    """Estimate H by DFA.

    The corrected form weights each block size by its number of blocks, and removes the bias on fGn. The
    textbook form is a plain least-squares slope.
    """
    scales = powers_of_two(series.size // 4)[2:]
    counts = (series.size // scales).astype(np.float64)
    return fit_scaling(
        "dfa",
        LAW,
        scales,
        squared_fluctuations(series.values, scales),
        StatisticOnFgn.calibrated("dfa", LAW, scales, counts),
        weights=counts if corrected else np.ones(scales.size),
        unit=series.variance,
        fit_range=fit_range or default_range(series.size, finest=4, at_4096=8),
        corrected=corrected,
    )
