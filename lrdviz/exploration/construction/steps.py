"""A construction as plain data: what each step says, and what it draws."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from lrdviz.arrays import Array

Role = Literal["new", "later", "old", "focus", "left", "right", "omitted", "fault"]


@dataclass(frozen=True, eq=False)
class Mark:
    """One thing to draw. Its `role` chooses its colour.

    Lines and points have the columns x and y. Segments have x0, y0, x1 and y1. Spans have a left and a right.
    """

    kind: Literal["line", "points", "segments", "spans"]
    role: Role
    columns: tuple[ArrayLike, ...]
    label: str = ""


@dataclass(frozen=True, eq=False)
class Sketch:
    """The picture of one step's work."""

    title: str
    xlabel: str
    ylabel: str
    marks: list[Mark]
    xlim: tuple[float, float]
    hint: str = ""


@dataclass(frozen=True, eq=False)
class Step:
    """One step of an algorithm: its words, its sketch, and the trace and the covariance so far."""

    title: str
    text: str
    latex: str
    sketch: Sketch
    trace: Array | None  # as far as it is built, in the model's units
    covariance: Array  # of that trace, or of what the step shows
    covariance_title: str = "Covariance so far"
    as_path: bool = False  # show the trace's running sum
    if_clipped: Array | None = None  # On a last step that has no trace, the inexact one that could be had.


def stems(values: Array, role: Role, label: str = "", keep: np.ndarray | slice = slice(None)) -> Mark:
    """Draw each value as a vertical line from zero."""
    places = np.arange(values.size)[keep]
    return Mark("segments", role, (places, 0 * places, places, values[places]), label)
