"""A user's own function as one octave of noise. It has no theory, so it is measured where samples fall."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lrdviz.arrays import Array
from lrdviz.generators.perlin.stack import OCTAVE_SHIFT

PROBES = 16_000  # places in each octave, at least
_CELL_FOR_MORE, _MOST_TIMES = 30, 8
_CELLS_ACROSS, _LEAST_ACROSS = 32, 1024  # of the probed square: in the coarsest cells, and in samples


def probed_side(coarsest: float) -> int:
    """Give the side of the square in which a function is called. Far out, single precision would blur it."""
    return max(int(_CELLS_ACROSS * coarsest), _LEAST_ACROSS)


@dataclass(frozen=True, eq=False)
class ProbedNoise:
    """A function of two arrays, x and y, whose features are about 1 apart."""

    function: Callable[[Array, Array], Any]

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

    def bends(self, cell: float, octave: int, lags: tuple[int, ...]) -> Array:
        """Measure one octave's mean squared second difference at each lag, half along each axis."""
        rng = np.random.default_rng(octave)
        # In a wide cell, few probes fall across a crease or a jump, and those few decide the result.
        count = PROBES * int(np.clip(cell / _CELL_FOR_MORE, 1, _MOST_TIMES))
        samples = lags[-1] + rng.integers(probed_side(lags[-1] / 2), size=(2, count))
        along = np.tile(np.eye(2), count // 2)
        shift = octave * np.array(OCTAVE_SHIFT)[:, None]

        def at(lag: int) -> Array:
            return self(*((samples + lag * along) / cell + shift))

        middle = at(0)
        return np.array([np.mean((at(-lag) - 2 * middle + at(lag)) ** 2) for lag in lags])
