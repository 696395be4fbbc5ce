"""How H is read: half the slope of log V on log h, at lags h that double."""

from typing import Any

import numpy as np

from lrdviz.arrays import Array, Indices, powers_of_two

FINE_LAGS = (1, 8)


def doubling(ends: Any) -> Indices:
    """All the lags from the first to the last."""
    powers = powers_of_two(2**24)
    try:
        first, last = map(powers.tolist().index, ends)
    except (TypeError, ValueError):
        first = last = 0
    if first >= last:
        raise ValueError(f"lags are two powers of two, the lower first, such as (4, 32), not {ends!r}.")
    return powers[first : last + 1]


def hurst_weights(lags: Indices) -> Array:
    """Their product with log V is H."""
    centred = np.log(lags) - np.log(lags).mean()
    return centred / (2 * centred @ centred)
