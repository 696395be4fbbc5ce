"""Many seeded traces of one setting, and the moments that are measured from them."""

import time
import warnings
from typing import Any

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.generators.own.calls import timed_sample
from lrdviz.messages import number
from lrdviz.theory import stationary

SHORT_TRACE, LONGEST_MEASURED = 2**8, 2**18
# The traces are drawn in rounds. Each has so large a share of them, and so halves the last one's error.
ROUNDS = (1 / 64, 1 / 16, 1 / 4, 1)
_VALUES = 2**22  # in all the traces, which are held in memory
_FEWEST, _MOST = 32, 2**14  # traces in all
_FEWEST_IN_A_ROUND = 8
_LONGEST_WAIT = 30  # seconds of drawing
_ENOUGH_TO_JUDGE = 0.5  # seconds. One pause within a shorter time would make a quick generator seem slow.
_SALT = 2**40 + 35  # so that no seed that a user picks is this one


class TooSlow(ValueError):
    """A user's generator would take too long."""


class Draws:
    """The traces that have been drawn so far. They are the same however the work is divided."""

    def __init__(self, model: Any, size: int, most: int = _MOST) -> None:
        if size > LONGEST_MEASURED:
            raise ValueError(
                f"A theory is measured for at most {LONGEST_MEASURED:,} samples, not {size:,}. Choose a "
                "shorter trace."
            )
        self._model, self._size = model, size
        self._rng = np.random.default_rng(_SALT)
        self._rows = np.empty((np.clip(_VALUES // size, _FEWEST, most), size))
        self._count, self._seconds = 0, 0.0

    @property
    def traces(self) -> Array:
        return self._rows[: self._count]

    @property
    def seconds_each(self) -> float:
        return self._seconds / max(self._count, 1)

    def draw(self, share: float, until: float = np.inf) -> bool:
        """Go on towards this share of all the traces, and tell whether it was reached.

        It pauses once `time.perf_counter()` passes `until`.
        """
        goal = max(int(share * len(self._rows)), _FEWEST_IN_A_ROUND)
        while self._count < goal:
            if self._seconds > _ENOUGH_TO_JUDGE and goal * self.seconds_each > _LONGEST_WAIT:
                raise TooSlow(
                    f"{type(self._model).__name__} is slow: {self._size:,} samples take "
                    f"{number(self.seconds_each, 2)} s, so {goal:,} traces would take over {_LONGEST_WAIT} s."
                    + (" Choose a shorter trace." if self._size > SHORT_TRACE else "")
                )
            if time.perf_counter() > until:
                return False
            self._rows[self._count], seconds = timed_sample(self._model, self._size, self._rng)
            self._count += 1
            self._seconds += seconds
        return True


def many_traces(model: Any, size: int, rounds: int = len(ROUNDS)) -> Array:
    """Draw so many rounds of traces.

    A slow generator gives fewer, with a warning, and a very slow one is refused.
    """
    draws = Draws(model, size)
    draws.draw(ROUNDS[0])
    try:
        for share in ROUNDS[1:rounds]:
            draws.draw(share)
    except TooSlow as error:
        warnings.warn(f"The theory is measured from {len(draws.traces):,} traces only. {error}", stacklevel=2)
    return draws.traces


def covariance_matrix(traces: Array) -> Array:
    return np.atleast_2d(np.cov(traces, rowvar=False))


def autocovariance(traces: Array) -> Array:
    """Give the mean product at each lag, about the mean of all the traces.

    A trace's own mean would not do: taking that away also takes away much of a long memory.
    """
    count, size = traces.shape
    return stationary.lag_sums(traces - traces.mean()) / (count * stationary.pair_counts(size))


def block_squares(traces: Array, mean: float, scales: Indices) -> Array:
    """Give the mean square of block means about `mean`, with a row for each trace and a column for each
    scale.
    """
    count, size = traces.shape
    blocks = (traces[:, : size // scale * scale].reshape(count, -1, scale).mean(axis=2) for scale in scales)
    return np.column_stack([np.mean((means - mean) ** 2, axis=1) for means in blocks])
