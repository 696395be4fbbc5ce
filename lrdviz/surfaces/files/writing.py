"""A height map as a 16-bit PNG, a float TIFF or .npy."""

import io
import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from lrdviz.arrays import Array
from lrdviz.io.writing import replacing
from lrdviz.messages import quoted
from lrdviz.surfaces.heights import as_grid

MAP_FORMATS = {"16-bit PNG": "png", "float TIFF": "tif", "NumPy .npy": "npy"}
FORMAT, VERSION = "lrdviz-heights", 1  # of the record in a picture's description
TOP_LEVEL = 2**16 - 1


def _description(link: str, **more: float) -> str:
    return json.dumps({"format": FORMAT, "version": VERSION, "link": link, **more})


def _write_png(file: io.BytesIO, heights: Array, link: str) -> None:
    """Write the heights as a 16-bit grey PNG that spans their whole range."""
    from PIL import Image, PngImagePlugin

    if np.isnan(heights).any():
        raise ValueError("A PNG has no value for cells with no data. Save this map as a TIFF or as .npy.")
    lowest, highest = float(heights.min()), float(heights.max())
    levels = np.rint((heights - lowest) / (highest - lowest or 1) * TOP_LEVEL).astype(np.uint16)
    text = PngImagePlugin.PngInfo()
    text.add_text("Description", _description(link, lowest=lowest, highest=highest))
    Image.fromarray(levels).save(file, "PNG", pnginfo=text, compress_level=1)


def _write_tiff(file: io.BytesIO, heights: Array, link: str) -> None:
    import tifffile

    if np.fmax.reduce(np.abs(heights), None) > np.finfo(np.float32).max:
        raise ValueError("These heights are too large for a TIFF's single precision. Save them as .npy.")
    tifffile.imwrite(file, heights.astype(np.float32), description=_description(link), metadata=None)


def map_file(heights: Array, form: str, link: str = "") -> bytes:
    """Encode a map as "png", "tif" or "npy". A picture records the `link` that makes the map again."""
    file = io.BytesIO()
    if form == "npy":
        np.save(file, heights)
    else:
        (_write_png if form == "png" else _write_tiff)(file, heights, link)
    return file.getvalue()


def form_of(path: str | os.PathLike[str]) -> str:
    """Tell the format from the ending of a file's name."""
    form = Path(path).suffix.lower().removeprefix(".").replace("tiff", "tif")
    if form not in MAP_FORMATS.values():
        raise ValueError(f"A height map's name must end in .png, .tif or .npy, and {quoted(path)} does not.")
    return form


def save_heights(heights: Any, path: str | os.PathLike[str]) -> Path:
    """Write a height map.

    Parameters
    ----------
    heights : array or HeightMap
        A row for each y. The first is the top of a picture.
    path : str or Path
        Its ending chooses the format. A .png spreads the heights over 16 bits, and notes their range. A .tif
        holds them in single precision, and .npy holds them exactly.

    Returns
    -------
    Path
        The file, which `read_heights` opens again.
    """
    contents = map_file(as_grid(heights), form_of(path))
    with replacing(path) as file:
        file.write(contents)
    return Path(path)
