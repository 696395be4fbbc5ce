"""Reducing a page to the one or two plots of a lesson step, without the lines that it does not explain."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lrdviz.plots.chart import Chart, Layer, Limits, Style, line, padded
from lrdviz.plots.held_axes import HeldAxes
from lrdviz.plots.words import Block, Figure, Readout

_MARKED = Style("#d4268c", width=2.5)


@dataclass(frozen=True)
class Highlight:
    """A rectangle to outline on a plot, in the units of its axes. A range left out covers the whole axis."""

    plot: str
    text: str
    x: Limits | None = None
    y: Limits | None = None


def _side(wanted: Limits | None, room: Limits) -> np.ndarray:
    return np.clip(wanted or room, min(room), max(room))


def _outline(mark: Highlight, chart: Chart) -> Layer:
    heights = padded(chart.y.shown, chart.y.log, 0 if chart.colours else -0.02)
    x, y = _side(mark.x, chart.x.limits), _side(mark.y, heights)
    return line(x[[0, 1, 1, 0, 0]], y[[0, 0, 1, 1, 0]], _MARKED, mark.text)


def wrapping(charts: Mapping[str, Chart]) -> str:
    """Return the CSS flex-wrap value that puts the highlighted plot on top when a phone stacks two."""
    is_second = any("mark" in chart.layers for chart in list(charts.values())[1:])
    return "wrap-reverse" if is_second else "wrap"


def _emptied(layer: Layer) -> Layer:
    """Remove a layer's data but keep the layer, so that the figure need not be built again."""
    return replace(layer, columns={name: column[:0] for name, column in layer.columns.items()})


def _without_room_ahead(chart: Chart) -> Chart:
    """Fit a trace's axes to the trace alone, for a step that leaves out the forecast."""
    traces = [layer for name, layer in chart.layers.items() if name.startswith(("trace", "envelope"))]
    times, values = (np.concatenate([layer.columns[key] for layer in traces]) for key in "xy")
    is_whole = all(layer.is_empty for layer in traces if layer.kind == "area")
    end = float(times.max() + (times[-1] - times[-2] if is_whole else 1))  # Each point starts a block.
    (start, stop), (low, high) = chart.x.limits, chart.y.limits
    heights = max(low, float(values.min())), min(high, float(values.max()))
    return replace(
        chart, x=replace(chart.x, limits=(start, min(stop, end))), y=replace(chart.y, limits=heights)
    )


@dataclass(frozen=True)
class Focus:
    """Which of a page's plots and texts a lesson step shows."""

    plots: tuple[str, ...]
    words: tuple[str, ...] = ()  # the names of the page's texts to keep
    omit: tuple[str, ...] = ()  # lines, as a legend names them
    mark: Highlight | None = None
    numbers: tuple[str, ...] = ()  # the names of the page's numbers to show
    axes: HeldAxes | None = None  # once they have been fitted to the step's control
    marked: bool = True  # False once the setting has changed, since the mark may then be misplaced

    def of(self, charts: Mapping[str, Chart]) -> dict[str, Chart]:
        """Pick out and simplify the step's charts.

        Return none if the page's current view lacks one of them.
        """
        if not charts.keys() >= set(self.plots):
            return {}
        return {name: self._plain(name, charts[name]) for name in self.plots}

    def axes_for(self, views: Iterable[Mapping[str, Chart]]) -> HeldAxes:
        """Fit the step's axes to the page's charts at each value of its control."""
        return HeldAxes.fitted_to(map(replace(self, axes=None).of, views))

    def blocks(self, words: Mapping[str, Sequence[Block]], numbers: Sequence[Figure]) -> list[Block]:
        """Pick out the page's texts that the step keeps, and put its numbers in a row after them."""
        kept = [block for name in self.words for block in words.get(name, ())]
        return [*kept, Readout(numbers)] if numbers else kept

    def _plain(self, name: str, chart: Chart) -> Chart:
        layers = {
            key: _emptied(layer) if layer.label and layer.label in self.omit else layer
            for key, layer in chart.layers.items()
        }
        if "fan" in layers and layers["fan"].is_empty and not chart.layers["fan"].is_empty:
            chart = _without_room_ahead(chart)
        chart = replace(chart.alone(), layers=layers, caption="", hint="")
        if self.axes:
            chart = self.axes.applied(name, chart)
        if self.mark and self.mark.plot == name:
            outline = _outline(self.mark, chart)
            marks = {"mark": outline if self.marked else _emptied(outline)}
            chart = replace(chart, layers=chart.layers | marks)
        return chart
