"""Checking a tuned setting: it is measured on fresh noise, and compared with its theory."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.estimators import local_whittle, whittle
from lrdviz.estimators.series import Series
from lrdviz.generators import Perlin
from lrdviz.generators.perlin import criteria
from lrdviz.generators.perlin.predictor import STEEPEST, predictor_for
from lrdviz.generators.perlin.stack import OctaveStack
from lrdviz.surfaces.generators.octaves import draw_octaves
from lrdviz.surfaces.generators.tuning import StackTheory
from lrdviz.tuning.probing import probed_side

TRACES = 8
_SEED = 1
_BOUNDS = {0.0: "0 or less", STEEPEST: f"{STEEPEST} or more"}
_CRITERION_SIZES = (2**15, 2**19)
_LONGEST, _SAMPLES = 2**15, 2**17  # of one trace, and the fewest in all
_ROWS, _ROW_LENGTH = 16, 1024  # of a height, in steps of its first lag


@dataclass(frozen=True)
class FreshCheck:
    """The mean reading of one measure over several fresh traces."""

    measure: str
    mean: float
    deviation: float  # from trace to trace
    expected: float  # what that measure should read
    size: int
    traces: int

    @classmethod
    def of(cls, measure: str, readings: Iterable[float], expected: float, size: int) -> "FreshCheck":
        found = np.array(list(readings))
        return cls(measure, float(found.mean()), float(found.std(ddof=1)), float(expected), size, found.size)

    def __str__(self) -> str:
        margin = max(2 * self.deviation / np.sqrt(self.traces), 0.001)
        theory = _BOUNDS.get(self.expected, f"{self.expected:.3f}")
        return f"{self.mean:.3f} ± {margin:.3f} (theory {theory})"


def _line(stack: OctaveStack, x: Indices, rng: np.random.Generator) -> Array:
    """Draw a library's noise along y = 0."""
    return draw_octaves(stack, x, np.zeros(1, np.int64), rng)[0]


def by_criterion(model: Perlin) -> FreshCheck:
    """Check lrdviz's own noise by the paper's criterion that it was tuned for."""
    size = int(np.clip(512 * model.reach, *_CRITERION_SIZES))
    traces = model.sample(size, rng=_SEED, count=TRACES)
    if model.criterion == "whittle" and model.matched_hurst is None:
        readings = (whittle.fit(Series(trace)).hurst for trace in traces)
        return FreshCheck.of("Whittle", readings, model.hurst_by("whittle"), size)
    # "Many octaves" is a limit that no trace shows, so it gets the variance-time check too.
    scales = criteria.criterion_scales(model.octaves, model.factor, size // 32)
    expected = criteria.slope_hurst(model.factor, np.log(model._criterion_variances()[: len(scales)]))
    readings = (model.hurst_in(trace, longest=scales[-1]) for trace in traces)
    return FreshCheck.of(f"variance-time over blocks of 1 to {scales[-1]:,}", readings, expected, size)


def by_local_whittle(stack: OctaveStack, model: Perlin | None, size: int) -> FreshCheck:
    """Check a rate by the textbook local Whittle estimate."""
    predictor, rng = predictor_for(min(size, _LONGEST)), np.random.default_rng(_SEED)
    scales = predictor.size / (2 * predictor.low_count), predictor.size

    def reading() -> float:
        trace = model.sample(predictor.size, rng) if model else _line(stack, np.arange(predictor.size), rng)
        return local_whittle.fit(Series(trace), scales, corrected=False).hurst

    readings = (reading() for _ in range(max(_SAMPLES // predictor.size, TRACES)))
    expected = predictor.local_whittle(stack.spectrum(predictor.size)).hurst
    return FreshCheck.of("local Whittle", readings, expected, predictor.size)


def by_roughness(stack: OctaveStack, roughness: StackTheory, on_map: bool) -> FreshCheck:
    """Check a height by its second differences.

    The rows lie far apart, so that few samples span many cells.
    """
    rng, lags = np.random.default_rng(_SEED), roughness.lags[roughness.fitted]
    steps = lags // lags[0]
    across = probed_side(stack.cell) if stack.source else 2**24

    def reading() -> float:
        x = np.arange(_ROW_LENGTH) * lags[0] + rng.integers(across)
        if on_map:
            scattered = np.sort(rng.integers(across, size=_ROWS))
            rows = draw_octaves(stack, x, scattered, rng)
            if stack.source:  # A function need not be alike along the two axes.
                rows = np.vstack([rows, draw_octaves(stack, scattered, x, rng).T])
        else:
            rows = np.vstack([_line(stack, x, rng) for _ in range(_ROWS // 4)])
        squares = [np.mean((rows[:, 2 * h :] - 2 * rows[:, h:-h] + rows[:, : -2 * h]) ** 2) for h in steps]
        return float(np.polyfit(np.log(lags), np.log(squares), 1)[0] / 2)

    return FreshCheck.of("the slope", (reading() for _ in range(TRACES)), roughness.hurst, _ROW_LENGTH)
