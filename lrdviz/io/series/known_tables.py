"""Tables whose shape tells what their columns are: the traces of ns-2 and ns-3, and iperf's CSV and JSON."""

import numpy as np
import pandas as pd

from lrdviz.io.options import ReadOptions
from lrdviz.io.report import ReadReport
from lrdviz.io.tables.table import Column, Table
from lrdviz.messages import option_name

_WIRED_WIDTH = 12  # The cells in a line of ns-2's wired trace.
_SPAN = r"^ *(\d+\.\d+) ?- ?(\d+\.\d+) *$"  # in seconds, as iperf writes it


def _has_only(table: Table, position: int, letters: str) -> bool:
    """Tell whether a table without a header has a column of only these letters."""
    is_bare = not any(column.labels for column in table.columns)
    has_column = position in table.texts or any(column.position == position for column in table.columns)
    return is_bare and has_column and bool(table.cells(position).iloc[:1000].isin(list(letters)).all())


def _is_ns2(table: Table) -> bool:
    return len(table.names) >= 6 and _has_only(table, 1, "+-rdsfhD")


def _ns2_size(table: Table) -> int | None:
    """Give the position of the packets' sizes in an ns-2 trace, wired or wireless."""
    if not _is_ns2(table):
        return None
    if 4 in table.texts and table.texts[4].iloc[:1000].isin(["AGT", "RTR", "MAC", "IFQ"]).all():
        return 8
    return 6 if len(table.names) == _WIRED_WIDTH else None


def simulator_labels(table: Table) -> list[int]:
    """Find the event and link columns of an ns-2 trace, which lists a packet again at each of them."""
    if not _is_ns2(table):
        return []
    positions = (1, 3, 4) if _ns2_size(table) else (1,)
    return [each for each in positions if table.cells(each).nunique() > 1]


def _as_packets(table: Table, time: int, unit: str, size: int, options: ReadOptions) -> None:
    """Mark the columns at these positions as the packets' times and sizes, unless the user wants another."""
    columns = {column.position: column for column in table.columns}
    if {time, size} <= columns.keys() and str(options.column or size) in (str(size), f"column {size}"):
        for column in table.columns:
            column.role = "spare"
        columns[time].role, columns[time].unit, columns[size].role = "time", unit, "data"
        table.events = "packet"


def _time_by_spans(table: Table, position: int, report: ReadReport) -> None:
    """Take the start of each row's span as its time, and drop the rows whose span holds several others."""
    starts, ends = table.texts.pop(position).str.extract(_SPAN).astype(np.float64).to_numpy().T
    name = table.names[position - 1]
    table.columns.append(Column(name, starts, position=position, unit="seconds", role="time"))
    totals = ends - starts > 2.5 * np.nanmedian(ends - starts)
    totals &= pd.Series(starts).duplicated().to_numpy()
    report.leave_out(
        table.lines[totals], "it sums up other rows", f"To keep it, set {option_name('time_column')} to 0"
    )
    table.keep_rows(~totals)


def _as_iperf_json(table: Table, report: ReadReport) -> None:
    """Mark the time and the rate of iperf3's intervals, and drop those that it omitted while it warmed up."""
    columns = {column.name: column for column in table.columns}
    omitted = columns["sum.omitted"].values == 1
    report.leave_out(table.lines[omitted], "iperf omitted it")
    table.keep_rows(~omitted)
    for name, column in columns.items():
        column.role = "data" if name.endswith("bits_per_second") else "spare"
    columns["sum.start"].role, columns["sum.start"].unit = "time", "seconds"


def recognise(table: Table, options: ReadOptions, report: ReadReport) -> None:
    """Set the roles of a table's columns, if it is of a known shape."""
    if size := _ns2_size(table):
        _as_packets(table, time=2, unit="seconds", size=size, options=options)
    elif len(table.names) == 4 and _has_only(table, 2, "IPB"):  # the frames of ns-3's UdpTraceClient
        _as_packets(table, time=3, unit="ms", size=4, options=options)
    elif {"sum.start", "sum.omitted"} <= {column.name for column in table.columns}:
        _as_iperf_json(table, report)
    elif options.time_columns is None:
        for position, cells in table.texts.items():
            if cells.iloc[:100].astype("string").str.match(_SPAN).fillna(False).all():
                return _time_by_spans(table, position, report)
