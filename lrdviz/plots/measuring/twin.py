"""The data and its twin together."""

from dataclasses import replace

import numpy as np

from lrdviz.analysis.twin.comparison import Compared, Comparison
from lrdviz.plots.chart import STYLES, Axis, Chart, area, limits_of, line

_TWIN = replace(STYLES["other"], width=2.5)


def _chart(title: str, caption: str, xlabel: str, ylabel: str, each: Compared, log: bool) -> Chart:
    middle, spread = each.middle, each.spread
    ylim = limits_of(each.data, middle, *(() if log or spread is None else spread), log=log, decades=6)
    floor = ylim[0] / 100 if log else -np.inf
    shade = replace(_TWIN, alpha=0.22)
    layers = {
        "twins": area([], [], [], shade)
        if spread is None
        else area(each.x, np.maximum(spread[0], floor), np.maximum(spread[1], floor), shade),
        "twin": line(
            each.x,
            np.maximum(middle, floor),
            _TWIN,
            "twin, with 90% of its traces" if spread is not None else "twin",
        ),
        "data": line(each.x, np.maximum(each.data, floor), replace(STYLES["sample"], width=2), "data"),
    }
    xlim = float(each.x[0]), float(each.x[-1])
    x_axis = Axis(xlabel, xlim, log=log)
    y_axis = Axis(ylabel, ylim, log=log)
    return Chart(title, caption, x_axis, y_axis, layers, legend="bottom_left", breadth=1.5)


def twin_charts(twin: Comparison) -> dict[str, Chart]:
    return {
        "twin acf": _chart(
            "Autocorrelation", "The short memory.", "lag (samples)", "correlation", twin.acf, False
        ),
        "twin variance": _chart(
            "Variance-time",
            "The long memory.",
            "block size (samples)",
            "variance of block means",
            twin.variance_time,
            True,
        ),
        "twin queue": _chart(
            "Queue tail",
            f"The backlog {twin.server}.",
            "buffer size",
            "share of time above it",
            twin.queue,
            True,
        ),
    }
