"""A height map as screen-sized arrays: its relief, its curvature and a profile. NaN stands for no data."""

from collections.abc import Sequence

import numpy as np

from lrdviz.arrays import Array
from lrdviz.cache import cached
from lrdviz.surfaces.heights import HeightMap, known_mean

REAL_GROUND = "The Jacksboro fault in Tennessee, in metres, from Matplotlib's sample data"
REAL_GROUND_FILE = "jacksboro_fault_dem.npz"
REAL_GROUND_CELL = (74.6, 92.5)  # The metres in 3 seconds of arc, at 36.6° north.
_LARGEST_BLOCK, _FEWEST_BLOCKS = 32, 8  # along each axis
_TYPICAL_SLOPE = 0.45  # that a relief is scaled to, so that any map is lit alike
_LONGEST_PROFILE = 1024


@cached
def real_ground() -> HeightMap:
    """Load the real elevation grid that the Surfaces page offers."""
    from matplotlib import cbook

    with np.load(str(cbook.get_sample_data(REAL_GROUND_FILE, asfileobj=False))) as arrays:
        return HeightMap(arrays["elevation"], cell_size=REAL_GROUND_CELL)


def _in_blocks(values: Array, block: int) -> Array:
    """Cut a map into square blocks.

    The axes are: block row, row in the block, block column, column in the block.
    """
    whole = np.pad(values, [(0, -each % block) for each in values.shape], constant_values=np.nan)
    return whole.reshape(len(whole) // block, block, -1, block)


def shrunk(values: Array, most: int) -> tuple[Array, int]:
    """Average a map over blocks, to at most `most` cells each way. Also return a block's side."""
    block = -(-max(values.shape) // most)
    return (values if block == 1 else known_mean(_in_blocks(values, block), (1, 3))), block


def lighting(heights: Array) -> Array:
    """Shade a relief from 0 to 1, with the sun at the top left and 45° up."""
    padded = np.pad(heights, 1, mode="edge")
    across = np.nan_to_num(padded[1:-1, 2:] - padded[1:-1, :-2])
    down = np.nan_to_num(padded[2:, 1:-1] - padded[:-2, 1:-1])
    across, down = across - across.mean(), down - down.mean()  # a tilt would wash the rest out
    steepness = across**2 + down**2
    scale = _TYPICAL_SLOPE / np.sqrt(steepness.mean() / 2 or 1)
    return np.clip((scale * (across + down) / 2 + 0.5**0.5) / np.sqrt(1 + scale**2 * steepness), 0, 1)


def curvature(heights: Array) -> Array:
    """Square each cell's height above the mean of its four neighbours, and scale the result to
    a mean of 1.
    """
    around = heights[:-2, 1:-1] + heights[2:, 1:-1] + heights[1:-1, :-2] + heights[1:-1, 2:]
    squares = np.pad((heights[1:-1, 1:-1] - around / 4) ** 2, 1, constant_values=np.nan)
    return squares / (known_mean(squares, (0, 1)) or 1)


def folded(values: Array) -> Array:
    """Lay all the map's blocks on each other and average them, with their corner in the middle.

    Chance hides an algorithm's grid of spikes on one map, and averaging brings it out.
    """
    block = min(2 ** ((min(values.shape) // _FEWEST_BLOCKS).bit_length() - 1), _LARGEST_BLOCK)
    around_corner = np.arange(-block // 2, block // 2 + 1)
    return known_mean(_in_blocks(values, block), (0, 2))[np.ix_(around_corner, around_corner)]


def line_ends(shares: Sequence[float], shape: tuple[int, ...]) -> Array:
    """Convert a line's ends from shares of the map to cells. Each row has the x and y of one end."""
    if len(shares) != 4 or not all(0 <= each <= 1 for each in shares):
        raise ValueError("The line is four numbers from 0 to 1: x and y of its start, and of its end.")
    return np.rint(np.reshape(shares, (2, 2)) * (np.array(shape[::-1]) - 1))


def profile(heights: Array, ends: Array, cell_size: tuple[float, float]) -> tuple[Array, Array]:
    """Give the distances along a line, and the heights of the nearest cells.

    Interpolation would smooth them.
    """
    count = int(np.clip(np.abs(ends[1] - ends[0]).max() + 1, 2, _LONGEST_PROFILE))
    x, y = np.rint(np.linspace(ends[0], ends[1], count)).astype(np.int64).T
    return np.linspace(0, np.linalg.norm((ends[1] - ends[0]) * cell_size), count), heights[y, x]
