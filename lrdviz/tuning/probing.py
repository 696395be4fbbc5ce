"""A user's own function as one octave of noise. It has no theory, so it is measured where samples fall."""

import inspect
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lrdviz.arrays import Array
from lrdviz.generators.perlin.stack import OCTAVE_SHIFT

PROBES = 8_000  # samples at which each octave is measured
# At a short lag, few probes fall across a crease or a jump, and those few decide the result.
_SHORT_LAG, _PROBES_AT_SHORT_LAGS = 8, 64_000
_CELLS_ACROSS, _LEAST_ACROSS = 32, 1024  # of the probed square: in the coarsest cells, and in samples


def probed_side(coarsest: float) -> int:
    """Give the side of the square in which a function is called. Far out, single precision would blur it."""
    return max(int(_CELLS_ACROSS * coarsest), _LEAST_ACROSS)


@dataclass(frozen=True, eq=False)
class ProbedNoise:
    """A function of two arrays, x and y, whose features are about 1 apart."""

    function: Callable[[Array, Array], Any]
    _probed: dict[Hashable, list[Array]] = field(default_factory=dict, repr=False)

    @property
    def name(self) -> str:
        """The name by which the exported lines call it. A wrapper's own name may be that of what it wraps."""
        name = self.function.__name__ if inspect.isfunction(self.function) else ""
        return name if name.isidentifier() else "noise"

    def __call__(self, x: Array, y: Array) -> Array:
        """Call the function on flat copies of these places, and check what it returns."""
        try:
            values = np.asarray(self.function(x.flatten(), y.flatten()), dtype=np.float64)
        except Exception as error:
            raise ValueError(
                f"The noise function failed on arrays x and y, with {type(error).__name__}: {error}. "
                "If it takes single numbers, pass numpy.vectorize of it."
            ) from error
        if values.shape != (x.size,):
            raise ValueError(
                f"The noise function must return one value for each of the {x.size:,} places, and not an "
                f"array of shape {values.shape}."
            )
        if not np.isfinite(values).all():
            at = np.argmin(np.isfinite(values))
            raise ValueError(
                f"The noise function returned {values[at]} at x = {x.flat[at]:g}, y = {y.flat[at]:g}."
            )
        return values.reshape(x.shape)

    def check(self) -> None:
        """Refuse a function that is no noise."""
        x, y = np.random.default_rng(1).uniform(1, _CELLS_ACROSS, (2, 500))
        values = self(x, y)
        if not np.allclose(values, self(x, y)):
            raise ValueError(
                "The noise function gives other values each time. It must depend on x and y alone."
            )
        if np.ptp(values) == 0:
            raise ValueError(
                f"The noise function is {values[0]:g} everywhere, so it has no roughness to tune."
            )
        if np.allclose(self(x + 0.3, y + 0.7) + self(x - 0.3, y - 0.7), 2 * values, 0, 1e-9 * np.ptp(values)):
            raise ValueError("The noise function is a plane, so it has no roughness to tune.")

    def bend_products(self, cells: tuple[float, ...], lags: tuple[int, ...]) -> Array:
        """Measure the mean product of the second differences of each two octaves, at each lag.

        A function has no seed, so its octaves need not be independent. Those of a repeating pattern are not.
        """
        octaves = [self._bends(cell, octave, lags) for octave, cell in enumerate(cells)]
        by_lag = (np.array(rows, dtype=np.float64) for rows in zip(*octaves, strict=True))
        return np.array([rows @ rows.T / rows.shape[1] for rows in by_lag])

    def _bends(self, cell: float, octave: int, lags: tuple[int, ...]) -> list[Array]:
        """Take one octave's second differences at each lag. All octaves are probed at the same samples."""
        if (cell, octave, lags) in self._probed:
            return self._probed[cell, octave, lags]
        side = probed_side(lags[-1] / 2)
        samples = lags[-1] + np.random.default_rng(1).integers(side, size=(2, _PROBES_AT_SHORT_LAGS))
        along = np.tile(np.eye(2), _PROBES_AT_SHORT_LAGS // 2)  # x and y take turns
        shift = octave * np.array(OCTAVE_SHIFT)[:, None]

        def at(lag: int) -> Array:
            count = _PROBES_AT_SHORT_LAGS if abs(lag) <= _SHORT_LAG else PROBES
            return self(*((samples + lag * along)[:, :count] / cell + shift))

        middle = at(0)
        sides = (at(-lag) + at(lag) for lag in lags)
        self._probed[cell, octave, lags] = [each - 2 * middle[: each.size] for each in sides]
        return self._probed[cell, octave, lags]
