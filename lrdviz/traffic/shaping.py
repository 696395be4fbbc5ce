"""Capacity shaping, from section IV of Prieto et al., and what it does to a trace's variance."""

from typing import Any, overload

import numpy as np

from lrdviz.arrays import Array, as_series
from lrdviz.compiled import compiled
from lrdviz.generators.stream import Stream

# As shares of the capacity, at the centres of the map's cells
MEANS = np.linspace(0.025, 0.975, 20)
DEVIATIONS = np.linspace(0.02, 0.58, 15)
MAP_SIZE = 2**14


@compiled
def _clip_and_carry(rows: Array, capacity: float, carries: Array, shaped: Array) -> None:
    for row in range(len(rows)):
        carry = carries[row]
        for t in range(rows.shape[1]):
            offered = rows[row, t] + carry
            shaped[row, t] = min(max(offered, 0.0), capacity)
            carry = offered - shaped[row, t]
        carries[row] = carry


def _checked(values: Any, least: int, sources: bool = False) -> Array:
    """Check one trace, or a row for each source.

    A lone row or column is one trace, unless `sources` is set.
    """
    shape = getattr(values, "shape", ())
    if isinstance(values, np.ndarray) and len(shape) == 2 and (sources or 1 not in shape):
        return as_series(values.ravel(), least).reshape(shape)
    return as_series(values, least)


class Shaper:
    """Emits what fits in [0, capacity] and carries the rest, of either sign, to the next sample.

    >>> shaper = Shaper(capacity=1)
    >>> shaper([1.5, 0.25, -0.5, 2]).tolist(), shaper.carry
    ([1.0, 0.75, 0.0, 1.0], 0.5)
    """

    def __init__(self, capacity: float = 1.0) -> None:
        if not isinstance(capacity, int | float | np.number) or not 0 < capacity < np.inf:
            raise ValueError(f"The capacity must be a number above 0, not {capacity!r}.")
        self.capacity = float(capacity)
        self.carry: Any = 0.0  # one for each source, if there are several

    def __call__(self, values: Any) -> Array:
        values = np.ascontiguousarray(_checked(values, 0, sources=np.ndim(self.carry) == 1))
        if np.ndim(self.carry) and np.shape(self.carry) != values.shape[:-1]:
            raise ValueError(f"This shaper carries for {len(self.carry):,} sources. Give it a row for each.")
        rows, shaped = np.atleast_2d(values), np.empty(values.shape)
        carries = np.zeros(len(rows)) + self.carry
        _clip_and_carry(rows, self.capacity, carries, np.atleast_2d(shaped))
        self.carry = carries if values.ndim == 2 else float(carries[0])
        return shaped

    def _check_mean(self, mean: float) -> None:
        """Raise ValueError if traffic of this mean could never be carried."""
        if not 0 < mean < self.capacity:
            raise ValueError(
                f"The mean {mean:.4g} is not between 0 and the capacity {self.capacity:g}, so the carry "
                "would grow without end. Change the mean or the capacity."
            )


class ShapedStream:
    """A stream behind a shaper. Like the stream, it pickles and does not depend on chunking."""

    def __init__(self, stream: Stream, shaper: Shaper) -> None:
        shaper._check_mean(stream.mean)
        self.stream, self.shaper, self.mean, self.sources = stream, shaper, stream.mean, stream.sources
        shaper.carry = np.zeros(stream.sources) if stream.sources else 0.0

    @property
    def carry(self) -> Any:
        return self.shaper.carry

    def take(self, count: int) -> Array:
        return self.shaper(self.stream.take(count))


@overload
def shape(x: Stream, capacity: float = 1.0) -> ShapedStream: ...
@overload
def shape(x: Array, capacity: float = 1.0) -> Array: ...
def shape(x: Any, capacity: float = 1.0) -> Array | ShapedStream:
    """The trace or stream, kept within [0, capacity] with no volume lost.

    Parameters
    ----------
    x : array or Stream
        Several sources, as rows or in one stream, are each shaped alone.
    capacity : float
        The most that the link carries in one sample.

    Returns
    -------
    array or ShapedStream
        What a trace still carries at its end is `x.sum() - shape(x).sum()`.

    Examples
    --------
    >>> shape([1.5, 0.25, 0.0, 0.5], capacity=1).tolist()
    [1.0, 0.75, 0.0, 0.5]
    """
    shaper = Shaper(capacity)
    if isinstance(x, Stream):
        return ShapedStream(x, shaper)
    values = _checked(x, 1)
    shaper._check_mean(float(values.mean()))
    return shaper(values)


def variance_errors(trace: Array) -> Array:
    """The share of the variance that shaping removes: one row for each σ, one column for each mean.

    The start of the trace is moved to each mean and σ, so the map holds for this generator.
    """
    head = trace[:MAP_SIZE]
    standard = (head - head.mean()) / head.std()
    return np.array(
        [[1 - Shaper()(mean + sigma * standard).var() / sigma**2 for mean in MEANS] for sigma in DEVIATIONS]
    )
