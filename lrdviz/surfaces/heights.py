"""A grid of heights as users give it, checked, with NaN where there are no data."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lrdviz.arrays import Array, as_number, thinned
from lrdviz.messages import counted, number
from lrdviz.surfaces.generators.base import MAX_SIDE

MAX_CELLS = MAX_SIDE**2
_USUAL_CODES = (-999, -9999, -32767, -32768, -99999, -999999)
_SEA = 0.02  # A lowest or highest value that fills more than this share of the cells is taken for a sea.
# In a map with so few distinct values, every value is that common, so none is taken for a sea.
_FEW_LEVELS = 32
FOR_A_SERIES = "For a series, use Measure or lrdviz estimate."


@dataclass(frozen=True, eq=False)
class HeightMap:
    """Heights that were read from a file.

    `values` has a row for each y, and NaN where there are no data. `notes` say what was guessed or left out.
    """

    values: Array = field(repr=False)
    notes: list[str]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.values, dtype, copy=copy)


def check_shape(shape: Sequence[int]) -> None:
    """Raise a ValueError unless this is the shape of one map within the size limit.

    It needs only the shape, so a file can be refused before it is unpacked. A picture's bands come last.
    """
    if len(shape) > 2:
        shape = [each for each in shape if each != 1]
    if not (len(shape) == 2 or (len(shape) == 3 and shape[2] <= 4)) or 0 in shape:
        raise ValueError(
            f"A height map has rows and columns, and this has shape {tuple(shape)}. Give one map. "
            f"{FOR_A_SERIES}"
        )
    rows, columns = shape[:2]
    if rows * columns > MAX_CELLS:
        raise ValueError(
            f"This map is {columns:,} × {rows:,}, and the limit is {MAX_CELLS:,} cells, which is "
            f"{MAX_SIDE:,} × {MAX_SIDE:,}. Cut a part out of it."
        )


def _one_layer(picture: np.ndarray) -> np.ndarray:
    """Reduce a picture to one layer of heights, or refuse it if it has real colour.

    Grey is often stored as three equal colours. Transparent cells have no data.
    """
    count = 3 if picture.shape[2] > 2 else 1
    colours, alpha = picture[..., :count], picture[..., count:]
    hidden = (alpha == 0).any(axis=-1) | np.isnan(colours[..., 0])
    is_coloured = ((colours != colours[..., :1]).any(axis=-1) & ~hidden).any()
    if is_coloured or (alpha.dtype.kind != "u" and (alpha > 1).any()):
        raise ValueError(
            "This is a colour picture, or has several bands, and colours are not heights. Save the heights "
            "themselves, as a grey PNG, a TIFF of one band, or a grid of numbers."
        )
    return np.where(hidden, np.nan, colours[..., 0])


def _why_no_data(values: Array, end: float) -> str | None:
    """Return why `end`, the lowest or highest value, looks like a code for no data.

    None means it does not.
    """
    others = values != end
    low, high = (each.reduce(values, None, where=others, initial=np.nan) for each in (np.fmin, np.fmax))
    if not high > low:
        return None
    if min(abs(low - end), abs(high - end)) > (high - low) * (0.05 if end in _USUAL_CODES else 1):
        return "lies far from all others"
    if (
        1 - others.mean() > _SEA
        and len(np.unique(thinned(values[others & ~np.isnan(values)], 4096))) > _FEW_LEVELS
    ):
        return "fills a flat area, such as a sea"
    return None


def without(values: Array, code: float) -> Array:
    """Return the values with NaN in place of a code for no data.

    A code such as −3.40282e38 has fewer digits as text than it has in the file, so it is matched loosely.
    """
    tolerance = 1e-5 if abs(code) > 1e20 else 0
    in_single = float(np.float32(code)) if not tolerance else code
    return np.where(np.isclose(values, code, rtol=tolerance, atol=0) | (values == in_single), np.nan, values)


def as_height_map(given: Any, no_data: float | None = None, notes: Sequence[str] = ()) -> HeightMap:
    """Check a grid of heights, and mark the cells that have no data.

    If `no_data` is None, the code is guessed. If it is NaN, every value is kept.
    """
    if isinstance(given, HeightMap) and no_data is None:
        return given
    if isinstance(given, str | bytes | os.PathLike):
        raise ValueError("The map is text, not numbers. To read a file, use lrdviz.read_heights.")
    values, notes = as_grid(given), list(given.notes if isinstance(given, HeightMap) else notes)
    if no_data is None:
        for extreme in (np.fmin, np.fmin, np.fmax):  # a sea may lie above a code
            end = extreme.reduce(values, None)
            if why := _why_no_data(values, end):
                notes.append(f"The value {number(end, 6)} {why}, and was taken for no data.")
                values = np.where(values == end, np.nan, values)
    elif no_data == no_data:
        values = without(values, as_number(no_data, "no_data"))
    if missing := int(np.isnan(values).sum()):
        notes.append(f"Left out {counted(missing, 'cell')} with no data, of {values.size:,}.")
    return HeightMap(values, notes)


def as_grid(given: Any) -> Array:
    """Convert to a two-dimensional float64 array, with NaN for masked and infinite cells."""
    try:
        grid = np.asarray(given)
        if grid.dtype.kind in "cmMV":
            raise TypeError(f"its type is {grid.dtype}")
        grid = grid if grid.dtype.kind in "biuf" else grid.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"A height map must be a grid of real numbers: {error}.") from None
    check_shape(grid.shape)
    if np.ma.is_masked(given):
        grid = np.where(given.mask, np.nan, grid)
    grid = np.squeeze(grid) if grid.ndim > 2 else grid
    values = (_one_layer(grid) if grid.ndim > 2 else grid).astype(np.float64, copy=False)
    return np.where(np.isinf(values), np.nan, values) if np.isinf(values).any() else values
