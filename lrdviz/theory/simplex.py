"""One octave of simplex noise on a map: its values, and its exact second differences.

The knots lie on a lattice of triangles. With d the offset from a knot, in cells, each knot adds

    kernel(d) · g,   kernel(d) = scale · (ρ² − |d|²)⁴ · d   out to the distance ρ,

where g is its random gradient of length 1. The knots are independent, so the mean square of any difference
is ½ · (knots in a unit area) · ∫ |that difference of the kernel|².
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from lrdviz.arrays import Array
from lrdviz.cache import cached
from lrdviz.theory.lattice import Lattice, independent_products

# Knot (i, j) lies at (i, j) − _UNSKEW · (i + j), and _SKEW undoes that.
_SKEW, _UNSKEW = (np.sqrt(3) - 1) / 2, (3 - np.sqrt(3)) / 6
_DENSITY = np.sqrt(3)  # of the knots
_NODES = 24  # to a cell. The kernel is smooth, so a sum over so many is within 10⁻⁴ of its integral.
_TABLE = 256  # The gradients repeat after so many knots.
_ANGLES = np.random.default_rng(1).uniform(0, 2 * np.pi, (_TABLE, _TABLE))
_GRADIENTS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])


@dataclass(frozen=True)
class Simplex:
    """One of FastNoiseLite's two kinds of simplex noise, under its name there."""

    name: str
    radius_squared: float
    scale: float  # It makes the values span −1 to 1.

    def _kernel(self, x: Array, y: Array) -> Array:
        falloff = np.square(np.square(np.maximum(self.radius_squared - x**2 - y**2, 0)))
        return self.scale * falloff * np.array([x, y])

    def __call__(self, x: Array, y: Array) -> Array:
        """Give the noise at these places, in cells. It has random gradients of its own."""
        column, row = (np.rint(each + _SKEW * (x + y)).astype(np.int64) for each in (x, y))
        total = np.zeros(x.shape)
        for i, j in product((column - 1, column, column + 1), (row - 1, row, row + 1)):
            kernel = self._kernel(x - i + _UNSKEW * (i + j), y - j + _UNSKEW * (i + j))
            total += np.sum(kernel * _GRADIENTS[:, i % _TABLE, j % _TABLE], axis=0)
        return total

    def bend_products(self, cells: tuple[float, ...], lags: tuple[int, ...]) -> Array:
        """Give a matrix for each lag. It is diagonal, since the octaves are independent."""
        return independent_products([self.bends(cell, lags) for cell in cells])

    @cached
    def bends(self, cell: float, lags: tuple[int, ...]) -> Array:
        """Give the mean squared second difference along an axis, at each lag.

        At a knot, x − y is a whole number. So if the cells line up with the samples, x − y takes only a few
        values, and the integral across the diagonals becomes a sum over those.
        """
        diagonals = min(Lattice(cell, "linear").phases or _NODES, _NODES)
        apart = 2 * np.sqrt(self.radius_squared)  # Kernels that are shifted so far do not overlap.
        level = 6 * self._mean_square(0, (1,), diagonals)
        shifts = np.array(lags) / cell
        return np.array(
            [self._mean_square(each, (1, -2, 1), diagonals) if each < apart else level for each in shifts]
        )

    def _mean_square(self, shift: float, weights: tuple[int, ...], diagonals: int) -> float:
        """Give the mean square of a weighted sum of values, which are `shift` apart along x."""
        reach = np.sqrt(2 * self.radius_squared) + shift
        difference, total = np.meshgrid(
            *(
                np.arange(-np.ceil(reach * count), np.ceil(reach * count) + 1) / count
                for count in (diagonals, _NODES)
            )
        )
        x, y = (total + difference) / 2, (total - difference) / 2
        places = shift * (np.arange(len(weights)) - len(weights) // 2)
        summed = sum(
            weight * self._kernel(x + place, y) for weight, place in zip(weights, places, strict=True)
        )
        area = 1 / (2 * diagonals * _NODES)  # of each node
        return float(_DENSITY / 2 * area * np.sum(np.square(summed)))


SIMPLEX_KINDS = {
    "opensimplex2": Simplex("OpenSimplex2", 1 / 2, 99.83685),
    "opensimplex2s": Simplex("OpenSimplex2S", 2 / 3, 18.24196),
}
