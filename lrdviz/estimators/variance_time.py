"""The variance-time estimator.

The variance of the means of blocks of m samples falls as m to the power 2H − 2.
"""

import numpy as np

from lrdviz.arrays import Array, powers_of_two
from lrdviz.cache import cached
from lrdviz.estimators.fitting import calibration
from lrdviz.estimators.fitting.inversion import HURST_GRID, expectation, slope_weights
from lrdviz.estimators.fitting.scaling import ScalingLaw, StatisticOnFgn, fit_scaling
from lrdviz.estimators.result import Estimate, Expectation, FitRange
from lrdviz.estimators.series import FLOOR, Series, halvings, mean_square

LAW = ScalingLaw(2, -2)


@cached
def _statistic_on_fgn(size: int) -> StatisticOnFgn:
    """Return the distribution of the log variances for fGn of this length.

    The variance at one block size is the sum of the drops in variance from it to all coarser sizes. Those
    drops are the energies of the Haar wavelet, whose covariances are in the calibration table.
    """
    scales = powers_of_two(size // 4)
    exponents = LAW.exponent(HURST_GRID)[:, None]
    means = scales**exponents - (size // scales * scales) ** exponents  # less the sample mean's variance
    parents = powers_of_two(size)[1:]
    drops = (parents / 2) ** exponents - parents**exponents
    relative = calibration.relative_covariances("haar", np.arange(1, parents.size + 1), size / parents)
    shares = np.triu(np.ones((scales.size, parents.size))) * drops[:, None, :]
    shares /= shares.sum(axis=2, keepdims=True)
    return StatisticOnFgn.of(np.log(means), shares @ relative @ shares.transpose(0, 2, 1))


def fit(series: Series, fit_range: FitRange | None = None, corrected: bool = True) -> Estimate:
    """Estimate H from the slope of log variance against log block size."""
    scales = powers_of_two(series.size // 4)
    variances = np.array(
        [mean_square(means) - means.mean() ** 2 for means in halvings(series.values, scales.size)]
    )
    return fit_scaling(
        "variance_time",
        LAW,
        scales,
        variances,
        _statistic_on_fgn(series.size),
        weights=np.ones(scales.size),
        unit=series.variance,
        fit_range=fit_range or (1, max(np.sqrt(series.size) / 2, 8)),
        corrected=corrected,
    )


def expect(size: int, block_variances: Array, mean_variance: float, fit_range: FitRange) -> Expectation:
    """Predict the corrected estimate for a process whose exact variances are known.

    `block_variances` are those of block means at sizes 1, 2, 4 and so on. `mean_variance` is that of the
    whole trace's mean.
    """
    scales, on_fgn = powers_of_two(size // 4), _statistic_on_fgn(size)
    to_slope = slope_weights(np.log(scales), 1.0 * ((scales >= fit_range[0]) & (scales <= fit_range[1])))
    variances = np.maximum((block_variances[: scales.size] - mean_variance) / block_variances[0], FLOOR)
    return expectation(
        float(to_slope @ np.log(variances)), on_fgn.log_mean @ to_slope, on_fgn.errors(to_slope)
    )
