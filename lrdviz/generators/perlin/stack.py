"""A stack of octaves as any noise library makes it, and its exact spectrum along a line."""

import math
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from lrdviz.arrays import Array
from lrdviz.cache import cached
from lrdviz.generators.perlin.criteria import geometric
from lrdviz.generators.perlin.predictor import predictor_for
from lrdviz.theory.lattice import Lattice

MOST_OCTAVES = 40
# A loop shifts each octave by so many cells. They are whole, so a sample keeps its place within a cell.
OCTAVE_SHIFT = (17, 29)


class OctaveFunction(Protocol):
    """One octave of a noise that is not value or gradient noise on a square grid."""

    @property
    def name(self) -> str: ...

    def __call__(self, x: Array, y: Array) -> Array:
        """Give the noise at these places, in cells."""

    def bend_products(self, cells: tuple[float, ...], lags: tuple[int, ...]) -> Array:
        """Give a matrix for each lag: the mean product of the second differences of each two octaves."""


def octaves_reaching(length: float, factor: float) -> int:
    """Count the octaves that reach so many samples, if the finest cell is one sample."""
    return max(math.ceil(math.log(length) / math.log(factor) - 1e-9), 1) + 1


@dataclass(frozen=True)
class OctaveStack:
    """The octaves of a noise, in the noise libraries' terms."""

    gradient: bool  # or else value noise
    fade: str
    cell: float  # of the coarsest octave, in samples
    lacunarity: float
    octaves: int
    gain: float = 1
    matched: tuple[float, ...] = ()  # each octave's strength, in place of the gain's powers
    source: OctaveFunction | None = None  # For a height, this takes the place of `gradient` and `fade`.

    @classmethod
    def own(cls, octaves: int, factor: int, fade: str) -> "OctaveStack":
        """Describe the octaves of `lrdviz.Perlin`: value noise whose finest knots fall on every sample."""
        return cls(False, fade, factor ** (octaves - 1), factor, octaves)

    @property
    def noise_type(self) -> str:
        """FastNoiseLite's name for this kind of noise, or the name of a user's function."""
        return self.source.name if self.source else "Perlin" if self.gradient else "Value"

    def octave_with(self, cell: float) -> "OctaveStack":
        """Describe a single octave of this kind of noise."""
        return OctaveStack(self.gradient, self.fade, cell, 2, 1, source=self.source)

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
    def shape(self) -> "OctaveStack":
        """The same stack without its strengths. Cached terms depend only on this."""
        return replace(self, gain=1, matched=())

    def spectrum(self, size: int) -> Array:
        """Give the spectrum along y = 0, at the predictor's frequencies for this size.

        Its level is arbitrary.
        """
        power = self.amplitudes**2 @ spectra(self.shape, size)
        return power / power.max()


@cached
def _octave_spectrum(lattice: Lattice, size: int) -> Array:
    return lattice.spectrum(predictor_for(size).frequencies)


@cached
def spectra(stack: OctaveStack, size: int) -> Array:
    """Give each octave's spectrum as a row."""
    return np.array([_octave_spectrum(lattice, size) for lattice in stack.lattices])
