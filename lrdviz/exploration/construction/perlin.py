"""Perlin noise, an octave at a time."""

import numpy as np

from lrdviz.arrays import as_rng
from lrdviz.exploration.construction.steps import Mark, Sketch, Step
from lrdviz.generators import Perlin
from lrdviz.generators.base import rescale
from lrdviz.messages import counted, number

_JOINS = {
    "linear": "straight lines",
    "cubic": "cubic curves, which are level at each knot",
    "quintic": "quintic curves, which neither rise nor bend at a knot",
}


def _first_shown(model: Perlin, size: int) -> int:
    """Give the first octave that gets a step.

    Coarser ones have at most one knot in so short a trace, and share that step.
    """
    level = sum(spacing >= size for spacing in model._octave_spacings)
    return max(level - 1, 0) if model._is_read_as_usual else 0


def steps(model: Perlin, size: int, seed: int, focus: float) -> list[Step]:
    """Return the steps by which Perlin noise builds a trace: one for each octave that is shown."""
    octaves = model.sample_octaves(size, seed)
    times = np.arange(size)
    result, first = [], _first_shown(model, size)
    for octave, spacing in list(enumerate(model._octave_spacings))[first:]:
        weights = np.where(np.arange(model.octaves) <= octave, model._octave_weights, 0)
        trace = rescale(model._octave_sum(weights, size, as_rng(seed)), model.mean, model.variance)
        knots = times[(times + model._draw_start(as_rng(seed))) % spacing == 0]
        before = slice(None if octave else 0)
        marks = [
            Mark(
                "line",
                "old",
                (times[before], octaves[:octave].sum(axis=0)[before]),
                "the octaves before, summed",
            ),
            Mark("line", "new", (times, octaves[octave]), "this octave"),
            Mark("points", "focus", (knots, octaves[octave, knots]), "its knots"),
        ]
        text = f"Uniform random knots, {spacing:,} samples apart, are joined by {_JOINS[model.fade]}."
        if spacing == 1:
            text = "Uniform random knots fall on every sample."
        if not octave:
            text += " That spacing is the reach: no correlation lasts twice as long."
        elif octave == first:
            text += f" It comes with {counted(first, 'coarser octave')}, with knots still further apart."
        elif model.matched_hurst is None:
            text += (
                f" They are {model.factor} times closer than the last, "
                f"and {number(model.persistence, 3)} times as strong."
            )
        else:
            text += (
                f" Their strength, {number(weights[octave], 2)}, is fitted to the variance-time curve of fGn."
            )
        if not knots.size:
            text += " None of them falls within this trace."
        latex = model.latex.replace("n-1", str(octave)).replace(
            "p^i", "p^i" if model.matched_hurst is None else "a_i"
        )
        sketch = Sketch("Octaves", "time (samples)", "value, less the mean", marks, (0, size))
        covariance = model.variance * model._octave_covariance(weights, size)
        result.append(Step(f"Add octave {octave}", text, latex, sketch, trace, covariance))
    return result
