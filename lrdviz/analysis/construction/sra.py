"""Successive random additions: interpolate, then shake every point."""

import numpy as np

from lrdviz.analysis.construction.steps import Mark, Sketch, Step
from lrdviz.arrays import Array, as_rng
from lrdviz.generators import SRA
from lrdviz.generators.base import rescale


def _sketch(size: int, before: Array, path: Array, midpoints: bool) -> Sketch:
    times, fresh = np.linspace(0, size, path.size), slice(1, None, 2) if midpoints else slice(0)
    moved = slice(0) if midpoints else slice(None)
    marks = [
        Mark("line", "old", (times[moved], before[moved]), "before"),
        Mark("segments", "focus", (times[moved], before[moved], times[moved], path[moved]), "random offsets"),
        Mark("line", "new", (times, path), "the path"),
        Mark("points", "new", (times, path)),
        Mark("points", "focus", (times[fresh], path[fresh]), "new midpoints"),
    ]
    return Sketch("The path", "time (samples)", "sum, less the mean", marks, (0, size))


def steps(model: SRA, size: int, seed: int, focus: float) -> list[Step]:
    deviation, levels, result = np.sqrt(model.variance), model.level_variances(size)[1], list[Step]()
    for level, (slopes, offsets) in enumerate(model.level_slopes(size, as_rng(seed).standard_normal)):
        spacing = size >> level
        trace = rescale(np.repeat(slopes, spacing), model.mean, model.variance)
        covariance = model.variance * model.covariance_after(size, level)
        if not level:
            path = np.array([0, deviation * size * slopes[0]])
            text = "The path starts at zero, and its far end is drawn. The trace is the path's slope."
            result.append(
                Step(
                    "Draw the end",
                    text,
                    rf"Y({size}) = {size}^{{H}}\, U",
                    _sketch(size, 0 * path, path, False),
                    trace,
                    covariance,
                )
            )
            continue
        straight = np.interp(np.arange(offsets.size) / 2, np.arange(path.size), path)
        text = (
            "A new point goes halfway between each pair. The path is the same, "
            "and so are the trace and its covariance."
        )
        latex = r"Y_{2k+1} = \frac{Y_{2k} + Y_{2k+2}}{2}"
        result.append(
            Step(
                f"Interpolate, {spacing} apart",
                text,
                latex,
                _sketch(size, straight, straight, True),
                result[-1].trace,
                result[-1].covariance,
            )
        )
        path = straight + deviation * spacing * np.sqrt(levels[level - 1][1]) * offsets
        text = (
            "Every point moves, old and new. A point that rises lifts the slope before it and lowers the "
            "slope after it, which leaves a seam in the covariance."
        )
        result.append(
            Step(
                f"Shake all {path.size} points",
                text,
                model.latex,
                _sketch(size, straight, path, False),
                trace,
                covariance,
            )
        )
    return result
