"""Estimators of the order d of fractional integration, as economists cite them. H is d + ½."""

from typing import Any

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.estimators.fitting.bands import fit_band, plot_band
from lrdviz.estimators.result import Z_95, Estimate, FitRange, interval_about
from lrdviz.estimators.series import FLOOR, Series

_LOCAL_BOUNDS = (-0.5, 2.5)
_ARFIMA_BOUNDS = (0.001, 0.999)
HIGHEST_ORDER = 5
_STEP = 1e-5


def fit_exact_local_whittle(
    series: Series, fit_range: FitRange | None = None, corrected: bool = True
) -> Estimate:
    """Estimate d by the exact local Whittle method of Shimotsu and Phillips (2005).

    It finds the d whose fractional difference leaves the low frequencies flat. The unknown mean is handled as
    in Shimotsu (2010). The corrected and the textbook forms are the same.
    """
    size, values = series.size, series.values
    band = fit_band(size, fit_range, int(size**0.65))
    angles = 2 * np.pi * np.arange(band.first, band.last + 1) / size
    padded = scipy.fft.next_fast_len(2 * size - 1, real=True)
    lags = np.arange(1, size)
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

    start = min(np.linspace(*_LOCAL_BOUNDS, 13), key=deviance)  # the deviance can have two minima
    near = np.clip([start - 0.25, start + 0.25], *_LOCAL_BOUNDS)
    hurst = float(scipy.optimize.minimize_scalar(deviance, bounds=near, options={"xatol": 1e-5}).x)
    hurst = next((bound for bound in _LOCAL_BOUNDS if abs(hurst - bound) < 1e-4), hurst)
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
        bounds=_LOCAL_BOUNDS,
    )


def checked_order(order: Any) -> tuple[int, int]:
    """Return an ARFIMA order as (p, q), or raise a ValueError that says what is allowed."""
    parts = list(order) if np.iterable(order) else []
    if len(parts) != 2 or not all(part in range(HIGHEST_ORDER + 1) for part in parts):
        raise ValueError(
            f"order must be (p, q), two whole numbers from 0 to {HIGHEST_ORDER}, not {order!r}. d is fitted."
        )
    return int(parts[0]), int(parts[1])


def _coefficients(partial: Array) -> Array:
    """Turn partial correlations into filter coefficients, by Levinson's recursion.

    Any partial correlations within ±1 give a stable filter, so the optimiser needs only box limits.
    """
    weights = np.empty(0)
    for each in partial:
        weights = np.append(weights - each * weights[::-1], each)
    return weights


def _log_spectrum(guess: Array, p: int, frequencies: Array) -> Array:
    """Return the log of the ARFIMA spectrum, up to a constant.

    `guess` holds H, then p partial correlations of the AR part, then those of the MA part.
    """
    delay = np.exp(-2j * np.pi * frequencies)
    ar, ma = (
        np.polynomial.polynomial.polyval(delay, np.append(1, -_coefficients(part)))
        for part in (guess[1 : 1 + p], guess[1 + p :])
    )
    return (1 - 2 * guess[0]) * np.log(np.abs(1 - delay)) + 2 * np.log(np.abs(ma / ar))


def fit_arfima(
    series: Series, fit_range: FitRange | None = None, corrected: bool = True, order: tuple[int, int] = (1, 0)
) -> Estimate:
    """Fit ARFIMA(p, d, q) by Whittle's likelihood.

    The coefficients have the signs that statsmodels uses: x = ar₁·x₋₁ + … + e + ma₁·e₋₁ + …
    """
    p, q = checked_order(order)
    band = fit_band(series.size, fit_range, (series.size - 1) // 2)
    if band.counts.sum() < 3 * (p + q + 2):
        raise ValueError(
            f"There are too few frequencies to fit the order {order}. Lower it, or widen the fit range."
        )
    power = band.means(series.periodogram)
    weights = band.counts / band.counts.sum()

    def level(guess: Array) -> float:
        return float(weights @ (power / np.exp(_log_spectrum(guess, p, band.frequencies))))

    def deviance(guess: Array) -> float:
        return float(np.log(level(guess)) + weights @ _log_spectrum(guess, p, band.frequencies))

    # Long memory and a pole near 1 can stand in for each other, so the search starts from both.
    starts = [
        np.append(hurst, 0.5 ** np.arange(p + q) * memory)
        for hurst, memory in ((0.75, 0.1), (0.5, 0.9), (0.75, -0.5))
    ]
    limits = [_ARFIMA_BOUNDS] + [(-0.999, 0.999)] * (p + q)
    best = min(
        (scipy.optimize.minimize(deviance, each, bounds=limits, tol=1e-12) for each in starts),
        key=lambda each: each.fun,
    ).x

    scores = np.array(
        [
            _log_spectrum(best + step, p, band.frequencies) - _log_spectrum(best - step, p, band.frequencies)
            for step in _STEP * np.eye(best.size)
        ]
    ) / (2 * _STEP)
    scores -= (scores @ weights)[:, None]
    information = (scores * band.counts) @ scores.T + 1e-6 * np.eye(best.size)
    hurst = float(best[0])
    margin = Z_95 * float(np.sqrt(np.linalg.inv(information)[0, 0]))
    fitted = level(best) * np.exp(_log_spectrum(best, p, plot_band(series.size).frequencies))
    details = {
        "d": hurst - 0.5,
        "order": [p, q],
        "ar": _coefficients(best[1 : 1 + p]).tolist(),
        "ma": (-_coefficients(best[1 + p :])).tolist(),
        "aic": 2 * float(band.counts.sum()) * deviance(best) + 2 * (p + q),
    }
    interval = max(hurst - margin, 0.0), min(hurst + margin, 1.0)
    points = band.points(series, fitted)
    return Estimate(
        "arfima", hurst, interval, band.fit_range, corrected, points, details, bounds=_ARFIMA_BOUNDS
    )
