"""What a file leaves to the user to choose, and the rows that `where` chooses."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lrdviz.arrays import Array, Indices
from lrdviz.io.options import Where
from lrdviz.io.report import ReadReport
from lrdviz.messages import counted, option_name, quoted


@dataclass(eq=False)
class Column:
    name: str
    values: Array  # NaN where missing; seconds for dates
    is_date: bool = False
    labels: tuple[str, ...] = ()  # every header cell above it; none if the file has no header
    position: int = 0  # in the file, from 1
    notes: list[str] = field(default_factory=list)  # how it was read, to report if it is used
    unreadable: dict[int, str] = field(default_factory=dict)  # the text of cells that were no value, by line
    unit: str = ""  # that its cells name
    parts: tuple[int, ...] = ()  # the positions of the columns that it was put together from
    role: str = ""  # if it is known, and need not be guessed
    cells: pd.Series | None = None  # as they were written, unless they were plain numbers

    def present(self) -> Array:
        """Enough of its values to judge it by."""
        head = self.values[:50_000]
        return head[np.isfinite(head)]


@dataclass(eq=False)
class Table:
    columns: list[Column]  # of numbers and dates
    lines: Indices  # each row's line in the file
    names: list[str] = field(default_factory=list)  # of every column, by position
    texts: dict[int, pd.Series] = field(default_factory=dict)  # the other columns, by position
    events: str = ""  # what a row is, if rows are known to be things that arrive

    def cells(self, position: int) -> pd.Series:
        if position in self.texts:
            return self.texts[position]
        column = next(each for each in self.columns if each.position == position)
        return pd.Series(column.values) if column.cells is None else column.cells

    def keep_rows(self, kept: np.ndarray | slice) -> None:
        self.lines = self.lines[kept]
        self.texts = {position: cells.iloc[kept] for position, cells in self.texts.items()}
        for column in self.columns:
            column.values = column.values[kept]
            column.cells = None if column.cells is None else column.cells.iloc[kept]


def distinct_names(headers: list[str]) -> list[str]:
    names: list[str] = []
    for position, header in enumerate(headers, 1):
        name = header[:80] or f"column {position}"
        names.append(f"{name} (column {position})" if name in names else name)
    return names


def runs_one_way(values: Array) -> bool:
    """Allows for neighbours that are slightly out of order, and for a counter that restarts."""
    steps = values[5:] - values[:-5] if values.size > 20 else np.diff(values)
    against, along = sorted((int(np.count_nonzero(steps > 0)), int(np.count_nonzero(steps < 0))))
    return against <= 0.02 * steps.size and against < 0.1 * along


ANY = "*"


def some_of(names: Iterable[str]) -> str:
    names = list(names)
    return ", ".join(quoted(name, 120) for name in names[:30]) + (" …" if len(names) > 30 else "")


class ChoiceNeeded(ValueError):
    """Several things could be the series. `choices` has a title for each value that `option` can take."""

    def __init__(
        self, problem: str, suggestion: str = "", option: str = "", choices: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(f"{problem} {suggestion}".strip())
        self.problem, self.option, self.choices = problem, option, dict(choices or {})


def column_choice(problem: str, names: list[str]) -> ChoiceNeeded:
    suggestion = f"Choose a column: {some_of(names)}." if names else "The table has no column of numbers."
    return ChoiceNeeded(problem, suggestion, "column", {name: name for name in names})


def position_of(wanted: str, names: list[str], option: str) -> int:
    """From 1, of the column with this name or this number."""
    for spelt in (str, str.lower):
        if spelt(wanted) in (known := list(map(spelt, names))):
            return known.index(spelt(wanted)) + 1
    if wanted.isdecimal() and 1 <= int(wanted[:9]) <= len(names):
        return int(wanted)
    raise ValueError(f"{option_name(option)} names {quoted(wanted)}, and the columns are {some_of(names)}.")


def conditions(where: Where, names: list[str]) -> list[tuple[str, str]]:
    """Each name and its value. A comma starts another only before a column's name, as labels hold commas."""
    if isinstance(where, Mapping):
        return [(str(name), str(value)) for name, value in where.items()]
    known = "|".join([*map(re.escape, names), r"\d+"])
    parts = re.split(rf",\s*(?=(?:{known})\s*=)", where, flags=re.IGNORECASE) if where else []
    return [(name.strip(), value.strip()) for name, _, value in (part.partition("=") for part in parts)]


def matching(
    numbers: Indices, where: Where, names: list[str], cells_of: Callable[[str], Iterable], report: ReadReport
) -> Indices:
    """The lines that `where` keeps. `cells_of` gives their cells under a name."""
    kept = np.ones(numbers.size, dtype=bool)
    for name, value in conditions(where, names):
        cells = pd.Series(cells_of(name)).astype("string").fillna("").str.strip()
        hits = cells.isin([value, f"{name}={value}"]).to_numpy()
        if not hits.any() and re.fullmatch(r"-?[\d.]+", value):  # such as 1 for 1.0 or 01
            hits = np.isin(
                pd.to_numeric(cells, errors="coerce").astype(float), pd.to_numeric([value], "coerce")
            )
        if not (kept & hits).any() and value != ANY:
            raise ValueError(
                f"No row has {quoted(value)} in the column {quoted(name)}, which holds such as "
                f"{some_of(cells[kept].unique()[:8])}. Change {option_name('where')}."
            )
        kept &= hits if hits.any() else True
    if where:
        report.leave_out(numbers[~kept], f"it does not match {option_name('where')}", quiet=True)
        report.notes.append(f"Kept the {counted(int(kept.sum()), 'row')} that match {option_name('where')}.")
    return numbers[kept]
