"""Endless traces, drawn a few values at a time."""

from collections.abc import Iterator
from typing import Any, Protocol

import numpy as np

from lrdviz.arrays import Array, as_count
from lrdviz.cache import bytes_held
from lrdviz.generators.base import Generator, rescale

MAX_SOURCES = 100_000


class BlockSource(Protocol):
    """What a stream draws from."""

    def next_block(self) -> Array:
        """Make the next stretch of standard noise, of any length. Time runs along the last axis."""


class SeparateSources:
    """Several sources that must each be run alone, presented as the rows of one."""

    def __init__(self, sources: list[BlockSource]) -> None:
        self._sources = sources

    def next_block(self) -> Array:
        return np.array([source.next_block() for source in self._sources])


def rows_for(sources: int | None) -> tuple[int, ...]:
    """Give the shape of a stream's values without the axis of time: () for one source, or (sources,)."""
    if sources is not None and as_count(sources, "sources") > MAX_SOURCES:
        raise ValueError(f"A stream has at most {MAX_SOURCES:,} sources, not {int(sources):,}. Open several.")
    return () if sources is None else (int(sources),)


def block_length(rows: tuple[int, ...], alone: int) -> int:
    """Choose the samples in a block.

    With many sources it is shorter than `alone`, so that each holds little.
    """
    return min(alone, max(2**18 >> (rows[0] - 1).bit_length(), 256)) if rows else alone


class Stream:
    """Hands out a source's blocks, so the values never depend on how they are taken.

    A stream keeps the parameters that it was opened with, and can be pickled at any point.

    >>> import lrdviz
    >>> stream = lrdviz.Perlin().stream(rng=1)
    >>> stream.take(1000).shape, stream.position
    ((1000,), 1000)
    """

    def __init__(self, source: BlockSource, mean: float, variance: float, rows: tuple[int, ...] = ()) -> None:
        self.mean, self.variance, self._rows = mean, variance, rows
        self.sources = rows[0] if rows else None
        self.position = 0  # how many values have been taken
        self._source = source
        self._block: Array = np.empty(0)
        self._used = 0

    @property
    def nbytes(self) -> int:
        """The memory held in arrays."""
        return bytes_held(self)

    def take(self, count: int) -> Array:
        """The next values.

        Parameters
        ----------
        count : int
            How many values.

        Returns
        -------
        array
            With a row for each source, if there are several.
        """
        if type(count) is not int or count < 0:
            count = as_count(count, "count", least=0)
        if count * (self.sources or 1) > Generator.max_size:
            raise ValueError(f"Take at most {Generator.max_size:,} values at once, in several calls.")
        result = np.empty((*self._rows, count))
        filled = 0
        while filled < count:
            if self._used == self._block.shape[-1]:
                self._block = rescale(self._source.next_block(), self.mean, self.variance)
                self._used = 0
            step = min(count - filled, self._block.shape[-1] - self._used)
            result[..., filled : filled + step] = self._block[..., self._used : self._used + step]
            filled += step
            self._used += step
        self.position += count
        return result

    def __iter__(self) -> Iterator[Any]:
        return self

    def __next__(self) -> Any:
        return self.take(1)[:, 0] if self._rows else float(self.take(1)[0])
