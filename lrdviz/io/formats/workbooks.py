"""Workbooks. A sheet reads as the same text would, so its rows keep their numbers."""

import csv
import datetime
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any
from xml.parsers import expat

from lrdviz.io import limits
from lrdviz.io.formats.archives import member
from lrdviz.io.options import Steering
from lrdviz.io.quiet import quietly
from lrdviz.io.report import ReadReport
from lrdviz.io.series.roles import ColumnRoles
from lrdviz.io.tables.table import Table
from lrdviz.io.text.delimited import NoRows, read_delimited
from lrdviz.messages import counted, quoted

_ENOUGH_ROWS = 64
_UNSAVED = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^<>]*/>)(?:<(?:\w+:)?v ?/>|<v></v>)?</")
_SAVE_AS_CSV = "Save it as CSV"


@dataclass(frozen=True)
class Sheet:
    title: str
    visible: bool
    rows: Callable[[], Iterable[Sequence[Any]]]
    unsaved_formulas: Callable[[], int] = lambda: 0  # only .xlsx can have any


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    """Each library fails on a damaged file in many ways of its own."""
    try:
        with quietly():
            yield
    except limits.LimitExceeded:
        raise
    except Exception:
        raise ValueError(
            f"The file is no readable {kind}. It may be damaged, or have a password. {_SAVE_AS_CSV}."
        ) from None


def xlsx_sheets(data: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    from openpyxl.reader.excel import ExcelReader

    def rows(sheet: Any) -> Iterable[Sequence[Any]]:
        sheet.reset_dimensions()  # writers often state them wrongly
        return sheet.iter_rows(values_only=True)

    def unsaved(sheet: Any) -> int:
        return len(_UNSAVED.findall(member(archive, paths[sheet.title])))

    with _reading(".xlsx workbook"):
        reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
        reader.read()
        paths = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
        return [
            Sheet(each.title, each.sheet_state == "visible", partial(rows, each), partial(unsaved, each))
            for each in reader.wb.worksheets
        ]


def xls_sheets(data: bytes) -> list[Sheet]:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        return "#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def rows(sheet: Any) -> Iterable[Sequence[Any]]:
        return ([value(cell) for cell in row] for row in sheet.get_rows())

    limits.refuse_past(limits.MAX_UNPACKED_BYTES // 2, len(data), "bytes in an .xls workbook", _SAVE_AS_CSV)
    with _reading(".xls workbook"):
        book = xlrd.open_workbook(file_contents=data, ragged_rows=True, logfile=io.StringIO())
        return [Sheet(each.name, not each.visibility, partial(rows, each)) for each in book.sheets()]


def _ods_cells(content: bytes) -> int:
    """How many cells its sheets span. A few bytes of XML can repeat a value a billion times."""
    total = row = column = height = width = 0

    def started(tag: str, attributes: dict[str, str]) -> None:
        nonlocal total, row, column, height, width
        if tag == "table:table":
            total, row, height, width = total + height * width, 0, 0, 0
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
    return total + height * width


def ods_sheets(data: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    import python_calamine as calamine

    def rows(title: str) -> Iterable[Sequence[Any]]:
        return book.get_sheet_by_name(title).to_python(skip_empty_area=False)

    with _reading(".ods workbook"):
        limits.refuse_past(
            limits.MAX_SHEET_CELLS, _ods_cells(member(archive, "content.xml")), "cells", _SAVE_AS_CSV
        )
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            Sheet(each.name, each.visible == calamine.SheetVisibleEnum.Visible, partial(rows, each.name))
            for each in book.sheets_metadata
        ]


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):  # no one can take these for numbers with thousands separators
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e15 else f"{cell:.16e}"
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat()
    if isinstance(cell, datetime.timedelta):
        return f"{cell.total_seconds():.6f}s"
    return "" if cell is None else " ".join(str(cell).split())


def _text_of(sheet: Sheet) -> bytes:
    text, filled, spanned = io.StringIO(), 0, 0
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    with _reading("workbook"):
        for row in sheet.rows():
            spanned += len(row) + 1
            limits.refuse_past(limits.MAX_CELLS, spanned, "cells or more in one sheet", _SAVE_AS_CSV)
            count = len(row) - row.count(None) - row.count("")
            # Formatting makes cells too, and may lie anywhere. One column past the limit gets a row refused.
            width = limits.MAX_COLUMNS + (count > limits.MAX_COLUMNS)
            cells = list(map(_as_text, row[:width])) if count else []
            while cells and not cells[-1]:
                cells.pop()
            filled += count
            limits.refuse_past(limits.MAX_SHEET_CELLS, filled, "cells or more in one sheet", _SAVE_AS_CSV)
            writer.writerow(cells)
    return text.getvalue().rstrip("\n").encode()


def read_workbook(sheets: list[Sheet], steering: Steering, report: ReadReport) -> Table:
    """The named sheet, or the first in view that has a long table of data, or else the longest."""
    listed = ", ".join(quoted(each.title) for each in sheets)
    candidates = [
        each for each in sheets if each.title == steering.sheet or (steering.sheet is None and each.visible)
    ]
    if not candidates:
        wanted = "visible sheet" if steering.sheet is None else f"sheet {quoted(steering.sheet)}"
        raise ValueError(f"There is no {wanted}. Set sheet to one of: {listed}.")
    tries: list[tuple[int, Sheet, ReadReport, Table | ValueError]] = []
    for sheet in candidates:
        own, text = ReadReport(), _text_of(sheet)
        try:
            table = read_delimited(text or b"\n", replace(steering, separator="\t"), own)
            size = table.lines.size * (12 if len(table.columns) > 12 else 1)
            tries.append((size if ColumnRoles(table).choices else 1, sheet, own, table))
        except ValueError as error:
            tries.append((0 if isinstance(error, NoRows) else own.count, sheet, own, error))
        if tries[-1][0] >= _ENOUGH_ROWS or (tries[-1][0] <= 1 and sheet.unsaved_formulas() >= _ENOUGH_ROWS):
            tries = tries[-1:]
            break
    size, sheet, own, result = max(tries, key=lambda each: each[0])
    if len(sheets) > 1:
        report.notes.append(f"Read the sheet {quoted(sheet.title)}. The sheets are: {listed}.")
    if unsaved := sheet.unsaved_formulas():
        report.notes.append(
            f"The sheet {quoted(sheet.title)} has {counted(unsaved, 'formula')} without a saved value. Open "
            "and save it in a spreadsheet, so that they are worked out."
        )
        if size <= 1:
            raise ValueError(report.notes[-1])
    vars(report).update(vars(own) | {"notes": report.notes + own.notes})
    report.sheets = [each.title for each in sheets if each.visible or each is sheet]
    report.sheet = sheet.title
    if isinstance(result, ValueError):
        raise result
    return result
