"""On-the-fly RMD(m, n): section 2.3 of Norros, Mannersalo and Wang (1999).

The paper doubles the span each time the reader reaches its end. The new half then knows only the old
half's total, which leaves a seam in the covariance. Here every doubling that a reader could reach is
made at the start, where it costs a few numbers, and the splits follow the paper's leftmost-first order.
"""

import numpy as np

from lrdviz.arrays import Array
from lrdviz.generators.rmd.bisection import Bisection

DOUBLINGS = 62  # over a century at a billion samples a second
_FINEST_BATCH = 2**15  # splits at a time; each coarser level takes half as many
_SMALLEST_BATCH = 32


class LeftmostSource:
    """Splits each level only as far as the reader has come."""

    def __init__(self, bisection: Bisection, rng: np.random.Generator, doublings: int = DOUBLINGS) -> None:
        self.bisection, self.rng = bisection, rng
        # For each level, finest first: increments not yet split, the latest drawn, and how many are to come.
        total = 2 ** (doublings * bisection.hurst) * rng.standard_normal(1)
        self.waiting: list[Array] = [*(np.empty(0) for _ in range(doublings)), total]
        self.latest: list[Array] = [np.empty(0) for _ in range(doublings)]
        self.to_come = [2 ** (doublings - level) for level in range(doublings)] + [0]

    def next_block(self, level: int = 0) -> Array:
        count = min(max(_FINEST_BATCH >> level, _SMALLEST_BATCH), self.to_come[level] // 2)
        above = level + 1
        while self.waiting[above].size < count + self.bisection.n - 1 and self.to_come[above]:
            self.waiting[above] = np.concatenate([self.waiting[above], self.next_block(above)])
        parents = self.waiting[above]
        halves = self.bisection.split(parents, self.rng.standard_normal(count), level, self.latest[level])
        self.waiting[above] = parents[count:].copy()
        self.to_come[level] -= halves.size
        self.latest[level] = halves[halves.size - min(2 * self.bisection.lookback, halves.size) :].copy()
        return halves
