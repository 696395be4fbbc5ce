"""The covariance matrix as a heatmap."""

from collections.abc import Sequence

import numpy as np

from lrdviz.arrays import Array
from lrdviz.plots.chart import Chart, Colours, image

_CAPTIONS = {
    "own": "A stationary trace has even diagonals; steps show the algorithm.",
    "fgn": "Exact fGn: every diagonal is even.",
    "difference": "Where it departs from fGn: red is too much, blue too little.",
}


def colours_for(matrices: Sequence[Array], view: str) -> Colours:
    """One scale for all the matrices, in round steps so that it seldom moves."""
    low, high = min(float(each.min()) for each in matrices), max(float(each.max()) for each in matrices)
    if view == "difference":
        largest = max(-low, high)
        reach = next(
            (step for step in (0.001, 0.01, 0.03, 0.1, 0.3, 0.5, 1) if largest <= step), np.ceil(largest)
        )
        return Colours("difference / variance", (-reach, reach), diverging=True)
    limits = min(np.floor(4 * low + 0.04) / 4, 0), max(np.ceil(4 * high - 0.04) / 4, 1)
    return Colours("covariance / variance", (float(limits[0]), float(limits[1])))


def chart(
    matrix: Array,
    view: str = "own",
    colours: Colours | None = None,
    title: str = "Covariance",
    measured: bool = False,
) -> Chart:
    edges = -0.5, len(matrix) - 0.5
    return Chart(
        title,
        "The sample correlation, assuming that the data is stationary."
        if measured and view == "own"
        else _CAPTIONS[view],
        "sample (column)",
        "sample (row)",
        {"matrix": image(matrix, edges, edges)},
        edges,
        edges[::-1],
        fixed_y=True,
        colours=colours or colours_for([matrix], view),
    )
