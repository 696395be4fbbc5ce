"""What every Param model here does: check its values, follow references, copy itself, and write its help."""

import inspect
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
import param
from param.parameterized import ParameterizedMetaclass, resolve_ref, resolve_value

from lrdviz.arrays import as_number
from lrdviz.parameters import PARAMETERS_HEADING, declared_names, help_lines, indented_help, scipy_call

_LONGEST_PRINTED = 32  # values of one parameter


class ModelType(ParameterizedMetaclass):
    """The metaclass of `Model`. It writes each class's help and signature from its parameters."""

    def __init__(cls: Any, name: str, bases: tuple[type, ...], namespace: dict[str, Any]) -> None:
        super().__init__(name, bases, namespace)
        for parameter in namespace.values():
            if isinstance(parameter, param.Parameter):
                parameter.allow_refs = True
        cls.title = namespace.get("title", name)  # never inherited: a menu tells models apart by it
        cls.__doc__ = _help(cls, inspect.cleandoc(namespace.get("__doc__") or ""))

    def __call__(cls: Any, *args: Any, **params: Any) -> Any:
        """Build a model from the values of any references, and then make it follow them."""
        given = params.keys() & {*cls._parameter_names(), *cls._other_arguments}
        references = {name: params[name] for name in given if resolve_ref(params[name])}
        model = super().__call__(*args, **params | resolve_value(references))
        model._follow_references(references)
        return model

    @property
    def __signature__(cls: Any) -> inspect.Signature:  # type: ignore[override]
        defaults = {name: cls.param[name].default for name in cls._parameter_names()}
        defaults |= dict.fromkeys(cls._other_arguments) | {"name": cls.__name__}
        kind = inspect.Parameter.KEYWORD_ONLY
        return inspect.Signature([inspect.Parameter(name, kind, default=defaults[name]) for name in defaults])


def _help(cls: Any, own: str) -> str:
    """Add the list of parameters to a class's docstring, for `help()` and `?`."""
    entries = [PARAMETERS_HEADING]
    for name in cls._parameter_names():
        entries += help_lines(cls.param[name])
    for name, meaning in cls._other_arguments.items():
        entries += [f"{name} : optional", *indented_help(meaning)]
    return f"{own}\n\n".lstrip() + "\n".join(entries) + "\n"


class Model(param.Parameterized, metaclass=ModelType):
    """The base of the generators and the surfaces."""

    title: ClassVar[str]
    how_it_works: ClassVar[str] = ""
    citation: ClassVar[str] = ""
    _other_arguments: ClassVar[dict[str, str]] = {}  # that the constructor takes, with their meanings
    _followed: frozenset[str] = frozenset()  # the parameters that were given a reference

    def __init__(self, **params: Any) -> None:
        known = self._parameter_names()
        for name in params:
            if name not in (*known, "name"):
                raise ValueError(
                    f"{type(self).__name__} has no parameter {name!r}. It has: {', '.join(known)}."
                )
        super().__init__(**params)

    def _follow_references(self, references: dict[str, Any]) -> None:
        for name, reference in references.items():
            setattr(self, name, reference)

    def __setattr__(self, name: str, value: Any) -> None:
        declared = None if name.startswith("_") else type(self).param.objects(False).get(name)
        if declared and resolve_ref(value):
            value = param.bind(partial(_plain_value, declared), value)
            self._followed |= {name}
        elif declared:
            value = _plain_value(declared, value)
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        """Write the call that makes this model."""
        return f"{type(self).__name__}({', '.join(self._arguments())})"

    def __str__(self) -> str:
        return repr(self)

    def _arguments(self) -> list[str]:
        """Write the arguments of that call. Most are left out while they are at their defaults."""
        declared = type(self).param
        return [
            f"{name}={_as_python(value)}"
            for name, value in self.parameters().items()
            if name in self._always_printed() or not np.array_equal(value, declared[name].default)
        ]

    def _always_printed(self) -> tuple[str, ...]:
        return ("hurst",)

    def __reduce__(self) -> tuple[Any, ...]:
        """Copy or pickle only the values, and not the widgets and plots that watch them."""
        own = {name: value for name, value in vars(self).items() if not name.startswith("_param_")}
        return _restored, (type(self), self.param.values(), own | {"_followed": frozenset()})

    @classmethod
    def _parameter_names(cls) -> list[str]:
        """List the parameters in the order of their declaration."""
        return declared_names(cls)

    def _active_parameters(self) -> list[str]:
        """List the parameters that matter in the present setting."""
        return self._parameter_names()

    def parameters(self) -> dict[str, Any]:
        """The arguments that build a model with the same samples."""
        return {name: getattr(self, name) for name in self._active_parameters()}

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some parameters changed."""
        return type(self)(**{**self.parameters(), **changes})


def _as_python(value: Any) -> str:
    """Write a parameter's value as Python. A long list is only counted."""
    if isinstance(value, np.ndarray | list | tuple):
        if len(value) > _LONGEST_PRINTED:
            return f"<{len(value):,} values>"
        return repr(value.tolist() if isinstance(value, np.ndarray) else value)
    if isinstance(value, float) and np.isinf(value):
        return f'float("{value}")'
    return f"scipy.stats.{call}" if (call := scipy_call(value)) else repr(value)


def _plain_value(declared: param.Parameter, value: Any) -> Any:
    # Param itself would take an array or a function for a number.
    if isinstance(declared, param.Number) and value is not None:
        return as_number(value, str(declared.name))
    return value.item() if isinstance(value, np.generic) else value


def _restored(kind: type[Model], values: dict[str, Any], attributes: dict[str, Any]) -> Model:
    model = kind.__new__(kind)
    param.Parameterized.__init__(model, **values)
    vars(model).update(attributes)
    return model
