"""From HoloViews to a live Bokeh figure: render once, then write only to its sources and ranges.

Returning a new HoloViews object for each change is about ten times slower.
"""

import threading
from collections import OrderedDict, deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import panel as pn
from bokeh import events, models
from bokeh.model import Model
from bokeh.models import dom

from lrdviz.dashboard import markup
from lrdviz.plots.chart import Chart, Limits, padded
from lrdviz.plots.rendering import to_bokeh

_MOST_TEMPLATES = 80
_QUIET_AXIS: dict[str, Any] = {
    "axis_line_color": None,
    "major_tick_line_color": None,
    "minor_tick_line_color": None,
    "major_tick_out": 0,
    "major_label_standoff": 4,
    "axis_label_standoff": 3,
    "major_label_text_font_size": "12px",
    "axis_label_text_font_size": "12px",
}
_FILL = {"position": "absolute", "inset": "0", "width": "100%", "height": "100%"}


@dataclass(frozen=True, eq=False)
class Recipe:
    """How to build a Bokeh model again. This is many times quicker than rendering it from HoloViews."""

    kind: type[Model]
    properties: dict[str, Any]


_templates: OrderedDict[tuple[object, ...], Recipe] = OrderedDict()
_templates_lock = threading.Lock()


def _mapped(value: Any, kind: type, convert: Callable[[Any], Any], done: dict[int, Any]) -> Any:
    """The value with each `kind` in it converted, and each of those only once."""
    if isinstance(value, list):
        return [_mapped(item, kind, convert, done) for item in value]
    if isinstance(value, dict):
        return {key: _mapped(item, kind, convert, done) for key, item in value.items()}
    if isinstance(value, kind) and id(value) not in done:
        done[id(value)] = convert(value)
    return done[id(value)] if isinstance(value, kind) else value


def _recipe_of(figure: models.Plot) -> Recipe:
    done: dict[int, Any] = {}

    def convert(model: Model) -> Recipe:
        kind = models.Plot if model is figure else type(model)  # a figure would add axes of its own
        properties = model.properties_with_values(include_defaults=False)
        return Recipe(
            kind,
            _mapped(
                {name: value for name, value in properties.items() if name != "tags"}, Model, convert, done
            ),
        )

    return convert(figure)


def _built(recipe: Recipe) -> Any:
    done: dict[int, Any] = {}

    def convert(part: Recipe) -> Model:
        return part.kind(**_mapped(part.properties, Recipe, convert, done))

    return convert(recipe)


def _ink(figure: models.Plot, dark: bool) -> None:
    colour, paper = ("#ddd", "#121212") if dark else ("#333", "#fff")
    figure.update(background_fill_color=paper, border_fill_color=paper)  # opaque, for saved images
    for axis in (*figure.below, *figure.left):
        axis.update(axis_label_text_color=colour, major_label_text_color=colour)
    for bar in figure.right:
        bar.major_label_text_color = colour


def template_for(chart: Chart) -> Recipe:
    """Sessions share one rendering of each structure. It is emptied, so it holds no one's data."""
    with _templates_lock:
        if chart.structure in _templates:
            _templates.move_to_end(chart.structure)
            return _templates[chart.structure]
    figure = to_bokeh(chart, title="", responsive=True, show_legend=False)
    figure.update(title=None, margin=0, min_border=6, min_border_right=10, styles=_FILL)
    figure.outline_line_color = None
    figure.center = [part for part in figure.select(models.Grid) if part.grid_line_color]
    # A page's cost grows with its number of models, so those without state are shared.
    labels, indices, policy = models.AllLabels(), models.AllIndices(), models.UnionRenderers()
    for axis in (*figure.below, *figure.left):
        axis.update(major_label_policy=labels, **_QUIET_AXIS)
    for grid in figure.center:
        grid.update(grid_line_color="#888", grid_line_alpha=0.22)
    for bar in figure.right:
        bar.update(major_tick_line_color=None, bar_line_color=None)
    _ink(figure, dark=False)
    for renderer in figure.renderers:
        renderer.data_source.update(data={}, selection_policy=policy)
        renderer.view.filter = indices
    for tool in figure.select(models.SaveTool):
        tool.filename = "lrdviz"
    recipe = _recipe_of(figure)
    with _templates_lock:
        _templates[chart.structure] = recipe
        if len(_templates) > _MOST_TEMPLATES:
            _templates.popitem(last=False)
    return recipe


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
        dark: bool = False,
    ) -> None:
        self.chart: Chart | None = None
        self.ylim: Limits | None = None
        self._on_zoom, self._on_select = on_zoom, on_select
        self._written: Limits | None = None
        self._zoomed_to: deque[Limits] = deque(maxlen=50)
        self._caption = models.Pane(
            styles={
                "font-size": "12px",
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
            }
        )
        self._words, self._dark = "", dark
        styles = {"flex": flex, "min-width": "0"}
        self._card = models.Column(
            children=[self._caption, self._holder],
            sizing_mode="stretch_width",
            margin=(0, 0, 4, 0),
            align=("start", "end"),
            styles=styles,
        )
        self.view = pn.pane.Bokeh(self._card)

    def set_dark(self, dark: bool) -> None:
        self._dark = dark
        if self.chart:
            _ink(self.figure, dark)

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
        if self._words != (words := markup.caption(chart)):
            self._words, self._caption.elements = words, [dom.HTML(words)]
        if previous is not None and previous.structure == chart.structure:
            self._write(self.figure, chart, previous, ylim)
            return
        figure = _built(template_for(chart))
        self.ylim = None
        self._write(figure, chart, None, ylim)
        self._listen(figure)
        if self._dark:
            _ink(figure, dark=True)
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
        # A window from the browser is already there; writing it back would fight the next scroll.
        if resized or (previous and previous.xlim != chart.xlim and chart.xlim not in self._zoomed_to):
            self._written = chart.xlim
            figure.x_range.update(start=chart.xlim[0], end=chart.xlim[1])
            self._zoomed_to.clear()
        figure.below[0].axis_label, figure.left[0].axis_label = chart.xlabel, chart.ylabel

    def _listen(self, figure: models.Plot) -> None:
        on_zoom, on_select = self._on_zoom, self._on_select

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
