"""Whittle's fit of ARFIMA(p, d, q)."""

from typing import Any

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.estimators.fitting.bands import fit_band, plot_band
from lrdviz.estimators.result import Z_95, Estimate, FitRange
from lrdviz.estimators.series import Series

BOUNDS = (0.001, 0.999)
HIGHEST_ORDER = 5
_STEP = 1e-5


def checked_order(order: Any) -> tuple[int, int]:
    parts = list(order) if np.iterable(order) else []
    if len(parts) != 2 or not all(part in range(HIGHEST_ORDER + 1) for part in parts):
        raise ValueError(
            f"order must be (p, q), two whole numbers from 0 to {HIGHEST_ORDER}, not {order!r}. d is fitted."
        )
    return int(parts[0]), int(parts[1])


def _coefficients(partial: Array) -> Array:
    """From partial correlations within ±1, by Levinson's recursion, so that every filter tried is stable."""
    weights = np.empty(0)
    for each in partial:
        weights = np.append(weights - each * weights[::-1], each)
    return weights


def _log_spectrum(guess: Array, p: int, frequencies: Array) -> Array:
    delay = np.exp(-2j * np.pi * frequencies)
    ar, ma = (
        np.polynomial.polynomial.polyval(delay, np.append(1, -_coefficients(part)))
        for part in (guess[1 : 1 + p], guess[1 + p :])
    )
    return (1 - 2 * guess[0]) * np.log(np.abs(1 - delay)) + 2 * np.log(np.abs(ma / ar))


def fit(
    series: Series, fit_range: FitRange | None = None, corrected: bool = True, order: tuple[int, int] = (1, 0)
) -> Estimate:
    """The signs are statsmodels': x = ar₁·x₋₁ + … + e + ma₁·e₋₁ + …"""
    p, q = checked_order(order)
    band = fit_band(series.size, fit_range, (series.size - 1) // 2)
    if band.counts.sum() < 3 * (p + q + 2):
        raise ValueError(
            f"There are too few frequencies to fit the order {order}. Lower it, or widen the fit range."
        )
    power, weights = band.means(series.periodogram), band.counts / band.counts.sum()

    def level(guess: Array) -> float:
        return float(weights @ (power / np.exp(_log_spectrum(guess, p, band.frequencies))))

    def deviance(guess: Array) -> float:
        return float(np.log(level(guess)) + weights @ _log_spectrum(guess, p, band.frequencies))

    # Long memory and a pole near 1 can stand in for each other, so the search starts from both.
    starts = [
        np.append(hurst, 0.5 ** np.arange(p + q) * memory)
        for hurst, memory in ((0.75, 0.1), (0.5, 0.9), (0.75, -0.5))
    ]
    limits = [BOUNDS] + [(-0.999, 0.999)] * (p + q)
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
    hurst, margin = float(best[0]), Z_95 * float(np.sqrt(np.linalg.inv(information)[0, 0]))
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
    return Estimate("arfima", hurst, interval, band.fit_range, corrected, points, details, bounds=BOUNDS)
