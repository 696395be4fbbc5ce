"""Octaves of value or gradient noise, as the noise libraries stack them."""

from typing import Any

import numpy as np
import param

from lrdviz.arrays import Array, Indices
from lrdviz.generators import Perlin as PerlinTrace
from lrdviz.generators.parameters import Typed
from lrdviz.messages import number
from lrdviz.surfaces.base import Drawer, Surface
from lrdviz.surfaces.octaves import draw_octaves, map_bends, map_covariance
from lrdviz.theory.lattice import Lattice

USUAL_CELL = 250.0  # near the usual 256, but off the lattice of samples
LARGEST_CELL = 2**20
LACUNARITY_BOUNDS = (1.25, 32)
GAIN_BOUNDS = (0.01, 100)
FADE_OF = {"gradient": "quintic", "value": "cubic"}  # as in FastNoiseLite
_FARTHEST_START = 2**28
_FINEST_CELL = 2**-16  # so that doubles still place a sample within its cell, that far out


class Perlin(Surface):
    """Perlin noise, with the settings of the noise libraries. With few octaves it is smoother than its H.

    A map is a window at a random place on the endless noise, so it does not tile.

    >>> round(Perlin(hurst=0.5, octaves=8).real_hurst(256), 2)
    0.68
    """

    noise: param.Selector = param.Selector(
        objects=list(FADE_OF),
        label="Noise",
        doc="Each knot has a random slope, which the libraries call Perlin, or a random value.",
    )
    octaves = param.Integer(
        default=8,
        bounds=PerlinTrace.param.octaves.bounds,
        softbounds=(1, 16),
        label="Octaves",
        doc="How many layers are added.",
    )
    gain = param.Number(
        default=None,
        bounds=GAIN_BOUNDS,
        softbounds=(0.2, 1.5),
        step=0.01,
        label="Gain",
        doc="Each octave's strength over the one before. Unset, it is the textbook's lacunarity^−H.",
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
        "one before. The textbook gain gives H only if the octaves go on far below one sample."
    )
    citation = "K. Perlin, An image synthesizer, 1985."

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._octaves()

    def _octaves(self) -> list[tuple[float, Lattice]]:
        """Each one's amplitude and lattice."""
        gain = self.gain or self.lacunarity**-self.hurst
        cells = [self.cell / self.lacunarity**octave for octave in range(self.octaves)]
        if cells[-1] < _FINEST_CELL:
            raise ValueError(
                f"The finest octave has {number(1 / cells[-1], 2)} cells in one sample, and the limit is "
                f"{1 / _FINEST_CELL:,.0f}. Use fewer octaves."
            )
        fade, gradient = FADE_OF[self.noise], self.noise == "gradient"
        return [(gain**octave, Lattice(cell, fade, gradient)) for octave, cell in enumerate(cells)]

    def _drawer(self, side: int) -> Drawer:
        octaves = self._octaves()

        def draw(rng: np.random.Generator) -> Array:
            x, y = rng.integers(_FARTHEST_START, size=(2, 1)) + np.arange(side)
            return draw_octaves(octaves, x, y, rng)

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
