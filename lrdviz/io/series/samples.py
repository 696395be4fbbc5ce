"""Taking each row of a table as one sample: in time order, on a steady clock, and a counter as its steps."""

import numpy as np

from lrdviz.arrays import Array
from lrdviz.io.options import ReadOptions
from lrdviz.io.report import ReadReport
from lrdviz.io.series import cleaning
from lrdviz.io.series.counters import counter_steps
from lrdviz.io.series.roles import is_row_number
from lrdviz.io.series.times import undo_summer_time, with_unit
from lrdviz.io.tables.table import Column, Table
from lrdviz.traces.spacing import in_utc, time_order, timeline_of
from lrdviz.traces.timeline import Timeline
from lrdviz.traces.trace import Trace

_MOST_BESIDE = 12  # So many columns are tried as the lengths whose running sum is the time.


def _timeline(table: Table, time: Column, options: ReadOptions, report: ReadReport) -> Timeline:
    """Put the table in time order, and find its step and its gaps."""
    line_of = table.place_in(report)
    time.values, unit = with_unit(time, options, report.notes)
    if (order := time_order(time.values, line_of, report.notes)) is not None:
        table.keep_rows(order)
    others = [column.values for column in table.columns[:_MOST_BESIDE] if column is not time]
    line = timeline_of(time.values, unit, time.name, line_of, report.notes, others)
    return in_utc(line, report.notes) if time.in_utc else line


def _per_step(steps: Array, line: Timeline) -> Array:
    """Mark a counter's step over a gap as missing, and scale uneven steps to one length of time."""
    steps[1:][np.diff(line.places_of(steps.size)) > 1] = np.nan
    if line.times is not None and line.fewest_timed:
        spans = np.diff(line.times)
        steps[1:] *= line.step / np.where(spans > 0, spans, np.nan)
    elif line.times is not None:
        steps[1:][(np.diff(line.times) == 0) & (steps[1:] == 0)] = np.nan  # One poll was written twice.
    return steps[1:]


def by_row(
    table: Table, data: Column, time: Column | None, options: ReadOptions, report: ReadReport
) -> Trace:
    """Make a trace in which a missing value is still NaN. The table is left with a row for each value."""
    if cleaning.has_loose_ends(options, report) and not data.parts:
        cleaning.check_ends(table, data, time, report)
    if time:
        undo_summer_time(table, time, report)
    line = _timeline(table, time, options, report) if time else Timeline()
    timed = time is not None and not is_row_number(time)
    steps = counter_steps(data.values, data.name, options.counter, timed, report.notes)
    if steps is None:
        return Trace(data.values, report.notes, data.name, timeline=line)
    table.keep_rows(slice(1, None))
    later = line.taken(slice(1, None), steps.size)
    return Trace(
        _per_step(steps, line), report.notes, data.name, timeline=later, of_counter=not options.counter
    )
