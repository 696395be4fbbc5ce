"""Noticing that the times are the running sum of a column, as for heartbeats or strides.

A long step is then a long value, and not a gap.
"""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from lrdviz.arrays import Array

_FEWEST_BEATS = 16
_HEAD = 5000  # So many rows rule out most columns, at little cost.
_STEADY_CLOCK = 0.9  # If this share of the steps are exactly alike, they cannot follow a column one by one.
_MOST_ROWS = 0.75  # A column must explain this share of the steps. The others may be real gaps.


def _drift(lengths: Array, steps: Array) -> float:
    """Measure how far the running sum of these lengths strays from the times, in usual steps."""
    if not (total := lengths.sum()) > 0:
        return np.inf
    return float(np.ptp(np.cumsum(steps - lengths * steps.sum() / total)) / np.median(steps[:_HEAD]))


def _sum_to_the_times(lengths: Array, steps: Array) -> bool:
    """Tell whether the running sum keeps to the times far better than even steps would.

    Times that are rounded coarsely hide each single length, but they do not hide this.
    """
    if _drift(lengths[:_HEAD], steps[:_HEAD]) > 2:
        return False
    return _drift(lengths, steps) < min(2, _drift(np.ones(steps.size), steps) / 2)


def _left_over(lengths: Array, steps: Array) -> Array | None:
    """Give the time that each step has beyond its row's length. It is None if these are not the lengths."""
    if _sum_to_the_times(lengths, steps):
        return np.zeros(steps.size)
    some_lengths, some_steps = lengths[:_HEAD], steps[:_HEAD]
    known, usual = np.isfinite(some_lengths), np.median(some_steps)
    if known.sum() < _FEWEST_BEATS or np.mean(some_steps == usual) > _STEADY_CLOCK:
        return None
    middle = np.median(some_lengths[known])
    long, short = some_lengths > middle, some_lengths <= middle
    if not long.any():
        return None
    rise, run = (np.median(each[long]) - np.median(each[short]) for each in (some_steps, some_lengths))
    left_over = steps - rise / run * (lengths - middle)
    left_over -= np.nanmedian(left_over[:_HEAD])
    before, after = (
        np.nanquantile(np.abs(each), _MOST_ROWS) for each in (some_steps - usual, left_over[:_HEAD])
    )
    return np.nan_to_num(left_over) if rise > 0 and after < before / 2 else None


def beyond_own_lengths(steps: Array, columns: Sequence[Array]) -> Array | None:
    """If one of the columns holds the lengths of the steps, give the time that each step leaves over.

    The column may be in another unit, or a rate. Its rows may be timed by their end or by their start.
    """
    rates = (1 / column for column in columns if np.all(column > 1e-100))
    tried = (
        _left_over(column[rows], steps)
        for column in chain(columns, rates)
        for rows in (slice(1, None), slice(-1))
    )
    return next((found for found in tried if found is not None), None)
