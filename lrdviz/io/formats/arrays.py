"""Reading NumPy's .npy, MATLAB's .mat and Parquet as DataFrames."""

import io
import math
import re
import struct
import zlib
from collections.abc import Iterator

import numpy as np
import pandas as pd
import scipy

from lrdviz.io import limits
from lrdviz.io.formats.archives import damaged, one_of, refuse_unpacked
from lrdviz.io.tables.frames import frame_of, frame_of_array, refuse_large
from lrdviz.messages import quoted

_READABLE = re.compile(r"double|single|logical|u?int\d+|struct")
_ONE_ALONE = "Save the one variable alone"


def read_npy(data: bytes) -> pd.DataFrame:
    """Read a .npy file. Pickled objects are refused, since loading them would run code."""
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except (ValueError, EOFError, MemoryError, OverflowError) as error:
        raise ValueError(f"The .npy file is damaged, or holds Python objects: {quoted(error, 80)}.") from None
    return frame_of_array(array)


def _refuse_unpacking(data: bytes) -> None:
    """Refuse a .mat file that is too large once unpacked.

    Each variable is compressed alone, and a struct does not state its size, so each is unpacked to measure
    it.
    """
    tag = struct.Struct("<II" if data[126:128] == b"IM" else ">II")
    at, total = 128, 0
    while at + tag.size <= len(data):
        kind, size = tag.unpack_from(data, at)
        at += tag.size + size
        if kind == 15:
            total += len(zlib.decompressobj().decompress(data[at - size : at], limits.MAX_UNPACKED_BYTES + 1))
            refuse_unpacked(total, _ONE_ALONE)


def _arrays_in(path: str, value: object) -> Iterator[tuple[str, np.ndarray]]:
    """Yield each numeric array in a variable, with its dotted path through any structs."""
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _arrays_in(f"{path}.{name}".lstrip("."), inner)
    elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and value.size > 2:
        yield path, value


def read_mat(data: bytes, wanted: str | None, notes: list[str]) -> pd.DataFrame:
    """Read the main array of a .mat file. Several vectors of one length become the columns of one table."""
    try:
        _refuse_unpacking(data)
        listed = scipy.io.whosmat(io.BytesIO(data))
        sizes = {name: math.prod(shape) for name, shape, kind in listed if _READABLE.fullmatch(kind)}
        limits.refuse_past(limits.MAX_CELLS, sum(sizes.values()), "values", _ONE_ALONE)
        loaded = scipy.io.loadmat(io.BytesIO(data), simplify_cells=True, variable_names=list(sizes))
    except limits.LimitExceeded:
        raise
    except Exception:  # SciPy fails on a damaged file in many ways
        raise damaged(".mat") from None
    arrays = dict(_arrays_in("", {name: loaded[name] for name in sizes}))
    longest = max((max(each.shape) for each in arrays.values()), default=0)
    main = {name: each for name, each in arrays.items() if wanted or max(each.shape) > longest / 4}
    if wanted is None and main and all(each.shape == (longest,) for each in main.values()):
        refuse_large(longest, len(main))
        return pd.DataFrame(main)
    return frame_of_array(main[one_of(dict.fromkeys(main, ""), wanted, "array", notes)])


def read_parquet(data: bytes) -> pd.DataFrame:
    """Read the flat columns of a Parquet file. This needs pyarrow, which is optional."""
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
        size = sum(about.row_group(index).total_byte_size for index in range(about.num_row_groups))
        limits.refuse_past(limits.MAX_FILE_BYTES, size, "bytes once unpacked", "Split the file")
        flat = [
            each.name for each in about.schema.to_arrow_schema() if not pyarrow.types.is_nested(each.type)
        ]
        # One long text can stand for millions of rows, so texts stay in their dictionary.
        file = parquet.ParquetFile(pyarrow.BufferReader(data), read_dictionary=flat)
        return frame_of(file.read(flat, use_threads=False, use_pandas_metadata=True).to_pandas())
    except (pyarrow.ArrowException, OSError):
        raise damaged("Parquet") from None
