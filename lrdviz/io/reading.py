"""From a file's bytes to its table: its kind, and the encoding of a text."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

import numpy as np
import pandas as pd

from lrdviz.io import limits
from lrdviz.io.formats import archives, arrays, json_tables, workbooks
from lrdviz.io.formats.captures import is_capture, read_capture
from lrdviz.io.formats.logs import read_log
from lrdviz.io.options import Steering
from lrdviz.io.report import ReadReport
from lrdviz.io.series.binning import binned
from lrdviz.io.series.building import trace_of
from lrdviz.io.tables.frames import frame_of, read_frame
from lrdviz.io.tables.table import Table
from lrdviz.io.text.decoding import as_utf8
from lrdviz.io.text.delimited import read_delimited
from lrdviz.messages import quoted
from lrdviz.traces.trace import Trace

_PICTURE = re.compile(rb"\x89PNG|II[*+]\0|MM\0[*+]|\xff\xd8\xff|GIF8[79]a")
# How each begins, its name, and what opens it
_NOT_READ = (
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", "xarray"),
    (rb"MATLAB 7\.3 MAT", "a MATLAB 7.3 file", "MATLAB, and save it with -v7"),
    (rb"\x89HDF\r\n|\x0e\x03\x13\x01", "an HDF or NetCDF-4 file", "xarray or h5py"),
    (rb"RD[AXB][23]\n|[XAB]\n\0\0\0[\x02\x03]", "an R data file (.rda or .rds)", "R"),
    (rb"ARROW1\0|FEA1", "a Feather file", "pandas"),
    (rb"SQLite format 3\0", "an SQLite database", "pandas"),
    (rb"<stata_dta>|\$FL[23]@|\0{12}\xc2\xea\x81", "a Stata, SPSS or SAS file", "pandas"),
    (rb"GRIB.{3}[\x01\x02]", "a GRIB file", "xarray"),
    (rb"RIFF.{4}WAVE", "a WAV file", "scipy.io.wavfile"),
    (rb"SIMPLE  = {20}T", "a FITS file", "astropy"),
    (rb"0 {7}.{160}\d\d\.\d\d\.\d{4}\.\d\d\.", "an EDF file", "MNE"),
    (rb"\x80[\x02-\x05][\x95(\]}c]", "a Python pickle", "Python if you trust it"),
    (rb"%PDF-\d", "a PDF", "a viewer"),
    (rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd", "a 7z, RAR or Zstandard archive", "an unpacker"),
    (rb".{257}ustar[\0 ]", "a tar archive", "an unpacker"),
    (rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html|\?xml)", "a web page or XML", "a spreadsheet"),
)


def contents_of(data: bytes, steering: Steering, notes: list[str]) -> tuple[bytes, Steering]:
    """What a compressed file or a plain zip holds."""
    data = archives.unpacked(data)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = archives.opened_zip(data)
        if not {"xl/workbook.xml", "content.xml", "[Content_Types].xml"} & set(archive.namelist()):
            data, sheet = archives.table_in(archive, steering.sheet, notes)
            data, steering = archives.unpacked(data), replace(steering, sheet=sheet)
    if not data or data.isspace():
        raise ValueError("The file is empty.")
    return data, steering


def _sheets(data: bytes) -> list[workbooks.Sheet] | None:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return workbooks.xls_sheets(data)
    if not data.startswith(b"PK\x03\x04"):
        return None
    archive = archives.opened_zip(data)
    sheets_of = workbooks.ods_sheets if "content.xml" in archive.namelist() else workbooks.xlsx_sheets
    return sheets_of(data, archive)


def is_picture(data: bytes) -> bool:
    return bool(_PICTURE.match(data))


def table_of(data: bytes, steering: Steering, report: ReadReport) -> Table:
    if is_picture(data):
        raise ValueError(
            "This is an image, not a table. To measure a height map, as a grey PNG or a TIFF, "
            "use the Surfaces page or lrdviz roughness."
        )
    for start, name, opener in _NOT_READ:
        if re.match(start, data[:600], re.DOTALL):
            raise ValueError(
                f"This is {name}, which is not read. Open it with {opener}, and save the table as CSV."
            )
    if sheets := _sheets(data):
        return workbooks.read_workbook(sheets, steering, report)
    if data.startswith(b"\x93NUMPY"):
        return read_frame(arrays.read_npy(data), steering, report)
    if data[124:128] in (b"\0\x01IM", b"\x01\0MI"):
        return read_frame(arrays.read_mat(data, steering.sheet, report.notes), steering, report)
    if data.startswith(b"PAR1") and not data[4:8].isalnum() and b"\0" in data[:4096]:
        return read_frame(arrays.read_parquet(data), steering, report)
    text = as_utf8(data, report.notes)
    if steering.separator is None and steering.header is None:
        if json_tables.looks_like_json(text):
            return read_frame(json_tables.read_json(text, steering.sheet, report.notes), steering, report)
        if log := read_log(text, steering, report):
            return log
    return read_delimited(text, steering, report)


Source: TypeAlias = (
    str | os.PathLike[str] | bytes | BinaryIO | pd.DataFrame | pd.Series | np.ndarray | list[Any]
)


def bytes_of(source: Any) -> bytes:
    if isinstance(source, bytes | bytearray):
        return bytes(source)
    if isinstance(source, str | os.PathLike):
        try:
            limits.refuse_past(limits.MAX_FILE_BYTES, Path(source).stat().st_size, "bytes", "Split the file")
            with open(source, "rb") as file:
                return file.read() if Path(source).is_file() else bytes_of(file)
        except OSError as error:
            raise ValueError(f"Cannot open {quoted(os.fspath(source), 200)}: {error.strerror}.") from error
    if not hasattr(source, "read"):
        kind = type(source).__name__
        raise ValueError(f"read_trace takes a path, bytes, an open file, a table or an array, not {kind}.")
    pieces, size = [], 0
    while piece := source.read(2**26):
        pieces.append(piece.encode() if isinstance(piece, str) else piece)
        size += len(piece)
        limits.refuse_past(limits.MAX_FILE_BYTES, size, "bytes or more", "Split the file")
    return b"".join(pieces)


def read_with_report(report: ReadReport, source: Source, **options: Any) -> Trace:
    """`read_trace`, with its account kept where the caller can see it even if the file is refused."""
    steering = Steering.of(**options)
    if isinstance(source, pd.DataFrame | pd.Series | np.ndarray | list | tuple):
        return trace_of(read_frame(frame_of(source), steering, report), steering, report)
    data, steering = contents_of(bytes_of(source), steering, report.notes)
    if not is_capture(data):
        return trace_of(table_of(data, steering, report), steering, report)
    if steering.where or steering.rows:
        raise ValueError("rows and where are for tables. Filter a capture with tcpdump or Wireshark first.")
    times, sizes = read_capture(data, report.notes)
    if steering.bin_width == 0:
        return Trace(sizes, [*report.notes, "Each packet's length is one sample."])
    return binned(times, sizes, steering.bin_width, report.notes)


def read_trace(
    source: Source,
    *,
    column: str | int | None = None,
    bin_width: float | str | None = None,
    missing: str = "drop",
    sentinels: Sequence[float] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    rows: str | tuple[int | None, int | None] | None = None,
    header: int | None = None,
    separator: str | None = None,
    time_column: str | int | Sequence[str | int] | None = None,
    time_unit: str | None = None,
    time_format: str | None = None,
    where: str | Mapping[str | int, Any] | None = None,
) -> Trace:
    """Read a series from a table, a log or a capture.

    Whatever is not given is guessed. Lines and columns count from 1.

    Parameters
    ----------
    source : path, bytes, open file, DataFrame or array
        Its kind is told by its contents.
    column : str or int, optional
        Its name or its position. Needed only if several columns could be the data.
    bin_width : float or str, optional
        In seconds or such as "10 ms", for packets or arrival times. With 0, each row is one sample.
    missing : str
        "drop", "interpolate", "zero" or "error", for missing values and gaps in time alike.
    sentinels : list of float, optional
        The values that mean "no reading"; [] keeps every value.
    decimal : str, optional
        "." or ",", where the file leaves a doubt.
    sheet : str, optional
        Of a workbook; or the member of a zip, the variable of a .mat file, or a path in JSON.
    rows : str or (int, int), optional
        The lines to take as they are, such as (5, 200) or "5-90,95-".
    header : int, optional
        Its line, or 0 for none.
    separator : str, optional
        A few characters, or "tab", "space", or "wide" for two blanks or more.
    time_column : str, int or list, optional
        Its name or position, several such as "year+month", or "none".
    time_unit, time_format : str, optional
        Such as "ms", and such as "%d/%m/%Y".
    where : str or dict, optional
        Keeps the rows where a column has a value, such as "event=r" or {1: "r"}. Needed if the file holds
        several series under a label; "label=*" takes them all together.

    Returns
    -------
    Trace
        The values with their times. Its `notes` say all that was guessed or left out.

    Examples
    --------
    >>> read_trace(b"year;level\\n2001;1,5\\n2002;2,25\\n2003;0,5\\n").values.tolist()
    [1.5, 2.25, 0.5]
    """
    arguments = dict(locals())
    return read_with_report(ReadReport(), **arguments)
