"""Each kind of chart is rendered from HoloViews once. Sessions get copies of that rendering."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from bokeh import models
from bokeh.model import Model

from lrdviz.cache import KEPT
from lrdviz.dashboard.runtime.shortcuts import model_with
from lrdviz.plots.chart import Chart
from lrdviz.plots.rendering import blank_figure


@dataclass(frozen=True, eq=False)
class Recipe:
    """How to build a Bokeh model again. This is many times quicker than rendering it from HoloViews."""

    kind: type[Model]
    properties: dict[str, Any]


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
        names = model.properties_with_values(include_defaults=False)
        values = {name: getattr(model, name) for name in names if name != "tags"}
        return Recipe(kind, _mapped(values, Model, convert, done))

    return convert(figure)


def built(recipe: Recipe) -> Any:
    done: dict[int, Any] = {}

    def convert(part: Recipe) -> Model:
        return model_with(part.kind, _mapped(part.properties, Recipe, convert, done))

    return convert(recipe)


def template_for(chart: Chart) -> Recipe:
    """Sessions share one rendering of each structure. It is emptied, so it holds no one's data."""
    return KEPT.get(chart.structure, lambda: _recipe_of(blank_figure(chart)))
