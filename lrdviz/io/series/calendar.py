"""Dates that are written as numbers: 200131, 2001.01, or a column for each part."""

import re

import numpy as np
import pandas as pd

from lrdviz.arrays import Array
from lrdviz.io.tables.columns import Column, Table, runs_one_way
from lrdviz.io.tables.dates import month_starts
from lrdviz.traces.timeline import DAY, HOUR, MINUTE

MONTHS = [
    "jan|ene|jän",
    "fe|fé",
    "mar|mär|mrz",
    "apr|avr|abr",
    "may|mai",
    "jun|juin",
    "jul|juil",
    "au|ao|ago",
    "sep",
    "oct|okt",
    "nov",
    "de|dé|dic",
]
TIME_NAME = re.compile(
    r"^t$|^t[ "
    r"_(\[]|^ts$|time|stamp|date|epoch|year|^y[ry]+$|^sec|elapsed|period|^month$|^day$|zeit|datum|jahr|fecha|tiempo|temps|ann[ée]e|año",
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


def _whole(values: Array) -> bool:
    return bool(values.size and np.all(values == np.rint(values)))


def holds_years(column: Column) -> bool:
    years = column.present()
    named = any(map(_YEAR.fullmatch, column.labels))
    plausible = _whole(years) and not column.is_date and years.max() < 3000 and (years.min() > 1000 or named)
    return bool(
        plausible
        and (named or np.ptp(years) == 0 or np.mean(np.diff(years) < 0) < 0.02 or runs_one_way(years))
    )


def _digits(values: Array, count: int) -> Array | None:
    """From so many digits, as in yyyymmddhh. None unless they all make a date."""
    if count == 7:
        years, days = np.divmod(values, 1000)
        if np.nanmin(days) >= 1 and np.nanmax(days) <= 366:
            return month_starts(years, 1) + (days - 1) * DAY
        return None
    years = values // 10 ** (count - 4)
    parts = [values // 10**power % 100 for power in range(count - 6, -1, -2)]
    ranges = ((1, 12), (1, 31), (0, 24), (0, 59), (0, 60))
    if np.nanmax(years) > 2300 or not all(
        low <= np.nanmin(part) <= np.nanmax(part) <= high
        for part, (low, high) in zip(parts, ranges, strict=False)
    ):
        return None
    offsets = (
        size * (part - (size == DAY)) for part, size in zip(parts[1:], (DAY, HOUR, MINUTE, 1), strict=False)
    )
    return month_starts(years, parts[0]) + sum(offsets)


def _compact(column: Column, alone: bool) -> Array | None:
    some = column.present()
    named = any(TIME_NAME.search(label) or "yyyy" in label.lower() for label in column.labels)
    if (
        column.is_date
        or some.size < 3
        or some.min() < 1000
        or not (named or (runs_one_way(some) and not alone))
    ):
        return None
    values = column.values
    if (
        some.max() < 3000
        and not _whole(some)
        and np.allclose(100 * some, np.rint(100 * some), rtol=0, atol=1e-6)
    ):
        values, some = np.rint(100 * values), np.rint(100 * some)  # such as 2001.01; 2001.1 is then October
    count = len(f"{some.max():.0f}")
    if not _whole(some) or count not in (6, 7, 8, 10, 12, 14) or some.min() < 10 ** (count - 1):
        return None
    if _digits(some, count) is None or (
        count in (7, 10) and (some.min() < 1.8 * 10 ** (count - 1) or np.ptp(some) < 60)
    ):
        return None  # seconds since 1970 have ten digits too
    return _digits(values, count)


def _month_names(table: Table) -> list[Column]:
    """Text columns that name months, as numbers."""
    found = []
    for position, cells in table.texts.items():
        if len(names := cells.iloc[:2000].dropna().unique()) <= 12:
            numbers = {
                name: next(
                    (at for at, each in enumerate(MONTHS, 1) if re.match(each, str(name).strip(), re.I)), 0
                )
                for name in names
            }
            if len(set(numbers.values())) == len(numbers) > 2 and all(numbers.values()):
                values = pd.to_numeric(cells.map(numbers)).to_numpy(np.float64, na_value=np.nan)
                found.append(Column("month", values, labels=("month",), position=position))
    return found


def _with_part(times: Array, years: Array, part: str, values: Array) -> Array:
    if part in ("month", "quarter"):
        return month_starts(years, values if part == "month" else 3 * values - 2)
    if part == "hhmm":
        return times + values // 100 * HOUR + values % 100 * MINUTE
    return times + (
        DAY * (values - 1) if "day" in part else {"hour": HOUR, "minute": MINUTE, "second": 1}[part] * values
    )


def _repeats(times: Array) -> float:
    head = times[:50_000]
    return 1 - np.unique(head).size / head.size


def _completed(first: Column, others: list[Column], trusted: bool) -> Column | None:
    """Takes finer parts for as long as the times repeat, so that a column of rainfall in mm is never one."""
    times = first.values if first.is_date else month_starts(first.values, 1)
    following: tuple[str, ...]
    following = ("hour", "hhmm") if first.is_date else ("month", "quarter", "day of year")
    used = [first]

    def fits(column: Column, part: str) -> bool:
        names, low, high, _ = _PARTS[part]
        values = column.present()
        if column in used or not _whole(values) or not low <= values.min() <= values.max() <= high:
            return False
        if trusted:
            return column is others[len(used) - 1]
        if not column.labels:  # 1, 2 and 3 under every date are labels, not hours
            goes_round = values.max() >= high / 2 or np.unique(times[:50_000]).size <= 2
            return goes_round and column.position == used[-1].position + 1
        return any(re.fullmatch(names, label, re.IGNORECASE) for label in column.labels)

    while following and _repeats(times) > 0.3:
        found = next(((column, part) for part in following for column in others if fits(column, part)), None)
        if found is None:
            break
        finer = _with_part(times, first.values, found[1], found[0].values)
        steps = np.diff(finer[:50_000])
        if not (found[0].labels or trusted) and min(np.mean(steps < 0), np.mean(steps > 0)) > 0.02:
            break
        times = finer
        following = _PARTS[found[1]][3]
        used = [*used, found[0]]
    if len(used) == 1:
        return None
    for column in used:
        column.role = "calendar"
    return Column(
        " + ".join(column.name for column in used),
        times,
        True,
        ("date",),
        first.position,
        parts=tuple(column.position for column in used),
    )


def add_dates(table: Table, only: list[int] | None = None) -> None:
    """Adds a column of dates for those that numbers spell. `only` has the positions to use, in order."""
    columns = [
        column for column in table.columns if not column.role and (only is None or column.position in only)
    ]
    for column in list(columns):
        if (times := _compact(column, alone=len(table.columns) == 1 and only is None)) is not None:
            column.role = "calendar"
            dated = Column(column.name, times, True, ("date",), column.position, parts=(column.position,))
            table.columns.append(dated)
            columns[columns.index(column)] = dated
    others = [column for column in columns + _month_names(table) if not column.is_date]
    firsts = [column for column in columns if column.is_date and column.unit != "clock"] or [
        column
        for column in columns
        if holds_years(column) and (not column.labels or only or any(map(_YEAR.fullmatch, column.labels)))
    ]
    if only:
        others = sorted(
            (column for column in others if column.position in only[1:]),
            key=lambda column: only.index(column.position),
        )
    if firsts and (dates := _completed(firsts[0], others, trusted=bool(only))):
        table.columns.append(dates)
