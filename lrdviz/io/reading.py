"""One way in for every kind of file."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

import numpy as np
import pandas as pd

from lrdviz.io import limits
from lrdviz.io.captures import pcap
from lrdviz.io.captures.binning import binned
from lrdviz.io.formats.detection import contents_of, table_of
from lrdviz.io.ledger import Ledger
from lrdviz.io.series.building import trace_of
from lrdviz.io.steering import Steering
from lrdviz.io.tables.frames import frame_of, read_frame
from lrdviz.messages import quoted
from lrdviz.traces.trace import Trace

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


def read_into(ledger: Ledger, source: Source, **options: Any) -> Trace:
    """`read_trace`, with its account kept where the caller can see it even if the file is refused."""
    steering = Steering.of(**options)
    if isinstance(source, pd.DataFrame | pd.Series | np.ndarray | list | tuple):
        return trace_of(read_frame(frame_of(source), steering, ledger), steering, ledger)
    data, steering = contents_of(bytes_of(source), steering, ledger.notes)
    if not pcap.is_capture(data):
        return trace_of(table_of(data, steering, ledger), steering, ledger)
    if steering.where or steering.rows:
        raise ValueError("rows and where are for tables. Filter a capture with tcpdump or Wireshark first.")
    times, sizes = pcap.read_capture(data, ledger.notes)
    if steering.bin_width == 0:
        return Trace(sizes, [*ledger.notes, "Each packet's length is one sample."])
    return binned(times, sizes, steering.bin_width, ledger.notes)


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
    return read_into(Ledger(), **arguments)
