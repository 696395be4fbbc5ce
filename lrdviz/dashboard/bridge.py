"""From HoloViews to a live Bokeh figure: render once, then write only to its sources and ranges.

Returning a new HoloViews object for each change is about ten times slower.
"""

import threading
from collections import OrderedDict, deque
from collections.abc import Callable
from typing import Any

import numpy as np
import panel as pn
from bokeh import events, models
from bokeh.model import Model

from lrdviz.dashboard import markup
from lrdviz.dashboard.components import Text
from lrdviz.plots.chart import Chart, Limits, padded
from lrdviz.plots.rendering import to_bokeh

_MOST_TEMPLATES = 80
# The height comes from CSS, since Panel would make every layout around a stretched child stretch too.
_FILLS_ITS_CARD: dict[str, Any] = {
    "sizing_mode": "stretch_width",
    "margin": 0,
    "styles": {"font-size": "11px", "flex": "1 1 0px", "height": "auto", "min-height": "0"},
}
_templates: OrderedDict[tuple[object, ...], models.Plot] = OrderedDict()
_templates_lock = threading.Lock()


def template_for(chart: Chart) -> models.Plot:
    """Sessions share one rendering of each structure. It is emptied, so it holds no one's data."""
    with _templates_lock:
        if chart.structure in _templates:
            _templates.move_to_end(chart.structure)
            return _templates[chart.structure]
    figure = to_bokeh(chart, title="", responsive=True, show_legend=chart.legend is not None)
    figure.update(title=None, min_border=6, min_border_right=10, tags=[], **_FILLS_ITS_CARD)
    figure.update(background_fill_color=None, border_fill_color=None, outline_line_color=None)
    for axis in (*figure.xaxis, *figure.yaxis):
        axis.update(major_tick_out=0, minor_tick_out=0, major_label_standoff=4)
    for renderer in figure.renderers:
        renderer.data_source.data = {}
    for tool in figure.select(models.SaveTool):
        tool.filename = "lrdviz"
    with _templates_lock:
        _templates[chart.structure] = figure
        if len(_templates) > _MOST_TEMPLATES:
            _templates.popitem(last=False)
    return figure


def _copy(value: Any, copies: dict[int, Model]) -> Any:
    if isinstance(value, list):
        return [_copy(item, copies) for item in value]
    if isinstance(value, dict):
        return {key: _copy(item, copies) for key, item in value.items()}
    if not isinstance(value, Model):
        return value
    if id(value) not in copies:
        kind = models.Plot if isinstance(value, models.Plot) else type(value)  # a figure would add axes of its own
        properties = value.properties_with_values(include_defaults=False)
        copies[id(value)] = kind(**{name: _copy(item, copies) for name, item in properties.items()})
    return copies[id(value)]


def steady(shown: Limits | None, needed: Limits, log: bool) -> Limits:
    """The limits stay still while the data fits them and fills a fair part, so that a change shows."""
    if shown is not None:
        (low, high), (first, last) = np.log([shown, needed]) if log else (shown, needed)
        if low <= first and last <= high and last - first > 0.5 * (high - low):
            return shown
    return padded(needed, log, 0.12)


class LiveChart:
    """A captioned plot that follows the charts it is shown."""

    def __init__(
        self,
        flex: str = "1 1 220px",
        on_zoom: Callable[[Limits], None] | None = None,
        on_select: Callable[[Limits | None], None] | None = None,
        height: str = "300px",
        caption_lines: int = 2,
    ) -> None:
        self.chart: Chart | None = None
        self.ylim: Limits | None = None
        self._on_zoom, self._on_select = on_zoom, on_select
        self._zoomed_to: deque[Limits] = deque(maxlen=50)
        self._caption = Text(margin=(0, 6), styles={"min-height": f"{1.35 * caption_lines}em", "font-size": "12px"})
        self._pane = pn.pane.Bokeh(**_FILLS_ITS_CARD)
        self.view = pn.Column(self._caption, self._pane, sizing_mode="stretch_width", styles={"flex": flex, "height": height, "min-width": "0"})

    @property
    def figure(self) -> models.Plot:
        return self._pane.object

    def show(self, chart: Chart, ylim: Limits | None = None) -> None:
        """`ylim` ties the vertical axis to another plot's."""
        previous, self.chart = self.chart, chart
        if chart is previous and ylim in (None, self.ylim):
            return
        self._caption.html = markup.caption(chart.title, chart.caption)
        if previous is not None and previous.structure == chart.structure:
            self._write(self.figure, chart, previous, ylim)
            return
        figure = _copy(template_for(chart), {})
        self.ylim = None
        self._write(figure, chart, None, ylim)
        self._listen(figure)
        self._pane.object = figure

    def _write(self, figure: models.Plot, chart: Chart, previous: Chart | None, ylim: Limits | None) -> None:
        wanted = ylim or (chart.ylim if chart.fixed_y else steady(self.ylim, chart.ylim, chart.logy))
        moved, self.ylim = wanted != self.ylim, wanted
        for renderer, (name, layer) in zip(figure.renderers, chart.layers.items(), strict=True):
            old = previous.layers[name].columns if previous else {}
            changed = {key: new for key, new in layer.columns.items() if not np.array_equal(new, old.get(key))}
            if changed and (moved or not layer.backdrop or changed.keys() - {"top", "bottom"}):
                sent = {key: [new] if key == "image" else new for key, new in layer.columns.items()}
                if len(changed) == len(sent):
                    renderer.data_source.data = sent
                else:
                    renderer.data_source.data.update({key: sent[key] for key in changed})
            if layer.kind == "image" and chart.colours:
                renderer.glyph.color_mapper.update(low=chart.colours.limits[0], high=chart.colours.limits[1])
        if moved:
            figure.y_range.update(start=wanted[0], end=wanted[1], reset_start=wanted[0], reset_end=wanted[1])
        resized = previous is None or previous.extent != chart.extent
        if resized and chart.extent:
            figure.x_range.update(bounds=chart.extent, reset_start=chart.extent[0], reset_end=chart.extent[1])
        # A window that came from the browser is already there, and writing it back would fight the next scroll.
        if resized or (previous and previous.xlim != chart.xlim and chart.xlim not in self._zoomed_to):
            figure.x_range.update(start=chart.xlim[0], end=chart.xlim[1])
            self._zoomed_to.clear()
        figure.below[0].axis_label, figure.left[0].axis_label = chart.xlabel, chart.ylabel

    def _listen(self, figure: models.Plot) -> None:
        on_zoom, on_select = self._on_zoom, self._on_select

        def zoomed(event: Any) -> None:
            window = int(np.floor(event.x0)), int(np.ceil(event.x1))
            if on_zoom and self.chart and window != self.chart.extent:
                self._zoomed_to.append(window)
            if on_zoom:
                on_zoom(window)

        if on_zoom:
            figure.on_event(events.RangesUpdate, zoomed)
        if on_select:
            select = models.BoxSelectTool(dimensions="width", renderers=[], description="Measure a stretch")
            figure.toolbar.update(tools=[select, *figure.toolbar.tools], active_drag=select)
            figure.on_event(events.Reset, lambda _: on_select(None))
            figure.on_event(
                events.SelectionGeometry,
                lambda event: on_select((event.geometry["x0"], event.geometry["x1"])) if event.final else None,
            )
