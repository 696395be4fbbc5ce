"""Removing what is not data from a column, with a note for each removal.

The first half looks at the table's ends. A row there is data unless it is shown to be a title, a count, a
total or a mean. The second half deals with missing values, and with the codes that stand for them.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.io import limits
from lrdviz.io.options import ReadOptions
from lrdviz.io.report import ReadReport
from lrdviz.io.tables.table import Column, Table, runs_one_way
from lrdviz.messages import counted, number, option_name, quoted
from lrdviz.traces.spacing import Row, is_regular
from lrdviz.traces.timeline import Timeline

_FEWEST = 16  # With fewer rows, there is too little to judge an end by.
_END = 3  # So many rows at each end may turn out to be no data.


def _excess(value: float, column: Array) -> float:
    """Measure how far a value lies outside the range of the column's inner rows, in widths of that range."""
    inner = column[_END:-_END]
    low, high = float(np.fmin.reduce(inner)), float(np.fmax.reduce(inner))
    return max(float(value) - high, low - float(value), 0) / (high - low) if high > low else 0.0


def _is_unlike(value: float, column: Array) -> bool:
    """Tell whether a value is out of the column's range, or is whole among fractions."""
    whole_among_fractions = value % 1 == 0 and np.mean(column[:100] % 1 > 0) > 0.5
    return bool(whole_among_fractions or _excess(value, column) > 0.2)


def _is_title(keys: Array, others: list[Array]) -> bool:
    """Tell whether the first row is a title such as "1901 2020" or "120 2".

    Its key must be far out of place. Or it must be out of order, with some other sign that it is not data.
    """
    inner = keys[_END:-_END][:1000]
    if not (runs_one_way(inner) and is_regular(np.unique(inner))):
        return False
    turns_back = (keys[1] - keys[0]) * (inner[-1] - inner[0]) <= 0 and keys[1] != keys[2]
    unlike = keys[0] == keys.size - 1 or any(_excess(column[0], column) > 0.2 for column in others)
    return _excess(keys[0], keys) > 1 or bool(turns_back and unlike)


def has_loose_ends(options: ReadOptions, report: ReadReport) -> bool:
    """Tell whether the first and last rows may be titles or totals. A frame has none."""
    return not options.rows and report.noun == "line"


def drop_titles(table: Table, report: ReadReport) -> None:
    """Drop rows of numbers at either end that are titles.

    This comes before the dates are read, since a title's numbers would hide them.
    """
    if len(table.columns) < 2 or table.columns[0].is_date:
        return
    for way, rest in ((1, slice(1, None)), (-1, slice(-1))):
        for _ in range(_END):
            keys, *others = (column.values[::way] for column in table.columns)
            if keys.size < _FEWEST or not _is_title(keys, others):
                break
            reason = "it does not follow on from the other rows"
            report.leave_out(table.lines[::way][:1], reason, f"To keep it, set {option_name('rows')}")
            table.keep_rows(rest)


def _ends_in_total(values: Array) -> bool:
    """Tell whether a column's last value is the sum of the others."""
    last = values[-1]
    return bool(np.isclose(last, values[:-1].sum(), rtol=1e-4, atol=0) and _excess(last, values))


def _counts_and_means(values: Array, absent: int, set_apart: bool) -> dict[int, str]:
    """Find the values at the ends that are a count or a mean of the rest. It maps indices to reasons."""
    found: dict[int, str] = {}
    ends = [*range(_END), *range(values.size - _END, values.size)]
    for value in set(values[[0, -1]]):
        copies = [at for at in ends if values[at] == value]
        if value + len(copies) in (values.size, values.size + absent) and _is_unlike(value, values):
            found |= dict.fromkeys(copies, "it is a count of the others")
    last, rest = values[-1], values[:-1]
    if abs(last - rest.mean()) < (0.01 if set_apart else 1e-4) * rest[:5000].std() and (
        set_apart or np.unique(rest[:200]).size > 30
    ):
        found[rest.size] = "it is the mean of the others"
    return found


def check_ends(table: Table, data: Column, time: Column | None, report: ReadReport) -> None:
    """Drop a count, a total or a mean at either end. A mere burst there is kept, with a note."""
    present = ~np.isnan(data.values)
    some = slice(None) if present.all() else present  # a slice makes no copy
    values, lines = data.values[some], table.lines[some]
    if values.size < _FEWEST:
        return
    set_apart = (
        table.lines[-1] > table.lines[-2] + 1 and table.lines[-2] == table.lines[0] + table.lines.size - 2
    )
    # Only a bare number, with no time or label beside it, can be a count or a mean.
    summaries = (
        {} if time or table.texts else _counts_and_means(values, present.size - values.size, set_apart)
    )
    # A row of totals may give a mean in the data's column, so any column can show it.
    if any(_ends_in_total(column.values[some]) for column in table.columns):
        summaries[values.size - 1] = "it is the total of the others"
    for at, reason in summaries.items():
        report.leave_out([lines[at]], reason, f"To keep it, set {option_name('rows')}")
    if summaries:
        table.keep_rows(~np.isin(table.lines, lines[list(summaries)]))
    report.notes += [
        f"{number(values[at], 6)} on {report.at(lines[at])} is far unlike the other values. It was kept; to "
        f"drop it, set {option_name('rows')}."
        for at in (0, values.size - 1)
        if at not in summaries and _excess(values[at], values) > 1
    ]


_DONE = {
    "drop": "left out: the assessment keeps the gaps, and the estimators close them up",
    "interpolate": "interpolated",
    "zero": "counted as zero",
}
_NINES = re.compile(r"9{2,7}|9{2,4}\.9{1,2}|999\.25|32767|65535")
_OTHER_LOW_CODES = (-200, -888, -8888, -7777, -32768, -2147483648)


def _is_code(value: float) -> bool:
    """Tell whether a value is a customary code for no reading, such as -999 or 1e30."""
    return abs(value) >= 1e20 or value in _OTHER_LOW_CODES or bool(_NINES.fullmatch(f"{abs(value):.10g}"))


def _stands_apart(code: float, codes: list[float], values: Array) -> bool:
    """Tell whether a code lies far enough from the other values to be no real one."""
    bulk = values[~np.isin(values, codes)]
    if bulk.size < 8 or not (spread := np.ptp(bulk)):
        return False
    gap = np.abs(bulk - code).min()
    if code < 0:
        return bool(bulk.min() >= 0 or gap > spread)
    return bool(gap > 3 * spread and (code >= 999 or np.sum(values == code) > 1))


def likely_sentinels(values: Array) -> list[float]:
    """List the customary codes for no reading that occur, and lie well apart from the real values."""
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
    """Note a single negative value among positive ones, which may be an unusual code."""
    if (code := np.nanmin(values)) >= 0 or values.size < 16:
        return
    rest, count = values[values > code], int(np.sum(values == code))
    others_vary = np.unique(rest[:1000]).size > 2 and rest.min() >= 0
    if others_vary and (code % 1 == 0 or count > 1 or -code > np.ptp(rest) / 10):
        notes.append(
            f"{number(code, 6)} is the only negative value, and occurs {counted(count, 'time')}. It was "
            f"kept; if it means no reading, set {option_name('sentinels')}."
        )


def check_unreadable(data: Column, lines: Indices, policy: str, report: ReadReport) -> None:
    """Refuse a column in which a cell with digits cannot be read, since that may well be a peak.

    Any other unreadable cell is a missing value, and gets a note.
    """
    cells = {line: data.unreadable[line] for line in lines[np.isin(lines, list(data.unreadable))].tolist()}
    with_digits = {line: text for line, text in cells.items() if re.search(r"\d", text)}

    def found(some: dict[int, str]) -> str:
        line, text = next(iter(some.items()))
        cells = counted(len(some), "cell")
        return f"Found {cells} with no readable number, such as {quoted(text)} on {report.at(line)}."

    if with_digits and policy == "error":
        raise ValueError(
            f"{found(with_digits)} Write the column {quoted(data.name)} as plain numbers in one unit. "
            f"If such cells mean no reading, set {option_name('unreadable')} to missing."
        )
    if cells:
        report.notes.append(found(cells))


def mark_missing(data: Column, sentinels: Sequence[float] | None, report: ReadReport) -> None:
    """Replace the codes for no reading with NaN, and report them."""
    values, notes = data.values, report.notes
    absent = ~np.isfinite(values)
    why = f"since it looks like a code for no reading; set {option_name('sentinels')} to choose otherwise"
    for sentinel in likely_sentinels(values) if sentinels is None else sentinels:
        hits = values == sentinel
        absent |= hits
        found = f"{sentinel:g} occurs {counted(int(hits.sum()), 'time')}"
        notes.append(f"{found} and was taken as missing, {why if sentinels is None else 'as asked'}.")
    if absent.any():
        data.values = values = np.where(absent, np.nan, values)
    if absent.all():
        raise ValueError(
            f"The column {quoted(data.name)} has no numbers. Set {option_name('column')} to another."
        )
    if sentinels is None:
        _remark_on_lone_negative(values, notes)


def settle_missing(
    values: Array, line: Timeline, row: Row, policy: str, notes: list[str]
) -> tuple[Array, Timeline]:
    """Apply the option `missing` to missing values and to gaps in time."""
    absent = np.isnan(values)
    if absent.any():
        notes.append(
            f"Found {counted(int(absent.sum()), 'missing value')}, the first on {row(int(absent.argmax()))}."
        )
    elif not line.missing:
        return values, line
    if policy == "error":
        raise ValueError(f"{notes[-1]} Set {option_name('missing')} to drop, interpolate or zero.")
    notes.append(
        f"What is missing was {_DONE[policy]}. The choices for missing are drop, interpolate, zero and error."
    )
    if policy != "zero":  # nothing is made up before the first reading or after the last
        values, line = values[~absent], line.taken(~absent, values.size)
    if policy == "drop":
        return values, line
    places = line.places_of(values.size)
    limits.refuse_past(
        limits.MAX_VALUES,
        values.size + line.missing,
        "samples with the gaps filled",
        f"Set {option_name('missing')} to drop",
    )
    grid = np.arange(places[0], places[-1] + 1)
    filled = replace(
        line, places=None, times=None if line.times is None else np.interp(grid, places, line.times)
    )
    if policy == "interpolate":
        return np.interp(grid, places, values), filled
    return np.bincount(places - places[0], np.nan_to_num(values)).astype(np.float64), filled
