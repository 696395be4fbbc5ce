"""A table's columns, whatever file they came from."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lrdviz.arrays import Array, Indices
from lrdviz.messages import quoted


class ColumnChoice(ValueError):
    """Several columns could be the data, or the one named is not there. `columns` lists the choices."""

    def __init__(self, problem: str, columns: list[str]) -> None:
        shown = ", ".join(map(quoted, columns[:30])) + (" …" if len(columns) > 30 else "")
        super().__init__(f"{problem} Choose a column: {shown}.")
        self.problem, self.columns = problem, columns

    def __reduce__(self) -> tuple[type, tuple[str, list[str]]]:
        return ColumnChoice, (self.problem, self.columns)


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

    def keep_rows(self, kept: np.ndarray | slice) -> None:
        self.lines = self.lines[kept]
        self.texts = {position: cells.iloc[kept] for position, cells in self.texts.items()}
        for column in self.columns:
            column.values = column.values[kept]


def distinct_names(headers: list[str]) -> list[str]:
    names: list[str] = []
    for position, header in enumerate(headers, 1):
        name = header[:80] or f"column {position}"
        names.append(f"{name} (column {position})" if name in names else name)
    return names


def position_of(wanted: str, names: list[str], option: str) -> int:
    """From 1, of the column with this name or this number."""
    for spelt in (str, str.lower):
        if spelt(wanted) in (known := list(map(spelt, names))):
            return known.index(spelt(wanted)) + 1
    if wanted.isdecimal() and 1 <= int(wanted[:9]) <= len(names):
        return int(wanted)
    raise ValueError(
        f"{option} names {quoted(wanted)}, and the columns are {', '.join(map(quoted, names[:30]))}."
    )


def runs_one_way(values: Array) -> bool:
    """Allows for neighbours that are slightly out of order, and for a counter that restarts."""
    steps = values[5:] - values[:-5] if values.size > 20 else np.diff(values)
    against, along = sorted((int(np.count_nonzero(steps > 0)), int(np.count_nonzero(steps < 0))))
    return against <= 0.02 * steps.size and against < 0.1 * along
