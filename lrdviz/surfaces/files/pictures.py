"""Reading a height map from PNG or TIFF. The size in the header is checked before anything is unpacked."""

import io
import itertools
import json
import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import imagecodecs
import numpy as np
import tifffile
from PIL import PngImagePlugin

from lrdviz.messages import counted, quoted
from lrdviz.surfaces.files.writing import FORMAT, TOP_LEVEL
from lrdviz.surfaces.heights import MAX_CELLS, as_grid, check_shape

_MOST_PAGES = 64  # that are looked at
_LOSSY = ("JPEG", "OJPEG", "WEBP")


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # each codec fails on a damaged file in its own ways
        raise ValueError(
            f"The {kind} file is damaged, cut short or of a rare kind: {quoted(error, 60)}. Save it again."
        ) from None


def _our_record(description: object, notes: list[str]) -> dict[str, Any]:
    """Read the record that lrdviz writes in a picture's description. It is empty for any other picture."""
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        record = json.loads(description)  # type: ignore[arg-type]
        if record["format"] == FORMAT:
            if record["link"]:
                notes.append(f"lrdviz made it, from the link {quoted(record['link'], 400)}.")
            return record
    return {}


def read_png(data: bytes, notes: list[str]) -> np.ndarray:
    """Read a PNG's levels. If lrdviz wrote it, they are scaled back to the heights."""
    with _reading("PNG"):
        header = PngImagePlugin.PngImageFile(io.BytesIO(data))
    check_shape((header.height, header.width))
    with _reading("PNG"):
        levels = imagecodecs.png_decode(data)  # Pillow would cut 16 bits to 8, if there are several bands
    record = _our_record(header.info.get("Description"), notes)
    match record.get("lowest"), record.get("highest"):
        case float(lowest), float(highest) if levels.dtype == np.uint16 and lowest <= highest:
            return lowest + as_grid(levels) * ((highest - lowest) / TOP_LEVEL)
    return levels


def _only_page(file: tifffile.TiffFile) -> Any:
    """Find the TIFF's one picture. Smaller copies and masks do not count."""
    with _reading("TIFF"):
        pages: list[Any] = list(itertools.islice(file.pages, _MOST_PAGES))
        whole = [page for page in pages if not (page.keyframe.is_reduced or page.keyframe.is_mask)] or [
            pages[0]
        ]
    if len(whole) > 1:
        raise ValueError(f"The TIFF file holds {counted(len(whole), 'picture')} or more. Save one map alone.")
    return whole[0]


def read_tiff(data: bytes, notes: list[str]) -> tuple[np.ndarray, float | None]:
    """Read a TIFF's heights, and the code for no data that a GeoTIFF names."""
    with _reading("TIFF"):
        file = tifffile.TiffFile(io.BytesIO(data))
    page = _only_page(file)
    with _reading("TIFF"):
        planes, depth, rows, columns, bands = map(int, page.shaped)
        unpacked = math.prod(map(int, (*page.chunks, *page.chunked)))  # tiles may reach far past the picture
        code = page.tags.valueof("GDAL_NODATA")
        code = None if code is None else float(str(code).replace(",", "."))
    check_shape((depth, rows, columns, planes * bands))
    if tifffile.EXTRASAMPLE.UNSPECIFIED in page.extrasamples:  # and so no transparency
        raise ValueError("The TIFF file has several bands. Save the one that holds the heights alone.")
    if unpacked > 5 * MAX_CELLS:
        raise ValueError("The TIFF file's tiles are larger than the largest map. Save it with smaller ones.")
    with _reading("TIFF"):
        values = page.asarray(squeeze=False, maxworkers=1)[:, 0]
        values = np.moveaxis(values, 0, -1).reshape(rows, columns, -1)
        if page.photometric == tifffile.PHOTOMETRIC.PALETTE:
            values = page.colormap.T[values[..., 0]]
    if getattr(page.compression, "name", "") in _LOSSY:
        notes.append("Its compression loses fine detail, which moves H at fine lags.")
    _our_record(page.description, notes)
    return values, code
