"""Turning a table into a trace: one column in time order with its gaps, or events summed in bins."""

from dataclasses import replace

import numpy as np

from lrdviz.io.options import ReadOptions
from lrdviz.io.report import ReadReport
from lrdviz.io.series import cleaning
from lrdviz.io.series.binning import binned, nanoseconds
from lrdviz.io.series.cleaning import check_ends, drop_titles
from lrdviz.io.series.labels import check_one_series
from lrdviz.io.series.roles import ColumnRoles
from lrdviz.io.series.times import add_dates, chosen_time, seconds_of, with_unit
from lrdviz.io.series.wide import unfolded
from lrdviz.io.tables.cells import brought_to_one, common_scale
from lrdviz.io.tables.table import Column, Table, runs_one_way
from lrdviz.messages import counted, option_name, quoted
from lrdviz.traces.spacing import in_utc, time_order, timeline_of
from lrdviz.traces.timeline import Timeline
from lrdviz.traces.trace import Trace


def _in_one_unit(table: Table, data: Column, notes: list[str]) -> None:
    """Convert the data to one unit, if the next column holds units such as kb/s and Mb/s."""
    if (cells := table.texts.get(data.position + 1)) is None or cells.iloc[:1000].nunique() > 8:
        return
    cells = cells.astype("string").str.strip()
    units = cells.value_counts().index.tolist()
    if 1 < len(units) <= 8 and max(map(len, units)) > 1 and (factors := common_scale(units)):
        data.values = data.values * cells.map(factors).to_numpy(np.float64, na_value=1.0)
        notes.append(brought_to_one(units))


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


def _in_bins(
    table: Table, data: Column | None, time: Column | None, options: ReadOptions, report: ReadReport
) -> Trace:
    """Sum the data in bins of time. With no data, count the rows in each bin."""
    if time is None:
        raise ValueError(
            f"A bin width needs a column of times. Set {option_name('time_column')}, or leave "
            f"{option_name('bin_width')} out."
        )
    if data:
        cleaning.mark_missing(data, options.sentinels or [], report)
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
    return replace(trace, column=data.name if data else "arrivals", timeline=line)


def _timeline(table: Table, time: Column, options: ReadOptions, report: ReadReport) -> Timeline:
    """Put the table in time order, and find its step and its gaps."""
    time.values, unit = with_unit(time, options, report.notes)
    if (order := time_order(time.values, lambda row: report.at(table.lines[row]), report.notes)) is not None:
        table.keep_rows(order)
    line = timeline_of(time.values, unit, time.name, lambda row: report.at(table.lines[row]), report.notes)
    return in_utc(line, report.notes) if time.in_utc else line


def _mark(report: ReadReport, **columns: Column | None) -> None:
    """Record which columns are the data and the time, for the preview."""
    for role, column in columns.items():
        if column:
            report.roles |= dict.fromkeys(column.parts or [column.position], role)


def trace_of(table: Table, options: ReadOptions, report: ReadReport) -> Trace:
    """Choose the series in a table, clean it, and return it with its times and notes."""
    notes, column = report.notes, options.column
    guess_ends = not options.rows and report.noun == "line"  # a frame has no titles or footers
    if guess_ends:
        drop_titles(table, report)
    named = chosen_time(table, options)
    wide = None if named else unfolded(table)
    if not named and not wide and not options.time_unit:
        add_dates(table)
    roles = ColumnRoles(table)
    if options.time_columns != ():
        check_one_series(wide or table, named, options.where, bool(roles.sizes), notes)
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
    in_bytes = roles.is_packet_list(data, time)
    packets = in_bytes if options.bin_width is None else options.bin_width > 0
    timed = f", against {quoted(time.name)}" if time else ""
    notes += [f"Read {counted(data.values.size, 'cell')} of {quoted(data.name)}{timed}.", *data.notes]
    _in_one_unit(table, data, notes)
    if packets:
        trace = _in_bins(table, data, time, options, report)
        return replace(trace, columns=choices, in_bytes=in_bytes and trace.in_bytes)

    cleaning.mark_missing(data, options.sentinels, report)
    if guess_ends and table is not wide:
        check_ends(table, data, time, report)
    if len(table.columns) == 1 and data.values.size > 20 and np.all(np.diff(data.values[:1000]) >= 0):
        notes.append(
            f"The values only rise. If they are arrival times, set {option_name('bin_width')} to count them "
            "in bins."
        )
    line = _timeline(table, time, options, report) if time else Timeline()
    values, line = cleaning.settle_missing(data.values, line, table.lines, options.missing, report)
    return Trace(np.array(values), notes, data.name, choices, timeline=line)
