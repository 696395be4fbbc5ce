"""A first or last row that has the table's shape is data, unless it is shown to be something else."""

import numpy as np

from lrdviz.arrays import Array
from lrdviz.io.ledger import Ledger
from lrdviz.io.tables.columns import Column, Table, runs_one_way
from lrdviz.messages import number
from lrdviz.traces.spacing import is_regular

_FEWEST = 16  # rows, to judge an end by
_END = 3  # rows at each end that may be no data


def _excess(value: float, column: Array) -> float:
    """How far it lies outside the values between the column's ends, in ranges of those."""
    inner = column[_END:-_END]
    low, high = float(np.fmin.reduce(inner)), float(np.fmax.reduce(inner))
    return max(float(value) - high, low - float(value), 0) / (high - low) if high > low else 0.0


def _is_unlike(value: float, column: Array) -> bool:
    whole_among_fractions = value % 1 == 0 and np.mean(column[:100] % 1 > 0) > 0.5
    return bool(whole_among_fractions or _excess(value, column) > 0.2)


def _is_title(keys: Array, others: list[Array]) -> bool:
    """Of the first row, such as "1901 2020" or "120 2": its time is out of place, and not only that."""
    inner = keys[_END:-_END][:1000]
    if not (runs_one_way(inner) and is_regular(np.unique(inner))):
        return False
    turns_back = (keys[1] - keys[0]) * (inner[-1] - inner[0]) <= 0 and keys[1] != keys[2]
    unlike = keys[0] == keys.size - 1 or any(_excess(column[0], column) > 0.2 for column in others)
    return _excess(keys[0], keys) > 1 or bool(turns_back and unlike)


def drop_titles(table: Table, ledger: Ledger) -> None:
    """Before the dates are read, since a title's numbers would hide them."""
    if len(table.columns) < 2 or table.columns[0].is_date:
        return
    for way, rest in ((1, slice(1, None)), (-1, slice(-1))):
        for _ in range(_END):
            keys, *others = (column.values[::way] for column in table.columns)
            if keys.size < _FEWEST or not _is_title(keys, others):
                break
            reason = "it does not follow on from the other rows"
            ledger.leave_out(table.lines[::way][:1], reason, "To keep it, set rows")
            table.keep_rows(rest)


def _summaries(values: Array, absent: int, bare: bool, set_apart: bool) -> dict[int, str]:
    """Those at the ends that sum up the others, by index. Only a `bare` number can be a count or a mean."""
    found: dict[int, str] = {}
    ends = [*range(_END), *range(values.size - _END, values.size)]
    for value in set(values[[0, -1]]) if bare else ():
        copies = [at for at in ends if values[at] == value]
        if value + len(copies) in (values.size, values.size + absent) and _is_unlike(value, values):
            found |= dict.fromkeys(copies, "it is a count of the others")
    last, rest = values[-1], values[:-1]
    if np.isclose(last, rest.sum(), rtol=1e-4, atol=0) and _excess(last, values):
        found[rest.size] = "it is the total of the others"
    elif (
        bare
        and abs(last - rest.mean()) < (0.01 if set_apart else 1e-4) * rest[:5000].std()
        and (set_apart or np.unique(rest[:200]).size > 30)
    ):
        found[rest.size] = "it is the mean of the others"
    return found


def check_ends(table: Table, data: Column, time: Column | None, ledger: Ledger) -> None:
    """A burst stays, and is remarked on."""
    present = ~np.isnan(data.values)
    some = slice(None) if present.all() else present  # a slice makes no copy
    values, lines = data.values[some], table.lines[some]
    if values.size < _FEWEST:
        return
    set_apart = (
        table.lines[-1] > table.lines[-2] + 1 and table.lines[-2] == table.lines[0] + table.lines.size - 2
    )
    summaries = _summaries(values, present.size - values.size, not (time or table.texts), set_apart)
    for at, reason in summaries.items():
        ledger.leave_out([lines[at]], reason, "To keep it, set rows")
    if summaries:
        table.keep_rows(~np.isin(table.lines, lines[list(summaries)]))
    ledger.notes += [
        f"{number(values[at], 6)} on {ledger.at(lines[at])} is far unlike the other values. "
        "It was kept; to drop it, set rows."
        for at in (0, values.size - 1)
        if at not in summaries and _excess(values[at], values) > 1
    ]
