"""On-the-fly RMD(m, n): section 2.3 of Norros, Mannersalo and Wang (1999).

The paper doubles the span each time the reader reaches its end. The new half then knows only the old
half's total, which leaves a seam in the covariance. Here every doubling that a reader could reach is
made at the start, where it costs a few numbers, and the splits follow the paper's leftmost-first order.
"""

import numpy as np

from lrdviz.arrays import Array
from lrdviz.generators.rmd.bisection import Bisection
from lrdviz.generators.stream import block_length

DOUBLINGS = 62  # over a century at a billion samples a second
_LONGEST_BLOCK = 2**16  # each coarser level splits half as many at a time
_FEWEST_SPLITS, _FEWEST_OF_MANY = 32, 4


class LeftmostSource:
    """Splits each level only as far as the reader has come."""

    def __init__(
        self,
        bisection: Bisection,
        rng: np.random.Generator,
        rows: tuple[int, ...] = (),
        doublings: int = DOUBLINGS,
    ) -> None:
        self.bisection, self.rng, self.rows = bisection, rng, rows
        self._finest = block_length(rows, _LONGEST_BLOCK) // 2
        self._fewest = _FEWEST_OF_MANY if rows else _FEWEST_SPLITS
        # For each level, finest first: increments not yet split, the latest drawn, and how many are to come.
        total = 2 ** (doublings * bisection.hurst) * rng.standard_normal((*rows, 1))
        self.waiting: list[Array] = [*(np.empty((*rows, 0)) for _ in range(doublings)), total]
        self.latest: list[Array] = [np.empty((*rows, 0)) for _ in range(doublings)]
        self.to_come = [2 ** (doublings - level) for level in range(doublings)] + [0]

    def next_block(self, level: int = 0) -> Array:
        count = min(max(self._finest >> level, self._fewest), self.to_come[level] // 2)
        above = level + 1
        while self.waiting[above].shape[-1] < count + self.bisection.n - 1 and self.to_come[above]:
            self.waiting[above] = np.concatenate([self.waiting[above], self.next_block(above)], axis=-1)
        parents = self.waiting[above]
        normals = self.rng.standard_normal((*self.rows, count))
        halves = self.bisection.split(parents, normals, level, self.latest[level])
        self.waiting[above] = parents[..., count:].copy()
        self.to_come[level] -= 2 * count
        if keep := 2 * self.bisection.lookback:
            if keep <= 2 * count or not self.rows:
                known = halves
            else:
                known = np.concatenate([self.latest[level], halves], axis=-1)
            self.latest[level] = known[..., -keep:].copy()
        return halves
