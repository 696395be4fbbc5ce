"""The header: the nearest line above the rows that fits the columns."""

import re

from lrdviz.io.steering import SPACES
from lrdviz.io.tables.cells import kind_of, tidy
from lrdviz.io.text.layout import COMMENT, Layout, split
from lrdviz.io.text.parsing import Lines
from lrdviz.io.text.rows import FORMAT_CODE

_UNIT = re.compile(
    r"[\[(].*[\])]|[-%1]?|°?[ckf]|[mµμun]?s|sec(onds?)?|min|h|[kmgc]?[bmgwv]|[kmg]?(bits?|bytes?|bps|hz|pa)"
    r"|.*/.*|units?|utc|counts?|pcs|eur|usd|.*(yy|hh).*",
    re.IGNORECASE,
)
_REACH = 8  # lines above the first row
Labels = list[list[str]]  # for each column: its name, then whatever else stands above it


def header_cells(line: str, layout: Layout) -> list[str]:
    line = line.lstrip("#%/ ") if COMMENT.match(line) else line
    cells = [" ".join(tidy(cell).split()) for cell in split(line, layout.separator)]
    width = len(layout.kinds)
    if layout.separator != SPACES:
        return cells
    if len(cells) > width:  # names with blanks in them, or a unit after each
        joined = re.split(r"\s+(?![\[(])", line.strip())
        return joined if len(joined) == width else re.split(r"\s{2,}|\t", line.strip())
    if (
        len(cells) == width - 1 > 0
        and layout.kinds[-1] == "text" != layout.kinds[-2]
        and "time" not in layout.kinds[1:]
    ):
        return [*cells, ""]  # a unit or a flag after the last value
    if len(cells) == width - 1 > 0 and all(row[0].isdigit() for row in layout.sample[1:]):
        return ["", *cells]  # row numbers and years often go unnamed
    if len(cells) == width - 1 and layout.kinds[:2] == ["time", "time"]:
        return [cells[0], "", *cells[1:]]  # one name for a date and its time of day
    return cells


def _names_columns(cells: list[str], layout: Layout) -> bool:
    """Numbers can be names too, as months and years are, but only if they count up."""
    numbers = [cell for cell in cells if kind_of(cell) in ("number", "time")]
    if not any(map(str.isalnum, "".join(cells))) or all(
        FORMAT_CODE.fullmatch(cell) for cell in cells if cell
    ):
        return False
    under = [
        cell
        for cell, kind in zip(cells, layout.kinds, strict=False)
        if kind_of(cell) == kind != "text" and not re.search("[a-zA-Z]", cell)
    ]
    counting = all(map(str.isdigit, numbers)) and sorted(set(numbers), key=int) == numbers
    if layout.separator == SPACES and len(cells) > 1:  # any title splits into words, so more is asked
        under = numbers
    return not any(under) or (counting and (len(numbers) > 2 or not cells[0]))


def find_header(lines: Lines, first: int, layout: Layout, given: int | None) -> tuple[int | None, Labels]:
    """Its line, and the labels. `first` is the first row's line."""
    width = len(layout.kinds)
    rows: dict[int, list[str]] = {}
    if given and given > lines.count:
        raise ValueError(f"header is past the end: there are only {lines.count:,} lines.")
    for number in range(first - 1, max(first - 1 - _REACH, 0), -1) if given is None else ():
        line = lines[number]
        cells, remark = header_cells(line, layout), bool(COMMENT.match(line))
        if rows and (not cells or remark or len(rows) == 3):
            break
        if _names_columns(cells, layout) and not (remark and (len(cells) != width or first - number > 3)):
            rows[number] = cells

    def merit(number: int) -> tuple[bool, bool, int, int]:
        cells = rows[number]
        fits = len(cells) == width if layout.separator == SPACES else len(cells) >= min(width, 2)
        return fits, not all(_UNIT.fullmatch(cell) for cell in cells), len(set(cells[:width]) - {""}), number

    used = given or max((number for number in rows if merit(number)[0]), key=merit, default=None)
    if used is None:
        return None, [[""] for _ in range(width)]
    names = header_cells(lines[used], layout)
    if layout.separator != SPACES and not COMMENT.match(lines[used]) and layout.separator in lines[used]:
        layout.kinds += ["empty"] * (len(names) - width)  # a named column may fill only further down
    if (
        layout.separator == ","
        and 0 < len(names) < width
        and all(re.fullmatch(r"\d{3}(\.\d+)?", cell) for cell in layout.cells(len(names)))
    ):
        del layout.kinds[len(names) :]  # thousands without quotes, so those rows are too long
    above = [
        names,
        *(
            cells
            for number, cells in rows.items()
            if number != used
            and (number > used or layout.separator != SPACES)
            and len(cells) >= min(width, 2)
        ),
    ]
    return used, [
        [cells[at] if at < len(cells) else "" for cells in above] for at in range(len(layout.kinds))
    ]
