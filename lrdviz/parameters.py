"""Declare a parameter once, and derive its control, its flag, its help and its place in a link from that.

The first half has the kinds of parameter that Param lacks. The second has `Options`, the base of a function's
options, and the help text that `Options` and the generators share.
"""

import copy
import inspect
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, Self, TypeVar

import numpy as np
import param
import scipy

from lrdviz.arrays import as_count, as_number
from lrdviz.messages import option_name, quoted

Function = TypeVar("Function", bound=Callable[..., Any])


class Stepped(param.Number):
    """A number whose slider visits listed stops, since it spans decades. Values between them are valid."""

    __slots__ = ["stops"]

    def __init__(self, default: float, *, stops: Sequence[float], **params: Any) -> None:
        super().__init__(default=default, **params)
        self.stops = tuple(stops)

    def get_soft_bounds(self) -> tuple[Any, Any]:
        """The outer stops. An endless one is left open, so that Panel shows a number box."""
        low, high = self.stops[0], self.stops[-1]
        return (low if np.isfinite(low) else None), (high if np.isfinite(high) else None)


class SteppedInteger(Stepped, param.Integer):
    def get_soft_bounds(self) -> tuple[Any, Any]:
        """Left open, since Panel's slider would step by one over those decades."""
        return self.stops[0], None


class Typed(param.Number):
    """A number that `pn.Param` shows as a box, since it has no natural range or may be None."""

    def get_soft_bounds(self) -> tuple[Any, Any]:
        lowest = self.bounds and self.bounds[0]
        return (lowest if lowest and lowest > 0 else None), None


class TypedInteger(Typed, param.Integer):
    pass


class Seconds(Typed):
    """A time in seconds. It may be typed with a unit, such as 10 ms."""


class Numbers(param.Parameter):
    """A list of numbers, typed as text with commas or spaces between them."""


class TextLike(param.String):
    """Text as people type it. Python may pass what the text stands for, such as (5, 200) for "5-200"."""

    def _validate_value(self, value: Any, allow_None: bool) -> None:
        """Take any value. The class that declares the parameter parses it, and says what is wrong."""


def declared_names(owner: Any) -> list[str]:
    """List the parameters of a class or an instance, without the `name` that Param gives to each."""
    return [name for name in owner.param if name != "name"]


def declared_like(parameter: Any) -> Any:
    """Copy a parameter's declaration, so that another class can have the same parameter."""
    twin = copy.copy(parameter)
    twin.owner = None
    return twin


def hurst_parameter(lowest: float = 0.01) -> param.Number:
    """Declare a generator's H."""
    return param.Number(
        default=0.8,
        bounds=(lowest, 0.99),
        step=0.01,
        label="Hurst parameter H",
        doc="How slowly correlation fades: 0.5 is independent noise, and above it bursts cluster.",
    )


def scipy_call(value: Any) -> str | None:
    """Write a frozen distribution of scipy.stats as text, such as "gamma(2, scale=3)".

    It is None for anything else.
    """
    family: Any = getattr(value, "dist", None)
    name = str(getattr(family, "name", ""))
    if family is None or type(getattr(scipy.stats, name, None)) is not type(family):
        return None
    named = [f"{keyword}={each}" for keyword, each in value.kwds.items()]
    return f"{name}({', '.join([*map(str, value.args), *named])})"


PARAMETERS_HEADING = "Parameters\n----------"


def _end(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) and abs(value) < 1e12 else f"{value:g}"


def allowed_values(parameter: Any) -> str:
    """Describe the values that a parameter takes, such as "0.01 to 0.99". It is empty if any will do."""
    if isinstance(parameter, param.Selector):
        return ", ".join(map(repr, parameter.objects))
    low, high = getattr(parameter, "bounds", None) or (None, None)
    includes_low, includes_high = getattr(parameter, "inclusive_bounds", (True, True))
    if low is not None and high is not None and includes_low and includes_high:
        return f"{_end(low)} to {_end(high)}"
    limits = []
    if low is not None:
        limits.append(f"{'at least' if includes_low else 'above'} {_end(low)}")
    if high is not None:
        limits.append(f"{'at most' if includes_high else 'below'} {_end(high)}")
    return " and ".join(limits)


def indented_help(text: str) -> list[str]:
    """Wrap a parameter's description, indented as a NumPy-style docstring has it."""
    return textwrap.wrap(" ".join(text.split()), 76, initial_indent="    ", subsequent_indent="    ")


def help_lines(parameter: Any) -> list[str]:
    """Write a parameter's entry in a NumPy-style docstring."""
    values = filter(None, [allowed_values(parameter), f"default {parameter.default!r}"])
    return [f"{parameter.name} : {'; '.join(values)}", *indented_help(parameter.doc or "")]


def _checked(parameter: Any, value: Any) -> Any:
    """Return the value as the parameter holds it. Param's own errors would name the class, not the option."""
    name = option_name(parameter.name)
    if value is None and parameter.allow_None:
        return None
    if isinstance(parameter, param.Boolean):
        return bool(value)
    if isinstance(parameter, param.Selector) and value not in list(parameter.objects):
        choices = ", ".join(repr(each) for each in parameter.objects if each is not None)
        raise ValueError(f"{name} must be one of {choices}, not {quoted(value)}.")
    if isinstance(parameter, param.Number):
        bounds: Any = parameter.bounds or (-np.inf, np.inf)
        low, high = bounds
        value = as_count(value, name, low) if isinstance(parameter, param.Integer) else as_number(value, name)
        if not low <= value <= high:
            raise ValueError(f"{name} must be from {allowed_values(parameter)}, not {value:g}.")
    return value


class Options(param.Parameterized):
    """The options of one public function.

    `takes_options` turns the declarations into the function's keywords and their help. The command turns them
    into flags, and the dashboard into controls and the names in a link.
    """

    @classmethod
    def of(cls, **given: Any) -> Self:
        """Check a caller's keyword arguments. A subclass extends this to parse and to cross-check them."""
        known = declared_names(cls)
        if unknown := given.keys() - known:
            raise TypeError(f"There is no option {quoted(min(unknown))}. Choose from: {', '.join(known)}.")
        return cls(**{name: _checked(cls.param[name], value) for name, value in given.items()})

    def replace(self, **changes: Any) -> Self:
        """Make a copy with some options changed."""
        return type(self)(**{name: getattr(self, name) for name in declared_names(self)} | changes)


def takes_options(kind: type[Options]) -> Callable[[Function], Function]:
    """Show a function's `**options` as named keywords, in its signature and in its docstring.

    The docstring marks their place with a line that reads {options}.
    """

    def describe(function: Any) -> Any:
        *own, _options = inspect.signature(function).parameters.values()
        declared = [kind.param[name] for name in declared_names(kind)]
        keywords = [
            inspect.Parameter(str(each.name), inspect.Parameter.KEYWORD_ONLY, default=each.default)
            for each in declared
            if each.name not in [argument.name for argument in own]
        ]
        function.__signature__ = inspect.signature(function).replace(parameters=[*own, *keywords])
        entries = "\n".join(line for each in declared for line in help_lines(each))
        function.__doc__ = inspect.cleandoc(function.__doc__ or "").replace("{options}", entries)
        return function

    return describe
