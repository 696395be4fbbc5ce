"""Conditionalised random midpoint displacement, RMD(m, n)."""

from collections import deque
from collections.abc import Callable, Iterator

import numpy as np
import param

from lrdviz.arrays import Array, Indices, Seed, as_rng
from lrdviz.cache import cached
from lrdviz.generators.base import Generator
from lrdviz.generators.rmd.bisection import Bisection
from lrdviz.generators.rmd.source import LeftmostSource
from lrdviz.generators.stream import Stream, rows_for
from lrdviz.parameters import hurst_parameter
from lrdviz.theory import fgn, stationary

_MATRIX_LEVELS = 8


class RMD(Generator):
    """Halves the trace again and again, conditioning each half on its neighbours.

    >>> float(RMD(hurst=0.9, m=0, n=1).covariance_matrix(32)[15, 16].round(6))
    0.425651
    """

    hurst = hurst_parameter()
    m = param.Integer(
        default=4,
        bounds=(0, 50),
        label="Left neighbours m",
        doc="How many finished increments to the left each new one is conditioned on.",
    )
    n = param.Integer(
        default=3,
        bounds=(1, 25),
        label="Right neighbours n",
        doc="How many coarser increments, from the one being halved onwards, it is conditioned on.",
    )

    title = "Midpoint displacement (RMD)"
    how_it_works = (
        "The total of the trace is drawn first, then split in two, and so on down to single samples. Each "
        "split is drawn from fGn's conditional distribution given a few neighbours. Classic RMD(0, 1) looks "
        "at none, so its covariance falls in terraces; a few neighbours all but remove them."
    )
    equation = "X(i, 2k+1) = e · [m halves to the left, n parents] + √v · U"
    latex = r"X = \mathbf{e} \cdot (\text{halves}, \text{parents}) + v^{1/2}\,U"
    citation = (
        "I. Norros, P. Mannersalo and J. L. Wang, Simulation of fractional Brownian motion with "
        "conditionalized random midpoint displacement, Advances in Performance Analysis 2(1), 1999."
    )
    is_gaussian = True
    seam_allowance = 1.2
    opening = {"hurst": 0.9, "m": 0, "n": 1}

    def stream(self, rng: Seed = None, *, sources: int | None = None) -> Stream:
        """An endless trace in constant memory (section 2.3), or so many independent ones."""
        self.check()
        rows = rows_for(sources)
        bisection = Bisection(self.hurst, self.m, self.n)
        return Stream(LeftmostSource(bisection, as_rng(rng), rows), self.mean, self.variance, rows)

    def _from_normals(self, size: int, normals: Callable[[int], Array]) -> Array:
        """Build a trace, or rows of them, from a function that draws so many normals."""
        splits = _splits(size, self.n)
        bisection = _bisection(self.hurst, self.m, self.n)
        top, below = splits[:_MATRIX_LEVELS], splits[_MATRIX_LEVELS:]
        # The top levels are too short to be worth a pass each, so one matrix stands for them.
        increments = normals(1 + sum(top)) @ _top_factor(self.hurst, self.m, self.n, top)
        increments *= 2 ** (len(below) * self.hurst)
        for depth, count in enumerate(below, 1):
            increments = bisection.split(increments, normals(count), len(below) - depth)
        return increments[..., :size]

    def unit_noise(self, size: int, rng: np.random.Generator) -> Array:
        return self._from_normals(size, rng.standard_normal)

    def unit_noise_rows(self, size: int, rng: np.random.Generator, count: int) -> Array:
        return self._from_normals(size, lambda needed: rng.standard_normal((count, needed)))

    def unit_covariance_matrix(self, size: int) -> Array:
        factor = _factor(self.hurst, self.m, self.n, size)
        return factor.T @ factor

    def block_covariance(self, size: int, count: int) -> Array | None:
        if size.bit_count() > 1:
            return None
        return self.unit_covariance_matrix(count) * (size / count) ** (2 * self.hurst - 2)

    def unit_autocovariance(self, size: int) -> Array:
        return _averaged_theory(self.hurst, self.m, self.n, size)[0]

    def unit_block_variances(self, size: int, scales: Indices) -> Array:
        return _averaged_theory(self.hurst, self.m, self.n, size)[1]


@cached
def _bisection(hurst: float, m: int, n: int) -> Bisection:
    return Bisection(hurst, m, n)


def _splits(size: int, n: int) -> tuple[int, ...]:
    """Count the increments that each level must split, from the top, to fix the first `size` samples."""
    splits: list[int] = []
    needed = size
    for parents in reversed([2**level for level in range((size - 1).bit_length())]):
        splits.insert(0, (needed + 1) // 2)
        needed = min(parents, splits[0] + n - 1)
    return tuple(splits)


def descent(hurst: float, m: int, n: int, splits: tuple[int, ...]) -> Iterator[Array]:
    """Yield each level in turn, as a matrix with one row for each normal's effect.

    The algorithm is linear in them.
    """
    normals = np.eye(1 + sum(splits))
    bisection = _bisection(hurst, m, n)
    increments: Array = normals[:, :1] * 2 ** (len(splits) * hurst)
    used = 1
    yield increments
    for depth, count in enumerate(splits, 1):
        increments = bisection.split(increments, normals[:, used : used + count], len(splits) - depth)
        used += count
        yield increments


def _descend(hurst: float, m: int, n: int, splits: tuple[int, ...]) -> Array:
    return deque(descent(hurst, m, n, splits), maxlen=1)[0]


_top_factor = cached(_descend)


def _factor(hurst: float, m: int, n: int, size: int) -> Array:
    """Give the matrix that turns the normals into a trace of this size."""
    descend = _top_factor if size <= 2**_MATRIX_LEVELS else _descend
    return descend(hurst, m, n, _splits(size, n))[:, :size]


@cached
def _averaged_theory(hurst: float, m: int, n: int, size: int) -> tuple[Array, Array]:
    """The position-averaged autocovariance, and the variance of block means at 1, 2, 4 … samples.

    The top levels come from the exact matrix. Below them each level is the interior's filter applied
    to the level above, which leaves out only the few cells at the two ends.
    """
    fine_levels = max((size - 1).bit_length() - _MATRIX_LEVELS, 0)
    factor = _factor(hurst, m, n, -(-size // 2**fine_levels))
    covariance = stationary.lag_sums(factor) / stationary.pair_counts(factor.shape[1])
    coarse = []
    for level in range(fine_levels, size.bit_length()):
        coarse.append(np.mean(np.sum(factor[:, : size >> level] ** 2, axis=0)) * 4 ** (fine_levels * hurst))
        factor = factor[:, :-1:2] + factor[:, 1::2]

    from_parent, from_normal = (np.correlate(r, r, "full") / 2 for r in _bisection(hurst, m, n).responses())
    centre = from_parent.size // 2
    reach = max(np.abs(np.flatnonzero(np.abs(from_parent) + np.abs(from_normal) > 1e-15) - centre))
    reach += reach % 2
    from_parent, from_normal = (r[centre - reach : centre + reach + 1] for r in (from_parent, from_normal))
    from_parent = from_parent * 4**hurst  # keeps each level at unit variance
    fine: list[float] = []
    for level in reversed(range(fine_levels)):
        # Past the last lag, carry on as fGn does.
        tail = fgn.covariance_at(hurst, np.arange(covariance.size - 1, covariance.size + reach // 2))
        extended = np.concatenate([covariance, tail[1:] - tail[0] + covariance[-1]])
        padded = np.concatenate([extended[reach // 2 : 0 : -1], extended])
        covariance = np.empty(2 * covariance.size)
        covariance[::2] = np.convolve(padded, from_parent[::2], "valid")
        covariance[1::2] = np.convolve(padded, from_parent[1::2], "valid")[1:]
        near = min(reach + 1, covariance.size)
        covariance[:near] += from_normal[reach : reach + near]
        covariance = covariance[: -(-size // 2**level)]
        fine.insert(0, covariance[0] * 4 ** (level * hurst))
    return covariance, np.array(fine + coarse) / 4.0 ** np.arange(size.bit_length())
