"""How many traces a sizing draws, and what it concludes from them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.generators import Generator
from lrdviz.messages import number
from lrdviz.traffic.needs import Given, GivenCapacity
from lrdviz.traffic.sizing import tally
from lrdviz.traffic.sizing.result import Sizing, Tails
from lrdviz.traffic.sizing.tally import Grid, SizingBatch, Tally
from lrdviz.traffic.units import Units

# Work is counted in samples of circulant embedding.
USUAL_WORK = 2**29  # about half a minute
_MOST_WORK = 2**35  # when the traces are counted out by the caller
_LOT_WORK, _BATCH_WORK = 2**16, 2**21
_FIRST_LOTS, _FEWEST_LOTS = 64, 16
_GLANCE_LOTS, _GLANCE_WORK = 4, 2**19
# Relative standard errors of the share of time. At the first, 0.6% and 1.5% are four errors from 1%.
_AIM, _WORST = 0.1, 0.25


@dataclass(frozen=True)
class SizingPlan:
    """One sizing's question, and the rounds of traces that answer it. The model must not change afterwards.

    Traces are counted in lots. A lot is one trace, or several short ones.
    """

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
        return max(self.model._cost(self.size), self.size)

    def _most_lots(self, traces: int | None, work: float) -> int:
        """Give the most lots that may be drawn, or refuse a sizing that the work allowed cannot answer."""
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
            yield SizingBatch(
                self.model,
                self.size,
                self.given,
                self.probability,
                self.seed,
                part,
                self._traces_a_lot,
                guess,
            )

    def first_glance(self) -> Tails | None:
        """Give the tail of a few traces, to show at once. It is None if even those would be slow."""
        if self._trace_work > _GLANCE_WORK / _GLANCE_LOTS or self.model._has_users_code:
            return None
        batch = next(self._batches(range(_GLANCE_LOTS), None))
        return Tails.of(tally.run(batch), Grid.of(self.model, self.given).levels, self.probability)

    def stages(
        self,
        runner: Callable[[SizingBatch], Tally] = tally.run,
        traces: int | None = None,
        work: float = USUAL_WORK,
    ) -> Iterator[Sizing | None]:
        """Run the batches, and yield after each: a result at the end of each round but the first, and
        otherwise None.

        Each round doubles the traces.
        """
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
        """Read the answer and its interval from the tally so far."""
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
    """Give the smallest power of ten that `growth` times as many traces could surely size for."""
    allowed = min(1.5 * _AIM * np.sqrt(growth), 2 * _WORST)  # a larger error is too unsure to go by
    least = None
    for power in range(1, 16):
        if total.error_at(total.place_of(10.0**-power)) > allowed:
            break
        least = float(f"1e-{power}")
    return least
