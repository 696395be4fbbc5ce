"""From HoloViews to a live Bokeh figure: render once, then write only to its sources and ranges.

Returning a new HoloViews object for each change is several times slower: see docs/performance.md.
"""

from collections import deque
from collections.abc import Callable

import numpy as np
import panel as pn
from bokeh import events, models
from bokeh.models import dom

from lrdviz.dashboard.runtime.templates import built, template_for
from lrdviz.dashboard.runtime.workarounds import within_its_message
from lrdviz.plots.chart import Chart, Limits, padded
from lrdviz.plots.rendering import ink, name_ticks, set_large
from lrdviz.plots.words import Caption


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
        on_tap: Callable[[float, float], None] | None = None,
    ) -> None:
        self.chart: Chart | None = None
        self.ylim: Limits | None = None
        self._on_zoom, self._on_select, self._on_tap = on_zoom, on_select, on_tap
        self._written: Limits | None = None
        self._zoomed_to: deque[Limits] = deque(maxlen=50)
        self._caption = models.Pane(
            styles={
                "font-size": "calc(12px * var(--lrdviz-large, 1))",
                "line-height": "1.35",
                "margin": "0 6px",
            }
        )
        # A Pane is no layout, so the plot in it is laid out alone and not whenever anything else moves.
        self._holder = models.Pane(
            styles={
                "flex": "none",
                "height": f"calc({height} - {caption_lines} * 16px)",
                "position": "relative",
                "contain": "size layout style",
            }
        )
        self._words, self._dark, self._large = "", False, False
        styles = {"flex": flex, "min-width": "0"}
        self._card = models.Column(
            children=[self._caption, self._holder],
            sizing_mode="stretch_width",
            margin=(0, 0, 4, 0),
            align=("start", "end"),
            styles=styles,
        )
        self.view = pn.pane.Bokeh(self._card)

    def dress(self, dark: bool, large: bool) -> None:
        if self.chart and dark != self._dark:
            ink(self.figure, dark)
        if self.chart and large != self._large:
            set_large(self.figure, self.chart, large)
        self._dark, self._large = dark, large

    def set_flex(self, flex: str) -> None:
        self._card.styles = {**self._card.styles, "flex": flex}

    def set_visible(self, visible: bool) -> None:
        self._card.visible = visible

    @property
    def figure(self) -> models.Plot:
        return self._holder.elements[0]

    def show(self, chart: Chart, ylim: Limits | None = None) -> None:
        """`ylim` ties the vertical axis to another plot's."""
        previous, self.chart = self.chart, chart
        if chart is previous and ylim in (None, self.ylim):
            return
        if self._words != (words := Caption(chart).html()):
            self._words, self._caption.elements = words, [dom.HTML(words)]
        if previous is not None and previous.structure == chart.structure:
            self._write(self.figure, chart, previous, ylim)
            return
        figure = built(template_for(chart))
        self.ylim = None
        self._write(figure, chart, None, ylim)
        self._listen(figure)
        if self._dark:
            ink(figure, dark=True)
        if self._large:
            set_large(figure, chart, large=True)
        self._holder.elements = [figure]

    def _write(self, figure: models.Plot, chart: Chart, previous: Chart | None, ylim: Limits | None) -> None:
        wanted = ylim or (chart.ylim if chart.fixed_y else steady(self.ylim, chart.ylim, chart.logy))
        moved, self.ylim = wanted != self.ylim, wanted
        for renderer, (name, layer) in zip(figure.renderers, chart.layers.items(), strict=True):
            old = previous.layers[name].columns if previous else {}
            changed = {
                key: new
                for key, new in layer.columns.items()
                if not np.array_equal(new, old.get(key, [np.nan]))
            }
            if changed and (moved or not layer.backdrop or changed.keys() - {"top", "bottom"}):
                sent = {
                    key: [new] if key == "image" else within_its_message(new)
                    for key, new in layer.columns.items()
                }
                if len(changed) == len(sent):
                    renderer.data_source.data = sent
                else:
                    renderer.data_source.data.update({key: sent[key] for key in changed})
            if layer.kind == "image" and chart.colours:
                renderer.glyph.color_mapper.update(low=chart.colours.limits[0], high=chart.colours.limits[1])
        if moved:
            figure.y_range.update(start=wanted[0], end=wanted[1])
        if moved and chart.extent:  # it zooms, so it has a reset button
            figure.y_range.update(reset_start=wanted[0], reset_end=wanted[1])
        resized = previous is None or previous.extent != chart.extent
        if resized and chart.extent:
            figure.x_range.update(bounds=chart.extent, reset_start=chart.extent[0], reset_end=chart.extent[1])
        # A window from the browser is already there; writing it back would fight the next scroll.
        if resized or (previous and previous.xlim != chart.xlim and chart.xlim not in self._zoomed_to):
            self._written = chart.xlim
            figure.x_range.update(start=chart.xlim[0], end=chart.xlim[1])
            self._zoomed_to.clear()
        figure.below[0].axis_label, figure.left[0].axis_label = chart.xlabel, chart.ylabel
        name_ticks(chart, figure)

    def _listen(self, figure: models.Plot) -> None:
        on_zoom, on_select, on_tap = self._on_zoom, self._on_select, self._on_tap
        if on_tap:
            figure.on_event(events.Tap, lambda event: on_tap(event.x, event.y))

        def zoomed(attr: str, old: float, new: float) -> None:
            window = int(np.floor(figure.x_range.start)), int(np.ceil(figure.x_range.end))
            ours = self._written is not None and new == self._written[attr == "end"]
            self._written = self._written if ours else None
            if on_zoom and self.chart and not ours and window[0] < window[1]:
                self._zoomed_to.extend([window] if window != self.chart.extent else [])
                on_zoom(window)

        if on_zoom:  # the range's own changes come at once; Bokeh's RangesUpdate waits for a pause
            figure.x_range.on_change("start", zoomed)
            figure.x_range.on_change("end", zoomed)
        if on_select:
            select = models.BoxSelectTool(dimensions="width", renderers=[], description="Measure a stretch")
            figure.toolbar.update(tools=[select, *figure.toolbar.tools], active_drag=select)
            figure.on_event(events.Reset, lambda _: on_select(None))
            figure.on_event(
                events.SelectionGeometry,
                lambda event: (
                    on_select((event.geometry["x0"], event.geometry["x1"])) if event.final else None
                ),
            )
