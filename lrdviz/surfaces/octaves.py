"""One octave of value or gradient noise on a map: how it is drawn, and its theory.

A knot's kernel is w(x)·w(y), times a random height or a random slope. theory/lattice.py has w.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.polynomial.polynomial import polyval

from lrdviz.arrays import Array, Indices
from lrdviz.cache import cached
from lrdviz.compiled import compiled
from lrdviz.theory.lattice import FADES, Lattice

_ANGLES = np.arange(256) * 2 * np.pi / 256  # a table is many times quicker than a cosine for each knot
_SLOPES = np.cos(_ANGLES), np.sin(_ANGLES)


@compiled
def _blend_columns(knots: Array, before: Indices, weights: Array) -> Array:
    result = np.empty((knots.shape[0], before.size))
    for row in range(knots.shape[0]):
        for x in range(before.size):
            result[row, x] = weights[0, x] * knots[row, before[x]] + weights[1, x] * knots[row, before[x] + 1]
    return result


@compiled
def _add_blended_rows(total: Array, rows: Array, before: Indices, weights: Array) -> None:
    for y in range(before.size):
        upper, lower = rows[before[y]], rows[before[y] + 1]
        of_upper, of_lower = weights[0, y], weights[1, y]
        for x in range(total.shape[1]):
            total[y, x] += of_upper * upper[x] + of_lower * lower[x]


def _knots_beside(places: Array, fade: str) -> tuple[Indices, Array, Array]:
    """For rising places, in cells: the knot before each, and the weights of that knot and the next.

    Those of their heights come first, and then those of their slopes. Unused knots get no number.
    """
    cells = np.floor(places)
    way = places - cells
    before = np.zeros(places.size, np.int64)
    before[1:] = np.minimum(cells[1:] - cells[:-1], 2).cumsum()
    faded = polyval(way, FADES[fade].coef)
    return before, np.array([1 - faded, faded]), np.array([(1 - faded) * way, faded * (way - 1)])


def add_octave(
    total: Array, lattice: Lattice, amplitude: float, x: Indices, y: Indices, rng: np.random.Generator
) -> None:
    """`total` has a row for each y. Only the knots beside these samples are drawn."""
    columns, level_x, sloped_x = _knots_beside(x / lattice.cell, lattice.fade)
    rows, level_y, sloped_y = _knots_beside(y / lattice.cell, lattice.fade)
    shape = rows[-1] + 2, columns[-1] + 2
    if lattice.gradient:
        directions = rng.integers(_ANGLES.size, size=shape, dtype=np.uint8).astype(np.intp)
        for slopes, across, down in zip(_SLOPES, (sloped_x, level_x), (level_y, sloped_y), strict=True):
            blended = _blend_columns(slopes[directions], columns, across)
            _add_blended_rows(total, blended, rows, amplitude * down)
    else:
        blended = _blend_columns(rng.uniform(-1, 1, shape), columns, level_x)
        _add_blended_rows(total, blended, rows, amplitude * level_y)


def _on_map(lattice: Lattice, of_x: Callable[[Lattice], Array], of_y: Callable[[Lattice], Array]) -> Array:
    """A slope's two parts each have the variance ½, and a uniform height has ⅓."""
    level = replace(lattice, gradient=False)
    if lattice.gradient:
        return (of_x(lattice) * of_y(level) + of_x(level) * of_y(lattice)) / 2
    return of_x(level) * of_y(level) / 3


def map_covariance(lattice: Lattice, dx: Indices, dy: Indices) -> Array:
    return _on_map(lattice, lambda each: each.covariance(dx), lambda each: each.covariance(dy))


@cached
def map_bends(lattice: Lattice, lags: tuple[int, ...]) -> Array:
    """The mean squared second difference along an axis."""
    shifts = np.array(lags, dtype=np.float64)
    return _on_map(lattice, lambda each: each.bends(shifts), lambda each: np.array(each.variance))
