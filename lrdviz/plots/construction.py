"""The charts of one step in a generator's construction."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lrdviz.arrays import Array
from lrdviz.exploration.construction.steps import Sketch, Step
from lrdviz.plots.chart import STYLES, Axis, Chart, Layer, Style, boxes, limits_of, line, points, segments
from lrdviz.plots.linked import covariance

_MOST_DRAWN = 2048  # points of one mark, about. The ring of a filter with a long memory can have a million.
_ROLES = {
    "new": replace(STYLES["sample"], width=2.5),
    "later": replace(STYLES["sample"], width=1.5, alpha=0.55),
    "old": replace(STYLES["fgn"], width=1.5),
    "focus": replace(STYLES["theory"], width=3, marker="square", size=7),
    "left": Style("#00a077", marker="triangle"),
    "right": Style("#cc79a7", marker="triangle", size=8),
    "omitted": Style("#8a8a8a", width=1.5),
    "fault": Style("#d32f2f", marker="inverted_triangle", size=11),
}


def _sketch(sketch: Sketch) -> Chart:
    """Draw the marks that explain this step, each in the style of its role."""
    layers: dict[str, Layer] = {}
    heights = [mark.columns[1::2] for mark in sketch.marks if mark.kind != "spans"]
    low, high = ylim = limits_of(*(column for columns in heights for column in columns))
    for place, mark in enumerate(sketch.marks):
        style = _ROLES[mark.role]
        columns = [np.asarray(each)[:: max(np.size(each) // _MOST_DRAWN, 1)] for each in mark.columns]
        if mark.kind == "spans":
            layer = boxes(
                columns[0],
                3 * low - 2 * high,
                columns[1],
                3 * high - 2 * low,
                replace(style, alpha=0.2, width=9),
            )
        elif mark.kind == "segments":
            layer = segments(columns[0], columns[1], columns[2], columns[3], style)
        else:
            layer = (line if mark.kind == "line" else points)(columns[0], columns[1], style)
        layers[f"mark {place}"] = replace(layer, label=mark.label, backdrop=mark.kind == "spans")
    x_axis = Axis(sketch.xlabel, sketch.xlim)
    y_axis = Axis(sketch.ylabel, ylim)
    return Chart(sketch.title, "", x_axis, y_axis, layers, legend="top_right", breadth=4.6, hint=sketch.hint)


def _so_far(step: Step, last: Step, mean: float, size: int) -> Chart:
    """Draw the trace as it stands after this step, over a faint copy of the finished one."""

    def drawn(trace: Array | None) -> tuple[Array, Array]:
        if trace is None:
            return np.empty(0), np.empty(0)
        if step.as_path:
            return np.arange(size + 1.0), np.append(0, np.cumsum(trace - mean))
        return np.repeat(np.arange(size + 1.0), 2)[1:-1], np.repeat(trace, 2)

    final, name = (last.if_clipped, "if clipped") if last.trace is None else (last.trace, "where it will end")
    layers = {
        "final": line(*drawn(final), replace(STYLES["faint"], width=1.5), name),
        "so far": line(*drawn(step.trace), _ROLES["new"], "so far"),
    }
    if step.as_path:
        title, ylabel = "Their sum so far", "sum, less the mean"
    else:
        title, ylabel = "The trace so far", "value"
    caption = "Grey is where it will end."
    if last.trace is None:
        caption = "The embedding gives no exact trace. Grey is what clipping would give."
    elif step.trace is final:
        title, caption = "The finished trace", f"Exactly what this setting gives at a length of {size}."
    ylim = limits_of(*(layer.columns["y"] for layer in layers.values()))
    x_axis = Axis("time (samples)", (0, size))
    y_axis = Axis(ylabel, ylim)
    return Chart(title, caption, x_axis, y_axis, layers, breadth=3.2)


def charts(steps: Sequence[Step], index: int, mean: float, variance: float) -> dict[str, Chart]:
    """Return the sketch, the trace so far and the covariance so far, for the step at `index`."""
    step = steps[index]
    matrices = [each.covariance / variance for each in steps]
    heatmap = covariance.chart(
        matrices[index], colours=covariance.colours_for(matrices, "own"), title=step.covariance_title
    )
    return {
        "sketch": _sketch(step.sketch),
        "so far": _so_far(step, steps[-1], mean, len(steps[0].covariance)),
        "covariance so far": replace(heatmap, caption="", breadth=1.4),
    }
