"""One or two of a page's plots, as a lesson shows them: with nothing that its text does not explain."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from lrdviz.plots.chart import Axis, Chart, Layer, Limits, Style, line

_MARKED = Style("#d4268c", width=2.5)


@dataclass(frozen=True)
class Mark:
    """The place to look, in the units of the plot's axes. A side that is left out takes all of the data."""

    plot: str
    text: str
    x: Limits | None = None
    y: Limits | None = None


def _side(wanted: Limits | None, axis: Axis) -> np.ndarray:
    return np.clip(wanted or axis.limits, min(axis.limits), max(axis.limits))


def _outline(mark: Mark, chart: Chart) -> Layer:
    x, y = _side(mark.x, chart.x), _side(mark.y, chart.y)
    return line(x[[0, 1, 1, 0, 0]], y[[0, 0, 1, 1, 0]], _MARKED, mark.text)


def _emptied(layer: Layer) -> Layer:
    """It keeps its place, so that the plot need not be built again."""
    return replace(layer, columns={name: column[:0] for name, column in layer.columns.items()})


@dataclass(frozen=True)
class Focus:
    plots: tuple[str, ...]
    words: tuple[str, ...] = ()  # the names of the page's texts to keep
    omit: tuple[str, ...] = ()  # lines, as a legend names them
    mark: Mark | None = None
    marked: bool = True  # it holds for the step's own setting only

    def of(self, charts: Mapping[str, Chart]) -> dict[str, Chart]:
        """Empty if the page has moved on to a view that lacks one of them."""
        if not charts.keys() >= set(self.plots):
            return {}
        return {name: self._plain(name, charts[name]) for name in self.plots}

    def _plain(self, name: str, chart: Chart) -> Chart:
        layers = {
            key: _emptied(layer) if layer.label and layer.label in self.omit else layer
            for key, layer in chart.layers.items()
        }
        if self.mark and self.mark.plot == name:
            outline = _outline(self.mark, chart)
            layers["mark"] = outline if self.marked else _emptied(outline)
        return replace(chart.alone(), layers=layers, caption="", hint="")
