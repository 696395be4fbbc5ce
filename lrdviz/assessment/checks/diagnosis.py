"""What is odd about a series. The answer and the estimators' warnings are both based on this.

One fault sets off several tests. So cycles, outliers and skew are found first and taken out, and what is
still odd is put to the competing models, which tell a shift from short memory and from a path.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lrdviz.arrays import Array
from lrdviz.assessment.averaging.posterior import Posterior, SeriesVersion, neighbour_correlation, volatility
from lrdviz.assessment.checks import findings, tails
from lrdviz.assessment.checks.findings import Finding
from lrdviz.assessment.checks.level import FgnFit, Level, Shift, level_of
from lrdviz.assessment.checks.tails import SMOOTH
from lrdviz.assessment.cycles.background import FEWEST_TO_FIND
from lrdviz.assessment.cycles.search import Cycles, calendar_periods
from lrdviz.assessment.outlook.kriging import BlockMeans
from lrdviz.cache import lazy
from lrdviz.estimators.series import SHORTEST, Series, blocks
from lrdviz.traces.trace import Trace, by_weekday

_ALL_CYCLE = 1e-7  # If less than this share of the variance is left without the cycles, it is only rounding.


class CappedSeries:
    """A series with its outliers capped, and what else is odd about its values."""

    def __init__(self, series: Series) -> None:
        self.whole = series
        self.outliers = tails.harmful_outliers(series.values)
        self.series = Series(tails.capped(series.raw, self.outliers)) if self.outliers.size else series

    @lazy
    def skew(self) -> float | None:
        """The skewness, if it is harmful.

        That of a smooth series is ignored, since it says nothing of the shocks.
        """
        skew = tails.harmful_skew(self.series.values)
        return skew if skew and neighbour_correlation(self.series.values) < tails.SMOOTH else None

    @lazy
    def scores(self) -> Array:
        return tails.normal_scores(self.whole.raw)

    @lazy
    def fit(self) -> FgnFit:
        """The fit of fGn, to the normal scores if the values are skewed."""
        return FgnFit(Series(self.scores) if self.skew else self.series)


def without_cycles(trace: Trace, cycles: Cycles) -> Array | None:
    """Give the trace's values with the cycles taken out. It is None if nothing is left."""
    trace = by_weekday(trace)
    rest = cycles.without(trace.with_gaps())[trace._grid_places]
    return rest if rest.var() > _ALL_CYCLE * trace.values.var() else None


def cycles_in(trace: Trace, given: Sequence[float] = (), search: bool = True) -> Cycles:
    """Find a trace's cycles: those with the `given` periods, and any others if `search` is set.

    A spike that recurs belongs to a cycle, and one that does not can hide a cycle. So outliers are judged
    against a first fit of the cycles, which are then fitted again without them.
    """
    trace = by_weekday(trace)
    cycles = Cycles.of(trace.with_gaps(), trace.timeline, given, search)
    rest = without_cycles(trace, cycles)
    if rest is None or not (capped_series := CappedSeries(Series(rest))).outliers.size:
        return cycles
    return Cycles.of(
        cycles.restored(trace.with_gaps(capped_series.series.raw)), trace.timeline, given, search
    )


_MOSTLY = 0.5  # Past this share of zeros, the outliers and the skew are only the events themselves.
# This is times the root of the length, so that the bias and the error both shrink in longer records.
_WIDER_BINS = 0.2
_PATHS = ("path", "maybe path")
_SURE = 0.99
PLAUSIBLE = 0.05  # The middle of a peak with this much probability lies inside the 95% interval.
_FEW_GAPS = 0.0002  # Closing up this share of the samples moves no estimate in its third decimal.
_SAME_READING = 0.05  # Long series can tell closer readings of H apart, but no one would act on that.
_CLUSTERED = 1.1  # a spectrum that scatters this much more than a Gaussian's widens an interval by 5%
_CLUSTERS_BY_CHANCE = 3  # Divided by the root of the length, this is how far chance raises that scatter.


def _returns_to_rest(values: Array) -> bool:
    """Tell whether a series mostly rests at one value and comes back to it, as rainfall does."""
    resting = values == np.median(values)
    leaves_and_returns = np.any(np.diff(np.flatnonzero(resting)) > 1)
    return bool(resting.mean() > _MOSTLY and leaves_and_returns)


class Diagnosis:
    """The findings about one series. Each test runs when it is first needed.

    `rest` is the series without its cycles, and with its outliers capped.
    """

    def __init__(self, series: Series, period: Any = None) -> None:
        self.series = series
        self.trace: Trace = series.trace._closed_up() if series.trace._too_many_gaps else series.trace
        given = period if isinstance(period, list | tuple) else [period]
        self.periods = [self.trace.timeline.samples_in(each, "period") for each in given if each is not None]
        self.cycles, self.rest, self.only_repeats = Cycles([]), CappedSeries(series), False
        if self.periods or self._may_repeat():
            self.cycles = cycles_in(self.trace, self.periods)
        if self.cycles.removed is not None:
            rest = without_cycles(self.trace, self.cycles)
            self.only_repeats = rest is None
            self.rest = self.rest if rest is None else CappedSeries(Series(rest))

    def _may_repeat(self) -> bool:
        """Tell quickly whether the slower search for cycles is needed."""
        line, fit = self.trace.timeline, self.rest.fit
        repeats = 2 if calendar_periods(line, self.series.size) else FEWEST_TO_FIND
        smooth = neighbour_correlation(fit.series.values) > SMOOTH
        return bool(line.missing or smooth or fit.misfits or fit.has_peak(repeats))

    def refuse_if_unreadable(self) -> None:
        """Refuse a series that is mostly gaps, or that only repeats.

        The standard estimators still run on those.
        """
        self.series.trace.with_gaps()
        if self.only_repeats:
            period = max((cycle.period for cycle in self.cycles.named), default=0)
            every = f", every {period:,.6g} samples" if period else ""
            raise ValueError(f"The series only repeats itself{every}. With no random part it has no H.")

    @lazy
    def versions(self) -> list[SeriesVersion]:
        """The series as it is, and then as normal scores.

        A smooth one is read only as it is, since ranks would bend it.
        """
        plain = SeriesVersion.of(self.trace.with_gaps(self.rest.series.values))
        scores = self.trace.with_gaps(self.rest.scores)
        return [plain] if neighbour_correlation(scores) > SMOOTH else [plain, SeriesVersion.of(scores)]

    @lazy
    def posterior(self) -> Posterior:
        """The probability of each H, pooled over every form in which the series is read.

        Rare events hide their memory at the fine scales, in a way that no family follows. So they are also
        read in wider bins, where the reading is less sure but less biased.
        """
        forms, values = self.versions, self.versions[0].completed
        width = round(_WIDER_BINS * np.sqrt(values.size))
        if self.is_empty and values.size >= SHORTEST * width:
            forms = [*forms, SeriesVersion.of(blocks(values, width).mean(axis=1))]
        return Posterior.pooled([form.posterior for form in forms])

    @property
    def readings_apart(self) -> tuple[float, float] | None:
        """The H of the values and the H of their ranks. It is None unless they differ by more than chance."""
        plain, scores = self.versions[0].posterior, self.versions[-1].posterior
        values, ranks = plain.quantile(0.5), scores.quantile(0.5)
        agree = abs(values - ranks) < _SAME_READING or plain.quantile(0.1) < ranks < plain.quantile(0.9)
        return None if agree else (values, ranks)

    @lazy
    def level(self) -> Level:
        if self.only_repeats:
            return "steady"
        level = level_of(self.rest.fit, lambda: self.posterior)
        if level in _PATHS and _returns_to_rest(self.series.raw):
            return "steady"
        if level != "maybe path" or self.may_have_shifts:
            return level
        # Fine scales cannot tell a path from a very slow short memory, so the coarsest have the last word.
        return "path" if BlockMeans.of_whole(self.versions[0].rest).chance_of_wandering > _SURE else level

    @property
    def may_have_shifts(self) -> bool:
        """Whether a steady series on a level that jumps would explain the spectrum."""
        return self.posterior.share("shifts") > PLAUSIBLE

    @property
    def is_path(self) -> bool:
        return self.level in _PATHS

    @lazy
    def shift(self) -> Shift:
        return Shift.largest_in(self.rest.series.raw)

    @lazy
    def is_empty(self) -> bool:
        return bool(np.mean(self.series.raw == 0) > _MOSTLY)

    @lazy
    def findings(self) -> dict[str, Finding]:
        """Each finding under its fixed name, the most important first."""
        trace, rest, found = self.trace, self.rest, {}
        if self.is_path:
            found["path"] = findings.of_path(self.level == "path")
        if self.level == "shift":
            found["shift"] = findings.of_shift(trace, self.shift)
        if self.level == "differenced":
            found["differenced"] = findings.DIFFERENCED
        if self.cycles.named:
            found["cycle"] = findings.of_cycles(replace(trace, across_gaps=None), self.cycles)
        if self.is_empty:
            found["empty"] = findings.of_zeros(trace)
        else:
            if rest.outliers.size:
                found["outliers"] = findings.of_outliers(trace, rest.outliers)
            if rest.skew:
                found["skew"] = findings.of_skew(rest.skew)
        if self.series.trace.timeline.missing > _FEW_GAPS * self.series.size:
            found["gaps"] = findings.of_gaps(self.series.trace)
        return found

    @property
    def clusters(self) -> bool:
        """Whether large shocks come in clusters.

        Skew, a path, or a cycle in their size would look alike, and do not count.
        """
        version = self.versions[-1]
        limit = _CLUSTERED + _CLUSTERS_BY_CHANCE / np.sqrt(self.series.size)
        if version.spectrum.excess <= limit or self.rest.skew or self.is_path:
            return False
        periods = {cycle.period for cycle in self.cycles.named}
        periods |= calendar_periods(self.trace.timeline, version.rest.size).keys()
        return not periods or volatility(version.completed, ~np.isnan(version.rest), sorted(periods)) > limit
