"""The slope of the log periodogram at low frequencies (Geweke and Porter-Hudak's regression)."""

import numpy as np

from lrdviz.arrays import Array
from lrdviz.cache import cached
from lrdviz.estimators.fitting.bands import FrequencyBand, low_band, plot_band
from lrdviz.estimators.fitting.inversion import HURST_GRID, expectation, invert, slope_weights
from lrdviz.estimators.result import Estimate, Expectation, FitRange, interval_about
from lrdviz.estimators.series import FLOOR, Series
from lrdviz.estimators.whittle import likelihood_on


@cached
def _regression(band: FrequencyBand) -> tuple[Array, Array, float]:
    """Return the weights that turn log power into H − ½, with the result's mean and standard error.

    The mean is that under fGn, at each H on the grid.
    """
    weights = -slope_weights(np.log(band.frequencies), band.counts) / 2
    expected = np.log([likelihood_on(band).spectrum(hurst) for hurst in HURST_GRID]) @ weights
    return weights, expected, float(np.sqrt(np.pi**2 / 6 * np.sum(weights**2 / band.counts)))


def fit(series: Series, fit_range: FitRange | None = None, corrected: bool = True) -> Estimate:
    """Estimate H from the slope of the log periodogram, which is 1 − 2H near frequency zero."""
    band = low_band(series.size, fit_range)
    weights, expected, error = _regression(band)
    log_power = band.means(np.log(series.periodogram[: band.last])) + np.euler_gamma
    slope, shown = float(weights @ log_power), plot_band(series.size)
    if corrected:
        hurst, interval = invert(slope, expected, np.full(HURST_GRID.size, error))
        shape, fitted = (likelihood_on(part).spectrum(hurst) for part in (band, shown))
    else:
        hurst = slope + 0.5
        interval = interval_about(slope + 0.5, error, bounded=False)
        shape, fitted = (part.frequencies ** (-2 * slope) for part in (band, shown))
    fitted = fitted * np.exp(np.average(log_power - np.log(shape), weights=band.counts))
    return Estimate("periodogram", hurst, interval, band.fit_range, corrected, band.points(series, fitted))


def expect(size: int, power: Array, fit_range: FitRange) -> Expectation:
    """Predict the corrected estimate for a process whose mean periodogram is `power`."""
    band = low_band(size, fit_range)
    weights, expected, error = _regression(band)
    log_power = band.means(np.log(np.maximum(power[: band.last] / power.max(), FLOOR)))
    return expectation(float(weights @ log_power), expected, np.full(HURST_GRID.size, error))
