"""Where the table lies in a text file, and what parts its cells."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from lrdviz.io import limits
from lrdviz.io.tables.cells import Kind, kind_of, tidy
from lrdviz.messages import counted, quoted

SPACES, NONE = " ", "\x1f"  # runs of blanks; and a separator that never occurs
COMMENT = re.compile(r"[ \t]*(#(?![\w/]+[!?]|N/A)|%|//|```)", re.IGNORECASE)
_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|sum(me)?|gesamt|mean|average|count|min|max)\b.{0,12}", re.IGNORECASE
)
_UNIT = re.compile(
    r"[\[(].*[\])]|[-%1]?|°?[ckf]|[mµμun]?s|sec(onds?)?|min|h|[kmgc]?[bmgwv]|[kmg]?(bits?|bytes?|bps|hz|pa)"
    r"|.*/.*|units?|utc|counts?|pcs|eur|usd|.*(yy|hh).*",
    re.IGNORECASE,
)
_SAMPLE_ROWS = 120
_MOST_PREAMBLE = 2000


def split(line: str, separator: str) -> list[str]:
    """The line's cells, less empty ones at its end."""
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
    separator: str
    kinds: list[Kind]  # what each column usually holds
    sample: list[list[str]]  # rows from the body

    @classmethod
    def of(cls, lines: list[str], separator: str) -> "Layout":
        rows = [row for row in (split(line, separator) for line in lines) if row]
        limits.refuse_past(
            limits.MAX_COLUMNS, max(map(len, rows), default=0), "columns", "Keep the ones you need"
        )
        rows = [row for row in rows if any(kind_of(cell) in ("number", "time") for cell in row)]
        widths = sorted(map(len, rows))
        kinds: list[Kind] = []
        for column in range(widths[len(widths) * 3 // 4] if rows else 0):
            found = Counter(kind_of(row[column]) for row in rows if column < len(row))
            present = [kind for kind, _ in found.most_common() if kind not in ("empty", "missing")]
            kinds.append(present[0] if present else "empty")
        return cls(separator, kinds, rows)

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.sample if column < len(row)]

    def widen_to_header(self, preamble: list[str]) -> None:
        """A named column may be empty in the first rows and filled further down."""
        if preamble and self.separator != SPACES and not COMMENT.match(preamble[-1]):
            self.kinds += ["empty"] * (len(split(preamble[-1], self.separator)) - len(self.kinds))

    def typed_share(self) -> float:
        """Of all cells, those that are numbers or times in rows of the usual width."""
        whole = [row for row in self.sample if len(row) == len(self.kinds)]
        typed = sum(kind_of(cell) != "text" for row in whole for cell in row)
        return typed / max(len(self.sample) * len(self.kinds), 1)

    def holds_data(self, line: str) -> bool:
        if line.strip() == '""' and len(self.kinds) == 1:  # how one column marks a missing value
            return True
        cells = [] if COMMENT.match(line) else split(line, self.separator)
        pairs = list(zip(self.kinds, map(kind_of, cells), strict=False))
        if not cells or cells == ["", *map(str, range(len(cells) - 1))]:  # the header that pandas writes
            return False
        if _SUMMARY.fullmatch(tidy(next(cell for cell in cells if cell.strip()))) and not any(
            _SUMMARY.fullmatch(tidy(row[0])) for row in self.sample[len(self.sample) // 2 :][:1]
        ):
            return False
        typed = [(usual, found) for usual, found in pairs if usual in ("number", "time")]
        key = next((pair for pair in typed if pair[0] == "time"), typed[0] if typed else None)
        if key is None or key[1] not in (key[0], "missing", "empty"):
            return False
        if len(cells) == 1 and len(self.kinds) - self.kinds.count("empty") > 1 and key[0] != "time":
            return False  # a year or a count above the table
        return any(usual == found for usual, found in typed) or all(found == "missing" for _, found in typed)


def _commas_are_decimal(lines: list[str], layout: Layout) -> bool:
    """For lines like 12,5, which could be one number or two."""
    rows, header = layout.sample, [line for line in lines if kind_of(line) == "text"]
    if header and kind_of(lines[0]) == "text" and len(split(header[-1], ",")) == 1:
        firsts = [int(row[0]) for row in rows if row[0].strip().isdigit()]
        return not (len(firsts) == len(rows) and all(a < b for a, b in pairwise(firsts)))
    if any(len(split(line, ",")) == len(layout.kinds) > 1 for line in header):
        return False
    padded = any(re.fullmatch(r"0\d.*", cell) for row in rows for cell in row[1:])
    return padded or len(set(map(len, rows))) > 1 or any(row[0].strip() == "-0" for row in rows)


def find_layout(lines: list[str], decimal: str | None, separator: str | None = None) -> Layout:
    """From the first lines of the file."""
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE)
    lines = [line for line in lines if line.strip() and not COMMENT.match(line)]
    body = lines[-_SAMPLE_ROWS:]
    if separator or (declared and declared[1].isascii()):
        return Layout.of(body, separator or declared[1])  # type: ignore[index]
    for candidate in "\t;|":
        if sum(candidate in line for line in body) > len(body) / 2:
            layout = Layout.of(body, candidate)
            if layout.kinds:
                return layout
    single, commas, spaces = (Layout.of(body, candidate) for candidate in (NONE, ",", SPACES))
    if "number" in single.kinds and len(single.sample) >= 0.9 * max(len(commas.sample), len(spaces.sample)):
        if len(commas.kinds) > 1 and decimal != "," and not _commas_are_decimal(lines, commas):
            return commas
        # "1 234" is one number, but "12 345" on every line of a file without a header may well be two.
        header = kind_of(lines[0]) == "text" and len(split(lines[0], SPACES)) == 1
        two = len(spaces.kinds) > 1 and spaces.typed_share() == 1 and not header
        return spaces if two and not any("," in line for line in body) else single
    return max(
        (commas, spaces, single), key=lambda each: (len(each.sample) * each.typed_share(), len(each.kinds))
    )


def first_data_line(lines: list[str], layout: Layout) -> int:
    for number, line in enumerate(lines[:_MOST_PREAMBLE]):
        if layout.holds_data(line):
            return number
    raise ValueError("The file has no rows of numbers. It needs a column of values, one a line.")


def column_names(preamble: list[str], layout: Layout, notes: list[str]) -> list[list[str]]:
    """Each column's name, then the other labels above it, such as its group or unit."""
    width, used = len(layout.kinds), None
    rows: dict[int, list[str]] = {}
    for number in reversed(range(len(preamble))):
        line = preamble[number].lstrip("#%/ ") if COMMENT.match(preamble[number]) else preamble[number]
        cells = [" ".join(tidy(cell).split()) for cell in split(line, layout.separator)]
        if layout.separator == SPACES and len(cells) > width:
            cells = re.split(r"\s{2,}|\t", line.strip())
        if (
            len(cells) == width - 1
            and [row[0] for row in layout.sample if not row[0].isdigit()] == []
            and width > 1
        ):
            cells = ["", *cells] if layout.separator == SPACES else cells  # R leaves row numbers unnamed
        if rows and (not cells or COMMENT.match(preamble[number]) or len(rows) == 3):
            break
        if any(map(str.isalnum, "".join(cells))) and not (
            COMMENT.match(preamble[number]) and len(cells) != width
        ):
            rows[number] = cells

    def merit(number: int) -> tuple[bool, int, int]:
        cells = rows[number][:width]
        fits = len(rows[number]) >= width or layout.separator != SPACES
        return fits and not all(_UNIT.fullmatch(cell) for cell in cells), len(set(cells) - {""}), number

    if rows:
        used = max(rows, key=merit)
        if len(rows[used]) < min(width, 2) or (layout.separator == SPACES and len(rows[used]) != width):
            used, rows = None, {}
    skipped = [
        line for number, line in enumerate(preamble) if number != used and split(line, layout.separator)
    ]
    if skipped:
        notes.append(
            f"Skipped {counted(len(skipped), 'line')} above the data, such as {quoted(skipped[0].strip())}."
        )
    ordered = (
        [rows[used], *(cells for number, cells in rows.items() if number != used)] if used is not None else []
    )
    return [
        [cells[column] if column < len(cells) else "" for cells in ordered] or [""] for column in range(width)
    ]
