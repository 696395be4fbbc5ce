"""Missing values, sentinels, and times that are out of order or have gaps. Nothing passes silently."""

from collections.abc import Sequence

import numpy as np

from lrdviz.arrays import Array
from lrdviz.io import limits
from lrdviz.io.tables.columns import Column, Table
from lrdviz.io.tables.roles import is_regular
from lrdviz.messages import counted, quoted

MISSING_POLICIES = {
    "leave out": "drop",
    "interpolate": "interpolate",
    "count as zero": "zero",
    "refuse": "error",
}
_DONE = {"drop": "left out, and the gaps closed up", "interpolate": "interpolated", "zero": "counted as zero"}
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


def put_in_order(table: Table, time: Column, notes: list[str]) -> None:
    untimed = np.isnan(time.values)
    if untimed.any():
        notes.append(
            f"Found {counted(int(untimed.sum()), 'row')} without a readable time, the first on line "
            f"{table.lines[untimed][0]:,}. The rows keep the file's order, and gaps were not looked for."
        )
        return
    steps = np.diff(time.values)
    backwards = int(np.count_nonzero(steps < 0))
    if backwards > np.count_nonzero(steps > 0):
        notes.append("The file runs from newest to oldest, so it was reversed.")
        table.keep_rows(slice(None, None, -1))
        steps = np.diff(time.values)
        backwards = int(np.count_nonzero(steps < 0))
    if not backwards:
        return
    order = np.argsort(time.values, kind="stable")
    line = table.lines[1:][steps < 0][0]
    if np.any(np.diff(time.values[order]) == 0) or -steps.min() > np.ptp(time.values) / 2:
        notes.append(
            f"The time jumps back on line {line:,}, as when a clock or a series starts again. The rows keep "
            "the file's order."
        )
    else:
        notes.append(
            f"Found {counted(backwards, 'row')} out of time order, the first on line {line:,}, and sorted "
            "them."
        )
        table.keep_rows(order)


def positions(time: Column | None, lines: np.ndarray, notes: list[str]) -> Array | None:
    """Each row's place on an even grid, if the times have gaps."""
    if time is None or time.values.size < 3:
        return None
    steps = np.diff(time.values)
    if not np.all(steps >= 0):
        return None
    if repeats := int(np.count_nonzero(steps == 0)):
        notes.append(
            f"{quoted(time.name)} repeats in {counted(repeats, 'row')}, first on line "
            f"{lines[1:][steps == 0][0]:,}. Each row was kept as one sample."
        )
    if not is_regular(time.values):
        if not repeats:
            notes.append(
                "The times are not evenly spaced. Each row was taken as one sample; give a bin width to "
                "sum them over time."
            )
        return None
    usual = np.median(steps[:50_000])
    if steps.max() < 1.5 * usual:
        return None
    places = np.concatenate([[0], np.cumsum(np.maximum(np.rint(steps / usual), 1))])
    gaps = np.diff(places) > 1
    notes.append(
        f"The times have {counted(int(gaps.sum()), 'gap')}, "
        f"{counted(int(places[-1] + 1 - places.size), 'sample')} in all, the first before line "
        f"{lines[1:][gaps][0]:,}."
    )
    return places


def settle_missing(
    values: Array, places: Array | None, lines: np.ndarray, policy: str, notes: list[str]
) -> Array:
    absent = np.isnan(values)
    if absent.any():
        notes.append(
            f"Found {counted(int(absent.sum()), 'missing value')}, the first on line {lines[absent][0]:,}."
        )
    elif places is None:
        return values
    if policy == "error":
        raise ValueError(f"{notes[-1]} Choose to leave out, interpolate or zero what is missing.")
    notes.append(
        f"What is missing was {_DONE[policy]}. The choices for missing are drop, interpolate, zero and error."
    )
    if policy == "drop":
        return values[~absent]
    places = np.arange(values.size, dtype=np.float64) if places is None else places
    if policy == "interpolate":  # nothing is made up before the first reading or after the last
        places, values = places[~absent] - places[~absent][0], values[~absent]
    limits.refuse_past(
        limits.MAX_VALUES, places[-1] + 1, "samples with the gaps filled", "Leave the gaps out"
    )
    if policy == "interpolate":
        return np.interp(np.arange(places[-1] + 1), places, values)
    return np.bincount(places.astype(np.int64), np.nan_to_num(values)).astype(np.float64)
