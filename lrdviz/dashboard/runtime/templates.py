"""Each kind of chart is rendered from HoloViews once. Sessions get copies of that rendering."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from bokeh import models
from bokeh.model import Model

from lrdviz.plots.chart import Chart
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


def built(recipe: Recipe) -> Any:
    done: dict[int, Any] = {}

    def convert(part: Recipe) -> Model:
        return part.kind(**_mapped(part.properties, Recipe, convert, done))

    return convert(recipe)


def ink(figure: models.Plot, dark: bool) -> None:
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
    ink(figure, dark=False)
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
