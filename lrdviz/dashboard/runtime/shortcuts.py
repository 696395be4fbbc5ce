"""Quicker ways for Bokeh to reach the same answers. tests/dashboard/runtime/test_patches.py checks them.

A model has about a hundred properties, nearly all unset. Each time that Bokeh makes one, looks for its
references or sends it, it works out and validates every default again. That is most of opening a page.
"""

from collections.abc import Callable, Iterator
from typing import Any

import bokeh
from bokeh import models
from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.core.property.singletons import Intrinsic, Undefined
from bokeh.core.property.wrappers import PropertyValueContainer
from bokeh.model import Model, util

from lrdviz.dashboard.runtime.patches import patch, require

_CHECKED = ("3.9.", "3.10.")  # these lean on Bokeh's insides, so any other release runs as it is
_plain: dict[str, Any] = {}  # what has been replaced, by name
# By the kind of model: the properties with no default, and those whose default is a model of its own
_required: dict[type, set[str]] = {}
_made_afresh: dict[type, list[Any]] = {}


def _is_empty(value: Any) -> bool:
    return isinstance(value, PropertyValueContainer) and not value


def _init(self: Any, **properties: Any) -> None:
    """Initialise a model as Bokeh does, but make its empty lists and dictionaries only when they are first
    asked for.
    """
    super(HasProps, self).__init__()
    kind, values = type(self), vars(self).pop("_valid", {})
    vars(self).update(_property_values={}, _unstable_default_values={}, _unstable_themed_values={})
    for name, value in values.items():
        descriptor = self.lookup(name)
        descriptor._set_value(self, descriptor.property.wrap(value))
    for name, value in properties.items():
        if value is not Undefined and value is not Intrinsic:
            setattr(self, name, value)
    if kind not in _made_afresh:
        each = map(self.lookup, self.properties(_with_props=True))
        unstable = [one for one in each if one.has_unstable_default(self)]
        _made_afresh[kind] = [one for one in unstable if not _is_empty(one.class_default(kind))]
    for descriptor in _made_afresh[kind]:
        if descriptor.name not in properties:
            descriptor._get(self)
    self._initialized = True


def _own(model: Any, names: dict[str, Any]) -> Iterator[str]:
    """List the properties that a model has its own value for, or that have no default and so
    raise when read.
    """
    kind = type(model)
    if kind not in _required:
        each = map(model.lookup, model.properties())
        _required[kind] = {one.name for one in each if one.class_default(kind) is Undefined}
    own = _required[kind].union(
        model._property_values, model._unstable_default_values, model.themed_values() or ()
    )
    return filter(own.__contains__, names)


def _visit_references(value: Any, visitor: Callable[[Any], None]) -> None:
    if not isinstance(value, HasProps):
        return util.visit_value_and_its_immediate_references(value, visitor)
    for name in _own(value, value.properties_with_refs()):
        child = getattr(value, name)
        if child is not None and not _is_empty(child):
            util.visit_value_and_its_immediate_references(child, visitor)


def _query(self: Any, query: Callable[[Any], bool], *, include_defaults: bool = True, **options: Any) -> Any:
    if include_defaults or any(options.values()):
        return _plain["query_properties_with_values"](
            self, query, include_defaults=include_defaults, **options
        )
    themed, untouched = self.themed_values() or (), self._unstable_default_values
    names = (name for name in _own(self, self.properties(_with_props=True)) if query(self.lookup(name)))
    values = {name: self.lookup(name).get_value(self) for name in names}
    return {
        name: value
        for name, value in values.items()
        if name in themed or name not in untouched or not isinstance(value, PropertyValueContainer)
    }


def _probe() -> list[Any]:
    """Ask Bokeh some things that every shortcut affects, so that its answers can be compared."""
    label = models.Label(x=1, y=2, tags=[models.Range1d()])
    plot = models.Plot(center=[label], title=None)
    sent = [each.properties_with_values(include_defaults=False).keys() for each in (plot, label)]
    return [*sent, len(plot.references()), label.text_align]


def _replace(owner: Any, name: str, quicker: Callable[..., Any]) -> None:
    if not bokeh.__version__.startswith(_CHECKED):
        raise ValueError(f"it has not been tried on Bokeh {bokeh.__version__}")
    expected = _probe()
    _plain[name] = getattr(owner, name)
    setattr(owner, name, quicker)
    try:
        if _probe() != expected:
            raise ValueError("it would change an answer")
    except Exception:
        setattr(owner, name, _plain[name])
        raise


@patch
def make_models_lazily() -> None:
    require(PropertyDescriptor, "_set_value", "_get")
    require(models.Range1d(), "_property_values", "_unstable_default_values", "_unstable_themed_values")
    _replace(HasProps, "__init__", _init)


@patch
def send_own_values() -> None:
    _replace(HasProps, "query_properties_with_values", _query)


@patch
def visit_own_references() -> None:
    _replace(util, "visit_immediate_value_references", _visit_references)


SHORTCUTS = (make_models_lazily, send_own_values, visit_own_references)


def model_with(kind: Any, values: dict[str, Any]) -> Model:
    """Build a model from another model's values, which need no second validation."""
    if HasProps.__init__ is not _init:
        return kind(**values)
    model = kind.__new__(kind)
    model._valid = values
    Model.__init__(model)
    return model
