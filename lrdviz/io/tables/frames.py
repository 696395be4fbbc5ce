"""A table that is already in cells: a DataFrame, an array, or a format that gives one."""

from typing import Any

import numpy as np
import pandas as pd

from lrdviz.arrays import thinned
from lrdviz.io import limits
from lrdviz.io.ledger import Ledger
from lrdviz.io.steering import Steering
from lrdviz.io.tables.cells import Kind
from lrdviz.io.tables.choosing import matching, position_of
from lrdviz.io.tables.columns import Table, distinct_names
from lrdviz.io.tables.typed import typed_table, usual_kind


def refuse_large(rows: int, columns: int) -> None:
    limits.refuse_past(limits.MAX_COLUMNS, columns, "columns", "Keep the ones you need")
    limits.refuse_past(limits.MAX_VALUES, rows, "rows", "Split the data, or sum it into wider bins")
    limits.refuse_past(limits.MAX_CELLS, rows * columns, "cells", "Keep only the columns you need")


def formatted_columns(steering: Steering, labels: list[list[str]]) -> list[int]:
    """Those to keep as text, since `time_format` is matched against the very digits."""
    wanted = steering.time_columns if steering.time_format else ()
    names = distinct_names([each[0] for each in labels])
    return [position_of(name, names, "time_column") - 1 for name in wanted or ()]


def frame_of_array(array: np.ndarray) -> pd.DataFrame:
    array = np.atleast_1d(array.squeeze())
    if array.dtype.names and array.ndim == 1:
        names = [name for name in array.dtype.names if array[name].ndim == 1]
        return pd.DataFrame({name: array[name].astype(array[name].dtype.newbyteorder("=")) for name in names})
    if array.ndim > 2 or not array.size:
        raise ValueError(f"The array has shape {array.shape}. Give one with values in one or two dimensions.")
    if array.dtype.kind in "cV":
        raise ValueError(f"The array holds {array.dtype}, not real numbers.")
    array = array.T if array.shape[0] < array.shape[-1] else array  # time is the longer axis
    refuse_large(len(array), array.size // len(array))
    return pd.DataFrame(array.astype(array.dtype.newbyteorder("="), copy=False))


def frame_of(source: Any) -> pd.DataFrame:
    """Its index becomes a column, unless it only numbers the rows."""
    if not isinstance(source, pd.Series | pd.DataFrame):
        return frame_of_array(
            np.ma.filled(source.astype(float), np.nan) if np.ma.is_masked(source) else np.asarray(source)
        )
    frame = source.to_frame() if isinstance(source, pd.Series) else source
    index = frame.index
    counts = index.nlevels == 1 and index.dtype.kind in "iu" and index.name is None
    if isinstance(index, pd.RangeIndex) or (counts and not index.is_monotonic_increasing):
        return frame.reset_index(drop=True)
    frame = frame.set_axis(["" if isinstance(name, int) else str(name) for name in frame.columns], axis=1)
    return frame.reset_index(allow_duplicates=True)


def _typed(cells: pd.Series) -> tuple[pd.Series, Kind]:
    if isinstance(cells.dtype, pd.PeriodDtype):
        cells = cells.dt.to_timestamp()
    if cells.dtype.kind == "m":
        return cells.dt.total_seconds(), "number"
    if cells.dtype.kind in "iufbM":
        return cells, "time" if cells.dtype.kind == "M" else "number"
    present = cells.dropna()
    kind = usual_kind([str(cell) for cell in thinned(present, 100)])
    return cells.astype(object).map(str, na_action="ignore"), "text" if kind == "empty" else kind


def read_frame(frame: pd.DataFrame, steering: Steering, ledger: Ledger) -> Table:
    refuse_large(*frame.shape)
    if steering.separator or steering.header:
        raise ValueError("separator and header are for text and workbooks. This data is already in columns.")
    if frame.empty:
        raise ValueError("The table is empty.")
    unnamed = isinstance(frame.columns, pd.RangeIndex)
    spelt = (" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns)
    labels = [["" if unnamed else name] for name in spelt]
    whole = frame.set_axis(range(frame.shape[1]), axis=1)
    names = distinct_names([each[0] for each in labels])
    ledger.noun, ledger.count, ledger.separator = "row", len(whole), "\t"
    ledger.line = lambda number: "\t".join(
        str(whole.iat[number - 1, at])[:40] for at in range(min(len(names), 40))
    )
    numbers = ledger.choose(steering.rows)

    def cells_of(name: str) -> pd.Series:
        return whole[position_of(name, names, "where") - 1].iloc[numbers - 1]

    numbers = matching(numbers, steering.where, names, cells_of, ledger)
    chosen = whole.iloc[numbers - 1] if numbers.size < len(whole) else whole
    typed = [_typed(chosen[at]) for at in range(len(names))]
    for at in formatted_columns(steering, labels):
        typed[at] = chosen[at].astype(str), "text"
    ledger.taken = numbers
    columns, kinds = zip(*typed, strict=True)
    return typed_table(pd.DataFrame(dict(enumerate(columns))), kinds, labels, numbers, steering.decimal)
