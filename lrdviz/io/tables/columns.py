"""A table's columns, whatever file they came from."""

from dataclasses import dataclass, field

import numpy as np

from lrdviz.arrays import Array


@dataclass(eq=False)
class Column:
    name: str
    values: Array  # NaN where missing; seconds for dates
    is_date: bool = False
    labels: tuple[str, ...] = ()  # every header cell above it; none if the file has no header
    position: int = 0  # in the file, from 1
    notes: list[str] = field(default_factory=list)  # how it was read, to report if it is used
    unreadable: dict[int, str] = field(default_factory=dict)  # the text of cells that were no value, by line


@dataclass(eq=False)
class Table:
    columns: list[Column]  # of numbers and dates; text columns are dropped
    lines: np.ndarray  # each row's line in the file
    text_columns: list[str] = field(default_factory=list)

    def keep_rows(self, kept: np.ndarray | slice) -> None:
        self.lines = self.lines[kept]
        for column in self.columns:
            column.values = column.values[kept]


def distinct_names(headers: list[str]) -> list[str]:
    names: list[str] = []
    for position, header in enumerate(headers, 1):
        name = header[:80] or f"column {position}"
        names.append(f"{name} (column {position})" if name in names else name)
    return names
