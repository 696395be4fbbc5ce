"""Heights as text: a line for each row of the map, or a line for each point's x, y and z.

The series reader parses the cells, so numbers may be written in all the ways that it knows.
"""

import re
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from lrdviz.arrays import Array, thinned
from lrdviz.io import limits
from lrdviz.io.limits import SMALLEST_SIDE
from lrdviz.io.options import SPACES, ReadOptions
from lrdviz.io.report import ReadReport
from lrdviz.io.tables.cells import decimal_mark, kind_of, starts_with_digit
from lrdviz.io.tables.frames import typed_table
from lrdviz.io.tables.table import Column
from lrdviz.io.text.delimited import Lines, NoRows, UnclosedQuote, parsed, read_delimited
from lrdviz.io.text.layout import COMMENT, Layout, find_layout, split
from lrdviz.messages import counted, quoted
from lrdviz.surfaces.files.cell_sizes import cell_size_of
from lrdviz.surfaces.heights import FOR_A_SERIES, MAX_CELLS, HeightMap, check_shape

_LOOKED_AT = 900  # So many characters of a line show how it is written.
_SAMPLE = 30  # lines
_MOST_AROUND = 200  # lines with words and digits above the grid, or below it
_MOST_COLUMNS = 2**14
_DIGIT = re.compile(r"\d")
_COORDINATES = re.compile(r"x\b|x_|lon|east", re.I), re.compile(r"y\b|y_|lat|north", re.I)
_NO_ROWS = f"The file holds no rows of numbers. {FOR_A_SERIES}"


def _refuse_unreadable(columns: list[Column]) -> None:
    cells = {line: text for column in reversed(columns) for line, text in column.unreadable.items()}
    if cells:
        raise ValueError(
            f"Line {min(cells):,} has {quoted(cells[min(cells)])}, which is not a number. Correct it."
        )


def _on_axis(places: Array, name: str) -> tuple[np.ndarray, float]:
    """Give each point's index along an evenly spaced axis, and that axis's step."""
    steps = np.diff(np.unique(places))
    step = np.ptp(places) / np.rint(steps / np.median(steps)).sum() if steps.size else 1.0
    indices = (places - places.min()) / step
    if np.abs(indices - np.rint(indices)).max() > 0.2:
        raise ValueError(
            f"The points do not lie on a grid: their {name} is not evenly spaced. Resample them to a grid "
            f"first. {FOR_A_SERIES}"
        )
    return np.rint(indices).astype(np.int64), float(step)


def _read_points(text: bytes) -> HeightMap:
    """Read a list of x, y and z, in any order.

    GDAL's own reader for these refuses a title, quotation marks, an empty cell and any other order.
    """
    report = ReadReport()
    columns = [each for each in read_delimited(text, ReadOptions(), report).columns if each.present().size]
    if len(columns) == 4 and np.unique(columns[0].values).size == columns[0].values.size:  # row numbers
        columns = columns[1:]
    if len(columns) != 3:
        raise ValueError(
            f"Its rows have {counted(len(columns), 'number')}, so this is not a height map. Give a line for "
            f"each row of the map, or for each point's x, y and z. {FOR_A_SERIES}"
        )
    _refuse_unreadable(columns)
    named = [column for names in _COORDINATES for column in columns if names.match(column.name)]
    if len(set(named)) == len(named) == 2:
        columns = [*named, *(column for column in columns if column not in named)]
    has_place = np.isfinite(columns[0].values + columns[1].values)
    x, y, z = (each.values[has_place] for each in columns)
    (across, x_step), (up, y_step) = _on_axis(x, "x"), _on_axis(y, "y")
    check_shape(shape := (int(up.max()) + 1, int(across.max()) + 1))
    if repeats := z.size - np.unique(up * shape[1] + across).size:
        raise ValueError(f"Found {counted(repeats, 'point')} at the place of another. Give each place once.")
    heights = np.full(shape, np.nan)
    heights[up, across] = z
    heights = heights[::-1] if y[0] > y[-1] else heights  # The row that comes first stays on top.
    x_ends, y_ends = ((float(each.min()), float(each.max())) for each in (x, y))
    cell_size = cell_size_of((x_step, y_step), x_ends, y_ends, None, report.notes)
    return HeightMap(heights, report.notes, cell_size)


def _width(line: str, separator: str) -> int:
    """Count a line's cells, with any empty ones at its end."""
    if '"' not in line:
        return len(line.split()) if separator == SPACES else line.count(separator) + 1
    return len(split(f"{line}{separator}0", separator)) - 1


def _body(lines: dict[int, str], separator: str, notes: list[str]) -> tuple[list[int], int]:
    """List the lines that are rows, without the titles and names above them or the words below.

    Also give the number of cells in a row.
    """
    widths = {number: _width(line, separator) for number, line in lines.items()}
    usual, count = Counter(widths.values()).most_common(1)[0]
    limits.refuse_past(_MOST_COLUMNS, usual, "cells in a line", "Save the map as a TIFF or as .npy")
    if (count - 1) * (usual - 1) > MAX_CELLS:  # even without a row and a column of labels
        check_shape((count, usual))

    def is_row(number: int) -> bool:
        kinds = Counter(map(kind_of, split(lines[number], separator)))
        gives_size = number == next(iter(lines)) and widths[number] < usual - 1
        return kinds["number"] > kinds["text"] + kinds["time"] and not gives_size

    with_digits = [number for number, line in lines.items() if _DIGIT.search(line)]
    first = next(filter(is_row, with_digits[:_MOST_AROUND]), None)
    last = next(filter(is_row, reversed(with_digits[-_MOST_AROUND:])), None)
    body = [number for number in lines if first and last and first <= number <= last]
    if body and widths[body[0]] == usual - 1 and _is_axis(split(lines[body[0]], separator)):
        body = body[1:]  # R leaves out the corner of its header.
    if not body:
        raise ValueError(_NO_ROWS)
    if odd := next((number for number in body if widths[number] != usual), None):
        raise ValueError(
            f"Line {odd:,} has {counted(widths[odd], 'cell')}, and the others {usual:,}. Mend it."
        )
    if others := len(lines) - len(body):
        notes.append(f"Left out {counted(others, 'line')} around the grid.")
    return body, usual


def _is_axis(cells: Any) -> bool:
    """Tell whether cells rise in even steps, and so are coordinates and not heights."""
    values = pd.to_numeric(pd.Series(cells), "coerce").to_numpy(np.float64)
    steps = np.diff(values) if np.isfinite(values).all() else np.empty(0)
    return bool(steps.size and steps.mean() and np.allclose(steps, steps.mean(), rtol=0.05, atol=0))


def _numbers(lines: Lines, body: list[int], separator: str, width: int, notes: list[str]) -> Array:
    """Parse the rows. A column of words is left out, and any other word is an error."""
    sample = [lines[number] for number in thinned(body, _SAMPLE)]
    cells = [cell for line in sample for cell in thinned(split(line, separator), _SAMPLE)]
    decimal = decimal_mark(cells) or ("," if separator == ";" and "," in "".join(cells) else ".")
    if decimal == ",":
        notes.append("Commas within numbers were read as decimal marks.")
    layout, numbers = Layout(separator, ["number"] * width, [], sample, []), np.array(body)
    try:
        frame = parsed(*lines.joined(numbers, {}), numbers.size, layout, decimal, [])
    except UnclosedQuote:
        raise ValueError("A quotation mark in the grid is not closed. Mend it.") from None
    columns = typed_table(frame, layout.kinds, [[""]] * width, numbers, decimal, decimal).columns
    values = np.column_stack([column.values for column in columns])
    if _is_axis(values[0, 1:-1]):  # The corner of a header may hold a name.
        columns[0].unreadable.pop(body[0], None)
    for column in columns:
        words = column.unreadable.values()
        if len(words) > len(body) / 2 and not any(map(starts_with_digit, words)):
            notes.append(f"Left out column {column.position}, which holds words.")
            values[:, column.position - 1], column.unreadable = np.nan, {}
    _refuse_unreadable(columns)
    return values


def _trimmed(values: Array) -> Array:
    """Drop the empty rows and columns with which a spreadsheet pads its table."""
    rows, columns = (np.flatnonzero(~np.isnan(values).all(axis=axis)) for axis in (1, 0))
    return values[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1] if rows.size else values


def _without_margins(values: Array, notes: list[str]) -> Array:
    """Drop a first row, and a first or last column, that only number the cells."""
    if min(values.shape) > 2 and _is_axis(values[0, 1:-1]) and not _is_axis(values[1, 1:-1]):
        notes.append("Left out the first row, which numbers the columns.")
        values = values[1:]
    for end, beside, name in ((0, 1, "first"), (-1, -2, "last")):
        if min(values.shape) > 2 and _is_axis(values[:, end]) and not _is_axis(values[:, beside]):
            notes.append(f"Left out the {name} column, which numbers the rows.")
            values = np.delete(values, end, axis=1)
    return values


def _pieces_of(lines: Lines) -> list[str]:
    """Give the start of the first line, and a piece with digits from each of some lines all over the text."""
    pieces = []
    for number in thinned(np.arange(1, lines.count + 1), 40 * _SAMPLE).tolist():
        if digit := _DIGIT.search(line := lines[number]):
            start = digit.start() if digit.start() > _LOOKED_AT / 2 else 0  # A row may start with a wide sea.
            pieces.append(line[start : start + _LOOKED_AT])
    return [lines[1][:_LOOKED_AT], *thinned(pieces, _SAMPLE)]


def read_text(text: bytes) -> HeightMap:
    """Read a grid, or a list of points, from a UTF-8 text."""
    lines, notes = Lines(text), list[str]()
    layout = find_layout(_pieces_of(lines), None, None)
    if not layout.typed:
        raise ValueError(_NO_ROWS)
    if layout.width < SMALLEST_SIDE // 2:
        try:
            return _read_points(text)
        except NoRows:
            raise ValueError(_NO_ROWS) from None
    limits.refuse_past(MAX_CELLS // SMALLEST_SIDE, lines.count, "lines", "Give one line for each row")
    every = {number: lines[number] for number in range(1, lines.count + 1)}
    filled = {
        number: line for number, line in every.items() if line.strip() and not COMMENT.match(line.lstrip('"'))
    }
    longest = max(map(len, filled.values()))
    limits.refuse_past(
        limits.MAX_LINE_BYTES - 1, longest, "characters in a line or more", "Give one line for each row"
    )
    body, width = _body(filled, layout.separator, notes)
    values = _numbers(lines, body, layout.separator, width, notes)
    return HeightMap(_without_margins(_trimmed(values), notes), notes)
