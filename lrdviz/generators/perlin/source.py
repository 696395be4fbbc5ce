"""The Perlin algorithm itself: octaves of uniform knots joined by straight lines or by a smooth fade."""

from typing import Any

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.theory.lattice import FADES

BLOCK = 2**16


def knot_ends(first_end: int, octaves: int, factor: int) -> list[int]:
    """Count the knots of each octave, the finest first, that a trace of this length depends on."""
    ends = [first_end]
    for _ in range(octaves - 1):
        ends.append((ends[-1] - 1) // factor + 2)
    return ends


class OctaveSource:
    """Works from the coarsest octave down, adding each one's knots to the sum of those above.

    That sum is a straight line between the next octave's knots too, so all the octaves together
    cost about as much as the two finest.
    """

    def __init__(
        self,
        amplitudes: Array,
        factor: int,
        rng: np.random.Generator,
        start: int = 0,
        rows: tuple[int, ...] = (),
        block: int = BLOCK,
    ) -> None:
        """The amplitudes run from the finest octave to the coarsest.

        `start` counts samples from a coarsest knot.
        """
        self.amplitudes = amplitudes.tolist()
        self.factor = factor
        self.rng = rng
        self.rows = rows
        self.block = block
        self.knots_made = [start // factor**octave for octave in range(amplitudes.size)]
        self.latest: list[Array] = [np.empty((*rows, 0))] * amplitudes.size  # each octave's last two sums

    def next_block(self, size: int | None = None) -> Array:
        ends = knot_ends(self.knots_made[0] + (size or self.block), len(self.amplitudes), self.factor)
        # The finest octave draws first, so that adding a coarser one keeps the others' knots.
        knots: list[Array] = [
            self.rng.random((*self.rows, end - made)) for end, made in zip(ends, self.knots_made, strict=True)
        ]
        total = self._summed(knots, ends)
        self.knots_made = ends
        return total

    def _summed(self, knots: list[Array], ends: list[int]) -> Array:
        above = None
        for octave in reversed(range(len(ends))):
            values, made, latest = knots[octave], self.knots_made[octave], self.latest[octave]
            values *= 2 * self.amplitudes[octave]
            if above is None:
                values -= sum(self.amplitudes)  # centres every octave at once
            elif values.size:
                self._add_lines(values, made, above[..., made // self.factor - ends[octave + 1] :])
            above = np.concatenate([latest, values], axis=-1) if octave and latest.size else values
            self.latest[octave] = above[..., -2:].copy()
        return knots[0]

    def _add_lines(self, values: Array, first: int, coarse: Array) -> None:
        """Add the lines through `coarse`, which starts at the last knot not after position `first`."""
        step = coarse[..., 1:] - coarse[..., :-1]
        step *= 1 / self.factor
        line = coarse[..., :-1]
        for phase in range(self.factor):
            start = phase - first % self.factor
            target = values[..., start % self.factor :: self.factor]
            skip = int(start < 0)
            target += line[..., skip : skip + target.shape[-1]]
            if phase + 1 < self.factor:
                line = line + step


def _faded(knots: Array, places: Indices, spacing: int, fade: str) -> Array:
    """Interpolate between knots with this fade, at places that count from the first knot."""
    cells, phases = np.divmod(places, spacing)
    left = np.take_along_axis(knots, cells, axis=-1)
    right = np.take_along_axis(knots, cells + 1, axis=-1)
    return left + (right - left) * FADES[fade](phases / spacing)


class SmoothSource(OctaveSource):
    """The same knots, joined by a smooth fade.

    A sum of such octaves is not such a curve, so each is drawn alone.
    """

    def __init__(self, fade: str, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fade = fade

    def _summed(self, knots: list[Array], ends: list[int]) -> Array:
        total = self.amplitudes[0] * (2 * knots[0] - 1)
        times = np.arange(self.knots_made[0], ends[0]).reshape(*(1 for _ in self.rows), -1)
        for octave in range(1, len(ends)):
            spacing = self.factor**octave
            fresh = self.amplitudes[octave] * (2 * knots[octave] - 1)
            held = np.concatenate([self.latest[octave], fresh], axis=-1)
            total += _faded(held, times - spacing * (ends[octave] - held.shape[-1]), spacing, self.fade)
            self.latest[octave] = held[..., -3:].copy()  # `knot_ends` runs up to one knot ahead
        return total


class StaggeredSources:
    """Many sources that each start at their own place, so that their knots do not line up."""

    def __init__(
        self, amplitudes: Array, factor: int, rng: np.random.Generator, starts: Indices, block: int
    ) -> None:
        self.amplitudes = amplitudes.tolist()
        self.factor = factor
        self.rng = rng
        self.places = starts[:, None]
        lengths = [block]
        for _ in amplitudes[1:]:
            lengths.append((lengths[-1] + factor - 2) // factor + 2)
        self.block = block
        self.windows = [rng.uniform(-1, 1, (starts.size, length)) for length in lengths[1:]]  # of knots

    def next_block(self) -> Array:
        knots: list[Array] = [self.rng.uniform(-1, 1, (self.places.size, self.block)), *self.windows]
        total = self._summed(knots)
        for octave, window in enumerate(self.windows, 1):
            passed = (self.places + self.block) // self.factor**octave - self.places // self.factor**octave
            longer = np.hstack([window, self.rng.uniform(-1, 1, (len(window), int(passed.max())))])
            self.windows[octave - 1] = np.take_along_axis(longer, passed + np.arange(window.shape[1]), axis=1)
        self.places = self.places + self.block
        return total

    def _summed(self, knots: list[Array]) -> Array:
        total = self.amplitudes[-1] * knots[-1]
        for octave in reversed(range(len(self.windows))):
            cells, phases = np.divmod(
                self.places // self.factor**octave % self.factor + np.arange(knots[octave].shape[1]),
                self.factor,
            )
            left, right = (np.take_along_axis(total, cells + side, axis=1) for side in (0, 1))
            total = left + (right - left) * (phases / self.factor) + self.amplitudes[octave] * knots[octave]
        return total


class SmoothStaggeredSources(StaggeredSources):
    """Staggered sources with a smooth fade."""

    def __init__(self, fade: str, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.fade = fade

    def _summed(self, knots: list[Array]) -> Array:
        total = self.amplitudes[0] * knots[0]
        for octave in range(1, len(knots)):
            spacing = self.factor**octave
            places = self.places % spacing + np.arange(self.block)
            total += self.amplitudes[octave] * _faded(knots[octave], places, spacing, self.fade)
        return total
