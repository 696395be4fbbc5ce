"""How much the mean squared second differences of one exact surface scatter about their expectation.

For Gaussian differences with correlation ρ(τ) between places τ apart, two such means have the relative
covariance 2·Σ ρ(τ)²·(the share of all pairs that lie τ apart).
"""

import itertools

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.cache import cached
from lrdviz.surfaces.measuring.lags import in_theorys_range

_BEND = ((-1, 1), (0, -2), (1, 1))  # a second difference's places, in lags, and their weights
_LONGEST = 16  # a longer lag is scaled down to this one with its map, since the surface is self-similar
_WIDEST_RATIO = 8  # lags that differ by more are nearly independent
_WINDOW = 4  # in lags; ρ² is negligible past it


@cached
def _squared_correlations(hurst: float, lag: int, other: int, crossed: bool) -> Array:
    """Return ρ² at each offset, with a row for each y.

    ρ is the correlation of a difference along x with another along x, or along y if they are `crossed`.
    """
    reach, margin = _WINDOW * max(lag, other), lag + other
    squares = np.arange(-reach - margin, reach + margin + 1) ** 2
    structure = (squares + squares[:, None]) ** hurst
    total = np.zeros((2 * reach + 1,) * 2)
    for (place, weight), (other_place, other_weight) in itertools.product(_BEND, _BEND):
        x = margin + place * lag + (0 if crossed else other_place * other)
        y = margin + (other_place * other if crossed else 0)
        total += weight * other_weight * structure[y : y + len(total), x : x + len(total)]
    return (total / (2 * (4 - 4**hurst) * (lag * other) ** hurst)) ** 2


def _shares(length: float, other: float, reach: int) -> Array:
    """Return the share of all pairs of places, on two stretches with one centre, at each distance apart."""
    overlaps = (length + other) / 2 - np.abs(np.arange(-reach, reach + 1))
    return np.clip(overlaps, 0, min(length, other)) / (length * other)


def _covariance(hurst: float, along: int, across: int, lag: int, other: int, crossed: bool) -> float:
    """Return the relative covariance of V at two lags, on a map `along` by `across` cells."""
    if max(lag, other) > _WIDEST_RATIO * min(lag, other):
        return 0.0
    scale = max(max(lag, other) // _LONGEST, 1)
    squares = _squared_correlations(hurst, lag // scale, other // scale, crossed)
    reach = len(squares) // 2
    in_x = _shares((along - 2 * lag) / scale, (along - 2 * other * (not crossed)) / scale, reach)
    in_y = _shares(across / scale, (across - 2 * other * crossed) / scale, reach)
    return float(2 * in_y @ squares @ in_x)


@cached
def _matrix(hurst: float, shape: tuple[int, int], lags: tuple[int, ...]) -> Array:
    def block(along: int, across: int, crossed: bool) -> Array:
        return np.array([[_covariance(hurst, along, across, h, k, crossed) for k in lags] for h in lags])

    rows, columns = shape
    crossed = block(columns, rows, True)
    return np.block([[block(columns, rows, False), crossed], [crossed.T, block(rows, columns, False)]])


def log_covariance(hurst: float, shape: tuple[int, int], lags: Indices) -> Array:
    """Return the covariance matrix of log V: first at each lag along x, then at each lag along y."""
    nearest = round(20 * in_theorys_range(hurst)) / 20  # it changes slowly with H
    return _matrix(nearest, shape, tuple(lags.tolist()))
