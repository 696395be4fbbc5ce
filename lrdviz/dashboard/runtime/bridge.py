"""From HoloViews to a live Bokeh figure: render each kind of chart once, copy that for each session, and
then write only to its sources and ranges.

Returning a new HoloViews object for each change is several times slower: see docs/performance.md.
"""

from collections import deque
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import panel as pn
from bokeh import events, models
from bokeh.model import Model
from bokeh.models import dom

from lrdviz.cache import TABLE_CACHE
from lrdviz.dashboard.runtime.shortcuts import model_with
from lrdviz.plots.chart import Chart, Layer, Limits, padded
from lrdviz.plots.drawing.rendering import blank_figure, ink, name_ticks, set_large
from lrdviz.plots.words import Caption

_SHORT_COLUMN = 100
_MENU_BUTTON = """
:host { position: relative; }
[data-menu] {
  position: absolute; top: -4px; right: 4px; width: 26px; height: 24px; padding: 0; font-size: 18px;
  line-height: 1; color: inherit; background: none; border: 0; border-radius: 4px; cursor: pointer;
}
[data-menu]:is(:hover, [aria-expanded="true"]) { background: #8884; }
[data-menu]:focus-visible { outline: 2px solid #e69f00; outline-offset: -2px; }
"""
_TAPPED = ":host(:active) { outline: 2px solid #1677b8; outline-offset: -2px; }"


@dataclass(frozen=True, eq=False)
class FigureRecipe:
    """How to build a Bokeh model again. This is many times quicker than rendering it from HoloViews."""

    kind: type[Model]
    properties: dict[str, Any]


def _mapped(value: Any, kind: type, convert: Callable[[Any], Any], done: dict[int, Any]) -> Any:
    """Convert each instance of `kind` in a nested value. One that occurs twice is converted only once."""
    if isinstance(value, list):
        return [_mapped(item, kind, convert, done) for item in value]
    if isinstance(value, dict):
        return {key: _mapped(item, kind, convert, done) for key, item in value.items()}
    if isinstance(value, kind) and id(value) not in done:
        done[id(value)] = convert(value)
    return done[id(value)] if isinstance(value, kind) else value


def _recipe_of(figure: models.Plot) -> FigureRecipe:
    """Record how to build a rendered figure again."""
    done: dict[int, Any] = {}

    def convert(model: Model) -> FigureRecipe:
        kind = models.Plot if model is figure else type(model)  # a figure would add axes of its own
        names = model.properties_with_values(include_defaults=False)
        defaults = {name: model.lookup(name).class_default(type(model)) for name in names if name != "tags"}
        values = {name: getattr(model, name) for name in defaults if getattr(model, name) != defaults[name]}
        return FigureRecipe(kind, _mapped(values, Model, convert, done))

    return convert(figure)


def build_figure(recipe: FigureRecipe) -> Any:
    """Build a new Bokeh figure from a recipe."""
    done: dict[int, Any] = {}

    def convert(part: FigureRecipe) -> Model:
        return model_with(part.kind, _mapped(part.properties, FigureRecipe, convert, done))

    return convert(recipe)


def template_for(chart: Chart) -> FigureRecipe:
    """Give the recipe for charts of this structure.

    All sessions share it, so it is rendered without anyone's data.
    """
    return TABLE_CACHE.get(chart.structure, lambda: _recipe_of(blank_figure(chart)))


def has_template(chart: Chart) -> bool:
    """Tell whether a chart can be shown with no slow rendering."""
    return TABLE_CACHE.peek(chart.structure) is not None


def steady_limits(shown: Limits | None, needed: Limits, log: bool) -> Limits:
    """Keep an axis' limits while the data fits them and fills half of them, so that a change can be seen."""
    if shown is not None:
        (low, high), (first, last) = np.log([shown, needed]) if log else (shown, needed)
        if low <= first and last <= high and last - first > 0.5 * (high - low):
            return shown
    return padded(needed, log, 0.12)


def _as_sent(key: str, column: np.ndarray) -> Any:
    """Give a column in the form that is quickest to send.

    An array takes two websocket frames, so a short one is a list.
    """
    if key == "image":
        return [column]
    return column.tolist() if column.size <= _SHORT_COLUMN else column


def _write_layer(source: Any, layer: Layer, old: dict[str, np.ndarray], axis_moved: bool) -> None:
    """Write only the changed columns of a layer to its data source."""
    changed = [
        key for key, new in layer.columns.items() if key not in old or not np.array_equal(new, old[key])
    ]
    if not changed or (layer.backdrop and not axis_moved and {"top", "bottom"}.issuperset(changed)):
        return
    sent = {key: _as_sent(key, layer.columns[key]) for key in changed}
    if len(sent) == len(layer.columns):
        source.data = sent
    else:
        source.data.update(sent)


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
        menu_button: str = "",
        explaining_errors: Callable[[], AbstractContextManager[None]] = nullcontext,
    ) -> None:
        """The `on_` handlers run within `explaining_errors`, as those of any other control do."""
        self._explaining_errors = explaining_errors
        self.chart: Chart | None = None
        self.ylim: Limits | None = None
        self._on_zoom, self._on_select, self._on_tap = on_zoom, on_select, on_tap
        self._written: dict[str, float] = {}  # the ends of the x range, if they were set from here
        self._zoomed_to: deque[Limits] = deque(maxlen=50)
        self._words = dom.HTML("")
        self._caption = models.Pane(
            elements=[self._words],
            styles={
                "font-size": "calc(12px * var(--lrdviz-large, 1))",
                "line-height": "1.35",
                "margin": "0 28px 0 6px",
            },
        )
        # A Pane is not a layout, so the plot in it is laid out alone and not whenever anything else moves.
        self._holder = models.Pane(
            styles={
                "flex": "none",
                "height": f"calc({height} - {caption_lines} * 16px)",
                "position": "relative",
                "contain": "size layout style",
            },
            stylesheets=[_TAPPED] if on_tap else [],
        )
        self._dark = self._large = False
        styles = {"flex": flex, "min-width": "0"}
        self._card = models.Column(
            children=[self._caption, self._holder],
            sizing_mode="stretch_width",
            margin=(0, 0, 4, 0),
            align=("start", "end"),
            styles=styles,
            elements=[dom.HTML(menu_button)] if menu_button else [],
            stylesheets=[_MENU_BUTTON],
        )
        self.view = pn.pane.Bokeh(self._card)

    def set_theme(self, dark: bool, large: bool) -> None:
        if self.chart and dark != self._dark:
            ink(self.figure, dark)
        if self.chart and large != self._large:
            set_large(self.figure, self.chart, large)
        self._dark, self._large = dark, large

    def set_flex(self, flex: str, order: int = 0) -> None:
        self._card.styles = {**self._card.styles, "flex": flex, "order": str(order)}

    def set_visible(self, visible: bool) -> None:
        self._card.visible = visible

    @property
    def figure(self) -> models.Plot:
        return self._holder.elements[0]

    def show(self, chart: Chart, ylim: Limits | None = None) -> None:
        """Show this chart. Its data is written into the present figure, unless its structure differs.

        `ylim` ties the vertical axis to another plot's.
        """
        previous, self.chart = self.chart, chart
        if chart is previous and ylim in (None, self.ylim):
            return
        self._words.html = Caption(chart).html()
        if previous is not None and previous.structure == chart.structure:
            self._write(self.figure, chart, previous, ylim)
            return
        figure = build_figure(template_for(chart))
        self.ylim = None
        self._write(figure, chart, None, ylim)
        self._listen(figure)
        if self._dark:
            ink(figure, dark=True)
        if self._large:
            set_large(figure, chart, large=True)
        self._holder.elements = [figure]

    def _write(self, figure: models.Plot, chart: Chart, previous: Chart | None, ylim: Limits | None) -> None:
        wanted = ylim or (
            chart.y.limits if chart.y.fixed else steady_limits(self.ylim, chart.y.limits, chart.y.log)
        )
        moved = wanted != self.ylim
        self.ylim = wanted
        for renderer, (name, layer) in zip(figure.renderers, chart.layers.items(), strict=True):
            _write_layer(
                renderer.data_source, layer, previous.layers[name].columns if previous else {}, moved
            )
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
        if resized or (
            previous and previous.x.limits != chart.x.limits and chart.x.limits not in self._zoomed_to
        ):
            self._written = {"start": chart.x.limits[0], "end": chart.x.limits[1]}
            figure.x_range.update(**self._written)
            self._zoomed_to.clear()
        figure.below[0].axis_label = chart.x.label
        figure.left[0].axis_label = chart.y.label
        name_ticks(chart, figure)

    def _handle(self, handler: Callable[..., None], *where: Any) -> None:
        with self._explaining_errors():
            handler(*where)

    def _listen(self, figure: models.Plot) -> None:
        on_zoom, on_select, on_tap = (
            handler and partial(self._handle, handler)
            for handler in (self._on_zoom, self._on_select, self._on_tap)
        )
        if on_tap:
            figure.on_event(events.Tap, lambda event: on_tap(event.x, event.y))

        def zoomed(attr: str, old: float, new: float) -> None:
            window = int(np.floor(figure.x_range.start)), int(np.ceil(figure.x_range.end))
            if new == self._written.get(attr):
                return
            self._written = {}
            if on_zoom and self.chart and window[0] < window[1]:
                if window != self.chart.extent:
                    self._zoomed_to.append(window)
                on_zoom(window)

        def selected(event: Any) -> None:
            if on_select and event.final:
                on_select((event.geometry["x0"], event.geometry["x1"]))

        if on_zoom:  # the range's own changes come at once; Bokeh's RangesUpdate waits for a pause
            figure.x_range.on_change("start", zoomed)
            figure.x_range.on_change("end", zoomed)
        if on_select:
            select = models.BoxSelectTool(dimensions="width", renderers=[], description="Measure a stretch")
            figure.toolbar.update(tools=[select, *figure.toolbar.tools], active_drag=select)
            figure.on_event(events.Reset, lambda _: on_select(None))
            figure.on_event(events.SelectionGeometry, selected)
