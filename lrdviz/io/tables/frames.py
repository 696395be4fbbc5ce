"""Turning a DataFrame of cells into a `Table`.

`typed_table` serves every kind of file. `read_frame` is for data that arrives in columns: a DataFrame, an
array, JSON, Parquet or a .mat file.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from lrdviz.arrays import Array, Indices, thinned
from lrdviz.io import limits
from lrdviz.io.options import ReadOptions
from lrdviz.io.report import ReadReport
from lrdviz.io.tables.cells import CLOCK, Kind, decimal_mark, kind_of, parse_number, tidy
from lrdviz.io.tables.dates import has_zone, in_seconds, parse_times, past_midnight
from lrdviz.io.tables.suffixes import factors_for
from lrdviz.io.tables.table import Column, Table, distinct_names, matching, position_of
from lrdviz.messages import counted, option_name, quoted

_MOST_ODD_CELLS = 1_500_000  # So many distinct cells of a column may need to be parsed one by one.


def usual_kind(cells: Sequence[str]) -> Kind:
    """Give the commonest kind among the cells that are neither empty nor missing."""
    found = Counter(map(kind_of, cells))
    return next((kind for kind, _ in found.most_common() if kind not in ("empty", "missing")), "empty")


def _finite(numbers: pd.Series) -> Array:
    """Convert a column to floats. An infinity counts as missing."""
    plain = numbers.dtype == np.float64  # which needs no copy
    values = numbers.to_numpy() if plain else numbers.to_numpy(np.float64, na_value=np.nan)
    return np.where(infinite, np.nan, values) if (infinite := np.isinf(values)).any() else values


def doubt_about(cell: str, decimal: str) -> str:
    """Write the note for a cell whose point or comma could be read either way."""
    role = "a decimal mark" if decimal in cell else "a thousands separator"
    return f"In {quoted(cell)} the mark was read as {role}. If that is wrong, set {option_name('decimal')}."


def _mark_of(texts: list[str], column: Column, decimal: str | None, usual: str) -> str:
    """Choose a column's decimal mark: the user's, or the one that its cells prove, or the
    table's usual one.
    """
    marked = [text for text in texts[:200_000] if "," in text or "." in text]
    mark = decimal or decimal_mark(marked[:: 1 + len(marked) // 1000] + texts[:500])
    if mark is None and any("," in text or (usual == "," and "." in text) for text in marked):
        column.notes.append(doubt_about(marked[0], usual))
    if (mark or usual) == "," and marked:
        column.notes.append("The decimal mark is a comma.")
    return mark or usual


def _from_text(cells: pd.Series, column: Column, lines: Indices, decimal: str | None, usual: str) -> Array:
    """Parse a column that pandas could not read as numbers, such as one with units or thousands marks."""
    codes, distinct = pd.factorize(cells)
    texts = [str(text) for text in distinct]
    mark = _mark_of(texts, column, decimal, usual)
    other = "," if mark == "." else "."
    plain = pd.Series([None if other in text else text.replace(",", ".") for text in texts], dtype=object)
    values = np.append(_finite(pd.to_numeric(plain, errors="coerce")), np.nan)
    odd = np.flatnonzero(np.isnan(values[:-1])).tolist()
    limits.refuse_past(
        _MOST_ODD_CELLS, len(odd), "numbers with units or separators", "Save them as plain numbers"
    )
    parsed = {index: each for index in odd if (each := parse_number(texts[index], mark))}
    names = Counter(each.name for each in parsed.values())
    name = names.most_common(1)[0][0] if len(parsed) > len(texts) / 2 else ""
    by_unit: dict[str, list[int]] = defaultdict(list)
    by_unit[""] = np.flatnonzero(~np.isnan(values)).tolist()
    for index, each in parsed.items():
        if each.name == name:
            values[index] = each.value
            by_unit[each.unit].append(index)
    repeats = np.bincount(codes[codes >= 0], minlength=len(texts))
    groups = {unit: np.repeat(values[some], repeats[some]) for unit, some in by_unit.items() if some}
    factors, column.unit = factors_for(groups, column.notes)
    for unit, indices in by_unit.items():
        values[indices] *= factors.get(unit, np.nan)
    if flagged := [index for index, each in parsed.items() if each.mark]:
        kept = counted(int(repeats[flagged].sum()), "value")
        column.notes.append(f"Kept {kept} with a mark, such as {quoted(texts[flagged[0]].strip())}.")
    if name and not column.labels:
        column.name, column.labels = name, (name,)
    bad = [
        at for at in np.flatnonzero(np.isnan(values[:-1])) if kind_of(texts[at]) not in ("empty", "missing")
    ]
    rows = np.flatnonzero(np.isin(codes, bad))[:100_000]
    column.unreadable = {int(lines[row]): texts[codes[row]] for row in rows}
    return values[codes]


def _times(cells: pd.Series) -> tuple[Array, bool]:
    """Parse a column of times. Also tell whether they are only times of day."""
    if cells.dtype.kind == "M":
        return in_seconds(cells), False
    cells = cells if isinstance(cells.dtype, pd.StringDtype) else cells.astype("string")
    some = (
        cells.iloc[start : start + 200].dropna() for start in (cells.size // 2, 0, max(cells.size - 200, 0))
    )
    example = next((tidy(cell) for part in some for cell in part if kind_of(cell) == "time"), "")
    return parse_times(cells, example), bool(CLOCK.fullmatch(example))


def typed_table(
    frame: pd.DataFrame,
    kinds: Sequence[Kind],
    labels: list[list[str]],
    lines: Indices,
    decimal: str | None = None,
    usual: str = ".",
) -> Table:
    """Build a table from a frame whose columns are numbered from 0.

    `kinds` and `labels` have an entry for each column, and `lines` has each row's line in the file. `decimal`
    is the user's mark, and `usual` is the table's.
    """
    table = Table([], lines, distinct_names([each[0] for each in labels]))
    for at, (name, kind) in enumerate(zip(table.names, kinds, strict=True)):
        cells = frame[at]
        if kind == "empty" and usual_kind(list(map(str, cells.iloc[:1000].dropna().unique()))) == "text":
            kind = "text"
        column = Column(name, np.empty(0), kind == "time", tuple(filter(None, labels[at])), at + 1)
        if kind == "text":
            table.texts[at + 1] = cells
            continue
        if kind == "time":
            if "text" in kinds[at + 1 : at + 2] and frame[at + 1].iloc[:100].isin(["AM", "PM"]).all():
                cells = cells.astype("string") + " " + frame[at + 1]
            (column.values, is_clock), column.in_utc = _times(cells), has_zone(cells)
            if is_clock and (days := [each for each in table.columns if each.is_date and not each.parts]):
                day = days[-1]
                day.values = day.values + column.values
                day.parts, day.in_utc = (day.position, at + 1), column.in_utc
                continue
            column.values = past_midnight(column.values) if is_clock else column.values
            column.unit = "clock" if is_clock else ""
        elif cells.dtype.kind in "iufb":
            column.values = _finite(cells)
        else:
            # 1.037 Mb/s beside 894 kb/s has no thousands mark.
            own_units = "text" in kinds[at + 1 : at + 2] and frame[at + 1].iloc[:1000].nunique() > 1
            pointed = own_units and usual == "." and not any("," in str(cell) for cell in cells.iloc[:1000])
            column.values = _from_text(cells, column, lines, decimal or ("." if pointed else None), usual)
            table.names[at], column.cells = column.name, cells
        table.columns.append(column)
    return table


def refuse_large(rows: int, columns: int) -> None:
    """Refuse a table that has too many rows, columns or cells."""
    limits.refuse_past(limits.MAX_COLUMNS, columns, "columns", "Keep the ones you need")
    limits.refuse_past(limits.MAX_VALUES, rows, "rows", "Split the data, or sum it into wider bins")
    limits.refuse_past(limits.MAX_CELLS, rows * columns, "cells", "Keep only the columns you need")


def formatted_columns(options: ReadOptions, labels: list[list[str]]) -> list[int]:
    """List the columns that `time_format` applies to. They stay text, so that leading zeros survive."""
    wanted = options.time_columns if options.time_format else ()
    names = distinct_names([each[0] for each in labels])
    return [position_of(name, names, "time_column") - 1 for name in wanted or ()]


def frame_of_array(array: np.ndarray) -> pd.DataFrame:
    """Turn an array of one or two dimensions into a frame. Its longer axis is time."""
    array = np.atleast_1d(array.squeeze())
    if array.dtype.names and array.ndim == 1:
        names = [name for name in array.dtype.names if array[name].ndim == 1]
        return pd.DataFrame({name: array[name].astype(array[name].dtype.newbyteorder("=")) for name in names})
    if array.ndim > 2 or not array.size:
        raise ValueError(f"The array has shape {array.shape}. Give one with values in one or two dimensions.")
    if array.dtype.kind in "cV":
        raise ValueError(f"The array holds {array.dtype}, not real numbers.")
    array = array.T if array.shape[0] < array.shape[-1] else array  # time is the longer axis
    refuse_large(len(array), array.size // len(array))
    return pd.DataFrame(array.astype(array.dtype.newbyteorder("="), copy=False))


def frame_of(source: Any) -> pd.DataFrame:
    """Turn a user's array, Series or DataFrame into a frame.

    An index becomes a column, unless it only numbers the rows.
    """
    if not isinstance(source, pd.Series | pd.DataFrame):
        return frame_of_array(
            np.ma.filled(source.astype(float), np.nan) if np.ma.is_masked(source) else np.asarray(source)
        )
    frame = source.to_frame() if isinstance(source, pd.Series) else source
    index = frame.index
    counts = index.nlevels == 1 and index.dtype.kind in "iu" and index.name is None
    if isinstance(index, pd.RangeIndex) or (counts and not index.is_monotonic_increasing):
        return frame.reset_index(drop=True)
    frame = frame.set_axis(["" if isinstance(name, int) else str(name) for name in frame.columns], axis=1)
    return frame.reset_index(allow_duplicates=True)


def _typed(cells: pd.Series) -> tuple[pd.Series, Kind]:
    """Give a column in a form that `typed_table` takes, with its kind."""
    if isinstance(cells.dtype, pd.PeriodDtype):
        cells = cells.dt.to_timestamp()
    if cells.dtype.kind == "m":
        return cells.dt.total_seconds(), "number"
    if cells.dtype.kind in "iufbM":
        return cells, "time" if cells.dtype.kind == "M" else "number"
    present = cells.dropna()
    kind = usual_kind([str(cell) for cell in thinned(present, 100)])
    return cells.astype(object).map(str, na_action="ignore"), "text" if kind == "empty" else kind


def read_frame(frame: pd.DataFrame, options: ReadOptions, report: ReadReport) -> Table:
    """Apply the options to a frame, and build its table."""
    refuse_large(*frame.shape)
    if options.separator or options.header:
        raise ValueError(
            f"{option_name('separator')} and {option_name('header')} are for text and workbooks. This data "
            "is already in columns."
        )
    if frame.empty:
        raise ValueError("The table is empty.")
    unnamed = isinstance(frame.columns, pd.RangeIndex)
    spelt = (" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns)
    labels = [["" if unnamed else name] for name in spelt]
    whole = frame.set_axis(range(frame.shape[1]), axis=1)
    names = distinct_names([each[0] for each in labels])
    report.noun, report.count, report.separator = "row", len(whole), "\t"
    report.line = lambda number: "\t".join(
        str(whole.iat[number - 1, at])[:40] for at in range(min(len(names), 40))
    )
    numbers = report.choose(options.rows)

    def cells_of(name: str) -> pd.Series:
        return whole[position_of(name, names, "where") - 1].iloc[numbers - 1]

    numbers = matching(numbers, options.where, names, cells_of, report)
    chosen = whole.iloc[numbers - 1] if numbers.size < len(whole) else whole
    typed = [_typed(chosen[at]) for at in range(len(names))]
    for at in formatted_columns(options, labels):
        typed[at] = chosen[at].astype(str), "text"
    report.taken = numbers
    columns, kinds = zip(*typed, strict=True)
    return typed_table(pd.DataFrame(dict(enumerate(columns))), kinds, labels, numbers, options.decimal)
