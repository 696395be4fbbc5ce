"""From a frame of cells to columns of numbers and dates."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from lrdviz.arrays import Array, Indices
from lrdviz.io import limits
from lrdviz.io.tables.cells import CLOCK, Kind, decimal_mark, kind_of, parse_number, tidy
from lrdviz.io.tables.columns import Column, Table, distinct_names
from lrdviz.io.tables.dates import in_seconds, parse_times, past_midnight
from lrdviz.io.tables.units import factors_for
from lrdviz.messages import counted, quoted

_MOST_ODD_CELLS = 1_500_000  # distinct cells in a column that need parsing one by one


def usual_kind(cells: Sequence[str]) -> Kind:
    found = Counter(map(kind_of, cells))
    return next((kind for kind, _ in found.most_common() if kind not in ("empty", "missing")), "empty")


def _finite(numbers: pd.Series) -> Array:
    """An infinity is missing, in a time as in a value."""
    plain = numbers.dtype == np.float64  # which needs no copy
    values = numbers.to_numpy() if plain else numbers.to_numpy(np.float64, na_value=np.nan)
    return np.where(infinite, np.nan, values) if (infinite := np.isinf(values)).any() else values


def doubt_about(cell: str, decimal: str) -> str:
    role = "a decimal mark" if decimal in cell else "a thousands separator"
    return f"In {quoted(cell)} the mark was read as {role}. If that is wrong, set the decimal mark."


def _mark_of(texts: list[str], column: Column, decimal: str | None, usual: str) -> str:
    marked = [text for text in texts[:200_000] if "," in text or "." in text]
    mark = decimal or decimal_mark(marked[:: 1 + len(marked) // 1000] + texts[:500])
    if mark is None and any("," in text or (usual == "," and "." in text) for text in marked):
        column.notes.append(doubt_about(marked[0], usual))
    if (mark or usual) == "," and marked:
        column.notes.append("The decimal mark is a comma.")
    return mark or usual


def _from_text(cells: pd.Series, column: Column, lines: Indices, decimal: str | None, usual: str) -> Array:
    """The slow way, for columns that pandas could not read as numbers."""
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
    bad = [at for at in odd if np.isnan(values[at]) and kind_of(texts[at]) not in ("empty", "missing")]
    rows = np.flatnonzero(np.isin(codes, bad))[:100_000]
    column.unreadable = {int(lines[row]): texts[codes[row]] for row in rows}
    return values[codes]


def _times(cells: pd.Series) -> tuple[Array, bool]:
    """Also says whether they are only times of day."""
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
    """The frame's columns are numbered from 0. `labels` has each one's name first."""
    table = Table([], lines, distinct_names([each[0] for each in labels]))
    for at, (name, kind) in enumerate(zip(table.names, kinds, strict=True)):
        cells = frame[at]
        column = Column(name, np.empty(0), kind == "time", tuple(filter(None, labels[at])), at + 1)
        if kind == "text":
            table.texts[at + 1] = cells
            continue
        if kind == "time":
            if "text" in kinds[at + 1 : at + 2] and frame[at + 1].iloc[:100].isin(["AM", "PM"]).all():
                cells = cells.astype("string") + " " + frame[at + 1]
            column.values, is_clock = _times(cells)
            if is_clock and (days := [each for each in table.columns if each.is_date and not each.parts]):
                day = days[-1]
                day.values = day.values + column.values
                day.parts = (day.position, at + 1)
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
