"""One trace through a single server. The results hold for that trace only."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lrdviz.arrays import Array, as_number, as_series
from lrdviz.messages import counted, percent
from lrdviz.traces.trace import Trace
from lrdviz.traffic.needs import GivenBuffer, answer_from, spilled
from lrdviz.traffic.units import Capacity, Units

USUAL_UTILISATION = 0.8
_PIECE = 2**15
_FAR_ABOVE_THE_MEAN = 1000


def backlog(arrivals: Array, rate: float) -> Array:
    """Run Lindley's recursion Q = max(Q + x − rate, 0) from empty.

    Q is the walk's height above its lowest point so far.
    """
    result = np.empty(arrivals.size)
    waiting = 0.0
    for start in range(0, arrivals.size, _PIECE):  # short walks round less, and stay in the cache
        walk = result[start : start + _PIECE]
        np.subtract(arrivals[start : start + _PIECE], rate, out=walk)
        np.cumsum(walk, out=walk)
        walk[0], first = min(walk[0], -waiting), walk[0]
        lowest = np.fmin.accumulate(walk)
        walk[0] = first
        walk -= lowest
        waiting = walk[-1]
    return result


def checked_probability(probability: float, most: float = 1) -> float:
    if not (0 < as_number(probability, "The probability") < 1 and probability <= most):
        raise ValueError(f"The probability must lie between 0 and {most:g}, not {probability!r}.")
    return float(probability)


def refuse_no_traffic(mean: float, owner: str) -> None:
    if mean <= 0:
        raise ValueError(
            f"The {owner}'s mean is {mean:.3g}, and a queue needs traffic. Give it a mean above 0."
        )


def capacity_at(mean: float, utilisation: float | None, capacity: Any, units: Units) -> float:
    """Give the amount that is served in each sample, from the utilisation or the capacity."""
    if capacity is not None:
        if utilisation is not None:
            raise ValueError("The utilisation sets the capacity. Give one or the other, not both.")
        served = units.rate_from(capacity, "capacity")
        # "20M" beside a mean of 1 is a bit rate whose bin width was forgotten.
        has_prefix = isinstance(capacity, str) and capacity.strip()[-1:].isalpha()
        if has_prefix and served > _FAR_ABOVE_THE_MEAN * mean:
            units.need_bytes(capacity)
        return served
    if utilisation is None:
        return mean / USUAL_UTILISATION
    if not 0 < as_number(utilisation, "The utilisation") < 1:
        raise ValueError(f"The utilisation must lie between 0 and 1, not {utilisation!r}.")
    return mean / utilisation


@dataclass(frozen=True)
class BufferAdvice:
    """The buffer that one trace needs, and how much evidence there is for it."""

    probability: float
    buffer: float  # the level that the queue passes this share of the time, in this trace
    episodes: int  # how many separate busy periods pass it
    level: str = field(default="", repr=False, compare=False)  # the buffer in words

    def __repr__(self) -> str:
        share = percent(self.probability)
        if self.buffer:
            periods = counted(self.episodes, "busy period")
            fact = f"an unlimited queue stands above {self.level} for {share} of the time, in {periods}"
        else:
            fact = f"the queue is empty all but {share} of the time, or less"
        return (
            f"In this trace {fact}. That sizes no buffer, since other traffic from its source can need far "
            "more."
        )


@dataclass(frozen=True, eq=False)
class Queue:
    """One trace's queue at a fixed rate of service."""

    rate: float  # served in each sample
    backlog: Array = field(repr=False)
    arrivals: Array = field(repr=False)
    units: Units = field(repr=False)

    @classmethod
    def of(cls, arrivals: Array, rate: float, units: Units) -> "Queue":
        return cls(rate, backlog(arrivals, rate), np.ascontiguousarray(arrivals), units)

    def tail(self, levels: Any) -> Array:
        """The share of time that the backlog exceeds each level."""
        return share_above(self.backlog, levels)

    def buffer_for(self, probability: float) -> BufferAdvice:
        """The buffer that this trace's backlog exceeds at most this share of the time.

        Other traces of the same source can need many times more. For those, use `size_buffer`.

        Parameters
        ----------
        probability : float
            Between 0 and 1.

        Returns
        -------
        BufferAdvice
            The `buffer`, and as `episodes` the number of separate busy periods that pass it.
        """
        level = answer_from(self.backlog, checked_probability(probability))
        # A level is passed in runs, so the evidence is the number of busy periods, not of samples.
        episodes = np.unique(np.cumsum(self.backlog == 0)[self.backlog > level]).size
        return BufferAdvice(probability, level, episodes, self.units.level(level, self.rate))

    def capacity_for(self, buffer: float | str, probability: float) -> Capacity:
        """The least rate at which this trace's backlog exceeds the buffer at most this share of the time.

        Parameters
        ----------
        buffer : float or str
            An amount. With a bin width it may be bytes, such as "64 kB", or a delay, such as "20 ms".
        probability : float
            Between 0 and 1.

        Returns
        -------
        float
            Served in each sample, like `rate`. For bytes in bins it prints in bit/s, and has a `bit_rate`.
        """
        needs = GivenBuffer(*self.units.buffer_from(buffer)).needs(self.arrivals[None])
        return Capacity(answer_from(needs, checked_probability(probability)), self.units)

    def loss(self, buffer: float | str) -> float:
        """The share of this trace's traffic that a finite buffer drops.

        Parameters
        ----------
        buffer : float or str
            As for `capacity_for`.

        Returns
        -------
        float
            From 0 to 1.
        """
        _, size = GivenBuffer(*self.units.buffer_from(buffer)).server(self.rate)
        return float(spilled(self.backlog[None], size) / self.arrivals.sum())


def share_above(values: Array, levels: Any) -> Array:
    """Give the share of the values above each level."""
    return 1 - np.searchsorted(np.sort(values), levels, side="right") / values.size


def units_of(x: Any, bin_width: Any) -> Units:
    """Give a trace's units. A bin width that the user gives wins over the trace's own."""
    if bin_width is None and isinstance(x, Trace):
        return Units(x.timeline.seconds, x.in_bytes)
    return Units.of(bin_width)


def queue(
    x: Any,
    utilisation: float | None = None,
    *,
    capacity: float | str | None = None,
    bin_width: float | str | None = None,
) -> Queue:
    """Feed one trace to a server with an unlimited buffer.

    Parameters
    ----------
    x : array or Trace
        What arrives in each sample.
    utilisation : float
        The trace's own mean over the server's rate, between 0 and 1. By default it is 0.8.
    capacity : float or str, optional
        In place of the utilisation: an amount a sample, or for bytes in bins bit/s, such as "20M".
    bin_width : float or str, optional
        In seconds, or such as "10 ms". x is then bytes a bin. A Trace of packets brings its own.

    Returns
    -------
    Queue
        Its `rate` and `backlog`, with `tail`, `buffer_for`, `capacity_for` and `loss`.

    Examples
    --------
    >>> queue([3, 0, 0, 1], utilisation=0.5).backlog.tolist()
    [1.0, 0.0, 0.0, 0.0]
    """
    arrivals, units = as_series(x), units_of(x, bin_width)
    mean = float(arrivals.mean())
    refuse_no_traffic(mean, "trace")
    return Queue.of(arrivals, capacity_at(mean, utilisation, capacity, units), units)


def norros_tail(levels: Any, hurst: float, spare_rate: float, variance: float) -> Array:
    """Give Norros's (1995) approximation of the tail for fGn input.

    It has the right shape, but not the right constant.
    """
    kappa = hurst**hurst * (1 - hurst) ** (1 - hurst)
    deviation = np.sqrt(variance)
    exponent = (spare_rate / deviation) ** (2 * hurst) * (np.asarray(levels) / deviation) ** (2 - 2 * hurst)
    return np.exp(-exponent / (2 * kappa**2))
