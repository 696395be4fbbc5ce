"""H by range of lags. On real ground the slope of log V changes with the lag."""

import functools
import math
from dataclasses import dataclass
from itertools import combinations, pairwise, starmap

from lrdviz.arrays import Indices
from lrdviz.surfaces.heights import in_metres
from lrdviz.surfaces.measuring.differences import Differences, Slope

ONE_H = 0.03  # Slopes that differ by less, beyond chance, count as one H.
_CHANCE = 1.25  # times a 95% margin, since many slopes are compared
_MOST_RANGES = 3
_FIRM = 3  # The first so many doublings always have a place in a range.


@dataclass(frozen=True)
class LagRange:
    """The `hurst` and its 95% `interval` between two `lags`.

    `metres` has those lags as lengths, if the size of the cells is known.
    """

    lags: tuple[int, int]
    hurst: float
    interval: tuple[float, float]
    metres: tuple[float, float] | None = None

    @classmethod
    def _of(cls, lags: Indices, slope: Slope, cell: float | None) -> "LagRange":
        first, last = int(lags[0]), int(lags[-1])
        return cls((first, last), slope.hurst, slope.interval, (first * cell, last * cell) if cell else None)

    @property
    def span(self) -> str:
        """The two ends in words, such as "30 m to 240 m" or "1 to 8 cells"."""
        if self.metres:
            return " to ".join(map(in_metres, self.metres))
        return "{:,} to {:,} cells".format(*self.lags)

    def __str__(self) -> str:
        return "{:.3f} ({:.3f} to {:.3f})".format(self.hurst, *self.interval)


def _agree(one: Slope, other: Slope) -> bool:
    """Say whether two slopes are close enough to count as one H."""
    return abs(one.hurst - other.hurst) <= math.hypot(ONE_H, _CHANCE * one.margin, _CHANCE * other.margin)


class SlopesByLag:
    """The slopes between a map's lags from `first` on. A range is given by the indices of its two ends."""

    def __init__(self, differences: Differences, first: int, cell: float | None) -> None:
        lags = differences.lags[differences.lags >= first]
        self._lags = lags[: max(lags.size - 1, 4)]  # At the last, chance would let any H pass.
        self._cell, self._last = cell, self._lags.size - 1
        self._slope = functools.cache(lambda start, end: differences.slope(lags[start : end + 1]))
        self._steady = {(at, at + 1) for at in range(self._last)}
        for start, end in sorted(combinations(range(self._lags.size), 2), key=lambda ends: ends[1] - ends[0]):
            parts = ((self._slope(start, cut), self._slope(cut, end)) for cut in range(start + 1, end))
            if {(start, end - 1), (start + 1, end)} <= self._steady and all(starmap(_agree, parts)):
                self._steady.add((start, end))

    def _range(self, start: int, end: int) -> LagRange:
        return LagRange._of(self._lags[start : end + 1], self._slope(start, end), self._cell)

    def widest_steady(self) -> LagRange | None:
        """Return the widest range in which every two neighbouring parts agree on H, if it has three lags."""
        start, end = max(sorted(self._steady), key=lambda ends: ends[1] - ends[0])
        return self._range(start, end) if end - start >= min(2, self._last) else None

    def _misfit(self, start: int, end: int) -> float:
        """Sum how far each doubling's H lies from that of its range, in its own margins."""
        whole, parts = self._slope(start, end), [self._slope(at, at + 1) for at in range(start, end)]
        return sum(((part.hurst - whole.hurst) / math.hypot(ONE_H, part.margin)) ** 2 for part in parts)

    def ranges(self) -> list[LagRange]:
        """Cut the lags into the fewest ranges that each have one H, or else into the three that fit best."""
        if self._last > _FIRM and (0, self._last) not in self._steady and (0, self._last - 1) in self._steady:
            return [self._range(0, self._last - 1)]  # The coarsest doubling is too unsure to stand alone.
        for count in range(1, min(_MOST_RANGES, self._last) + 1):
            cuts = [
                list(pairwise((0, *inner, self._last)))
                for inner in combinations(range(1, self._last), count - 1)
            ]
            if steady := [cut for cut in cuts if self._steady.issuperset(cut)]:
                break
        best = min(steady or cuts, key=lambda cut: sum(starmap(self._misfit, cut)))
        return list(starmap(self._range, best))
