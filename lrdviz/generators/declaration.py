"""What a subclass of a generator inherits, and what it does not."""

import inspect
from typing import Any

import param

from lrdviz.generators.model import ModelType

_DRAWING = {"sample", "unit_noise", "make_sampler"}
# These hold only for the way of drawing that they were written beside.
_CLAIMS = {"is_gaussian", "acts_gaussian", "block_covariance", "excess_scatter", "upper_quantiles"}
_CLAIMS |= {"_make_rows_sampler"}


class GeneratorType(ModelType):
    """The metaclass of `Generator`."""

    def __init__(cls: Any, name: str, bases: tuple[type, ...], namespace: dict[str, Any]) -> None:
        super().__init__(name, bases, namespace)
        parents = [each for each in cls.__mro__[1:] if isinstance(each, GeneratorType)]
        added = _added_by(cls, parents)
        own = inspect.cleandoc(namespace.get("__doc__") or "")
        written = [
            value for each, value in added.items() if not each.startswith("_param_")
        ]  # not Param's own
        if not cls.__module__.startswith("lrdviz.") and any(map(_is_code, written)):
            cls._has_users_code = True
        if parents:
            _drop_claims_that_lapse(cls, added, parents)
            cls.how_it_works = cls.how_it_works or " ".join(own.partition("\n\n")[0].split())
        for parameter in added.values():  # a mixin's too
            if isinstance(parameter, param.Parameter):
                parameter.allow_refs = True
        if "equation" in added and "latex" not in added:
            cls.latex = ""


def _is_code(attribute: object) -> bool:
    return inspect.isroutine(attribute) or isinstance(attribute, property)


def _added_by(cls: type, parents: list[Any]) -> dict[str, Any]:
    """Gather the attributes that a class and its mixins define in front of its parent's."""
    added: dict[str, Any] = {}
    for each in reversed(cls.__mro__[: cls.__mro__.index(parents[0]) if parents else 1]):
        added |= vars(each)
    return added


def _drop_claims_that_lapse(cls: Any, added: dict[str, Any], parents: list[Any]) -> None:
    """Reset what a parent claims about its samples, such as being Gaussian, if the subclass draws them
    differently.

    It does so if it overrides a drawing method, or one of the parent's helpers.
    """
    base = parents[-1]
    helpers = {name for each in parents for name, value in vars(each).items() if _is_code(value)}
    if added.keys() & (_DRAWING | (helpers - {*dir(base), "stream"})):
        if cls.drawn_by:
            added |= {name: getattr(base, name) for name in _CLAIMS - added.keys()}
            for name in _CLAIMS:
                setattr(cls, name, added[name])
        cls.drawn_by = cls
