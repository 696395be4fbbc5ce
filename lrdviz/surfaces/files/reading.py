"""`read_heights`, the one way to read any kind of height map."""

import codecs
import io
import os
import re
from typing import BinaryIO

import numpy as np

from lrdviz.arrays import thinned
from lrdviz.io.formats import archives
from lrdviz.io.limits import SMALLEST_SIDE
from lrdviz.io.reading import bytes_of, is_raw_map, raw_side
from lrdviz.io.text.decoding import as_utf8
from lrdviz.messages import listed, quoted
from lrdviz.surfaces.files.grids import read_text
from lrdviz.surfaces.files.rasters import ESRI_HEADER, read_esri, read_raster
from lrdviz.surfaces.heights import FOR_A_SERIES, HeightMap, check_shape, with_gaps_marked

_NPY = b"\x93NUMPY"
_KINDS = "a grey PNG, a TIFF, an SRTM tile, 16-bit RAW, .npy or numbers as text"
_MAP_ENDING = re.compile(r"\.(png|tiff?|hgt|r16|raw|asc|xyz|csv|txt|npy)$", re.IGNORECASE)
_RAW_ENDING = re.compile(r"\.(r16|raw)$", re.IGNORECASE)
_SRTM_TILE = re.compile(r"([NS][0-9]{2}[EW][0-9]{3})[^/\\]*\.hgt(\.gz)?$", re.IGNORECASE)
_RAW_KINDS = {
    "<u2": "little-endian",
    ">u2": "big-endian",
    "<i2": "little-endian, with a sign",
    ">i2": "big-endian, with a sign",
}
_MOST_MEMBERS = 100  # of a zip, that could be maps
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


def _read_raw(data: bytes) -> HeightMap:
    """Read a square of 16-bit heights. It has no header, so the kind of number that is smoothest is taken."""
    if not (side := raw_side(data)):
        raise ValueError(
            f"A RAW map is a square of 16-bit heights, and {len(data):,} bytes do not make one of "
            f"{SMALLEST_SIDE} or more a side. Export it with 16 bits, or as a PNG or a TIFF."
        )
    check_shape((side, side))

    def roughness(kind: str) -> float:
        rows = thinned(np.frombuffer(data, kind).reshape(side, side), 64)
        return float(np.abs(np.diff(rows.astype(np.float64))).mean())

    kind = min(_RAW_KINDS, key=roughness)
    heights = np.frombuffer(data, kind).reshape(side, side)
    return HeightMap(heights, [f"It was read as 16-bit RAW: {_RAW_KINDS[kind]}."])


def _map_in_zip(data: bytes, uses_code: bool) -> HeightMap:
    """Read the zip's only map. In an .npz file, that is the only array with rows and columns."""
    archive, maps = archives.opened_zip(data), dict[str, HeightMap]()
    names = [name for name in archive.namelist() if _MAP_ENDING.search(name) and "__MACOSX" not in name]
    for name in names[:_MOST_MEMBERS]:
        contents = archives.member(archive, name)
        if name.endswith(".npy") and len(_npy_shape(contents)) < 2:
            continue
        try:
            maps[name] = _decoded(contents, name, uses_code)
        except ValueError:
            if len(names) == 1 or not name.lower().endswith((".txt", ".csv")):  # A text may be a readme.
                raise
        if len(maps) > 1:
            break
    if len(maps) != 1 or len(names) > _MOST_MEMBERS:
        held = listed(list(map(quoted, maps if len(maps) > 1 else names[:5]))) if maps else "no map"
        raise ValueError(
            f"The zip file or workbook holds {held}. Save one map alone, as {_KINDS}. {FOR_A_SERIES}"
        )
    return maps.popitem()[1]


def _decoded(data: bytes, name: str, uses_code: bool) -> HeightMap:
    """Tell an unpacked file's kind, and read it. With `uses_code`, its own code for no data applies."""
    if tile := _SRTM_TILE.search(name):
        return read_raster(data, "SRTMHGT", uses_code, f"{tile[1].upper()}.hgt")
    if data.startswith(_NPY):
        return HeightMap(_read_npy(data))
    if data.startswith(b"\x89PNG"):
        return read_raster(data, "PNG", uses_code)
    if re.match(rb"II[*+]\0|MM\0[*+]", data):
        return read_raster(data, "GTiff", uses_code)
    if _RAW_ENDING.search(name):
        return _read_raw(data)
    if _OTHER_PICTURE.match(data):
        raise ValueError(f"This kind of picture is not read. Save the heights as {_KINDS}.")
    if is_raw_map(data):
        return _read_raw(data)
    try:
        text = as_utf8(data, []).removeprefix(codecs.BOM_UTF8)
    except ValueError:
        raise ValueError(f"This file is none of the kinds that are read: {_KINDS}.") from None
    return read_esri(text, uses_code) if ESRI_HEADER.match(text[:1000]) else read_text(text)


def heights_in(data: bytes, name: str, no_data: float | None) -> HeightMap:
    """Do the work of `read_heights`. The file's `name` may be empty."""
    if not _RAW_ENDING.search(name):  # Its first heights could spell any signature.
        data = archives.unpacked(data)
    if data.startswith(b"PK\x03\x04"):
        return with_gaps_marked(_map_in_zip(data, no_data is None), no_data)
    return with_gaps_marked(_decoded(data, name, no_data is None), no_data)


def read_heights(
    source: str | os.PathLike[str] | bytes | BinaryIO, *, no_data: float | None = None
) -> HeightMap:
    """Read a height map: a GeoTIFF, a grey PNG, an SRTM tile, 16-bit RAW, .npy or .npz, or numbers as text.

    Parameters
    ----------
    source : path, bytes or open file
        Its kind is told by its contents. It has at most 4,097² cells.
    no_data : float, optional
        The value that stands for no data. By default it is the one that the file names, or else a guess.
        NaN keeps every value.

    Returns
    -------
    HeightMap
        For `surfaces.roughness`, or for `numpy.asarray`. It has the `cell_size` in metres if the file gives
        one. Its `notes` say all that was guessed or left out.
    """
    if not (isinstance(source, str | os.PathLike | bytes | bytearray) or hasattr(source, "read")):
        raise ValueError(f"read_heights takes a path, bytes or an open file, not {type(source).__name__}.")
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", "")
    return heights_in(bytes_of(source), str(name), no_data)
