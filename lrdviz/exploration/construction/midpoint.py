"""The two algorithms that halve a path level by level: midpoint displacement, and successive random
additions.
"""

import numpy as np

from lrdviz.arrays import Array, as_rng
from lrdviz.exploration.construction.steps import Mark, Role, Sketch, Step
from lrdviz.generators import RMD, SRA
from lrdviz.generators.base import rescale
from lrdviz.generators.rmd.model import descent
from lrdviz.messages import counted


def _levels(means: Array, width: int, first: int, last: int, role: Role, label: str = "") -> Mark:
    places = np.arange(first, last)
    return Mark("segments", role, (places * width, means[places], (places + 1) * width, means[places]), label)


def _rmd_sketch(model: RMD, parents: Array, halves: Array, size: int, split: int) -> tuple[Sketch, int, int]:
    """Sketch one split, with the neighbours that it is conditioned on, and count those on each side."""
    width = size // halves.size
    left = min(model.m, 2 * split)
    right = min(model.n, parents.size - split)
    at = 2 * split * width
    marked = "this split" if parents.size else "the mean of all"
    marks = [
        Mark(
            "spans",
            "left",
            ([at - left * width][:left], [at][:left]),
            f"halves to its left (m = {model.m})",
        ),
        Mark("spans", "right", ([at][:right], [at + 2 * right * width][:right]), f"parents (n = {model.n})"),
        _levels(parents, 2 * width, 0, parents.size, "old", "the level above"),
        _levels(halves, width, 0, 2 * split, "new", "drawn before"),
        _levels(halves, width, 2 * split, min(2 * split + 2, halves.size), "focus", marked),
        _levels(halves, width, 2 * split + 2, halves.size, "later", "drawn after"),
    ]
    hint = "Click to mark another split." if parents.size > 1 else ""
    return Sketch("Block means", "time (samples)", "block mean", marks, (0, size), hint), left, right


def rmd_steps(model: RMD, size: int, seed: int, focus: float) -> list[Step]:
    """Return the steps by which RMD builds a trace: one for each level of splits."""
    normals = as_rng(seed).standard_normal(size)
    result: list[Step] = []
    splits = tuple(2**level for level in range(size.bit_length() - 1))
    parents: Array = np.empty(0)
    for level, factor in enumerate(descent(model.hurst, model.m, model.n, splits)):
        width = size >> level
        means = rescale(normals @ factor / width, model.mean, model.variance)
        sketch, left, right = _rmd_sketch(
            model, parents, means, size, int(np.clip(focus * parents.size, 0, max(parents.size - 1, 0)))
        )
        if level:
            title, latex = f"Split into blocks of {width}", model.latex
            given = "its parent alone" if level == 1 or (model.m, model.n) == (0, 1) else "its neighbours"
            text = f"Each left half is drawn given {given}, and the right half takes the rest."
            if given == "its neighbours":
                text += (
                    f" The marked split sees {counted(left, 'finished block')} to its left, "
                    f"and {counted(right, 'parent')} from its own on."
                )
        else:
            title, latex = "Draw the total", rf"X_{{0}} = {size}^{{H}}\, U"
            text = f"One normal number fixes the sum of all {size} samples. No later step changes it."
        spread = np.repeat(factor / width, width, axis=1)
        result.append(
            Step(title, text, latex, sketch, np.repeat(means, width), model.variance * spread.T @ spread)
        )
        parents = means
    return result


def _sra_sketch(size: int, before: Array, path: Array, midpoints: bool) -> Sketch:
    """Sketch the path before and after one half of a level: its new midpoints, or its random offsets."""
    times = np.linspace(0, size, path.size)
    fresh = slice(1, None, 2) if midpoints else slice(0)
    moved = slice(0) if midpoints else slice(None)
    marks = [
        Mark("line", "old", (times[moved], before[moved]), "before"),
        Mark("segments", "focus", (times[moved], before[moved], times[moved], path[moved]), "random offsets"),
        Mark("line", "new", (times, path), "the path"),
        Mark("points", "new", (times, path)),
        Mark("points", "focus", (times[fresh], path[fresh]), "new midpoints"),
    ]
    return Sketch("The path", "time (samples)", "sum, less the mean", marks, (0, size))


def sra_steps(model: SRA, size: int, seed: int, focus: float) -> list[Step]:
    """Return the steps by which successive random additions build a trace."""
    deviation, levels, result = np.sqrt(model.variance), model._level_variances(size)[1], list[Step]()
    for level, (slopes, offsets) in enumerate(model._level_slopes(size, as_rng(seed).standard_normal)):
        spacing = size >> level
        trace = rescale(np.repeat(slopes, spacing), model.mean, model.variance)
        covariance = model.variance * model._covariance_after(size, level)
        if not level:
            path = np.array([0, deviation * size * slopes[0]])
            text = "The path starts at zero, and its far end is drawn. The trace is the path's slope."
            result.append(
                Step(
                    "Draw the end",
                    text,
                    rf"Y({size}) = {size}^{{H}}\, U",
                    _sra_sketch(size, 0 * path, path, False),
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
                _sra_sketch(size, straight, straight, True),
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
                _sra_sketch(size, straight, path, False),
                trace,
                covariance,
            )
        )
    return result
