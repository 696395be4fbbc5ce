"""A buffer or a capacity for a model's traffic, from many traces."""

import textwrap
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np
import scipy

from lrdviz.arrays import Array, Seed, as_count, as_rng
from lrdviz.generators import Generator
from lrdviz.generators.twin import Twin
from lrdviz.messages import number, percent, quoted
from lrdviz.traffic import tally
from lrdviz.traffic.needs import Given, GivenBuffer, GivenCapacity
from lrdviz.traffic.queueing import capacity_at, checked_probability, refuse_no_traffic
from lrdviz.traffic.tally import Grid, SizingBatch, Tally
from lrdviz.traffic.units import Units, bits_a_second

# Work is counted in samples of circulant embedding.
USUAL_WORK = 2**29  # about half a minute
_MOST_WORK = 2**35  # when the traces are counted out by the caller
_LOT_WORK, _BATCH_WORK = 2**16, 2**21
_FIRST_LOTS, _FEWEST_LOTS = 64, 16
# Relative standard errors of the share of time. At the first, 0.6% and 1.5% are four errors from 1%.
_AIM, _WORST = 0.1, 0.25


@dataclass(frozen=True, eq=False)
class Tails:
    """The share of time that the queue stands above the buffer, against the figure that is sought."""

    levels: Array
    pooled: Array  # over all traces
    band: Array  # two rows, between which 90% of single traces lie
    singles: tuple[float, float]  # what 90% of single traces would answer
    top: float  # the level that is passed a hundredth as often as the goal

    @classmethod
    def of(cls, total: Tally, levels: Array, probability: float) -> "Tails":
        coarse = levels[tally.COARSE]
        band = np.quantile(total.singles, [0.05, 0.95], axis=0)
        low, high = (max(float(coarse[np.argmax(edge <= probability)]), 0.0) for edge in band)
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
            way_out = (
                f"Ask for {self.least_probability:g} or more" if self.least_probability else "Shorten them"
            )
            return f"{fact}: too few of {runs} come that far. {way_out}."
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

    def __str__(self) -> str:
        return textwrap.fill(self.summary, 100)

    def _repr_html_(self) -> str:
        return f"<p>{escape(self.summary)}</p>"


@dataclass(frozen=True)
class SizingPlan:
    """The model must not change afterwards."""

    model: Generator
    size: int
    given: Given
    probability: float
    units: Units
    seed: int

    @property
    def _traces_a_lot(self) -> int:
        return max(int(_LOT_WORK / self._trace_work), 1)

    @property
    def _trace_work(self) -> float:
        return max(self.model.cost(self.size), self.size)

    def _most_lots(self, traces: int | None, work: float) -> int:
        lot_work = self._traces_a_lot * self._trace_work
        if traces is None:
            lots, limit = max(int(work / lot_work), _FEWEST_LOTS), USUAL_WORK
        else:
            lots, limit = max(-(-traces // self._traces_a_lot), _FEWEST_LOTS), _MOST_WORK
        if lots * lot_work > limit:
            raise ValueError(
                f"Sizing from {lots * self._traces_a_lot:,} traces of this setting would take too long. "
                f"{'Shorten them' if traces is None else 'Ask for fewer, or shorten them'}."
            )
        samples = int(limit / lot_work) * self._traces_a_lot * self.size
        if self.probability * samples < 1 / _WORST**2:
            raise ValueError(
                f"A probability of {self.probability:g} is too small for the work allowed, which is "
                f"{number(samples, 2)} samples of this generator. Raise the probability."
            )
        return lots

    def _batches(self, lots: range, guess: float | None) -> Iterator[SizingBatch]:
        step = max(int(_BATCH_WORK / (self._traces_a_lot * self._trace_work)), 1)
        for start in range(0, len(lots), step):
            part = lots[start : start + step]
            yield SizingBatch(self.model, self.size, self.given, self.seed, part, self._traces_a_lot, guess)

    def stages(
        self,
        runner: Callable[[SizingBatch], Tally] = tally.run,
        traces: int | None = None,
        work: float = USUAL_WORK,
    ) -> Iterator[Sizing | None]:
        """Yields after each batch. Each round doubles the traces; all but the first end on a result."""
        most = self._most_lots(traces, work)
        levels = Grid.of(self.model, self.given).levels
        lots = range(min(_FIRST_LOTS, most // 2))
        total = guess = None
        while True:
            for batch in self._batches(lots, guess):
                total = total + runner(batch) if total else runner(batch)
                yield None
            assert total
            if guess is not None:
                sized = self._sized(total, levels, most, traces is None)
                yield sized
                if sized.final:
                    return
            guess = max(float(levels[total.place_of(self.probability)]), 0.0)
            lots = range(lots.stop, min(2 * lots.stop, most))

    def _sized(self, total: Tally, levels: Array, most: int, may_stop: bool) -> Sizing:
        place = total.place_of(self.probability)
        sought = "buffer" if isinstance(self.given, GivenCapacity) else "capacity"
        if sought == "capacity" and not place:
            raise ValueError(
                "That buffer is so large that even a server at the mean rate keeps within it, over a run of "
                "this length. Give a smaller buffer, or a longer time."
            )
        error = total.error_at(place)
        growth = most / total.lots
        hopeless = error / np.sqrt(growth) > _WORST
        capacity, buffer = self.given.server(float(levels[place]))
        # Woodruff's interval: the levels at which the tail is its own margin above and below the goal.
        margin = np.exp(scipy.special.stdtrit(total.lots - 1, 0.975) * error)
        low = levels[max(total.place_of(self.probability * margin) - 1, 0)]
        high = levels[total.place_of(self.probability / margin)]
        reliable = error <= _WORST
        # Loss keeps nearly in step with the tail, so their ratio carries over from the earlier guesses.
        passed = np.interp(max(levels[place], 0), levels, total.tail)
        loss = passed * total.lost / total.above / self.model.mean if total.above else 0.0
        return Sizing(
            buffer=buffer,
            capacity=capacity,
            sought=sought,
            interval=(max(float(low), 0.0), max(float(high), 0.0) if reliable else np.inf),
            reliable=reliable,
            loss=float(loss),
            probability=self.probability,
            utilisation=self.model.mean / capacity,
            size=self.size,
            traces=total.lots * self._traces_a_lot,
            least_probability=_least_probability(total, growth),
            final=total.lots == most or bool(may_stop and (error <= _AIM or hopeless)),
            units=self.units,
            tails=Tails.of(total, levels, self.probability),
        )


def _least_probability(total: Tally, growth: float) -> float | None:
    """The smallest power of ten that so many times these traces would surely tell."""
    allowed = min(1.5 * _AIM * np.sqrt(growth), 2 * _WORST)  # a larger error is too unsure to go by
    least = None
    for power in range(1, 16):
        if total.error_at(total.place_of(10.0**-power)) > allowed:
            break
        least = float(f"1e-{power}")
    return least


def in_units(model: Generator, bin_width: Any, rate: Any) -> tuple[Generator, Units]:
    """A copy of the model, in bytes a bin if there is a bin width, and scaled to the rate if there is one."""
    if not isinstance(model, Generator):
        raise ValueError(
            f"Sizing takes a generator, not {quoted(model)}. For data, pass lrdviz.twin(x); or use "
            "lrdviz.queue(x), which speaks of that trace only."
        )
    refuse_no_traffic(model.mean, "model")
    units = Units.of(model.bin_width if bin_width is None and isinstance(model, Twin) else bin_width)
    if rate is None:
        return model.replace(), units
    if not units.seconds:
        raise ValueError("A rate in bit/s needs a bin width, such as 10 ms. Give one, or leave the rate out.")
    mean = bits_a_second(rate) * units.seconds / 8
    return model.replace(mean=mean, variance=model.variance * (mean / model.mean) ** 2), units


def _finished(
    model: Generator, size: Any, given: Given, probability: float, units: Units, traces: Any, rng: Seed
) -> Sizing:
    if isinstance(size, str) or hasattr(size, "days"):
        size = max(round(units.timeline.samples_in(size, "The length")), 1)
    plan = SizingPlan(
        model, model.checked_size(size), given, checked_probability(probability, 0.5), units, seed_from(rng)
    )
    for result in filter(None, plan.stages(traces=None if traces is None else as_count(traces, "traces"))):
        sized = result
    if not sized.reliable:
        warnings.warn(f"{sized.summary} Or allow more, with traces.", stacklevel=3)
    return sized


def seed_from(rng: Seed) -> int:
    return int(as_rng(rng).integers(2**63))


def size_buffer(
    model: Generator,
    size: int | str,
    utilisation: float | None = None,
    probability: float = 0.01,
    *,
    capacity: float | str | None = None,
    bin_width: float | str | None = None,
    rate: float | str | None = None,
    traces: int | None = None,
    rng: Seed = None,
) -> Sizing:
    """The buffer that a model's traffic passes for this share of the time, from many traces.

    Parameters
    ----------
    model : Generator
        With a mean above 0.
    size : int or str
        How long a run lasts, from an empty queue: in samples, or such as "10 min" with a bin width.
    utilisation : float
        The model's mean over the capacity. By default it is 0.8.
    probability : float
        The share of time that an unlimited queue may stand above the buffer, up to 0.5.
    capacity : float or str, optional
        In place of the utilisation: an amount a sample, or with a bin width bit/s, such as "20M".
    bin_width : float or str, optional
        In seconds, or such as "10 ms". The model's values are then bytes a bin.
    rate : float or str, optional
        In bit/s. The model is first scaled to that mean.
    traces : int, optional
        Draw at least so many. By default, as many as it takes, within about half a minute.
    rng : int, numpy Generator or None
        The same seed gives the same answer.

    Returns
    -------
    Sizing
        The `buffer` with its 95% `interval`, a finite buffer's `loss`, and with a bin width the `delay`
        and the `bit_rate`. If the probability is too small for the work, it warns and is not `reliable`.

    Examples
    --------
    >>> import lrdviz
    >>> model = lrdviz.Circulant(hurst=0.7, mean=1, variance=0.25)
    >>> round(size_buffer(model, 4096, utilisation=0.8, probability=0.01, rng=1).buffer)
    10
    """
    model, units = in_units(model, bin_width, rate)
    given = GivenCapacity(capacity_above(model.mean, utilisation, capacity, units))
    return _finished(model, size, given, probability, units, traces, rng)


def capacity_above(mean: float, utilisation: float | None, capacity: Any, units: Units) -> float:
    served = capacity_at(mean, utilisation, capacity, units)
    if served <= mean:
        raise ValueError(
            f"A capacity of {units.rate(served)} is not above the mean traffic of {units.rate(mean)}, so the "
            "queue would grow without end. Raise the capacity."
        )
    return served


def size_capacity(
    model: Generator,
    size: int | str,
    buffer: float | str,
    probability: float = 0.01,
    *,
    bin_width: float | str | None = None,
    rate: float | str | None = None,
    traces: int | None = None,
    rng: Seed = None,
) -> Sizing:
    """The capacity at which a model's traffic passes this buffer for this share of the time.

    Parameters
    ----------
    model, size, probability, bin_width, rate, traces, rng
        As for `size_buffer`.
    buffer : float or str
        An amount. With a bin width it may be bytes, such as "64 kB", or a delay, such as "20 ms".

    Returns
    -------
    Sizing
        The `capacity` a sample with its 95% `interval`, and the rest as for `size_buffer`.

    Examples
    --------
    >>> import lrdviz
    >>> model = lrdviz.Circulant(hurst=0.7, mean=1, variance=0.25)
    >>> sized = size_capacity(model, "1 min", "50 ms", bin_width="10 ms", rate="10M", rng=1)
    >>> round(sized.bit_rate / 1e6)
    13
    """
    model, units = in_units(model, bin_width, rate)
    return _finished(model, size, GivenBuffer(*units.buffer_from(buffer)), probability, units, traces, rng)
