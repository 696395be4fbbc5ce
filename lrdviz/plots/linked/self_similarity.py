"""The trace at five time scales, beside the same values shuffled."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lrdviz.exploration.zooms import Zoom
from lrdviz.plots.chart import STYLES, Axis, Chart, area, boxes, segments

_HALF = 0.39  # of a row's height; the rest is for the lines that lead to the next row
_TEXTS = {
    "means": (
        "The trace",
        "Each row enlarges the marked part of the one above. With long memory it is rough at every scale.",
    ),
    "shuffled": (
        "The same values, shuffled",
        "Each row is on the scale of its neighbour. With no memory, averaging soon flattens it.",
    ),
}


def chart(zooms: Sequence[Zoom], which: str) -> Chart:
    """Draw one row for each time scale.

    `which` is "means" or "shuffled". Each row has the same vertical scale in both, so they can be compared.
    """
    style = STYLES["sample" if which == "means" else "other"]
    layers = {}
    for row, zoom in enumerate(zooms):
        both = np.concatenate([zoom.means, zoom.shuffled])
        low, span = both.min(), np.ptp(both) or 1
        heights = 0.06 + 0.94 * (getattr(zoom, which) - low) / span
        edges = np.repeat(np.linspace(0, 1, heights.size + 1), 2)[1:-1]
        layers[f"row {row}"] = area(
            edges, row + _HALF, row + _HALF * (1 - 2 * np.repeat(heights, 2)), replace(style, alpha=0.8)
        )
    rows = np.arange(len(zooms) - 1)
    left = np.array([(inner.start - outer.start) / outer.length for outer, inner in pairwise(zooms)])
    right = left + zooms[1].length / zooms[0].length
    marked = boxes(left, rows - _HALF, right, rows + _HALF, replace(STYLES["theory"], alpha=0.28))
    below = np.tile(rows, 2) + _HALF
    layers["leads"] = segments(
        np.concatenate([left, right]),
        below,
        np.repeat([0, 1], rows.size),
        below + 1 - 2 * _HALF,
        replace(STYLES["theory"], width=1),
    )
    x_axis = Axis(f"time: {zooms[0].length:,} samples at the top, {zooms[-1].length:,} at the bottom", (0, 1))
    y_axis = Axis("samples averaged in each bar", (len(zooms) - 0.55, -0.45), fixed=True)
    return Chart(
        *_TEXTS[which],
        x_axis,
        y_axis,
        {"marked": marked, **layers},
        yticks=tuple(f"{zoom.scale:,}" for zoom in zooms),
        bare_x=True,
        breadth=2.2,
        hint="Click to move the zoom." if which == "means" else "",
    )
