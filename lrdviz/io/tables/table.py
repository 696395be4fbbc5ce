"""A table's columns, whatever file they came from, and the choice of rows by the option `where`."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from lrdviz.arrays import Array, Indices
from lrdviz.io.limits import SMALLEST_SIDE
from lrdviz.io.options import Where
from lrdviz.io.report import ReadReport
from lrdviz.io.tables.cells import kind_of
from lrdviz.messages import counted, option_name, quoted


@dataclass(eq=False)
class Column:
    """A column of numbers or of dates."""

    name: str
    values: Array  # A missing value is NaN. Dates are seconds since 1970.
    is_date: bool = False
    labels: tuple[str, ...] = ()  # All the header cells above it. There are none if the file has no header.
    position: int = 0  # Its place in the file, from 1.
    # How it was read. These are reported only if the column is used.
    notes: list[str] = field(default_factory=list)
    # The text of each cell that was not a value, by line.
    unreadable: dict[int, str] = field(default_factory=dict)
    unit: str = ""  # The unit that its cells name.
    in_utc: bool = False  # Its dates came with a time zone, and were converted.
    parts: tuple[int, ...] = ()  # The positions of the columns that it was put together from, if any.
    role: str = ""  # It is set if the format tells the role, so that it need not be guessed.
    cells: pd.Series | None = None  # The cells as they were written, unless they were plain numbers.

    def present(self) -> Array:
        """Give the values at the column's start that are not missing, which are enough to judge it by."""
        head = self.values[:50_000]
        return head[np.isfinite(head)]


@dataclass(eq=False)
class Table:
    """The columns of numbers and dates, with the text columns beside them."""

    columns: list[Column]  # of numbers and dates
    lines: Indices  # each row's line in the file
    names: list[str] = field(default_factory=list)  # of every column, by position
    texts: dict[int, pd.Series] = field(default_factory=dict)  # the other columns, by position
    events: str = ""  # If rows are known to be events, this is the word for one, such as "packet".

    def cells(self, position: int) -> pd.Series:
        """Give the cells of the column at this position, as they were written."""
        if position in self.texts:
            return self.texts[position]
        column = next(each for each in self.columns if each.position == position)
        return pd.Series(column.values) if column.cells is None else column.cells

    def place_in(self, report: ReadReport) -> Callable[[int], str]:
        """Give a function that names a row by its place in the file, such as "line 12"."""
        return lambda row: report.at(self.lines[row])

    def mark_labels(self, positions: list[int]) -> None:
        """Give the columns at these positions the role of labels, so that none is taken for the data."""
        for column in self.columns:
            if column.position in positions:
                column.role = "label"

    def copy(self) -> "Table":
        """Copy the table and its values, since making a trace of it changes both."""
        columns = [replace(column, values=column.values.copy()) for column in self.columns]
        return replace(self, columns=columns, texts=dict(self.texts))

    def part(self, rows: Indices) -> "Table":
        """Make a table of only these rows."""
        part = replace(self, columns=[replace(column) for column in self.columns])
        part.keep_rows(rows)
        return part

    def keep_rows(self, kept: np.ndarray | slice) -> None:
        """Keep only these rows, in this order."""
        self.lines = self.lines[kept]
        self.texts = {position: cells.iloc[kept] for position, cells in self.texts.items()}
        for column in self.columns:
            column.values = column.values[kept]
            column.cells = None if column.cells is None else column.cells.iloc[kept]


def distinct_names(headers: list[str]) -> list[str]:
    """Name each column. One without a name, or with a name that is taken, is known by its position."""
    names: list[str] = []
    for position, header in enumerate(headers, 1):
        name = header[:80] or f"column {position}"
        names.append(f"{name} (column {position})" if name in names else name)
    return names


def runs_one_way(values: Array) -> bool:
    """Tell whether values rise throughout, or fall throughout.

    Neighbours may be slightly out of order, and a counter may restart.
    """
    steps = values[5:] - values[:-5] if values.size > 20 else np.diff(values)
    against, along = sorted((int(np.count_nonzero(steps > 0)), int(np.count_nonzero(steps < 0))))
    return against <= 0.02 * steps.size and against < 0.1 * along


FOR_A_MAP = "To measure a height map, use the Surfaces page or lrdviz roughness."
ANY = "*"  # As a value in `where`, this asks for the total of all the series.
ALL_TOGETHER = "(all together)"  # Its title in a menu.


def some_of(names: Iterable[str]) -> str:
    """Quote up to 30 names for a message."""
    names = list(names)
    return ", ".join(quoted(name, 120) for name in names[:30]) + (" …" if len(names) > 30 else "")


class ChoiceNeeded(ValueError):
    """Several things in the file could be the series, and the user must choose.

    `option` names the option that settles it. `choices` maps a title to each value that it can take, for a
    menu.
    """

    def __init__(
        self, problem: str, suggestion: str = "", option: str = "", choices: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(f"{problem} {suggestion}".strip())
        self.problem, self.option, self.choices = problem, option, dict(choices or {})


def column_choice(problem: str, names: list[str]) -> ChoiceNeeded:
    """Make the error that asks the user to choose one of these columns."""
    suggestion = f"Choose a column: {some_of(names)}." if names else "The table has no column of numbers."
    suggestion += f" {FOR_A_MAP}" if len(names) >= SMALLEST_SIDE else ""
    return ChoiceNeeded(problem, suggestion, "column", {name: name for name in names})


def position_of(wanted: str, names: list[str], option: str) -> int:
    """Find a column by its name or its number, and return its position from 1."""
    for spelt in (str, str.lower):
        if spelt(wanted) in (known := list(map(spelt, names))):
            return known.index(spelt(wanted)) + 1
    if wanted.isdecimal() and 1 <= int(wanted[:9]) <= len(names):
        return int(wanted)
    raise ValueError(f"{option_name(option)} names {quoted(wanted)}, and the columns are {some_of(names)}.")


def conditions(where: Where, names: list[str]) -> list[tuple[str, str]]:
    """Split `where` into pairs of a column and a value.

    A value may hold commas, so a comma starts another pair only if a column's name and "=" follow it.
    """
    if isinstance(where, Mapping):
        return [(str(name), str(value)) for name, value in where.items()]
    known = "|".join([*map(re.escape, names), r"\d+"])
    parts = re.split(rf",\s*(?=(?:{known})\s*=)", where, flags=re.IGNORECASE) if where else []
    return [(name.strip(), value.strip()) for name, _, value in (part.partition("=") for part in parts)]


def matching(
    numbers: Indices, where: Where, names: list[str], cells_of: Callable[[str], Iterable], report: ReadReport
) -> Indices:
    """Keep the line numbers that match `where`. `cells_of` gives those lines' cells in a named column."""
    kept = np.ones(numbers.size, dtype=bool)
    for name, value in conditions(where, names):
        cells = pd.Series(cells_of(name)).astype("string").fillna("").str.strip()
        hits = cells.isin([value, f"{name}={value}"]).to_numpy()
        if not hits.any() and re.fullmatch(r"-?[\d.]+", value):  # such as 1 for 1.0 or 01
            hits = np.isin(
                pd.to_numeric(cells, errors="coerce").astype(float), pd.to_numeric([value], "coerce")
            )
        if not hits.any() and not value:  # Among numbers, a label such as NA is listed as a blank.
            hits = cells.isin([cell for cell in cells.unique() if kind_of(cell) == "missing"]).to_numpy()
        if not (kept & hits).any() and value != ANY:
            raise ValueError(
                f"No row has {quoted(value)} in the column {quoted(name)}, which holds values such as "
                f"{some_of(cells[kept].unique()[:8])}. Change {option_name('where')}."
            )
        kept &= hits if hits.any() else True
    if where:
        report.leave_out(numbers[~kept], f"it does not match {option_name('where')}", quiet=True)
        report.notes.append(f"Kept the {counted(int(kept.sum()), 'row')} that match {option_name('where')}.")
    return numbers[kept]
