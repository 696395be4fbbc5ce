"""Quicker ways for Bokeh to reach the same answers. tests/dashboard/test_shortcuts.py compares the two.

A model has about a hundred properties, nearly all unset. Each time that Bokeh makes one, looks for its
references or sends it, it works out and validates every default again. That is most of opening a page.
"""

from collections.abc import Callable, Iterator
from typing import Any

import bokeh
import panel as pn
import param
from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.core.property.singletons import Intrinsic, Undefined
from bokeh.core.property.wrappers import PropertyValueContainer
from bokeh.model import Model, util
from panel.io.resources import Resources
from panel.reactive import ReactiveCustomBase

_CHECKED = ("3.9.", "3.10.")  # these lean on Bokeh's insides, so any other release runs as it is
_IMMUTABLE = (type(None), bool, int, float, str)
_plain_default, _plain_query = PropertyDescriptor.instance_default, HasProps.query_properties_with_values
_plain_resources = Resources.extra_resources
_resources: dict[tuple[Any, ...], list[str]] = {}
_defaults: dict[tuple[type, str], Any] = {}
_made_afresh: dict[type, list[Any]] = {}


def _themed_values(self: Any) -> Any:
    return self.__dict__.get("__themed_values__")


def _instance_default(self: Any, model: Any) -> Any:
    if self.name in (model.themed_values() or ()):
        return _plain_default(self, model)
    if (key := (type(model), self.name)) in _defaults:
        return _defaults[key]
    default = _plain_default(self, model)
    if isinstance(default, _IMMUTABLE) and not self.has_unstable_default(model):
        _defaults[key] = default
    return default


def _is_empty(value: Any) -> bool:
    return isinstance(value, PropertyValueContainer) and not value


def _is_plain(value: Any) -> bool:
    return isinstance(value, _IMMUTABLE) or _is_empty(value)


def _init(self: Any, **properties: Any) -> None:
    """Empty lists and dictionaries are made when they are first asked for."""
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
    """Those whose value is not the one that the class shares."""
    own = {*model._property_values, *model._unstable_default_values, *(model.themed_values() or ())}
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
        return _plain_query(self, query, include_defaults=include_defaults, **options)
    themed, untouched = self.themed_values() or (), self._unstable_default_values
    names = (name for name in _own(self, self.properties(_with_props=True)) if query(self.lookup(name)))
    values = {name: self.lookup(name).get_value(self) for name in names}
    return {
        name: value
        for name, value in values.items()
        if name in themed or name not in untouched or not isinstance(value, PropertyValueContainer)
    }


def _extra_resources(self: Any, resources: list[str], kind: str) -> None:
    """Panel looks on the disk for the files of every component that it knows, for every page."""
    loaded = tuple(each for each in param.descendents(ReactiveCustomBase, concrete=False) if each._loaded())
    key = self.mode, pn.state.rel_path, kind, hash(loaded)
    if key not in _resources:
        found: list[str] = []
        _plain_resources(self, found, kind)
        _resources[key] = found
    resources += [each for each in _resources[key] if each not in resources]


REPLACEMENTS: list[tuple[Any, str, Any]] = [
    (PropertyDescriptor, "instance_default", _instance_default),
    (HasProps, "__init__", _init),
    (HasProps, "themed_values", _themed_values),
    (HasProps, "query_properties_with_values", _query),
    (util, "visit_immediate_value_references", _visit_references),
    (Resources, "extra_resources", _extra_resources),
]
PLAIN = [getattr(owner, name) for owner, name, _ in REPLACEMENTS]


def take() -> None:
    for owner, name, quicker in REPLACEMENTS if bokeh.__version__.startswith(_CHECKED) else ():
        setattr(owner, name, quicker)


def own_values(model: Model) -> dict[str, Any]:
    """What `model_with` needs to make its like."""
    made = {name: each for name, each in model._unstable_default_values.items() if isinstance(each, Model)}
    return made | {
        name: each
        for name, each in model._property_values.items()
        if not (_is_plain(each) and each == model.lookup(name).class_default(type(model)))
    }


def model_with(kind: Any, values: dict[str, Any]) -> Model:
    """From another model's values, which need no second validation."""
    if HasProps.__init__ is not _init:
        return kind(**values)
    model = kind.__new__(kind)
    model._valid = values
    Model.__init__(model)
    return model
