"""The charts of many traces: a study's bias against H, and each generator's error against its cost."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lrdviz.estimators import TITLES
from lrdviz.plots.chart import STYLES, Axis, Chart, labels, limits_of, line, points, segments, series_style

_FLOOR = 0.01  # per cent; an exact method is drawn here
LEAST_WIDTH = 960  # In pixels: on a narrower plot the generators' names would overlap.
# The height of a line of text and the width of a letter, as shares of the plot's size.
_LINE, _LETTER = 0.055, 0.008


def bias_charts(summary: pd.DataFrame) -> list[Chart]:
    """Draw bias against H for each generator, all on one scale. `summary` is from `lrdviz.summarise`."""
    low, high = summary["bias"] - summary["margin"], summary["bias"] + summary["margin"]
    ylim = limits_of(low, high, [-0.02, 0.02])
    methods = list(summary["method"].unique())
    xlim = summary["hurst"].min() - 0.04, summary["hurst"].max() + 0.04
    result = []
    for generator, rows in summary.groupby("generator", sort=False):
        layers = {"zero": line(xlim, [0, 0], STYLES["fgn"])}
        for index, method in enumerate(methods):
            own = rows[rows["method"] == method].sort_values("hurst")
            x = own["hurst"].to_numpy() + 0.005 * (index - (len(methods) - 1) / 2)  # side by side
            style, bias, margin = series_style(index), own["bias"].to_numpy(), own["margin"].to_numpy()
            layers[f"{method} interval"] = segments(
                x, bias - margin, x, bias + margin, replace(style, dash="solid")
            )
            layers[method] = points(x, np.asarray(bias), style, TITLES.get(method, method))
        caption = "The mean estimate minus the target, with its 95% interval."
        x_axis = Axis("target H", xlim)
        y_axis = Axis("bias", ylim)
        result.append(Chart(str(generator), caption, x_axis, y_axis, layers, legend="bottom_left", breadth=2))
    return result


def scoreboard_chart(table: pd.DataFrame) -> Chart:
    """Draw each generator's variance-time error against its time per sample."""
    x = table.nanoseconds.to_numpy()
    y = np.maximum(100 * table.variance_time_error.to_numpy(), _FLOOR)
    low, high = limits_of(x, log=True)
    ylim = (_FLOOR / 2, 3 * max(float(y.max()), 1))
    xlim = low / 1.8, 2 * high
    across, up = _place_names(list(table.index), _shares(x, xlim), _shares(y, ylim))
    streams = table.streams.to_numpy()
    layers = {
        "whole": points(x[~streams], y[~streams], replace(STYLES["sample"], size=10), "makes a whole trace"),
        "streams": points(
            x[streams], y[streams], replace(STYLES["theory"], marker="square", size=10), "also streams"
        ),
        "names": labels(_values(across, xlim), _values(up, ylim), list(table.index), STYLES["fgn"]),
    }
    caption = "Lower and further left is better. The exact methods lie on the floor."
    x_axis = Axis("time a sample (ns)", xlim, log=True)
    y_axis = Axis("variance-time error (%)", ylim, log=True, fixed=True)
    return Chart(
        "Error against cost",
        caption,
        x_axis,
        y_axis,
        layers,
        legend="top_right",
        breadth=4,
        hint="Click one to open it in Explore.",
    )


def _shares(values: np.ndarray, limits: tuple[float, float]) -> np.ndarray:
    """Convert values to their positions along a log axis, from 0 to 1."""
    return np.log(values / limits[0]) / np.log(limits[1] / limits[0])


def _values(shares: np.ndarray, limits: tuple[float, float]) -> np.ndarray:
    """Convert positions along a log axis back to values."""
    return limits[0] * (limits[1] / limits[0]) ** shares


def _place_names(names: list[str], across: np.ndarray, up: np.ndarray) -> np.ndarray:
    """Return where each name starts: on the side of its point where it hides the least of the others."""
    taken = [(x, x + _LETTER, y) for x, y in zip(across - _LETTER / 2, up, strict=True)]
    for name, x, y in zip(names, across, up, strict=True):
        width = _LETTER * (len(name) + 1)
        sides = [(x + 0.51 * _LETTER, y), (x - width - _LETTER, y)]
        sides += [(x - width / 2, y + _LINE), (x - width / 2, y - _LINE)]
        covered = [
            sum(
                max(min(right, start + width) - max(left, start), 0) * max(0.9 * _LINE - abs(row - at), 0)
                for left, right, row in taken
            )
            for start, at in sides
        ]
        start, at = sides[int(np.argmin(covered))]
        taken.append((start, start + width, at))
    return np.array(taken[len(names) :]).T[[0, 2]]


def nearest(table: pd.DataFrame, x: float, y: float) -> str | None:
    """Return the name of the generator drawn nearest to a click, or None if none is near."""
    drawn = scoreboard_chart(table)
    errors = np.maximum(100 * table.variance_time_error.to_numpy(), _FLOOR)
    across = _shares(table.nanoseconds.to_numpy(), drawn.x.limits) - _shares(np.array(x), drawn.x.limits)
    distances = np.hypot(2.5 * across, _shares(errors, drawn.y.limits) - _shares(np.array(y), drawn.y.limits))
    return str(table.index[np.argmin(distances)]) if distances.min() < 0.2 else None
