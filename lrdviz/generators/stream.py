"""Endless traces, drawn a few values at a time."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from lrdviz.arrays import Array, as_count
from lrdviz.cache import bytes_held
from lrdviz.generators.base import Generator, rescale


class BlockSource(Protocol):
    def next_block(self) -> Array:
        """The next stretch of standard noise. The source alone decides how long it is."""


class Stream:
    """Hands out a source's blocks, so the values never depend on how they are taken.

    A stream keeps the parameters that it was opened with, and can be pickled at any point.

    >>> import lrdviz
    >>> stream = lrdviz.Perlin().stream(rng=1)
    >>> stream.take(1000).shape, stream.position
    ((1000,), 1000)
    """

    def __init__(self, source: BlockSource, mean: float, variance: float) -> None:
        self.mean, self.variance = mean, variance
        self.position = 0  # how many values have been taken
        self._source = source
        self._block: Array = np.empty(0)
        self._used = 0

    @property
    def nbytes(self) -> int:
        """The memory held in arrays."""
        return bytes_held(self)

    def take(self, count: int) -> Array:
        """The next `count` values."""
        if type(count) is not int or count < 0:
            count = as_count(count, "count", least=0)
        if count > Generator.max_size:
            raise ValueError(f"Take at most {Generator.max_size:,} values at once, in several calls.")
        result, filled = np.empty(count), 0
        while filled < count:
            if self._used == self._block.size:
                self._block, self._used = rescale(self._source.next_block(), self.mean, self.variance), 0
            step = min(count - filled, self._block.size - self._used)
            result[filled : filled + step] = self._block[self._used : self._used + step]
            filled += step
            self._used += step
        self.position += count
        return result

    def __iter__(self) -> Iterator[float]:
        return self

    def __next__(self) -> float:
        return float(self.take(1)[0])
