"""Midpoint displacement, a level at a time."""

import numpy as np

from lrdviz.analysis.construction.steps import Mark, Role, Sketch, Step
from lrdviz.arrays import Array, as_rng
from lrdviz.generators import RMD
from lrdviz.generators.base import rescale
from lrdviz.generators.rmd.model import descent
from lrdviz.messages import counted


def _levels(means: Array, width: int, first: int, last: int, role: Role, label: str = "") -> Mark:
    places = np.arange(first, last)
    return Mark("segments", role, (places * width, means[places], (places + 1) * width, means[places]), label)


def _sketch(model: RMD, parents: Array, halves: Array, size: int, split: int) -> tuple[Sketch, int, int]:
    width = size // halves.size
    left, right = min(model.m, 2 * split), min(model.n, parents.size - split)
    at = 2 * split * width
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
        _levels(halves, width, 2 * split, min(2 * split + 2, halves.size), "focus", "this split"),
        _levels(halves, width, 2 * split + 2, halves.size, "later", "drawn after"),
    ]
    sketch = Sketch(
        "Block means", "time (samples)", "block mean", marks, (0, size), "Click to mark another split."
    )
    return sketch, left, right


def steps(model: RMD, size: int, seed: int, focus: float) -> list[Step]:
    normals, result = as_rng(seed).standard_normal(size), list[Step]()
    splits = tuple(2**level for level in range(size.bit_length() - 1))
    parents: Array = np.empty(0)
    for level, factor in enumerate(descent(model.hurst, model.m, model.n, splits)):
        width = size >> level
        means = rescale(normals @ factor / width, model.mean, model.variance)
        sketch, left, right = _sketch(
            model, parents, means, size, int(np.clip(focus * parents.size, 0, max(parents.size - 1, 0)))
        )
        if level:
            title, latex = f"Split into blocks of {width}", model.latex
            text = (
                "Each left half is drawn given its neighbours, and the right half takes the rest. The marked "
                f"split sees {counted(left, 'finished block')} to its left, and {counted(right, 'parent')} "
                "from its own on."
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
