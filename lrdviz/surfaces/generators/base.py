"""The base class of the surface generators.

Every surface can draw height maps, and knows the exact structure function of the maps that it draws.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import param
from numpy.typing import ArrayLike

from lrdviz.arrays import Array, Indices, Seed, as_count, as_rng
from lrdviz.generators.model import Model
from lrdviz.surfaces.measuring.lags import FINE_LAGS, doubling, hurst_weights

MAX_SIDE = 4097  # Game engines take a power of two, plus one.
_MOST_CELLS = 2**27  # in one call
# A function that draws one map. Whatever does not depend on the random numbers is already computed.
Drawer = Callable[[np.random.Generator], Array]


class Surface(Model):
    """The base of all surfaces. A sample is a square of heights, with x along its rows and y down them.

    As with a generator, any parameter also takes a reference, which the model then follows.
    """

    hurst = param.Number(
        default=0.8,
        bounds=(0.01, 0.99),
        step=0.01,
        label="Hurst parameter H",
        doc="The roughness aimed at: the lower, the rougher.",
    )

    def sample(self, side: int, rng: Seed = None, *, count: int | None = None) -> Array:
        """A height map.

        Parameters
        ----------
        side : int
            In cells, up to 4,097.
        rng : int, numpy Generator or None
            The same seed gives the same heights, and the same landscape at another H.
        count : int, optional
            So many maps, along a first axis.

        Returns
        -------
        array
            Of float64, side × side.
        """
        side, generator = self._checked_side(side), as_rng(rng)
        if count is None:
            return self._drawer(side)(generator)
        count = as_count(count, "count")
        if count * side**2 > _MOST_CELLS:
            raise ValueError(f"One call makes at most {_MOST_CELLS:,} cells. Ask for fewer maps.")
        draw = self._drawer(side)
        return np.fromiter((draw(generator) for _ in range(count)), (np.float64, (side, side)), count)

    def structure_function(self, side: int, dx: ArrayLike, dy: ArrayLike = 0) -> Array:
        """Return the expected square of z(x + dx, y + dy) − z(x, y), averaged over position.

        This is the structure function, D. The lags are whole numbers of cells.
        """
        side = self._checked_side(side)
        return self._structure(side, *np.broadcast_arrays(_lags(dx, side), _lags(dy, side)))

    def second_differences(self, side: int, lags: ArrayLike) -> Array:
        """Return the expected square of z(x − h) − 2·z(x) + z(x + h) along an axis, for each lag h.

        This is called V. Unlike the structure function, it does not change when the map is tilted.
        """
        side = self._checked_side(side)
        return self._second_differences(side, _lags(lags, (side + 1) // 2))

    def real_hurst(self, side: int, lags: tuple[int, int] = FINE_LAGS) -> float:
        """Return the H that the maps really have between these lags. `roughness` reads this on average."""
        steps = doubling(lags)
        return float(hurst_weights(steps) @ np.log(self.second_differences(side, steps)))

    def tiles(self, side: int) -> bool:
        """Say whether copies of a map of this side join without a seam."""
        return False

    def _checked_side(self, side: Any) -> int:
        side = as_count(side, "side", 2)
        if side > MAX_SIDE:
            raise ValueError(f"A surface has a side of at most {MAX_SIDE:,}, not {side:,}. Ask for less.")
        return side

    def _drawer(self, side: int) -> Drawer:
        """Return the function that draws maps of this side. Every subclass defines this."""
        raise NotImplementedError

    def _structure(self, side: int, dx: Indices, dy: Indices) -> Array:
        """Return the structure function at lags of zero or more. Every subclass defines this."""
        raise NotImplementedError

    def _second_differences(self, side: int, lags: Indices) -> Array:
        return 4 * self._structure(side, lags, 0 * lags) - self._structure(side, 2 * lags, 0 * lags)


def _lags(given: ArrayLike, limit: int) -> Indices:
    """Check that lags are whole and below the limit, and return their absolute values."""
    lags = np.asarray(given)
    if lags.dtype.kind not in "iuf" or not np.all((np.abs(lags) < limit) & (lags == np.rint(lags))):
        raise ValueError(f"On a map of this side, a lag is a whole number of cells, up to {limit - 1:,}.")
    return np.abs(lags).astype(np.int64)
