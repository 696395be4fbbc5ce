"""Finding what a scanner adds to the ground, and taking it out: offsets between scan lines, scars, and a bow.

Each is taken out only if chance could hardly have made it, so a clean map is left exactly as it is.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from lrdviz.arrays import Array, Indices, thinned
from lrdviz.messages import counted, number
from lrdviz.surfaces.heights import known_mean
from lrdviz.surfaces.measuring.bow import bow_of
from lrdviz.surfaces.measuring.differences import second_differences
from lrdviz.surfaces.measuring.lags import in_theorys_range

_STRETCHES = 8  # A scan line is cut into so many stretches, which must agree on its offset.
_AGREEMENT = 0.3  # The least mean correlation between stretches that lie apart.
_SCAR_PIECE = 4  # cells. A scar is at least three such pieces long.
_SCAR_WIDTH = 3  # The most lines that a scar covers.
_SCAR_HEIGHT = 4  # Its edges stand out by so many standard deviations.


def _has_offsets(heights: Array) -> bool:
    """Tell whether each row lies higher or lower than its neighbours, all along its length."""
    columns = heights[:, :: max(heights.shape[1] // 128, 1)].T
    fine, coarse = (second_differences(columns, lag) for lag in (1, 2))
    means = np.array([known_mean(stretch, 0) for stretch in np.array_split(fine, _STRETCHES)])
    means = np.nan_to_num(means - known_mean(means, 1)[:, None])
    sizes = np.linalg.norm(means, axis=1)
    units = means[sizes > 0] / sizes[sizes > 0, None]
    apart = (units @ units.T)[np.triu_indices(len(units), 2)]
    if apart.size < 3 or apart.mean() < _AGREEMENT:
        return False
    # Furrows also run the whole length, but they change smoothly from row to row.
    return bool(np.nanvar(known_mean(coarse, 0)) < 4 * np.nanvar(known_mean(fine, 0)))


def _offsets(heights: Array, past_scars: bool = False) -> Array:
    """Give each row's offset. A slow rise and fall across the rows is left to the ground.

    With `past_scars`, rows are compared by their median step, which a scar hardly moves.
    """
    steps = np.diff(heights, axis=0)
    if past_scars:
        steps = np.ma.median(np.ma.masked_invalid(steps), 1).filled(0)
    else:
        steps = np.nan_to_num(known_mean(steps, 1))
    rows, profile = np.arange(len(heights)), np.append(0, np.cumsum(steps))
    return profile - np.polynomial.Polynomial.fit(rows, profile, 2)(rows)


def lost_with_offsets(length: float, lags: Indices, hurst: float) -> Array:
    """Give the share of V across the scan lines that is taken out with their offsets, at each lag.

    The ground's own mean along a line goes too. Its share is the mean correlation of the second differences
    along a line of this `length`, on an exact surface.
    """
    apart, hurst = np.arange(round(length))[:, None], in_theorys_range(hurst)
    covariances = sum(
        weight * np.hypot(apart, times * lags) ** (2 * hurst) for times, weight in enumerate((-3, 4, -1))
    )
    pairs = np.where(apart, 2, 1) * (apart.size - apart) / apart.size**2
    return np.sum(pairs * covariances, axis=0) / ((4 - 4**hurst) * lags ** (2.0 * hurst))


def _near(marks: np.ndarray, shifts: range) -> np.ndarray:
    """Mark the cells that lie one of these numbers of rows past a mark."""
    padded = np.pad(marks, [(_SCAR_WIDTH, _SCAR_WIDTH), (0, 0)])
    return np.any([padded[_SCAR_WIDTH - shift :][: len(marks)] for shift in shifts], axis=0)


def _scars(heights: Array, step: float) -> np.ndarray | None:
    """Mark the stretches of a few rows that jump away from the rows on both sides, if there are any.

    Heights that are rounded to a `step` jump by that much at the edge of a terrace, which is not a scar.
    """
    count = heights.shape[1] // _SCAR_PIECE
    pieces = np.add.reduce([heights[:, at::_SCAR_PIECE][:, :count] for at in range(_SCAR_PIECE)])
    bends = second_differences((pieces[:, 1:] + pieces[:, :-1]).T / (2 * _SCAR_PIECE), 1).T
    least = _SCAR_HEIGHT * np.sqrt(np.pi / 2) * known_mean(np.abs(thinned(bends, 256)))
    least = max(least, step)
    up, down = bends > least, bends < -least
    if not (up.any() and down.any()):
        return None
    before, after = range(1, _SCAR_WIDTH + 1), range(-_SCAR_WIDTH, 0)
    cores = (up & _near(down, before) & _near(down, after)) | (down & _near(up, before) & _near(up, after))
    cores = scipy.ndimage.binary_opening(cores, np.ones((1, 2)))  # Real ground has short ledges too.
    # A spike or a patch of rough ground bends along the row too. A scar does so only at its ends.
    rows, places = np.nonzero(cores)
    along = second_differences(
        heights[rows[:, None] + 1, _SCAR_PIECE * places[:, None] + np.arange(2 * _SCAR_PIECE)], 1
    )
    cores[rows, places] = np.abs(bends[rows, places]) > 3 * np.sqrt(np.mean(along**2, axis=1))
    if not cores.any():
        return None
    marks = np.zeros(heights.shape, bool)
    marks[1:-1, _SCAR_PIECE : _SCAR_PIECE * cores.shape[1] + 1 : _SCAR_PIECE] = cores
    return scipy.ndimage.maximum_filter(marks, (3, 6 * _SCAR_PIECE + 1))


@dataclass(frozen=True, eq=False)
class Ground:
    """A map without what the instrument added."""

    heights: Array
    notes: list[str]
    levelled: tuple[bool, bool] = (False, False)  # Whether offsets were taken out along x, and along y.


def _along_scan_lines(heights: Array, step: float, noun: str, notes: list[str]) -> tuple[Array, bool]:
    """Take out the rows' offsets and scars, and tell whether there were offsets. `noun` names a row."""
    has_offsets = _has_offsets(heights)
    scars = _scars(heights - _offsets(heights, past_scars=True)[:, None] if has_offsets else heights, step)
    if scars is not None:
        heights = np.where(scars, np.nan, heights)
        notes.append(
            f"Left out {counted(scipy.ndimage.label(scars)[1], 'scar')}, where a stretch of a {noun} jumps "
            f"away from the {noun}s beside it."
        )
    if has_offsets:
        offsets = _offsets(heights)
        heights = heights - offsets[:, None]
        notes.append(
            f"Each {noun} of the scan has an offset of its own, with an RMS of {number(offsets.std(), 3)}. "
            "Those were taken out."
        )
    return heights, has_offsets


def ground_of(heights: Array, step: float) -> Ground:
    """Take out whatever is found of offsets between scan lines, scars and a bow.

    `step` is that to which the heights are rounded, or 0.
    """
    notes: list[str] = []
    heights, along_y = _along_scan_lines(heights, step, "row", notes)
    turned, along_x = _along_scan_lines(heights.T, step, "column", notes)
    heights = turned.T
    if (bow := bow_of(heights)) is not None:
        on_ground = bow[~np.isnan(heights)]
        heights = heights - (bow - on_ground.mean())
        notes.append(
            f"The map is bowed, over a height of {number(np.ptp(on_ground), 3)}. The bow was taken out."
        )
    return Ground(heights, notes, (along_x, along_y))
