"""One type for a measured series, whether it came as an array, a pandas Series or a file."""

from dataclasses import dataclass, field, replace
from datetime import timezone
from typing import Any

import numpy as np

from lrdviz.arrays import Array, Indices, as_series
from lrdviz.messages import option_name
from lrdviz.traces.clock_changes import on_steady_clock
from lrdviz.traces.spacing import in_utc, time_order, timeline_of
from lrdviz.traces.timeline import DATE, Timeline

# With a larger share of gaps, the spectrum would rest more on what is drawn for them than on the data.
MOST_MISSING = 0.75


@dataclass(frozen=True, eq=False)
class Trace:
    """A measured series, with its times and notes on everything that was guessed, left out or changed."""

    values: Array = field(repr=False)  # with any gaps closed up
    notes: list[str]  # sentences on how it was read and treated
    column: str | None = None
    columns: list[str] = field(default_factory=list)  # all that could be the data
    bin_width: float | None = None  # in seconds, if packets were binned
    timeline: Timeline = field(default_factory=Timeline, repr=False)
    across_gaps: np.ndarray | None = field(default=None, repr=False)  # which values are steps over a gap
    in_bytes: bool = field(default=False, repr=False)  # whether the values are known to be bytes a bin
    of_counter: bool = field(default=False, repr=False)  # whether the reader took a counter's steps unasked
    remedies: tuple[str, ...] = field(default=(), repr=False)  # the names of those that it has had
    # The data itself at the same places, if a remedy has changed the values and kept their places
    untreated: "Trace | None" = field(default=None, repr=False)

    def __getitem__(self, kept: slice | np.ndarray) -> "Trace":
        """A stretch, with its own times."""
        if not isinstance(kept, slice | np.ndarray):
            raise TypeError("A Trace takes a slice. For single values, use its .values.")
        return replace(
            self,
            values=self.values[kept],
            timeline=self.timeline.taken(kept, self.values.size),
            across_gaps=None if self.across_gaps is None else self.across_gaps[kept],
            untreated=None if self.untreated is None else self.untreated[kept],
        )

    @property
    def _grid_places(self) -> Indices:
        """Each value's index in the array that `with_gaps` returns."""
        places = self.timeline.places_of(self.values.size)
        return places - places[0]

    @property
    def _missing_share(self) -> float:
        across = 0 if self.across_gaps is None else np.count_nonzero(self.across_gaps)
        return (self.timeline.missing + across) / (self.values.size + self.timeline.missing)

    @property
    def _too_many_gaps(self) -> bool:
        """Whether the gaps are more than the assessment can allow for."""
        return self._missing_share > MOST_MISSING

    def _closed_up(self) -> "Trace":
        """Give the trace as if its values were evenly spaced."""
        line = self.timeline.widened(1 + self.timeline.missing / self.values.size)
        return replace(self, timeline=replace(line, places=None), across_gaps=None)

    def with_gaps(self, values: Array | None = None) -> Array:
        """Its values, or as many others, on an even grid with NaN in every gap."""
        values = self.values if values is None else values
        if self.timeline.places is None or not self._missing_share:
            return values
        if self._too_many_gaps:
            raise ValueError(
                f"Gaps take up {self._missing_share:.0%} of the time, and the most that can be allowed for "
                f"is {MOST_MISSING:.0%}. Choose a stretch with fewer, or use "
                f"{option_name('remedy', 'close_gaps')}."
            )
        known = slice(None) if self.across_gaps is None else ~self.across_gaps
        grid = np.full(self.values.size + self.timeline.missing, np.nan)
        grid[self._grid_places[known]] = values[known]
        return grid


def by_weekday(trace: Trace) -> Trace:
    """Put the holidays back as gaps, so that each weekday keeps its place in a weekly cycle."""
    line = trace.timeline
    if line.opening and line.times is not None:
        passed = np.searchsorted(line.opening.reopenings, line.times, side="right")
        days = np.cumsum(np.append(0, line.opening.skipped_days))[passed]
        skipped = np.rint(days * line.opening.a_day).astype(np.int64)
        opening = replace(line.opening, reopenings=np.empty(0), skipped_days=np.empty(0))
        line = replace(line, places=line.places_of(days.size) + skipped, opening=opening)
    return replace(trace, timeline=line, across_gaps=None)


def _index_times(index: Any) -> tuple[Array, str] | None:
    """Read a pandas index as times, with their unit. It is None if the index holds no times."""
    if hasattr(index, "to_timestamp"):
        index = index.to_timestamp()
    elif getattr(index, "inferred_type", "") in ("date", "datetime"):
        import pandas as pd

        index = pd.to_datetime(index, utc=True)
    raw = np.asarray(index.tz_convert(None) if getattr(index, "tz", None) else index)
    if raw.dtype.kind == "M":
        return (raw - np.datetime64(0, "s")) / np.timedelta64(1, "s"), DATE
    if raw.dtype.kind == "m":
        return raw / np.timedelta64(1, "s"), "s"
    # Row numbers out of order are what sorting by another column leaves behind.
    if raw.dtype.kind in "iuf" and type(index).__name__ != "RangeIndex" and np.all(raw[1:] > raw[:-1]):
        return raw.astype(np.float64), ""
    return None


def _of_pandas(series: Any, values: Array) -> Trace:
    """Make a trace from a pandas Series, in the order and with the gaps that its index gives."""
    name = series.columns[0] if hasattr(series, "columns") else series.name
    notes: list[str] = []
    trace = Trace(values, notes, None if name is None else str(name))
    found = _index_times(series.index) if len(series.index) == values.size else None
    if found is None:
        return trace
    times, unit = found
    offset = series.index.min().utcoffset() if getattr(series.index, "tz", None) else None
    if offset is not None:  # its own clock, as at the start, names the dates
        times = times + offset.total_seconds()
    elif unit == DATE and not getattr(series.index[0], "tzinfo", None):
        times = on_steady_clock(times, lambda row: f"row {row:,}", notes)
    order = time_order(times, lambda row: f"row {row:,}", notes)
    rows = np.arange(values.size) if order is None else order
    name = str(series.index.name or ("time" if unit else "index"))
    line = timeline_of(times[rows], unit, name, lambda row: f"row {rows[row]:,}", notes, [values[rows]])
    if offset is not None:
        line = replace(line, zone=str(timezone(offset)))
    elif unit == DATE and getattr(series.index[0], "tzinfo", None):  # Mixed offsets were brought to UTC.
        line = in_utc(line, notes)
    return replace(trace, values=values[rows], timeline=line)


def as_trace(x: Any, least: int = 1, *, gaps: bool = True) -> Trace:
    """Check a user's series, and make a trace of it.

    NaN and masked values become gaps, or are refused without `gaps`.
    """
    if isinstance(x, Trace):
        values = as_series(x.values, least)
        return x if values is x.values else replace(x, values=values)
    values = as_series(x, least, gaps=gaps)
    trace = _of_pandas(x, values) if hasattr(x, "iloc") else Trace(values, [])
    if gaps and not (known := ~np.isnan(trace.values)).all():
        trace = trace[known]
        as_series(trace.values, least)
    return trace
