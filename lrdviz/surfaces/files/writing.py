"""A height map as a 16-bit PNG, a float TIFF, 16-bit RAW or .npy."""

import io
import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from lrdviz.arrays import Array
from lrdviz.io.quiet import quietly
from lrdviz.io.writing import replacing
from lrdviz.messages import quoted
from lrdviz.surfaces.heights import HeightMap

MAP_FORMATS = {"16-bit PNG": "png", "float TIFF": "tif", "16-bit RAW": "r16", "NumPy .npy": "npy"}
FORMAT, VERSION = "lrdviz-heights", 1  # of the record in a picture's description
TOP_LEVEL = 2**16 - 1


def _description(link: str, **more: float) -> str:
    return json.dumps({"format": FORMAT, "version": VERSION, "link": link, **more})


def _in_16_bits(heights: Array, kind: str) -> tuple[np.ndarray, float, float]:
    """Spread the heights over 16 bits. Also return the lowest and the highest."""
    if np.isnan(heights).any():
        raise ValueError(f"{kind} has no value for cells with no data. Save this map as a TIFF or as .npy.")
    lowest, highest = float(heights.min()), float(heights.max())
    return np.rint((heights - lowest) / (highest - lowest or 1) * TOP_LEVEL).astype("<u2"), lowest, highest


def _png(grid: HeightMap, link: str) -> bytes:
    from PIL import Image, PngImagePlugin

    levels, lowest, highest = _in_16_bits(grid.values, "A PNG")
    text = PngImagePlugin.PngInfo()
    text.add_text("Description", _description(link, lowest=lowest, highest=highest))
    Image.fromarray(levels).save(file := io.BytesIO(), "PNG", pnginfo=text, compress_level=1)
    return file.getvalue()


def _tiff(grid: HeightMap, link: str) -> bytes:
    import rasterio

    if np.fmax.reduce(np.abs(grid.values), None) > np.finfo(np.float32).max:
        raise ValueError("These heights are too large for a TIFF's single precision. Save them as .npy.")
    rows, columns = grid.values.shape
    place = grid.cell_size and rasterio.Affine.scale(grid.cell_size[0], -grid.cell_size[1])
    with quietly(), rasterio.MemoryFile() as file:
        with file.open("GTiff", columns, rows, count=1, dtype="float32", transform=place) as dataset:
            dataset.write(grid.values.astype(np.float32), 1)
            dataset.update_tags(TIFFTAG_IMAGEDESCRIPTION=_description(link))
        return file.read()


def _raw(grid: HeightMap, link: str) -> bytes:
    """Encode the map as game engines import it: little-endian, and with no header."""
    rows, columns = grid.values.shape
    if rows != columns:
        raise ValueError(
            f"A RAW file does not state its size, so it must be square, and this map is {columns:,} × "
            f"{rows:,}. Cut a square out of it, or save it as a PNG."
        )
    return _in_16_bits(grid.values, "A RAW file")[0].tobytes()


def _npy(grid: HeightMap, link: str) -> bytes:
    np.save(file := io.BytesIO(), grid.values)
    return file.getvalue()


def map_file(heights: Any, form: str, link: str = "") -> bytes:
    """Encode a map in one of `MAP_FORMATS`. A picture records the `link` that makes the map again."""
    grid = heights if isinstance(heights, HeightMap) else HeightMap(heights)
    return {"png": _png, "tif": _tiff, "r16": _raw, "npy": _npy}[form](grid, link)


def form_of(path: str | os.PathLike[str]) -> str:
    """Tell the format from the ending of a file's name."""
    ending = Path(path).suffix.lower().removeprefix(".")
    form = {"tiff": "tif", "raw": "r16"}.get(ending, ending)
    if form not in MAP_FORMATS.values():
        raise ValueError(
            f"A height map's name must end in .png, .tif, .r16, .raw or .npy, and {quoted(path)} does not."
        )
    return form


def save_heights(heights: Any, path: str | os.PathLike[str]) -> Path:
    """Write a height map.

    Parameters
    ----------
    heights : array or HeightMap
        A row for each y. The first is the top of a picture.
    path : str or Path
        Its ending chooses the format. A .png spreads the heights over 16 bits, and notes their range. So
        does .r16 or .raw, for a square map, but without the range. A .tif holds them in single precision,
        with any cell size, and .npy holds them exactly.

    Returns
    -------
    Path
        The file, which `read_heights` opens again.
    """
    contents = map_file(heights, form_of(path))
    with replacing(path) as file:
        file.write(contents)
    return Path(path)
