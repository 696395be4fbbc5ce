"""Hurst's rescaled range, R/S.

In each block, R is the range of the summed deviations from the block's mean, and S is the standard deviation.
The mean of R/S grows as the block size to the power H.
"""

import numpy as np

from lrdviz.arrays import Array, Indices, powers_of_two
from lrdviz.estimators.fitting import calibration
from lrdviz.estimators.fitting.scaling import ScalingLaw, StatisticOnFgn, default_range, fit_scaling
from lrdviz.estimators.result import Estimate, FitRange
from lrdviz.estimators.series import Series, blocks, halvings

LAW = ScalingLaw(1, 0)
_PIECE = 2**16  # Samples handled at a time: few enough to stay in the processor's cache.


def _ranges(path: Array, means: Array, scale: int) -> Array:
    """Return the range of each block's path about the line that joins its ends."""
    rows = blocks(path, scale)
    steps = np.arange(1.0, scale + 1)
    if scale <= 64:  # NumPy reduces short rows slowly, so lay them out as columns
        bridge = np.multiply.outer(-steps, means)
        bridge += rows.T
        return np.ptp(bridge, axis=0)
    bridge = np.multiply.outer(-means, steps)
    bridge += rows
    return np.ptp(bridge, axis=1)


def rescaled_ranges(values: Array, scales: Indices) -> Array:
    """Return the mean R/S at block sizes that double from 4.

    A constant block has no R/S, and is left out.
    """
    totals, counts = np.zeros((2, scales.size))
    for start in range(0, values.size, _PIECE):
        piece = values[start : start + _PIECE]
        path = np.cumsum(piece)
        means = halvings(piece, scales.size + 2)
        variances = np.zeros(piece.size)
        for octave in range(1, scales.size + 2):
            halves = means[octave - 1]
            variances = (variances[:-1:2] + variances[1::2]) / 2 + (halves[:-1:2] - halves[1::2]) ** 2 / 4
            varying = variances > 1e-20
            if octave >= 2 and varying.any():
                ratios = _ranges(path, means[octave], 2**octave)[varying] / np.sqrt(variances[varying])
                totals[octave - 2] += ratios.sum()
                counts[octave - 2] += ratios.size
    return totals / np.maximum(counts, 1)


def fit(series: Series, fit_range: FitRange | None = None, corrected: bool = True) -> Estimate:
    """Estimate H from the slope of log R/S against log block size."""
    scales = powers_of_two(min(series.size // 4, 2 ** calibration.last_octave("rs")))[2:]
    ratios = rescaled_ranges(series.values, scales)
    scales, ratios = scales[ratios > 0], ratios[ratios > 0]
    if scales.size < 2:
        raise ValueError(
            "Nearly every block of the series is constant, so R/S is not defined. Use wider bins."
        )
    counts = (series.size // scales).astype(np.float64)
    return fit_scaling(
        "rs",
        LAW,
        scales,
        ratios,
        StatisticOnFgn.calibrated("rs", LAW, scales, counts),
        weights=counts if corrected else np.ones(scales.size),
        unit=1.0,
        fit_range=fit_range
        or (min(default_range(series.size, finest=4, at_4096=8)[0], scales[-2]), series.size),
        corrected=corrected,
    )
