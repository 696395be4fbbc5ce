"""A stack of octaves as a noise library makes it: its exact theory, and a plain way to draw it."""

from dataclasses import dataclass, replace

import numpy as np

from lrdviz.analysis.tuning.meter import meter_for
from lrdviz.arrays import Array, Indices
from lrdviz.cache import cached
from lrdviz.generators import Perlin
from lrdviz.generators.perlin.tuning import geometric
from lrdviz.surfaces.octaves import draw_octaves, map_bends
from lrdviz.theory.lattice import Lattice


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
    def lattices(self) -> list[Lattice]:
        return [Lattice(cell, self.fade, self.gradient) for cell in self.cells]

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
        return draw_octaves(zip(self.amplitudes, self.lattices, strict=True), x, y, rng)

    def draw_line(self, size: int, rng: np.random.Generator) -> Array:
        """Along y = 0, from x = 0."""
        return self.draw(np.arange(size), np.zeros(1, np.int64), rng)[0]


@cached
def _octave_spectrum(lattice: Lattice, size: int) -> Array:
    return lattice.spectrum(meter_for(size).frequencies)


@cached
def spectra(stack: Stack, size: int) -> Array:
    """One row an octave."""
    return np.array([_octave_spectrum(lattice, size) for lattice in stack.lattices])


@cached
def _line_bends(lattice: Lattice, lags: tuple[int, ...]) -> Array:
    return lattice.bends(np.array(lags, dtype=np.float64))


def bends(stack: Stack, lags: tuple[int, ...], on_map: bool) -> Array:
    """Each octave's mean squared second difference at each lag along an axis, as rows."""
    of_octave = map_bends if on_map else _line_bends
    return np.array([of_octave(lattice, lags) for lattice in stack.lattices])


@cached
def _octave_picture(octave: Stack, rows: int, columns: int, step: int) -> Array:
    rng = np.random.default_rng(round(1000 * abs(np.log(octave.cell))))
    return octave.draw(step * np.arange(columns), step * np.arange(rows), rng)


def picture(stack: Stack, rows: int, columns: int, step: int = 1) -> Array:
    """Each octave keeps its knots, so that the picture morphs as the gain moves."""
    alone = (Stack(stack.gradient, stack.fade, cell, 2, 1) for cell in stack.cells)
    return np.tensordot(stack.amplitudes, [_octave_picture(each, rows, columns, step) for each in alone], 1)
