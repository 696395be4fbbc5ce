"""Turning a table into a trace: one column in time order with its gaps, or events summed in bins."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lrdviz.io.options import ReadOptions
from lrdviz.io.report import ReadReport
from lrdviz.io.series import cleaning
from lrdviz.io.series.binning import in_bins
from lrdviz.io.series.known_tables import recognise
from lrdviz.io.series.labels import labels_to_add
from lrdviz.io.series.roles import ColumnRoles
from lrdviz.io.series.samples import by_row
from lrdviz.io.series.times import add_dates, chosen_time
from lrdviz.io.series.totals import total_of
from lrdviz.io.series.wide import unfolded
from lrdviz.io.tables.suffixes import known_factors, on_one_scale
from lrdviz.io.tables.table import Column, Table, runs_one_way
from lrdviz.messages import counted, quoted
from lrdviz.traces.trace import Trace


def _in_one_unit(table: Table, data: Column, notes: list[str]) -> None:
    """Convert the data to one unit, if the next column holds suffixes such as kb/s and Mb/s, or K and Mil."""
    if (cells := table.texts.get(data.position + 1)) is None or cells.iloc[:1000].nunique() > 8:
        return
    cells = cells.astype("string").fillna("").str.strip()
    known = pd.Series(data.values).dropna()
    groups = {unit: some.to_numpy() for unit, some in known.groupby(cells.to_numpy()[known.index])}
    # Single letters are more often flags or labels, unless one is K.
    could_be_units = len(groups) <= 8 and (max(map(len, groups), default=0) > 1 or "K" in groups)
    if could_be_units and (found := known_factors(groups, notes)):
        data.values = data.values * cells.map(found[0]).to_numpy(np.float64, na_value=1.0)
    elif "" in groups:  # A word that follows only values of another size is a suffix that is not known.
        odd = [word for word, values in groups.items() if not on_one_scale(values, groups[""])]
        rows = np.flatnonzero(cells.isin(odd).to_numpy() & ~np.isnan(data.values))
        data.unreadable = data.unreadable | {
            int(table.lines[row]): f"{data.values[row]:g} {cells.iloc[row]}" for row in rows[:1000]
        }
        data.values = np.where(cells.isin(odd), np.nan, data.values)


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


def _mark(report: ReadReport, **columns: Column | None) -> None:
    """Record which columns are the data and the time, for the preview."""
    for role, column in columns.items():
        if column:
            report.roles |= dict.fromkeys(column.parts or [column.position], role)


def trace_of(table: Table, options: ReadOptions, report: ReadReport) -> Trace:
    """Choose the series in a table, clean it, and return it with its times and notes."""
    notes, column = report.notes, options.column
    if cleaning.has_loose_ends(options, report):
        cleaning.drop_titles(table, report)
    recognise(table, options, report)
    named = chosen_time(table, options)
    wide = None if named else unfolded(table)
    if not named and not wide and not options.time_unit:
        add_dates(table)
    roles = ColumnRoles(table)
    labels = labels_to_add(wide or table, named, options, bool(roles.sizes))
    if labels:
        table.mark_labels(labels)
        roles = ColumnRoles(table)
    choices = [*roles.choices, *report.other_columns]
    if wide:
        choices = [wide.columns[1].name, *choices]
        if column in (None, choices[0]):
            table, roles, column = wide, ColumnRoles(wide), None
    if events := _arrivals(roles, named, options):
        _mark(report, time=events)
        return replace(in_bins(table, None, events, options, report), columns=choices)

    data = roles.data(column)
    time = None if options.time_columns == () else roles.time(data)
    _mark(report, time=time, data=data)
    against = f", against {quoted(time.name)}" if time else ""
    notes += [f"Read {counted(data.values.size, 'cell')} of {quoted(data.name)}{against}.", *data.notes]
    _in_one_unit(table, data, notes)
    cleaning.check_unreadable(data, table.lines, options.unreadable, report)
    in_bytes = roles.is_packet_list(data, time)
    if in_bytes if options.bin_width is None else options.bin_width > 0:
        trace = in_bins(table, data, time, options, report, labels)
        return replace(trace, columns=choices, in_bytes=in_bytes and trace.in_bytes)
    cleaning.mark_missing(data, options.sentinels, report)
    place = table.place_in(report)
    if labels and options.bin_width is None:
        trace = total_of(table, labels, data, time, options, report)
        place = trace.timeline.where
    else:
        trace = by_row(table, data, time, options, report)
    values, line = cleaning.settle_missing(trace.values, trace.timeline, place, options.missing, notes)
    return replace(trace, values=np.array(values), timeline=line, columns=choices)
