"""A plain function as a generator. Its keywords become parameters, and its theory is measured."""

import functools
import inspect
import math
import weakref
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
import param

from lrdviz.arrays import Array
from lrdviz.generators.base import Generator
from lrdviz.generators.own.calls import called, checked_values
from lrdviz.messages import quoted
from lrdviz.parameters import declared_like, hurst_parameter

_FORM = "Write it as f(size, rng, hurst=0.8), with a default for each keyword."
_MOMENTS = ("mean", "variance")
# One function has one class, by which links and menus know it. The class keeps the function's id in use.
_classes: "weakref.WeakValueDictionary[int, type[FunctionGenerator]]" = weakref.WeakValueDictionary()


class FunctionGenerator(Generator):
    # It has no docstring, since a function without one would inherit that as its "How it works".

    function: ClassVar[Callable[..., Any]]
    keywords: ClassVar[dict[str, str]] = {}  # the function's own name for each parameter
    _has_users_code = True
    opening_size = 2**12  # A first attempt often loops in Python, or factors a matrix.

    def unit_noise(self, size: int, rng: np.random.Generator) -> Array:
        kind = type(self)
        keywords = {own: getattr(self, name) for name, own in self.keywords.items()}
        values = checked_values(called(kind.function, self, size, rng, **keywords), size, kind.__name__, self)
        # A function that takes the mean or the variance has applied it already.
        mean = self.mean if "mean" in self.keywords else 0
        return (values - mean) / math.sqrt(self.variance if "variance" in self.keywords else 1)

    def __repr__(self) -> str:
        return f"from_function({', '.join([type(self).__name__, *self._arguments()])})"

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the function, since another process cannot import a class that was made on the spot."""
        return functools.partial(from_function, type(self).function, **self.parameters()), ()


def from_function(f: Callable[..., Any], /, **parameters: Any) -> Generator:
    """A generator that draws its traces with your function. Its theory is measured from many seeded draws.

    `show`, `register`, `study`, `Plots` and `LivePlots` take the function as it is. Use this to set its
    parameters, or to call a generator's methods.

    Parameters
    ----------
    f : function
        `f(size, rng, **parameters)` returns `size` values of a noise, and takes every random number from
        `rng`, a numpy Generator. Each keyword's default gives it a control. One that is named `hurst` or `H`
        is the H that it aims at.
    parameters : keywords
        Values in place of the defaults.

    Returns
    -------
    Generator
        A model like any other, with `sample`, `covariance_matrix` and `replace`.

    Examples
    --------
    >>> def moving_sum(size, rng, width=2):
    ...     return np.convolve(rng.standard_normal(size + width - 1), np.ones(width), "valid")
    >>> model = from_function(moving_sum, width=3)
    >>> model
    from_function(moving_sum, width=3)
    >>> model.covariance_matrix(3)[0].round().tolist()
    [3.0, 2.0, 1.0]
    """
    kind = class_of(f)
    names = {own: name for name, own in kind.keywords.items()}
    return kind(**{names.get(name, name): value for name, value in parameters.items()})


def as_model(source: Any) -> Generator | None:
    """Give the model that a model, a generator's class or a function stands for. For data it is None."""
    if isinstance(source, Generator):
        return source
    if isinstance(source, type) and issubclass(source, Generator):
        return source(**source.opening)
    return from_function(source) if callable(source) else None


def class_of(function: Any) -> type[FunctionGenerator]:
    """Give the subclass of `Generator` that draws with this function."""
    if known := _classes.get(id(function)):
        return known
    if not callable(function) or isinstance(function, type):
        raise ValueError(f"A generator is made from a function, not from {quoted(function)}. {_FORM}")
    inner = function.func if isinstance(function, functools.partial) else function
    name = getattr(inner, "__name__", type(inner).__name__).strip("<>")
    declared = _declared_by(function, name)
    body = {
        "__module__": getattr(inner, "__module__", None) or "__main__",
        "__doc__": inner.__doc__,
        "function": staticmethod(function),
        "keywords": {each: keyword.name for each, keyword in declared.items()},
        **{each: _parameter_for(each, keyword) for each, keyword in declared.items()},
    }
    metaclass: Any = type(FunctionGenerator)
    kind = _classes[id(function)] = metaclass(name, (FunctionGenerator,), body)
    return kind


def _declared_by(function: Callable[..., Any], title: str) -> dict[str, inspect.Parameter]:
    """List a function's keywords, each under the name of its parameter. `title` names it in errors."""
    try:
        signature = inspect.signature(function)
        taken = list(signature.bind_partial("size", "rng").arguments)
    except (TypeError, ValueError):
        raise ValueError(f"{title} must take the size and the rng first. {_FORM}") from None
    second = signature.parameters[taken[-1]]
    if isinstance(second.default, int | float) or (second.name != "rng" and "rng" in signature.parameters):
        raise ValueError(f"{title} must take the size first and the rng second. {_FORM}")
    declared: dict[str, inspect.Parameter] = {}
    for keyword in signature.parameters.values():
        if keyword.name in taken or keyword.kind in (keyword.VAR_POSITIONAL, keyword.VAR_KEYWORD):
            continue
        name = "hurst" if _is_hurst(keyword) and "hurst" not in signature.parameters else keyword.name
        if keyword.default is keyword.empty and name != "hurst":
            raise ValueError(f"{title} has no default for {name}. {_FORM}")
        if name in declared or (
            name not in _MOMENTS and name in (*dir(FunctionGenerator), "function", "stream")
        ):
            raise ValueError(f"{title} has a keyword {keyword.name!r}, a name that lrdviz uses. Rename it.")
        declared[name] = keyword
    return declared


def _is_hurst(keyword: inspect.Parameter) -> bool:
    """Tell whether a keyword is H by another name, such as H or hurst_exponent."""
    name, default = keyword.name.lower(), keyword.default
    could_be = default is keyword.empty or (isinstance(default, float) and 0.01 <= default <= 0.99)
    return could_be and (name == "h" or name.startswith("hurst"))


def _parameter_for(name: str, keyword: inspect.Parameter) -> param.Parameter:
    """Declare the parameter that suits a keyword's default. A slider's ends are a guess, and no limit."""
    default = keyword.default.item() if isinstance(keyword.default, np.generic) else keyword.default
    if name in ("hurst", *_MOMENTS):
        known = hurst_parameter() if name == "hurst" else declared_like(Generator.param[name])
        known.default = known.default if default is keyword.empty else default
        return known
    if isinstance(default, bool):
        return param.Boolean(default=default, label=name)
    if isinstance(default, str):
        return param.String(default=default, label=name)
    if not isinstance(default, int | float) or not math.isfinite(default):
        return param.Parameter(default=default, label=name, precedence=-1)  # It gets no control.
    if isinstance(default, int) and keyword.annotation not in (float, "float"):
        end = max(2 * abs(default), 10)
        return param.Integer(default=default, softbounds=(-end * (default < 0), end), label=name)
    # A value below 1 is mostly a share or a correlation.
    reach = 1.0 if default == 0 or 0.1 <= abs(default) < 1 else 2.0 * abs(default)
    return param.Number(default=default, softbounds=(-reach * (default < 0), reach), label=name)
