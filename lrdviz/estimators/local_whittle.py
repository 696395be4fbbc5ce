"""The local Whittle estimator: Whittle's likelihood on the low frequencies alone."""

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.estimators.fitting.bands import low_band, plot_band
from lrdviz.estimators.result import Estimate, Expectation, FitRange, interval_about
from lrdviz.estimators.series import Series
from lrdviz.estimators.whittle import expect_on, fit_fgn

_TEXTBOOK_BOUNDS = (-0.5, 2.0)  # wide enough to tell a path, or a differenced noise, from a noise


def fit(series: Series, fit_range: FitRange | None = None, corrected: bool = True) -> Estimate:
    """Estimate H from the low frequencies.

    The textbook form fits a pure power law. The corrected form fits the exact spectrum of fGn, which bends
    away from a power law as the frequency rises.
    """
    band = low_band(series.size, fit_range)
    if corrected:
        return fit_fgn(series, band, "local_whittle", corrected)
    weights = band.counts / band.counts.sum()
    centre = weights @ np.log(band.frequencies)
    offsets = np.log(band.frequencies) - centre
    power = weights * band.means(series.periodogram)

    def level(hurst: float) -> float:
        return float(power @ np.exp((2 * hurst - 1) * offsets))

    hurst = float(
        scipy.optimize.minimize_scalar(
            lambda h: np.log(level(h)), bounds=_TEXTBOOK_BOUNDS, method="bounded", options={"xatol": 1e-6}
        ).x
    )
    error = 1 / (2 * np.sqrt(band.counts @ offsets**2))
    fitted = level(hurst) * np.exp((1 - 2 * hurst) * (np.log(plot_band(series.size).frequencies) - centre))
    interval = interval_about(hurst, error, bounded=False)
    return Estimate("local_whittle", hurst, interval, band.fit_range, False, band.points(series, fitted))


def expect(size: int, power: Array) -> Expectation:
    """Predict the corrected estimate for a process whose mean periodogram is `power`."""
    return expect_on(low_band(size, None), power)
