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
    """The logarithm of a statistic on unit fGn. The first axis runs over HURST_GRID."""

    log_mean: Array  # the log of its mean
    log_bias: Array  # the mean of its log, less that
    covariance: Array

    def errors(self, weights: Array) -> Array:
        """The standard error of this weighted sum of the logarithms."""
        return np.sqrt(np.einsum("i,hij,j->h", weights, self.covariance, weights))

    @classmethod
    def of(cls, log_mean: Array, relative_covariance: Array) -> "StatisticOnFgn":
        """Treats each statistic as a scaled chi-square with the right variance."""
        half_freedom = 1 / np.diagonal(relative_covariance, axis1=1, axis2=2)
        stretch = np.sqrt(scipy.special.polygamma(1, half_freedom) * half_freedom)
        bias = scipy.special.digamma(half_freedom) - np.log(half_freedom)
        return cls(log_mean, bias, relative_covariance * stretch[:, :, None] * stretch[:, None, :])

    @classmethod
    def calibrated(cls, statistic: str, law: ScalingLaw, scales: Indices, counts: Array) -> "StatisticOnFgn":
        octaves = np.log2(scales).astype(np.int64)
        log_mean = calibration.log_means(statistic, octaves, law.exponent(HURST_GRID))
        return cls.of(log_mean, calibration.relative_covariances(statistic, octaves, counts))


def default_range(size: int, finest: int, at_4096: int) -> FitRange:
    """Longer series can afford to skip more of the fine scales, where short memory lives."""
    return max(finest, 2 ** np.floor(np.log2(at_4096 * (size / 4096) ** (1 / 3)) + 1e-9)), size


def fit_scaling(
    method: str,
    law: ScalingLaw,
    scales: Indices,
    values: Array,
    behaviour: StatisticOnFgn,
    *,
    weights: Array,
    unit: float,
    fit_range: FitRange,
    corrected: bool,
) -> Estimate:
    """`values` is the statistic of the standardised series, and `unit` takes it to the data's units."""
    used = (scales >= fit_range[0]) & (scales <= fit_range[1])
    if used.sum() < 2:
        raise ValueError(
            f"The fit range {fit_range[0]:g} to {fit_range[1]:g} holds fewer than two of this estimator's "
            f"block sizes, which double from {scales[0]} to {scales[-1]}. Widen it."
        )
    x, y, weights = np.log(scales), np.log(np.maximum(values, FLOOR)), np.where(used, weights, 0)
    to_slope = slope_weights(x, weights)
    slope = float(to_slope @ y)
    errors = behaviour.errors(to_slope)
    if corrected:
        expected = behaviour.log_mean + behaviour.log_bias
        hurst, interval = invert(slope, expected @ to_slope, errors)
        shape = at_hurst(expected, hurst)
    else:
        hurst = (slope - law.offset) / law.gain
        interval = interval_about(
            hurst, float(np.exp(at_hurst(np.log(errors), hurst))) / law.gain, bounded=False
        )
        shape = slope * x
    fitted = shape + np.average(y - shape, weights=weights)
    margin = Z_95 * np.exp(at_hurst(np.log(np.diagonal(behaviour.covariance, axis1=1, axis2=2)), hurst) / 2)
    middle, line, low, high = unit * np.exp(np.minimum([y, fitted, y - margin, y + margin], 50))
    points = Points(scales.astype(np.float64), middle, line, used, low, high)
    covered = float(scales[used][0]), float(scales[used][-1])
    return Estimate(method, hurst, interval, covered, corrected, points)
