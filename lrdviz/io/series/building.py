"""Turning a table into a trace: one column in time order with its gaps, or events summed in bins."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from lrdviz.arrays import Array
from lrdviz.io.options import ReadOptions
from lrdviz.io.report import ReadReport
from lrdviz.io.series import cleaning
from lrdviz.io.series.binning import binned, nanoseconds
from lrdviz.io.series.counters import counter_steps
from lrdviz.io.series.known_tables import recognise
from lrdviz.io.series.labels import labels_to_add, rows_by_label
from lrdviz.io.series.roles import ColumnRoles, is_row_number
from lrdviz.io.series.times import add_dates, chosen_time, seconds_of, with_unit
from lrdviz.io.series.totals import total_of
from lrdviz.io.series.wide import unfolded
from lrdviz.io.tables.suffixes import known_factors
from lrdviz.io.tables.table import Column, Table, runs_one_way
from lrdviz.messages import counted, option_name, quoted
from lrdviz.traces.clock_changes import on_steady_clock
from lrdviz.traces.spacing import in_utc, time_order, timeline_of
from lrdviz.traces.timeline import Timeline
from lrdviz.traces.trace import Trace

_MOST_BESIDE = 12  # So many columns are tried as the lengths whose running sum is the time.


def _in_one_unit(table: Table, data: Column, notes: list[str]) -> None:
    """Convert the data to one unit, if the next column holds suffixes such as kb/s and Mb/s, or K and Mil."""
    if (cells := table.texts.get(data.position + 1)) is None or cells.iloc[:1000].nunique() > 8:
        return
    cells = cells.astype("string").fillna("").str.strip()
    known = pd.Series(data.values).dropna()
    groups = {unit: some.to_numpy() for unit, some in known.groupby(cells.to_numpy()[known.index])}
    # Single letters are more often flags or labels, unless one is K.
    if len(groups) > 8 or (max(map(len, groups), default=0) < 2 and "K" not in groups):
        return
    if found := known_factors(groups, notes):
        data.values = data.values * cells.map(found[0]).to_numpy(np.float64, na_value=1.0)


def _arrivals(roles: ColumnRoles, named: Column | None, options: ReadOptions) -> Column | None:
    """Find a column of arrival times to count, if there is a bin width and no column to sum."""
    if not options.bin_width:
        return None
    columns, time = roles.table.columns, named or roles.time(None)
    if options.column is not None:
        asked = str(options.column).lower()
        columns = [column for column in columns if asked in (column.name.lower(), str(column.position))]
        if time:
            return time if time in columns else None
    elif time and not roles.choices and not roles.sizes:
        return time
    return columns[0] if len(columns) == 1 and runs_one_way(columns[0].present()) else None


def _as_steps(
    table: Table, data: Column, time: Column, labels: Sequence[int], options: ReadOptions, report: ReadReport
) -> bool:
    """Replace each label's counter with its steps, to be summed in bins. Tell whether there was one."""
    order = np.argsort(time.values, kind="stable")
    keys = [pd.factorize(table.cells(position))[0][order] for position in labels]
    values, notes = data.values.copy(), list[str]()
    for rows in [each.to_numpy() for _, each in pd.Series(order).groupby(keys)] if keys else [order]:
        steps = counter_steps(data.values[rows], data.name, options.counter, True, notes)
        if steps is not None:
            values[rows] = np.append(0, steps[1:])
    data.values = values
    report.notes += notes[:1]
    return bool(notes)


def _in_bins(
    table: Table,
    data: Column | None,
    time: Column | None,
    options: ReadOptions,
    report: ReadReport,
    labels: Sequence[int] = (),
) -> Trace:
    """Sum the data in bins of time. With no data, count the rows in each bin."""
    if time is None:
        raise ValueError(
            f"A bin width needs a column of times. Set {option_name('time_column')}, or leave "
            f"{option_name('bin_width')} out."
        )
    if data:
        cleaning.mark_missing(data, options.sentinels or [], report)
    _undo_summer_time(table, time, report)
    of_counter = (
        data is not None and not table.events and _as_steps(table, data, time, labels, options, report)
    )
    usable = np.isfinite(time.values) & (np.isfinite(data.values) if data else True)
    if not usable.any() or (options.missing == "error" and not usable.all()):
        place = report.at(table.lines[~usable][0])
        raise ValueError(
            f"There is a missing time or size on {place}. Mend it, or set {option_name('missing')} to drop."
        )
    if not usable.all():
        report.leave_out(table.lines[~usable], "it has a missing time or size")
        table.keep_rows(usable)
    seconds = seconds_of(time, options, report.notes)
    sizes = data.values if data and np.any(data.values != 1) else None
    trace = binned(nanoseconds(seconds), sizes, options.bin_width, report.notes, table.events)
    line = in_utc(trace.timeline, report.notes) if time.in_utc else trace.timeline
    return replace(
        trace,
        column=data.name if data else "arrivals",
        timeline=line,
        of_counter=of_counter and not options.counter,
    )


def _timeline(table: Table, time: Column, options: ReadOptions, report: ReadReport) -> Timeline:
    """Put the table in time order, and find its step and its gaps."""

    def line_of(row: int) -> str:
        return report.at(table.lines[row])

    time.values, unit = with_unit(time, options, report.notes)
    if (order := time_order(time.values, line_of, report.notes)) is not None:
        table.keep_rows(order)
    others = [column.values for column in table.columns[:_MOST_BESIDE] if column is not time]
    line = timeline_of(time.values, unit, time.name, line_of, report.notes, others)
    return in_utc(line, report.notes) if time.in_utc else line


def _undo_summer_time(table: Table, time: Column | None, report: ReadReport) -> None:
    if time and time.is_date and time.unit != "clock" and not time.in_utc:
        time.values = on_steady_clock(time.values, lambda row: report.at(table.lines[row]), report.notes)


def _per_step(steps: Array, line: Timeline) -> Array:
    """Mark a counter's step over a gap as missing, and scale uneven steps to one length of time."""
    steps[1:][np.diff(line.places_of(steps.size)) > 1] = np.nan
    if line.fewest_timed and line.times is not None:
        spans = np.diff(line.times)
        steps[1:] *= line.step / np.where(spans > 0, spans, np.nan)
    return steps[1:]


def _by_row(
    table: Table, data: Column, time: Column | None, options: ReadOptions, report: ReadReport
) -> Trace:
    """Take each row as one sample."""
    cleaning.mark_missing(data, options.sentinels, report)
    if _has_loose_ends(options, report) and not data.parts:
        cleaning.check_ends(table, data, time, report)
    _undo_summer_time(table, time, report)
    line = _timeline(table, time, options, report) if time else Timeline()
    values, lines = data.values, table.lines
    timed = time is not None and not is_row_number(time)
    steps = counter_steps(values, data.name, options.counter, timed, report.notes)
    if steps is not None:
        values, line, lines = _per_step(steps, line), line.taken(slice(1, None), values.size), lines[1:]
    values, line = cleaning.settle_missing(
        values, line, lambda row: report.at(lines[row]), options.missing, report.notes
    )
    return Trace(
        np.array(values),
        report.notes,
        data.name,
        timeline=line,
        of_counter=steps is not None and not options.counter,
    )


def _added_up(
    table: Table,
    labels: list[int],
    data: Column,
    time: Column | None,
    options: ReadOptions,
    report: ReadReport,
) -> Trace:
    """Read each label's series alone, and add them up at each time."""
    parts, time = {}, None if time and is_row_number(time) else time
    for names, part in rows_by_label(table, labels):
        own = dict(zip(table.columns, part.columns, strict=True))
        parts[", ".join(names)] = _by_row(
            part, own[data], time and own[time], options, replace(report, notes=[])
        )
    values, line = total_of(parts, report.notes)
    values, line = cleaning.settle_missing(values, line, line.where, options.missing, report.notes)
    of_counter = all(part.of_counter for part in parts.values())
    return Trace(np.array(values), report.notes, data.name, timeline=line, of_counter=of_counter)


def _has_loose_ends(options: ReadOptions, report: ReadReport) -> bool:
    """Tell whether the first and last rows may be titles or totals. A frame has none."""
    return not options.rows and report.noun == "line"


def _mark(report: ReadReport, **columns: Column | None) -> None:
    """Record which columns are the data and the time, for the preview."""
    for role, column in columns.items():
        if column:
            report.roles |= dict.fromkeys(column.parts or [column.position], role)


def trace_of(table: Table, options: ReadOptions, report: ReadReport) -> Trace:
    """Choose the series in a table, clean it, and return it with its times and notes."""
    notes, column = report.notes, options.column
    if _has_loose_ends(options, report):
        cleaning.drop_titles(table, report)
    recognise(table, options, report)
    named = chosen_time(table, options)
    wide = None if named else unfolded(table)
    if not named and not wide and not options.time_unit:
        add_dates(table)
    roles = ColumnRoles(table)
    labels = labels_to_add(wide or table, named, options, bool(roles.sizes), notes)
    if labels:
        roles = ColumnRoles(table, labels)
    choices = roles.choices
    if wide:
        choices = [wide.columns[1].name, *choices]
        if column in (None, choices[0]):
            table, roles, column = wide, ColumnRoles(wide), None
    if events := _arrivals(roles, named, options):
        _mark(report, time=events)
        return replace(_in_bins(table, None, events, options, report), columns=choices)

    data = roles.data(column)
    time = None if options.time_columns == () else roles.time(data)
    _mark(report, time=time, data=data)
    against = f", against {quoted(time.name)}" if time else ""
    notes += [f"Read {counted(data.values.size, 'cell')} of {quoted(data.name)}{against}.", *data.notes]
    cleaning.check_unreadable(data, table.lines, options.unreadable, report)
    _in_one_unit(table, data, notes)
    in_bytes = roles.is_packet_list(data, time)
    if in_bytes if options.bin_width is None else options.bin_width > 0:
        trace = _in_bins(table, data, time, options, report, labels)
        return replace(trace, columns=choices, in_bytes=in_bytes and trace.in_bytes)
    if labels and options.bin_width is None:
        trace = _added_up(table, labels, data, time, options, report)
    else:
        trace = _by_row(table, data, time, options, report)
    return replace(trace, columns=choices)
