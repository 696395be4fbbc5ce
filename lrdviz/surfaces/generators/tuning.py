"""Finding the gain and the number of octaves that give Perlin heights a wanted H.

Let V(h) be the mean square of z(x − h) − 2·z(x) + z(x + h). The H of the heights is half the slope of log V
against log h, at lags that double.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import scipy

from lrdviz.arrays import Array, Indices, powers_of_two
from lrdviz.cache import cached
from lrdviz.generators.perlin.criteria import PERSISTENCE_BOUNDS
from lrdviz.generators.perlin.stack import MOST_OCTAVES, OctaveStack
from lrdviz.surfaces.generators.octaves import map_bends
from lrdviz.surfaces.measuring.lags import hurst_weights
from lrdviz.theory.lattice import Lattice, independent_products

USUAL_CELL = 250.0  # near the usual 256, but off the lattice of samples
LARGEST_CELL = 2**20
FINEST_CELL = 1 / 128  # the libraries place a sample in single precision, so finer cells blur on a large map
HOLDS, CLOSES = 0.01, 0.02  # how near H must be for a range of lags, and for the textbook gain
_OCTAVE_PRICE = 0.005  # in H: one more octave must bring the lags this much nearer to each other
_FITTED = 4  # lags: 1, 2, 4 and 8, where the octaves are fine enough


@dataclass(frozen=True)
class StackTheory:
    """The exact V of one stack of octaves at each lag, and the H that follows from it."""

    lags: Indices  # doubling from 1 to past the coarsest cell
    logs: Array  # of V at each
    fitted: slice  # of the lags
    longest: float  # past it a map has too few cells to show an H

    def over(self, span: slice) -> float:
        """Return the H that a span of the lags shows."""
        return float(hurst_weights(self.lags[span]) @ self.logs[span])

    @property
    def hurst(self) -> float:
        return self.over(self.fitted)

    @property
    def holding(self) -> tuple[int, int]:
        """The first and the last lag between which every span as wide as the fitted one reads this H."""
        start, stop = self.fitted.start, self.fitted.stop
        while self.lags[stop - 1] <= self.longest / 2:
            if abs(self.over(slice(start + 1, stop + 1)) - self.hurst) > HOLDS:
                break
            start += 1
            stop += 1
        return int(self.lags[self.fitted.start]), int(self.lags[stop - 1])

    def straying(self) -> float:
        """Return the furthest that the H between two neighbouring lags lies from the overall H."""
        lags, hursts = self.by_lag()
        return float(np.abs(hursts[lags < max(self.longest, 2)] - self.hurst).max())

    def by_lag(self) -> tuple[Array, Array]:
        """Return the midpoints between neighbouring lags, and the H from each lag to the next."""
        return self.lags[:-1] * np.sqrt(2), np.diff(self.logs) / np.log(4)


@cached
def _line_bends(lattice: Lattice, lags: tuple[int, ...]) -> Array:
    return lattice.bends(np.array(lags, dtype=np.float64))


class HeightTuner:
    """Searches among stacks that share a kind of noise, a cell and a lacunarity.

    The stacks differ in their number of octaves and their gain. A library's noise is a map (`on_map`), and is
    read along its axes. lrdviz's own noise is a line, whose cell fixes its number of octaves.
    """

    def __init__(self, shape: OctaveStack, on_map: bool = True, most_octaves: int = MOST_OCTAVES) -> None:
        self._shape, self.on_map, self._most_octaves = shape, on_map, most_octaves
        self._cell, self._lacunarity = shape.cell, shape.lacunarity
        if self._cell > LARGEST_CELL:
            raise ValueError(f"A height's cell is at most {LARGEST_CELL:,} samples, not {self._cell:,.0f}.")
        self._lags = powers_of_two(max(int(2 * self._cell), 2))

    def stack(self, octaves: int, gain: float = 1) -> OctaveStack:
        return replace(self._shape, octaves=int(octaves), gain=gain)

    def counts(self, finest: float = FINEST_CELL) -> range:
        """Return the numbers of octaves worth trying.

        There must be enough for the noise to be rough at a lag of 1, and no cell may be finer than `finest`.
        """
        if not self.on_map:
            return range(self._shape.octaves, self._shape.octaves + 1)
        fewest = math.ceil(math.log(self._cell / 2, self._lacunarity) - 1e-9) + 1
        most = max(int(math.log(self._cell / finest, self._lacunarity) + 1e-9) + 1, fewest)
        return range(min(fewest, self._most_octaves), min(most, self._most_octaves) + 1)

    def _terms(self, stack: OctaveStack) -> Array:
        """Return a matrix for each lag: the mean product of the second differences of each two octaves."""
        lags = tuple(self._lags.tolist())
        if stack.source:
            return stack.source.bend_products(tuple(stack.cells), lags)
        of_octave = map_bends if self.on_map else _line_bends
        return independent_products([of_octave(lattice, lags) for lattice in stack.lattices])

    def _fitted(self, stack: OctaveStack) -> slice:
        """Choose the lags from which H is read.

        Below half of the finest cell the noise is smooth, and past half of the coarsest cell V is level.
        """
        first = max(math.ceil(math.log2(stack.finest / 2) - 1e-9), 0)
        last = int(np.clip(math.log2(stack.cell / 2), first + 1, first + _FITTED - 1))
        return slice(first, last + 1)

    def roughness(self, stack: OctaveStack) -> StackTheory:
        """Return the exact theory of a stack."""
        return self._roughness(stack, self._terms(stack))

    def _roughness(self, stack: OctaveStack, terms: Array) -> StackTheory:
        squares = terms @ stack.amplitudes @ stack.amplitudes
        if not squares.all():
            raise ValueError(
                "This noise has no bends at some lags, so it has no H. Use another cell or noise."
            )
        return StackTheory(self._lags, np.log(squares), self._fitted(stack), stack.cell / 8)

    def _gain_bounds(self) -> tuple[float, float]:
        low = 0.5 / self._lacunarity
        return low if self.on_map else max(low, PERSISTENCE_BOUNDS[0]), 2 * self._lacunarity

    def with_gain_for(self, hurst: float, octaves: int) -> OctaveStack | None:
        """Return the stack of this many octaves whose gain gives H, or None if no gain does."""
        stack = self.stack(octaves)
        terms = self._terms(stack)

        def gap(gain: float) -> float:
            return self._roughness(replace(stack, gain=gain), terms).hurst - hurst

        low, high = self._gain_bounds()
        if not gap(low) > 0 > gap(high):
            return None
        return replace(stack, gain=round(scipy.optimize.brentq(gap, low, high, xtol=1e-6), 4))

    def tuned(self, hurst: float, octaves: int | None = None) -> OctaveStack:
        """Return the best stack for H.

        If `octaves` is not given, the number is chosen so that all lags show nearly the same H.
        """
        counts: Sequence[int] = [octaves] if octaves else self.counts()
        found = [stack for count in counts if (stack := self.with_gain_for(hurst, count))]
        if not found:
            raise ValueError(self._why_out_of_reach(hurst, counts))
        return min(found, key=lambda stack: self.roughness(stack).straying() + _OCTAVE_PRICE * stack.octaves)

    def _why_out_of_reach(self, hurst: float, counts: Sequence[int]) -> str:
        """Say which H the gains can give, and what would bring the target within reach."""
        reached = [self.roughness(self.stack(*each)).hurst for each in product(counts, self._gain_bounds())]
        low, high = (f"{each:.2f}" for each in (max(min(reached), 0), max(reached)))
        span = low if low == high else f"{low} to {high}"
        way_out = (
            f"Add octaves, or use a map with a cell such as {USUAL_CELL:g}, which does not line up with the "
            "samples."
        )
        if max(reached) < hurst and self.stack(counts[-1]).finest <= 2:  # More octaves would not help.
            way_out = "A sum is never smoother than its octaves, so use a smoother noise or a larger cell."
        return (
            f"H = {hurst:g} is out of reach: with these octaves, this noise can reach H = {span}. {way_out}"
        )

    def textbook(self, hurst: float, octaves: int) -> OctaveStack:
        """Return the stack with the textbook gain, lacunarity^−H."""
        return self.stack(octaves, self._lacunarity**-hurst)

    def closing_octaves(self, hurst: float) -> int | None:
        """Return the fewest octaves with which the textbook gain gives H from a lag of 1.

        The result is None if a library cannot make that many.
        """
        for count in self.counts(FINEST_CELL / 32):
            if abs(self.roughness(self.textbook(hurst, count)).hurst - hurst) <= CLOSES:
                return count
        return None
