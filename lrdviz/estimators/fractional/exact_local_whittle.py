"""The exact local Whittle estimator of Shimotsu and Phillips (2005), with Shimotsu's (2010) unknown mean."""

import numpy as np
import scipy

from lrdviz.estimators.fitting.bands import fit_band, plot_band
from lrdviz.estimators.result import Estimate, FitRange, interval_about
from lrdviz.estimators.series import FLOOR, Series

BOUNDS = (-0.5, 2.5)


def fit(series: Series, fit_range: FitRange | None = None, corrected: bool = True) -> Estimate:
    """It finds the d whose fractional difference leaves the low frequencies flat. It has one form only."""
    size, values = series.size, series.values
    band = fit_band(size, fit_range, int(size**0.65))
    angles = 2 * np.pi * np.arange(band.first, band.last + 1) / size
    padded, lags = scipy.fft.next_fast_len(2 * size - 1, real=True), np.arange(1, size)
    transform = scipy.fft.rfft(values, padded)

    def level(d: float) -> float:
        weights = np.cumprod(np.concatenate([[1], (lags - 1 - d) / lags]))
        # The sample mean suits a noise, and the first value a path.
        start = (1 - np.cos(4 * np.pi * np.clip(d, 0.5, 0.75))) / 2 * values[0]
        differenced = scipy.fft.irfft(transform * scipy.fft.rfft(weights, padded), padded)[:size]
        low = scipy.fft.rfft(differenced - start * np.cumsum(weights))[band.first : band.last + 1]
        return max(float(np.mean(np.abs(low) ** 2)) / size, FLOOR)

    def deviance(hurst: float) -> float:
        return float(np.log(level(hurst - 0.5)) - (2 * hurst - 1) * np.log(angles).mean())

    start = min(np.linspace(*BOUNDS, 13), key=deviance)  # it can have a second dip
    near = np.clip([start - 0.25, start + 0.25], *BOUNDS)
    hurst = float(scipy.optimize.minimize_scalar(deviance, bounds=near, options={"xatol": 1e-5}).x)
    hurst = next((bound for bound in BOUNDS if abs(hurst - bound) < 1e-4), hurst)
    error = 1 / (2 * np.sqrt(angles.size * np.log(angles).var()))
    fitted = level(hurst - 0.5) * (2 * np.pi * plot_band(size).frequencies) ** (1 - 2 * hurst)
    return Estimate(
        "exact_local_whittle",
        hurst,
        interval_about(hurst, error, bounded=False),
        band.fit_range,
        corrected,
        band.points(series, fitted),
        {"d": hurst - 0.5, "frequencies": angles.size},
        bounds=BOUNDS,
    )
