"""What a sizing gives, in figures and in words."""

import textwrap
from dataclasses import dataclass, field
from html import escape

import numpy as np

from lrdviz.arrays import Array
from lrdviz.messages import percent
from lrdviz.traffic.sizing import tally
from lrdviz.traffic.sizing.tally import Tally
from lrdviz.traffic.units import Units


@dataclass(frozen=True, eq=False)
class Tails:
    """The share of time that the queue stands above the buffer, for each value of the buffer or capacity that
    is sought.
    """

    levels: Array
    pooled: Array  # over all traces
    band: Array  # two rows, between which 90% of single traces lie
    singles: tuple[float, float]  # what 90% of single traces would answer
    top: float  # the level that is passed a hundredth as often as the goal

    @classmethod
    def of(cls, total: Tally, levels: Array, probability: float) -> "Tails":
        coarse = levels[tally.COARSE]
        band = np.quantile(total.singles, [0.05, 0.95], axis=0)
        low, high = np.quantile(total.answers, [0.05, 0.95]).tolist()
        top = float(levels[total.place_of(probability / 100)])
        return cls(coarse, total.tail[tally.COARSE], band, (low, high), top)


@dataclass(frozen=True, eq=False)
class Sizing:
    """A buffer, and a capacity at which an unlimited queue stands above it for a given share of the time."""

    buffer: float
    capacity: float  # served in each sample
    sought: str  # "buffer" or "capacity"
    interval: tuple[float, float]  # 95%, of what was sought; open above if it is not reliable
    reliable: bool  # whether enough traces passed the buffer
    loss: float  # the share of the traffic that a finite buffer of this size drops
    probability: float
    utilisation: float
    size: int
    traces: int
    least_probability: float | None = field(repr=False)  # that the work allowed can tell
    final: bool = field(repr=False)  # False while more traces are to come
    units: Units = field(repr=False)
    tails: Tails = field(repr=False)

    @property
    def bit_rate(self) -> float | None:
        """The capacity in bit/s, if there is a bin width."""
        return 8 * self.capacity / self.units.seconds if self.units.seconds else None

    @property
    def delay(self) -> float | None:
        """The seconds that a full buffer takes to drain, if there is a bin width."""
        return self.buffer / self.capacity * self.units.seconds if self.units.seconds else None

    @property
    def summary(self) -> str:
        """The answer in words."""
        units, share = self.units, percent(self.probability)
        runs = f"{self.traces:,} traces of {units.timeline.length(self.size)}"
        if not self.reliable:
            fact = f"A probability of {self.probability:g} is too small for the work allowed"
            suggestion = (
                f"Ask for {self.least_probability:g} or more" if self.least_probability else "Shorten them"
            )
            return f"{fact}: too few of {runs} reach so rare a level. {suggestion}."
        shown = units.amount if self.sought == "buffer" else units.rate
        low, high = map(shown, self.interval)
        basis = f"The {self.sought}'s 95% interval is {low} to {high}, from {runs}."
        served = f"Served at {units.served(self.capacity)}"
        if not self.buffer:
            return f"{served}, the queue is empty all but {share} of the time, or less. {basis}"
        level = units.level(self.buffer, self.capacity)
        return (
            f"{served}, an unlimited queue stands above {level} for {share} of the time. A finite buffer of "
            f"that size loses about {percent(self.loss)} of the traffic. {basis}"
        )

    def __repr__(self) -> str:
        return textwrap.fill(self.summary, 100)

    def _repr_html_(self) -> str:
        return f"<p>{escape(self.summary)}</p>"
