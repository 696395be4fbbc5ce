"""One level of conditionalised midpoint displacement: splitting each increment in two."""

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.theory import fgn


class Bisection:
    """Draws each left half given m finished halves to its left and n parents from its own onwards."""

    def __init__(self, hurst: float, m: int, n: int) -> None:
        self.hurst, self.m, self.n = hurst, m, n
        # Rows: the m halves to the left, the n parents, and last the half to be drawn.
        cells = np.eye(m + 2 * n)
        rows = np.vstack([cells[:m], cells[m::2] + cells[m + 1 :: 2], cells[m]])
        self._gram = rows @ fgn.covariance_matrix(hurst, m + 2 * n) @ rows.T
        self._rules: dict[tuple[int, int], tuple[Array, Array, float]] = {}

        # Away from the edges the rule is a recursive filter, since a right half is parent − left half.
        self.lookback = (m + 1) // 2
        on_halves, on_parents, self.deviation = self.rule(m, n)
        pairs = np.concatenate([np.zeros(m % 2), on_halves]).reshape(-1, 2)
        self._feedback = np.concatenate([[1], (pairs[:, 1] - pairs[:, 0])[::-1]])
        self._taps = np.concatenate([pairs[:, 1], on_parents])

    def rule(self, left: int, right: int) -> tuple[Array, Array, float]:
        """Give the weights on `left` finished halves and `right` parents, and the standard deviation that
        remains.
        """
        if (left, right) not in self._rules:
            known = slice(self.m - left, self.m + right)
            weights = np.linalg.solve(self._gram[known, known], self._gram[known, -1])
            deviation = float(np.sqrt(1 - weights @ self._gram[known, -1]))
            self._rules[left, right] = weights[:left], weights[left:], deviation
        return self._rules[left, right]

    def split(self, parents: Array, normals: Array, level: int, before: Array | None = None) -> Array:
        """The halves, each 2^level samples long, of as many parents as there are normals.

        Time runs along the last axis. `before` holds the latest halves that are already drawn,
        in whole pairs. The parents must reach n − 1 further, unless the trace ends there.
        """
        count = normals.shape[-1]
        known = 0 if before is None else before.shape[-1]
        scale = 2 ** (level * self.hurst)
        halves = np.empty((*normals.shape[:-1], known + 2 * count))
        halves[..., :known] = before
        # Time first, so that one trace indexes as plain numbers
        fine, coarse, noise = halves.T, parents.T, normals.T

        def split_one(k: int) -> None:
            at = known + 2 * k
            left = min(self.m, at)
            right = min(self.n, len(coarse) - k)
            on_halves, on_parents, deviation = self.rule(left, right)
            half = (
                on_halves.dot(fine[at - left : at])
                + on_parents.dot(coarse[k : k + right])
                + scale * deviation * noise[k]
            )
            fine[at] = half
            fine[at + 1] = coarse[k] - half

        first = min(count, max(self.lookback - known // 2, 0))
        last = max(first, min(count, parents.shape[-1] - self.n + 1))
        for k in range(first):
            split_one(k)
        if last > first:
            start, stop = known + 2 * first, known + 2 * last
            lefts = self._filter(
                halves[..., start - 2 * self.lookback : start],
                parents[..., first : last + self.n - 1],
                scale * self.deviation * normals[..., first:last],
            )
            halves[..., start:stop:2] = lefts
            np.subtract(parents[..., first:last], lefts, out=halves[..., start + 1 : stop : 2])
        for k in range(last, count):
            split_one(k)
        return halves[..., known:]

    def _filter(self, history: Array, parents: Array, drive: Array) -> Array:
        """Draw the left halves away from the edges, as a recursive filter.

        `drive` is their noise, and is overwritten.
        """
        count = drive.shape[-1]
        parents = np.concatenate([history[..., ::2] + history[..., 1::2], parents], axis=-1)
        # Rows laid end to end filter in one call; what spills between them is cut off.
        spread = np.correlate(parents.ravel(), self._taps, "full")[self._taps.size - 1 :]
        drive += spread.reshape(parents.shape)[..., :count]
        if not self.lookback:
            return drive
        for k in range(min(self.lookback, count)):
            drive[..., k] -= history[..., 2 * k :: 2] @ self._feedback[:k:-1]
        return scipy.signal.lfilter([1.0], self._feedback, drive)

    def responses(self) -> tuple[Array, Array]:
        """Give the effect of one parent, and of one normal, on the halves away from the edges."""
        lead = self.lookback + self.n
        length = lead + 24 * (self.lookback + 1)  # the feedback has died out by then
        parents = np.zeros((2, length + self.n))
        normals = np.zeros((2, length))
        parents[0, lead] = normals[1, lead] = 1
        to_parent, to_normal = self.split(parents, normals, 0)
        return to_parent, to_normal
