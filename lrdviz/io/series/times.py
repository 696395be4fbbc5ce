"""Finding the times in a table of numbers.

The first half builds dates from numbers: 200131, 2001.01, or a column each for year, month and day. The
second half finds the unit of plain times, and the column that the user names.
"""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from lrdviz.arrays import Array
from lrdviz.io.options import ReadOptions
from lrdviz.io.report import ReadReport
from lrdviz.io.tables.dates import month_starts, parsed_times
from lrdviz.io.tables.table import Column, Table, position_of, runs_one_way
from lrdviz.messages import option_name, quoted
from lrdviz.traces.clock_changes import on_steady_clock
from lrdviz.traces.timeline import DATE, DAY, HOUR, MINUTE, SECONDS, unit_named

TIME_NAME = re.compile(
    r"^t$|^t[ _(\[]|^ts$|time|stamp|date|epoch|year|^y[ry]+$|^sec|elapsed|period|^month$|^day$"
    r"|zeit|datum|jahr|fecha|tiempo|temps|ann[ée]e|año",
    re.IGNORECASE,
)
_MONTH = re.compile(
    "(jan|ene|jän)|(fe|fé)|(mar|mär|mrz)|(apr|avr|abr)|(may|mai)|(jun|juin)|(jul|juil)|(au|ao|ago)|(sep)"
    "|(oct|okt)|(nov)|(de|dé|dic)",
    re.IGNORECASE,
)
_YEAR = re.compile(r"#? ?(y|yy|yr|yyyy|year|jahr|ann[ée]e|a[nñ]o)", re.IGNORECASE)
# Each part: its names, its least and greatest value, and the parts that may follow it
_PARTS = {
    "month": ("m|mm|mo|mn|mon|mth|month|monat|mois|mes", 1, 12, ("day",)),
    "quarter": ("q|qtr|quarter", 1, 4, ()),
    "day of year": ("doy|day|yday|jday|day.?of.?year|julian.?day", 1, 366, ("hour", "hhmm")),
    "day": ("d|dd|dy|da|day|tag|jour|d[ií]a", 1, 31, ("hour", "hhmm")),
    "hour": ("h|hh|hr|hour|stunde|heure|hora", 0, 24, ("minute",)),
    "hhmm": ("hhmm|hrmn|time|hour", 0, 2400, ()),
    "minute": ("mm|mi|mn|min|minute", 0, 59, ("second",)),
    "second": ("s|ss|sec|second", 0, 60, ()),
}


def month_of(name: str) -> int:
    """Give the number of the month that a name starts with, in any of four languages, or 0."""
    found = _MONTH.match(name.strip())
    return (found and found.lastindex) or 0


def dates_column(name: str, values: Array, positions: list[int]) -> Column:
    """Make a column of dates that was put together from the columns at these positions."""
    return Column(name, values, True, ("date",), positions[0], parts=tuple(positions))


def _whole(values: Array) -> bool:
    return bool(values.size and np.all(values == np.rint(values)))


def holds_years(column: Column) -> bool:
    """Tell whether a column holds years, by its name or by its values."""
    years = column.present()
    named = any(map(_YEAR.fullmatch, column.labels))
    if column.is_date or not _whole(years) or years.max() >= 3000:
        return False
    in_order = np.sum(np.diff(years) < 0) < 0.02 * years.size or runs_one_way(years)
    return named or bool(years.min() > 1000 and in_order)


def _with_part(times: Array, years: Array, part: str, values: Array) -> Array:
    """Refine times by one more part of the date, such as the month or the hour."""
    if part in ("month", "quarter"):
        return month_starts(years, values if part == "month" else 3 * values - 2)
    if part == "hhmm":
        return times + values // 100 * HOUR + values % 100 * MINUTE
    if "day" in part:
        return times + DAY * (values - 1)
    return times + {"hour": HOUR, "minute": MINUTE, "second": 1}[part] * values


def _from_digits(values: Array, count: int) -> Array | None:
    """Read numbers of `count` digits as dates, such as yyyymmddhh.

    It is None unless all of them are dates.
    """
    years = values // 10 ** (count - 4)
    times = month_starts(years, 1)
    parts = ["day of year"] if count == 7 else ["month", "day", "hour", "minute", "second"][: count // 2 - 2]
    for later, part in zip(range(len(parts) - 1, -1, -1), parts, strict=True):
        digits = values % 1000 if count == 7 else values // 100**later % 100
        _, low, high, _ = _PARTS[part]
        if not (low <= np.nanmin(digits) <= np.nanmax(digits) <= high and np.nanmax(years) <= 2300):
            return None
        times = _with_part(times, years, part, digits)
    return times


def _compact(column: Column, alone: bool) -> Array | None:
    """Read a column as dates such as 200131 or 2001.01. It is None if the column holds something else."""
    values, some = column.values, column.present()
    named = any(TIME_NAME.search(label) or "yyyy" in label.lower() for label in column.labels)
    if (
        column.is_date
        or some.size < 3
        or some.min() < 1000
        or not (named or (runs_one_way(some) and not alone))
    ):
        return None
    if some.max() < 3000 and not _whole(some) and _whole(np.round(100 * some, 6)):
        values, some = np.rint(100 * values), np.rint(100 * some)  # such as 2001.01; 2001.1 is then October
    count = len(f"{some.max():.0f}")
    if not _whole(some) or count not in (6, 7, 8, 10, 12, 14) or some.min() < 10 ** (count - 1):
        return None
    if count in (7, 10) and (some.min() < 1.8 * 10 ** (count - 1) or np.ptp(some) < 60):
        return None  # seconds since 1970 have ten digits too
    return _from_digits(values, count)


def _month_names(table: Table) -> list[Column]:
    """Turn each text column of months' names into a column of their numbers."""
    found = []
    for position, cells in table.texts.items():
        numbers = {name: month_of(str(name)) for name in cells.iloc[:2000].dropna().unique()[:13]}
        if len(set(numbers.values())) == len(numbers) > 2 and all(numbers.values()):
            values = pd.to_numeric(cells.map(numbers)).to_numpy(np.float64, na_value=np.nan)
            found.append(Column("month", values, labels=("month",), position=position))
    return found


def _completed(first: Column, others: list[Column], trusted: bool) -> Column | None:
    """Join a column of years or dates with the columns of finer parts. It is None if there are none.

    Parts are added only while the times still repeat, so that rainfall under "mm" is not taken for minutes.
    If the columns are `trusted`, the user named them, in order.
    """
    times = first.values if first.is_date else month_starts(first.values, 1)
    following: tuple[str, ...] = ("hour", "hhmm") if first.is_date else ("month", "quarter", "day of year")
    used = [first]

    def fits(column: Column, part: str) -> bool:
        names, low, high, _ = _PARTS[part]
        values = column.present()
        if column in used or not _whole(values) or not low <= values.min() <= values.max() <= high:
            return False
        if trusted:
            return others.index(column) == len(used) - 1
        if not column.labels:  # 1, 2 and 3 under every date are labels, not hours
            goes_round = values.max() >= high / 2 or np.unique(times[:50_000]).size <= 2
            return goes_round and column.position == used[-1].position + 1
        return any(re.fullmatch(names, label, re.IGNORECASE) for label in column.labels)

    while following and np.unique(times[:50_000]).size < 0.7 * times[:50_000].size:
        found = next(((column, part) for part in following for column in others if fits(column, part)), None)
        if found is None:
            break
        finer = _with_part(times, first.values, found[1], found[0].values)
        steps = np.diff(finer[:50_000])
        if not (found[0].labels or trusted) and min(np.mean(steps < 0), np.mean(steps > 0)) > 0.02:
            break
        times = finer
        following = _PARTS[found[1]][3]
        used.append(found[0])
    if len(used) == 1:
        return None
    for column in used:
        column.role = "calendar"
    return dates_column(" + ".join(each.name for each in used), times, [each.position for each in used])


def add_dates(table: Table, only: list[int] | None = None) -> None:
    """Add a column of dates to the table, if its numbers spell any.

    `only` has the positions of the columns that the user named, in order.
    """
    columns = [each for each in table.columns if not each.role and (not only or each.position in only)]
    for at, column in enumerate(columns):
        if (times := _compact(column, alone=len(table.columns) == 1 and not only)) is not None:
            column.role = "calendar"
            columns[at] = dates_column(column.name, times, [column.position])
            table.columns.append(columns[at])
    others = [each for each in columns + _month_names(table) if not each.is_date]
    if only:
        others = [each for position in only[1:] for each in others if each.position == position]
    dates = [each for each in columns if each.is_date and each.unit != "clock"]
    could_be_years = (
        each for each in columns if only or not each.labels or any(map(_YEAR.fullmatch, each.labels))
    )
    first = dates[0] if dates else next(filter(holds_years, could_be_years), None)
    if first and (completed := _completed(first, others, trusted=bool(only))):
        table.columns.append(completed)


EARLIEST_DATE = 3e8  # A count of seconds above this is taken to run from 1970.
_SINCE_1970 = {"s": 1, "ms": 1e3, "µs": 1e6, "ns": 1e9}
_SPREADSHEET_1970 = 25569
_BETWEEN_WORDS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?i:(?<=time)|(?<=stamp)|(?<=epoch))")


def unit_in(column: Column) -> str | None:
    """Find the unit of time that a column's cells or header name, such as "ms" in "timestampMs"."""
    words = re.findall(r"[^\W\d_]+", _BETWEEN_WORDS.sub(" ", " ".join([column.unit, *column.labels])))
    for first, second in pairwise(words):
        is_prefix = len(second) > 1 or first.lower() in ("milli", "micro", "nano")
        if is_prefix and (unit := unit_named(first + second)) in ("ms", "µs", "ns"):
            return unit
    named = (unit_named(word) for word in reversed(words) if len(word) > 1 or len(words) > 1)
    return next(filter(None, named), None)


def with_unit(time: Column, options: ReadOptions, notes: list[str]) -> tuple[Array, str]:
    """Return the times and their unit. Counts since 1970, and a spreadsheet's days, become dates."""
    if time.is_date:
        return time.values, "s" if time.unit == "clock" else DATE
    unit = options.time_unit or unit_in(time)
    usual = float(np.median(time.present())) if time.present().size else 0.0
    for each, ticks in _SINCE_1970.items():
        if EARLIEST_DATE < usual / ticks < 5e9 and unit in (None, each):
            notes.append(
                f"The times were read as {each} since 1970. If that is wrong, set {option_name('time_unit')}."
            )
            time.in_utc = True
            return time.values / ticks, DATE
    if unit is None and 20_000 < usual < 60_000 and re.search("dat[eu]|fecha|stamp", time.name, re.I):
        notes.append(
            f"The times were read as a spreadsheet's days. If that is wrong, set {option_name('time_unit')}."
        )
        return np.rint((time.values - _SPREADSHEET_1970) * DAY), DATE
    if unit is None and 1000 < usual < 2300 and re.search("date|jahr|ann[ée]e|año|yy", time.name, re.I):
        unit = "year"
    return time.values, unit or ""


def undo_summer_time(table: Table, time: Column, report: ReadReport) -> None:
    """Put a column of local dates on one steady clock."""
    if time.is_date and time.unit != "clock" and not time.in_utc:
        time.values = on_steady_clock(time.values, table.place_in(report), report.notes)


def seconds_of(time: Column, options: ReadOptions, notes: list[str]) -> Array:
    """Return the times in seconds. Times without a unit are taken to be seconds."""
    values, unit = with_unit(time, options, notes)
    if unit in (DATE, "s"):
        return values
    notes.append(
        f"The times were read as {unit or 'seconds'}. If that is wrong, set {option_name('time_unit')}."
    )
    size = SECONDS[unit or "s"]
    return values * size if size >= 1 else values / round(1 / size)


def _formatted(table: Table, positions: list[int], form: str) -> Column:
    """Parse the columns at these positions with the user's `time_format`."""
    first, *rest = (table.texts[position].astype("string").str.strip() for position in positions)
    cells = first.str.cat(rest, sep=" ") if rest else first
    try:
        values = parsed_times(cells, format=form)
    except (ValueError, re.error) as error:
        raise ValueError(f"{option_name('time_format')} cannot be used: {error}.") from None
    if np.isnan(values).mean() > 0.5:
        example = cells.iloc[int(np.isnan(values).argmax())]
        raise ValueError(f"{quoted(example)} does not match the {option_name('time_format')} {quoted(form)}.")
    column = dates_column(table.names[positions[0] - 1], values, positions)
    column.in_utc = "%z" in form.lower()
    return column


def chosen_time(table: Table, options: ReadOptions) -> Column | None:
    """Give the column of times that the user names, which may be joined from several.

    It is None if none is named.
    """
    names = options.time_columns or ()
    positions = [position_of(name, table.names, "time_column") for name in names]
    if not positions:
        return None
    if options.time_format:
        table.columns.append(_formatted(table, positions, options.time_format))
    elif not options.time_unit:
        add_dates(table, positions)
    found = [column for column in table.columns if set(positions) <= {column.position, *column.parts}]
    if not found:
        raise ValueError(
            f"{option_name('time_column')} {quoted('+'.join(names))} holds no times that can be read. Set "
            f"{option_name('time_format')}, such as %d/%m/%Y."
        )
    for column in table.columns:
        column.role = "calendar" if column.position in positions else column.role
    found[-1].role = "time"
    return found[-1]
