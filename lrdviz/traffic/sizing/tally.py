"""The needs of any number of traces, counted on one grid of levels in fixed memory."""

from dataclasses import dataclass

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.compiled import compiled
from lrdviz.generators import Generator
from lrdviz.traffic.needs import Given, GivenCapacity, answer_from, spilled

# A float's leading bits count octaves and equal parts of one, so a shift finds its bin with no logarithm.
_OCTAVES, _PART_BITS = 32, 8
_SHIFT = 52 - _PART_BITS
_BIN_OF_ONE = 1023 << _PART_BITS
_STEPS = (np.arange(_BIN_OF_ONE, _BIN_OF_ONE + (_OCTAVES << _PART_BITS)) << _SHIFT).view(np.float64)
_BELOW, _TOP = float(np.nextafter(1, 0)), float(_STEPS[-1])
COARSE = slice(None, None, 8)  # the levels at which single traces are kept
SINGLES = 200  # traces, for their band


@compiled
def _count(needs: Array, origin: float, unit: float, counts: Indices) -> None:
    """Count the needs in each bin of the grid. Bin 0 is for those below it.

    A piece is scaled before it is counted, so that the first loop vectorises.
    """
    scale = 1 / unit
    scaled = np.empty(1024)
    bits = scaled.view(np.uint64)
    for start in range(0, needs.size, scaled.size):
        piece = needs[start : start + scaled.size]
        for t in range(piece.size):
            scaled[t] = min(max((piece[t] - origin) * scale, _BELOW), _TOP)
        for t in range(piece.size):
            counts[(bits[t] >> np.uint64(_SHIFT)) - np.uint64(_BIN_OF_ONE - 1)] += 1


@dataclass(frozen=True)
class Grid:
    """Levels that rise from an origin in steps of about 0.3%."""

    origin: float
    unit: float

    @classmethod
    def of(cls, model: Generator, given: Given) -> "Grid":
        return cls(*given.span(model.mean, float(np.sqrt(model.variance))))

    @property
    def levels(self) -> Array:
        return self.origin + self.unit * _STEPS

    def shares(self, needs: Array) -> Array:
        """Give the share of the needs that reach each level."""
        counts = np.zeros(_STEPS.size + 1, np.int64)
        _count(needs.ravel(), self.origin, self.unit, counts)
        return (needs.size - np.cumsum(counts[:-1])) / needs.size


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums over independent lots, each of one trace or of several short ones. Tallies add."""

    lots: int
    sums: Array  # of each lot's share of time above each level
    squares: Array
    largest: Array
    singles: Array  # the shares of the first few traces, a row each
    answers: Array  # what each of those traces would answer alone, which may lie below the grid
    lost: float  # a sample, by a finite buffer at the answer so far; summed over lots
    above: float  # the share of time that the unlimited queue passed that buffer; summed likewise

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.lots + other.lots,
            self.sums + other.sums,
            self.squares + other.squares,
            np.maximum(self.largest, other.largest),
            np.concatenate([self.singles, other.singles]),
            np.concatenate([self.answers, other.answers]),
            self.lost + other.lost,
            self.above + other.above,
        )

    @property
    def tail(self) -> Array:
        return self.sums / self.lots

    def place_of(self, probability: float) -> int:
        """Give the index of the lowest level that is passed with at most this probability."""
        return min(int(np.searchsorted(-self.tail, -probability)), _STEPS.size - 1)

    def error_at(self, place: int) -> float:
        """Give the tail's relative standard error just below a level.

        It allows for one more lot as bad as the worst.
        """
        if not place:
            return 0.0
        place -= 1
        mean = self.sums[place] / self.lots
        spread = self.squares[place] - self.lots * mean**2 + (self.largest[place] - mean) ** 2
        return float(np.sqrt(max(spread, 0)) / self.sums[place])


@dataclass(frozen=True)
class SizingBatch:
    """Some lots to draw. It is plain data, so that another process can run it."""

    model: Generator
    size: int
    given: Given
    probability: float
    seed: int
    lots: range
    traces_a_lot: int
    guess: float | None  # the answer so far


def run(batch: SizingBatch) -> Tally:
    """Draw one batch of traces, and tally their needs."""
    grid, count = Grid.of(batch.model, batch.given), len(batch.lots)
    rng = np.random.SeedSequence(batch.seed, spawn_key=(batch.lots.start,))
    traces = batch.model.sample(batch.size, rng, count=count * batch.traces_a_lot)
    if not np.isfinite(traces.sum()):
        raise ValueError(f"{type(batch.model).__name__} made a trace with NaN or infinity in it.")
    shares, singles, answers = [], [], []
    lost = above = 0.0
    for number, rows in zip(batch.lots, np.split(traces, count), strict=True):
        needs = batch.given.needs(rows)
        shares.append(grid.shares(needs))
        for row in needs[: max(SINGLES - number * len(rows), 0)]:
            singles.append((shares[-1] if len(rows) == 1 else grid.shares(row))[COARSE])
            answers.append(answer_from(row, batch.probability))
        if batch.guess is not None and (passing := np.count_nonzero(needs > batch.guess)):
            above += passing / rows.size
            capacity, buffer = batch.given.server(batch.guess)
            backlogs = (
                needs if isinstance(batch.given, GivenCapacity) else GivenCapacity(capacity).needs(rows)
            )
            lost += spilled(backlogs, buffer) / rows.size
    table = np.array(shares)
    kept = np.array(singles, np.float32).reshape(-1, _STEPS[COARSE].size)
    moments = table.sum(axis=0), np.sum(table**2, axis=0), table.max(axis=0)
    return Tally(count, *moments, kept, np.array(answers), lost, above)
