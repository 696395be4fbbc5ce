"""The Perlin algorithm itself: octaves of uniform knots joined by straight lines."""

import numpy as np

from lrdviz.arrays import Array

BLOCK = 2**16


class OctaveSource:
    """Works from the coarsest octave down, adding each one's knots to the sum of those above.

    That sum is a straight line between the next octave's knots too, so all the octaves together
    cost about as much as the two finest.
    """

    def __init__(self, amplitudes: Array, factor: int, rng: np.random.Generator) -> None:
        """The amplitudes run from the finest octave to the coarsest."""
        self.amplitudes, self.factor, self.rng = amplitudes.tolist(), factor, rng
        self.knots_made = [0] * amplitudes.size
        self.latest: list[Array] = [np.empty(0)] * amplitudes.size  # each octave's last two sums

    def next_block(self, size: int = BLOCK) -> Array:
        ends = [self.knots_made[0] + size]
        for _ in self.amplitudes[1:]:
            ends.append((ends[-1] - 1) // self.factor + 2)
        # The finest octave draws first, so that adding a coarser one keeps the others' knots.
        knots = [self.rng.random(end - made) for end, made in zip(ends, self.knots_made, strict=True)]
        above = None
        for octave in reversed(range(len(ends))):
            values, made = knots[octave], self.knots_made[octave]
            values *= 2 * self.amplitudes[octave]
            if above is None:
                values -= sum(self.amplitudes)  # centres every octave at once
            elif values.size:
                self._add_lines(values, made, above[made // self.factor - ends[octave + 1] :])
            above = np.concatenate([self.latest[octave], values]) if octave and made else values
            self.latest[octave] = above[-2:].copy()
        self.knots_made = ends
        return knots[0]

    def _add_lines(self, values: Array, first: int, coarse: Array) -> None:
        """Add the lines through `coarse`, which starts at the last knot not after position `first`."""
        step = coarse[1:] - coarse[:-1]
        step *= 1 / self.factor
        line = coarse[:-1]
        for phase in range(self.factor):
            start = phase - first % self.factor
            target, skip = values[start % self.factor :: self.factor], int(start < 0)
            target += line[skip : skip + target.size]
            if phase + 1 < self.factor:
                line = line + step
