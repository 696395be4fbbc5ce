"""A first or last row that has the table's shape, and is still no part of the series."""

import numpy as np

from lrdviz.arrays import Array
from lrdviz.io.ledger import Ledger
from lrdviz.io.tables.columns import Column, Table, runs_one_way
from lrdviz.messages import number

_FEWEST = 8
_MOST_AT_ONE_END = 3
_FAR, _VERY_FAR = 2, 10  # in ranges of the other values


def _excess(value: float, rest: Array) -> float:
    low, high = float(np.min(rest)), float(np.max(rest))
    return max(value - high, low - value, 0) / (high - low) if high > low else 0.0


def _in_step(times: Array) -> bool:
    """Whether the first of these follows on from the others, or might."""
    steps = np.diff(times[:50])
    usual = float(np.median(steps[1:]))
    orderly = np.all(steps[1:] * usual > 0)
    return not orderly or bool(0 < steps[0] / usual < 20 * np.max(steps[1:] / usual))


def _reason(values: Array, others: Array, times: Array | None, count: int, last: bool) -> str | None:
    """For the first of these values, if it stands apart. `others` leaves out both ends."""
    value = float(values[0])
    timed = times is not None and _in_step(times)
    excess = _excess(value, others)
    unlike = excess > 0.2 or (
        value == np.rint(value) and np.mean(others[:100] == np.rint(others[:100])) < 0.5
    )
    counts = [value, *([] if times is None or timed else times[:1])]
    if (
        not timed
        and any(each in range(count - 2 * _MOST_AT_ONE_END - 1, count + 1) for each in counts)
        and (unlike or times is not None)
    ):
        return "it is a count of the others"
    if last and excess > 0 and np.isclose(value, np.sum(values[1:]), rtol=1e-4, atol=0):
        return "it is the total of the others"
    if (
        last
        and not timed
        and count > 30
        and abs(value - np.mean(values[1:])) < 1e-4 * np.std(others)
        and np.unique(others[:200]).size > 20
    ):
        return "it is the mean of the others"
    if excess > (_VERY_FAR if timed else _FAR if times is None else 0.2) and others.size >= 2 * _FEWEST:
        return f"{number(value, 6)} is far unlike the other values"
    return None


def drop_odd_keys(table: Table, ledger: Ledger) -> None:
    """Rows at an end whose first number is far from where that column runs. One would hide its dates."""
    key = table.columns[0]
    for last in (False, True):
        way = slice(None, None, -1 if last else 1)
        for _ in range(_MOST_AT_ONE_END):
            values = key.values[way]
            inner = key.values[_MOST_AT_ONE_END:-_MOST_AT_ONE_END]
            some = inner[:: inner.size // 1000 + 1]
            some = some[np.isfinite(some)]
            if some.size < 2 * _FEWEST or not (_excess(values[0], some) > 1 and runs_one_way(some)):
                break
            ledger.leave_out(
                table.lines[way][:1], "it does not follow on from the other rows", "To keep it, set rows"
            )
            table.keep_rows(slice(-1) if last else slice(1, None))


def drop_odd_ends(table: Table, data: Column, time: Column | None, ledger: Ledger) -> None:
    present = ~np.isnan(data.values)
    rows = np.flatnonzero(present)
    kept = slice(None) if present.all() else rows
    values = data.values[kept]
    times = time.values[kept] if time else None
    inner = values[_MOST_AT_ONE_END:-_MOST_AT_ONE_END]
    dropped = []
    if inner.size < _FEWEST:
        return
    others = np.concatenate([inner[:5000], [inner.min(), inner.max()]])
    for last in (False, True):
        way = slice(None, None, -1 if last else 1)
        rows = rows[way]
        values = values[way]
        times = None if times is None else times[way]
        for _ in range(_MOST_AT_ONE_END):
            if not (reason := _reason(values, others, times, values.size, last)):
                break
            ledger.leave_out(table.lines[rows[:1]], reason, "To keep it, set rows")
            dropped.append(rows[0])
            rows = rows[1:]
            values = values[1:]
            times = None if times is None else times[1:]
        if _excess(values[0], others) > 1:
            ledger.notes.append(
                f"{number(values[0], 6)} on {ledger.at(table.lines[rows[0]])} is far unlike the other "
                "values. It was kept; to drop it, set rows."
            )
    if dropped:
        table.keep_rows(np.delete(np.arange(table.lines.size), dropped))
