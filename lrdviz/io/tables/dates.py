"""Parsing dates and times of day, as seconds since 1970."""

import re

import numpy as np
import pandas as pd

from lrdviz.arrays import Array, thinned
from lrdviz.io.quiet import quietly
from lrdviz.io.tables.cells import CLOCK, PERIOD, tidy
from lrdviz.traces.timeline import DAY, HOUR, MINUTE

_ZONE = re.compile(r"\d:\d\d[\d:.,]* ?([AP]M ?)?(Z|UTC|GMT|[-+]\d\d)", re.IGNORECASE)
_ELAPSED = (
    r"^\s*(?:(?P<days>[0-9]+) days?\.? )?([0-9]+):([0-9]{2})(?::(?P<seconds>[0-9]{2}(?:\.[0-9]+)?))?\s*$"
)


def has_zone(cells: pd.Series) -> bool:
    """Tell whether a column of times names a time zone or an offset."""
    if cells.dtype.kind == "M":
        return cells.dt.tz is not None
    return any(_ZONE.search(str(cell)) for cell in thinned(cells, 16))


def in_seconds(times: pd.Series) -> Array:
    """Convert pandas' times to seconds since 1970 in UTC. A missing time becomes NaN."""
    raw = (times.dt.tz_convert(None) if times.dt.tz else times).to_numpy()
    seconds = raw.view(np.int64) / {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}[times.dt.unit]
    seconds[np.isnat(raw)] = np.nan
    return seconds


def parsed_times(cells: pd.Series, **how: object) -> Array:
    """Parse cells with `pandas.to_datetime`. A cell that is not a time becomes NaN."""
    with quietly():
        return in_seconds(pd.to_datetime(cells, errors="coerce", utc=True, **how))


def month_starts(years: Array, months: Array | float) -> Array:
    """Give the start of each month. Months count from 1, and may run past 12."""
    counts = 12 * (years - 1970) + months - 1
    known = np.abs(counts) < 1e6
    starts = np.where(known, counts, 0).astype(np.int64).astype("datetime64[M]").astype("datetime64[s]")
    return np.where(known, starts.astype(np.int64), np.nan)


def _periods(cells: pd.Series, kind: str) -> Array:
    """Give the start of each quarter, month or ISO week, written as 2001Q3, 2001M07 or 2001-W28."""
    parts = cells.str.extract(PERIOD)
    years, counts = (pd.to_numeric(parts[at]).to_numpy(np.float64, na_value=np.nan) for at in (0, 2))
    if kind != "W":
        return month_starts(years, counts if kind == "M" else 3 * counts - 2)
    fourth = month_starts(years, 1) / DAY + 3  # the first week holds 4 January, and 1970 began on a Thursday
    return DAY * (fourth - (fourth + 3) % 7 + 7 * (counts - 1))


def past_midnight(clock: Array) -> Array:
    """Add a day to times of day wherever the clock passes midnight."""
    known = np.flatnonzero(~np.isnan(clock))
    days = np.zeros(clock.size)
    days[known[1:]] = np.diff(clock[known]) < -DAY / 2
    return clock + DAY * np.cumsum(days)


def _clock_times(cells: pd.Series, has_am_or_pm: bool) -> Array:
    """Parse times of day. A time since the start is written alike, but it may run past 24 hours."""
    cells = cells.str.replace(r"^\s*(\d\d?)\.(\d\d)\.(\d\d)", r"\1:\2:\3", regex=True)
    cells = cells.str.replace(",", ".")
    times = parsed_times("1970-01-01 " + cells, format=None if has_am_or_pm else "ISO8601")
    if (later := np.isnan(times)).any():
        parts = cells[later].str.extract(_ELAPSED).astype(np.float64).fillna({"days": 0, "seconds": 0})
        times[later] = parts.to_numpy() @ (DAY, HOUR, MINUTE, 1)
    return times


def parse_times(cells: pd.Series, example: str) -> Array:
    """Parse a column of times that are written like the example. A cell that is not a time becomes NaN.

    If the day could come before or after the month, the order that gives the more even steps is taken.
    """
    example = tidy(example)
    if "=" in example:
        cells = cells.str.replace(r"^.*=", "", regex=True)
        example = example.rpartition("=")[2]
    if period := PERIOD.fullmatch(example):
        return _periods(cells, period[2].upper())
    if CLOCK.fullmatch(example):
        return _clock_times(cells, has_am_or_pm=example[-1].isalpha())
    if re.match(r"\d{4}-", example) and not re.search("[a-y]{2}", example, re.IGNORECASE):
        return parsed_times(cells, format="ISO8601")
    readings = []
    for dayfirst in (False, True) if re.match(r"\d\d?[-/.]\d", example) else (False,):
        with quietly():
            pattern = pd.tseries.api.guess_datetime_format(example, dayfirst=dayfirst)
        pattern = "%b-%y" if re.fullmatch(r"[a-z]{3}-\d\d", example, re.IGNORECASE) else pattern
        if pattern:
            readings.append(parsed_times(cells.str.strip(), format=pattern))
        # Without one pattern each cell is parsed alone, slowly.
        if cells.size <= 100_000 and (not pattern or np.isnan(readings[-1]).mean() > 0.2):
            readings.append(parsed_times(cells.str.strip(), format="mixed", dayfirst=dayfirst))

    def oddness(times: Array) -> tuple[int, float]:
        steps = np.abs(np.diff(times[np.isfinite(times)]))
        steps = steps[steps > 0]
        return int(np.isnan(times).sum()), float(steps.max() / steps.min()) if steps.size else 0.0

    return min(readings, key=oddness, default=np.full(cells.size, np.nan))
