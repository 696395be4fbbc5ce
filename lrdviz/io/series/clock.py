"""The column of times that the user names, and the unit of any."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lrdviz.io.series.calendar import add_dates
from lrdviz.io.steering import Steering
from lrdviz.io.tables.choosing import position_of
from lrdviz.io.tables.columns import Column, Table
from lrdviz.io.tables.dates import parsed_times
from lrdviz.messages import quoted
from lrdviz.traces.timeline import DATE, SECONDS, unit_named

_SINCE_1970 = {"s": 1, "ms": 1e3, "µs": 1e6, "ns": 1e9}


def unit_in(column: Column) -> str | None:
    """That its cells or its header name, however it is spelt."""
    text = re.sub(
        r"(?<=[a-z])(?=[A-Z])|(?i:(?<=time)|(?<=stamp)|(?<=epoch))",
        " ",
        " ".join([column.unit, *column.labels]),
    )
    words = re.findall(r"[^\W\d_]+", text)
    pairs = [
        first + second
        for first, second in pairwise(words)
        if len(second) > 1 or first.lower() in ("milli", "micro", "nano")
    ]
    found = [unit for unit in map(unit_named, pairs) if unit in ("ms", "µs", "ns")]
    found += [
        unit for word in reversed(words) if (unit := unit_named(word)) and (len(word) > 1 or len(words) > 1)
    ]
    return found[0] if found else None


def with_unit(time: Column, steering: Steering, notes: list[str]) -> tuple[Column, str]:
    """The times, and their unit for a Timeline. Counts since 1970 become dates."""
    if time.is_date:
        return time, "s" if time.unit == "clock" else DATE
    unit = steering.time_unit or unit_in(time)
    some = time.present()
    usual = float(np.median(some)) if some.size else 0.0
    epochs = [
        each for each, ticks in _SINCE_1970.items() if 3e8 < usual / ticks < 5e9 and unit in (None, each)
    ]
    if epochs:
        notes.append(f"The times were read as {epochs[0]} since 1970. If that is wrong, set time_unit.")
        return replace(time, values=time.values / _SINCE_1970[epochs[0]], is_date=True), DATE
    if (
        unit is None
        and some.size
        and 1000 < some.min() <= some.max() < 2300
        and (time.labels or np.ptp(some) < some.size)
    ):
        unit = "year" if re.search("date|jahr|ann[ée]e|año|yy", time.name, re.IGNORECASE) else None
    return time, unit or ""


def seconds_of(time: Column, steering: Steering, notes: list[str]) -> np.ndarray:
    time, unit = with_unit(time, steering, notes)
    if time.is_date:
        return time.values
    if unit != "s":
        notes.append(f"The times were read as {unit or 'seconds'}. If that is wrong, set time_unit.")
    size = SECONDS[unit or "s"]
    return time.values * size if size >= 1 else time.values / round(1 / size)


def chosen_time(table: Table, steering: Steering) -> Column | None:
    """The column that the user names, which may be put together from several."""
    names = steering.time_columns or ()
    positions = [position_of(name, table.names, "time_column") for name in names]
    if not positions:
        return None
    if steering.time_format:
        first, *rest = (table.texts[position].astype("string").str.strip() for position in positions)
        cells = first.str.cat(rest, sep=" ") if rest else first
        try:
            values = parsed_times(cells, format=steering.time_format)
        except (ValueError, re.error) as error:
            raise ValueError(f"time_format cannot be used: {error}.") from None
        if np.isnan(values).mean() > 0.5:
            raise ValueError(
                f"{quoted(cells.iloc[int(np.isnan(values).argmax())])} does not match the time_format "
                f"{quoted(steering.time_format)}."
            )
        table.columns.append(
            Column(
                table.names[positions[0] - 1], values, True, ("date",), positions[0], parts=tuple(positions)
            )
        )
    elif not steering.time_unit:
        add_dates(table, positions)
    found = [column for column in table.columns if set(positions) <= {column.position, *column.parts}]
    if not found:
        raise ValueError(
            f"time_column {quoted('+'.join(names))} holds no times that can be read. Set time_format, "
            "such as %d/%m/%Y."
        )
    for column in table.columns:
        if column is found[-1]:
            column.role = "time"
        elif column.position in positions:
            column.role = "calendar"
    return found[-1]
