"""The column of times that the user names, and the unit of any."""

import re
from itertools import pairwise

import numpy as np

from lrdviz.arrays import Array
from lrdviz.io.series.calendar import add_dates, dates_column
from lrdviz.io.steering import Steering
from lrdviz.io.tables.choosing import position_of
from lrdviz.io.tables.columns import Column, Table
from lrdviz.io.tables.dates import parsed_times
from lrdviz.messages import quoted
from lrdviz.traces.timeline import DATE, DAY, SECONDS, unit_named

_SINCE_1970 = {"s": 1, "ms": 1e3, "µs": 1e6, "ns": 1e9}
_SPREADSHEET_1970 = 25569
_BETWEEN_WORDS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?i:(?<=time)|(?<=stamp)|(?<=epoch))")


def unit_in(column: Column) -> str | None:
    """That its cells or its header name, however it is spelt."""
    words = re.findall(r"[^\W\d_]+", _BETWEEN_WORDS.sub(" ", " ".join([column.unit, *column.labels])))
    for first, second in pairwise(words):
        is_prefix = len(second) > 1 or first.lower() in ("milli", "micro", "nano")
        if is_prefix and (unit := unit_named(first + second)) in ("ms", "µs", "ns"):
            return unit
    named = (unit_named(word) for word in reversed(words) if len(word) > 1 or len(words) > 1)
    return next(filter(None, named), None)


def with_unit(time: Column, steering: Steering, notes: list[str]) -> tuple[Array, str]:
    """The times, and their unit for a Timeline. Counts since 1970 or 1900 become dates."""
    if time.is_date:
        return time.values, "s" if time.unit == "clock" else DATE
    unit = steering.time_unit or unit_in(time)
    usual = float(np.median(time.present())) if time.present().size else 0.0
    for each, ticks in _SINCE_1970.items():
        if 3e8 < usual / ticks < 5e9 and unit in (None, each):
            notes.append(f"The times were read as {each} since 1970. If that is wrong, set time_unit.")
            return time.values / ticks, DATE
    if unit is None and 20_000 < usual < 60_000 and re.search("dat[eu]|fecha|stamp", time.name, re.I):
        notes.append("The times were read as a spreadsheet's days. If that is wrong, set time_unit.")
        return np.rint((time.values - _SPREADSHEET_1970) * DAY), DATE
    if unit is None and 1000 < usual < 2300 and re.search("date|jahr|ann[ée]e|año|yy", time.name, re.I):
        unit = "year"
    return time.values, unit or ""


def seconds_of(time: Column, steering: Steering, notes: list[str]) -> Array:
    values, unit = with_unit(time, steering, notes)
    if unit in (DATE, "s"):
        return values
    notes.append(f"The times were read as {unit or 'seconds'}. If that is wrong, set time_unit.")
    size = SECONDS[unit or "s"]
    return values * size if size >= 1 else values / round(1 / size)


def _formatted(table: Table, positions: list[int], form: str) -> Column:
    first, *rest = (table.texts[position].astype("string").str.strip() for position in positions)
    cells = first.str.cat(rest, sep=" ") if rest else first
    try:
        values = parsed_times(cells, format=form)
    except (ValueError, re.error) as error:
        raise ValueError(f"time_format cannot be used: {error}.") from None
    if np.isnan(values).mean() > 0.5:
        example = cells.iloc[int(np.isnan(values).argmax())]
        raise ValueError(f"{quoted(example)} does not match the time_format {quoted(form)}.")
    return dates_column(table.names[positions[0] - 1], values, positions)


def chosen_time(table: Table, steering: Steering) -> Column | None:
    """The column that the user names, which may be put together from several."""
    names = steering.time_columns or ()
    positions = [position_of(name, table.names, "time_column") for name in names]
    if not positions:
        return None
    if steering.time_format:
        table.columns.append(_formatted(table, positions, steering.time_format))
    elif not steering.time_unit:
        add_dates(table, positions)
    found = [column for column in table.columns if set(positions) <= {column.position, *column.parts}]
    if not found:
        raise ValueError(
            f"time_column {quoted('+'.join(names))} holds no times that can be read. Set time_format, "
            "such as %d/%m/%Y."
        )
    for column in table.columns:
        column.role = "calendar" if column.position in positions else column.role
    found[-1].role = "time"
    return found[-1]
