"""The roughness of a height map."""

from typing import Any

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.messages import number
from lrdviz.surfaces.heights import HeightMap, as_height_map
from lrdviz.surfaces.measuring.differences import Differences, Slope, finest_bends
from lrdviz.surfaces.measuring.instrument import Ground, ground_of, lost_with_offsets
from lrdviz.surfaces.measuring.lags import FINE_LAGS, doubling
from lrdviz.surfaces.measuring.ranges import ONE_H, LagRange, SlopesByLag
from lrdviz.surfaces.measuring.result import Roughness
from lrdviz.surfaces.measuring.rounding import added_by_rounding, rounding_step

_HARMLESS = 0.002  # A correction that moves H by less gets no note.
_SLIGHT_ROUNDING = 0.005  # as a share of V. Less moves H by about 0.001.
_FEW_CELLS, _THEIR_SHARE = 0.01, 0.6  # a Gaussian's largest 1% hold 8% of its V


def _lags_from(differences: Differences, first: int) -> Indices:
    """Return four doubling lags from `first`, or fewer if the map is too small for them."""
    return differences.lags[differences.lags >= first][: doubling(FINE_LAGS).size]


def _terrace_warnings(differences: Differences, step: float, lags: Indices) -> list[str]:
    """Warn of rounding that is too coarse to be taken out."""
    clear = differences.first_clear
    rounded = f"The heights are rounded to steps of {number(step, 3)}, and lie in terraces."
    if clear is None:
        return [f"{rounded} That moves H at every lag, whatever its interval says. Save them with more bits."]
    if lags[0] < clear:
        first, *_, last = _lags_from(differences, clear)
        return [f"{rounded} That moves H at these lags. Use lags {first:,} to {last:,}."]
    return [f"{rounded} So no H can be read below lag {clear:,}."] if clear > 1 else []


def _other_warnings(whole: Slope, axes: list[Slope], axes_match: bool, bends: Array) -> list[str]:
    """Warn of an H outside 0 to 1, of axes that differ, and of a few cells that dominate."""
    found, (along_x, along_y) = [], axes
    if whole.interval[0] > 1:
        found.append("An H above 1 means that the map is smooth at these lags, and no fractal.")
    if whole.interval[0] < 0.01:
        found.append("An H near 0 or below means noise, or lags longer than the map's largest features.")
    if not axes_match:
        found.append(
            "The cells are far longer than they are wide, so each axis is read at its own distances."
        )
    elif abs(along_x.hurst - along_y.hurst) > np.hypot(2 * ONE_H, along_x.margin + along_y.margin):
        found.append("The two axes have different H, so the map has a grain. The H of both is their mean.")
    squares = bends**2
    if squares[int((1 - _FEW_CELLS) * squares.size) :].sum() > _THEIR_SHARE * squares.sum():
        found.append(
            "A few cells hold most of the roughness, so H describes them and not the ground. If they are "
            "the edge of a code for no data, name that code."
        )
    return found


def _correction_notes(differences: Differences, step: float, lags: Indices) -> list[str]:
    """Say what was added to H for rounding and for a coast."""
    causes = {
        f"The heights are rounded to steps of {number(step, 3)}": differences.added_for_rounding(lags),
        "A coast hides the sharpest bends": differences.added_for_coast(lags),
    }
    return [f"{cause}, so {added:.3f} is added to H." for cause, added in causes.items() if added > _HARMLESS]


def _rms_heights(heights: Array) -> tuple[float, float]:
    """Give the RMS height about the mean, and about the plane that fits best."""
    known = ~np.isnan(heights)
    centred = np.where(known, heights - np.mean(heights, where=known), 0)
    in_rows, in_columns = known.sum(axis=1), known.sum(axis=0)
    y, x = (
        np.arange(each.size) - np.average(np.arange(each.size), weights=each)
        for each in (in_rows, in_columns)
    )
    crossed = y @ known @ x
    moments = np.array([[in_rows @ y**2, crossed], [crossed, in_columns @ x**2]])
    leans, total = np.array([y @ centred.sum(axis=1), x @ centred.sum(axis=0)]), np.vdot(centred, centred)
    rest = max(total - leans @ np.linalg.solve(moments, leans), 0)
    return float(np.sqrt(total / in_rows.sum())), float(np.sqrt(rest / in_rows.sum()))


def _of_ground(grid: HeightMap, step: float, seen: Differences) -> tuple[Ground, Differences]:
    """Take out what an instrument added, and sum the differences of what is left."""
    ground = ground_of(grid.values, step)
    differences = Differences(ground.heights, grid.aspect) if ground.notes else seen
    for axis in np.flatnonzero(ground.levelled).tolist():
        length = differences.share * ground.heights.shape[axis]
        differences.put_back(axis, lost_with_offsets(length, differences.cell_lags, differences.fine_hurst))
    if step**2 / 2 > _SLIGHT_ROUNDING * differences.squares[0]:
        differences.take_out_rounding(*added_by_rounding(grid.values, step, differences.cell_lags))
    return ground, differences


def roughness(
    heights: Any, lags: tuple[int, int] | None = None, *, no_data: float | None = None, corrected: bool = True
) -> Roughness:
    """The H of a height map, from its second differences along both axes, which no tilt changes.

    Parameters
    ----------
    heights : array or HeightMap
        A row for each y, from 32 × 32 to 4,097² cells. NaN and masked cells are left out.
    lags : (int, int), optional
        The first and the last, in cells, each a power of two. By default they are 1 and 8.
    no_data : float, optional
        The value that stands for no data. By default it is guessed: one that lies far from all others, or
        that fills a sea. NaN keeps every value.
    corrected : bool
        Whether to take out rounding, a bow, scars and offsets between scan lines, where they are found.

    Returns
    -------
    Roughness
        With H by range of lags, `hurst` and its `interval`, each axis apart, the RMS height, and warnings.

    Examples
    --------
    >>> from lrdviz import surfaces
    >>> round(surfaces.roughness(surfaces.Exact(hurst=0.7).sample(512, rng=1)).hurst, 2)
    0.7
    """
    chosen = None if lags is None else doubling(lags)
    grid = as_height_map(heights, no_data)
    ground, differences = Ground(grid.values, []), Differences(grid.values, grid.aspect)
    bends = finest_bends(grid.values)
    step = max(grid.rounding, rounding_step(bends))
    if corrected:
        ground, differences = _of_ground(grid, step, differences)
    clear = differences.first_clear
    if chosen is None:
        chosen = _lags_from(differences, clear or int(differences.lags[-2]))
    whole, *axes = (differences.slope(chosen, axis) for axis in ("both", "x", "y"))
    cell = max(grid.cell_size) if grid.cell_size and differences.axes_match else None
    by_lag = SlopesByLag(differences, clear or 1, cell)
    rms_height, rms_levelled = _rms_heights(ground.heights)
    bends = finest_bends(ground.heights) if ground.notes else bends
    return Roughness(
        hurst=whole.hurst,
        interval=whole.interval,
        lags=(int(chosen[0]), int(chosen[-1])),
        ranges=by_lag.ranges(),
        along_x=LagRange._of(chosen, axes[0], cell),
        along_y=LagRange._of(chosen, axes[1], cell),
        holds=by_lag.widest_steady(),
        curve=(differences.lags, differences.squares),
        cell_size=cell,
        rms_height=rms_height,
        rms_levelled=rms_levelled,
        warnings=_terrace_warnings(differences, step, chosen)
        + _other_warnings(whole, axes, differences.axes_match, bends),
        notes=grid.notes + ground.notes + _correction_notes(differences, step, chosen),
    )
