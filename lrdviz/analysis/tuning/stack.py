"""A stack of octaves as a noise library makes it: its exact theory, and a plain way to draw it."""

from dataclasses import dataclass, replace

import numpy as np

from lrdviz.analysis.tuning.meter import meter_for
from lrdviz.arrays import Array, Indices
from lrdviz.cache import cached
from lrdviz.generators import Perlin
from lrdviz.generators.perlin.tuning import geometric
from lrdviz.theory.lattice import FADES, Lattice


@dataclass(frozen=True)
class Stack:
    gradient: bool  # or else value noise
    fade: str
    cell: float  # of the coarsest octave, in samples
    lacunarity: float
    octaves: int
    gain: float = 1
    matched: tuple[float, ...] = ()  # each octave's strength, in place of the gain's powers

    @classmethod
    def of(cls, model: Perlin) -> "Stack":
        matched = () if model.matched_hurst is None else tuple(model.amplitudes)
        return cls(False, model.fade, model.reach, model.factor, model.octaves, model.persistence, matched)

    @property
    def cells(self) -> list[float]:
        return [self.cell / self.lacunarity**octave for octave in range(self.octaves)]

    @property
    def frequency(self) -> float:
        return float(f"{1 / self.cell:.12g}")

    @property
    def finest(self) -> float:
        return self.cell / self.lacunarity ** (self.octaves - 1)

    @property
    def amplitudes(self) -> Array:
        return np.array(self.matched) if self.matched else geometric(self.octaves, self.gain)

    @property
    def shape(self) -> "Stack":
        """All but the octaves' strengths, which is what the cached terms depend on."""
        return replace(self, gain=1, matched=())

    def spectrum(self, size: int) -> Array:
        """Along the line y = 0, at the frequencies of the meter for this size. Its level is arbitrary."""
        power = self.amplitudes**2 @ spectra(self.shape, size)
        return power / power.max()

    def draw(self, x: Indices, y: Indices, rng: np.random.Generator) -> Array:
        """One row for each y."""
        total = np.zeros((y.size, x.size))
        for amplitude, cell in zip(self.amplitudes, self.cells, strict=True):
            total += amplitude * self.draw_octave(x / cell, y / cell, rng)
        return total

    def draw_line(self, size: int, rng: np.random.Generator) -> Array:
        """Along y = 0, from x = 0."""
        return self.draw(np.arange(size), np.zeros(1, np.int64), rng)[0]

    def draw_octave(self, x: Array, y: Array, rng: np.random.Generator) -> Array:
        """At these places, in cells. Only the knots beside them are drawn."""
        columns, across = _knots_beside(x)
        rows, down = _knots_beside(y)
        knots = rng.uniform(-1, 1, (rows[-1] + 2, columns[-1] + 2))
        fade = FADES[self.fade]

        def along_rows(values: Array, tilted: bool) -> Array:
            left, right = values[:, columns], values[:, columns + 1]
            if tilted:
                left, right = left * across, right * (across - 1)
            return left + (right - left) * fade(across)

        above: Array
        below: Array
        if self.gradient:  # a knot is the direction of a slope
            level = along_rows(np.cos(np.pi * knots), tilted=True)
            slope = along_rows(np.sin(np.pi * knots), tilted=False)
            above = level[rows] + slope[rows] * down[:, None]
            below = level[rows + 1] + slope[rows + 1] * (down[:, None] - 1)
        else:
            level = along_rows(knots, tilted=False)
            above = level[rows]
            below = level[rows + 1]
        return above + (below - above) * fade(down)[:, None]


def _knots_beside(places: Array) -> tuple[Indices, Array]:
    """For rising places: the knot before each, numbered with the unused ones skipped, and the way past it."""
    cells = np.floor(places)
    steps = np.minimum(np.diff(cells, prepend=cells[0]), 2)
    return np.cumsum(steps).astype(np.int64), places - cells


@cached
def _octave_spectrum(lattice: Lattice, size: int) -> Array:
    return lattice.spectrum(meter_for(size).frequencies)


@cached
def spectra(stack: Stack, size: int) -> Array:
    """One row an octave."""
    return np.array(
        [_octave_spectrum(Lattice(cell, stack.fade, stack.gradient), size) for cell in stack.cells]
    )


@cached
def _octave_bends(lattice: Lattice, lags: tuple[int, ...], on_map: bool) -> Array:
    """On a map the kernel is w(x)·w(y), times a slope in x or in y for gradient noise."""
    along = lattice.bends(np.array(lags, dtype=np.float64))
    if not on_map:
        return along
    value = replace(lattice, gradient=False)
    if not lattice.gradient:
        return along * value.variance
    return along * value.variance + _octave_bends(value, lags, False) * lattice.variance


def bends(stack: Stack, lags: tuple[int, ...], on_map: bool) -> Array:
    """Each octave's mean squared second difference at each lag along an axis, as rows."""
    lattices = (Lattice(cell, stack.fade, stack.gradient) for cell in stack.cells)
    return np.array([_octave_bends(lattice, lags, on_map) for lattice in lattices])


@cached
def _octave_picture(octave: Stack, rows: int, columns: int, step: int) -> Array:
    rng = np.random.default_rng(round(1000 * abs(np.log(octave.cell))))
    return octave.draw(step * np.arange(columns), step * np.arange(rows), rng)


def picture(stack: Stack, rows: int, columns: int, step: int = 1) -> Array:
    """Each octave keeps its knots, so that the picture morphs as the gain moves."""
    alone = (Stack(stack.gradient, stack.fade, cell, 2, 1) for cell in stack.cells)
    return np.tensordot(stack.amplitudes, [_octave_picture(each, rows, columns, step) for each in alone], 1)
