"""`read_trace`, the one way to read any kind of file as a series."""

import math
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

import numpy as np
import pandas as pd

from lrdviz.arrays import thinned
from lrdviz.io import limits
from lrdviz.io.formats import archives, arrays, json_tables, workbooks
from lrdviz.io.formats.captures import is_capture, read_capture
from lrdviz.io.formats.logs import read_log
from lrdviz.io.options import ReadOptions
from lrdviz.io.report import ReadReport
from lrdviz.io.series.binning import binned
from lrdviz.io.series.building import trace_of
from lrdviz.io.tables.frames import frame_of, read_frame
from lrdviz.io.tables.table import FOR_A_MAP, Table
from lrdviz.io.text.decoding import as_utf8
from lrdviz.io.text.delimited import read_delimited
from lrdviz.messages import option_name, quoted
from lrdviz.parameters import takes_options
from lrdviz.traces.spacing import in_utc
from lrdviz.traces.trace import Trace

_PICTURE = re.compile(rb"\x89PNG|II[*+]\0|MM\0[*+]|\xff\xd8\xff|GIF8[79]a")
_MOST_CONTROLS = 12  # A text has no more of the 32 control characters.
_FIGURE = re.compile(rb"%PDF-|(<\?xml[^>]*>\s*(<!DOCTYPE[^>]*>\s*)?)?<svg|<!DOCTYPE html", re.IGNORECASE)
# Text that was pasted from a web page has no-break spaces, which are the bytes c2 and a0.
_OWN_FORMAT = re.compile(rb"""format["']?[\s\xc2\xa0]*[:=][\s\xc2\xa0]*["']lrdviz-(settings|twin|lessons)""")
_NOT_TRACES = {
    "settings": "This is a saved setting, not a trace. Make its trace with lrdviz generate --settings.",
    "twin": "This is a saved twin, not a trace. Load it as a generator, and measure a trace of it.",
    "lessons": "This is a lesson file, not a trace. Open it under “Your own lessons”.",
}


def contents_of(data: bytes, options: ReadOptions, notes: list[str]) -> tuple[bytes, ReadOptions]:
    """Unpack a compressed file, or a zip of one table.

    If `sheet` named the zip's member, it is cleared in the options that are returned.
    """
    data = archives.unpacked(data)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = archives.opened_zip(data)
        if not {"xl/workbook.xml", "content.xml", "[Content_Types].xml"} & set(archive.namelist()):
            data, sheet = archives.table_in(archive, options.sheet, notes)
            data, options = archives.unpacked(data), options.replace(sheet=sheet)
    if not data or data.isspace():
        raise ValueError("The file is empty.")
    return data, options


def is_picture(data: bytes) -> bool:
    """Tell a PNG, TIFF, JPEG or GIF by its first bytes."""
    return bool(_PICTURE.match(data))


def own_format(text: bytes) -> str | None:
    """Tell one of our stored files by the entry that names its format: "settings", "twin" or "lessons"."""
    found = _OWN_FORMAT.search(text.replace(b"\0", b""))  # UTF-16 pads with zeros.
    return found[1].decode() if found else None


def _refuse_our_other_files(data: bytes) -> None:
    """Name a file that lrdviz writes, but that holds no series."""
    if kind := own_format(data[:4096]):
        raise ValueError(_NOT_TRACES[kind])
    if _FIGURE.match(data):
        raise ValueError("This is a figure or a web page, not a table. Save its numbers as CSV.")


def raw_side(data: bytes) -> int | None:
    """Give the side of the square map that these bytes would fill, at 16 bits a cell."""
    side = math.isqrt(len(data) // 2)
    return side if 2 * side**2 == len(data) and side >= limits.SMALLEST_SIDE else None


def is_raw_map(data: bytes) -> bool:
    """Tell a height map in 16-bit RAW, which has no header: it fills a square, and neighbours are alike.

    Nearly any bytes would decode as UTF-16, so text is told by having few kinds of control character.
    """
    if not (side := raw_side(data)):
        return False
    if len(set(thinned(data, 100_000)).intersection(range(ord(" ")))) <= _MOST_CONTROLS:
        return False
    rows = thinned(np.frombuffer(data, np.uint8).reshape(side, side, 2), 64).astype(np.int64)
    near, far = (np.abs(rows[:, lag:] - rows[:, :-lag]).mean(axis=(0, 1)) for lag in (1, side // 2))
    return bool(np.any(near < 0.9 * far))  # Either of a cell's two bytes may be the high one.


def table_of(data: bytes, options: ReadOptions, report: ReadReport) -> Table:
    """Tell the kind of an unpacked file by its contents, and read its table."""
    if is_picture(data):
        raise ValueError(f"This is an image, not a table. {FOR_A_MAP}")
    _refuse_our_other_files(data)
    if workbooks.is_workbook(data):
        return workbooks.read_workbook(data, options, report)
    if data.startswith(b"\x93NUMPY"):
        return read_frame(arrays.read_npy(data), options, report)
    if data[124:128] in (b"\0\x01IM", b"\x01\0MI"):
        return read_frame(arrays.read_mat(data, options.sheet, report.notes), options, report)
    if data.startswith(b"PAR1") and not data[4:8].isalnum() and b"\0" in data[:4096]:
        return read_frame(arrays.read_parquet(data), options, report)
    if is_raw_map(data):
        raise ValueError(f"This looks like a height map in 16-bit RAW, not a table. {FOR_A_MAP}")
    text = as_utf8(data, report.notes)
    if options.separator is None and options.header is None:
        if json_tables.looks_like_json(text):
            return read_frame(json_tables.read_json(text, options, report.notes), options, report)
        if log := read_log(text, options, report):
            return log
    return read_delimited(text, options, report)


Source: TypeAlias = (
    str | os.PathLike[str] | bytes | BinaryIO | pd.DataFrame | pd.Series | np.ndarray | list[Any]
)


def bytes_of(source: Any) -> bytes:
    """Read all the bytes of a path or an open file. A file that is too large is refused."""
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


def read_with_report(report: ReadReport, source: Source, **given: Any) -> Trace:
    """Do the work of `read_trace`, and fill in the caller's report.

    The caller can then show how far the reading got, even if the file is refused.
    """
    options = ReadOptions.of(**given)
    if isinstance(source, pd.DataFrame | pd.Series | np.ndarray | list | tuple):
        return trace_of(read_frame(frame_of(source), options, report), options, report)
    data, options = contents_of(bytes_of(source), options, report.notes)
    if not is_capture(data):
        return trace_of(table_of(data, options, report), options, report)
    if options.rows:
        raise ValueError(
            f"{option_name('rows')} is for tables. Filter a capture with tcpdump or Wireshark first."
        )
    times, sizes = read_capture(data, options.where, report.notes)
    if options.bin_width == 0:
        return Trace(sizes, [*report.notes, "Each packet's length is one sample."])
    trace = binned(times, sizes, options.bin_width, report.notes)
    return replace(trace, timeline=in_utc(trace.timeline, report.notes))


@takes_options(ReadOptions)
def read_trace(source: Source, **options: Any) -> Trace:
    """Read a series from a table, a log or a capture.

    Whatever is not given is guessed. Lines and columns count from 1.

    Parameters
    ----------
    source : path, bytes, open file, DataFrame or array
        Its kind is told by its contents.
    {options}

    Returns
    -------
    Trace
        The values with their times. Its `notes` say all that was guessed or left out.

    Examples
    --------
    >>> read_trace(b"year;level\\n2001;1,5\\n2002;2,25\\n2003;0,5\\n").values.tolist()
    [1.5, 2.25, 0.5]
    """
    return read_with_report(ReadReport(), source, **options)
