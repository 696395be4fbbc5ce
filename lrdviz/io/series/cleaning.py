"""Missing values, and the codes that stand for them. Nothing passes silently."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lrdviz.arrays import Array
from lrdviz.io import limits
from lrdviz.io.ledger import Ledger
from lrdviz.io.tables.columns import Column
from lrdviz.messages import counted, number, quoted
from lrdviz.traces.timeline import Timeline

_DONE = {
    "drop": "left out: the assessment keeps the gaps, and the estimators close them up",
    "interpolate": "interpolated",
    "zero": "counted as zero",
}
_NINES = re.compile(r"9{2,7}|9{2,4}\.9{1,2}|999\.25|32767|65535")
_OTHER_LOW_CODES = (-200, -888, -8888, -7777, -32768, -2147483648)


def _is_code(value: float) -> bool:
    return abs(value) >= 1e20 or value in _OTHER_LOW_CODES or bool(_NINES.fullmatch(f"{abs(value):.10g}"))


def _stands_apart(code: float, codes: list[float], values: Array) -> bool:
    bulk = values[~np.isin(values, codes)]
    if bulk.size < 8 or not (spread := np.ptp(bulk)):
        return False
    gap = np.abs(bulk - code).min()
    if code < 0:
        return bool(bulk.min() >= 0 or gap > spread)
    return bool(gap > 3 * spread and (code >= 999 or np.sum(values == code) > 1))


def likely_sentinels(values: Array) -> list[float]:
    """Customary codes for "no reading" that lie well apart from the real values."""
    found: list[float] = []
    values = values if np.isfinite(values).all() else values[np.isfinite(values)]
    while values.size and len(found) < 4:
        codes = list(filter(_is_code, (min(float(values.min()), 0), max(float(values.max()), 0))))
        if not (apart := [code for code in codes if _stands_apart(code, codes, values)]):
            break
        found.append(apart[0])
        values = values[values != apart[0]]
    return found


def _remark_on_lone_negative(values: Array, notes: list[str]) -> None:
    if (code := np.nanmin(values)) >= 0 or values.size < 16:
        return
    rest, count = values[values > code], int(np.sum(values == code))
    others_vary = np.unique(rest[:1000]).size > 2 and rest.min() >= 0
    if others_vary and (code % 1 == 0 or count > 1 or -code > np.ptp(rest) / 10):
        notes.append(
            f"{number(code, 6)} is the only negative value, and occurs {counted(count, 'time')}. "
            "It was kept; if it means no reading, set sentinels."
        )


def mark_missing(data: Column, sentinels: Sequence[float] | None, ledger: Ledger) -> None:
    """Turn sentinels into NaN, and report every kind of missing value."""
    values, notes = data.values, ledger.notes
    absent = ~np.isfinite(values)
    if data.unreadable and (lines := ledger.taken[np.isin(ledger.taken, list(data.unreadable))]).size:
        notes.append(
            f"Found {counted(lines.size, 'cell')} with no readable number, such as "
            f"{quoted(data.unreadable[lines[0]])} on {ledger.at(lines[0])}."
        )
    why = "since it looks like a code for no reading; set sentinels to choose otherwise"
    for sentinel in likely_sentinels(values) if sentinels is None else sentinels:
        hits = values == sentinel
        absent |= hits
        found = f"{sentinel:g} occurs {counted(int(hits.sum()), 'time')}"
        notes.append(f"{found} and was taken as missing, {why if sentinels is None else 'as asked'}.")
    if absent.any():
        data.values = values = np.where(absent, np.nan, values)
    if absent.all():
        raise ValueError(f"The column {quoted(data.name)} has no numbers. Set column to another.")
    if sentinels is None:
        _remark_on_lone_negative(values, notes)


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
