"""Tables with a year a row and a month a column."""

import re

import numpy as np

from lrdviz.io.series.calendar import MONTHS, holds_years
from lrdviz.io.tables.columns import Column, Table, runs_one_way
from lrdviz.io.tables.dates import month_starts


def _is_annual(column: Column, twelve: list[Column]) -> bool:
    """Whether it is the months' mean or their sum."""
    means = np.mean([each.values for each in twelve], axis=0)
    spread = np.std([each.values for each in twelve], axis=0)
    return any(np.mean(np.abs(column.values / times - means) <= 0.1 * spread) > 0.6 for times in (1, 12))


def _month_columns(columns: list[Column], years: Column | None) -> list[Column] | None:
    named = [
        [column for column in columns if re.match(month, column.name, re.IGNORECASE)] for month in MONTHS
    ]
    if all(named):
        return [min(matches, key=lambda column: len(column.name)) for matches in named]
    if years is None:
        return None
    after = columns[columns.index(years) + 1 :]
    by_number = {column.name.lstrip("Mm0"): column for column in after}
    if by_number.keys() >= set(map(str, range(1, 13))) and "13" not in by_number:
        return [by_number[str(month)] for month in range(1, 13)]
    if "".join(column.name[0].upper() for column in after[:12]) == "JFMAMJJASOND":
        return after[:12]
    unnamed = len(after) >= 12 and not any(column.labels for column in after)
    return after[:12] if unnamed and (len(after) == 12 or _is_annual(after[12], after[:12])) else None


def months_in_a_row(table: Table) -> Table | None:
    """If each row is a year and twelve columns are its months: the table with one month a row."""
    if len(table.columns) < 12:
        return None
    steady = (column for column in table.columns if holds_years(column) and runs_one_way(column.present()))
    years = next((column for column in steady if np.mean(np.diff(column.present()) == 0) < 0.5), None)
    twelve = _month_columns(table.columns, years)
    if twelve is None:
        return None
    counted = (years.values if years and years not in twelve else np.arange(table.lines.size) * 1.0)[:, None]
    dated = bool(np.nanmin(counted) > 1000)
    times = (month_starts(counted, np.arange(1.0, 13)) if dated else 12 * counted + np.arange(12)).ravel()
    values = np.column_stack([column.values for column in twelve]).ravel()
    name = f"{twelve[0].name} to {twelve[-1].name}"
    months = Column(
        name, values, labels=("months",), parts=tuple(column.position for column in twelve), role="data"
    )
    months.notes = ["Each row is a year; its twelve months were read in order.", *twelve[0].notes]
    months.unreadable = {line: text for column in twelve for line, text in column.unreadable.items()}
    time = Column("month", times, dated, ("time",), years.position if years else 0, role="time")
    monthly = Table([time, months], np.repeat(table.lines, 12))
    if times[0] > times[-1]:
        months.notes.append("The years run from newest to oldest, so they were reversed.")
        monthly.keep_rows(np.argsort(times, kind="stable"))
    return monthly
