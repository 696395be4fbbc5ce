"""The Perlin tuner's plots."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lrdviz.arrays import Array
from lrdviz.plots.chart import STYLES, Axis, Chart, limits_of, line, points, series_style
from lrdviz.plots.linked.traces import Shown


def hurst_chart(
    title: str,
    caption: str,
    persistences: Array,
    curves: Mapping[str, Array],
    target: float,
    chosen: float | None,
) -> Chart:
    xlim = float(persistences[0]), float(persistences[-1])
    layers = {"target": line(xlim, [target, target], STYLES["faint"])}
    for index, (label, hursts) in enumerate(curves.items()):
        layers[f"curve {index}"] = line(persistences, hursts, series_style(index), label)
    layers["chosen"] = points([-1 if chosen is None else chosen], [target], STYLES["mark"])
    x_axis = Axis("persistence p", xlim)
    y_axis = Axis("Hurst parameter H", (0.45, 1.02), fixed=True)
    return Chart(title, caption, x_axis, y_axis, layers, legend="top_right")


def error_chart(scales: Array, errors: Mapping[str, Array]) -> Chart:
    xlim = 1, 1.3 * max(float(scales[-1]), 2)
    layers = {"fgn": line(xlim, [0, 0], STYLES["fgn"])}
    for index, (label, error) in enumerate(errors.items()):
        layers[f"curve {index}"] = line(scales[: error.size], 100 * error, series_style(index), label)
    ylim = limits_of(*(layer.columns["y"] for layer in layers.values()), [-2, 2])
    caption = "One persistence bows around fGn's curve; matched octaves follow it."
    x_axis = Axis("block size (samples)", xlim, log=True)
    y_axis = Axis("error against fGn (%)", ylim)
    return Chart("Variance-time error", caption, x_axis, y_axis, layers, legend="bottom_left")


def octave_chart(octaves: Array) -> Chart:
    """Rows for the first and the last octaves, coarsest first, and their sum, all on one scale."""
    count = len(octaves)
    shown = list(range(count)) if count <= 8 else [*range(4), *range(count - 4, count)]
    rows = [*octaves[shown], octaves.sum(axis=0)]
    scale = 0.9 / np.abs(rows[-1]).max()
    layers = {}
    for place, row in enumerate(rows):
        x, y = Shown(row).envelope()
        last = place == len(shown)
        style = STYLES["sample"] if last else replace(STYLES["theory"], width=1)
        layers[f"row {place}"] = line(x, place + last - scale * y, style)
    names = (*(f"octave {index}" for index in shown), "", "sum")
    caption = "Each octave has closer knots than the one above; the trace is the sum of all."
    x_axis = Axis("time (samples)", (0, octaves.shape[1]))
    y_axis = Axis("", (len(names) + 0.1, -0.7), fixed=True)
    return Chart("Octaves", caption, x_axis, y_axis, layers, yticks=names)
