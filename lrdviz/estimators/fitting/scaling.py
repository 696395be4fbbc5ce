"""The fit shared by the estimators that plot a statistic against block size on log-log axes."""

from dataclasses import dataclass

import numpy as np
import scipy

from lrdviz.arrays import Array, Indices
from lrdviz.estimators.fitting import calibration
from lrdviz.estimators.fitting.inversion import HURST_GRID, at_hurst, invert, slope_weights
from lrdviz.estimators.result import Z_95, Estimate, FitRange, Points, interval_about
from lrdviz.estimators.series import FLOOR


@dataclass(frozen=True)
class ScalingLaw:
    """In the limit the statistic grows as block size to the power gain·H + offset."""

    gain: float
    offset: float

    def exponent(self, hurst: Array | float) -> Array:
        return self.gain * np.asarray(hurst) + self.offset


@dataclass(frozen=True)
class StatisticOnFgn:
    """The distribution of a statistic's logarithm on fGn of unit variance.

    The first axis of each array runs over HURST_GRID, and the others over block sizes.
    """

    log_mean: Array  # the log of its mean
    log_bias: Array  # the mean of its log, minus the log of its mean
    covariance: Array

    def errors(self, weights: Array) -> Array:
        """Return the standard error of a weighted sum of the logarithms, at each H."""
        return np.sqrt(np.einsum("i,hij,j->h", weights, self.covariance, weights))

    @classmethod
    def of(cls, log_mean: Array, relative_covariance: Array) -> "StatisticOnFgn":
        """Derive the bias and covariance of the logarithm from the statistic's relative covariance.

        Each statistic is treated as a scaled chi-square variable with the right variance.
        """
        half_freedom = 1 / np.diagonal(relative_covariance, axis1=1, axis2=2)
        stretch = np.sqrt(scipy.special.polygamma(1, half_freedom) * half_freedom)
        bias = scipy.special.digamma(half_freedom) - np.log(half_freedom)
        return cls(log_mean, bias, relative_covariance * stretch[:, :, None] * stretch[:, None, :])

    @classmethod
    def calibrated(cls, statistic: str, law: ScalingLaw, scales: Indices, counts: Array) -> "StatisticOnFgn":
        """Look the distribution up in the simulated table, for `counts` blocks at each of `scales`."""
        octaves = np.log2(scales).astype(np.int64)
        log_mean = calibration.log_means(statistic, octaves, law.exponent(HURST_GRID))
        return cls.of(log_mean, calibration.relative_covariances(statistic, octaves, counts))


def default_range(size: int, finest: int, at_4096: int) -> FitRange:
    """Return the block sizes to fit when the user names none.

    Short memory distorts the fine scales, and a longer series can afford to skip more of them. So the range
    starts at `at_4096` for 4,096 samples, and its start grows as the cube root of the length. It never starts
    below `finest`.
    """
    return max(finest, 2 ** np.floor(np.log2(at_4096 * (size / 4096) ** (1 / 3)) + 1e-9)), size


def fit_scaling(
    method: str,
    law: ScalingLaw,
    scales: Indices,
    values: Array,
    on_fgn: StatisticOnFgn,
    *,
    weights: Array,
    unit: float,
    fit_range: FitRange,
    corrected: bool,
) -> Estimate:
    """Fit a line to log `values` against log `scales`, and turn its slope into H.

    `values` is the statistic of the standardised series. Multiplying by `unit` gives it in the data's units,
    for the plot.
    The corrected form finds the H at which fGn has the observed slope on average. The textbook form reads H
    straight from the scaling law.
    """
    used = (scales >= fit_range[0]) & (scales <= fit_range[1])
    if used.sum() < 2:
        raise ValueError(
            f"The fit range {fit_range[0]:g} to {fit_range[1]:g} holds fewer than two of this estimator's "
            f"block sizes, which double from {scales[0]} to {scales[-1]}. Widen it."
        )
    x, y, weights = np.log(scales), np.log(np.maximum(values, FLOOR)), np.where(used, weights, 0)
    to_slope = slope_weights(x, weights)
    slope = float(to_slope @ y)
    errors = on_fgn.errors(to_slope)
    if corrected:
        expected = on_fgn.log_mean + on_fgn.log_bias
        hurst, interval = invert(slope, expected @ to_slope, errors)
        shape = at_hurst(expected, hurst)
    else:
        hurst = (slope - law.offset) / law.gain
        interval = interval_about(
            hurst, float(np.exp(at_hurst(np.log(errors), hurst))) / law.gain, bounded=False
        )
        shape = slope * x
    fitted = shape + np.average(y - shape, weights=weights)
    margin = Z_95 * np.exp(at_hurst(np.log(np.diagonal(on_fgn.covariance, axis1=1, axis2=2)), hurst) / 2)
    middle, line, low, high = unit * np.exp(np.minimum([y, fitted, y - margin, y + margin], 50))
    points = Points(scales.astype(np.float64), middle, line, used, low, high)
    covered = float(scales[used][0]), float(scales[used][-1])
    return Estimate(method, hurst, interval, covered, corrected, points)
