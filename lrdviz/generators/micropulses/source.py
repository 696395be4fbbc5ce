"""The micropulse algorithm itself, one block of samples at a time."""

from collections.abc import Callable, Iterator

import numpy as np

from lrdviz.arrays import Array
from lrdviz.generators.micropulses.sums import SUMS, Pulses
from lrdviz.theory import pulses

BLOCK = 1024  # samples
_BATCH = 2**14  # pulses in memory at once
_LONGEST_LOG_WIDTH = 600.0  # wider pulses outlast any trace, and would overflow


class PulseSource:
    """Draws pulses and sums them, to make standard noise a block at a time."""

    def __init__(
        self,
        pulse: str,
        hurst: float,
        epsilon: float,
        cutoff: float,
        past: float,
        fill: bool,
        rng: np.random.Generator,
        witness: Callable[[Array, Array], None] | None = None,
    ) -> None:
        """`witness` is called with the starts and the widths of all pulses, even those that are too old to
        count.
        """
        self._witness = witness
        self.delta, self.cutoff = 3 - 2 * hurst, cutoff
        self.rate = arrival_rate(hurst, epsilon, cutoff)
        shape = pulses.SHAPES[pulse]
        self.height = epsilon / np.sqrt(shape.variance_constant(hurst))
        self.fill_deviation = np.sqrt(shape.narrow_variance(hurst, cutoff)) if fill else 0.0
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
        self.sum = SUMS[pulse](-ages[born], widths[born])

    def _fresh_rngs(self) -> list[np.random.Generator]:
        """Give each block and purpose its own random numbers, so that a change of setting
        keeps most pulses.
        """
        self.blocks_made += 1
        return [np.random.default_rng([*self.entropy, self.blocks_made, purpose]) for purpose in range(3)]

    def next_block(self, size: int = BLOCK) -> Array:
        counter, widths_rng, starts_rng = self._fresh_rngs()
        fill = np.concatenate([[self.last_fill], counter.standard_normal(size)])
        self.last_fill = fill[-1]
        count = counter.poisson(self.rate * size)

        def arrivals() -> Iterator[Pulses]:
            for done in range(0, count, _BATCH):
                batch = min(_BATCH, count - done)
                widths = self.cutoff * np.exp(widths_rng.standard_exponential(batch) / self.delta)
                starts = size * starts_rng.random(batch)
                if self._witness:
                    self._witness(starts, widths)
                yield starts, widths

        return self.height * self.sum.advance(size, arrivals()) + self.fill_deviation * np.diff(fill)


def arrival_rate(hurst: float, epsilon: float, cutoff: float) -> float:
    """Give the number of pulses wider than the cutoff that start in each sample."""
    delta = 3 - 2 * hurst
    return 1 / (epsilon**2 * delta * cutoff**delta)


def mean_alive(hurst: float, epsilon: float, cutoff: float) -> float:
    """Give the mean number of pulses wider than the cutoff that are under way at one time."""
    delta = 3 - 2 * hurst
    return cutoff ** (1 - delta) / (epsilon**2 * (delta - 1))
