"""The micropulse algorithm itself, one block of samples at a time."""

from collections.abc import Callable

import numpy as np

from lrdviz.arrays import Array
from lrdviz.compiled import compiled
from lrdviz.theory import pulses

BLOCK = 1024  # samples
_BATCH = 2**14  # pulses in memory at once
_LONGEST_LOG_WIDTH = 600.0  # wider pulses outlast any trace, and would overflow


@compiled
def _add_pulses(starts: Array, widths: Array, cells: Array, later: Array) -> int:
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


class PulseSource:
    """Sums slopes, never heights: widths pass 10^10, where differences of heights cancel."""

    def __init__(
        self,
        hurst: float,
        epsilon: float,
        cutoff: float,
        past: float,
        fill: bool,
        rng: np.random.Generator,
        witness: Callable[[Array, Array], None] | None = None,
    ) -> None:
        """`witness` is shown the starts and widths of the pulses, those born before the past included."""
        self._witness = witness
        self.delta, self.cutoff = 3 - 2 * hurst, cutoff
        self.rate = arrival_rate(hurst, epsilon, cutoff)
        self.height = epsilon / np.sqrt(pulses.variance_constant(hurst))
        self.fill_deviation = np.sqrt(pulses.narrow_variance(hurst, cutoff)) if fill else 0.0
        self.entropy = [int(word) for word in rng.integers(2**32, size=4)]
        self.blocks_made = 0

        counter, widths_rng, ages_rng = self._fresh_rngs()
        self.last_fill = counter.standard_normal()
        alive = counter.poisson(mean_alive(hurst, epsilon, cutoff))
        log_widths = widths_rng.standard_exponential(alive) / (self.delta - 1)
        widths = cutoff * np.exp(np.minimum(log_widths, _LONGEST_LOG_WIDTH))
        ages = widths * ages_rng.random(alive)
        if witness:
            witness(-ages, widths)
        born = ages <= -past
        peaks = (widths / 2 - ages)[born]
        ends = (widths - ages)[born]
        rising = peaks[peaks > 0]
        self.slope = 2.0 * rising.size - ends.size
        self.times = np.concatenate([rising, ends])  # of the changes still to come
        self.changes = np.concatenate([np.full(rising.size, -2.0), np.ones(ends.size)])

    def _fresh_rngs(self) -> list[np.random.Generator]:
        """Each block and purpose has its own numbers, so a change of setting keeps most pulses."""
        self.blocks_made += 1
        return [np.random.default_rng([*self.entropy, self.blocks_made, purpose]) for purpose in range(3)]

    def next_block(self, size: int = BLOCK) -> Array:
        counter, widths_rng, starts_rng = self._fresh_rngs()
        fill = np.concatenate([[self.last_fill], counter.standard_normal(size)])
        due = self.times < size
        cell = self.times[due].astype(np.int64)
        cells = np.zeros((size, 2))
        cells[:, 0] = np.bincount(cell, self.changes[due], size)
        cells[:, 1] = np.bincount(cell, self.changes[due] * (self.times[due] - cell), size)
        times, changes = [self.times[~due]], [self.changes[~due]]

        arrivals = counter.poisson(self.rate * size)
        later = np.empty((3 * min(arrivals, _BATCH), 2))
        for done in range(0, arrivals, _BATCH):
            count = min(_BATCH, arrivals - done)
            widths = self.cutoff * np.exp(widths_rng.standard_exponential(count) / self.delta)
            starts = size * starts_rng.random(count)
            if self._witness:
                self._witness(starts, widths)
            late = _add_pulses(starts, widths, cells, later)
            times.append(later[:late, 0].copy())
            changes.append(later[:late, 1].copy())

        slopes = self.slope + np.cumsum(cells[:, 0])
        self.slope, self.last_fill = slopes[-1], fill[-1]
        self.times, self.changes = np.concatenate(times) - size, np.concatenate(changes)
        return self.height * (slopes - cells[:, 1]) + self.fill_deviation * np.diff(fill)


def arrival_rate(hurst: float, epsilon: float, cutoff: float) -> float:
    delta = 3 - 2 * hurst
    return 1 / (epsilon**2 * delta * cutoff**delta)


def mean_alive(hurst: float, epsilon: float, cutoff: float) -> float:
    delta = 3 - 2 * hurst
    return cutoff ** (1 - delta) / (epsilon**2 * (delta - 1))
