"""How H is read from a map: as half the slope of log V against log h, at lags h that double.

V(h) is the mean square of the second difference z(x − h) − 2·z(x) + z(x + h).
"""

from typing import Any

import numpy as np

from lrdviz.arrays import Array, Indices, powers_of_two

FINE_LAGS = (1, 8)


def doubling(ends: Any) -> Indices:
    """Return all the powers of two from the first of `ends` to the second."""
    powers = powers_of_two(2**24)
    try:
        first, last = map(powers.tolist().index, ends)
    except (TypeError, ValueError):
        first = last = 0
    if first >= last:
        raise ValueError(f"lags are two powers of two, the lower first, such as (4, 32), not {ends!r}.")
    return powers[first : last + 1]


def in_theorys_range(hurst: float) -> float:
    """Give the nearest H at which an exact surface can stand in for a map. Its formulas fail at 0 and 1."""
    return min(max(hurst, 0.05), 0.95)


def hurst_weights(lags: Indices) -> Array:
    """Return the weights whose dot product with log V is H."""
    centred = np.log(lags) - np.log(lags).mean()
    return centred / (2 * centred @ centred)
