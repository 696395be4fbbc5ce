"""Workbooks: .xlsx, .xls and .ods, all read by python-calamine.

A sheet is turned into tab-separated text and read as that, so its rows keep their numbers.
"""

import csv
import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from lrdviz.io import limits
from lrdviz.io.formats.archives import member, opened_zip
from lrdviz.io.options import ReadOptions
from lrdviz.io.report import ReadReport
from lrdviz.io.series.roles import ColumnRoles
from lrdviz.io.tables.table import Table
from lrdviz.io.text.delimited import NoRows, read_delimited
from lrdviz.messages import counted, option_name, quoted

_XLS, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
_ENOUGH_ROWS = 64  # A sheet with so many rows of data is taken, and no later one is tried.
_UNSAVED_FORMULA = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^<>]*/>)(?:<(?:\w+:)?v ?/>|<v></v>)?</")
_SAVE_AS_CSV = "Save it as CSV"


def is_workbook(data: bytes) -> bool:
    """Tell a workbook by its first bytes. Any other zip has been unpacked before this is asked."""
    return data.startswith((_XLS, _ZIP))


@contextmanager
def _refusing_if_damaged() -> Iterator[None]:
    """Turn any failure of the workbook library into a ValueError that says that the file is damaged."""
    try:
        yield
    except (limits.LimitExceeded, KeyboardInterrupt):
        raise
    except BaseException:  # A panic in calamine's Rust is no Exception.
        raise ValueError(
            "The file does not open as an .xlsx, .xls or .ods workbook. It may be damaged, or have a "
            f"password. {_SAVE_AS_CSV}."
        ) from None


# calamine allocates the whole rectangle around a sheet's values, and aborts the process if that fails.
# A few bytes of XML can ask for billions of cells, so the next two functions measure a sheet first.
def _check_ods_size(content: bytes) -> None:
    """Refuse an .ods workbook whose sheets span too many cells together."""
    total = row = column = height = width = 0

    def started(tag: str, attributes: dict[str, str]) -> None:
        nonlocal total, row, column, height, width
        if tag == "table:table":
            total += height * width
            row = height = width = 0
        elif tag == "table:table-row":
            row += int(attributes.get("table:number-rows-repeated", 1))
            column = 0
        elif tag.endswith("table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
        if tag == "text:p" or "office:value-type" in attributes:
            height, width = row, max(width, column)

    parser = expat.ParserCreate()
    parser.StartElementHandler = started
    parser.Parse(content, True)
    limits.refuse_past(limits.MAX_SHEET_CELLS, total + height * width, "cells", _SAVE_AS_CSV)


def _check_xlsx_sheet(content: bytes) -> list[tuple[int, int]]:
    """Refuse an .xlsx sheet that spans too many cells, and list the row and column of each error in it.

    calamine gives an error such as #N/A as an empty cell. In a lone column, that would close a gap up.
    """
    row = column = height = width = 0
    errors = []

    def started(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, height, width
        tag = tag.rpartition(":")[2]
        if tag == "row":
            row = int(attributes.get("r", row + 1))
            column = 0
        elif tag == "c":
            row, column = _place_of(attributes["r"]) if "r" in attributes else (row, column + 1)
            if attributes.get("t") == "e":
                errors.append((row, column))
        elif tag in ("v", "is"):
            height, width = max(height, row), max(width, column)

    parser = expat.ParserCreate()
    parser.StartElementHandler = started
    parser.Parse(content, True)
    advice = "Delete what lies far from the table, or save the table as CSV"
    limits.refuse_past(limits.MAX_VALUES, height * width, "cells from A1 to the last value", advice)
    return [(row, column) for row, column in errors if row <= height and column <= width]


def _place_of(reference: str) -> tuple[int, int]:
    """Give the row and the column of a cell such as "AB12", both from 1."""
    letters = reference.rstrip("0123456789")
    column = 0
    for letter in letters.upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(reference[len(letters) :]), column


def _xlsx_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    """Find each sheet's member of the zip, by the sheet's title."""
    links = ElementTree.fromstring(member(archive, "xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    paths = {}
    for sheet in ElementTree.fromstring(member(archive, "xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        target = next(targets[value] for name, value in sheet.items() if name.endswith("}id"))
        paths[sheet.attrib["name"]] = "xl/" + target.lstrip("/").removeprefix("xl/")
    return paths


class _Workbook:
    """An open workbook of any of the three kinds."""

    def __init__(self, data: bytes) -> None:
        self._archive = opened_zip(data) if data.startswith(_ZIP) else None
        self._paths: dict[str, str] = {}
        with _refusing_if_damaged():
            if self._archive is None:
                most = limits.MAX_UNPACKED_BYTES // 2
                limits.refuse_past(most, len(data), "bytes in an .xls workbook", _SAVE_AS_CSV)
            elif "xl/workbook.xml" in self._archive.namelist():
                self._paths = _xlsx_paths(self._archive)
            else:
                _check_ods_size(member(self._archive, "content.xml"))
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [each for each in self._book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        self.titles = [each.name for each in sheets]
        self.visible = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]

    def _xml(self, title: str) -> bytes:
        """Give the XML of an .xlsx sheet. It is empty for the other kinds."""
        return member(self._archive, self._paths[title]) if self._archive and self._paths else b""

    def rows(self, title: str) -> list[list[Any]]:
        """Give a sheet's cells from A1 on. An empty one is the empty string."""
        with _refusing_if_damaged():
            errors = _check_xlsx_sheet(self._xml(title)) if self._paths else []
            rows = self._book.get_sheet_by_name(title, load_merged_cells=False).to_python(
                skip_empty_area=False
            )
            for row, column in errors:
                rows[row - 1][column - 1] = "#N/A"
        return rows

    def unsaved_formulas(self, title: str) -> int:
        """Count the formulas that were saved without a value, as scripts write them in .xlsx."""
        return len(_UNSAVED_FORMULA.findall(self._xml(title)))


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        # Neither form can be mistaken for a number with a thousands separator.
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e15 else f"{cell:.16e}"
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat()
    if isinstance(cell, datetime.timedelta):
        return f"{cell.total_seconds():.6f}s"
    return " ".join(str(cell).split())


def _text_of(rows: list[list[Any]]) -> bytes:
    """Write a sheet's cells as tab-separated text."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    filled = 0
    for row in rows:
        count = len(row) - row.count("")
        filled += count
        limits.refuse_past(limits.MAX_SHEET_CELLS, filled, "cells or more in one sheet", _SAVE_AS_CSV)
        # A note far to the right is dropped. A row that is really too wide keeps enough to be refused.
        width = limits.MAX_COLUMNS + (count > limits.MAX_COLUMNS)
        cells = list(map(_as_text, row[:width])) if count else []
        while cells and not cells[-1]:
            cells.pop()
        writer.writerow(cells)
    return text.getvalue().rstrip("\n").encode()


@dataclass(frozen=True)
class _Attempt:
    """The outcome of reading one sheet."""

    title: str
    report: ReadReport
    result: Table | ValueError
    size: int  # About how many values of data it has. It is 0 or 1 for a sheet of notes.


def _attempt(book: _Workbook, title: str, options: ReadOptions) -> _Attempt:
    """Try to read one sheet as a table. A failure is returned, so that another sheet can be tried."""
    report = ReadReport()
    text = _text_of(book.rows(title))
    try:
        table = read_delimited(text or b"\n", options.replace(separator="\t"), report)
    except ValueError as error:
        return _Attempt(title, report, error, 0 if isinstance(error, NoRows) else report.count)
    if not ColumnRoles(table).choices:
        return _Attempt(title, report, table, 1)
    values_a_row = 12 if len(table.columns) > 12 else 1  # So wide a table may have a column for each month.
    return _Attempt(title, report, table, table.lines.size * values_a_row)


def _best_attempt(book: _Workbook, titles: list[str], options: ReadOptions) -> _Attempt:
    """Take the first sheet that has a long table, or else the one with the longest."""
    attempts = []
    for title in titles:
        attempt = _attempt(book, title, options)
        if attempt.size >= _ENOUGH_ROWS:
            return attempt
        if attempt.size <= 1 and book.unsaved_formulas(title) >= _ENOUGH_ROWS:
            return attempt  # This is the data's sheet, and the user must be told why it is empty.
        attempts.append(attempt)
    return max(attempts, key=lambda each: each.size)


def read_workbook(data: bytes, options: ReadOptions, report: ReadReport) -> Table:
    """Read the sheet that the user names, or else the visible one that holds the data."""
    book = _Workbook(data)
    listed = ", ".join(map(quoted, book.titles))
    titles = (
        book.visible if options.sheet is None else [each for each in book.titles if each == options.sheet]
    )
    if not titles:
        wanted = "visible sheet" if options.sheet is None else f"sheet {quoted(options.sheet)}"
        raise ValueError(f"There is no {wanted}. Set {option_name('sheet')} to one of: {listed}.")
    best = _best_attempt(book, titles, options)
    if len(book.titles) > 1:
        report.notes.append(f"Read the sheet {quoted(best.title)}. The sheets are: {listed}.")
    if unsaved := book.unsaved_formulas(best.title):
        report.notes.append(
            f"The sheet {quoted(best.title)} has {counted(unsaved, 'formula')} without a saved value. Open "
            "and save it in a spreadsheet, so that they are worked out."
        )
        if best.size <= 1:
            raise ValueError(report.notes[-1])
    vars(report).update(vars(best.report) | {"notes": report.notes + best.report.notes})
    report.sheets = [title for title in book.titles if title in book.visible or title == best.title]
    report.sheet = best.title
    if isinstance(best.result, ValueError):
        raise best.result
    return best.result
