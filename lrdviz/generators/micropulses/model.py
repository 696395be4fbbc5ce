"""Fractional Brownian motion as a sum of many small pulses."""

from typing import Any

import numpy as np
import param
import scipy

from lrdviz.arrays import Array, Indices, Seed, as_rng
from lrdviz.cancelling import checkpoint
from lrdviz.generators.base import Generator, in_blocks
from lrdviz.generators.micropulses.source import BLOCK, PulseSource, arrival_rate, mean_alive
from lrdviz.generators.stream import SeparateSources, Stream, rows_for
from lrdviz.parameters import Stepped, Typed, hurst_parameter
from lrdviz.theory import fgn, pulses, stationary

MAX_PULSES = 5e8  # in one trace
MAX_RATE = 1e5  # pulses a sample
MAX_ALIVE = 2e6  # pulses in memory


class Micropulses(Generator):
    """Pulses arrive at random with Pareto widths. The defaults give exactly fGn's covariance.

    >>> float(Micropulses(hurst=0.5, fill_cutoff=False).covariance_matrix(1)[0, 0].round(2))
    0.83
    """

    hurst = hurst_parameter()
    pulse: param.Selector = param.Selector(
        objects=list(pulses.SHAPES),
        label="Pulse shape",
        doc="With nothing left out, every shape gives the same covariance.",
    )
    epsilon = Stepped(
        default=0.1,
        bounds=(1e-6, 10),
        step=0.01,
        stops=(0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1, 2, 3),
        label="Pulse height ε",
        doc="Smaller pulses come more often, which makes the trace more Gaussian. The covariance stays.",
    )
    cutoff = Typed(
        default=None,
        bounds=(1e-6, 1),
        softbounds=(0.05, 1),
        step=0.01,
        label="Narrowest pulse b",
        doc="Narrower pulses are left out, with their variance. Unset, it is the paper's: δ·b^δ = 1.",
    )
    past = Stepped(
        default=-np.inf,
        bounds=(-np.inf, -1),
        stops=(-np.inf, -1e12, -1e10, -1e8, -1e6, -1e5, -1e4, -1e3, -100, -10, -1),
        label="Start of the past T",
        doc="Pulses born before this time are left out, which loses slow variation and adds a drift.",
    )
    fill_cutoff = param.Boolean(
        default=True,
        label="Fill the cutoff",
        doc="Add Gaussian noise in place of the pulses narrower than b.",
    )

    title = "Micropulses"
    how_it_works = (
        "Pulses of one shape arrive at random, with widths from a Pareto distribution of index δ = 3 − 2H, "
        "and the path is the sum of their heights. The rare very wide pulses carry the long memory. A "
        "computer must leave out the narrowest pulses (b) and the oldest (T), and each omission shows in the "
        "plots."
    )
    equation = "Y(t) = Σ ε·x·w·f((t − τ)/w),  pulses at density ε⁻²·w^(−δ−1)"
    latex = r"Y(t) = \sum_j \varepsilon\, x\, w_j\, f((t - \tau_j)/w_j)"
    citation = "M. Çağlar, Simulation of fractional Brownian motion with micropulses, 2000."
    opening = {"past": -1e10, "fill_cutoff": False}
    opening_size = 2**13

    def __setattr__(self, name: str, value: Any) -> None:
        # Panel's number box shows −∞ as empty, and gives None when it is emptied again.
        super().__setattr__(name, -np.inf if name == "past" and value is None else value)

    @property
    def _narrowest(self) -> float:
        """The width of the narrowest pulse: the one that is set, or else the paper's."""
        return pulses.papers_cutoff(self.hurst) if self.cutoff is None else self.cutoff

    @property
    def _pulse_rate(self) -> float:
        """The number of pulses that start in each sample."""
        return arrival_rate(self.hurst, self.epsilon, self._narrowest)

    def check(self) -> None:
        super().check()
        alive = mean_alive(self.hurst, self.epsilon, self._narrowest)
        if self._pulse_rate > MAX_RATE or alive > MAX_ALIVE:
            raise ValueError(
                f"This setting needs {self._pulse_rate:.2g} pulses a sample, with {alive:.2g} alive at once; "
                f"the limits are {MAX_RATE:.0e} and {MAX_ALIVE:.0e}. Raise ε (epsilon) or b (cutoff)."
            )

    def _cost(self, size: int) -> float:
        alive = mean_alive(self.hurst, self.epsilon, self._narrowest)
        return size * (1 + (self._pulse_rate + alive / BLOCK) / 5) + alive

    def _remarks(self, size: int) -> list[str]:
        kept = self.unit_autocovariance(1)[0]
        return [
            f"b = {self._narrowest:.3g}; {self._pulse_rate:,.3g} pulses a sample; {kept:.1%} of the variance "
            "kept."
        ]

    def stream(self, rng: Seed = None, *, sources: int | None = None) -> Stream:
        """An endless trace, which holds only the pulses that are alive; or so many independent ones."""
        self.check()
        rows, generator = rows_for(sources), as_rng(rng)
        if not rows:
            return Stream(self._pulse_source(generator), self.mean, self.variance)
        if rows[0] * (mean_alive(self.hurst, self.epsilon, self._narrowest) + BLOCK) > 10 * MAX_ALIVE:
            raise ValueError(
                f"{rows[0]:,} sources would hold too many pulses. Use fewer, or raise ε (epsilon)."
            )
        source = SeparateSources([self._pulse_source(generator) for _ in range(rows[0])])
        return Stream(source, self.mean, self.variance, rows)

    def _pulse_source(self, rng: np.random.Generator, witness: Any = None) -> PulseSource:
        """Make the source of unit noise.

        `witness` is called with the starts and the widths of the pulses that it draws.
        """
        return PulseSource(
            self.pulse, self.hurst, self.epsilon, self._narrowest, self.past, self.fill_cutoff, rng, witness
        )

    def unit_noise(self, size: int, rng: np.random.Generator) -> Array:
        if size * self._pulse_rate > MAX_PULSES:
            raise ValueError(
                f"This trace needs {size * self._pulse_rate:.2g} pulses, and the limit is {MAX_PULSES:.0e}. "
                "Raise ε (epsilon) or b (cutoff), shorten the trace, or use .stream()."
            )
        return in_blocks(self._pulse_source(rng).next_block, size, BLOCK)

    @property
    def _shape(self) -> pulses.PulseShape:
        return pulses.SHAPES[self.pulse]

    @property
    def _narrow_loss(self) -> float:
        """The variance on the path that is lost with the narrow pulses, unless noise fills in for them."""
        return 0.0 if self.fill_cutoff else self._shape.narrow_variance(self.hurst, self._narrowest)

    def _with_infinite_past(self, size: int) -> Array:
        """Give the autocovariance if no pulse were too old to count."""
        covariance = fgn.autocovariance(self.hurst, size)
        covariance[:2] -= self._narrow_loss * np.array([2, -1])[:size]
        return covariance

    def unit_covariance_matrix(self, size: int) -> Array:
        matrix = scipy.linalg.toeplitz(self._with_infinite_past(size))
        if np.isfinite(self.past):
            matrix -= self._shape.lost_past(self.hurst, -self.past).covariance_matrix(size)
        return matrix

    def unit_autocovariance(self, size: int) -> Array:
        covariance = self._with_infinite_past(size)
        if np.isfinite(self.past):
            lost = self._shape.lost_past(self.hurst, -self.past)
            checkpoint()
            covariance -= lost.lag_sums(size) / stationary.pair_counts(size)
        return covariance

    def unit_block_variances(self, size: int, scales: Indices) -> Array:
        kept = np.ones(scales.size)
        if np.isfinite(self.past):  # by self-similarity, a block is one sample of a trace with a shorter past
            for place, m in enumerate(scales):
                checkpoint()
                kept[place] -= self._shape.lost_past(self.hurst, -self.past / m).variances(size // m).mean()
        return kept * scales ** (2.0 * self.hurst - 2) - 2 * self._narrow_loss / scales**2.0

    def unit_drift(self, size: int) -> Array | None:
        if np.isinf(self.past):
            return None
        gain = np.sqrt(self._shape.variance_constant(self.hurst)) / self.epsilon
        return gain * self._shape.lost_past(self.hurst, -self.past).drifts(size)

    def acts_gaussian(self, size: int) -> bool:
        """It is nearly Gaussian while many pulses shape even the coarsest scale, and the drift is slight."""
        drift = self.unit_drift(1)
        wide = mean_alive(self.hurst, self.epsilon, size / 4)
        return wide >= 10 and (drift is None or drift[0] < 0.01)
