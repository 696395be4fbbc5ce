"""The distribution of single values: a histogram, and a plot of the tail."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy

from lrdviz.arrays import Array, log_spaced
from lrdviz.exploration.trace_analysis import TraceAnalysis
from lrdviz.messages import number
from lrdviz.plots.chart import STYLES, Axis, Chart, Limits, boxes, limits_of, line, padded, points
from lrdviz.plots.linked.traces import BARS, DrawnTrace, value_limits

MARGINAL_VIEWS = {"histogram": "histogram", "tail plot": "tail"}


def _shares(values: Array, limits: Limits, log: bool) -> tuple[Array, Array]:
    """Return the bars' edges, and the percentage of all the values that falls in each bar."""
    inside = values[(values >= limits[0]) & (values <= limits[1])]
    places, (low, high) = (np.log(inside), np.log(limits)) if log else (inside, limits)
    bar = np.clip(((places - low) * (BARS / (high - low))).astype(np.intp), 0, BARS - 1)
    edges = np.geomspace(*limits, BARS + 1) if log else np.linspace(*limits, BARS + 1)
    return edges, 100 * np.bincount(bar, minlength=BARS) / values.size


def histogram(traces: Sequence[DrawnTrace], log: bool = False) -> Chart:
    """Draw a histogram on its side, to share the trace's vertical axis.

    The last trace is filled, and the others are outlined.
    """
    limits = value_limits(traces, log)
    layers, tallest = {}, 0.0
    for index, (shown, style, label) in reversed(list(enumerate(traces))):
        edges, shares = _shares(shown.sample, limits, log)
        tallest = max(tallest, float(shares.max()))
        if index == len(traces) - 1:
            layers["bars"] = boxes(0, edges[:-1], shares, edges[1:], replace(style, alpha=0.7), label)
        else:
            solid = replace(style, dash="solid", width=2)
            layers[f"outline {index}"] = line(np.repeat(shares, 2), np.repeat(edges, 2)[1:-1], solid, label)
    widest = next(limit for limit in (5, 10, 20, 40, 70, 100.1) if tallest <= limit)
    x_axis = Axis("share (%)", (0, 1.06 * widest))
    y_axis = Axis("", limits, log=log, shared_label="value")
    lowest, highest = traces[-1][0].ends
    is_cut = lowest < limits[0] or highest > limits[1]
    left_out = (f"The values run past the plot: from {number(lowest, 3)} to {number(highest, 3)}.",)
    return Chart(
        "Marginal", "Value counts.", x_axis, y_axis, layers, breadth=0.8, subtitles=left_out if is_cut else ()
    )


def tail(analysis: TraceAnalysis) -> Chart:
    """Draw the share of the samples above each value. A positive, skewed trace gets log-log axes."""
    ordered = np.sort(analysis.values)
    model = analysis.theory and analysis.theory.model
    ranks = log_spaced(1, ordered.size, 60)
    values = ordered[-ranks]
    shares = (ranks - 0.5) / ordered.size
    smooth = np.unique(np.concatenate([np.geomspace(shares[0], 0.5, 50), np.linspace(0.5, 0.99, 15)]))
    deviation = np.sqrt(analysis.theory.variance if analysis.theory else analysis.series.variance)
    gaussian = analysis.mean - deviation * scipy.special.ndtri(smooth)
    exact = model.upper_quantiles(smooth) if model else None
    exact = smooth[:0] if exact is None else exact
    log = bool(ordered[0] >= 0 and ordered[-1] > 5 * np.median(ordered))

    def shown(x: Array, y: Array) -> tuple[Array, Array]:
        return (x[x > 0], y[x > 0]) if log else (x, y)

    layers = {
        "sample": points(*shown(values, shares), replace(STYLES["sample"], size=4), "sample"),
        "theory": line(*shown(exact, smooth[: exact.size]), STYLES["theory"], "its theory"),
        "gaussian": line(*shown(gaussian, smooth), STYLES["fgn"], "Gaussian"),
    }
    xlim = padded(limits_of(values, exact, log=log, decades=4), log)
    caption = "Grey is a Gaussian's." + (" A power law is straight." if log else "")
    x_axis = Axis("value", xlim, log=log)
    y_axis = Axis("share above it", (shares[0], 1), log=True)
    return Chart("Tail", caption, x_axis, y_axis, layers)
