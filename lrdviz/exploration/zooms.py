"""Parts of a trace to look at: five time scales, after Leland and colleagues (1994), and a stream's end."""

from dataclasses import dataclass

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.cache import cached
from lrdviz.estimators.series import blocks
from lrdviz.generators import Generator

SHUFFLE_SEED = 1
_RATIOS = (2, 3, 4, 5, 6, 8, 10, 16)
_FEWEST_POINTS = 100


@dataclass(frozen=True, eq=False)
class Zoom:
    """One stretch of a trace, averaged down to about a hundred points."""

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
    """Zoom in on this share of the way along the trace, the coarsest view first.

    Under 256 samples there are three views.
    """
    steps = 4 if values.size >= 256 else 2
    ratio = max(each for each in _RATIOS if each == 2 or values.size >= _FEWEST_POINTS * each**steps)
    points = values.size // ratio**steps
    both = (values, shuffled(values))
    result: list[Zoom] = []
    first, last = 0, values.size
    for step in range(steps, -1, -1):
        scale = ratio**step
        first = int(np.clip(round(centre * values.size - points * scale / 2), first, last - points * scale))
        last = first + points * scale
        result.append(Zoom(first, scale, *(blocks(each[first:last], scale).mean(axis=1) for each in both)))
    return result


class ScrollingStream:
    """The newest values of an endless stream, for a plot that scrolls."""

    WIDTH, STEP = 1000, 25  # in plotted points

    def __init__(self, model: Generator, seed: int, aggregation: int, path: bool) -> None:
        self.stream = model.stream(seed)  # type: ignore[attr-defined]
        self.path = path
        self.aggregation = aggregation
        while self.aggregation > 1 and model._cost(self.STEP * self.aggregation) > 2**22:
            self.aggregation //= 4  # or one step would take minutes
        self.values: Array = np.empty(0)

    @property
    def start(self) -> int:
        return self.stream.position - self.values.size * self.aggregation

    def advance(self) -> None:
        fresh = self.stream.take(self.STEP * self.aggregation).reshape(self.STEP, -1).mean(axis=1)
        if self.path:
            fresh = self.values[-1:].sum() + self.aggregation * np.cumsum(fresh - self.stream.mean)
        self.values = np.concatenate([self.values, fresh])[-self.WIDTH :]
