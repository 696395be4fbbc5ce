"""The number of busy servers in an M/G/∞ queue with Pareto service."""

import numpy as np
import param
import scipy

from lrdviz.arrays import Array, Seed, as_rng
from lrdviz.generators.base import Generator, RowsSampler, in_blocks, rescale
from lrdviz.generators.stream import Stream, block_length, rows_for
from lrdviz.parameters import Typed, hurst_parameter

MAX_ARRIVALS, MAX_BUSY = 5e8, 2e7
_ARRIVALS_AT_ONCE = 2**16
_SHORTEST = 0.01  # samples, of a service
_LONGEST_LOG = 600.0  # a longer service outlasts any trace, and would overflow


class _Servers:
    """The queue itself. Customers come and go in continuous time, and are counted at each whole time."""

    def __init__(
        self, model: "MGInfinity", rng: np.random.Generator, rows: tuple[int, ...], block: int
    ) -> None:
        self.rows = rows
        self.count = rows[0] if rows else 1
        self.block = block
        self.rate = model.rate
        self.index = model._index
        self.shortest = model._scale
        self.busy = model.mean_busy
        # Those already there have numbers of their own, so that a change of H keeps the arrivals.
        first, self.rng = (np.random.default_rng(seed) for seed in rng.integers(2**63, size=2))
        present = scipy.special.pdtrik(first.random(self.count), self.busy)
        self.owners = np.repeat(np.arange(self.count), np.ceil(np.nan_to_num(present)).astype(np.int64))
        # What is left of a service under way has the correlation as its survival function.
        shares = 1 - first.random(self.owners.size)
        far = np.exp(np.minimum(np.log(self.index * shares) / (1 - self.index), _LONGEST_LOG))
        self.ends = np.where(
            self.index * shares < 1, self.shortest * far, (1 - shares) * self.busy / self.rate
        )

    def next_block(self, size: int | None = None) -> Array:
        size = size or self.block
        owners = np.repeat(np.arange(self.count), self.rng.poisson(self.rate * size, self.count))
        starts = size * self.rng.random(owners.size)
        ends = starts + self.shortest * np.exp(self.rng.standard_exponential(owners.size) / self.index)
        # Sample i is taken at time i + 1, and counts those who came before then and leave after it.
        cells = self.count * (size + 1)
        changes = np.bincount(owners * (size + 1) + starts.astype(np.int64), minlength=cells)
        changes[:: size + 1] += np.bincount(self.owners, minlength=self.count)
        owners, ends = np.concatenate([self.owners, owners]), np.concatenate([self.ends, ends])
        changes -= np.bincount(owners * (size + 1) + np.minimum(ends, size).astype(np.int64), minlength=cells)
        staying = ends >= size
        self.owners, self.ends = owners[staying], ends[staying] - size
        busy = np.cumsum(changes.reshape(self.count, -1)[:, :size], axis=1)
        return ((busy - self.busy) / np.sqrt(self.busy)).reshape(*self.rows, size)


class MGInfinity(Generator):
    """Poisson arrivals that each stay a Pareto time. It starts in equilibrium, so it is stationary.

    With its mean and its variance both set to `mean_busy`, the trace is the count itself.

    >>> round(MGInfinity(hurst=0.8, shortest=1).mean_busy, 6)
    14.0
    """

    hurst = hurst_parameter(lowest=0.5)
    rate = param.Number(
        default=4.0,
        bounds=(0.001, 1000),
        softbounds=(0.1, 20),
        step=0.1,
        label="Arrival rate λ",
        doc="Arrivals in each sample. More make the trace more Gaussian, and the correlation stays.",
    )
    shortest = Typed(
        default=None,
        bounds=(_SHORTEST, 1e4),
        softbounds=(0.1, 20),
        step=0.1,
        label="Shortest service",
        doc="The Pareto scale of the time that each arrival stays, in samples. Unset, it is the one that "
        "gives the correlation the tail of fGn's.",
    )

    title = "M/G/∞ queue"
    how_it_works = (
        "Sessions start at random, and each lasts a Pareto time of index 3 − 2H. The trace counts those "
        "under way, so its values are Poisson. A few very long sessions make the memory: look for a level "
        "that one of them holds up. With a longer service, the variance-time slope reaches that of fGn only "
        "far beyond it."
    )
    equation = "Cov(k) = λ · E[(S − k)⁺],  P(S > s) = (shortest / s)^(3 − 2H)"
    latex = r"\mathrm{Cov}(k) = \lambda\, E[(S - k)^+]"
    citation = (
        "D. R. Cox, Long-range dependence: a review, in Statistics: an Appraisal, "
        "Iowa State University Press, 1984."
    )

    @property
    def _index(self) -> float:
        return 3 - 2 * self.hurst

    @property
    def _scale(self) -> float:
        """The shortest service s, as it is set or else from H.

        The correlation at lag k is (k / s)^(2H − 2) / (3 − 2H), and fGn's tends to H·(2H − 1)·k^(2H − 2).
        """
        if self.shortest is not None:
            return self.shortest
        level = self._index * self.hurst * (2 * self.hurst - 1)
        return max(level ** (1 / (2 - 2 * self.hurst)), _SHORTEST)

    @property
    def mean_busy(self) -> float:
        """The mean number of busy servers, which is also its variance."""
        return self.rate * self._scale * self._index / (self._index - 1)

    def check(self) -> None:
        super().check()
        self._refuse_crowd(1)

    def _refuse_crowd(self, sources: int) -> None:
        """Refuse a setting that would hold too many sessions in memory."""
        if sources * (self.mean_busy + 256 * self.rate) > MAX_BUSY:
            raise ValueError(
                f"That keeps over {MAX_BUSY:.0e} sessions at once. Lower the rate, the shortest service or H."
            )

    def _cost(self, size: int) -> float:
        return size * (1 + self.rate / 2) + self.mean_busy * (1 + size / self._block)

    @property
    def _block(self) -> int:
        return int(np.clip(max(_ARRIVALS_AT_ONCE, self.mean_busy) / self.rate, 256, 2**16))

    def stream(self, rng: Seed = None, *, sources: int | None = None) -> Stream:
        """An endless trace, which holds only the sessions under way; or so many independent ones."""
        self.check()
        rows = rows_for(sources)
        self._refuse_crowd(rows[0] if rows else 1)
        servers = _Servers(self, as_rng(rng), rows, block_length(rows, self._block))
        return Stream(servers, self.mean, self.variance, rows)

    def unit_noise(self, size: int, rng: np.random.Generator) -> Array:
        if size * self.rate > MAX_ARRIVALS:
            raise ValueError(
                f"This trace needs {size * self.rate:.2g} arrivals, and the limit is {MAX_ARRIVALS:.0e}. "
                "Lower the rate, shorten the trace, or use .stream()."
            )
        return in_blocks(_Servers(self, rng, (), self._block).next_block, size, self._block)

    def _make_rows_sampler(self, size: int) -> RowsSampler | None:
        if self.rate + self.mean_busy / size >= 100:  # so many sessions would not fit in memory together
            return None
        return super()._make_rows_sampler(size)

    def unit_noise_rows(self, size: int, rng: np.random.Generator, count: int) -> Array:
        return _Servers(self, rng, (count,), size).next_block()

    def unit_autocovariance(self, size: int) -> Array:
        lags = np.arange(size) / self._scale
        far = np.maximum(lags, 1) ** (1 - self._index) / self._index
        return np.where(lags < 1, 1 - lags * (self._index - 1) / self._index, far)

    def upper_quantiles(self, shares: Array) -> Array:
        counts = scipy.stats.poisson(self.mean_busy).isf(shares)
        return rescale((counts - self.mean_busy) / np.sqrt(self.mean_busy), self.mean, self.variance)
