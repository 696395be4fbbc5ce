"""The layout of a text table: what separates its cells, and what each column holds.

The first half handles columns that are lined up with blanks, where a word's position tells its column. The
second half has `Layout`, and `find_layout`, which guesses one from a sample of lines.
"""

import csv
import re
from collections import Counter
from collections.abc import Container
from dataclasses import dataclass
from itertools import pairwise, takewhile

import numpy as np

from lrdviz.io import limits
from lrdviz.io.options import SPACES
from lrdviz.io.tables.cells import FLAG, TYPED, Kind, decimal_mark, kind_of
from lrdviz.io.tables.frames import usual_kind

Span = tuple[int, int]  # A column's first character, and the one after its last.
_LINED_UP = 0.8  # A table counts as lined up if this share of its lines fit the columns.


def _is_one_cell(text: str) -> bool:
    """Tell whether some words can share a cell: a number with its flag, or a phrase with no number."""
    words = text.split()
    flagged = len(words) == 2 and FLAG.fullmatch(words[1])
    return len(words) < 2 or bool(flagged) or all(kind_of(word) not in TYPED for word in words)


def _plain(line: str) -> str:
    return line.expandtabs().replace('"', " ").rstrip()


def cut(line: str, spans: list[Span], texts: Container[int] = ()) -> list[str] | None:
    """Cut a line into one cell for each span. Return None if it does not line up with them.

    A cell holds one value, except in the columns that `texts` lists.
    """
    line = _plain(line).ljust(spans[-1][1])
    edges = [0]
    for at, ((_, end), (start, next_end)) in enumerate(pairwise(spans), 1):
        blanks = max(re.finditer(" +", line[end:start]), key=lambda found: len(found[0]), default=None)
        if not blanks and " " in line[start:next_end] and at not in texts:
            return None  # a cell that runs into the one before must fill its column
        edges.append(end + (blanks.start() if blanks else 0))
    cells = [line[start:end].strip() for start, end in pairwise([*edges, len(line)])]
    for at, (cell, (start, end)) in enumerate(zip(cells, spans, strict=True)):
        if cell and at not in texts and (line[start:end].isspace() or not _is_one_cell(cell)):
            return None
    return cells


def find_spans(lines: list[str]) -> list[Span]:
    """Find the columns under which most lines line up. There are none unless the lines are padded."""
    lines = [_plain(line) for line in lines if len(line) < 20_000]
    if not any("  " in line for line in lines):
        return []
    filled = np.zeros(max(map(len, lines)))
    for line in lines[len(lines) // 10 : len(lines) - len(lines) // 10]:  # titles and totals lie at the ends
        filled[: len(line)] += np.array(list(line)) != " "
    # A column with many blank cells needs a low bar, and cells that often run together a high one.
    bars = [max(share * len(lines), 1) for share in (0.4, 0.15, 0.07, 0)]
    marks = dict.fromkeys((filled > bar).tobytes() for bar in bars)
    tries = [[found.span() for found in re.finditer(b"\1+", each)] for each in marks]
    counts = [sum(cut(line, spans) is not None for line in lines) if spans else 0 for spans in tries]
    return tries[np.argmax(counts)] if max(counts) >= _LINED_UP * len(lines) else []


def _names_by_column(words: list[re.Match[str]], spans: list[Span]) -> dict[int, re.Match[str]]:
    """Give each word to the column that it overlaps most.

    The result is empty if two names stand over one column, or a name of several words stands over two.
    """
    starts, ends = np.array(spans).T
    names: dict[int, re.Match[str]] = {}
    for word in words:
        overlaps = np.minimum(ends, word.end()) - np.maximum(starts, word.start())
        at, touched = int(overlaps.argmax()), np.sum(overlaps > 0)
        if touched and (at in names or (touched > 1 and " " in word[0])):
            return {}
        if touched:
            names[at] = word
    return names


def names_over(line: str, spans: list[Span], needed: list[int]) -> list[str] | None:
    """Read a header by position, and return the name over each column.

    The result is None unless every `needed` column has a name, or all the names end where their columns do.
    """
    line = _plain(line)
    starts, ends = zip(*spans, strict=True)
    # A name may hold a blank, so the line is parted at wide gaps first, and then at the columns' edges too.
    for partings in ((), {*ends}, {at - 1 for at in starts}, range(len(line))):
        parted = "".join("\n" if each == " " and at in partings else each for at, each in enumerate(line))
        names = _names_by_column(list(re.finditer(r"\S+( \S+)*", parted)), spans)
        flush = len(names) > 2 and all(name.end() == ends[at] for at, name in names.items())
        if flush or names.keys() >= set(needed):
            return [names[at][0] if at in names else "" for at in range(len(spans))]
    return None


NONE = "\x1f"  # A separator that never occurs, for a table of one column.
COMMENT = re.compile(r"[ \t]*(#(?![\w/]+[!?]|N/A)|%|//|```)", re.IGNORECASE)


def split(line: str, separator: str) -> list[str]:
    """Split a line into its cells, without the empty ones at its end."""
    if separator == SPACES:
        line = line.replace("\t", " ").strip(" ")
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


@dataclass
class Layout:
    """The shape of a table's rows, as a sample of its lines shows it."""

    separator: str
    kinds: list[Kind]  # what each column usually holds
    sample: list[list[str]]  # rows of that shape, from all over the file
    lines: list[str]  # those rows as they were written
    spans: list[Span]  # where the columns lie, if they are lined up

    @classmethod
    def of(cls, lines: list[str], separator: str) -> "Layout":
        """Find the usual width and the kinds of column, if the lines are split by this separator."""
        rows = [(line, split(line, separator)) for line in lines]
        rows = [(line, row) for line, row in rows if any(kind_of(cell) in TYPED for cell in row)]
        widths = sorted(len(row) for _, row in rows)
        width = widths[len(widths) * 3 // 4] if rows else 0
        limits.refuse_past(limits.MAX_COLUMNS, width, "columns", "Keep the ones you need")
        spans = find_spans([line for line, _ in rows]) if separator == SPACES else []
        if spans:
            width, rows = len(spans), [(line, row) for line, _ in rows if (row := cut(line, spans))]
        elif separator == SPACES and rows:  # an empty cell leaves no trace, so only whole rows say anything
            bare = [(line, row) for line, row in rows if not FLAG.fullmatch(row[-1])]
            counts = Counter(len(row) for _, row in (bare if len(bare) > len(rows) / 10 else rows))
            width = max(each for each, count in counts.items() if count >= max(counts.values()) / 2)
            rows = [(line, row) for line, row in rows if len(row) == width]
        kinds = [usual_kind([row[at] for _, row in rows if at < len(row)]) for at in range(width)]
        return cls(separator, kinds, [row for _, row in rows], [line for line, _ in rows], spans)

    @property
    def width(self) -> int:
        return len(self.kinds)

    @property
    def share(self) -> float:
        """Count the sampled cells that are not plain text, in whole rows.

        The right separator scores highest.
        """
        cells = [cell for row in self.sample if len(row) == self.width for cell in row]
        return round(sum(kind_of(cell) != "text" for cell in cells) / max(self.width, 1), 6)

    @property
    def has_phrases(self) -> bool:
        """Whether some cells have more words than others. A row with the usual count may then lack a cell."""
        counts = {"".join(row).count(" ") for row in self.sample}
        return bool(self.spans) and len(counts) > 1

    def split(self, line: str) -> list[str]:
        """Split a line by position if it lines up, and otherwise by the separator."""
        return self.by_position(line) or split(line, self.separator)

    def by_position(self, line: str) -> list[str] | None:
        if not self.spans:
            return None
        return cut(line, self.spans, [at for at, kind in enumerate(self.kinds) if kind == "text"])

    def cells(self, column: int) -> list[str]:
        """List the sampled cells of one column."""
        return [row[column] for row in self.sample if column < len(row)]

    @property
    def typed(self) -> list[int]:
        """The columns that hold numbers or times, from 0."""
        return [at for at, kind in enumerate(self.kinds) if kind in TYPED]

    @property
    def key(self) -> int:
        """The column that tells the rows apart: the first of times, or else the first of numbers."""
        return self.kinds.index("time") if "time" in self.kinds else self.typed[0]

    def decimal_marks(self, decimal: str | None) -> tuple[str, list[int]]:
        """Return the table's usual decimal mark, and the columns that pandas must leave as text."""
        numeric = {at: self.cells(at) for at, kind in enumerate(self.kinds) if kind == "number"}
        commas = {at for at, cells in numeric.items() if "," in "".join(cells)}
        # 1.037 Mb/s beside 894 kb/s has no thousands mark, and neither has a plain CSV.
        own_units = {
            at - 1 for at, kind in enumerate(self.kinds) if kind == "text" and len(set(self.cells(at))) > 1
        }
        marks: dict[int, str | None] = {}
        if decimal:
            marks = dict.fromkeys(numeric, decimal)
        elif commas or self.separator != ",":
            marks = {at: decimal_mark(numeric[at]) for at in numeric.keys() - (own_units - commas)}
        proven = Counter(filter(None, marks.values())).most_common(1)
        if proven:
            usual = proven[0][0]
        elif commas and self.separator == ";":
            usual = ","
        else:
            usual = "."
        marked = [at for at, cells in numeric.items() if usual == "," and re.search("[.,]", "".join(cells))]
        return usual, [at for at in numeric if at in marked or marks.get(at) not in (None, usual)]

    def doubtful_cells(self) -> dict[int, str]:
        """For each column, give a cell such as 51.700 if nothing proves what its point means.

        In a file with semicolons, the point may separate thousands.
        """
        if self.separator != ";" or any(decimal_mark(self.cells(at)) for at in self.typed):
            return {}
        pointed = ((at, cell) for at in self.typed for cell in reversed(self.cells(at)) if "." in cell)
        return {at: cell for at, cell in pointed if kind_of(cell) == "number"}


def _commas_are_decimal(lines: list[str], layout: Layout) -> bool:
    """Tell whether a line such as 12,5 is one number with a decimal comma, and not two numbers."""
    rows = [row for row in layout.sample if len(row) == layout.width and kind_of(row[0]) == "number"]
    above = list(takewhile(lambda line: "," not in line or kind_of(line) != "number", lines))
    names = [len(split(line, ",")) for line in above if kind_of(line) == "text"]
    if names and names[-1] == layout.width:
        return False
    padded = any(re.fullmatch(r"0\d.*", cell) or row[0].strip() == "-0" for row in rows for cell in row[1:])
    steps = np.diff([float(row[0]) for row in rows if row[0].strip().isdigit()])
    one_way = max(np.sum(steps > 0), np.sum(steps < 0))
    counts = steps.size >= len(rows) - 1 and one_way >= max(0.95 * steps.size, 1)
    return padded or (not counts and (names[-1:] == [1] or len(layout.sample) - len(rows) > len(rows) / 20))


def find_layout(lines: list[str], decimal: str | None, separator: str | None) -> Layout:
    """Guess the layout from the file's first line and a sample of the others."""
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE)
    lines = [line for line in lines if line.strip() and not COMMENT.match(line)]
    if separator or (declared and declared[1].isascii()):
        return Layout.of(lines, separator or declared[1])  # type: ignore[index]
    body = [line for line in lines if re.search(r"\d", line)]
    for candidate in "\t;|":
        is_usual = sum(candidate in line for line in body) > len(body) / 2
        if is_usual and (layout := Layout.of(body, candidate)).kinds:
            return layout
    single = Layout.of(body, NONE)
    commas, spaces = (
        Layout.of(body, each) if any(re.search(pattern, line.strip()) for line in body) else single
        for each, pattern in ((",", ","), (SPACES, r"\s"))
    )
    numeric = [line for line in body if kind_of(line) == "number"]
    if "number" in single.kinds and len(numeric) >= max(0.93 * len(commas.sample), 0.75 * len(spaces.sample)):
        if commas.width > 1 and decimal != "," and not _commas_are_decimal(lines, commas):
            return commas
        # "1 234" is one number, but "12 345" on every line of a file without a header may well be two.
        header = kind_of(lines[0]) == "text" and len(split(lines[0], SPACES)) == 1
        two = len(spaces.typed) > 1 and sum(map(all, spaces.sample)) >= 0.9 * len(numeric) and not header
        return spaces if two and not any("," in line for line in numeric) else single
    return max((commas, spaces, single), key=lambda each: (each.share, each.width))
