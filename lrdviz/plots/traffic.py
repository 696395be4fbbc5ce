"""The shaper's error map, and the queue's tail."""

from collections.abc import Sequence

import numpy as np

from lrdviz.arrays import Array
from lrdviz.plots.chart import STYLES, Axis, Chart, Colours, Style, image, line, points


def _edges(centres: Array) -> tuple[float, float]:
    half = (centres[1] - centres[0]) / 2
    return float(centres[0] - half), float(centres[-1] + half)


def error_map(means: Array, deviations: Array, errors: Array, mean: float, deviation: float) -> Chart:
    """Means and deviations are shares of the capacity."""
    xlim, ylim = _edges(means), _edges(deviations)
    layers = {
        "map": image(100 * errors, xlim, ylim),
        "setting": points([mean], [min(deviation, ylim[1])], STYLES["mark"]),
    }
    caption = "The percentage of the variance that shaping removes. The diamond is this setting."
    colours = Colours("variance lost (%)", (0, 100))
    x_axis = Axis("mean / capacity", xlim)
    y_axis = Axis("σ / capacity", ylim, fixed=True)
    return Chart("Variance error", caption, x_axis, y_axis, layers, colours=colours)


def tail_chart(
    levels: Array, tails: Sequence[tuple[Array, Style, str]], probability: float, rarest: float
) -> Chart:
    xlim = float(levels[0]), float(levels[-1])
    layers = {"goal": line(xlim, [probability] * 2, STYLES["fit"], "goal")}
    for index, (tail, style, label) in enumerate(tails):
        layers[f"tail {index}"] = line(levels[tail > 1e-12], tail[tail > 1e-12], style, label)
    caption = "The gap between the trace and its shuffle is what memory costs."
    ylim = min(rarest, probability) / 2, 1.3
    x_axis = Axis("buffer size", xlim, log=True)
    y_axis = Axis("share of time above it", ylim, log=True, fixed=True)
    return Chart("Queue tail", caption, x_axis, y_axis, layers, legend="bottom_left")


def tail_levels(backlog: Array, rate: float) -> Array:
    return np.geomspace(rate / 10, 2 * max(float(backlog.max()), rate), 120)
