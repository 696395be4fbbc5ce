"""Judging which lines of a text are rows of its table, and whether those rows form one table or several.

pandas reads the plain rows. Only the lines that it stumbles over, and those at the table's ends, are judged
here. Each check returns the reason why a line is not a row, which is empty if it is one.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.cache import lazy
from lrdviz.io.options import SPACES
from lrdviz.io.report import ReadReport
from lrdviz.io.tables.cells import FLAG, TYPED, any_number, kind_of, starts_with_digit, tidy
from lrdviz.io.tables.suffixes import UNLIKE, is_multiplier
from lrdviz.io.tables.table import Table
from lrdviz.io.text.layout import COMMENT, Layout, split
from lrdviz.messages import counted, option_name, quoted

EMPTY, REMARK, WORDS, SUMMARY = "it is empty", "it is a comment", "it is text", "it sums up other rows"
DAMAGED, SPLIT = "it is a damaged row, or a title", "it has more cells"
_SUMMARY = re.compile(
    r"((grand|sub|overall|annual) ?)?"
    r"(totals?|sum(me)?|gesamt|mean|average|avg|median|count|min|max|std|all)( of .*)?[.:]?",
    re.IGNORECASE,
)
FORMAT_CODE = re.compile(
    r"\d+[sdn]|\(?\d*[AEFI]\d+(\.\d+)?\)?|%[\d.]*[a-z]|int\d*|float\d*|str(ing)?|double|numeric|date(time)?\d+"
)


class LineVerdict(NamedTuple):
    """The judgement of one line."""

    reason: str = ""  # Why the line is not a row. It is empty for a row.
    # The row's cells in their right columns, if splitting would misplace them.
    moved: list[str] | None = None


def _number(cell: str) -> float:
    found = any_number(cell)
    return found.value if found else np.nan


def _wording(cell: str) -> str:
    """Reduce the words around a number to what a column's cells share, so that "kB" and "MB" are alike."""
    found = any_number(cell)
    if not found:
        return ""
    return found.name + ("" if is_multiplier(found.unit) else found.unit[1:][-1:])


def _with_multipliers(cells: list[str]) -> list[str]:
    """Join each word such as "K" or "Mil" to the number before it, from which a blank had parted it."""
    joined = cells[:1]
    for cell in cells[1:]:
        if is_multiplier(cell) and kind_of(joined[-1] + cell) == "number":
            joined[-1] += cell
        else:
            joined.append(cell)
    return joined


class RowShape:
    """Judges lines against the shape that a layout's rows have."""

    def __init__(self, layout: Layout, trusting: bool = False) -> None:
        """Set `trusting` if the user chose the rows. A row of another width is then read from the left."""
        self.layout, self._trusting = layout, trusting
        self._typed, self._key = layout.typed, layout.key

    def judge(self, line: str, last: bool = False) -> LineVerdict:
        """Judge a line inside the table. The `last` line may stop short."""
        layout = self.layout
        cells = split(line, layout.separator)
        if line.strip() == '""' and layout.width == 1:  # how one column marks a missing value
            return LineVerdict()
        if not cells or COMMENT.match(line):
            return LineVerdict(REMARK if cells else EMPTY)
        if layout.separator != SPACES:
            return LineVerdict(self._words(cells) or self._width(line, cells) or self._key_fault(cells))
        if (placed := self._placed(line, cells, last)) is None:
            starts_alike = kind_of(cells[0]) in (layout.kinds[0], "number")
            return LineVerdict(self._words(cells) or (self._count(len(cells)) if starts_alike else WORDS))
        return LineVerdict(
            self._words(placed) or self._key_fault(placed), None if placed == cells else placed
        )

    def judge_end(self, line: str, inner: list[list[str]], last: bool) -> str:
        """Judge a first or a last line more strictly, since titles and totals stand there.

        `inner` has the cells of the next two rows towards the table's middle.
        """
        verdict = self.judge(line, last)
        cells = verdict.moved or split(line, self.layout.separator)
        if verdict.reason == SPLIT and self._follows_on(cells, inner):
            return ""  # the header may have a name for its further cells
        if verdict.reason or self._trusting or not cells:
            return verdict.reason
        if self._is_machine_header(cells):
            return WORDS
        if last and self._is_summary(cells) and not any(map(self._is_summary, inner)):
            return SUMMARY
        # A cell with digits may be a peak that is spelt in a rare way, so its line stays a row.
        words = [at for at in self._misfits(cells) if not re.search(r"\d", cells[at])]
        in_line = self._follows_on(cells, inner) and (len(self._fitting(cells)) > 1 or not words)
        return "" if in_line or self.layout.width == 1 else self._loose_fit(line, cells)

    def is_whole(self, line: str) -> bool:
        """Tell whether a line has all of a row's numbers and times, with or without its quotation marks."""
        return any(
            self._fitting(self.layout.split(each)) == self._typed for each in (line, line.replace('"', ""))
        )

    def _fitting(self, cells: list[str]) -> list[int]:
        """List the columns of numbers and times in which these cells hold what is usual."""
        return [at for at in self._typed if at < len(cells) and self._fits(cells[at], at)]

    def _fits(self, cell: str, at: int) -> bool:
        """Tell whether a cell suits its column.

        A number with a word after it does only if that is usual there.
        """
        wording = _wording(cell)
        return kind_of(cell) == self.layout.kinds[at] and (not wording or self._wordings[at, wording] > 2)

    @lazy
    def _wordings(self) -> Counter[tuple[int, str]]:
        return Counter((at, _wording(cell)) for at in self._typed for cell in self.layout.cells(at))

    def _misfits(self, cells: list[str]) -> list[int]:
        """List the columns of numbers and times in which these cells hold something else."""
        filled = [at for at in self._typed if at < len(cells) and kind_of(cells[at]) in ("text", *TYPED)]
        return [at for at in filled if not self._fits(cells[at], at)]

    def _could_be(self, cell: str, at: int) -> bool:
        """Tell whether a cell is of its column's kind, and near enough to the sampled values."""
        values = [value for value in map(_number, self.layout.cells(at)) if value == value]
        if not values or kind_of(cell) != "number":
            return kind_of(cell) == self.layout.kinds[at]
        low, high = min(values), max(values)
        return 2 * low - high <= _number(cell) <= 2 * high - low

    def _is_far_too_small(self, cell: str, at: int) -> bool:
        """Tell whether a number is far below all the sampled values of its column, as a shortened peak is."""
        sizes = [abs(value) for value in map(_number, self.layout.cells(at)) if abs(value) > 0]
        return 0 < UNLIKE * abs(_number(cell)) < min(sizes, default=0)

    def _placed(self, line: str, cells: list[str], last: bool) -> list[str] | None:
        """Put blank-separated cells in their columns, although an empty cell leaves no trace.

        The result is None if the columns cannot be told.
        """
        if not (placed := self.layout.by_position(line)):
            return self._from_the_left(cells, last)
        if sum(map(bool, placed)) == 1:  # as likely a count or a page number
            return placed if self._could_be(cells[0], placed.index(max(placed))) else None
        has_drifted = len(cells) == self.layout.width and self._misfits(placed) and not self._misfits(cells)
        return cells if has_drifted else placed

    def _from_the_left(self, cells: list[str], last: bool) -> list[str] | None:
        """Match cells to columns from the left, if that is safe. It is None otherwise."""
        width, after = self.layout.width, self._typed[-1] + 1
        cells = _with_multipliers(cells) if len(cells) > width else cells
        unflagged = [cell for at, cell in enumerate(cells) if not (at and FLAG.fullmatch(cell))]
        if len(cells) > width == len(unflagged):
            return unflagged
        if len(cells) == width or self._trusting:
            return cells[:width]
        if self._misfits(cells) or len(cells) == 1 < after:
            return None
        ends_in_word = len(cells) == width + 1 == after + 1 and kind_of(cells[-1]) == "text"
        if ends_in_word and self._is_far_too_small(cells[-2], width - 1):
            return [*cells[:-2], " ".join(cells[-2:])]  # Its last word is then a suffix, and not a remark.
        if len(cells) >= after:  # a remark may follow the last number
            return cells[:width] if after < width or kind_of(cells[after]) not in TYPED else None
        # Asterisks may have run together, so no later cell's column is known.
        known = next((count for count, cell in enumerate(cells, 1) if "**" in cell), len(cells))
        columns = [at for at in range(len(cells) - 1, width) if self._could_be(cells[-1], at)]
        return cells[:known] if last or columns == [known - 1] else None

    def _count(self, count: int) -> str:
        return f"it has {counted(count, 'cell')}, and a row has {self.layout.width}"

    def _words(self, cells: list[str]) -> str:
        """Reject a line that has no number and no time, unless all its values are marked as missing."""
        kinds = list(map(kind_of, cells))
        typed = [at for at in self._typed if at < len(kinds)]
        values = [kinds[at] for at in typed]
        names = [at for at in typed if kinds[at] == "text" and not starts_with_digit(cells[at])]
        if len(names) > 1 and "number" not in values:  # as in a header that starts with the time
            return WORDS
        all_missing = len(values) == len(self._typed) and "text" not in values
        starts_alike = kinds[:1] == [self.layout.kinds[0]] or "text" not in kinds
        return "" if set(kinds) & set(TYPED) or (all_missing and starts_alike) else WORDS

    def _width(self, line: str, cells: list[str]) -> str:
        """Reject a line that has numbers past the last column, or no separator at all."""
        layout, kinds = self.layout, list(map(kind_of, cells))
        if "number" in kinds[layout.width :] and not self._trusting:
            return SPLIT if kinds[self._key] == layout.kinds[self._key] else self._count(len(cells))
        lone = layout.width > 1 and layout.separator not in line and kinds[0] != "time"
        return self._count(1) if lone else ""

    def _key_fault(self, cells: list[str]) -> str:
        """Reject a line whose key cell is not the usual time or number."""
        key = kind_of(cells[self._key]) if self._key < len(cells) else "empty"
        if self.layout.width == 1 and self._misfits(cells):
            return WORDS
        if key in (self.layout.kinds[self._key], "missing", "empty"):
            return ""
        if self._is_summary(cells):
            return SUMMARY
        return DAMAGED if self._fitting(cells) else WORDS

    def _is_summary(self, cells: list[str]) -> bool:
        return bool(_SUMMARY.fullmatch(next(filter(None, map(tidy, cells)), "")))

    def _is_machine_header(self, cells: list[str]) -> bool:
        """Tell whether cells are the numbered header of pandas, or format codes such as F8.2.

        Codes do not count if the rows look like them too, as a column of "12s" does.
        """
        if cells == ["", *map(str, range(len(cells) - 1))]:
            return True
        rows = [cells, *self.layout.sample] if all(map(FORMAT_CODE.fullmatch, cells)) else []
        return 0 < sum(all(map(FORMAT_CODE.fullmatch, row)) for row in rows) <= 2

    def _follows_on(self, cells: list[str], inner: list[list[str]]) -> bool:
        """Tell whether a line's key continues the sequence of the next two rows."""
        if self.layout.kinds[self._key] == "time":
            return self._key in self._fitting(cells)
        keys = [_number(row[self._key]) if self._key < len(row) else np.nan for row in (cells, *inner)]
        return len(keys) == 3 and abs(keys[0] - 2 * keys[1] + keys[2]) < 0.2 * abs(keys[1] - keys[2])

    def _loose_fit(self, line: str, cells: list[str]) -> str:
        """Reject an end line whose key does not follow on, unless it is about as full as the other rows."""
        layout, fitting, filled = self.layout, self._fitting(cells), sum(map(bool, cells))
        if not fitting or (self._misfits(cells) and len(fitting) <= max(len(self._typed) / 2, 2)):
            return WORDS
        if self._typed[-1] in fitting and (layout.separator != SPACES or filled > 2):
            return ""
        usual = [sum(map(bool, row)) for row in layout.sample[1:-1]] or [filled]
        stops_short = len(cells) < min(usual) and not line.endswith(layout.separator)
        return self._count(filled) if stops_short or filled <= np.median(usual) / 2 else ""


_HEADING = re.compile(r"\s*(\[.*\]|<.*>|[-=*_]{3,}.*|[^:]*:)[\s,;]*")
_MOST_BREAKS = 300
_CLEARLY_MAIN = 0.8  # A section with this share of the rows is the data, and the others are appendices.


def _jumps(before: Array, after: Array) -> bool:
    """Tell whether the level changes at a break by more than at any step of the longer side.

    Medians are compared, so that a burst is not taken for a jump.
    """
    before, after = before[np.isfinite(before)], after[np.isfinite(after)]
    longer = max(before, after, key=len)
    if min(before.size, after.size) < 5 or longer.size < 8:
        return False
    return bool(abs(np.median(before[-5:]) - np.median(after[:5])) > 1.5 * np.abs(np.diff(longer)).max())


def _stands_alone(before: Array, after: Array) -> bool:
    """Tell whether the shorter side of a break is a table of its own: long, or unlike the longer side."""
    shorter, longer = sorted((before[np.isfinite(before)], after[np.isfinite(after)]), key=len)
    is_unlike = shorter.size > 2 and not longer.min() <= np.median(shorter) <= longer.max()
    return is_unlike or shorter.size > longer.size / 4


def _ordered_steps(table: Table, layout: Layout, breaks: Indices) -> Array | None:
    """Give the steps of the key column, if it runs one way between the breaks. A step back is negative."""
    key = next(each for each in table.columns if layout.key + 1 in (each.position, *each.parts))
    steps = np.diff(key.values)
    steps *= 1 if np.sum(steps > 0) >= np.sum(steps < 0) else -1
    inside = np.delete(steps, breaks - 1)
    is_ordered = len(table.columns) > 1 and inside.size and np.mean(inside < 0) < 0.02 < np.mean(steps > 0)
    return steps if is_ordered else None


def section_starts(table: Table, layout: Layout, others: Mapping[int, str], report: ReadReport) -> list[int]:
    """List the rows at which another table starts.

    `others` gives the reason for each line that is not a row. Such lines may also just interrupt one table.
    """
    numbers = sorted(others)
    before: dict[int, list[int]] = defaultdict(list)  # the lines between each row and the one above it
    for row, number in zip(np.searchsorted(table.lines, numbers).tolist(), numbers, strict=True):
        if 0 < row < table.lines.size:
            before[row].append(number)
    if not before:
        return []
    steps = _ordered_steps(table, layout, np.array(list(before)))
    header = report.line(report.header).strip() if report.header else ""
    runs = np.split(table.columns[-1].values, list(before))

    def is_another_header(text: str) -> bool:
        return (
            bool(header)
            and len(split(text, layout.separator)) == layout.width > 1
            and not re.search(r"\d{2}", text)
        )

    def starts(index: int, row: int) -> bool:
        reasons = {others[number] for number in before[row]}
        texts = [report.line(number).strip() for number in before[row][:50] if others[number] == WORDS]
        words = [text for text in texts if text != header]
        if any(map(is_another_header, words)):
            return True
        if steps is not None:
            return bool(steps[row - 1] < 0)
        like_header = any(text.split()[:1] == header.split()[:1] for text in words)
        if words and (EMPTY in reasons or like_header or any(map(_HEADING.fullmatch, words))):
            return True
        stub = bool(words) and min(row, table.lines.size - row) <= 2 < table.lines.size / 8
        titled = (
            {EMPTY, REMARK} <= reasons and len(before) < 10 and _stands_alone(runs[index], runs[index + 1])
        )
        return len(before) <= _MOST_BREAKS and (stub or titled or _jumps(runs[index], runs[index + 1]))

    return [row for index, row in enumerate(before) if starts(index, row)]


def main_section(lines: Indices, starts: list[int], report: ReadReport) -> tuple[int, int]:
    """Give the first and the last line of the section that has nearly all the rows, or refuse the file."""
    sections = np.split(lines, starts)
    main = max(sections, key=len)
    if main.size < _CLEARLY_MAIN * lines.size:

        def named(section: Indices) -> str:
            above = (
                report.line(number).strip() for number in range(section[0] - 1, max(section[0] - 3, 0), -1)
            )
            title = next(filter(None, above), "")
            return f"{section[0]}-{section[-1]}" + (f" under {quoted(title)}" if title else "")

        listed = "; ".join(map(named, sections[:6])) + (" …" if len(sections) > 6 else "")
        raise ValueError(
            f"The file has {len(sections):,} sections, on lines {listed}. Set {option_name('rows')} to one "
            "of them, or to all of them if they are one series."
        )
    return int(main[0]), int(main[-1])
