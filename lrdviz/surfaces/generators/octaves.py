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
from lrdviz.generators.perlin.stack import OCTAVE_SHIFT, OctaveFunction, OctaveStack
from lrdviz.theory.lattice import FADES, Lattice

# Each knot is one random byte, which picks its height or its slope from these tables.
_ANGLES = np.arange(256) * 2 * np.pi / 256
_SLOPES = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
_LEVELS = np.linspace(-1, 1, 256)[None] * np.sqrt(255 / 257)  # with a uniform height's variance, ⅓
_BAND = 2**17  # samples that take all their octaves together, to stay in the processor's cache
_CELLS_AWAY = 64  # from the origin, at most, that a map of a function starts


@compiled
def _add_octave(
    total: Array, knots: Array, table: Array, columns: Indices, across: Array, rows: Indices, down: Array
) -> None:
    """Add one octave to `total`, in place.

    Each row of knots is blended along x once. Each sample then blends the two rows above and below it.
    """
    blended, held = np.empty((2, len(table), columns.size)), np.full(2, -1)
    for y in range(rows.size):
        for row in range(rows[y], rows[y] + 2):
            if held[row % 2] != row:
                held[row % 2] = row
                for part in range(len(table)):
                    for x in range(columns.size):
                        left, right = (
                            table[part, knots[row, columns[x]]],
                            table[part, knots[row, columns[x] + 1]],
                        )
                        blended[row % 2, part, x] = across[part, 0, x] * left + across[part, 1, x] * right
        for part in range(len(table)):
            upper, lower = blended[rows[y] % 2, part], blended[1 - rows[y] % 2, part]
            of_upper, of_lower = down[y, part, 0], down[y, part, 1]
            for x in range(columns.size):
                total[y, x] += of_upper * upper[x] + of_lower * lower[x]


def _knots_beside(places: Array, fade: str) -> tuple[Indices, Array, Array]:
    """Return the knot before each place, and the weights of that knot and the next.

    `places` are in cells, in rising order. The first weights are for the knots' heights, and the second for
    their slopes. Knots that no place is near are left out of the numbering.
    """
    cells = np.floor(places)
    way = places - cells
    before = np.zeros(places.size, np.int64)
    before[1:] = np.minimum(cells[1:] - cells[:-1], 2).cumsum()
    faded = polyval(way, FADES[fade].coef)
    return before, np.array([1 - faded, faded]), np.array([(1 - faded) * way, faded * (way - 1)])


def _octave(
    amplitude: float, lattice: Lattice, x: Indices, y: Indices, rng: np.random.Generator
) -> Callable[[Array, slice], None]:
    """Draw the knots around these samples, and return a function that adds the octave to a band of rows."""
    columns, level_x, sloped_x = _knots_beside(x / lattice.cell, lattice.fade)
    rows, level_y, sloped_y = _knots_beside(y / lattice.cell, lattice.fade)
    knots = rng.integers(256, size=(rows[-1] + 2, columns[-1] + 2), dtype=np.uint8)
    if lattice.gradient:
        table, across, down = _SLOPES, np.array([sloped_x, level_x]), np.array([level_y, sloped_y])
    else:
        table, across, down = _LEVELS, level_x[None], level_y[None]
    down = np.ascontiguousarray(amplitude * down.transpose(2, 0, 1))
    return lambda total, band: _add_octave(total[band], knots, table, columns, across, rows[band], down[band])


def _draw_function(
    stack: OctaveStack, source: OctaveFunction, x: Indices, y: Indices, rng: np.random.Generator
) -> Array:
    """Sum the octaves of a function as the exported loops do. It has no seed, so the map is moved."""
    origin = rng.integers(int(_CELLS_AWAY * max(stack.cell, 1)), size=(2, 1, 1))
    samples, total = origin + np.array(np.meshgrid(x, y)), np.zeros((y.size, x.size))
    for octave, (amplitude, cell) in enumerate(zip(stack.amplitudes, stack.cells, strict=True)):
        total += amplitude * source(*(samples / cell + octave * np.reshape(OCTAVE_SHIFT, (2, 1, 1))))
    return total


def draw_octaves(stack: OctaveStack, x: Indices, y: Indices, rng: np.random.Generator) -> Array:
    """Return the sum of the stack's octaves at these samples, with a row for each y."""
    if stack.source:
        return _draw_function(stack, stack.source, x, y, rng)
    octaves = zip(stack.amplitudes, stack.lattices, strict=True)
    adders = [_octave(amplitude, lattice, x, y, rng) for amplitude, lattice in octaves]
    total, step = np.zeros((y.size, x.size)), max(_BAND // x.size, 1)
    for start in range(0, y.size, step):
        for add in adders:
            add(total, slice(start, start + step))
    return total


def _on_map(lattice: Lattice, of_x: Callable[[Lattice], Array], of_y: Callable[[Lattice], Array]) -> Array:
    """Combine a statistic of the noise along x with one along y, into the statistic on the map.

    Each of a slope's two components has the variance ½, and a uniform height has ⅓.
    """
    level = replace(lattice, gradient=False)
    if lattice.gradient:
        return (of_x(lattice) * of_y(level) + of_x(level) * of_y(lattice)) / 2
    return of_x(level) * of_y(level) / 3


def map_covariance(lattice: Lattice, dx: Indices, dy: Indices) -> Array:
    """Return one octave's covariance between cells that lie (dx, dy) apart."""
    return _on_map(lattice, lambda each: each.covariance(dx), lambda each: each.covariance(dy))


@cached
def map_bends(lattice: Lattice, lags: tuple[int, ...]) -> Array:
    """Return one octave's mean squared second difference along an axis, at each lag."""
    shifts = np.array(lags, dtype=np.float64)
    return _on_map(lattice, lambda each: each.bends(shifts), lambda each: np.array(each.variance))
