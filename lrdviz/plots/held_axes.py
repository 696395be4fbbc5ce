"""Axes that stay still while a control moves, because they are fitted to all of its values at once."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from lrdviz.plots.chart import Axis, Chart, Colours, Layer, Limits, padded

# Data that would fill less than this share of a held axis gets its own, or it would look like a flat line.
_LEAST_SHARE = 0.05
# An x axis runs past its data, so it is not widened for a chart that asks for only this much more.
_X_SLACK = 0.15


def _span(limits: Limits, log: bool) -> float:
    return float(np.ptp(np.log(limits) if log else limits))


def _union(one: Limits, other: Limits) -> Limits:
    """Cover both ranges. An axis that runs downwards goes on doing so."""
    low, high = float(min(*one, *other)), float(max(*one, *other))
    return (low, high) if one[0] <= one[1] else (high, low)


def _key(name: str, side: str, axis: Axis) -> Hashable:
    """Name an axis. Those of different quantities, such as a price and its returns, are held apart."""
    return name, side, axis.quantity or axis.label, axis.log


def _needs(name: str, chart: Chart) -> dict[Hashable, Limits]:
    """Give the limits of each of a chart's scales that can be held."""
    needs = {_key(name, "x", chart.x): chart.x.limits, _key(name, "y", chart.y): chart.y.limits}
    if chart.colours:
        needs[name, chart.colours.label] = chart.colours.limits
    if chart.row_height:
        needs[name, "rows"] = 0, chart.row_height
    return needs


def _stretched(layer: Layer, before: Chart, after: Chart) -> Layer:
    """Redraw a layer that depends on the axes: shading, a level line across the plot, or a row's trace."""
    columns = layer.columns
    if layer.is_empty:
        return layer
    if layer.backdrop:
        low, high = padded(after.y.limits, after.y.log, 1)
        ends = {"bottom": low, "top": high} if layer.kind == "boxes" else {"y0": low, "y1": high}
        return replace(layer, columns=columns | {key: np.full(columns[key].size, ends[key]) for key in ends})
    if before.row_height and after.row_height:
        row = np.round(columns["y"])
        heights = row + (columns["y"] - row) * (before.row_height / after.row_height)
        return replace(layer, columns=columns | {"y": heights})
    is_level = layer.kind == "line" and columns["y"].size == 2 and columns["y"][0] == columns["y"][1]
    if is_level and np.allclose(columns["x"], before.x.limits, atol=0):
        return replace(layer, columns=columns | {"x": np.array(after.x.limits)})
    return layer


@dataclass(frozen=True, eq=False)
class HeldAxes:
    """The limits that cover some named charts at every value of a control."""

    limits: Mapping[Hashable, Limits]
    xticks: Mapping[Hashable, tuple[tuple[float, str], ...]]  # those of the chart with the longest x axis

    @classmethod
    def fitted_to(cls, views: Iterable[Mapping[str, Chart]]) -> "HeldAxes":
        """Fit the axes. Each view has the charts for one value."""
        charts = [item for view in views for item in view.items()]
        limits: dict[Hashable, Limits] = {}
        for name, chart in charts:
            for key, needed in _needs(name, chart).items():
                limits[key] = _union(limits.get(key, needed), needed)
        longest_last = sorted(charts, key=lambda item: _span(item[1].x.limits, item[1].x.log))
        return cls(limits, {_key(name, "x", chart.x): chart.xticks for name, chart in longest_last})

    def applied(self, name: str, chart: Chart) -> Chart:
        """Put a chart on the held axes.

        A setting that they were not fitted to may not fit them. They then widen, so that no data is cut off.
        """
        if chart.is_picture:  # It fills its frame, whatever its size.
            return chart
        held = replace(chart, y=self._y_axis(name, chart.y))
        if not chart.extent:  # Otherwise the x axis follows the visitor's zoom.
            ticks = chart.xticks and (self.xticks.get(_key(name, "x", chart.x)) or chart.xticks)
            held = replace(held, x=self._x_axis(name, chart.x), xticks=ticks)
        if chart.colours:
            held = replace(held, colours=self._colours(name, chart.colours))
        if chart.row_height:
            held = replace(held, row_height=max(*self.limits.get((name, "rows"), (0,)), chart.row_height))
        layers = {key: _stretched(layer, chart, held) for key, layer in chart.layers.items()}
        return replace(held, layers=layers)

    def _for(self, name: str, side: str, axis: Axis) -> Limits | None:
        """Give the held limits of an axis, unless there are none or they would flatten its data."""
        held = self.limits.get(_key(name, side, axis))
        is_flattened = held and _span(axis.limits, axis.log) < _LEAST_SHARE * _span(held, axis.log)
        return None if is_flattened else held

    def _x_axis(self, name: str, axis: Axis) -> Axis:
        held = self._for(name, "x", axis)
        if held is None:
            return axis
        room = padded(held, axis.log, _X_SLACK)
        return replace(axis, limits=held if _union(room, axis.limits) == room else _union(held, axis.limits))

    def _y_axis(self, name: str, axis: Axis) -> Axis:
        held = self._for(name, "y", axis)
        if held is None:
            return axis
        room = replace(axis, limits=held).shown
        return replace(axis, limits=_union(room, axis.limits), fixed=True)

    def _colours(self, name: str, colours: Colours) -> Colours:
        held = self.limits.get((name, colours.label), colours.limits)
        return replace(colours, limits=_union(held, colours.limits))
