"""Reading every series of one file: each column, and each label of a long table.

The file is parsed once. Wherever `read_trace` would ask the user to choose, every choice is taken in turn.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from lrdviz.io.formats.captures import is_capture
from lrdviz.io.options import ReadOptions
from lrdviz.io.reading import bytes_of, contents_of, read_trace, table_of
from lrdviz.io.report import ReadReport
from lrdviz.io.series.building import trace_of
from lrdviz.io.series.labels import SeveralSeries, rows_by_label
from lrdviz.io.series.roles import ColumnRoles
from lrdviz.io.tables.table import ALL_TOGETHER, ChoiceNeeded, Table
from lrdviz.traces.trace import Trace

# The parts of a series' name, such as its label and its column, and its trace or why it has none.
Found = tuple[list[str], Trace | ValueError]


def _by_label(
    table: Table, positions: list[int], options: ReadOptions, report: ReadReport
) -> Iterator[Found]:
    for labels, part in rows_by_label(table, positions):
        for name, trace in _each_in(part, options, report):
            yield [*labels, *name], trace


def _by_column(table: Table, names: list[str], options: ReadOptions, report: ReadReport) -> Iterator[Found]:
    for name in names:
        # Without the other columns of data, a wide table takes no longer than its columns would one by one.
        kept = [column for column in table.columns if column.name == name or column.name not in names]
        for _, trace in _each_in(replace(table, columns=kept), options.replace(column=name), report):
            yield [name], trace


def _each_in(table: Table, options: ReadOptions, report: ReadReport) -> list[Found]:
    """List the series in a table."""
    # A column that is empty or constant is never offered as a choice, but its owner will look for its row.
    idle: list[Found] = [
        ([column.name], ValueError(f"The column is {role}, so it has no H."))
        for column, role in (ColumnRoles(table).roles.items() if options.column is None else ())
        if role in ("empty", "constant") and column.labels
    ]
    try:
        return [
            ([], trace_of(table.copy(), options, replace(report, notes=[*report.notes]))),
            *idle,
        ]
    except SeveralSeries as choice:
        return list(_by_label(table, choice.positions, options, report))
    except ValueError as error:
        if isinstance(error, ChoiceNeeded) and options.column is None:
            return [*_by_column(table, list(error.choices), options, report), *idle]
        return [([], error)]


def read_each(source: Any, **given: Any) -> list[Found]:
    """Read every series in a path or an open file. It takes the options of `read_trace`."""
    report, whole = ReadReport(), bytes_of(source)
    data, options = contents_of(whole, ReadOptions.of(**given), report.notes)
    try:
        if is_capture(data):
            return [([], read_trace(whole, **given))]
        table = table_of(data, options, report)
    except ChoiceNeeded as choice:  # among a capture's interfaces, or the columns of tables that take turns
        if choice.option == "sheet" or given.get(choice.option):
            raise
        return [
            ([*name, title], trace)
            for title, value in choice.choices.items()
            if title != ALL_TOGETHER
            for name, trace in read_each(whole, **given | {choice.option: value})
        ]
    return _each_in(table, options, report)
