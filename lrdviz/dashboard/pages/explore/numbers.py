"""The numbers that a lesson's step can show from the Explore tab. Each is read from what the frame draws."""

from collections.abc import Callable
from functools import partial

import numpy as np

from lrdviz.dashboard.pages.explore.frames import ExploreFrame
from lrdviz.messages import number
from lrdviz.plots.words import Figure


def _signed(value: float, digits: int = 2) -> str:
    return f"{round(value, digits) + 0:.{digits}f}".replace("-", "−")  # Adding 0 turns −0 into 0.


def _column(frame: ExploreFrame, chart: str, layer: str, key: str) -> np.ndarray:
    """Give one column of a layer. It is empty if the frame's view has no such layer."""
    layers = frame.charts[chart].layers if chart in frame.charts else {}
    return layers[layer].columns[key] if layer in layers else np.empty(0)


def _reading(method: str, frame: ExploreFrame) -> list[Figure]:
    figure = frame.linked.readings.get(method)
    if figure is None:
        return []
    return [
        Figure(f"H by {figure.label}", figure.value, " · ".join(filter(None, [figure.remark, figure.below])))
    ]


def _slope(frame: ExploreFrame) -> list[Figure]:
    x, y = (np.log(_column(frame, "variance_time", "curve 1", key)) for key in "xy")
    return [Figure("Slope of the theory", _signed(np.polyfit(x, y, 1)[0]))] if x.size > 1 else []


def _band_width(frame: ExploreFrame) -> list[Figure]:
    band = frame.linked.chance and frame.linked.chance.variance_time
    return (
        [Figure("Width of the band at the smallest block", number(band.high[0] - band.low[0], 2))]
        if band
        else []
    )


def _variance_kept(frame: ExploreFrame) -> list[Figure]:
    variances = _column(frame, "variance_time", "curve 1", "y")
    return [Figure("Variance kept", f"{each / frame.settings.model.variance:.0%}") for each in variances[:1]]


def _neighbours(frame: ExploreFrame) -> list[Figure]:
    own, fgn = (_column(frame, "row", layer, "y") for layer in ("own", "fgn"))
    if not own.size:
        return []
    row = int(np.argmax(fgn))
    other = row + 1 if row + 1 < own.size else row - 1
    label = f"Covariance of samples {row} and {other}"
    return [Figure(label, _signed(own[other])), Figure("In fGn", _signed(fgn[other]))]


def _largest_error(frame: ExploreFrame) -> list[Figure]:
    chart = frame.charts.get("covariance")
    if not (chart and chart.colours and chart.colours.diverging):
        return []
    return [Figure("Largest error", _signed(np.abs(chart.layers["matrix"].columns["image"]).max(), 3))]


def _reach(frame: ExploreFrame) -> list[Figure]:
    reach = getattr(frame.settings.model, "reach", None)
    return [Figure("Reach", f"{reach:,}", "samples")] if reach else []


def _below_zero(frame: ExploreFrame) -> list[Figure]:
    bottoms, tops, shares = (_column(frame, "histogram", "bars", key) for key in ("bottom", "top", "right"))
    below = np.clip(-bottoms / (tops - bottoms), 0, 1)  # the part of each bar
    return [Figure("Values below zero", f"{below @ shares:.0f}%")] if shares.size else []


def _head_start(frame: ExploreFrame) -> list[Figure]:
    start, end = (_column(frame, "prewarping", layer, "y") for layer in ("gaussian", "target"))
    if not start.size:
        return []
    figures = {"Neighbours start at": start[1], "They end at": end[1], "Head start": start[1] - end[1]}
    return [Figure(label, _signed(value, 3)) for label, value in figures.items()]


NUMBERS: dict[str, Callable[[ExploreFrame], list[Figure]]] = {
    **{method: partial(_reading, method) for method in ("variance_time", "periodogram", "whittle")},
    "slope": _slope,
    "band width": _band_width,
    "variance kept": _variance_kept,
    "neighbours": _neighbours,
    "largest error": _largest_error,
    "reach": _reach,
    "below zero": _below_zero,
    "head start": _head_start,
}
