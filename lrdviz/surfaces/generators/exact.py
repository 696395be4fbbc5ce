"""The fractional Brownian surface, by Stein's embedding.

With α = 2H, and distance r in units of the map's diagonal, a stationary field with the covariance

    φ(r) = c₀ − r^α + c₂·r²  up to 1,    β·(R − r)³ / r  from 1 to R,    0 beyond

has the structure function 2·(r^α − c₂·r²) within the map. A random plane gives back the second term.
"""

from typing import Any

import numpy as np
import scipy

from lrdviz.arrays import Array, Indices
from lrdviz.cache import StageCache, cached, lazy
from lrdviz.surfaces.generators.base import Drawer, Surface

# This is R. It is the same for every H, so the torus and its random numbers stay the same as H moves. The
# usual R = 2 costs nearly twice as much. This value is not proved valid, so its eigenvalues are checked.
REACH = 1.3
_ROUNDING = 1e-15  # of the largest eigenvalue: negatives this small come from the transform itself
_PIECE = 2**15  # numbers that are worked on together, to stay in the processor's cache


def _diagonal(side: int) -> float:
    return (side - 1) * 2**0.5


def _constants(hurst: float, reach: float) -> tuple[float, float, float]:
    """Return β, c₀ and c₂ of the covariance above."""
    alpha = 2 * hurst
    beta = alpha * (2 - alpha) / (3 * reach * (reach**2 - 1))
    c2 = (alpha - beta * (reach - 1) ** 2 * (reach + 2)) / 2
    return beta, beta * (reach - 1) ** 3 + 1 - c2, c2


def _covariance(hurst: float, side: int, reach: float, size: int) -> Array:
    """Return φ at the lags from 0 to size − 1, along both axes."""
    beta, c0, c2 = _constants(hurst, reach)
    squares = (np.arange(size) / _diagonal(side)) ** 2
    result, step = np.empty((size, size)), max(_PIECE // size, 1)
    for start in range(0, size, step):
        r2 = squares[start : start + step, None] + squares
        r = np.sqrt(np.clip(r2, 1, reach**2))
        outer = beta * (reach - r) * (reach - r) ** 2 / r
        result[start : start + step] = np.where(r2 < 1, c0 - r2**hurst + c2 * r2, outer)
    return result


def eigenvalues(hurst: float, side: int, reach: float = REACH) -> Array:
    """Return one quadrant of the embedding's eigenvalues.

    The torus is just wide enough that no wrapped copy of φ reaches into the map.
    """
    farthest = int(reach * _diagonal(side))
    half = scipy.fft.next_fast_len(-(-(farthest + side) // 2), real=True)
    wrapped = _covariance(hurst, side, reach, max(farthest, half) + 1)
    for _axis in range(2):
        beyond = wrapped[half:][::-1].copy()
        wrapped[half + 1 - len(beyond) : half + 1] += beyond
        wrapped = wrapped[: half + 1].T
    return scipy.fft.dctn(wrapped, 1)


@cached
def _amplitudes(hurst: float, side: int, reach: float) -> Array:
    """Return the weights of the normals: the scaled square roots of the eigenvalues."""
    values = eigenvalues(hurst, side, reach)
    if values.min() < -_ROUNDING * values.max():
        raise ValueError(
            f"With H = {hurst:g} and a side of {side:,}, the embedding has negative eigenvalues, so the "
            "surface would not be exact. Lower H a little."
        )
    np.sqrt(np.maximum(values, 0, out=values), out=values)
    values /= 2 * (len(values) - 1)
    return values


def _stationary_field(amplitudes: Array, side: int, rng: np.random.Generator) -> Array:
    """Draw the stationary field, as one corner of the Hartley transform of weighted normals.

    The torus is transformed a few rows at a time, and is never in memory whole.
    """
    half = len(amplitudes) - 1
    folded = np.minimum(np.arange(2 * half), np.arange(2 * half, 0, -1))
    step = max(_PIECE // folded.size, 8)
    by_column = np.empty((side, folded.size), complex)
    for start in range(0, folded.size, step):
        weights = amplitudes[folded[start : start + step]]
        normals = rng.standard_normal((len(weights), folded.size))
        normals[:, :half] *= weights[:, :-1]
        normals[:, half:] *= weights[:, :0:-1]
        by_column[:, start : start + step] = scipy.fft.rfft(normals)[:, :side].T
    corner = scipy.fft.fft(by_column, overwrite_x=True)[:, :side]
    return corner.real - corner.imag


class Exact(Surface):
    """Fractional Brownian: the structure function is |h|^2H at every lag. The first corner has height 0.

    >>> Exact(hurst=0.7).sample(64, rng=1).shape
    (64, 64)
    """

    title = "Exact"
    how_it_works = (
        "Circulant embedding in two dimensions makes a stationary field that is right but for its overall "
        "tilt. A random plane adds that tilt, and the result is exact at every lag."
    )
    citation = "M. L. Stein, Fast and exact simulation of fractional Brownian surfaces, 2002."

    @lazy
    def _last(self) -> StageCache:
        """The eigenvalues last used. Those of the largest maps do not fit in the shared cache."""
        return StageCache()

    def __reduce__(self) -> tuple[Any, ...]:
        restore, (kind, values, attributes) = super().__reduce__()
        return restore, (kind, values, attributes | {"_last": StageCache()})

    def _drawer(self, side: int) -> Drawer:
        hurst, diagonal = self.hurst, _diagonal(side)
        amplitudes = self._last.get("amplitudes", (hurst, side), lambda: _amplitudes(hurst, side, REACH))
        slope = np.sqrt(2 * _constants(hurst, REACH)[2]) * np.arange(side) / diagonal

        def draw(rng: np.random.Generator) -> Array:
            across, down = rng.standard_normal(2)
            heights = _stationary_field(amplitudes, side, rng)
            heights += across * slope - heights[0, 0]
            heights += down * slope[:, None]
            heights *= diagonal**hurst / np.sqrt(2)
            return heights

        return draw

    def _structure(self, side: int, dx: Indices, dy: Indices) -> Array:
        return np.hypot(dx, dy) ** (2 * self.hurst)
