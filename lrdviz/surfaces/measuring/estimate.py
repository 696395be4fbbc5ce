"""The roughness of a height map."""

import functools
import math
import textwrap
from dataclasses import dataclass, field
from itertools import starmap
from typing import Any

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.messages import bulleted, number
from lrdviz.surfaces.heights import as_height_map
from lrdviz.surfaces.measuring.differences import Differences, Slope, finest_bends
from lrdviz.surfaces.measuring.lags import FINE_LAGS, doubling

_HARMLESS = 0.002  # in H: rounding may move it by this, or by a quarter of its margin
_ONE_H = 0.03  # slopes that differ by less, beyond chance, count as one H
_CHANCE = 1.25  # times a 95% margin, since many slopes are compared
_FEW_CELLS, _THEIR_SHARE = 0.01, 0.6  # a Gaussian's largest 1% hold 8% of its V


@dataclass(frozen=True)
class LagRange:
    """The `hurst` and its 95% `interval` between two `lags`."""

    lags: tuple[int, int]
    hurst: float
    interval: tuple[float, float]

    @classmethod
    def _of(cls, lags: Indices, slope: Slope) -> "LagRange":
        return cls((int(lags[0]), int(lags[-1])), slope.hurst, slope.interval)

    def __str__(self) -> str:
        return "{:.3f} ({:.3f} to {:.3f})".format(self.hurst, *self.interval)


@dataclass(frozen=True, eq=False, repr=False)
class Roughness:
    """What `roughness` returns. It prints as a short report.

    `hurst` and its 95% `interval` hold between the two `lags`. `along_x` and `along_y` have the same for
    each axis alone, and `holds` for the widest range of lags with one H, or is None. `curve` has every lag,
    and the mean squared second difference there, with what a coast hides.
    """

    hurst: float
    interval: tuple[float, float]
    lags: tuple[int, int]
    along_x: LagRange
    along_y: LagRange
    holds: LagRange | None
    curve: tuple[Indices, Array]
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def dimension(self) -> float:
        """The fractal dimension, 3 − H. It is kept between 2, for a smooth surface, and 3."""
        return float(np.clip(3 - self.hurst, 2, 3))

    @property
    def summary(self) -> str:
        """The lags over which one H holds, in a sentence."""
        if not self.holds:
            return "No one H holds over three lags: the slope changes from each to the next."
        first, last = self.holds.lags
        if first <= self.lags[0] and self.lags[1] <= last:
            return f"One H holds from lag {first:,} to {last:,}."
        return (
            f"The slope changes with the lag, so {self.hurst:.2f} is an average. "
            f"One H, {self.holds.hurst:.2f}, holds from lag {first:,} to {last:,}."
        )

    def as_dict(self) -> dict[str, Any]:
        """As `lrdviz roughness --json` prints it."""
        ranges = {name: getattr(self, name) for name in ("along_x", "along_y", "holds")}
        names = ("hurst", "interval", "dimension", "lags", "summary", "warnings", "notes")
        plain = {name: getattr(self, name) for name in names}
        return plain | {name: each and vars(each) for name, each in ranges.items()}

    def __repr__(self) -> str:
        answer = (
            f"H = {LagRange(self.lags, self.hurst, self.interval)} at lags {self.lags[0]:,} to "
            f"{self.lags[1]:,}, so the fractal dimension is {self.dimension:.2f}."
        )
        axes = f"Along x, H = {self.along_x}. Along y, H = {self.along_y}."
        return "\n".join(
            [answer, axes, textwrap.fill(self.summary, 100), *bulleted(self.warnings + self.notes)]
        )


def _agree(one: Slope, other: Slope) -> bool:
    """Say whether two slopes are close enough to count as one H."""
    return abs(one.hurst - other.hurst) <= math.hypot(_ONE_H, _CHANCE * one.margin, _CHANCE * other.margin)


def _holds(differences: Differences, first: int) -> LagRange | None:
    """Return the widest range of lags in which every two neighbouring parts agree on H, or None."""
    lags = differences.lags[differences.lags >= first]
    lags = lags[: max(lags.size - 1, 4)]  # at the last, chance would let any H pass

    @functools.cache
    def slope(start: int, end: int) -> Slope:
        return differences.slope(lags[start : end + 1])

    @functools.cache
    def is_steady(start: int, end: int) -> bool:
        if end - start < 2:
            return True
        parts = [(slope(start, cut), slope(cut, end)) for cut in range(start + 1, end)]
        return is_steady(start, end - 1) and is_steady(start + 1, end) and all(starmap(_agree, parts))

    narrowest = min(2, lags.size - 1)  # in doublings
    for width in range(lags.size - 1, narrowest - 1, -1):
        for start in range(lags.size - width):
            if is_steady(start, start + width):
                return LagRange._of(lags[start : start + width + 1], slope(start, start + width))
    return None


def _rounding_step(bends: Array) -> float:
    """Estimate the step to which the heights were rounded.

    The second differences of rounded heights are multiples of that step, however the map is tilted or scaled.
    For heights that were not rounded, the result is too small to matter.
    """
    seen = bends[bends > 1e-3 * np.sqrt(np.mean(bends**2))] if bends.size else bends
    return float(seen[seen.size // 100]) if seen.size else 0.0


def _lags_from(differences: Differences, first: int) -> Indices:
    """Return four doubling lags from `first`, or fewer if the map is too small for them."""
    return differences.lags[differences.lags >= first][: doubling(FINE_LAGS).size]


def _past_rounding(differences: Differences, step: float) -> int | None:
    """Return the first lag from which rounding does not move H, or None if there is none.

    Rounding adds 6·step²/12 to V at every lag.
    """
    noise = step**2 / 2
    for place, first in enumerate(differences.lags[:-1]):
        lags = _lags_from(differences, first)
        if noise < differences.squares[:, place:].min() / 4:  # or else the map lies in terraces
            shift = differences.plain_hurst(lags, noise) - differences.plain_hurst(lags)
            if abs(shift) <= max(_HARMLESS, differences.slope(lags).margin / 4):
                return int(first)
    return None


def _rounding_warnings(differences: Differences, step: float, clear: int | None, lags: Indices) -> list[str]:
    """Say how rounding affects these lags. `clear` is the first lag that it does not affect."""
    rounded = f"The heights are rounded to steps of {number(step, 3)}"
    if clear is None:
        return [
            f"{rounded}, which moves H at every lag, whatever its interval says. Save them with more bits."
        ]
    if lags[0] < clear:
        first, *_, last = _lags_from(differences, clear)
        return [f"{rounded}, which moves H at these lags. Use lags {first:,} to {last:,}."]
    if lags[0] == clear > 1:
        fine = _lags_from(differences, 1)
        return [
            f"{rounded}, so lags 1 to {fine[-1]} would read {differences.plain_hurst(fine):.2f}. "
            "These coarser lags are clear of that."
        ]
    return []


def _other_warnings(whole: Slope, along_x: Slope, along_y: Slope, bends: Array) -> list[str]:
    """Warn of an H outside 0 to 1, of axes that differ, and of a few cells that dominate."""
    found = []
    if whole.interval[0] > 1:
        found.append("An H above 1 means that the map is smooth at these lags, and no fractal.")
    if whole.interval[0] < 0.01:
        found.append("An H near 0 or below means noise, or lags longer than the map's largest features.")
    if abs(along_x.hurst - along_y.hurst) > np.hypot(2 * _ONE_H, along_x.margin + along_y.margin):
        found.append("The two axes have different H, so the map has a grain. The H of both is their mean.")
    squares = bends**2
    if squares[int((1 - _FEW_CELLS) * squares.size) :].sum() > _THEIR_SHARE * squares.sum():
        found.append(
            "A few cells hold most of the roughness, so H describes them and not the ground. If they are "
            "the edge of a code for no data, name that code."
        )
    return found


def _coast_notes(added: float) -> list[str]:
    return [f"A coast hides the sharpest bends, so {added:.3f} is added to H."] if added > _HARMLESS else []


def roughness(
    heights: Any, lags: tuple[int, int] | None = None, *, no_data: float | None = None
) -> Roughness:
    """The H of a height map, from its second differences along both axes, which no tilt changes.

    Parameters
    ----------
    heights : array or HeightMap
        A row for each y, from 32 × 32 to 4,096² cells. NaN and masked cells are left out.
    lags : (int, int), optional
        The first and the last, in cells, each a power of two. By default they are 1 and 8, or the finest
        that the rounding of the heights leaves alone.
    no_data : float, optional
        The value that stands for no data. By default it is guessed: one that lies far from all others, or
        that fills a sea. NaN keeps every value.

    Returns
    -------
    Roughness
        With `hurst`, `interval`, `dimension`, each axis apart, the lags over which one H holds, and warnings.

    Examples
    --------
    >>> from lrdviz import surfaces
    >>> round(surfaces.roughness(surfaces.Exact(hurst=0.7).sample(512, rng=1)).hurst, 2)
    0.7
    """
    chosen = None if lags is None else doubling(lags)
    grid = as_height_map(heights, no_data)
    differences, bends = Differences(grid.values), finest_bends(grid.values)
    step = _rounding_step(bends)
    clear = _past_rounding(differences, step)
    if chosen is None:
        chosen = _lags_from(differences, clear or int(differences.lags[-2]))
    whole, along_x, along_y = (differences.slope(chosen, axis) for axis in ("both", "x", "y"))
    return Roughness(
        whole.hurst,
        whole.interval,
        LagRange._of(chosen, whole).lags,
        LagRange._of(chosen, along_x),
        LagRange._of(chosen, along_y),
        _holds(differences, clear or 1),
        (differences.lags, differences.squares.mean(axis=0)),
        _rounding_warnings(differences, step, clear, chosen)
        + _other_warnings(whole, along_x, along_y, bends),
        grid.notes + _coast_notes(differences.added_for_coast(chosen)),
    )
