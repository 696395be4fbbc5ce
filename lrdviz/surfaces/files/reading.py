"""`read_heights`, the one way to read any kind of height map."""

import io
import os
import re
from typing import BinaryIO

import numpy as np

from lrdviz.io.formats import archives
from lrdviz.io.reading import bytes_of
from lrdviz.io.text.decoding import as_utf8
from lrdviz.messages import listed, quoted
from lrdviz.surfaces.files.grids import read_grid
from lrdviz.surfaces.files.pictures import read_png, read_tiff
from lrdviz.surfaces.heights import FOR_A_SERIES, HeightMap, as_grid, as_height_map, check_shape, without

_NPY = b"\x93NUMPY"
_KINDS = "a grey PNG, a TIFF, .npy or a grid of numbers as text"
_OTHER_PICTURE = re.compile(rb"\xff\xd8\xff|GIF8[79]a|BM.{4}\0{4}|RIFF.{4}WEBP|\x76\x2f\x31\x01", re.DOTALL)


def _npy_shape(data: bytes) -> tuple[int, ...]:
    """Read the shape of a .npy file from its header, so that a huge one is refused before it is loaded."""
    file, npy = io.BytesIO(data), np.lib.format
    try:
        read_header = npy.read_array_header_1_0 if npy.read_magic(file)[0] == 1 else npy.read_array_header_2_0
        shape, _, kind = read_header(file)
    except Exception:  # NumPy parses the header as Python
        raise archives.damaged(".npy") from None
    if kind.kind not in "biuf":
        raise ValueError(f"The .npy file holds {quoted(kind)}, and not real numbers.")
    return shape


def _read_npy(data: bytes) -> np.ndarray:
    check_shape(_npy_shape(data))
    try:
        return np.load(io.BytesIO(data), allow_pickle=False)
    except (ValueError, EOFError):
        raise archives.damaged(".npy") from None


def _map_in_zip(data: bytes) -> bytes:
    """Find the zip's only picture or grid. In an .npz file, that is the only array with rows and columns."""
    archive = archives.opened_zip(data)
    names = [name for name in archive.namelist() if re.search(r"\.(png|tiff?|asc|csv|txt|npy)$", name, re.I)]
    members = {name: archives.member(archive, name) for name in names if "__MACOSX" not in name}
    maps = [name for name, each in members.items() if not name.endswith(".npy") or len(_npy_shape(each)) > 1]
    if len(maps) != 1:
        held = listed(list(map(quoted, maps[:5]))) if maps else "no map"
        raise ValueError(
            f"The zip file or workbook holds {held}. Save one map alone, as {_KINDS}. {FOR_A_SERIES}"
        )
    return members[maps[0]]


def _decoded(data: bytes, notes: list[str]) -> tuple[np.ndarray, float | None]:
    """Read a file's heights, and the code for no data that it names, if any."""
    data = archives.unpacked(data)
    if data.startswith(b"PK\x03\x04"):
        data = _map_in_zip(data)
    if data.startswith(_NPY):
        return _read_npy(data), None
    if data.startswith(b"\x89PNG"):
        return read_png(data, notes), None
    if re.match(rb"II[*+]\0|MM\0[*+]", data):
        return read_tiff(data, notes)
    if _OTHER_PICTURE.match(data):
        raise ValueError(f"This kind of picture is not read. Save the heights as {_KINDS}.")
    try:
        text = as_utf8(data, []).decode().removeprefix("\ufeff")
    except ValueError:
        raise ValueError(f"This file is none of the kinds that are read: {_KINDS}.") from None
    return read_grid(text, notes)


def read_heights(
    source: str | os.PathLike[str] | bytes | BinaryIO, *, no_data: float | None = None
) -> HeightMap:
    """Read a height map: a grey PNG, a TIFF or GeoTIFF, .npy or .npz, or a grid of numbers as text.

    Parameters
    ----------
    source : path, bytes or open file
        Its kind is told by its contents. It has at most 4,096² cells.
    no_data : float, optional
        The value that stands for no data. By default it is the one that the file names, or else a guess.
        NaN keeps every value.

    Returns
    -------
    HeightMap
        For `surfaces.roughness`, or for `numpy.asarray`. Its `notes` say all that was guessed or left out.
    """
    if not (isinstance(source, str | os.PathLike | bytes | bytearray) or hasattr(source, "read")):
        raise ValueError(f"read_heights takes a path, bytes or an open file, not {type(source).__name__}.")
    notes: list[str] = []
    values, named = _decoded(bytes_of(source), notes)
    if no_data is None and named is not None:
        values = without(as_grid(values), named)
    return as_height_map(values, no_data, notes)
