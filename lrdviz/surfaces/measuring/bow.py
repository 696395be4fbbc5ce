"""Finding a bow: the smooth curve that a scanner, or the form of a ball or a shaft, adds to the ground."""

import numpy as np
import scipy

from lrdviz.arrays import Array, thinned
from lrdviz.surfaces.heights import known_mean
from lrdviz.surfaces.measuring.differences import second_differences
from lrdviz.surfaces.measuring.lags import in_theorys_range

_POINTS = 20  # along each axis, to which a bow is fitted
_DEGREES = (2, 4, 6)
_CHANCE = 1e-5  # The level and the H of the rest are only estimated, so the real rate is far higher.
_ROUGH = 1.2  # If the rest reads a higher H, the ground itself is smooth, and no bow can be told from it.


def _powers(degree: int) -> list[tuple[int, int]]:
    """List the powers of y and x in a polynomial of this degree, the lowest degrees first."""
    return [(total - of_x, of_x) for total in range(degree + 1) for of_x in range(total + 1)]


def _polynomial(weights: Array, degree: int, y: Array, x: Array) -> Array:
    """Evaluate a polynomial on the grid of these places."""
    table = np.zeros((degree + 1,) * 2)
    table[tuple(np.transpose(_powers(degree)))] = weights
    return np.vander(y, degree + 1, True) @ table @ np.vander(x, degree + 1, True).T


def _coarse_roughness(rest: Array) -> tuple[float, float]:
    """Give H, and V at a lag of 4, for a coarse copy of a map. Of two readings of H, the higher is safer."""
    squares = [
        np.mean([known_mean(second_differences(each, lag) ** 2) for each in (rest, rest.T)])
        for lag in (1, 2, 4)
    ]
    if not min(squares) > 0 or np.isnan(squares).any():
        return np.inf, np.nan
    return float(np.diff(np.log2(squares)).max() / 2), float(squares[-1])


def bow_of(heights: Array) -> Array | None:
    """Fit a polynomial to the map, if it bends far more than ground with the rest's roughness would."""
    stride, half = min(heights.shape) // 32, max(heights.shape) / 2
    y, x = ((np.arange(side) - side / 2) / half for side in heights.shape)
    rows, columns = np.meshgrid(*(thinned(np.arange(side), _POINTS) for side in heights.shape), indexing="ij")
    known = ~np.isnan(heights[rows, columns])
    rows, columns = rows[known], columns[known]
    if rows.size < 3 * len(_powers(_DEGREES[-1])):
        return None
    distances = np.hypot(rows - rows[:, None], columns - columns[:, None]) / (4 * stride)
    found, settled = None, len(_powers(1))
    for degree in _DEGREES:
        solver = np.linalg.pinv(
            np.transpose([y[rows] ** of_y * x[columns] ** of_x for of_y, of_x in _powers(degree)])
        )
        weights = solver @ heights[rows, columns]
        hurst, square = _coarse_roughness(
            heights[::stride, ::stride] - _polynomial(weights, degree, y[::stride], x[::stride])
        )
        if hurst > _ROUGH:
            continue
        # The new terms' covariance on an exact surface follows from its structure function.
        hurst, new = in_theorys_range(hurst), weights[settled:] / np.sqrt(square)
        covariance = -solver[settled:] @ distances ** (2 * hurst) @ solver[settled:].T / (2 * (4 - 4**hurst))
        if scipy.special.chdtrc(new.size, new @ np.linalg.pinv(covariance) @ new) > _CHANCE:
            break
        weights[: len(_powers(1))] = 0  # The tilt stays.
        found, settled = (weights, degree), weights.size
    return found and _polynomial(*found, y, x)
