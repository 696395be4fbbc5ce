"""A table's columns, whatever file they came from."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lrdviz.arrays import Array, Indices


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
