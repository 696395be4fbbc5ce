"""Noticing that a table holds several series, such as one for each host.

The sign is that the times repeat, or start again, along with a label. Without times, it is a label that comes
in turns or in blocks. The user must then choose one series or their total, since a mixture has no meaningful
H.
"""

import re
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from lrdviz.arrays import Array, Indices
from lrdviz.io.options import ReadOptions
from lrdviz.io.series.known_tables import simulator_labels
from lrdviz.io.series.roles import is_row_number
from lrdviz.io.series.times import TIME_NAME
from lrdviz.io.tables.table import ALL_TOGETHER, ANY, ChoiceNeeded, Column, Table, conditions, some_of
from lrdviz.messages import listed, option_name, quoted

# For each column that could be a label, by position: a code for each row's value.
Labels = dict[int, Indices]
_CALENDAR = re.compile(
    r"year|quarter|qtr|season|month|week|day|hour|period|^(mon|min(ute)?|sec(ond)?|time|date)s?(?![a-z])",
    re.IGNORECASE,
)
_START_OF_A_CYCLE = re.compile(r"jan(uary?)?|mon(day)?|q1|am|winter", re.IGNORECASE)
_HEAD = 100_000  # So many rows are enough to see labels take turns.
_EVEN = 0.55  # One series has at least this share of its steps at one length. Two that take turns have half.
_MOST_LISTED = 1000
_NUMBERED_THING = re.compile(
    r"(?<![a-z])(id|cpu|core|host|node|sensor|channel|port|series|subject|run|trial|station|device|flow)$",
    re.I,
)
_IN_TURNS = 0.9  # Labels take turns if this share of them follow from the one before.
_SHORTEST_BLOCK = 32


def _mostly_rises(column: Column) -> bool:
    steps = np.diff(column.present())
    against, along = sorted((np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)))
    return bool(against < along / 4 and along >= 5)


def _clocks(table: Table) -> list[Column]:
    """List the columns that could be the time.

    One that starts again has not been recognised as a time yet.
    """
    if known := [column for column in table.columns if column.role == "time"]:
        return known
    if dates := [column for column in table.columns if column.is_date]:
        return [max(dates, key=lambda column: pd.unique(column.present()).size)]
    rising = list(filter(_mostly_rises, table.columns))
    return [column for column in rising if TIME_NAME.search(column.name)] or rising[:3]


def _labels(table: Table, clock: Column, rows: np.ndarray) -> Labels:
    """Code the columns that could be labels: those in which each value has several rows."""
    is_named = clock.is_date or TIME_NAME.search(clock.name)
    most = rows.sum() / 3
    # Only so many columns are tried, and a label is more often whole.
    numeric = [
        column.position
        for column in sorted(table.columns, key=lambda column: bool(np.any(column.present() % 1)))
        if len(table.columns) > 2
        and not (column is clock or column.is_date or column.role)
        and pd.unique(column.present()).size < column.present().size / 2
        and (is_named or pd.unique(column.values).size < pd.unique(clock.values).size)
    ]
    plain = [
        position for position in [*table.texts, *numeric] if not _CALENDAR.search(table.names[position - 1])
    ]
    codes = {position: pd.factorize(table.cells(position))[0][rows] + 1 for position in plain[:20]}
    return {position: each for position, each in codes.items() if 0 < np.ptp(each) < most}


def _stacked(times: Array, labels: Labels) -> list[int]:
    """Find the labels of series that follow one another. They change where the time starts again."""
    steps = np.diff(times)
    restarts = steps * np.sign(np.sign(steps).sum()) < -np.ptp(times) / 4
    starts = pd.DataFrame({each: codes[np.append(True, restarts)] for each, codes in labels.items()})
    found: list[int] = []
    for each in starts.nunique().sort_values(ascending=False, kind="stable").index:
        changes = np.diff(labels[each]) != 0
        adds = not found or len(starts[[*found, each]].drop_duplicates()) > len(
            starts[found].drop_duplicates()
        )
        if adds and changes[restarts].sum() >= changes.sum() / 2:
            found.append(each)
    return found


def _steps_within(times: np.ndarray, *codes: Indices) -> Array:
    """Give the steps of time within each group of rows that share these codes."""
    order = np.lexsort((times, *codes))
    same = np.all([np.diff(each[order]) == 0 for each in codes], axis=0)
    return np.diff(times[order])[same]


def _evenness(steps: Array) -> float:
    """Give the share of the steps that have the usual length, or their share of the time if that is less."""
    steps = steps[steps > 0]
    usual = np.abs(steps - np.median(steps)) <= 0.15 * np.median(steps) if steps.size else steps > 0
    return float(min(usual.mean(), steps[usual].sum() / steps.sum())) if usual.any() else 0.0


def _interleaved(times: Array, labels: Labels, texts: list[int]) -> list[int]:
    """Find the fewest labels under which series that take turns each have even times.

    Packets that merely share a time have no such labels.
    """
    distinct, turns = np.unique(times, return_inverse=True)
    if (repeats := times.size - distinct.size) > 0.02 * times.size:
        steady = [each for each in labels if _evenness(_steps_within(turns, labels[each])) > 0.3][:6]
        for found in (each for size in (1, 2, 3) for each in combinations(steady, size)):
            steps = _steps_within(turns, *(labels[each] for each in found))
            if np.sum(steps == 0) < repeats / 20 and _evenness(steps) > 0.3 and steps.size > times.size / 2:
                return list(found)
    if _evenness(np.diff(distinct)) < _EVEN:  # each may be read at its own moment
        for each in labels.keys() & texts:
            if (
                np.mean(np.diff(labels[each]) != 0) > 0.5
                and _evenness(_steps_within(times, labels[each])) > 0.8
            ):
                return [each]
    return []


def _ticks_evenly(times: Array) -> bool:
    """Tell whether times rise in even steps. They are then of one series, and no label need be tried."""
    steps = np.diff(times)
    return bool(np.all(steps > 0)) and _evenness(steps[: _HEAD - 1]) >= _EVEN


def _parting_labels(table: Table, clock: Column, packets: bool) -> list[int]:
    """Find the labels that tell several series apart, if this column is the time."""
    rows = np.isfinite(clock.values)
    times = clock.values[rows]
    if times.size < 6 or _ticks_evenly(times) or not (labels := _labels(table, clock, rows)):
        return []
    head = {position: codes[:_HEAD] for position, codes in labels.items()}
    return _stacked(times, labels) or _interleaved(times[:_HEAD], head, [] if packets else list(table.texts))


def _in_turns_or_blocks(codes: Indices) -> bool:
    """Tell whether labels come round in a fixed order, or each has one long block of rows."""
    counts, changes = np.bincount(codes), np.diff(codes) != 0
    if counts.size < 2 or np.median(counts) < 6:
        return False
    if changes.sum() == counts.size - 1:
        return bool(np.ptp(counts) <= 1 or counts.min() >= max(_SHORTEST_BLOCK, counts.max() / 4))
    pairs = pd.DataFrame({"label": codes[:-1], "next": codes[1:]}).iloc[:_HEAD]
    foreseen = pairs.value_counts().groupby("label").max().sum() / len(pairs)
    return bool(min(changes.mean(), foreseen) > _IN_TURNS)


def _untimed_labels(table: Table) -> list[int]:
    """In a table without times, find a label whose values take turns or come in blocks."""
    numbered = [column.position for column in table.columns if _NUMBERED_THING.search(column.name)]
    for position in [*table.texts, *numbered]:
        codes, values = pd.factorize(table.cells(position), use_na_sentinel=False)
        spells_dates = any(_START_OF_A_CYCLE.fullmatch(str(value)) for value in values[:400])
        if not (spells_dates or _CALENDAR.search(table.names[position - 1])) and _in_turns_or_blocks(codes):
            return [position]
    return []


class SeveralSeries(ChoiceNeeded):
    """The table holds several series. `positions` has the columns of the labels that tell them apart."""

    positions: list[int]


def _labels_at(table: Table, positions: list[int]) -> pd.DataFrame:
    """Give the cells of these label columns, with the rows numbered from 0."""
    return pd.DataFrame({position: table.cells(position).to_numpy() for position in positions})


def _as_text(labels: pd.DataFrame) -> pd.DataFrame:
    """Write labels as the option `where` takes them, so that 1.0 is "1"."""
    return labels.convert_dtypes().astype("string").fillna("")


def _choice(
    table: Table, positions: list[int], settled: list[tuple[str, str]], is_untimed: bool
) -> SeveralSeries:
    """Make the error that lists each series, with the `where` that selects it."""
    rows = _as_text(_labels_at(table, positions).drop_duplicates()).to_numpy()
    names = [table.names[position - 1] for position in positions]
    keys = [
        str(position) if name == f"column {position}" or "=" in name + cell else name
        for position, name, cell in zip(positions, names, rows[0], strict=True)
    ]
    picks = [[*settled, *zip(keys, map(str.strip, row), strict=True)] for row in rows[:_MOST_LISTED]]
    picks.append([*settled, (keys[0], ANY)])
    titles = [", ".join(ALL_TOGETHER if value == ANY else value for _, value in pick) for pick in picks]
    wheres = [",".join(map("=".join, pick)) for pick in picks]
    joined = f" If the rows are one series, set {option_name('time_column')} to 0." if is_untimed else ""
    choice = SeveralSeries(
        f"The file holds {len(rows):,} series, told apart by {listed(list(map(quoted, names)))}.",
        f"Set {option_name('where')} to one of: {some_of(wheres[:-1])}. {quoted(wheres[-1], 120)} adds "
        f"them up at each time.{joined}",
        "where",
        dict(zip(titles, wheres, strict=True)),
    )
    choice.positions = positions
    return choice


def rows_by_label(table: Table, positions: list[int]) -> Iterator[tuple[list[str], Table]]:
    """Split a table by these label columns. Yield each series' labels, and a table of its rows."""
    labels = _as_text(_labels_at(table, positions)).apply(lambda cells: cells.str.strip())
    for names, rows in labels.groupby(list(labels), sort=False):
        part = table.part(rows.index.to_numpy())
        part.mark_labels(positions)
        yield [name or "(blank)" for name in names], part


def labels_to_add(table: Table, time: Column | None, options: ReadOptions, packets: bool) -> list[int]:
    """Refuse a table that holds several series, unless the options have settled that.

    If `where` asks for their total, return the positions of the labels that tell them apart. `time` is the
    column that the user has named, if any.
    """
    settled = conditions(options.where, table.names)
    wants_total = any(value == ANY for _, value in settled)
    if options.time_columns == () or (len(table.columns) < 2 and not table.texts):
        return []
    found = simulator_labels(table)
    clocks = [time] if time else _clocks(table)
    for clock in [] if found else clocks:
        if found := _parting_labels(table, clock, packets):
            clock.role = "time"  # Its repeats would hide that.
            break
    is_untimed = not found and not time and all(map(is_row_number, clocks))
    found = _untimed_labels(table) if is_untimed else found
    if found and not wants_total:
        raise _choice(table, found, settled, is_untimed)
    return found
