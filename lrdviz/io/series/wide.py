"""Unfolding a table whose calendar runs across the columns, such as twelve months in each row."""

import re

import numpy as np

from lrdviz.arrays import Array
from lrdviz.io.series.times import holds_years, month_of
from lrdviz.io.tables.dates import month_starts
from lrdviz.io.tables.table import Column, Table
from lrdviz.traces.timeline import DAY


def _numbered(columns: list[Column], count: int) -> list[Column] | None:
    """Find the columns whose names hold the numbers 1 to `count`, or else exactly so many without names."""
    by_number = {re.sub(r"^[a-zA-Z ._]*0?", "", column.name): column for column in columns if column.labels}
    if all(str(each) in by_number for each in range(1, count + 1)) and str(count + 1) not in by_number:
        return [by_number[str(each)] for each in range(1, count + 1)]
    return columns if len(columns) == count and not by_number else None


def _is_annual(column: Column, twelve: list[Column]) -> bool:
    """Tell whether a column is the mean or the sum of the twelve months."""
    months = np.array([each.values for each in twelve])
    errors = [np.abs(column.values / times - months.mean(axis=0)) for times in (1, 12)]
    return any(np.mean(each <= 0.1 * months.std(axis=0)) > 0.6 for each in errors)


def _months(columns: list[Column], after: list[Column]) -> list[Column] | None:
    """Find the twelve columns of months. Without their names, they must be the first in `after`."""
    named = [[column for column in columns if month_of(column.name) == month] for month in range(1, 13)]
    if all(named):
        return [min(matches, key=lambda column: len(column.name)) for matches in named]
    initials = "".join(column.name[0].upper() for column in after[:12])
    if initials == "JFMAMJJASOND" or (
        len(after) > 12 and not after[0].labels and _is_annual(after[12], after[:12])
    ):
        return after[:12]
    return _numbered(after, 12)


def _counts_up(column: Column) -> bool:
    """Tell whether a column counts the days of a month, or the months of a year."""
    values = column.present()
    return bool(
        values.size > 1 and np.isin(values, range(1, 32)).all() and np.mean(np.diff(values) == 1) > 0.7
    )


def _dates(years: Array, months: Array, days: Array) -> Array:
    """Give the date of each day. It is NaN for one that never comes, such as 30 February."""
    dates = month_starts(years, months) + DAY * (days - 1)
    return np.where(dates < month_starts(years, months + 1), dates, np.nan)


def _layout(table: Table) -> tuple[list[Column], Array, str] | None:
    """Recognise a wide table. Return its columns of values, the date of each cell, and the word for a row."""
    columns = table.columns
    years = next(filter(holds_years, columns[:4]), None)
    repeats = years is not None and np.sum(np.diff(years.values) == 0) > years.values.size / 2
    inner = next(filter(_counts_up, columns[:5]), None) if repeats or not years else None
    after = columns[max(columns.index(each) for each in (years, inner) if each) + 1 :] if years else []
    year = (years.values if years else np.arange(float(table.lines.size)))[:, None]
    if years and inner and inner.present().max() <= 12 and (days := _numbered(after, 31)):
        return days, _dates(year, inner.values[:, None], np.arange(1.0, 32)), "a month"
    if not (twelve := _months(columns, after)):
        return None
    february, months = twelve[1].values, np.arange(1.0, 13)
    if inner and not years and february.size == 31 and np.unique(february[29:]).size == 1:
        year = np.array(4.0 if np.unique(february[28:]).size > 1 else 1.0)  # any leap year, or any other
    if inner and (years or year.size == 1):
        return twelve, _dates(year, months, inner.values[:, None]), "a day of the month"
    if years not in twelve and (not repeats or years is not columns[0] or table.texts):
        return twelve, month_starts(year, months), "a year"
    return None


def unfolded(table: Table) -> Table | None:
    """Rewrite a wide table with one value in each row, in time order. It is None for any other table."""
    if len(table.columns) < 12 or not (layout := _layout(table)):
        return None
    cells, dates, row = layout
    real = np.flatnonzero(~np.isnan(dates))
    if row != "a year" or dates[0, 0] > dates[-1, 0]:
        real = real[np.argsort(dates.flat[real], kind="stable")]
    rows, dates = real // len(cells), dates.flat[real]
    name = f"{cells[0].name} to {cells[-1].name}"
    values = np.column_stack([column.values for column in cells]).flat[real]
    data = Column(name, values, labels=(name,), parts=tuple(each.position for each in cells), role="data")
    data.notes = [
        f"Each row is {row}; its {len(cells)} values were read in the calendar's order.",
        *cells[0].notes,
    ]
    data.unreadable = {line: text for column in cells for line, text in column.unreadable.items()}
    time = Column("date", dates, True, ("date",), table.columns[0].position, role="time")
    if dates[0] < month_starts(np.array(1000), 1):  # the years are not given
        time = Column(
            "time", np.arange(1.0, dates.size + 1), unit="months" if row == "a year" else "days", role="time"
        )
    before = [
        each.position for each in table.columns[: table.columns.index(cells[0])] if not holds_years(each)
    ]
    labels = {position: table.cells(position).iloc[rows] for position in [*table.texts, *before]}
    return Table([time, data], table.lines[rows], table.names, labels)
