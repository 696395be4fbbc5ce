"""A control for any parameter, from its declaration alone."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import count
from typing import Any

import numpy as np
import param

from lrdviz.dashboard.widgets.parts import (
    Button,
    Check,
    Checks,
    Choice,
    Part,
    Slider,
    TextField,
    group,
)
from lrdviz.parameters import Stepped
from lrdviz.settings.values import set_from_text, to_text

LONGEST_TYPED = 20_000
_MOST_STRIDES = 25  # between the ends of a slider whose frames are computed ahead
# A control that does not watch its parameter, with the function that shows a value on it.
LooseControl = tuple[Part, Callable[[Any], None]]


def _follow(parameter: Any, show: Callable[[Any], None]) -> None:
    """Call `show` with the parameter's value, now and after each change."""

    def again(*_: Any) -> None:
        show(getattr(parameter.owner, parameter.name))

    again()
    parameter.owner.param.watch(again, parameter.name)
    if isinstance(parameter, param.Selector):
        parameter.owner.param.watch(again, parameter.name, what="objects")


def _following(parameter: Any, loose: LooseControl) -> Part:
    """Have a loose control watch its parameter."""
    part, show = loose
    _follow(parameter, show)
    return part


@contextmanager
def _restoring(parameter: Any) -> Iterator[None]:
    """Put the parameter's old value back if anything that follows it fails on the new one."""
    owner, name = parameter.owner, parameter.name
    before = getattr(owner, name)
    try:
        yield
    except Exception:
        if getattr(owner, name) is not before:
            setattr(owner, name, before)
        raise


def set_or_restore(parameter: Any, value: Any) -> None:
    """Set a parameter, and put its old value back if that leads to an error."""
    with _restoring(parameter):
        setattr(parameter.owner, parameter.name, value)


def _set_typed(parameter: Any, text: str) -> None:
    if len(text) > LONGEST_TYPED:
        raise ValueError(
            f"{parameter.label} takes at most {LONGEST_TYPED:,} characters. Load a settings file."
        )
    with _restoring(parameter):
        set_from_text(parameter, text)


def _choice(parameter: Any) -> Part:
    part = Choice(parameter.label, lambda value: set_or_restore(parameter, value), parameter.doc)
    _follow(parameter, lambda value: part.show(parameter.get_range(), value))
    return part


def _choices(parameter: Any) -> Part:
    """Make the control for a parameter that takes several of its options at once."""

    def take(places: list[int]) -> None:
        offered = list(parameter.objects)  # Param's own list takes a number for a name.
        set_or_restore(parameter, [offered[place] for place in places])

    def show(chosen: list[Any]) -> None:
        part.options = list(parameter.get_range())
        part.value = sorted(map(parameter.objects.index, chosen))

    part = Checks(parameter.label, [], take, parameter.doc)
    _follow(parameter, show)
    return part


def _check(parameter: Any) -> LooseControl:
    part = Check(parameter.label, False, lambda ticked: set_or_restore(parameter, ticked), parameter.doc)
    return part, lambda ticked: setattr(part, "value", ticked)


def shown_number(value: float) -> str:
    return (f"{value:,}" if isinstance(value, int) else f"{value:g}").replace("inf", "∞").replace("-", "−")


def value_label(parameter: Any, value: Any) -> str:
    """Write a value as its control shows it."""
    if isinstance(parameter, param.Selector):
        return next((label for label, each in parameter.get_range().items() if each == value), str(value))
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, tuple):
        return " to ".join(map(shown_number, value))
    return shown_number(value) if isinstance(value, int | float) else to_text(value).replace("_", " ")


def _stepped(parameter: Any, usual: Sequence[float]) -> LooseControl:
    """Make a slider that visits only the listed values, and the one in force."""
    stops = list(usual)
    part = Slider(
        parameter.label, [0], lambda thumbs: set_or_restore(parameter, stops[int(thumbs[0])]), parameter.doc
    )

    part.on_typed = partial(_set_typed, parameter)

    def show(value: float | None) -> None:
        value = stops[0] if value is None else value
        if value not in stops:  # from a link or a file
            stops[:] = sorted({*usual, value})
        part.stops = list(map(shown_number, stops))
        part.max = len(stops) - 1
        part.value = [stops.index(value)]

    return part, show


def _scale(parameter: Any) -> tuple[float, float, float]:
    """Give a slider's ends and its step.

    If no step is declared it has 50 to 500, and an open bound is left out.
    """
    low, high = param.Number.get_soft_bounds(parameter)
    whole = isinstance(parameter, param.Integer) or low == high
    step = parameter.step or (1 if whole else 10.0 ** math.floor(math.log10((high - low) / 50)))
    bounds = parameter.bounds or (None, None)
    closed = parameter.inclusive_bounds
    if low == bounds[0] and not closed[0]:
        low += step
    if high == bounds[1] and not closed[1]:
        high -= step
    return low, high, step


def _slider(parameter: Any) -> Part:
    """Make a slider.

    A parameter that may be None also gets a tick box, and its slider shows while that is ticked.
    """
    low, high, step = _scale(parameter)
    kind = int if isinstance(parameter, param.Integer) else float
    start = (low + high) // 2 if kind is int else min(max(0.7, low), high)  # where a tick first sets it
    slider = Slider(
        parameter.label,
        [start],
        lambda thumbs: set_or_restore(parameter, kind(thumbs[0])),
        parameter.doc,
        min=low,
        max=high,
        step=step,
        on_typed=partial(_set_typed, parameter),
    )
    switch = Check(
        f"Set {parameter.label[0].lower()}{parameter.label[1:]}",
        False,
        lambda ticked: set_or_restore(parameter, kind(slider.value[0]) if ticked else None),
        parameter.doc,
    )

    def show(value: float | None) -> None:
        if value is not None:  # a link or the tuner may go past the slider's usual ends
            slider.min -= step * max(math.ceil((slider.min - value) / step - 1e-9), 0)
            slider.max = max(slider.max, value)
            slider.value = [value]
        slider.visible = switch.value = value is not None

    _follow(parameter, show)
    return group(switch, slider) if parameter.allow_None else slider


def _typed(parameter: Any) -> Part:
    def show(value: Any) -> None:
        text = "" if value is None else to_text(value) or ","
        field.value = text if len(text) <= LONGEST_TYPED else f"({np.size(value):,} values)"

    field = TextField(parameter.label, "", partial(_set_typed, parameter), parameter.doc)
    _follow(parameter, show)
    return field


def doubling_range(parameter: Any, moved: Callable[[tuple[int, int]], None]) -> Slider:
    """Make a slider with two thumbs on the powers of two. Its `max` is the highest power that is offered."""
    part = Slider(
        parameter.label,
        [],
        lambda thumbs: moved((2 ** int(thumbs[0]), 2 ** int(thumbs[1]))),
        parameter.doc,
        max=14,
        stops=[f"{2**power:,}" for power in range(25)],
    )

    def typed(text: str) -> None:
        _set_typed(parameter, text)
        moved(getattr(parameter.owner, parameter.name))

    part.on_typed = typed

    def show(ends: tuple[int, int]) -> None:
        part.text = "{:,} to {:,}".format(*ends)
        part.value = [int(end).bit_length() - 1 for end in ends]

    _follow(parameter, show)
    return part


def among(parameter: Any, values: Sequence[Any]) -> LooseControl:
    """Make a control that offers only these values, and the one in force."""
    if isinstance(parameter, param.Boolean):
        return _check(parameter)
    if isinstance(parameter, param.Number) and None not in values:
        return _stepped(parameter, sorted(values))
    part = Choice(parameter.label, partial(set_or_restore, parameter), parameter.doc)

    def show(value: Any) -> None:
        part.show({value_label(parameter, each): each for each in (*values, value)}, value)

    return part, show


def view_buttons(options: param.Parameterized) -> Part:
    """Make a button for each of a page's views. One looks pressed at once, however long its view takes."""
    parameter: Any = options.param["view"]
    buttons = {
        view: Button(title, partial(set_or_restore, parameter, view))
        for title, view in parameter.get_range().items()
    }

    def show(chosen: str) -> None:
        for view, button in buttons.items():
            button.pressed = view == chosen

    _follow(parameter, show)
    return group(*buttons.values(), look="views")


def _round_counts(low: int, high: int) -> list[int]:
    """List 0, 1, 2, 3, 4, 6, 8, 12, 16 and so on. A step of one matters most where a count is small."""
    counts = {0, *(start * 2**power for start in (1, 3) for power in range(high.bit_length()))}
    return [each for each in counts if low < each < high]


def _round_numbers(low: float, high: float, step: float) -> list[float]:
    """List the multiples of a round stride that lie between the ends. It is as small as it can be."""
    strides = (step * size * 10**power for power in count() for size in (1, 2, 5))
    stride = next(each for each in strides if (high - low) / each <= _MOST_STRIDES)
    multiples = range(math.floor(low / stride + 1e-9) + 1, math.ceil(high / stride - 1e-9))
    return [round(multiple * stride, 10) for multiple in multiples]


def slider_values(parameter: Any) -> list[Any]:
    """Pick some values along a parameter's slider: its two ends, and round ones between them.

    It is empty if there is no slider.
    """
    if isinstance(parameter, Stepped):
        return list(parameter.stops)
    if not _has_slider(parameter) or getattr(parameter.owner, parameter.name) is None:
        return []
    low, high, step = _scale(parameter)
    if not isinstance(parameter, param.Integer):
        return sorted({round(low, 10), *_round_numbers(low, high, step), round(high, 10)})
    low, high = int(low), int(high)
    return sorted(
        {low, *(range(low, high) if high - low <= _MOST_STRIDES else _round_counts(low, high)), high}
    )


def _has_slider(parameter: Any) -> bool:
    if isinstance(parameter, param.Number):
        low, high = param.Number.get_soft_bounds(parameter)
    else:
        low, high = None, None
    return low is not None and high is not None and high - low <= 1000


def control(owner: param.Parameterized, name: str) -> Part:
    """Make the control that suits a parameter: a menu, tick boxes, a slider or a text box."""
    parameter = owner.param[name]
    if isinstance(parameter, param.Selector):
        return _choices(parameter) if isinstance(parameter, param.ListSelector) else _choice(parameter)
    if isinstance(parameter, param.Boolean):
        return _following(parameter, _check(parameter))
    if isinstance(parameter, Stepped):
        return _following(parameter, _stepped(parameter, parameter.stops))
    return _slider(parameter) if _has_slider(parameter) else _typed(parameter)
