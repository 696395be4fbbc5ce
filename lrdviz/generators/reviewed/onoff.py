"""The sum of many ON/OFF sources with Pareto periods."""

import numpy as np
import param
import scipy

from lrdviz.arrays import Array
from lrdviz.cache import cached
from lrdviz.cancelling import checkpoint
from lrdviz.generators.base import Generator, Sampler, rescale
from lrdviz.parameters import Typed, hurst_parameter
from lrdviz.theory import renewal

MAX_SWITCHES = 2e8
_BATCH = 2**18
_autocorrelation = cached(renewal.autocorrelation)


class OnOff(Generator):
    """Sources start in equilibrium, so the trace is stationary. It nears fGn only at coarse scales."""

    hurst = hurst_parameter(lowest=0.5)
    sources = param.Integer(
        default=30,
        bounds=(1, 10_000),
        softbounds=(1, 200),
        label="Sources",
        doc="More sources make the trace more Gaussian. The covariance stays.",
    )
    shortest = Typed(
        default=None,
        bounds=(0.1, 1e6),
        softbounds=(0.1, 50),
        step=0.1,
        label="Shortest period",
        doc="The Pareto scale of ON and OFF periods, which are rounded up to whole samples. Unset, it is "
        "about 2H − 0.6, which follows fGn best.",
    )

    title = "Pareto ON/OFF sources"
    how_it_works = (
        "Each source is ON, then OFF, for periods from a Pareto distribution of index 3 − 2H, and the trace "
        "counts the sources that are ON. This is the usual explanation of long memory in networks. The "
        "variance-time slope reaches that of fGn only far beyond the typical period."
    )
    equation = "P(period > k) = (shortest / k)^(3 − 2H)"
    latex = r"P(\text{period} > k) = (k_0 / k)^{3-2H}"
    citation = (
        "W. Willinger, M. S. Taqqu, R. Sherman and D. V. Wilson, Self-similarity through high-variability, "
        "ACM SIGCOMM, 1995."
    )
    opening = {"hurst": 0.7}

    @property
    def _index(self) -> float:
        return 3 - 2 * self.hurst

    @property
    def _scale(self) -> float:
        """The shortest period, as it is set or else from H.

        From H = 0.5 to 0.95, that lies within 0.15 of the one with the least variance-time error.
        """
        return round(2 * self.hurst - 0.6, 1) if self.shortest is None else self.shortest

    def _switches(self, size: int) -> float:
        """Give the expected number of switches in a trace, for all the sources together."""
        return self.sources * size / renewal.mean_period(self._index, self._scale)

    def _cost(self, size: int) -> float:
        return 4 * size + self._switches(size) / 3 + 300 * self.sources

    def make_sampler(self, size: int) -> Sampler:
        if self._switches(size) > MAX_SWITCHES:
            raise ValueError(
                f"This trace needs {self._switches(size):.2g} switches, and the limit is {MAX_SWITCHES:.0e}. "
                "Use fewer sources, longer periods or a shorter trace."
            )
        mean_period = renewal.mean_period(self._index, self._scale)
        first_switch = np.cumsum(renewal.survival(self._index, self._scale, size)) / mean_period
        batch = 2 * min(int(size / mean_period) + 8, _BATCH)  # even, so each batch starts in the same state

        def draw(rng: np.random.Generator) -> Array:
            changes = np.zeros(size)
            for seed in rng.integers(2**63, size=self.sources):
                checkpoint()
                source = np.random.default_rng(seed)
                state = 1.0 if source.random() < 0.5 else -1.0
                changes[0] += state
                time = 1 + int(np.searchsorted(first_switch, source.random()))
                while time < size:
                    lengths = self._scale * np.exp(source.standard_exponential(batch) / self._index)
                    periods = np.minimum(np.ceil(lengths), size).astype(np.int64)
                    times = time + np.append(0, np.cumsum(periods))
                    time = times[-1]
                    times = times[: min(batch, np.searchsorted(times, size))]
                    changes[times[::2]] -= 2 * state
                    changes[times[1::2]] += 2 * state
            return rescale(np.cumsum(changes) / np.sqrt(self.sources), self.mean, self.variance)

        return draw

    def unit_autocovariance(self, size: int) -> Array:
        return _autocorrelation(self._index, self._scale, size)

    def upper_quantiles(self, shares: Array) -> Array:
        on = scipy.stats.binom(self.sources, 0.5).isf(shares)
        return rescale((2 * on - self.sources) / np.sqrt(self.sources), self.mean, self.variance)
