"""Missing values, sentinels, and times that are out of order or have gaps. Nothing passes silently."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lrdviz.arrays import Array
from lrdviz.io import limits
from lrdviz.io.ledger import Ledger
from lrdviz.io.tables.columns import Column, Table
from lrdviz.messages import counted, number, quoted
from lrdviz.traces.spacing import time_order, timeline_of
from lrdviz.traces.timeline import Timeline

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


def likely_sentinels(values: Array) -> list[float]:
    """Customary codes for "no reading" that lie well apart from the real values."""
    found: list[float] = []
    values = values if np.isfinite(values).all() else values[np.isfinite(values)]
    while values.size and len(found) < 4:
        lowest, highest = values.min(), values.max()
        suspects = [lowest] if lowest in _LOW_SENTINELS or lowest <= -1e20 else []
        suspects += [highest] if highest in _NINES or highest >= 1e20 else []
        for suspect in suspects:
            rest = values[values != suspect]
            bulk = rest[(rest != lowest) & (rest != highest)] if len(suspects) == 2 else rest
            if bulk.size < 8:
                continue
            gap = np.abs(bulk - suspect).min()
            spread = np.ptp(bulk)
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


def mark_missing(data: Column, sentinels: Sequence[float] | None, ledger: Ledger) -> None:
    """Turn infinities and sentinels into NaN, and report every kind of missing value."""
    values, notes = data.values, ledger.notes
    absent = ~np.isfinite(values)
    if data.unreadable and (lines := np.intersect1d(list(data.unreadable), ledger.taken)).size:
        notes.append(
            f"Found {counted(lines.size, 'cell')} with no readable number, such as "
            f"{quoted(data.unreadable[lines[0]])} on {ledger.at(lines[0])}."
        )
    for sentinel in likely_sentinels(values) if sentinels is None else sentinels:
        hits = values == sentinel
        absent |= hits
        if sentinels is not None:
            why = "as asked"
        else:
            why = "since it looks like a code for no reading; set sentinels to choose otherwise"
        notes.append(
            f"{sentinel:g} occurs {counted(int(hits.sum()), 'time')} and was taken as missing, {why}."
        )
    if absent.any():
        data.values = values = np.where(absent, np.nan, values)
    if absent.all():
        raise ValueError(f"The column {quoted(data.name)} has no numbers. Set column to another.")
    if sentinels is None and (code := np.nanmin(values)) < 0 and values.size >= 16:
        rest = values[values > code]
        if (
            rest.size
            and rest.min() >= 0
            and np.unique(rest[:1000]).size > 2
            and (code == np.rint(code) or rest.size < values.size - 1 or -code > np.ptp(rest) / 10)
        ):
            notes.append(
                f"{number(code, 6)} is the only negative value, "
                f"and occurs {counted(int(np.sum(values == code)), 'time')}. It was "
                "kept; if it means no reading, set sentinels."
            )


def timeline(table: Table, time: Column | None, unit: str, ledger: Ledger) -> Timeline:
    """Puts the table in time order, and finds its gaps."""

    def line(row: int) -> str:
        return ledger.at(table.lines[row])

    if time is None:
        return Timeline()
    if (order := time_order(time.values, line, ledger.notes)) is not None:
        table.keep_rows(order)
    return timeline_of(time.values, unit, time.name, line, ledger.notes)


def settle_missing(
    values: Array, line: Timeline, lines: np.ndarray, policy: str, ledger: Ledger
) -> tuple[Array, Timeline]:
    absent, notes = np.isnan(values), ledger.notes
    if absent.any():
        notes.append(
            f"Found {counted(int(absent.sum()), 'missing value')}, "
            f"the first on {ledger.at(lines[absent][0])}."
        )
    elif not line.missing:
        return values, line
    if policy == "error":
        raise ValueError(f"{notes[-1]} Set missing to drop, interpolate or zero.")
    notes.append(
        f"What is missing was {_DONE[policy]}. The choices for missing are drop, interpolate, zero and error."
    )
    if policy != "zero":  # nothing is made up before the first reading or after the last
        values, line = values[~absent], line.taken(~absent, values.size)
    if policy == "drop":
        return values, line
    places = line.places_of(values.size)
    limits.refuse_past(
        limits.MAX_VALUES, values.size + line.missing, "samples with the gaps filled", "Set missing to drop"
    )
    grid = np.arange(places[0], places[-1] + 1)
    filled = replace(
        line, places=None, times=None if line.times is None else np.interp(grid, places, line.times)
    )
    if policy == "interpolate":
        return np.interp(grid, places, values), filled
    return np.bincount(places, np.nan_to_num(values)).astype(np.float64), filled
