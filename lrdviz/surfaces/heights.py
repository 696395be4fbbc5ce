"""A grid of heights as users give it, checked, with NaN where there are no data."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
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
_LENGTHS = {"km": 1e3, "m": 1.0, "mm": 1e-3, "µm": 1e-6, "nm": 1e-9}
FOR_A_SERIES = "For a series, use Measure or lrdviz estimate."


@dataclass(frozen=True, eq=False)
class HeightMap:
    """Heights, with what their file says of them.

    `values` has a row for each y, and NaN where there are no data. `notes` say what was guessed or left out.
    `cell_size` is in metres along x and along y, if the file gives it. `rounding` is the step to which a
    lossy packing has rounded the heights, or 0. Unless `gaps_marked` is set, `roughness` looks for a code for
    no data, as it does in an array.
    """

    values: Array = field(repr=False)
    notes: list[str] = field(default_factory=list)
    cell_size: tuple[float, float] | None = None
    rounding: float = 0.0
    gaps_marked: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", as_grid(self.values))
        if self.cell_size is not None:
            sides = [as_number(side, "cell_size") for side in np.ravel(self.cell_size)]
            if len(sides) not in (1, 2) or min(sides) <= 0:
                raise ValueError(f"cell_size is two lengths above 0, in metres, not {self.cell_size!r}.")
            object.__setattr__(self, "cell_size", (sides[0], sides[-1]))

    @property
    def aspect(self) -> float:
        """A cell's length along x, over that along y."""
        return self.cell_size[0] / self.cell_size[1] if self.cell_size else 1

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.values, dtype, copy=copy)


def unit_for(length: float) -> tuple[str, float]:
    """Choose the unit that suits a length in metres. Return its symbol and its size."""
    return next((unit, size) for unit, size in _LENGTHS.items() if length >= size or unit == "nm")


def in_metres(length: float) -> str:
    """Write a length in the unit that suits it, such as "30 m" or "19.5 nm"."""
    unit, size = unit_for(length)
    return f"{number(length / size, 3)} {unit}"


def known_mean(values: Array, axes: int | tuple[int, ...] | None = None) -> Array:
    """Average the values that are not NaN. It is NaN where there are none."""
    counts = np.sum(~np.isnan(values), axis=axes)
    return np.nansum(values, axis=axes) / np.where(counts, counts, np.nan)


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


def _without(values: Array, code: float) -> Array:
    """Return the values with NaN in place of a code for no data.

    A code such as −3.40282e38 has fewer digits as text than it has in the file, so it is matched loosely.
    """
    tolerance = 1e-5 if abs(code) > 1e20 else 0
    in_single = float(np.float32(code)) if not tolerance else code
    return np.where(np.isclose(values, code, rtol=tolerance, atol=0) | (values == in_single), np.nan, values)


def as_height_map(given: Any, no_data: float | None = None) -> HeightMap:
    """Check a user's grid of heights, and mark its cells with no data unless that has been done."""
    if isinstance(given, HeightMap):
        return given if given.gaps_marked and no_data is None else with_gaps_marked(given, no_data)
    if isinstance(given, str | bytes | os.PathLike):
        raise ValueError("The map is text, not numbers. To read a file, use lrdviz.read_heights.")
    return with_gaps_marked(HeightMap(given), no_data)


def with_gaps_marked(grid: HeightMap, no_data: float | None) -> HeightMap:
    """Put NaN in the cells that hold a code for no data.

    If `no_data` is None, the code is guessed. If it is NaN, every value is kept.
    """
    values, notes = grid.values, list(grid.notes)
    if no_data is None:
        for extreme in (np.fmin, np.fmin, np.fmax):  # a sea may lie above a code
            end = extreme.reduce(values, None)
            if why := _why_no_data(values, end):
                notes.append(f"The value {number(end, 6)} {why}, and was taken for no data.")
                values = np.where(values == end, np.nan, values)
    elif no_data == no_data:
        values = _without(values, as_number(no_data, "no_data"))
    if missing := int(np.isnan(values).sum()):
        notes.append(f"Left out {counted(missing, 'cell')} with no data, of {values.size:,}.")
    return replace(grid, values=values, notes=notes, gaps_marked=True)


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
