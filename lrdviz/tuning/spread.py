"""The range of values that comes out of a tuned noise."""

from dataclasses import dataclass

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.cache import cached
from lrdviz.generators.perlin.stack import OctaveStack
from lrdviz.messages import number
from lrdviz.surfaces.generators.octaves import draw_octaves
from lrdviz.tuning.probing import ProbedNoise

# Each octave is drawn on so many grids of scattered rows and columns, which fixes its deviation to about 1%.
_GRIDS, _SIDE = 16, 40
_CELLS_ACROSS = 4096
_LONGEST_CELL = 1021.3  # Samples fall all over a cell as long as this, so any longer one has the same values.


@dataclass(frozen=True)
class Spread:
    """The mean and the standard deviation of a noise, and the range that holds 99% of its values."""

    mean: float
    deviation: float
    low: float
    high: float

    def scaled(self, factor: float, offset: float = 0) -> "Spread":
        mean, low, high = (offset + factor * each for each in (self.mean, self.low, self.high))
        return Spread(mean, factor * self.deviation, low, high)

    def __str__(self) -> str:
        deviation = number(self.deviation, 3)
        span = f"{number(self.low, 2)} to {number(self.high, 2)}".replace("-", "−")
        return f"The values have a standard deviation of {deviation}, and 99% of them lie from {span}."


def _scattered_values(stack: OctaveStack, seed: int, on_map: bool) -> Array:
    """Draw a noise at samples that lie far apart: all over a map, or along the line y = 0."""
    rng, across = np.random.default_rng(seed), max(int(_CELLS_ACROSS * stack.cell), _CELLS_ACROSS)

    def scattered(count: int) -> Indices:
        return np.sort(rng.integers(across, size=count))

    if on_map:
        values = np.array(
            [draw_octaves(stack, scattered(_SIDE), scattered(_SIDE), rng) for _ in range(_GRIDS)]
        )
    else:
        values = draw_octaves(stack, scattered(_GRIDS * _SIDE**2), np.zeros(1, np.int64), rng)
    return rng.permutation(values.ravel()).astype(np.float32)


_octave_values = cached(_scattered_values)  # so that a new gain draws nothing


def spread_of(stack: OctaveStack, on_map: bool) -> Spread:
    """Measure the plain sum of a stack's octaves. It is not Gaussian, since each octave is bounded."""
    if isinstance(stack.source, ProbedNoise):  # Its octaves need not be independent, or its mean zero.
        values = _scattered_values(stack, 0, on_map)
        return Spread(*map(float, [values.mean(), values.std(), *np.quantile(values, [0.005, 0.995])]))
    alone = (stack.octave_with(min(cell, _LONGEST_CELL)) for cell in stack.cells)
    octaves = (_octave_values(each, octave, on_map) for octave, each in enumerate(alone))
    values = np.sum([weight * each for weight, each in zip(stack.amplitudes, octaves, strict=True)], axis=0)
    reach = float(np.quantile(np.abs(values), 0.99))
    return Spread(0, float(values.std()), -reach, reach)
