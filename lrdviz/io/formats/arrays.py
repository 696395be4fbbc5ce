"""NumPy's, MATLAB's and Parquet's files."""

import io
import math
import zlib

import numpy as np
import pandas as pd
import scipy

from lrdviz.io import limits
from lrdviz.io.formats.archives import one_of
from lrdviz.io.tables.frames import frame_of, frame_of_array, refuse_large
from lrdviz.messages import quoted

_NUMERIC = {
    "double",
    "single",
    "logical",
    *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)),
}


def read_npy(data: bytes) -> pd.DataFrame:
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except (ValueError, EOFError, MemoryError, OverflowError) as error:
        raise ValueError(f"The .npy file is damaged, or holds Python objects: {quoted(error, 80)}.") from None
    return frame_of_array(array)


def _refuse_unpacking(data: bytes) -> None:
    """Each variable is compressed alone, and a struct does not say how much it holds."""
    order = "little" if data[126:128] == b"IM" else "big"
    at = 128
    total = 0
    while at + 8 <= len(data):
        kind, size = (int.from_bytes(data[start : start + 4], order) for start in (at, at + 4))  # type: ignore[arg-type]
        if kind == 15:
            total += len(
                zlib.decompressobj().decompress(data[at + 8 : at + 8 + size], limits.MAX_UNPACKED_BYTES + 1)
            )
            limits.refuse_past(
                limits.MAX_UNPACKED_BYTES, total, "bytes or more once unpacked", "Save the one variable alone"
            )
        at += 8 + size


def _arrays_in(name: str, value: object) -> dict[str, np.ndarray]:
    if isinstance(value, dict):
        return {
            path: each
            for key, inner in value.items()
            for path, each in _arrays_in(f"{name}.{key}", inner).items()
        }
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and value.size > 2:
        return {name: value}
    return {}


def read_mat(data: bytes, wanted: str | None, notes: list[str]) -> pd.DataFrame:
    """Vectors of one length are the columns of one table."""
    try:
        _refuse_unpacking(data)
        listed = [
            (name, shape)
            for name, shape, kind in scipy.io.whosmat(io.BytesIO(data))
            if kind in (*_NUMERIC, "struct")
        ]
        limits.refuse_past(
            limits.MAX_CELLS,
            sum(math.prod(shape) for _, shape in listed),
            "values",
            "Save the one variable alone",
        )
        loaded = scipy.io.loadmat(
            io.BytesIO(data), simplify_cells=True, variable_names=[name for name, _ in listed]
        )
    except limits.PastLimit:
        raise
    except Exception:  # SciPy fails on a damaged file in many ways
        raise ValueError("The .mat file is damaged or cut short. Save it again, or as CSV.") from None
    arrays = {path: each for name, _ in listed for path, each in _arrays_in(name, loaded[name]).items()}
    longest = max((max(each.shape) for each in arrays.values()), default=0)
    main = {name: each for name, each in arrays.items() if wanted or max(each.shape) > longest / 4}
    if wanted is None and main and all(each.shape == (longest,) for each in main.values()):
        refuse_large(longest, len(main))
        return pd.DataFrame(main)
    return frame_of_array(main[one_of(dict.fromkeys(main, ""), wanted, "array", notes)])


def read_parquet(data: bytes) -> pd.DataFrame:
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise ValueError(
            "This is a Parquet file. To read it, install the extra: pip install 'lrdviz[parquet]'."
        ) from None
    try:
        about = parquet.read_metadata(pyarrow.BufferReader(data))
        refuse_large(about.num_rows, about.num_columns)
        groups = [about.row_group(index) for index in range(about.num_row_groups)]
        limits.refuse_past(
            limits.MAX_FILE_BYTES,
            sum(each.total_byte_size for each in groups),
            "bytes once unpacked",
            "Split the file",
        )
        schema = about.schema.to_arrow_schema()
        flat = [each for each in schema if not pyarrow.types.is_nested(each.type)]
        # One long text can stand for millions of rows, so texts stay in their dictionary.
        file = parquet.ParquetFile(pyarrow.BufferReader(data), read_dictionary=[each.name for each in flat])
        return frame_of(
            file.read([each.name for each in flat], use_threads=False, use_pandas_metadata=True).to_pandas()
        )
    except (pyarrow.ArrowException, OSError):
        raise ValueError("The Parquet file is damaged or cut short. Save it again, or as CSV.") from None
