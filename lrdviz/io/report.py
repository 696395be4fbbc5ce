"""The record of how one file was read: which lines were taken, and which were left out and why."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lrdviz.arrays import Indices
from lrdviz.io.options import SPACES, Spans
from lrdviz.messages import counted, option_name, quoted
from lrdviz.traces.trace import Trace

_ENDS, _MOST_SHOWN, _WIDEST = 4, 40, 400


@dataclass(frozen=True)
class ShownLine:
    """One line of the file, for a preview. Each piece of its text has the role "data", "time" or ""."""

    number: int
    pieces: list[tuple[str, str]]
    status: str  # "header", "taken", or why it was left out


@dataclass(eq=False)
class ReadReport:
    """The stages of the reader write to this as they go. Its `notes` become those of the trace."""

    notes: list[str] = field(default_factory=list)
    noun: str = "line"  # It is "row" for a format that has no lines of text.
    count: int = 0
    line: Callable[[int], str] = str  # This gives a line's text, from its number. Lines count from 1.
    separator: str = SPACES
    header: int | None = None
    taken: Indices = field(default_factory=lambda: np.empty(0, np.int64))
    # The columns of the data and the time, by their positions from 1.
    roles: dict[int, str] = field(default_factory=dict)
    sheets: list[str] = field(default_factory=list)  # A workbook's visible sheets, and the one that was read.
    sheet: str | None = None
    other_columns: list[str] = field(default_factory=list)  # of the tables that take turns with this one
    _left_out: list[tuple[Indices, str]] = field(default_factory=list)

    def at(self, number: int) -> str:
        """Name a place in the file, such as "line 1,200"."""
        return f"{self.noun} {number:,}"

    def series_title(self, file: str, given: Mapping[str, Any], trace: Trace | None) -> str:
        """Name what was read: the file, with the sheet, the label and the column wherever there was a choice.

        `given` has the options of the reader that the user set.
        """
        parts = [quoted(file, 200)]
        if len(self.sheets) > 1:
            parts.append(f"sheet {quoted(self.sheet)} of {len(self.sheets)}")
        elif "sheet" in given:
            parts.append(quoted(given["sheet"]))
        if "where" in given:
            parts.append(f"where {quoted(given['where'])}")
        if trace and len(trace.columns) > 1:
            parts.append(f"column {quoted(trace.column)}")
        return ", ".join(parts)

    def leave_out(
        self, numbers: Sequence[int] | Indices, reason: str, way_back: str = "", quiet: bool = False
    ) -> None:
        """Record that these lines are left out, and say so in a note unless `quiet` is set.

        `way_back` tells the user how to keep them.
        """
        if not len(numbers):
            return
        self._left_out.append((np.asarray(numbers, dtype=np.int64), reason))
        if not quiet:
            first = self.at(int(numbers[0]))
            text = self.line(int(numbers[0])).strip()
            if re.search(r"\w", text):
                first += f", {quoted(text)}"
            which = first if len(numbers) == 1 else f"{counted(len(numbers), self.noun)}, from {first}"
            note = f"Left out {which}: {reason}."
            self.notes.append(f"{note} {way_back}." if way_back else note)

    def choose(self, rows: Spans | None) -> Indices:
        """List the numbers of the lines that the option `rows` chooses, or of all lines."""
        chosen = np.full(self.count + 1, not rows)
        for first, last in rows or ():
            chosen[first : last + 1] = True
        if not chosen.any():
            raise ValueError(f"{option_name('rows')} starts past the end: there are only {self.count:,}.")
        self.leave_out(np.flatnonzero(~chosen)[1:], "it is outside rows", quiet=True)
        return np.flatnonzero(chosen[1:]) + 1

    def _status(self, number: int) -> str:
        """Say whether a line is the header or was taken, or else why it was left out."""
        if number == self.header:
            return "header"
        reasons = (reason for numbers, reason in reversed(self._left_out) if number in numbers)
        return next(reasons, "taken" if number in self.taken else "")

    def _pieces(self, text: str, marked: bool) -> list[tuple[str, str]]:
        """Split a line into cells and separators. If it is `marked`, each cell gets its column's role."""
        between = r"[ \t]+" if self.separator == SPACES else re.escape(self.separator)
        pieces, position, quotes = [], 1, 0
        for index, piece in enumerate(re.split(f"({between})", text[:_WIDEST])):
            cell = index % 2 == 0 or quotes % 2
            pieces.append((piece, self.roles.get(position, "") if cell and marked else ""))
            position += not cell and not (self.separator == SPACES and index == 1 and not pieces[0][0])
            quotes += piece.count('"')
        return [each for each in pieces if each[0]]

    def preview(self) -> list[ShownLine]:
        """Pick the lines that show how the file was read.

        They are the first and the last, and those around the header, the table's ends and whatever was left
        out.
        """
        wanted = [*range(1, _ENDS + 1), *range(self.count - _ENDS + 1, self.count + 1), self.header or 1]
        if self.taken.size:
            first, last = int(self.taken.min()), int(self.taken.max())
            wanted += [*range(first - 1, first + 3), last - 1, last, last + 1]
        wanted += [int(number) for numbers, _ in self._left_out for number in (*numbers[:2], numbers[-1])]
        if not self.taken.size:
            wanted += range(_ENDS, 4 * _ENDS)
        numbers = sorted(
            [number for number in dict.fromkeys(wanted) if 1 <= number <= self.count][:_MOST_SHOWN]
        )
        statuses = {number: self._status(number) for number in numbers}
        return [
            ShownLine(number, self._pieces(self.line(number), status in ("header", "taken")), status)
            for number, status in statuses.items()
        ]
