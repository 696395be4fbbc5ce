"""Octaves of value or gradient noise, as the noise libraries stack them."""

from dataclasses import replace
from typing import Any

import numpy as np
import param

from lrdviz.arrays import Array, Indices
from lrdviz.cache import cached
from lrdviz.generators.perlin.stack import MOST_OCTAVES, OctaveStack
from lrdviz.messages import number
from lrdviz.parameters import Typed, TypedInteger
from lrdviz.surfaces.generators.base import Drawer, Surface
from lrdviz.surfaces.generators.octaves import draw_octaves, map_bends, map_covariance
from lrdviz.surfaces.generators.tuning import LARGEST_CELL, USUAL_CELL, HeightTuner
from lrdviz.theory.lattice import Lattice

LACUNARITY_BOUNDS = (1.25, 32)
GAIN_BOUNDS = (0.01, 100)
FADE_OF = {"gradient": "quintic", "value": "cubic"}  # as in FastNoiseLite
_USUAL_OCTAVES = 8  # the last that a map with the usual cell can show
_FARTHEST_START = 2**28
_FINEST_CELL = 2**-16  # so that doubles still place a sample within its cell, that far out


@cached
def _tuned(shape: OctaveStack, hurst: float, octaves: int | None) -> OctaveStack:
    return HeightTuner(shape).tuned(hurst, octaves)


class Perlin(Surface):
    """Perlin noise, with the settings of the noise libraries. Its gain and its octaves are tuned for H.

    A map is a window at a random place on the endless noise, so it does not tile.

    >>> [round(Perlin(hurst=0.5, tuned=tuned).real_hurst(256), 2) for tuned in (True, False)]
    [0.5, 0.68]
    """

    tuned = param.Boolean(
        default=True,
        label="Tune it for H",
        doc="Find the gain that gives H. Otherwise take the textbook's, lacunarity^−H, which is too smooth.",
    )
    noise: param.Selector = param.Selector(
        objects=list(FADE_OF),
        label="Noise",
        doc="Each knot has a random slope, which the libraries call Perlin, or a random value.",
    )
    octaves = TypedInteger(
        default=None,
        bounds=(1, MOST_OCTAVES),
        softbounds=(1, 16),
        label="Octaves",
        doc="How many layers are added. Unset, the tuner chooses, or with any other gain there are eight.",
    )
    gain = Typed(
        default=None,
        bounds=GAIN_BOUNDS,
        softbounds=(0.2, 1.5),
        step=0.01,
        label="Gain",
        doc="Each octave's strength over the one before. Unset, it follows from H.",
    )
    lacunarity = param.Number(
        default=2.0,
        bounds=LACUNARITY_BOUNDS,
        softbounds=(1.5, 4),
        step=0.05,
        label="Lacunarity",
        doc="How many times finer each octave is than the one before.",
    )
    cell = Typed(
        default=USUAL_CELL,
        bounds=(2, LARGEST_CELL),
        label="Cell",
        doc="How many samples apart the coarsest knots are: 1 / frequency.",
    )

    title = "Perlin noise"
    how_it_works = (
        "Each octave fades smoothly between random knots on a grid, and each is finer and weaker than the "
        "one before. The textbook gain gives H only if the octaves go on far below one sample, so the gain "
        "is tuned."
    )
    citation = "K. Perlin, An image synthesizer, 1985."

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._octaves()

    @property
    def _is_tuned(self) -> bool:
        return self.tuned and self.gain is None

    def _stack(self) -> OctaveStack:
        """Return the octaves to draw. Their number and gain are worked out here if they were left unset."""
        gradient, octaves = self.noise == "gradient", self.octaves or _USUAL_OCTAVES
        stack = OctaveStack(gradient, FADE_OF[self.noise], self.cell, self.lacunarity, octaves)
        if stack.finest < _FINEST_CELL and not (self._is_tuned and self.octaves is None):
            raise ValueError(
                f"The finest octave has {number(1 / stack.finest, 2)} cells in one sample, and the limit is "
                f"{1 / _FINEST_CELL:,.0f}. Use fewer octaves."
            )
        if self._is_tuned:
            return _tuned(stack, self.hurst, self.octaves)
        return replace(stack, gain=self.gain or self.lacunarity**-self.hurst)

    def _octaves(self) -> list[tuple[float, Lattice]]:
        """Return each octave's amplitude and lattice."""
        stack = self._stack()
        return list(zip(stack.amplitudes, stack.lattices, strict=True))

    def _drawer(self, side: int) -> Drawer:
        stack = self._stack()

        def draw(rng: np.random.Generator) -> Array:
            x, y = rng.integers(_FARTHEST_START, size=(2, 1)) + np.arange(side)
            return draw_octaves(stack, x, y, rng)

        return draw

    def _structure(self, side: int, dx: Indices, dy: Indices) -> Array:
        across, down = np.append(0, dx), np.append(0, dy)
        terms = [amplitude**2 * map_covariance(each, across, down) for amplitude, each in self._octaves()]
        covariance = np.sum(terms, axis=0)
        return 2 * (covariance[0] - covariance[1:]).reshape(dx.shape)

    def _second_differences(self, side: int, lags: Indices) -> Array:
        listed = tuple(lags.ravel().tolist())
        terms = [amplitude**2 * map_bends(lattice, listed) for amplitude, lattice in self._octaves()]
        return np.sum(terms, axis=0).reshape(lags.shape)
