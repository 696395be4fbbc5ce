"""One way in for every kind of file."""

import gzip
import io
import os
import re
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np

from lrdviz.arrays import Array
from lrdviz.io import limits
from lrdviz.io.captures import pcap
from lrdviz.io.captures.binning import bin_packets, nanoseconds
from lrdviz.io.tables import cleaning
from lrdviz.io.tables.binary import read_npy, read_workbook
from lrdviz.io.tables.columns import Column, Table
from lrdviz.io.tables.delimited import read_delimited
from lrdviz.io.tables.encoding import as_utf8
from lrdviz.io.tables.roles import Roles, holds_years, months_in_a_row
from lrdviz.messages import counted, quoted
from lrdviz.traces.timeline import DATE, Timeline
from lrdviz.traces.trace import Trace

Source = str | os.PathLike[str] | bytes | BinaryIO


def _contents(source: Source) -> bytes:
    if isinstance(source, bytes):
        data = source
    elif isinstance(source, str | os.PathLike):
        try:
            limits.refuse_past(limits.MAX_FILE_BYTES, Path(source).stat().st_size, "bytes", "Split the file")
            with open(source, "rb") as file:
                return _contents(file)
        except OSError as error:
            raise ValueError(f"Cannot open {quoted(os.fspath(source), 200)}: {error.strerror}.") from error
    else:
        pieces, size = [], 0
        while piece := source.read(2**26):
            pieces.append(piece.encode() if isinstance(piece, str) else piece)
            size += len(piece)
            limits.refuse_past(limits.MAX_FILE_BYTES, size, "bytes or more", "Split the file")
        data = b"".join(pieces)
    if data[:2] == b"\x1f\x8b":
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_UNPACKED_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise ValueError("The gzip file is damaged or cut short. Fetch or pack it again.") from None
        limits.refuse_past(
            limits.MAX_UNPACKED_BYTES, len(data), "bytes or more once unpacked", "Unpack it first"
        )
    if not data or data.isspace():
        raise ValueError("The file is empty.")
    return data


def _table(data: bytes, notes: list[str], decimal: str | None, sheet: str | None) -> Table:
    if data.startswith(b"\x93NUMPY"):
        return read_npy(data)
    if data.startswith(b"PK\x03\x04"):
        return read_workbook(data, notes, decimal, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("This is an old .xls workbook, or one with a password. Save it as .xlsx or CSV.")
    return read_delimited(as_utf8(data, notes), notes, decimal)


def _in_seconds(time: Column, notes: list[str]) -> Array:
    named = re.search(r"(?:^|[\W_])(ms|us|μs|ns)(?:$|[\W_])", " ".join(time.labels), re.IGNORECASE)
    largest = np.abs(time.values).max()
    unit = (
        named[1].lower()
        if named
        else "ns"
        if largest > 1e17
        else "us"
        if largest > 1e14
        else "ms"
        if largest > 1e11
        else ""
    )
    if time.is_date or not unit:
        return time.values
    notes.append(f"The times were read as {unit}.")
    return time.values / {"ms": 1e3, "ns": 1e9}.get(unit, 1e6)


def read_trace(
    source: Source,
    *,
    column: str | int | None = None,
    bin_width: float | None = None,
    missing: str = "drop",
    sentinels: Sequence[float] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Trace:
    """Read a series from a table, a packet list or a capture, given as a path, bytes or an open file.

    column: its name, or its position from 1. Needed only if several columns could be the data.
    bin_width: in seconds, for packets. With 0, each row is one sample even if it looks like a packet.
    missing: "drop", "interpolate", "zero" or "error", for missing values and gaps in time alike.
    sentinels: the values that mean "no reading". By default they are guessed; [] keeps every value.
    decimal: "." or ",", where the file leaves a doubt.

    >>> read_trace(b"year;level\\n2001;1,5\\n2002;2,25\\n2003;0,5\\n").values.tolist()
    [1.5, 2.25, 0.5]
    """
    if missing not in cleaning.MISSING_POLICIES.values():
        raise ValueError(
            f"missing must be one of {', '.join(cleaning.MISSING_POLICIES.values())}, not {missing!r}."
        )
    if decimal not in (None, ".", ","):
        raise ValueError(f"The decimal mark must be '.' or ',', not {decimal!r}.")
    if bin_width is not None and not (
        isinstance(bin_width, int | float | np.number) and 0 <= bin_width < np.inf
    ):
        raise ValueError(f"The bin width must be a number of seconds above 0, not {bin_width!r}.")
    contents = _contents(source)
    notes: list[str] = []
    if pcap.is_capture(contents):
        if bin_width == 0:
            return Trace(
                pcap.read_capture(contents, notes)[1], [*notes, "Each packet's length is one sample."]
            )
        values, width = bin_packets(*pcap.read_capture(contents, notes), bin_width, notes)
        return Trace(values, notes, bin_width=width, timeline=_bins(values.size, width))

    table = _table(contents, notes, decimal, sheet)
    roles = Roles(table)
    choices, monthly = roles.choices, months_in_a_row(table)
    if monthly:
        choices = [monthly.columns[1].name, *choices]
        if column in (None, choices[0]):
            table, roles, column = monthly, Roles(monthly), choices[0]
    data = roles.data(column)
    time = roles.time(data)
    packets = roles.is_packet_list(data, time) if bin_width is None else bin_width > 0
    timed = f", against {quoted(time.name)}" if time else ""
    notes += [f"Read {counted(data.values.size, 'cell')} of {quoted(data.name)}{timed}.", *data.notes]
    if not packets:
        cleaning.drop_total(table, data, notes)
    cleaning.mark_missing(data, [] if packets and sentinels is None else sentinels, notes)

    if packets:
        if time is None:
            raise ValueError(
                "A bin width needs a column of times, and this file has none. Leave the bin width out."
            )
        usable = np.isfinite(time.values) & np.isfinite(data.values)
        if not usable.all():
            problem = (
                f"Found {counted(int((~usable).sum()), 'row')} with a missing time or size, the first on "
                f"line {table.lines[~usable][0]:,}"
            )
            if missing == "error" or not usable.any():
                raise ValueError(f"{problem}. Mend them, or choose to leave them out.")
            notes.append(f"{problem}, and left them out.")
            table.keep_rows(usable)
        values, width = bin_packets(nanoseconds(_in_seconds(time, notes)), data.values, bin_width, notes)
        return Trace(values, notes, data.name, choices, width, _bins(values.size, width))

    unit = (
        "" if time is None else DATE if time.is_date else "year" if holds_years(time) and time.labels else ""
    )
    line = cleaning.timeline(table, time, unit, missing, notes)
    values, line = cleaning.settle_missing(data.values, line, table.lines, missing, notes)
    return Trace(np.array(values), notes, data.name, choices, timeline=line)


def _bins(count: int, width: float) -> Timeline:
    return Timeline(None, width * np.arange(count), width, "s")
