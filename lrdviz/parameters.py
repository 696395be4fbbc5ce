"""Kinds of parameter that tell the dashboard, the command line and saved settings how to treat them."""

import copy
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import param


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
    """A number for which pn.Param shows a box: it has no natural range, or it may be None."""

    def get_soft_bounds(self) -> tuple[Any, Any]:
        lowest = self.bounds and self.bounds[0]
        return (lowest if lowest and lowest > 0 else None), None


class TypedInteger(Typed, param.Integer):
    pass


class Seconds(Typed):
    """A time in seconds. It may be typed with a unit, such as 10 ms."""


class Numbers(param.Parameter):
    """A list of numbers, typed as text with commas or spaces between them."""


def declared_names(owner: Any) -> list[str]:
    """List the parameters of a class or an instance, without the `name` that Param gives to each."""
    return [name for name in owner.param if name != "name"]


def declared_like(parameter: Any) -> Any:
    """For another class to take a model's parameter as its own."""
    twin = copy.copy(parameter)
    twin.owner = None
    return twin


def hurst_parameter(lowest: float = 0.01) -> param.Number:
    return param.Number(
        default=0.8,
        bounds=(lowest, 0.99),
        step=0.01,
        label="Hurst parameter H",
        doc="How slowly correlation fades: 0.5 is independent noise, and above it bursts cluster.",
    )


PARAMETERS_HEADING = "Parameters\n----------"


def _end(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) and abs(value) < 1e12 else f"{value:g}"


def allowed_values(parameter: Any) -> str:
    """Such as "0.01 to 0.99", or empty if anything of its type will do."""
    if isinstance(parameter, param.Selector):
        return ", ".join(map(repr, parameter.objects))
    low, high = getattr(parameter, "bounds", None) or (None, None)
    closed = getattr(parameter, "inclusive_bounds", (True, True))
    if low is not None and high is not None and all(closed):
        return f"{_end(low)} to {_end(high)}"
    ends = zip((low, high), closed, (("above", "at least"), ("below", "at most")), strict=True)
    return " and ".join(f"{words[shut]} {_end(end)}" for end, shut, words in ends if end is not None)


def indented_help(text: str) -> list[str]:
    return textwrap.wrap(" ".join(text.split()), 76, initial_indent="    ", subsequent_indent="    ")
