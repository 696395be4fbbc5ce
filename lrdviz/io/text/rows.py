"""The one rule for what is data: a line is a row if it has the table's shape."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from lrdviz.cache import lazy
from lrdviz.io.steering import SPACES
from lrdviz.io.tables.cells import FLAG, Number, any_number, kind_of, tidy
from lrdviz.io.text.layout import COMMENT, NONE, TYPED, Layout, split
from lrdviz.messages import counted

EMPTY, REMARK, WORDS, SUMMARY = "it is empty", "it is a comment", "it is text", "it sums up other rows"
DAMAGED, SPLIT = "it is a damaged row, or a title", "it has more cells"
_SUMMARY = re.compile(
    r"((grand|sub|overall|annual) "
    r"?)?(totals?|sum(me)?|gesamt|mean|average|avg|median|count|min|max|std|all)( of .*)?[.:]?",
    re.IGNORECASE,
)
FORMAT_CODE = re.compile(
    r"\d+[sdn]|\(?\d*[AEFI]\d+(\.\d+)?\)?|%[\d.]*[a-z]|int\d*|float\d*|str(ing)?|double|numeric|date(time)?\d+"
)


@dataclass(frozen=True)
class Verdict:
    reason: str = ""  # why the line is no row
    mended: str | None = None  # the row with its cells in their places, if they were not

    @property
    def holds_numbers(self) -> bool:
        return self.reason not in ("", EMPTY, REMARK, WORDS)


def _number(cell: str) -> float:
    found = any_number(cell)
    return found.value if found else np.nan


class Shape:
    def __init__(self, layout: Layout, trusting: bool = False) -> None:
        """If it is `trusting`, the user chose the rows, and one of another width is read from the left."""
        self._layout, self._trusting = layout, trusting
        self._typed, self._key, self._width = layout.typed, layout.key, len(layout.kinds)

    @lazy
    def _ends(self) -> list[int] | None:
        """Where each cell ends, if the columns are lined up."""
        found = Counter(
            tuple(each.end() for each in re.finditer(r"\S+", line)) for line in self._layout.lines
        )
        ends, count = found.most_common(1)[0]
        padded = any("  " in line.strip() for line in self._layout.lines)
        return list(ends) if padded and count > 0.7 * len(self._layout.lines) else None

    def _could_be(self, cell: str, at: int) -> bool:
        values = [value for value in map(_number, self._layout.cells(at)) if value == value]
        if not values or kind_of(cell) != "number":
            return kind_of(cell) == self._layout.kinds[at]
        spread = max(values) - min(values)
        return min(values) - spread <= _number(cell) <= max(values) + spread

    def _placed(self, line: str, cells: list[str], last: bool) -> list[str] | None:
        """The cells of a row with blanks between them, which has too many or too few."""
        width = self._width
        needed = self._typed[-1] + 1
        if (
            len(cells) > width
            and len(
                bare := [
                    cell
                    for at, cell in enumerate(cells)
                    if not (at and FLAG.fullmatch(cell) and kind_of(cells[at - 1]) == "number")
                ]
            )
            == width
        ):
            return bare
        in_place = all(
            kind_of(cells[at]) in (self._layout.kinds[at], "missing") for at in self._typed if at < len(cells)
        )
        numbered = needed < width and any(kind_of(cell) in TYPED for cell in self._layout.cells(needed))
        remark = numbered or all(kind_of(cell) not in TYPED for cell in cells[needed : needed + 1])
        if in_place and len(cells) >= needed and remark:
            return cells[:width]
        tokens = {each.end(): each[0] for each in re.finditer(r"\S+", line)}
        if (
            self._ends
            and tokens.keys() <= set(self._ends)
            and self._ends[self._key] in tokens
            and len(cells) > 1
        ):
            return [tokens.get(end, "NaN") for end in self._ends]
        if self._trusting:
            return cells[:width]
        if not in_place or not 1 < len(cells) < width:
            return None
        elsewhere = any(self._could_be(cells[-1], at) for at in range(len(cells), width))
        return cells if last or (self._could_be(cells[-1], len(cells) - 1) and not elsewhere) else None

    def judge(self, line: str, last: bool = False) -> Verdict:
        """Of a line inside the table. The `last` may stop short."""
        separator, width = self._layout.separator, self._width
        if line.strip() == '""' and width == 1:  # how one column marks a missing value
            return Verdict()
        cells = split(line, separator)
        if not cells or COMMENT.match(line):
            return Verdict(REMARK if cells else EMPTY)
        kinds = list(map(kind_of, cells))
        mended = None
        if not set(kinds) & {*TYPED} and ("text" in kinds or (len(cells) < width and len(cells) == 1)):
            missing = all(kinds[at] in ("missing", "empty") for at in self._typed if at < len(kinds))
            return Verdict(
                ""
                if missing and len(cells) > self._typed[-1] and kinds[0] == self._layout.kinds[0]
                else WORDS
            )
        other = Verdict(f"it has {counted(len(cells), 'cell')}, and a row has {width}")
        if separator == SPACES and len(cells) != width:
            if (placed := self._placed(line, cells, last)) is None:
                return other if kinds[0] in (self._layout.kinds[0], "number") else Verdict(WORDS)
            kinds = list(map(kind_of, placed))
            mended = " ".join(f'"{cell}"' if " " in cell else cell for cell in placed)
        elif len(cells) > width and "number" in kinds[width:] and not self._trusting:
            return Verdict(SPLIT) if kinds[self._key] == self._layout.kinds[self._key] else other
        elif separator not in (NONE, SPACES) and separator not in line and width > 1 and kinds[0] != "time":
            return other
        key = kinds[self._key] if self._key < len(kinds) else "empty"
        if width == 1 and key == "number" and not self._fits(cells[0], 0):
            return Verdict(WORDS)
        if key in (self._layout.kinds[self._key], "missing", "empty"):
            return Verdict("", mended)
        if _SUMMARY.fullmatch(tidy(cells[0])):
            return Verdict(SUMMARY)
        others = [
            kinds[at] == self._layout.kinds[at] for at in self._typed if at != self._key and at < len(kinds)
        ]
        return Verdict(DAMAGED if any(others) else WORDS, mended)

    def _continues(self, cells: list[str], inner: list[str]) -> bool:
        """Whether its key comes next after, or just before, those of the two lines further in."""
        if self._layout.kinds[self._key] == "time":
            return True
        rows = [cells, *(split(line, self._layout.separator) for line in inner)]
        keys = [_number(row[self._key]) if self._key < len(row) else np.nan for row in rows]
        return len(keys) == 3 and abs(keys[0] - 2 * keys[1] + keys[2]) < 0.2 * abs(keys[1] - keys[2])

    def judge_end(self, line: str, inner: list[str], last: bool) -> Verdict:
        """Of a first or last line, where titles and summaries are, so it must fit closely."""
        verdict = self.judge(line, last)
        cells = split(verdict.mended or line, self._layout.separator)
        if verdict.reason == SPLIT and self._continues(cells, inner):
            return Verdict()  # the header may have a name for its further cells
        if verdict.reason or self._trusting or not cells:
            return verdict
        if (
            cells == ["", *map(str, range(len(cells) - 1))]
            or all(map(FORMAT_CODE.fullmatch, cells)) > self._is_dressed
        ):
            return Verdict(WORDS)  # the header that pandas writes, or a row of format codes
        label = tidy(next(cell for cell in cells if cell.strip()))
        if (
            last
            and _SUMMARY.fullmatch(label)
            and not any(_SUMMARY.fullmatch(tidy(each.partition(self._layout.separator)[0])) for each in inner)
        ):
            return Verdict(SUMMARY)
        fitting = [at < len(cells) and self._fits(cells[at], at) for at in self._typed]
        wordy = any(
            at < len(cells) and not fits and kind_of(cells[at]) in ("text", *TYPED)
            for at, fits in zip(self._typed, fitting, strict=True)
        )
        keyed = self._key < len(cells) and self._fits(cells[self._key], self._key)
        if (
            keyed
            and self._continues(cells, inner)
            and (self._width > 1 and (any(fitting[1:]) or not wordy or len(cells) == self._width))
        ):
            return verdict
        if wordy and (sum(fitting) < 3 or sum(fitting) <= len(fitting) / 2):
            return Verdict(WORDS)
        if verdict.mended or len(cells) < self._width:
            filled = sum(bool(cell.strip()) and cell != "NaN" for cell in cells)
        else:
            filled = self._width
        usual = np.median([sum(bool(cell.strip()) for cell in row) for row in self._layout.sample])
        whole = all(len(row) == self._width for row in self._layout.sample[1:-1])
        short = whole and line.count(self._layout.separator) < self._width - 1 and not verdict.mended
        if short or filled <= usual / 2 or (not keyed and self._width > 1 and not any(fitting)):
            return Verdict(
                f"it has {counted(filled, 'cell')}, and a row has {self._width}" if any(fitting) else WORDS
            )
        return verdict

    @lazy
    def _is_dressed(self) -> bool:
        """Whether its own rows look like format codes, as 12s and 30s do."""
        return sum(all(map(FORMAT_CODE.fullmatch, row)) for row in self._layout.sample) > 1

    def _fits(self, cell: str, at: int) -> bool:
        """A word after a number makes a title of it, unless the column has such words."""
        if kind_of(cell) != self._layout.kinds[at]:
            return False
        found = any_number(cell)
        if found is None or (len(found.unit) <= 1 and not found.name):
            return True
        return (
            sum(
                (each.unit[-1:] == found.unit[-1:] or not found.unit) and each.name == found.name
                for each in self._dresses[at]
            )
            > 2
        )

    @lazy
    def _dresses(self) -> dict[int, list[Number]]:
        return {at: list(filter(None, map(any_number, self._layout.cells(at)))) for at in self._typed}
