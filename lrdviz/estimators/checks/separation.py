"""Tells a series apart into its cycles, its outliers and the rest."""

from collections.abc import Sequence

from lrdviz.arrays import Array
from lrdviz.cache import lazy
from lrdviz.estimators.averaging.posterior import neighbour_correlation
from lrdviz.estimators.checks import tails
from lrdviz.estimators.checks.fgn_fit import FgnFit
from lrdviz.estimators.cycles.removal import Cycles
from lrdviz.estimators.series import Series
from lrdviz.traces.trace import Trace, by_weekday

_ALL_CYCLE = 1e-7  # of the variance; less than this is rounding


class Tamed:
    """A series with its outliers capped, and what is odd about its values."""

    def __init__(self, series: Series) -> None:
        self.whole = series
        self.outliers = tails.harmful_outliers(series.values)
        self.series = Series(tails.capped(series.raw, self.outliers)) if self.outliers.size else series

    @lazy
    def skew(self) -> float | None:
        """The histogram of a path, or of a level that jumps, says nothing of its shocks."""
        skew = tails.harmful_skew(self.series.values)
        return skew if skew and neighbour_correlation(self.series.values) < tails.SMOOTH else None

    @lazy
    def scores(self) -> Array:
        return tails.normal_scores(self.whole.raw)

    @lazy
    def fit(self) -> FgnFit:
        return FgnFit(Series(self.scores) if self.skew else self.series)


def without_cycles(trace: Trace, cycles: Cycles) -> Array | None:
    """The trace's values, or None if nothing else is left of them."""
    trace = by_weekday(trace)
    rest = cycles.without(trace.with_gaps())[trace._grid_places]
    return rest if rest.var() > _ALL_CYCLE * trace.values.var() else None


def cycles_in(trace: Trace, given: Sequence[float] = (), search: bool = True) -> Cycles:
    """A spike that recurs is a cycle's, and one that does not can hide a cycle. So outliers are judged
    against the cycles, and those are then fitted again."""
    trace = by_weekday(trace)
    cycles = Cycles.of(trace.with_gaps(), trace.timeline, given, search)
    rest = without_cycles(trace, cycles)
    if rest is None or not (tamed := Tamed(Series(rest))).outliers.size:
        return cycles
    return Cycles.of(cycles.restored(trace.with_gaps(tamed.series.raw)), trace.timeline, given, search)
