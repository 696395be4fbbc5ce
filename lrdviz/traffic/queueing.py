"""A single server with an unlimited buffer."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lrdviz.arrays import Array, as_number, as_series
from lrdviz.messages import number

FEWEST_EPISODES = 10  # separate busy periods that must pass a level before its probability is believed
_PIECE = 2**15


def backlog(arrivals: Array, rate: float) -> Array:
    """Lindley's recursion Q = max(Q + x − rate, 0), from empty: the walk's height above its lowest point."""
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


@dataclass(frozen=True)
class BufferAdvice:
    probability: float
    buffer: float  # the level that the queue passes this share of the time, in this trace
    episodes: int  # how many separate busy periods pass it
    reliable: bool

    def __str__(self) -> str:
        if self.reliable and not self.buffer:
            return f"No buffer is needed: the queue is empty all but {self.probability:g} of the time."
        if self.reliable:
            return (
                f"A buffer of {number(self.buffer)} keeps overflow below {self.probability:g} "
                f"({self.episodes:,} separate busy periods pass that level)."
            )
        return (
            f"The trace is too short to tell. It suggests at least {number(self.buffer)} for overflow below "
            f"{self.probability:g}, but only {self.episodes} of the {FEWEST_EPISODES} busy periods needed "
            "pass that level. Use a longer trace or a larger probability."
        )


@dataclass(frozen=True, eq=False)
class Queue:
    rate: float  # served in each sample
    backlog: Array = field(repr=False)

    def tail(self, levels: Any) -> Array:
        """The share of time that the backlog exceeds each level."""
        return 1 - np.searchsorted(np.sort(self.backlog), levels, side="right") / self.backlog.size

    def buffer_for(self, probability: float) -> BufferAdvice:
        """The buffer that the backlog exceeds at most this share of the time.

        Parameters
        ----------
        probability : float
            Between 0 and 1.

        Returns
        -------
        BufferAdvice
            The `buffer`, and whether enough busy periods pass it for that to be `reliable`.
        """
        if not 0 < as_number(probability, "The overflow probability") < 1:
            raise ValueError(f"The overflow probability must lie between 0 and 1, not {probability!r}.")
        level = float(np.quantile(self.backlog, 1 - probability, method="inverted_cdf"))
        # Overflows come in runs, so the evidence is the number of busy periods, not of samples.
        episodes = np.unique(np.cumsum(self.backlog == 0)[self.backlog > level]).size
        idle = level == 0 and probability * self.backlog.size >= FEWEST_EPISODES
        return BufferAdvice(probability, level, episodes, idle or episodes >= FEWEST_EPISODES)


def queue(x: Any, utilisation: float = 0.8) -> Queue:
    """Feed the trace to a server whose rate is the trace's mean over the utilisation.

    Parameters
    ----------
    x : array
        What arrives in each sample.
    utilisation : float
        Between 0 and 1.

    Returns
    -------
    Queue
        Its `rate` and `backlog`, with `tail(levels)` and `buffer_for(probability)`.

    Examples
    --------
    >>> queue([3, 0, 0, 1], utilisation=0.5).backlog.tolist()
    [1.0, 0.0, 0.0, 0.0]
    """
    arrivals = as_series(x)
    mean = float(arrivals.mean())
    if not 0 < as_number(utilisation, "The utilisation") < 1:
        raise ValueError(f"The utilisation must lie between 0 and 1, not {utilisation!r}.")
    if mean <= 0:
        raise ValueError(
            f"The trace's mean is {mean:.3g}, and a queue needs traffic. Give it a mean above 0."
        )
    return Queue(mean / utilisation, backlog(arrivals, mean / utilisation))


def norros_tail(levels: Any, hurst: float, spare_rate: float, variance: float) -> Array:
    """Norros's (1995) approximation for fGn input. It gives the tail's shape, not its constant."""
    kappa = hurst**hurst * (1 - hurst) ** (1 - hurst)
    deviation = np.sqrt(variance)
    exponent = (spare_rate / deviation) ** (2 * hurst) * (np.asarray(levels) / deviation) ** (2 - 2 * hurst)
    return np.exp(-exponent / (2 * kappa**2))
