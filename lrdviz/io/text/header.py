"""Finding the header: the nearest line above the rows that has a name for each column, and is not prose."""

import re

import pandas as pd

from lrdviz.io.options import SPACES, ReadOptions
from lrdviz.io.report import ReadReport
from lrdviz.io.series.roles import COUNTER
from lrdviz.io.series.times import TIME_NAME
from lrdviz.io.tables.cells import CLOCK, TYPED, kind_of, tidy
from lrdviz.io.tables.table import conditions, runs_one_way
from lrdviz.io.text.layout import COMMENT, Layout, names_over, split
from lrdviz.io.text.rows import FORMAT_CODE

_UNIT = re.compile(
    r"[\[(].*[\])]|[-%1]?|°?[ckf]|[mµμun]?s|sec(onds?)?|min|h|[kmgc]?[bmgwv]|[kmg]?(bits?|bytes?|bps|hz|pa)"
    r"|.*/.*|units?|utc|counts?|pcs|eur|usd|.*(yy|hh).*",
    re.IGNORECASE,
)
_PROSE = re.compile(r"(\b(the|of|and|for|with|is|are|was|were|this)|ed (at|by|from)) |[a-z]{3}[.:!]$", re.I)
_REACH = 8  # The header is looked for in so many lines above the first row.
Labels = list[list[str]]  # For each column: its name, and then any other cells above it, such as a unit.


def _count_up(cells: list[str]) -> bool:
    """Tell whether the cells are whole numbers that rise, as row numbers and years do."""
    return all(map(str.isdecimal, cells)) and sorted(set(cells), key=int) == cells


def _unnamed(names: list[str], layout: Layout) -> list[int]:
    """If the header has fewer names than there are columns, list the columns that go without."""
    kinds, short = layout.kinds, layout.width - len(names)
    clocks = [at for at in range(1, layout.width) if kinds[at - 1] == kinds[at] == "time"]
    if short == len(clocks):  # one name for a date and its time of day
        return clocks
    if short != 1:
        return []
    counts = [bool(cells := layout.cells(at)[1:]) and _count_up(cells) for at in (0, 1)]
    if all(line.startswith('"') for line in layout.lines) and (counts[0] or kinds[0] == "text"):
        return [0]  # R's row names
    if kinds[-1] == "text" != kinds[-2]:
        return [len(names)]  # a unit or a flag after the last value
    is_named = (TIME_NAME.search(names[0]) or COUNTER.match(names[0])) and not (
        counts[1] or kinds[1] == "time"
    )
    return [0] if counts[0] and not is_named else []  # row numbers, or the years of a table of months


def _by_count(line: str, layout: Layout) -> list[str]:
    """Split a header into names, and match them to the columns by counting."""
    names, spaces = split(line, layout.separator), layout.separator == SPACES
    if spaces and len(names) > layout.width:  # a unit after each, or blanks in them
        with_units = re.split(r"\s+(?![\[(])", line.strip())
        return with_units if len(with_units) == layout.width else re.split(r"\s{2,}|\t", line.strip())
    lone_word = spaces and len(names) == 1 and kind_of(names[0]) == "text"
    if lone_word or (len(names) > 1 and (spaces or not line.endswith(layout.separator))):
        for at in _unnamed(names, layout):
            names.insert(at, "")
    return names


def _names(line: str, layout: Layout) -> tuple[list[str], bool]:
    """Read a line as names. Also tell whether they were matched by standing over their columns."""
    padded = "  " in line
    if COMMENT.match(line):
        line = line.lstrip("#%/ ").removeprefix("Fields:").rjust(len(line))  # as a W3C log starts its names
    spared = 1 if len(line.split()) < layout.width else 0  # the first column may go without a name
    needed = [at for at in range(spared, layout.width) if layout.kinds[at] == "number"]
    over = names_over(line, layout.spans, needed or [layout.key]) if layout.spans and padded else None
    names = [" ".join(tidy(name).split()) for name in over or _by_count(line, layout)]
    if len(names) > 2 and CLOCK.fullmatch(names[0]) and all(kind_of(name) == "text" for name in names[1:]):
        names[0] = ""  # sar prints the time there
    return names, over is not None


def _names_a_clock(names: list[str], layout: Layout) -> bool:
    """Tell whether a name such as "time" comes first, or stands over a column that could be times."""
    return any(
        at == 0 or layout.kinds[at] == "time" or runs_one_way(pd.to_numeric(layout.cells(at), "coerce"))
        for at, name in enumerate(names)
        if TIME_NAME.search(name)
    )


def _is_sentence(line: str, names: list[str], layout: Layout) -> bool:
    """Tell whether a line is prose that has as many words as there are columns by chance."""
    remark, text = bool(COMMENT.match(line)), " ".join(names)
    if layout.separator != SPACES:
        return remark and f"{layout.separator} " in line and bool(_PROSE.search(text))
    if _PROSE.search(text) and "  " not in line.strip():
        return True
    if not remark or _names_a_clock(names, layout):
        return False
    plain_words = all(re.fullmatch("([a-zA-Z]{2,},?)?", name) for name in names)
    return plain_words and (len(names) > 2 or bool(layout.spans))


def _could_be_names(names: list[str], layout: Layout) -> bool:
    """Tell whether cells could be names.

    Numbers can be, as months and years are, but only if they count up.
    """
    if not any(map(str.isalnum, "".join(names))) or all(map(FORMAT_CODE.fullmatch, filter(None, names))):
        return False
    numbers = [name for name in names if kind_of(name) in TYPED]
    if _count_up(numbers) and (len(numbers) > 2 or not names[0]):
        return True
    if layout.separator == SPACES and len(names) > 1:  # any title splits into words, so more is asked
        return not numbers
    pairs = zip(names, layout.kinds, strict=False)
    fitting = [name for name, kind in pairs if kind_of(name) == kind in TYPED]
    return all(kind_of(name) == "number" and re.search("[a-zA-Z]", name) for name in fitting)  # such as 5min


def _is_asked_for(names: list[str], options: ReadOptions) -> bool:
    """Tell whether one of the user's options refers to one of these names. They are then surely a header."""
    filtered = [name for name, _ in conditions(options.where, names)]
    asked = [options.column, *(options.time_columns or ()), *filtered]
    return not {str(each).lower() for each in asked if each}.isdisjoint(map(str.lower, names))


def _candidates(first: int, layout: Layout, options: ReadOptions, report: ReadReport) -> dict[int, list[str]]:
    """Find up to three lines above the first row that could be the header, with their names."""
    found: dict[int, list[str]] = {}
    for number in range(first - 1, max(first - 1 - _REACH, 0), -1):
        line = report.line(number)
        (names, lined_up), remark = _names(line, layout), COMMENT.match(line)
        if found and (not names or remark or len(found) == 3):
            break
        exact = remark or layout.separator == SPACES
        enough = len(names) == layout.width if exact else len(names) >= min(layout.width, 2)
        if not enough or not _could_be_names(names, layout) or (remark and first - number > 3):
            continue
        if lined_up or _is_asked_for(names, options) or not _is_sentence(line, names, layout):
            found[number] = names
    return found


def find_header(first: int, layout: Layout, options: ReadOptions, report: ReadReport) -> Labels:
    """Find the labels of each column. `first` is the line of the first row.

    The header's line is written to the report. A header may also change the layout's width.
    """
    if options.header is None:
        found = _candidates(first, layout, options, report)
    else:
        found = {options.header: _names(report.line(options.header), layout)[0]} if options.header else {}

    def merit(number: int) -> tuple[bool, int, int]:
        names = found[number]
        return not all(map(_UNIT.fullmatch, names)), len(set(names[: layout.width]) - {""}), number

    report.header = used = max(found, key=merit, default=None)
    if used is None:
        return [[""] for _ in layout.kinds]
    names = found.pop(used)
    if layout.separator != SPACES and layout.separator in report.line(used):
        layout.kinds += ["empty"] * (len(names) - layout.width)  # a named column may fill only further down
    extra = layout.cells(len(names)) if layout.key < len(names) else []
    if layout.separator == "," and extra and all(re.fullmatch(r"\d{3}(\.\d+)?", cell) for cell in extra):
        del layout.kinds[len(names) :]  # thousands without quotes, so those rows are too long
    count = len(names) if layout.separator == SPACES else report.line(used).count(layout.separator) + 1
    if count < layout.width or len(names) > layout.width:
        way = "left" if any(names[:1]) else "right"
        report.notes.append(
            f"The header has {count} names for {layout.width} columns, matched from the {way}."
        )
    above = [names, *(each for number, each in found.items() if number > used or layout.separator != SPACES)]
    return [["".join(each[at : at + 1]) for each in above] for at in range(layout.width)]
