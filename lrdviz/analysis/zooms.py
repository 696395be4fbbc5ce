"""A trace at five time scales, each a part of the one above, as Leland and colleagues (1994) drew it."""

from dataclasses import dataclass

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.cache import cached
from lrdviz.estimators.series import blocks

SHUFFLE_SEED = 1
_RATIOS = (2, 3, 4, 5, 6, 8, 10, 16)
_FEWEST_POINTS = 100


@dataclass(frozen=True, eq=False)
class Zoom:
    start: int
    scale: int  # samples in each point
    means: Array
    shuffled: Array  # the same, of the trace in a random order

    @property
    def length(self) -> int:
        return self.scale * self.means.size


@cached
def _random_order(size: int) -> Indices:
    return np.random.default_rng(SHUFFLE_SEED).permutation(size)


def shuffled(values: Array) -> Array:
    return values[_random_order(values.size)]


def zooms(values: Array, centre: float = 0.5) -> list[Zoom]:
    """Coarsest first, closing in on this share of the way along. Under 256 samples there are only three."""
    steps = 4 if values.size >= 256 else 2
    ratio = max(each for each in _RATIOS if each == 2 or values.size >= _FEWEST_POINTS * each**steps)
    points, both = values.size // ratio**steps, (values, shuffled(values))
    result: list[Zoom] = []
    first, last = 0, values.size
    for step in range(steps, -1, -1):
        scale = ratio**step
        first = int(np.clip(round(centre * values.size - points * scale / 2), first, last - points * scale))
        last = first + points * scale
        result.append(Zoom(first, scale, *(blocks(each[first:last], scale).mean(axis=1) for each in both)))
    return result
