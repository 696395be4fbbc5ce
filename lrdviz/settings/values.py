"""One parameter's value as text, and back."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import param

from lrdviz.messages import quoted
from lrdviz.parameters import Numbers, Seconds, allowed_values, scipy_call
from lrdviz.quantities import number_in, whole_number_in
from lrdviz.traces.timeline import as_seconds

_CONTAINERS: dict[type, Any] = {Numbers: tuple, param.Tuple: tuple, param.List: list, param.Array: np.array}
_FORMS = {
    Seconds: " Write a time, such as 10 ms or 0.01.",
    param.Integer: " Write a whole number.",
    param.Number: " Write a number.",
    param.Range: " Write two numbers, the lower first, such as 0,500.",
}


def to_text(value: Any) -> str:
    """Write a parameter's value as people type it."""
    if isinstance(value, np.ndarray | tuple | list):
        return ",".join(map(to_text, value.tolist() if isinstance(value, np.ndarray) else value))
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    if not is_plain(value):
        return scipy_call(value) or str(value)
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def from_text(parameter: param.Parameter, text: str) -> Any:
    """The inverse of `to_text`, which also reads numbers as people write them.

    The parameter itself checks the bounds when it is set.
    """
    text = text.strip()
    try:
        if (
            parameter.allow_None
            and not isinstance(parameter, param.Selector)
            and text.lower() in ("", "none")
        ):
            return None
        if isinstance(parameter, param.Boolean):
            return {"true": True, "false": False}[text.lower()]
        if isinstance(parameter, Seconds):
            return as_seconds(text, "It")
        if isinstance(parameter, param.Number):
            return _number(text, whole=isinstance(parameter, param.Integer))
        if isinstance(parameter, param.Range):
            ends = text.split(" to " if " to " in text else ",")
            low, high = (_number(end, _is_whole(parameter)) for end in ends)
            if low >= high:
                raise ValueError
            return low, high
        if isinstance(parameter, param.ListSelector):
            return [_option(parameter, part) for part in text.split(",") if part]
        for kind, container in _CONTAINERS.items():
            if isinstance(parameter, kind):
                number = int if getattr(parameter, "item_type", None) is int else float
                return container([number(part) for part in re.split(r"[,;\s]+", text) if part])
    except (KeyError, ValueError):
        form = next((words for kind, words in _FORMS.items() if isinstance(parameter, kind)), "")
        raise ValueError(f"{quoted(text)} is not a valid value for {parameter.label}.{form}") from None
    return _option(parameter, text) if isinstance(parameter, param.Selector) else text


def _number(text: str, whole: bool) -> float:
    value = whole_number_in(text) if whole else number_in(text)
    if value is None:
        raise ValueError(text)
    return value


def set_from_text(parameter: Any, text: str) -> None:
    """Set a parameter from typed text. If the value is refused, the error names the limits."""
    value = from_text(parameter, text)
    try:
        setattr(parameter.owner, parameter.name, value)
    except ValueError:
        limits = f" It must be {allowed}." if (allowed := allowed_values(parameter)) else ""
        raise ValueError(f"{parameter.label} cannot be {text.strip()[:30]}.{limits}") from None


def _is_whole(parameter: param.Range) -> bool:
    return all(isinstance(end, int) for end in (*(parameter.default or ()), *(parameter.bounds or ())))


def _option(parameter: Any, text: str) -> Any:
    return next((option for option in parameter.objects if to_text(option) == text), text)


def is_plain(value: Any) -> bool:
    """Tell whether a file or a link can hold this value."""
    return value is None or isinstance(value, str | int | float | list | tuple | np.ndarray)


def plain(value: Any) -> Any:
    """Convert a value to what strict JSON can hold."""
    if isinstance(value, np.ndarray | tuple):
        return np.asarray(value).tolist()
    if isinstance(value, float) and not math.isfinite(value):
        return to_text(value)
    if not is_plain(value):
        raise ValueError(
            "A Python object, such as a SciPy distribution, cannot be saved. "
            "Give it as text, such as 'gamma(2)'."
        )
    return value


def set_leniently(owner: param.Parameterized, values: Mapping[str, Any], problems: list[str]) -> None:
    """Set each value that is valid, text or not. The others keep what they had, and are reported."""
    for name, value in values.items():
        parameter = owner.param[name]
        try:
            setattr(owner, name, from_text(parameter, to_text(value)))
        except (ValueError, TypeError, OverflowError):
            problems.append(
                f"{parameter.label} cannot be {quoted(to_text(value))}, so it is "
                f"{to_text(getattr(owner, name))}."
            )
