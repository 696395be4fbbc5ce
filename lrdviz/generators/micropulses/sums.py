"""The running sum of the pulses of each shape.

It adds up slopes, never heights: widths pass 10^10, where differences of heights cancel.
"""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from lrdviz.arrays import Array
from lrdviz.compiled import compiled

Pulses = tuple[Array, Array]  # their starts and their widths
_PIECES = 12  # of a parabola that is drawn


@compiled
def _add_triangles(starts: Array, widths: Array, cells: Array, later: Array) -> int:
    """Enter the slope changes +1, −2, +1 of each pulse. Returns how many fell past the block.

    A cell holds the change in slope within it, and how much of that came too late to count there.
    Changes past the block go to `later`, as time and change.
    """
    size, count = cells.shape[0], 0
    for pulse in range(starts.size):
        for corner in range(3):
            time = starts[pulse] + 0.5 * corner * widths[pulse]
            change = -2.0 if corner == 1 else 1.0
            if time < size:
                cell = int(time)
                cells[cell, 0] += change
                cells[cell, 1] += change * (time - cell)
            else:
                later[count, 0], later[count, 1] = time, change
                count += 1
    return count


class Triangles:
    """The sum of triangular pulses.

    It keeps the present slope, and the changes of slope that are still to come.
    """

    def __init__(self, starts: Array, widths: Array) -> None:
        """Start from the pulses that are under way at time 0."""
        peaks, ends = starts + widths / 2, starts + widths
        rising = peaks[peaks > 0]
        self.slope = 2.0 * rising.size - ends.size
        self.times = np.concatenate([rising, ends])  # of the changes still to come
        self.changes = np.concatenate([np.full(rising.size, -2.0), np.ones(ends.size)])

    def advance(self, size: int, arrivals: Iterable[Pulses]) -> Array:
        """Give the sum's change over each of the next `size` samples, and move time 0 to their end."""
        due = self.times < size
        cell = self.times[due].astype(np.int64)
        cells = np.zeros((size, 2))
        cells[:, 0] = np.bincount(cell, self.changes[due], size)
        cells[:, 1] = np.bincount(cell, self.changes[due] * (self.times[due] - cell), size)
        times, changes = [self.times[~due]], [self.changes[~due]]
        for starts, widths in arrivals:
            later = np.empty((3 * starts.size, 2))
            late = _add_triangles(starts, widths, cells, later)
            times.append(later[:late, 0].copy())
            changes.append(later[:late, 1].copy())
        slopes = self.slope + np.cumsum(cells[:, 0])
        self.slope = slopes[-1]
        self.times, self.changes = np.concatenate(times) - size, np.concatenate(changes)
        return slopes - cells[:, 1]

    @staticmethod
    def outlines(starts: Array, widths: Array, size: int) -> tuple[Array, Array]:
        """Give each pulse's corners from time 0 to `size` as a column, and the heights gained there since
        time 0.
        """
        start, peak, end = times = np.clip([starts, starts + widths / 2, starts + widths], 0, size)
        return times, np.array([0 * start, peak - start, (peak - start) - (end - peak)])


@compiled
def _add_parabolas(starts: Array, widths: Array, cells: Array) -> None:
    """A pulse's slope jumps at each of its ends, and falls at the rate 2 / width between them.

    A cell holds what the ends within it add: to its own increment, to the slope, and to the slope's rate.
    """
    for pulse in range(starts.size):
        first, end = max(starts[pulse], 0.0), starts[pulse] + widths[pulse]
        if starts[pulse] >= 0 and end < int(first) + 1:  # no sample sees it
            continue
        fall = 2 / widths[pulse]
        for time, jump, rate in ((first, 1 - fall * (first - starts[pulse]), -fall), (end, 1.0, fall)):
            if time < cells.shape[0]:
                cell = int(time)
                rest = cell + 1 - time
                cells[cell, 0] += (jump + rate * rest / 2) * rest
                cells[cell, 1] += jump + rate * rest
                cells[cell, 2] += rate


class Parabolas:
    """The sum of parabolic pulses.

    Each block starts afresh from the pulses under way, so that rounding does not pile up.
    """

    def __init__(self, starts: Array, widths: Array) -> None:
        self.alive = starts, widths

    def advance(self, size: int, arrivals: Iterable[Pulses]) -> Array:
        cells, lasting = np.zeros((size, 3)), []
        for starts, widths in chain([self.alive], arrivals):
            _add_parabolas(starts, widths, cells)
            outlasts = np.flatnonzero(starts + widths >= size)
            lasting.append((starts[outlasts] - size, widths[outlasts]))
        starts, widths = map(np.concatenate, zip(*lasting, strict=True))
        self.alive = starts, widths
        own, jumps, changes = cells.T
        rates = np.cumsum(changes) - changes  # as each cell begins
        slopes = np.cumsum(jumps + rates) - (jumps + rates)
        return own + slopes + rates / 2

    @staticmethod
    def outlines(starts: Array, widths: Array, size: int) -> tuple[Array, Array]:
        first, last = np.clip([starts, starts + widths], 0, size)
        times = np.linspace(first, last, _PIECES + 1)
        return times, (times - first) * (1 - (times + first - 2 * starts) / widths)


SUMS: dict[str, type[Triangles] | type[Parabolas]] = {"triangle": Triangles, "parabola": Parabolas}
