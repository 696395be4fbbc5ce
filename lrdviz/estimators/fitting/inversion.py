"""Bias correction for every estimator that fits a slope.

Under fGn the fitted slope has a known mean and spread at each H. The corrected estimate is the H whose
mean slope is the one observed, and its interval holds every H at which that slope is not surprising.
"""

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.cache import cached_table
from lrdviz.estimators.result import HIGHEST_HURST, LOWEST_HURST, Z_95, Expectation

HURST_GRID = np.array([0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99])
_FINE_GRID = np.linspace(LOWEST_HURST, HIGHEST_HURST, 197)


@cached_table
def _refinement() -> Array:
    """Return the matrix that interpolates from HURST_GRID to the fine grid, by a cubic spline."""
    return scipy.interpolate.CubicSpline(HURST_GRID, np.eye(HURST_GRID.size))(_FINE_GRID)


def at_hurst(on_grid: Array, hurst: float) -> Array:
    """Interpolate values given on HURST_GRID along their first axis."""
    place = float(np.interp(hurst, _FINE_GRID, np.arange(_FINE_GRID.size)))
    below = min(int(place), _FINE_GRID.size - 2)
    weights = np.array([below + 1 - place, place - below]) @ _refinement()[below : below + 2]
    return np.tensordot(weights, on_grid, 1)


def invert(slope: float, expected: Array, errors: Array) -> tuple[float, tuple[float, float]]:
    """Return H and its 95% interval for an observed slope.

    `expected` and `errors` are the slope's mean and standard error at each H on HURST_GRID.
    """
    expected = _refinement() @ expected
    margin = Z_95 * np.exp(_refinement() @ np.log(errors))

    def crossing(curve: Array, below: float, above: float) -> float:
        return float(np.interp(slope, np.maximum.accumulate(curve), _FINE_GRID, left=below, right=above))

    hurst = crossing(expected, LOWEST_HURST, HIGHEST_HURST)
    return hurst, (
        crossing(expected + margin, 0.0, HIGHEST_HURST),
        crossing(expected - margin, LOWEST_HURST, 1.0),
    )


def expectation(slope: float, expected: Array, errors: Array) -> Expectation:
    """Predict the estimate, and its 95% margin, for a process with this mean slope.

    The slope is assumed to scatter as it does for fGn of the same H.
    """
    curve = np.maximum.accumulate(_refinement() @ expected)
    hurst = float(np.interp(slope, curve, _FINE_GRID))
    reach = Z_95 * np.exp(at_hurst(np.log(errors), hurst)) * np.array([-1, 1])
    return Expectation(hurst, float(np.abs(np.interp(slope + reach, curve, _FINE_GRID) - hurst).max()))


def slope_weights(x: Array, weights: Array) -> Array:
    """Return the vector w for which w·y is the weighted least-squares slope of y on x."""
    centred = x - weights @ x / weights.sum()
    return weights * centred / (weights @ centred**2)
