"""A text table: its rows are found by their shape, parsed by pandas, and then checked."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from lrdviz.arrays import Indices, thinned
from lrdviz.io import limits
from lrdviz.io.ledger import Ledger
from lrdviz.io.steering import SPACES, Steering
from lrdviz.io.tables.cells import kind_of
from lrdviz.io.tables.choosing import matching, position_of
from lrdviz.io.tables.columns import Table, distinct_names
from lrdviz.io.tables.typed import typed_table
from lrdviz.io.text import rows, sections
from lrdviz.io.text.header import Labels, find_header
from lrdviz.io.text.layout import COMMENT, Layout, find_layout, split
from lrdviz.io.text.parsing import Lines, parsed
from lrdviz.messages import counted

_SAMPLE = 90
_MOST_ODD = 0.1  # of the rows, that may hold numbers in another shape
_NO_ROWS = (
    "The file has no rows of numbers. It needs a column of values; if it has one, set separator or rows."
)


class NoRows(ValueError):
    """It is no table at all, as a sheet of notes is."""


def _with_one_separator(data: bytes, separator: str | None) -> tuple[bytes, str | None]:
    """pandas is quick only with a separator of one byte."""
    if separator is None or len(separator.encode()) == 1:
        return data, separator
    if separator.isspace():
        return re.sub(rb"[ \t]{2,}", b"\t", re.sub(rb"(?m)^[ \t]+", b"", data)), "\t"
    return data.replace(b"\t", b" ").replace(separator.encode(), b"\t"), "\t"


class _Reader:
    def __init__(self, lines: Lines, steering: Steering, ledger: Ledger) -> None:
        self.lines, self.steering, self.ledger = lines, steering, ledger

    def _layout(self, numbers: Indices) -> Layout:
        # All through the file, so that no long preamble decides.
        for count in (_SAMPLE, 40 * _SAMPLE):
            picks = thinned(numbers, count)
            sample = [
                self.lines[1 if not self.steering.rows else int(numbers[0])],
                *(self.lines[each] for each in picks[1:].tolist()),
            ]
            layout = find_layout(sample, self.steering.decimal, self.steering.separator)
            if len(layout.sample) > 10 or picks.size == numbers.size:
                break
        self.ledger.separator = layout.separator
        if not layout.typed:
            raise NoRows(_NO_ROWS)
        return layout

    def _trimmed(self, numbers: Indices, shape: rows.Shape, last: bool, others: dict[int, str]) -> Indices:
        """Less the lines at one end that are no rows."""
        inward = numbers[::-1] if last else numbers
        for index in range(numbers.size):
            limits.refuse_past(limits.MAX_OTHER_LINES, index, "lines at one end that are no rows", "Set rows")
            number = int(inward[index])
            inner = [self.lines[each] for each in inward[index + 1 : index + 3].tolist()]
            if not (reason := shape.judge_end(self.lines[number], inner, last).reason):
                return numbers[: numbers.size - index] if last else numbers[index:]
            others[number] = reason
        raise NoRows(_NO_ROWS)

    def _table(
        self, numbers: Indices, layout: Layout, labels: Labels, mended: Mapping[int, str]
    ) -> tuple[Table, pd.DataFrame] | None:
        limits.refuse_past(
            limits.MAX_VALUES, numbers.size, "rows", "Split the file, or sum it into wider bins"
        )
        limits.refuse_past(
            limits.MAX_CELLS, numbers.size * len(labels), "cells", "Keep only the columns you need"
        )
        usual, as_text = layout.decimal_marks(self.steering.decimal)
        kinds = list(layout.kinds)
        if self.steering.time_format:  # it is matched against the very digits, leading zeros included
            names = distinct_names([each[0] for each in labels])
            for at in [
                position_of(name, names, "time_column") - 1 for name in self.steering.time_columns or ["1"]
            ]:
                kinds[at] = "text"
                as_text = [*as_text, at]
        frame = parsed(*self.lines.joined(numbers, mended), numbers.size, layout, usual, as_text)
        if frame is None:
            return None
        return typed_table(frame, kinds, labels, numbers, self.steering.decimal, usual), frame

    def _joined_quotes(self, numbers: Indices) -> tuple[Indices, dict[int, str]]:
        """A quoted cell may run over several lines. Its row then stands on the first of them."""
        kept, mended, opened = [], dict[int, str](), 0
        for number in numbers.tolist():
            line = self.lines[number]
            if opened:
                mended[opened] += f" {line}"
            else:
                kept.append(number)
            if COMMENT.match(line) and not opened:
                mended[number] = "#"
            elif line.count('"') % 2:
                opened = 0 if opened else number
                mended |= {opened: line} if opened else {}
            if opened and (number - opened > 50 or number == numbers[-1]):
                raise ValueError(
                    f"Line {opened:,} has a quotation mark that is never closed. Close it, "
                    "or set rows to pass over it."
                )
        return np.array(kept), mended

    def _suspects(self, table: Table, frame: pd.DataFrame, layout: Layout) -> Indices:
        """The lines that pandas did not read as plain, whole rows."""
        width = len(layout.kinds)
        odd = frame[width].notna().to_numpy() if width in frame else np.zeros(table.lines.size, bool)
        if layout.separator == SPACES and frame[width - 1].hasnans:
            odd = odd | frame[width - 1].isna().to_numpy()
        absent = {column.position - 1: np.isnan(column.values) for column in table.columns}
        odd = odd | absent.pop(layout.key, False)
        if absent and layout.kinds[layout.key] == "number":
            odd |= np.logical_and.reduce(list(absent.values()))
        return table.lines[odd]

    def _sifted(
        self, numbers: Indices, layout: Layout, labels: Labels, shape: rows.Shape
    ) -> tuple[Table, dict[int, str]]:
        """The table of the lines that are rows, and why each of the others is none."""
        mended: dict[int, str] = {}
        if (read := self._table(numbers, layout, labels, mended)) is None:
            numbers, mended = self._joined_quotes(numbers)
            read = self._table(numbers, layout, labels, mended)
        others = {}
        verdicts: dict[str, rows.Verdict] = {}
        rewritten = False
        for number in self._suspects(*read, layout).tolist() if read else ():
            line = mended.get(number) or self.lines[number]
            last = number == numbers[-1]
            verdict = verdicts[line] = (not last and verdicts.get(line)) or shape.judge(line, last)
            limits.refuse_past(
                5 * limits.MAX_OTHER_LINES, len(verdicts), "irregular lines", "Set separator, rows or where"
            )
            if verdict.reason == rows.SPLIT:
                raise ValueError(
                    f"Line {number:,} has more cells than the table's "
                    f"{counted(len(layout.kinds), 'column')}. Put quotes around numbers that hold the "
                    "separator, or set rows to pass over it or to take it as it is."
                )
            if verdict.reason and verdict.reason != rows.DAMAGED:
                others[number] = verdict.reason
            elif verdict.mended:
                mended[number], rewritten = verdict.mended, True
        if read and rewritten:
            read = self._table(numbers, layout, labels, mended)
        if read is None:
            raise ValueError(
                "The table has a quotation mark that is never closed. Close it, or set rows to pass over it."
            )
        if others:
            read[0].keep_rows(~np.isin(numbers, list(others)))
        return read[0], others

    def _account(self, others: Mapping[int, str], taken: Indices) -> None:
        odd = [number for number, reason in others.items() if rows.Verdict(reason).holds_numbers]
        among = [number for number in odd if taken.size and taken[0] < number < taken[-1]]
        if (
            not taken.size
            or len(among) > max(_MOST_ODD * taken.size, 2)
            or len(odd) > max(taken.size / 2, 12)
        ):
            first = min(among or odd or others)
            raise ValueError(
                f"{counted(len(odd), 'line')} differ from the rows in shape, such as line {first:,}: "
                f"{others[first]}. Set rows or where to choose some, or set separator."
            )
        by_reason = defaultdict(list)
        for number in sorted(others.keys() - {self.ledger.header}):
            by_reason[others[number]].append(number)
        for index, (reason, numbers) in enumerate(by_reason.items()):
            outside = reason == rows.EMPTY and not any(taken[0] < number < taken[-1] for number in numbers)
            self.ledger.leave_out(numbers, reason, quiet=outside or index > 8)

    def _main_section(
        self, numbers: Indices, table: Table, starts: list[int], others: dict[int, str]
    ) -> Table:
        first, last = sections.main_section(table.lines, starts, self.ledger)
        before, after = table.lines[table.lines < first], table.lines[table.lines > last]
        self.ledger.leave_out([*before, *after], "it belongs to another section", "To read that, set rows")
        start = before.max(initial=0)
        stop = after.min(initial=self.lines.count + 1)
        self._account(
            {number: why for number, why in others.items() if not start < number < stop}, table.lines
        )
        return self.read(numbers[(numbers > start) & (numbers < stop)], find_sections=False)

    def _filtered(self, numbers: Indices, layout: Layout, labels: Labels) -> Table:
        """Rows of one kind may have a shape of their own, so the table is found again among them."""
        below = numbers[numbers > (self.ledger.header or 0)]
        names = distinct_names([each[0] for each in labels])

        def cells_of(name: str) -> list[str]:
            position = (
                int(name) if name.isdecimal() and name not in names else position_of(name, names, "where")
            )
            return [
                "".join(split(self.lines[each], layout.separator)[position - 1 : position])
                for each in below.tolist()
            ]

        kept = matching(below, self.steering.where, names, cells_of, self.ledger)
        again = replace(self.steering, where=None, header=self.ledger.header or 0, separator=layout.separator)
        return _Reader(self.lines, again, self.ledger).read(kept, find_sections=False)

    def read(self, numbers: Indices, find_sections: bool = True) -> Table:
        steering, ledger, outer = self.steering, self.ledger, dict[int, str]()
        trusting = bool(steering.rows)
        if steering.header:
            above = numbers[: 0 if trusting else np.searchsorted(numbers, steering.header)]
            ledger.leave_out(above, "it is above the header", quiet=True)
            numbers = numbers[above.size :][numbers[above.size :] != steering.header]
        if not numbers.size:
            raise ValueError("There is no line below the header. Change header.")
        layout = self._layout(numbers)
        inner = self._trimmed(numbers, rows.Shape(layout, trusting), False, outer)
        ledger.header, labels = find_header(self.lines, int(inner[0]), layout, steering.header)
        if steering.where:
            return self._filtered(numbers, layout, labels)
        shape = rows.Shape(layout, trusting)  # the header has settled the width
        table, between = self._sifted(self._trimmed(inner, shape, True, outer), layout, labels, shape)
        ledger.taken = table.lines
        guessing = find_sections and not (trusting or steering.time_format) and table.lines.size
        if between and guessing and (starts := sections.section_starts(table, layout, between, ledger)):
            return self._main_section(numbers, table, starts, outer | between)
        words = [number for number, why in between.items() if why == rows.WORDS and len(layout.kinds) == 1]
        if strays := [number for number in words if self.lines[number].strip() != labels[0][0]]:
            # In a lone column, a word that starts no section stands for a value.
            table = (self._table(np.union1d(table.lines, strays), layout, labels, {}) or (table,))[0]
            between = {number: between[number] for number in between.keys() - set(strays)}
        self._account(outer | between, table.lines)
        ledger.taken = table.lines
        return table


def _turned(lines: Lines) -> bytes | None:
    """A row vector, or a few long rows, with a value a line."""
    if lines.count > 12 or len(lines.data) < 60:
        return None
    texts = [text.strip().strip("[]();").strip() for text in lines.data.decode(errors="replace").split("\n")]
    for pattern in (r"\s*;\s*", "\t", r",\s+", r"\s+", ","):
        long = [cells for text in texts if len(cells := re.split(pattern, text)) >= 20]
        numeric = [
            cells for cells in long if sum(kind_of(cell.strip('"')) != "text" for cell in cells[1:20]) > 15
        ]
        if (
            numeric
            and len(numeric) <= 4
            and len({*map(len, numeric)}) == 1
            and (len(numeric) == 1 or len(numeric[0]) >= 40)
        ):
            limits.refuse_past(limits.MAX_VALUES, len(numeric[0]), "values", "Split the file")
            return "\n".join(map("\t".join, zip(*numeric, strict=True))).encode()
    return None


def read_delimited(data: bytes, steering: Steering, ledger: Ledger) -> Table:
    """`data` is UTF-8 with plain line ends."""
    data, separator = _with_one_separator(data, steering.separator)
    lines = Lines(data)
    if not steering.rows and (turned := _turned(lines)):
        ledger.notes.append("The values lie along a row, and were read from left to right.")
        lines, separator = Lines(turned), "\t"
    ledger.count, ledger.line = lines.count, lines.__getitem__
    return _Reader(lines, replace(steering, separator=separator), ledger).read(ledger.choose(steering.rows))
