"""What follows from the memory, for a page: one row of figures, and a fan past the end of the trace."""

from dataclasses import replace
from typing import Any

import numpy as np

from lrdviz.arrays import Array
from lrdviz.assessment.outlook.series import Inference, Outlook
from lrdviz.plots.chart import STYLES, Chart, area, limits_of, line
from lrdviz.plots.words import Figure, Readout

FAN_PARTS = 16
_STRAIGHT = replace(STYLES["faint"], width=2, alpha=0.9)
_SHADE = replace(STYLES["fit"], alpha=0.22)
_MIDDLE = replace(STYLES["fit"], dash="solid", width=2)


def outlook_words(outlook: Outlook, length: Any) -> Readout:
    """Write the mean, the trend and the forecast, each above its interval and the usual one."""
    figures = []
    for name, value, interval, usual in outlook.rows(length):
        below = f"95%: {interval} · if independent: {usual}" if usual else interval
        figures.append(Figure(name.capitalize(), value, below=below))
    return Readout(figures)


def covering(chart: Chart, heights: Array) -> Chart:
    """Widen a chart's value axis to hold these heights. A log axis is left as it is."""
    if chart.y.log:
        return chart
    return replace(chart, y=replace(chart.y, limits=limits_of(chart.y.limits, heights)))


def with_least_squares(chart: Chart, trend: Inference, mean: float, span: tuple[int, int]) -> Chart:
    """Add the least-squares line to a trace chart, wherever the usual interval would call it a trend."""
    low, high = trend.usual_interval
    layer = line([], [], _STRAIGHT, "least squares")
    if not low <= 0 <= high and not chart.y.log:
        layer = line(span, mean + trend.usual_value * np.array([-0.5, 0.5]), _STRAIGHT, layer.label)
        chart = replace(chart, caption=f"{chart.caption} In grey: least squares.")
    return replace(chart, layers=chart.layers | {"least squares": layer})


def with_fan(chart: Chart, edges: Array, heights: Array) -> Chart:
    """Add a fan to a trace chart, and extend its time axis to hold it.

    `heights` has a row each of low ends, values and high ends, for the stretches between the `edges`.
    """
    assert chart.extent
    x = np.append(edges[0], np.append((edges[:-1] + edges[1:]) / 2, edges[-1]))
    heights = np.pad(heights, ((0, 0), (1, 1)), mode="edge")
    low, middle, high = np.maximum(heights, chart.y.limits[0] / 100) if chart.y.log else heights
    layers = {"fan": area(x, low, high, _SHADE, "ahead"), "ahead": line(x, middle, _MIDDLE, "ahead")}
    extent = chart.extent[0], max(chart.extent[1], float(edges[-1]))
    caption = f"{chart.caption} In green: a 95% forecast."
    return replace(covering(chart, heights), caption=caption, layers=chart.layers | layers, extent=extent)
