"""The covariance matrix as a heatmap."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lrdviz.arrays import Array
from lrdviz.plots.chart import STYLES, Axis, Chart, Colours, image, limits_of, line, points, segments

_CAPTIONS = {
    "own": "Even diagonals mean stationary.",
    "fgn": "Exact fGn: even diagonals.",
    "difference": "Against fGn: red is more, blue less.",
}


def colours_for(matrices: Sequence[Array], view: str) -> Colours:
    """Choose one colour scale for all the matrices. Its limits are round numbers, so it seldom moves."""
    low, high = min(float(each.min()) for each in matrices), max(float(each.max()) for each in matrices)
    if view == "difference":
        largest = max(-low, high)
        reach = next(
            (step for step in (0.001, 0.01, 0.03, 0.05, 0.1, 0.3, 0.5, 1) if largest <= step),
            np.ceil(largest),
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
    row: int | None = None,
) -> Chart:
    """Draw a covariance matrix.

    `view` is "own", "fgn" or "difference", and chooses the caption and the colours. `row` is outlined.
    """
    edges = -0.5, len(matrix) - 0.5
    sides = np.array([] if row is None else [row - 0.5, row + 0.5])
    marked = segments(edges[0], sides, edges[1], sides, replace(STYLES["theory"], width=1.5))
    caption = "The data's, if it is stationary." if measured and view == "own" else _CAPTIONS[view]
    x_axis = Axis("sample (column)", edges)
    y_axis = Axis("sample (row)", edges[::-1], fixed=True)
    return Chart(
        title,
        caption,
        x_axis,
        y_axis,
        {"matrix": image(matrix, edges, edges), "row": marked},
        colours=colours or colours_for([matrix], view),
    )


def as_measured(heatmap: Chart, draws: int | None = None) -> Chart:
    """Say on a generator's heatmap that it comes from so many draws, and not from an exact theory."""
    colours, matrix = heatmap.colours, heatmap.layers["matrix"].columns["image"]
    if heatmap.caption == _CAPTIONS["fgn"]:
        return heatmap
    if (
        draws and colours and not colours.diverging
    ):  # What passes 0 or 1 only by chance does not stretch the scale.
        noise = 5 / np.sqrt(draws)
        colours = colours_for([np.clip(np.clip(matrix, 0, 1), matrix - noise, matrix + noise)], "own")
    caption = f"From {draws:,} draws. {heatmap.caption}" if draws else heatmap.caption
    return replace(heatmap, title="Measured covariance", caption=caption, colours=colours)


def blank(size: int) -> Chart:
    """Keep the heatmap's place until there is a matrix."""
    empty = chart(np.full((size, size), np.nan), colours=colours_for([np.eye(2)], "own"))
    return replace(empty, caption="It is not measured yet.")


def row_chart(own: Array, fgn: Array, row: int, theory: str | None) -> Chart:
    """Draw one row of the covariance matrix beside the same row of fGn's.

    `theory` is the label of a generator's, and None for data.
    """
    columns = np.arange(len(own))
    style = STYLES["theory" if theory else "sample"]
    layers = {
        "fgn": line(columns, fgn[row], STYLES["fgn"], "fGn"),
        "own": line(columns, own[row], style),
        "dots": points(columns, own[row], replace(style, size=4), theory or "data"),
    }
    ylim = limits_of(own[row], fgn[row], [0])
    x_axis = Axis("sample (column)", (-0.5, len(own) - 0.5))
    y_axis = Axis("covariance / variance", ylim)
    return Chart(f"Row {row}", "Against fGn's.", x_axis, y_axis, layers)
