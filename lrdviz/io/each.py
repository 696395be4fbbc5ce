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
from lrdviz.io.series.labels import SeveralSeries, as_text, labels_at, untimed_labels
from lrdviz.io.series.roles import ColumnRoles
from lrdviz.io.tables.table import ChoiceNeeded, Column, Table
from lrdviz.traces.trace import Trace

# The parts of a series' name, such as its label and its column, and its trace or why it has none.
Found = tuple[list[str], Trace | ValueError]


def _copy(table: Table, columns: list[Column]) -> Table:
    """Copy a table with these of its columns, since making a trace changes its table."""
    copies = [replace(column, values=column.values.copy()) for column in columns]
    return replace(table, columns=copies, texts=dict(table.texts))


def _by_label(
    table: Table, positions: list[int], options: ReadOptions, report: ReadReport
) -> Iterator[Found]:
    labels = as_text(labels_at(table, positions)).apply(lambda cells: cells.str.strip())
    texts = table.texts | {position: labels[position] for position in positions if position in table.texts}
    for _, rows in labels.groupby(list(labels), sort=False):
        columns = [
            replace(column, role="label" if column.position in positions else column.role)
            for column in table.columns
        ]
        part = replace(table, columns=columns, texts=texts)
        part.keep_rows(rows.index.to_numpy())
        for name, trace in _each_in(part, options, report):
            yield [*rows.iloc[0].replace("", "(blank)"), *name], trace


def _by_column(table: Table, names: list[str], options: ReadOptions, report: ReadReport) -> Iterator[Found]:
    for name in names:
        # Without the other columns of data, a wide table takes no longer than its columns would one by one.
        kept = [column for column in table.columns if column.name == name or column.name not in names]
        for _, trace in _each_in(replace(table, columns=kept), options.replace(column=name), report):
            yield [name], trace


def _each_in(table: Table, options: ReadOptions, report: ReadReport) -> list[Found]:
    """List the series in a table."""
    if not options.where and (positions := untimed_labels(table)):
        return list(_by_label(table, positions, options, report))
    # A column that is empty or constant is never offered as a choice, but its owner will look for its row.
    idle: list[Found] = [
        ([column.name], ValueError(f"The column is {role}, so it has no H."))
        for column, role in (ColumnRoles(table).roles.items() if options.column is None else ())
        if role in ("empty", "constant") and column.labels
    ]
    try:
        return [
            ([], trace_of(_copy(table, table.columns), options, replace(report, notes=[*report.notes]))),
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
    if is_capture(data):
        return [([], read_trace(whole, **given))]
    return _each_in(table_of(data, options, report), options, report)
