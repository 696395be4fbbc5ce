"""Reading a height map with rasterio: GeoTIFF, PNG, an ESRI ASCII grid or an SRTM tile.

Some of GDAL's formats can point at other files, or at a host. So a file is opened alone in memory, and only
by the one driver that its first bytes call for. Its size is checked from its header, before anything is
unpacked.
"""

import json
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import ColorInterp, MaskFlags

from lrdviz.io.quiet import quietly
from lrdviz.messages import counted, quoted
from lrdviz.surfaces.files.cell_sizes import cell_size_of
from lrdviz.surfaces.files.writing import FORMAT, TOP_LEVEL
from lrdviz.surfaces.heights import MAX_CELLS, HeightMap, as_grid, check_shape

_KINDS = {"GTiff": "TIFF", "PNG": "PNG", "AAIGrid": "ESRI grid", "SRTMHGT": "SRTM"}  # by GDAL's driver
_SETTINGS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",  # It looks for no file beside this one.
    "GDAL_PAM_ENABLED": "NO",
    "AAIGRID_DATATYPE": "Float64",
    "GDAL_PNG_WHOLE_IMAGE_OPTIM": "NO",  # That shortcut takes a damaged PNG without a word.
}
_LOSSY = ("JPEG", "YCbCr JPEG", "OJPEG", "WEBP")
ESRI_HEADER = re.compile(
    rb"(?:\s*(?:ncols|nrows|[xy]ll\w+|cellsize|d[xy]|nodata\w*|byteorder)[ \t]+\S+)+", re.I
)
_NOT_A_HEIGHT = re.compile(rb"[^-+.,\deE\s]+")


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # GDAL's errors have no one class, and a damaged tag fails in Python too.
        cause = str(error.__cause__ or error).rpartition(": ")[2]
        cause = "" if "/vsimem/" in cause else f": {quoted(cause, 60)}"
        raise ValueError(
            f"The {kind} file is damaged, cut short or of a rare kind{cause}. Save it again."
        ) from None


def _check_header(dataset: Any) -> None:
    """Refuse a file that is not one map within the limits."""
    rows, columns = dataset.shape
    check_shape((rows, columns, dataset.count))
    if dataset.subdatasets:
        pictures = counted(len(dataset.subdatasets), "picture")
        raise ValueError(f"The TIFF file holds {pictures}. Save one map alone.")
    if dataset.count > 1 and ColorInterp.undefined in dataset.colorinterp:
        raise ValueError("The TIFF file has several bands. Save the one that holds the heights alone.")
    # Tiles may reach far past the picture.
    padded = (
        math.ceil(side / tile) * tile
        for side, tile in zip(dataset.shape, dataset.block_shapes[0], strict=True)
    )
    if math.prod(padded) * dataset.count > 5 * MAX_CELLS:
        raise ValueError("The TIFF file's tiles are larger than the largest map. Save it with smaller ones.")


def _levels(dataset: Any, uses_code: bool) -> np.ma.MaskedArray:
    """Read the picture with its bands last. Cells that are masked or transparent are masked."""
    bands, roles = dataset.read(), dataset.colorinterp
    hidden = np.zeros(dataset.shape, bool)
    if uses_code or MaskFlags.nodata not in dataset.mask_flag_enums[0]:
        hidden = dataset.dataset_mask() == 0
    if roles[-1] == ColorInterp.alpha and len(bands) > 1:  # GDAL applies it only to whole numbers.
        bands, hidden = bands[:-1], hidden | (bands[-1] == 0)
    levels = np.moveaxis(bands, 0, -1)
    if roles[0] == ColorInterp.palette:
        colours = dataset.colormap(1)
        levels = np.array([colours[at] for at in range(len(colours))], np.uint8)[bands[0]]
    return np.ma.masked_array(levels, np.broadcast_to(hidden[..., None], levels.shape))


def _our_record(description: object, notes: list[str]) -> dict[str, Any]:
    """Read the record that lrdviz writes in a picture's description. It is empty for any other picture."""
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        record = json.loads(description)  # type: ignore[arg-type]
        if record["format"] == FORMAT:
            if record["link"]:
                notes.append(f"lrdviz made it, from the link {quoted(record['link'], 400)}.")
            return record
    return {}


def _scale_and_offset(dataset: Any, notes: list[str]) -> tuple[float, float]:
    """Give what turns the levels into heights. A PNG of ours records its range."""
    tags = dataset.tags()
    record = _our_record(tags.get("Description") or tags.get("TIFFTAG_IMAGEDESCRIPTION"), notes)
    match record.get("lowest"), record.get("highest"):
        case float(lowest), float(highest) if dataset.dtypes[0] == "uint16" and lowest <= highest:
            return (highest - lowest) / TOP_LEVEL, lowest
    return dataset.scales[0], dataset.offsets[0]


def _cell_size(dataset: Any, notes: list[str]) -> tuple[float, float] | None:
    to_place, system = dataset.transform, dataset.crs
    steps = math.hypot(to_place.a, to_place.d), math.hypot(to_place.b, to_place.e)
    x, y = dataset.bounds[::2], dataset.bounds[1::2]
    if system and system.is_geographic:
        return cell_size_of(steps, x, y, "degrees", notes)
    if system and system.is_projected:
        metres = system.linear_units_factor[1]
        return cell_size_of((steps[0] * metres, steps[1] * metres), x, y, "metres", notes)
    return cell_size_of(steps, x, y, None, notes)


def read_raster(data: bytes, driver: str, uses_code: bool, name: str = "map") -> HeightMap:
    """Read a file with this one of GDAL's drivers. With `uses_code`, its own code for no data is applied.

    Only an SRTM tile needs a `name`, which tells its place.
    """
    kind, notes = _KINDS[driver], list[str]()
    with quietly(), rasterio.Env(**_SETTINGS), rasterio.MemoryFile(data, filename=name) as file:
        with _reading(kind):
            dataset = file.open(driver=driver)
        with dataset:
            _check_header(dataset)
            with _reading(kind):
                levels, packing = _levels(dataset, uses_code), dataset.tags(ns="IMAGE_STRUCTURE")
                (scale, offset), cell_size = _scale_and_offset(dataset, notes), _cell_size(dataset, notes)
                rounding = 2 * float(packing.get("MAX_Z_ERROR", 0))  # LERC states its largest error.
    if packing.get("COMPRESSION") in _LOSSY:
        notes.append("Its compression loses fine detail, which moves H at fine lags.")
    return HeightMap(offset + as_grid(levels) * scale, notes, cell_size, rounding * abs(scale))


def read_esri(text: bytes, uses_code: bool) -> HeightMap:
    """Read an ESRI ASCII grid. GDAL would take a word for 0, and pass over surplus heights in silence."""
    text = text.lstrip()
    header = ESRI_HEADER.match(text)
    assert header
    body = re.sub(rb"(?i)nan|null", b"0", text[header.end() :])
    if word := _NOT_A_HEIGHT.search(body):
        line = header[0].count(b"\n") + body.count(b"\n", 0, word.start()) + 1
        raise ValueError(f"This ESRI grid has text among its heights, on line {line:,}. Save it again.")
    sides = dict(re.findall(rb"n(cols|rows)\s+(\d{1,9})", header[0].lower()))
    if len(sides) < 2:
        raise ValueError("An ESRI grid's header needs a number for each of ncols and nrows.")
    rows, columns = int(sides[b"rows"]), int(sides[b"cols"])
    check_shape((rows, columns))
    is_blank = np.frombuffer(body, np.uint8) <= ord(" ")
    if (count := np.count_nonzero(is_blank[:-1] > is_blank[1:])) != rows * columns:
        raise ValueError(
            f"The header promises {columns:,} × {rows:,} heights, and {count:,} follow. Save the grid again."
        )
    return read_raster(text, "AAIGrid", uses_code)
