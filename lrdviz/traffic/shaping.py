"""Capacity shaping: section IV of Prieto et al."""

from typing import Any, overload

import numpy as np

from lrdviz.arrays import Array, as_series
from lrdviz.compiled import compiled
from lrdviz.generators.stream import Stream


@compiled
def _clip_and_carry(values: Array, capacity: float, carry: float, shaped: Array) -> float:
    for t in range(values.size):
        offered = values[t] + carry
        shaped[t] = min(max(offered, 0.0), capacity)
        carry = offered - shaped[t]
    return carry


class Shaper:
    """Emits what fits in [0, capacity] and carries the rest, of either sign, to the next sample.

    >>> shaper = Shaper(capacity=1)
    >>> shaper([1.5, 0.25, -0.5, 2]).tolist(), shaper.carry
    ([1.0, 0.75, 0.0, 1.0], 0.5)
    """

    def __init__(self, capacity: float = 1.0) -> None:
        if not isinstance(capacity, int | float | np.number) or not 0 < capacity < np.inf:
            raise ValueError(f"The capacity must be a number above 0, not {capacity!r}.")
        self.capacity, self.carry = float(capacity), 0.0

    def __call__(self, values: Any) -> Array:
        values = np.ascontiguousarray(as_series(values, least=0))
        shaped = np.empty(values.size)
        self.carry = _clip_and_carry(values, self.capacity, self.carry, shaped)
        return shaped

    def check_mean(self, mean: float) -> None:
        """Raise ValueError if traffic of this mean could never be carried."""
        if not 0 < mean < self.capacity:
            raise ValueError(
                f"The mean {mean:.4g} is not between 0 and the capacity {self.capacity:g}, so the carry "
                "would grow without end. Change the mean or the capacity."
            )


class ShapedStream:
    """A stream behind a shaper. Like the stream, it pickles and does not depend on chunking."""

    def __init__(self, stream: Stream, shaper: Shaper) -> None:
        shaper.check_mean(stream.mean)
        self.stream, self.shaper = stream, shaper

    @property
    def carry(self) -> float:
        return self.shaper.carry

    def take(self, count: int) -> Array:
        return self.shaper(self.stream.take(count))


@overload
def shape(x: Stream, capacity: float = 1.0) -> ShapedStream: ...
@overload
def shape(x: Array, capacity: float = 1.0) -> Array: ...
def shape(x: Any, capacity: float = 1.0) -> Array | ShapedStream:
    """The trace or stream, kept within [0, capacity] with no volume lost.

    What a trace still carries at its end is `x.sum() - shape(x).sum()`.

    >>> shape([1.5, 0.25, 0.0, 0.5], capacity=1).tolist()
    [1.0, 0.75, 0.0, 0.5]
    """
    shaper = Shaper(capacity)
    if isinstance(x, Stream):
        return ShapedStream(x, shaper)
    values = as_series(x)
    shaper.check_mean(float(values.mean()))
    return shaper(values)
