"""The shaper's error map, and the queue's tail."""

from dataclasses import replace

import numpy as np

from lrdviz.arrays import Array
from lrdviz.plots.chart import STYLES, Axis, Chart, Colours, Layer, Style, area, image, line, points
from lrdviz.traffic.sizing.result import Tails
from lrdviz.traffic.units import Units

_POINTS = 120


def _edges(centres: Array) -> tuple[float, float]:
    """Return the outer edges of a row of evenly spaced cells."""
    half = (centres[1] - centres[0]) / 2
    return float(centres[0] - half), float(centres[-1] + half)


def error_map(means: Array, deviations: Array, errors: Array, mean: float, deviation: float) -> Chart:
    """Draw the share of the variance that shaping removes.

    Means and deviations are shares of the capacity.
    """
    xlim, ylim = _edges(means), _edges(deviations)
    layers = {
        "map": image(100 * errors, xlim, ylim),
        "setting": points([mean], [min(deviation, ylim[1])], STYLES["mark"], "this setting"),
    }
    caption = "The percentage of the variance that shaping removes. The diamond is this setting."
    colours = Colours("variance lost (%)", (0, 100))
    x_axis = Axis("mean / capacity", xlim)
    y_axis = Axis("σ / capacity", ylim, fixed=True)
    return Chart("Variance error", caption, x_axis, y_axis, layers, colours=colours)


def buffer_levels(deviation: float, top: float) -> Array:
    """Return the buffer sizes at which to draw the tail: log-spaced, and reaching past `top`."""
    return np.geomspace(deviation / 10, 2 * max(top, deviation), _POINTS)


def capacity_levels(lowest: float, deviation: float, top: float) -> Array:
    """Return the capacities at which to draw the tail: evenly spaced, and reaching past `top`."""
    return np.linspace(lowest, lowest + 1.1 * max(top - lowest, deviation / 100), _POINTS)


def tail_chart(
    levels: Array,
    own: Array,
    shuffled: Array,
    norros: Array | None,
    many: Tails | None,
    probability: float,
    rarest: float,
    units: Units,
    interim: Tails | None = None,
    interim_name: str = "",
) -> Chart:
    """Draw the share of time that the backlog exceeds the buffer.

    `levels` are buffer sizes if `norros` is given, and capacities if it is None. `own` and `shuffled` are the
    tails of this trace and of its shuffled copy, and `many` those of the simulated traces. `probability` is
    the goal, and `rarest` the smallest share that the simulation can measure. The `interim` tail is
    drawn faintly, while `many` is still to come.
    """
    ylim = min(rarest, probability) / 2, 1.3
    of_buffer = norros is not None
    x, label = levels, "buffer" + (" (bytes)" if units.in_bytes else "")
    if not of_buffer:
        scale, unit = units.rate_axis(levels[-1])
        x, label = scale * levels, f"capacity ({unit})"

    def curve(tail: Array | None, style: Style, name: str, x: Array = x) -> Layer:
        if tail is None:
            return line([], [], style, name)
        return line(x, np.maximum(tail, ylim[0] / 100), style, name)

    pooled, band = None, area([], [], [], STYLES["chance"], "90% of single traces")
    counted = levels >= (many.levels[0] if many else 0)  # Many traces are not counted below the mean.
    if many:
        tails = many.pooled, *many.band
        pooled, low, high = (np.interp(levels[counted], many.levels, each) for each in tails)
        low, high = np.maximum([low, high], ylim[0] / 100)
        band = area(x[counted], low, high, band.style, band.label)
    faint = np.interp(levels, interim.levels, interim.pooled) if interim else None
    xlim = float(x[0]), float(x[-1])
    layers = {
        "interim": curve(faint, replace(STYLES["theory"], width=3, alpha=0.45), interim_name),
        "all": curve(pooled, replace(STYLES["theory"], width=3), "all traces", x[counted]),
        "band": band,
        "own": curve(own, replace(STYLES["sample"], width=2), "this trace"),
        "shuffled": curve(shuffled, STYLES["other"], "shuffled"),
        "norros": curve(norros, STYLES["fgn"], "Norros's formula for fGn"),
        "goal": line(xlim, [probability] * 2, STYLES["fit"], "goal"),
    }
    caption = "Read the answer where a curve crosses the goal."
    y_axis = Axis("share of time above the buffer", ylim, log=True, fixed=True)
    x_axis = Axis(label, xlim, log=of_buffer)
    return Chart("Tail of an unlimited queue", caption, x_axis, y_axis, layers, legend="bottom_left")
