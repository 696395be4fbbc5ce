"""A grid of numbers as text: plain rows, a spreadsheet's CSV, or an ESRI ASCII grid."""

import io
import re
import unicodedata
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lrdviz.arrays import Array
from lrdviz.io import limits
from lrdviz.messages import counted, quoted
from lrdviz.surfaces.heights import FOR_A_SERIES, MAX_CELLS, check_shape
from lrdviz.surfaces.measuring.differences import SMALLEST_SIDE

_ESRI_LINE = re.compile(
    r"\s*(ncols|nrows|[xy]ll\w+|cellsize|d[xy]|nodata\w*|byteorder)\s+(\S+)[ \t]*\n", re.I
)
_COMMENT = re.compile(r'\s*"?(#(?!N/A|[A-Z/0]+[!?])|%|//)')
_MISSING = ["", "-", "?", "*", "nan", "-nan", "NaN", "NAN", "NA", "N/A", "n/a", "null", "NULL", "None"]
_MISSING += ["#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"]
_NUMBER = re.compile(r"[-+.,\d][-+.,\d '’eE]*")
_LOOKED_AT = 2**16  # characters, for the way that numbers are written
_MOST_AROUND = 200  # lines with words and digits above the grid, or below it
_MOST_COLUMNS, _LONGEST_LINE = 2**14, 2**20


class _Line(NamedTuple):
    number: int
    text: str


def _esri(text: str) -> tuple[Array, float | None]:
    """Read an ESRI ASCII grid, and its code for no data. Its rows may be broken over lines anywhere."""
    header, at = {}, 0
    while found := _ESRI_LINE.match(text, at):
        header[found[1].lower()[:6]] = found[2].replace(",", ".")
        at = found.end()
    try:
        shape = int(header["nrows"]), int(header["ncols"])
        code = float(header["nodata"]) if "nodata" in header else None
    except (KeyError, ValueError):
        raise ValueError("An ESRI grid's header needs a number for each of ncols and nrows.") from None
    check_shape(shape)
    try:
        values = np.fromstring(text[at:].replace(",", "."), sep=" ")
    except (ValueError, DeprecationWarning):  # before NumPy 2.3 it warns, and the count below is short
        raise ValueError("This ESRI grid has text among its heights. Save it again.") from None
    if values.size != shape[0] * shape[1]:
        raise ValueError(
            f"The header promises {shape[1]:,} × {shape[0]:,} heights, and {values.size:,} follow. "
            "Save the grid again."
        )
    return values.reshape(shape), code


def _separator(line: str) -> str | None:
    """Find the separator in a row. It is None for blanks, and any commas are then decimal marks."""
    bare = re.sub(r'"[^"]*"', "0", line[:_LOOKED_AT])
    for mark in "\t;|":
        if bare.count(mark) > 1:
            return mark
    return "," if bare.count(",") > len(re.findall(r"\d +-?\d", bare)) + 1 else None


def _width(line: str, separator: str | None) -> int:
    bare = re.sub(r'"[^"]*"', "0", line) if '"' in line else line
    return bare.count(separator) + 1 if separator else len(bare.split())


def _body(lines: list[_Line], separator: str | None, notes: list[str]) -> list[_Line]:
    """Keep the rows of numbers, without the titles and column names above them or the words below."""
    widths = [_width(line.text, separator) for line in lines]
    usual = Counter(widths).most_common(1)[0][0]
    if usual < SMALLEST_SIDE // 2:
        raise ValueError(
            f"Its rows have {counted(usual, 'cell')}, so this is not a height map. Give one line for each "
            f"row of the map, not a list of x, y and z. {FOR_A_SERIES}"
        )
    limits.refuse_past(_MOST_COLUMNS, usual, "cells in a line", "Save the map as a TIFF or as .npy")
    if (widths.count(usual) - 1) * (usual - 1) > MAX_CELLS:  # even without a row and a column of labels
        check_shape((widths.count(usual), usual))

    def is_row(place: int) -> bool:
        cells = [cell for cell in _cells(lines[place], separator) if cell not in _MISSING]
        mostly_numbers = 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) > len(cells)
        return mostly_numbers and (place > 0 or widths[0] >= usual - 1)  # a first line may give the size

    places = [place for place, line in enumerate(lines) if re.search(r"\d", line.text)]
    first = next(filter(is_row, places[:_MOST_AROUND]), len(lines))
    end = next(filter(is_row, reversed(places[-_MOST_AROUND:])), -1) + 1
    if first < end and widths[first] == usual - 1 and _is_axis(_cells(lines[first], separator)):
        first += 1  # R leaves out the corner of its header
    if first >= end:
        raise ValueError(f"The file holds no rows of numbers. {FOR_A_SERIES}")
    for line, width in zip(lines[first:end], widths[first:end], strict=True):
        if width != usual:
            raise ValueError(
                f"Line {line.number:,} has {counted(width, 'cell')}, and the others {usual:,}. Mend it."
            )
    if others := len(lines) - (end - first):
        notes.append(f"Left out {counted(others, 'line')} around the grid.")
    return lines[first:end]


def _cells(line: _Line, separator: str | None) -> list[str]:
    return [cell.strip('" ') for cell in line.text[:_LOOKED_AT].split(separator)]


def _is_axis(cells: Any) -> bool:
    """Tell whether cells rise in even steps, and so are coordinates and not heights."""
    values = pd.to_numeric(pd.Series(cells), "coerce").to_numpy(np.float64)
    steps = np.diff(values) if np.isfinite(values).all() else np.empty(0)
    return bool(steps.size and steps.mean() and np.allclose(steps, steps.mean(), rtol=0.05, atol=0))


def _plainly_written(text: str, separator: str | None, notes: list[str]) -> str:
    """Rewrite the numbers with a decimal point, and with no marks between thousands."""
    start = text[:_LOOKED_AT]
    numbers = " ".join(re.findall(r'"[^"]*"', start)) if separator == "," else start
    if separator and re.search(r"\d[ '’]\d{3}", start):
        text = re.sub(r"(?<=\d)[ '’](?=\d{3})", "", text)
    if not re.search(r"\d,\d", numbers):
        return text
    if re.search(r"\d,\d{3}\.\d", numbers):
        comma = ""
    else:
        notes.append("Commas within numbers were read as decimal marks.")
        comma = "."
        if re.search(r"\d\.\d{3},\d", numbers):
            text = text.replace(".", "")
    if separator == ",":
        return re.sub(r'"[^"]*"', lambda cell: cell[0].replace(",", comma), text)
    return text.replace(",", comma)


def _numbers(body: list[_Line], separator: str | None, notes: list[str]) -> Array:
    """Parse the rows. A column of words is left out, and any other word is an error."""
    text = _plainly_written("\n".join(line.text for line in body), separator, notes)
    try:
        table = pd.read_csv(
            io.StringIO(text),
            sep=separator or r"\s+",
            header=None,
            skipinitialspace=True,
            na_values=_MISSING,
            keep_default_na=False,
            low_memory=False,
        )
    except pd.errors.ParserError:
        raise ValueError("A quotation mark in the grid is not closed. Mend it.") from None
    has_header = _is_axis(table.iloc[0, 1:-1])  # whose corner may hold a name
    for column, cells in table.select_dtypes(exclude="number").items():
        cells = cells.astype(object).where(cells.notna(), "").astype(str).str.strip()
        table[column] = pd.to_numeric(cells, errors="coerce")
        wrong = table[column].isna() & ~cells.isin(_MISSING)
        if wrong[1:].all():
            notes.append(f"Left out column {column + 1}, which holds words.")
        elif (wrong := wrong[1:] if column == 0 and has_header else wrong).any():
            row = wrong.idxmax()
            raise ValueError(
                f"Line {body[row].number:,} has {quoted(cells[row])}, which is not a number. Correct it."
            )
    return table.to_numpy(np.float64)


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


def read_grid(text: str, notes: list[str]) -> tuple[Array, float | None]:
    """Read a text grid's heights, and the code for no data that it names, if any."""
    text = text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")
    if _ESRI_LINE.match(text):
        return _esri(text)
    limits.refuse_past(MAX_CELLS // SMALLEST_SIDE, text.count("\n"), "lines", "Give one line for each row")
    numbered = map(_Line._make, enumerate(text.split("\n"), 1))
    lines = [line for line in numbered if line.text.strip() and not _COMMENT.match(line.text)]
    if not lines:
        raise ValueError(f"The file holds no rows of numbers. {FOR_A_SERIES}")
    longest = max(len(line.text) for line in lines)
    limits.refuse_past(_LONGEST_LINE, longest, "characters in a line", "Give one line for each row")
    separator = _separator(max((line.text for line in lines[:50]), key=len))
    values = _numbers(_body(lines, separator, notes), separator, notes)
    return _without_margins(_trimmed(values), notes), None
