"""Which cycles a series has, whether they add or multiply, and what is left without them.

From the top: the periods that the calendar suggests, `CycleSearch`, and `Cycles`, which the diagnosis uses.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from lrdviz.arrays import Array, Indices, phases_of, powers_of_two
from lrdviz.assessment.cycles.background import BackgroundSpectrum
from lrdviz.assessment.cycles.harmonics import Harmonics, Weekdays, phase_count
from lrdviz.traces.timeline import DATE, DAY, WEEK, Timeline

_NAMES = ("day", "week", "year")
_FIRST_MONDAY = 4 * DAY  # of 1970
_USUAL_DAYS = (1440, 288, 144, 96, 48, 24)  # in samples of 1, 5, 10, 15, 30 and 60 minutes
FEWEST_REPEATS = 1.95  # A known period needs two repeats, though the last few samples may be missing.


def calendar_periods(line: Timeline, size: int) -> dict[float, str]:
    """List the day, the week and the year in samples, as far as a record of this size can show them."""
    if not line.seconds:
        return {}
    lengths = {line.samples_in(f"1 {name}", name): name for name in _NAMES}
    return {period: name for period, name in lengths.items() if 2 <= period <= size / FEWEST_REPEATS}


def weekdays_in(line: Timeline, period: float) -> Weekdays | None:
    """Describe the days of this period. It is None unless it is a week whose days hold several samples."""
    if not line.seconds or abs(period / line.samples_of(WEEK) - 1) > 1e-6:
        return None
    count = round(period / line.samples_of(DAY))
    if count < 2 or period < 2 * count:
        return None
    monday = 0.0
    if line.unit == DATE and line.times is not None and not line.opening:
        monday = (_FIRST_MONDAY - line.times[0]) % WEEK / WEEK
    return Weekdays(count, monday, 2 if count == 7 else 0)


def guessed_calendar(background: BackgroundSpectrum) -> Timeline:
    """Guess a time step for a series without times.

    One that repeats every 24 or 288 samples may have a week too.
    """
    size, peaks = background.size, background.peaks()
    for count in _USUAL_DAYS:
        has_day = 7 * count <= size / FEWEST_REPEATS and np.any(np.abs(peaks - 2 * size / count) <= 1)
        if has_day and round(background.period_of(peaks) / count) in (1, 7):
            return Timeline(step=DAY / count, unit="s")
    return Timeline()


# A calendar's cycle is fitted at this chance. That is lenient, since it still raises its own background.
_WORTH_A_TRY = 0.05
_SURE = 0.001  # Once it has been taken out, it is kept only at this chance.
_LEAST_IN_A_HALF = 0.5  # Each half of the record must show this share of a cycle's mean strength.
_MOST_ROUNDS = 8
# A cycle is named if it has the first share of the variance, or the second at some scale. A smaller one is
# still taken out.
_MATTERS, _RULES = 0.02, 0.25
# A shorter period must hold this share of the variance. Two rush hours a day are still a daily cycle.
_NEARLY_ALL = 0.97
_DRIFT = 1.5  # A peak may miss the harmonic that it belongs to by so many cycles over the record.


@dataclass(frozen=True, eq=False)
class Cycle:
    """One cycle, with its shape."""

    period: float  # in samples
    name: str  # "day", "week" or "year", or nothing
    shape: Array  # at equal steps of its phase; in logs, if it multiplies

    def at(self, places: Array | Indices) -> Array:
        return self.shape[phases_of(places, self.period, self.shape.size)]


def _variance_up_to(values: Array, period: float) -> float:
    """Give the variance at scales up to this period. What is much slower is nearly everything in a path."""
    lag = max(int(period / 2), 1)
    steps = values[lag:] - values[:-lag]
    known = steps[~np.isnan(steps)]
    return float(known.var()) / 2 if known.size else 0.0


def _repeating_part(period: float, shape: Array) -> tuple[float, Array]:
    """Reduce a cycle to its shortest period.

    An hourly job also repeats every day, but its period is the hour.
    """
    powers = np.abs(scipy.fft.rfft(shape)[1:]) ** 2
    strongest = int(np.argmax(powers)) + 1
    times = max(
        each
        for each in range(1, strongest + 1)
        if strongest % each == 0 and powers[each - 1 :: each].sum() >= _NEARLY_ALL * powers.sum()
    )
    return period / times, np.interp(np.arange(shape.size) / times, np.arange(shape.size), shape)


class CycleSearch:
    """Finds cycles that add. Each is fitted to what the others leave, which is kept in `rest`."""

    def __init__(self, values: Array, line: Timeline) -> None:
        self._values = self.rest = values
        self.shapes: dict[float, Array] = {}
        self.background = BackgroundSpectrum(values)
        self._names = calendar_periods(line, values.size)
        self._line = line if line.seconds else guessed_calendar(self.background)
        self._calendar = list(calendar_periods(self._line, values.size))
        self._variance = float(np.nanvar(values))

    def _phases(self, period: float) -> Indices:
        return phases_of(np.arange(self.rest.size), period, phase_count(period))

    def _harmonics(self, period: float, phases: Indices, wary: bool = False) -> Harmonics:
        return Harmonics(self.background, period, phases, weekdays_in(self._line, period), wary)

    def _refit(self, periods: Sequence[float]) -> None:
        for period in periods:
            phases = self._phases(period)
            shape = self.shapes.get(period, np.zeros(phase_count(period)))
            values = self.rest + shape[phases]
            self.shapes[period] = self._harmonics(period, phases).shape(values, shape)
            self.rest = values - self.shapes[period][phases]
        self.background = BackgroundSpectrum(self.rest)

    def _add(self, period: float) -> None:
        """A strong cycle raises the background that it is first judged against, and so do the others."""
        self._refit([period])
        self._refit(list(self.shapes))

    def _worth_a_try(self, period: float) -> bool:
        return self._harmonics(period, self._phases(period)).chance(self.rest) < _WORTH_A_TRY

    def _drop_unless_sure(self, period: float) -> None:
        """Put a cycle back unless both halves of the record show it.

        With few repeats, one event could pass for one.
        """
        if period not in self.shapes:
            return
        phases = self._phases(period)
        cycle = self.shapes[period][phases]
        flat = self.background.whitened(cycle)
        strengths = (
            (flat[half] @ (flat + self.background.flat)[half], flat[half] @ flat[half])
            for half in np.array_split(np.flatnonzero(flat), 2)
        )
        recurs = all(found > _LEAST_IN_A_HALF * usual for found, usual in strengths)
        if not recurs or self._harmonics(period, phases, wary=True).chance(self.rest + cycle) > _SURE:
            self.rest = self.rest + cycle
            del self.shapes[period]
            self.background = BackgroundSpectrum(self.rest)

    def take(self, given: Sequence[float], search: bool) -> None:
        """Take out the calendar's periods and the given ones, the shortest first.

        With `search`, then take out any others.
        """
        tried = [
            period
            for period in self._calendar
            if period not in given and (search or any(each % period == 0 for each in given))
        ]
        for period in sorted({*tried, *given}):
            if period in given or self._worth_a_try(period):
                self._add(period)
            if period in tried:
                self._drop_unless_sure(period)
        known = len(self.shapes)
        for _ in range(_MOST_ROUNDS * search):
            if np.nanvar(self.rest) < 1e-16 * self._variance or not (peaks := self.background.peaks()).size:
                break
            self._add(self.background.period_of(peaks))
        if len(self.shapes) > known:  # a cycle of another period may have passed for one of the calendar's
            for period in tried:
                self._drop_unless_sure(period)

    def _belongs(self, period: float, to: float) -> bool:
        """Tell whether a period is a harmonic of another, or a side peak from that one's drifting."""
        size = self.rest.size
        miss = abs(max(round(to / period), 1) / to - 1 / period) * size
        return miss < min(_DRIFT, size / to / 4)

    def _matters(self, period: float, expected: bool) -> bool:
        """Tell whether a cycle is large enough to name.

        An `expected` one need only stand out from the noise at its own scale. Any other must hold some of the
        whole variance, or else dominate some scale, as it may in a path.
        """
        own = float(self.shapes[period].var())
        if expected:
            return own > _MATTERS * _variance_up_to(self.rest, period)
        if own > _MATTERS * self._variance:
            return True
        cycle = self.shapes[period][self._phases(period)]
        scales = powers_of_two(int(period))[1:]
        return any(
            _variance_up_to(cycle, each) > _RULES * _variance_up_to(self._values, each) for each in scales
        )

    def significant_cycles(self, given: Sequence[float]) -> list[Cycle]:
        """List the cycles that are large enough to name, the strongest first."""
        named: list[Cycle] = []
        for period, shape in self.shapes.items():
            expected = period in given or period in self._calendar
            if not expected and any(self._belongs(period, cycle.period) for cycle in named):
                continue
            if self._matters(period, expected):
                if expected and period not in given:
                    period, shape = _repeating_part(period, shape)
                named.append(Cycle(period, self._names.get(period, ""), shape))
        return sorted(named, key=lambda cycle: -cycle.shape.var())


def _lift(values: Array) -> float | None:
    """Choose what to add before taking logs, so that zeros do not lie far below the rest.

    It is None for signed values.
    """
    known = values[~np.isnan(values)]
    lowest = float(known.min())
    if lowest < 0 or not known.any():
        return None
    return max(float(np.quantile(known[known > 0], 0.02)) / 2 - lowest, 0.0)


def _multiplies(logs: Array, fit: CycleSearch) -> bool:
    """Tell whether the shocks grow with the level, at least as fast as its root, as they do in counts."""
    shocks = fit.background.flat
    known = shocks != 0
    levels = (logs[1:] - shocks)[known]
    growth = np.exp(np.clip(levels - levels.mean(), -50, 50))
    squares = shocks[known] ** 2
    return bool(squares @ growth <= squares @ growth**2)


@dataclass(frozen=True, eq=False)
class Cycles:
    """What repeats in a series on an even grid. NaN is a gap, and stays one."""

    named: list[Cycle]  # those large enough to matter, the strongest first
    removed: Array | None = None  # at each place, with the small ones; in logs, if they multiply
    lift: float | None = None  # None if they add. Otherwise they multiply the values plus this.

    @classmethod
    def of(cls, values: Array, line: Timeline, given: Sequence[float] = (), search: bool = True) -> "Cycles":
        """Find the cycles. They are fitted in logs first, and again in the values if they turn out to add."""
        for period in given:
            if not 2 <= period <= values.size / FEWEST_REPEATS:
                raise ValueError(
                    f"A period must lie between 2 samples and half of the series, {values.size // 2:,}, "
                    f"not {period:g}."
                )
        lift = _lift(values)
        read = values if lift is None else np.log(values + lift)
        fit = CycleSearch(read, line)
        fit.take(given, search)
        if fit.shapes and lift is not None and not _multiplies(read, fit):
            lift, read, fit = None, values, CycleSearch(values, line)
            fit.take(given, search)
        if not fit.shapes:
            return cls([])
        return cls(fit.significant_cycles(given), np.nan_to_num(read - fit.rest), lift)

    def without(self, values: Array) -> Array:
        """Take the cycles out of the values, and keep the mean."""
        if self.removed is None:
            return values
        if self.lift is None:
            return values - self.removed
        factors = np.exp(self.removed)
        return (values + self.lift) / factors * factors.mean() - self.lift

    def restored(self, rest: Array) -> Array:
        """Put the cycles back. This is the reverse of `without`."""
        if self.removed is None:
            return rest
        if self.lift is None:
            return rest + self.removed
        factors = np.exp(self.removed)
        return np.maximum((rest + self.lift) * factors / factors.mean() - self.lift, 0)

    def mean_over(self, rest: Array, places: Indices) -> Array:
        """Put the named cycles back into values that each stand for the mean over these places."""
        assert self.removed is not None
        heights = np.array([cycle.at(places) for cycle in self.named]).sum(axis=0)
        if self.lift is None:
            return rest + heights.mean()
        return (rest + self.lift) * np.exp(heights).mean() / np.exp(self.removed).mean() - self.lift

    def imbalance(self, level: float, places: Indices) -> float:
        """Give how far the mean over whole cycles lies above the mean over these places."""
        longest = max(cycle.period for cycle in self.named)
        whole = np.arange(round(np.ceil(places[-1] / longest) * longest))
        return float(self.mean_over(np.array(level), whole) - self.mean_over(np.array(level), places))

    def share(self, values: Array) -> float:
        """Give the share of the values' variance that the cycles hold."""
        repeating = self.restored(np.full(values.size, np.nanmean(self.without(values))))
        return min(float(np.var(repeating[~np.isnan(values)]) / np.nanvar(values)), 1.0)
