"""Workbooks and NumPy arrays."""

import csv
import datetime
import io
import warnings
import zipfile
from typing import Any

import numpy as np

from lrdviz.io import limits
from lrdviz.io.tables.columns import Column, Table, distinct_names
from lrdviz.io.tables.delimited import read_delimited
from lrdviz.messages import quoted


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.16e}"  # no one can take this for a number with thousands separators
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat()
    return "" if cell is None else " ".join(str(cell).split())


def _sheet_as_text(sheet: Any) -> bytes:
    text, cells = io.StringIO(), 0
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    sheet.reset_dimensions()  # writers often state them wrongly
    for row in sheet.iter_rows(values_only=True):
        cells += max(len(row), 1)
        limits.refuse_past(limits.MAX_SHEET_CELLS, cells, "cells or more in one sheet", "Save it as CSV")
        writer.writerow(map(_as_text, row))
    return text.getvalue().encode()


def read_workbook(data: bytes, notes: list[str], decimal: str | None, sheet: str | None) -> Table:
    """The named sheet, or the first with a table of numbers. It then reads as the same text would."""
    import openpyxl

    try:
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
    except zipfile.BadZipFile:
        raise ValueError("The workbook is damaged or cut short. Save it again, or as CSV.") from None
    limits.refuse_past(limits.MAX_UNPACKED_BYTES, unpacked, "bytes once unpacked", "Save the sheet as CSV")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            titles = [each.title for each in book.worksheets]
            texts = {
                each.title: _sheet_as_text(each) for each in book.worksheets if sheet in (None, each.title)
            }
    except Exception as error:  # openpyxl lets through whatever its XML and ZIP readers raise
        if "the limit is" in str(error):
            raise
        raise ValueError(
            "The file is a ZIP archive but not a readable .xlsx workbook. Unpack it, or save as CSV."
        ) from None
    if not texts:
        raise ValueError(
            f"There is no sheet {quoted(sheet)}. The sheets are: {', '.join(map(quoted, titles))}."
        )
    title = next((title for title, text in texts.items() if text.count(b"\n") >= 64), None)
    title = title or max(texts, key=lambda each: len(texts[each]))
    if len(titles) > 1:
        notes.append(f"Read the sheet {quoted(title)}. The sheets are: {', '.join(map(quoted, titles))}.")
    return read_delimited(texts[title], notes, decimal, separator="\t")


def read_npy(data: bytes) -> Table:
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except (ValueError, EOFError, MemoryError, OverflowError) as error:
        raise ValueError(f"The .npy file is damaged, or holds Python objects: {quoted(error, 80)}.") from None
    array = np.atleast_1d(array.squeeze())
    if array.dtype.names and array.ndim == 1:
        parts = {name: array[name] for name in array.dtype.names}
    elif array.ndim <= 2 and array.size:
        rows = np.atleast_2d(
            array if array.shape[0] < array.shape[-1] else array.T
        )  # time is the longer axis
        limits.refuse_past(limits.MAX_COLUMNS, len(rows), "columns", "Keep the ones you need")
        parts = dict(zip(distinct_names([""] * len(rows)), rows, strict=True))
    else:
        raise ValueError(f"The array has shape {array.shape}. Save one with values in one or two dimensions.")
    size = len(next(iter(parts.values())))
    limits.refuse_past(limits.MAX_VALUES, size, "rows", "Split the array, or sum it into wider bins")
    columns = [
        Column(name, part.astype(np.float64), labels=(name,) if array.dtype.names else (), position=position)
        for position, (name, part) in enumerate(parts.items(), 1)
        if part.dtype.kind in "biuf" and part.ndim == 1
    ]
    if not columns:
        raise ValueError(f"The array holds {array.dtype}, not real numbers.")
    return Table(columns, np.arange(1, size + 1))
