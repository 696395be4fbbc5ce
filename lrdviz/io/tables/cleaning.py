"""Missing values, sentinels, and times that are out of order or have gaps. Nothing passes silently."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lrdviz.arrays import Array
from lrdviz.io import limits
from lrdviz.io.tables.columns import Column, Table
from lrdviz.messages import counted, quoted
from lrdviz.traces.spacing import time_order, timeline_of
from lrdviz.traces.timeline import Timeline

MISSING_POLICIES = {
    "leave out": "drop",
    "interpolate": "interpolate",
    "count as zero": "zero",
    "refuse": "error",
}
_DONE = {
    "drop": "left out: the assessment keeps the gaps, and the estimators close them up",
    "interpolate": "interpolated",
    "zero": "counted as zero",
}
_NINES = {
    99,
    99.9,
    99.99,
    999,
    999.9,
    999.99,
    999.25,
    9999,
    9999.9,
    9999.99,
    99999,
    999999,
    9999999,
    32767,
    65535,
}
_LOW_SENTINELS = {-value for value in _NINES} | {-200, -888, -8888, -7777, -32768, -2147483648}


def drop_total(table: Table, data: Column, notes: list[str]) -> None:
    """A last row that only sums the others."""
    last, rest = data.values[-1], data.values[:-1]
    if rest.size >= 8 and abs(last) > 2 * np.abs(rest[np.isfinite(rest)][-1000:]).max(initial=0):
        rest = rest[np.isfinite(rest)]
        if abs(last) > 2 * np.abs(rest).max(initial=0) and np.isclose(last, rest.sum(), rtol=1e-4, atol=0):
            notes.append(f"Skipped line {table.lines[-1]:,}, which is the total of the others.")
            table.keep_rows(slice(-1))


def likely_sentinels(values: Array) -> list[float]:
    """Customary codes for "no reading" that lie well apart from the real values."""
    found: list[float] = []
    values = values[np.isfinite(values)]
    while values.size and len(found) < 4:
        lowest, highest = values.min(), values.max()
        suspects = [lowest] if lowest in _LOW_SENTINELS or lowest <= -1e20 else []
        suspects += [highest] if highest in _NINES or highest >= 1e20 else []
        for suspect in suspects:
            rest = values[values != suspect]
            bulk = rest[(rest != lowest) & (rest != highest)] if len(suspects) == 2 else rest
            if bulk.size < 8:
                continue
            gap, spread = np.abs(bulk - suspect).min(), np.ptp(bulk)
            wrong_sign = suspect < 0 <= bulk.min()
            repeated = values.size - rest.size > 1 or abs(suspect) >= 999
            if (
                spread > 0
                and (wrong_sign or gap > spread * (1 if suspect < 0 else 3))
                and (suspect < 0 or repeated)
            ):
                found.append(float(suspect))
                values = rest
                break
        else:
            break
    return found


def mark_missing(data: Column, sentinels: Sequence[float] | None, notes: list[str]) -> None:
    """Turn infinities and sentinels into NaN, and report every kind of missing value."""
    values = data.values
    absent = ~np.isfinite(values)
    if data.unreadable:
        line, text = next(iter(data.unreadable.items()))
        notes.append(
            f"Found {counted(len(data.unreadable), 'cell')} with no readable number, such as {quoted(text)} "
            f"on line {line:,}."
        )
    for sentinel in likely_sentinels(values) if sentinels is None else sentinels:
        hits = values == sentinel
        absent |= hits
        why = (
            "as asked"
            if sentinels is not None
            else "since it looks like a code for no reading; set the sentinels to choose otherwise"
        )
        notes.append(
            f"{sentinel:g} occurs {counted(int(hits.sum()), 'time')} and was taken as missing, {why}."
        )
    if absent.any():
        data.values = values = np.where(absent, np.nan, values)
    if absent.all():
        raise ValueError(f"The column {quoted(data.name)} has no numbers. Choose another column.")
    if (
        sentinels is None
        and np.nanmin(values) == -1
        and np.nanmax(values) > 20
        and not np.any((values > -1) & (values < 0))
    ):
        notes.append(
            "-1 is the only negative value. It was kept; if it means no reading, set it as a sentinel."
        )


def timeline(table: Table, time: Column | None, unit: str, policy: str, notes: list[str]) -> Timeline:
    """Puts the table in time order, and finds its gaps."""

    def line(row: int) -> str:
        return f"line {table.lines[row]:,}"

    if time is None:
        return Timeline()
    if (order := time_order(time.values, line, notes)) is not None:
        table.keep_rows(order)
    return timeline_of(time.values, unit, time.name, line, notes, skip_weekends=policy == "drop")


def settle_missing(
    values: Array, line: Timeline, lines: np.ndarray, policy: str, notes: list[str]
) -> tuple[Array, Timeline]:
    absent = np.isnan(values)
    if absent.any():
        notes.append(
            f"Found {counted(int(absent.sum()), 'missing value')}, the first on line {lines[absent][0]:,}."
        )
    elif not line.missing:
        return values, line
    if policy == "error":
        raise ValueError(f"{notes[-1]} Choose to leave out, interpolate or zero what is missing.")
    notes.append(
        f"What is missing was {_DONE[policy]}. The choices for missing are drop, interpolate, zero and error."
    )
    if policy != "zero":  # nothing is made up before the first reading or after the last
        values, line = values[~absent], line.taken(~absent, values.size)
    if policy == "drop":
        return values, line
    places = line.places_of(values.size)
    limits.refuse_past(
        limits.MAX_VALUES, values.size + line.missing, "samples with the gaps filled", "Leave the gaps out"
    )
    grid = np.arange(places[0], places[-1] + 1)
    filled = replace(
        line, places=None, times=None if line.times is None else np.interp(grid, places, line.times)
    )
    if policy == "interpolate":
        return np.interp(grid, places, values), filled
    return np.bincount(places, np.nan_to_num(values)).astype(np.float64), filled
