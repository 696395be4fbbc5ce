"""A widget for any parameter, from its declaration alone."""

from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param
from bokeh.models import CustomJSTickFormatter

from lrdviz.generators.parameters import Stepped
from lrdviz.io.settings import from_text, to_text

Report = Callable[[str | None], None]  # a problem with what was typed, or None once it is mended
_FIT = {"sizing_mode": "stretch_width", "size": "small"}
_FIELD = {**_FIT, "margin": (7, 8, 5, 8)}
_SLIDER = {**_FIT, "margin": (1, 8, 0, 8), "sx": {"& .MuiSlider-root": {"py": "9px"}}}
_LONGEST_TYPED = 20_000


def button(label: str, on_click: Callable[[], None], **params: Any) -> Any:
    look = {"variant": "outlined", "margin": (5, 8), **_FIT, **params}
    return pmui.Button(label=label, on_click=lambda _: on_click(), **look)


def column(*parts: Any, **params: Any) -> pn.Column:
    return pn.Column(*parts, sizing_mode="stretch_width", **params)


def row(*parts: Any, wrap: bool = False, flex: str | None = None, **params: Any) -> pn.Row:
    styles = {"flex-wrap": "wrap" if wrap else "nowrap", "min-width": "0", **({"flex": flex} if flex else {})}
    return pn.Row(*parts, sizing_mode="stretch_width", styles=styles, **params)


def section(title: str, build: Callable[[], list[Any]]) -> pn.Column:
    """Closed at first, and built only when opened, which keeps the first screen quick."""
    body = column(visible=False)

    def toggle() -> None:
        if not body.objects:
            body.objects = build()
        body.visible = not body.visible
        header.icon = "expand_less" if body.visible else "expand_more"

    header = button(title, toggle, variant="text", icon="expand_more", margin=(0, 4), sx={"justifyContent": "flex-start"})
    return column(header, body)


def _bind(owner: param.Parameterized, name: str, widget: Any, show: Callable[[Any], None], take: Callable[[Any], None]) -> None:
    """Two ways, for widgets whose value is not the parameter's own. What is shown is never taken back."""
    showing = False

    def shown(*_: Any) -> None:
        nonlocal showing
        showing = True
        try:
            show(getattr(owner, name))
        finally:
            showing = False

    shown()
    owner.param.watch(shown, name)
    widget.param.watch(lambda event: None if showing else take(event.new), "value")


def _number(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value:g}".replace("-inf", "−∞")


def _stepped(owner: param.Parameterized, name: str, parameter: Stepped) -> Any:
    def stops(value: float) -> dict[str, float]:
        return {_number(stop): stop for stop in sorted({*parameter.stops, value})}

    value = getattr(owner, name)
    slider = pmui.DiscreteSlider(label=parameter.label, description=parameter.doc or "", options=stops(value), value=value, **_SLIDER)

    def show(value: float) -> None:
        slider.param.update(value=value, **({} if value in slider.options.values() else {"options": stops(value)}))

    _bind(owner, name, slider, show, lambda value: setattr(owner, name, value))
    return slider


def _slider(owner: param.Parameterized, name: str, parameter: Any) -> Any:
    low, high = parameter.get_soft_bounds()
    whole = isinstance(parameter, param.Integer)
    kind, digits = (pmui.IntSlider, "0") if whole else (pmui.FloatSlider, "0.00[00]")
    start = min(max(0.7, low), high) if not whole else low
    slider = kind(label=parameter.label, description=parameter.doc or "", start=low, end=high, value=start, step=parameter.step or 1, format=digits, **_SLIDER)
    switch = pmui.Checkbox(label=parameter.label, description=parameter.doc or "", margin=(0, 8), **_FIT) if parameter.allow_None else None

    def show(value: float | None) -> None:
        if value is not None:  # a link or the tuner may go past the slider's usual ends
            slider.param.update(start=min(slider.start, value), end=max(slider.end, value), value=value)
        if switch:
            switch.value = slider.visible = value is not None

    _bind(owner, name, slider, show, lambda value: setattr(owner, name, value if whole else round(value, 10)))
    if switch is None:
        return slider
    switch.param.watch(lambda event: setattr(owner, name, slider.value if event.new else None), "value")
    return column(switch, slider)


def text_field(label: str, doc: str, take: Callable[[str], None], report: Report) -> Any:
    """`take` raises ValueError for text that it cannot use. Set the field's text with `show_text`."""
    field = pmui.TextInput(label=label, description=doc, max_length=_LONGEST_TYPED, **_FIELD)
    field.shown = ""

    def typed(event: Any) -> None:
        if event.new == field.shown and not field.error_state:
            return
        try:
            take(event.new)
        except ValueError as error:
            field.error_state = True
            report(str(error))
        else:
            field.error_state, field.shown = False, field.value
            report(None)

    field.param.watch(typed, "value")
    return field


def show_text(field: Any, text: str) -> None:
    field.shown, field.error_state = text, False
    field.value = text


def _typed(owner: param.Parameterized, name: str, parameter: Any, report: Report) -> Any:
    def take(text: str) -> None:
        value = from_text(parameter, text[:_LONGEST_TYPED])
        try:
            setattr(owner, name, value)
        except ValueError:
            limits = "from {:g} to {:g}".format(*parameter.bounds)
            order = ", the lower first" if isinstance(parameter, param.Range) else ""
            raise ValueError(f"{parameter.label} cannot be {text.strip()[:30]}. It runs {limits}{order}.") from None

    def show(*_: Any) -> None:
        value = getattr(owner, name)
        show_text(field, "" if value is None else to_text(value)[:_LONGEST_TYPED] or ",")

    field = text_field(parameter.label, parameter.doc or "", take, report)
    show()
    owner.param.watch(show, name)
    return field


def scale_range(owner: param.Parameterized, name: str) -> Any:
    """A range of scales that double. Set the slider's `end` to the last power of two that applies."""
    parameter = owner.param[name]
    slider = pmui.IntRangeSlider(
        label=parameter.label,
        description=parameter.doc,
        start=0,
        end=14,
        format=CustomJSTickFormatter(code="return (2 ** tick).toLocaleString('en')"),
        color="success",
        **_SLIDER,
    )

    def show(scales: tuple[int, int]) -> None:
        slider.value = tuple(int(scale).bit_length() - 1 for scale in scales)

    _bind(owner, name, slider, show, lambda powers: setattr(owner, name, (2 ** int(powers[0]), 2 ** int(powers[1]))))
    return slider


def control(owner: param.Parameterized, name: str, report: Report) -> Any:
    parameter = owner.param[name]
    if isinstance(parameter, param.ListSelector):
        return pmui.MultiChoice.from_param(parameter, description="", **_FIELD)
    if isinstance(parameter, param.Selector):
        return pmui.Select.from_param(parameter, description=parameter.doc or "", **_FIELD)
    if isinstance(parameter, param.Boolean):
        return pmui.Checkbox.from_param(parameter, margin=(0, 8), **_FIT)
    if isinstance(parameter, Stepped):
        return _stepped(owner, name, parameter)
    if isinstance(parameter, param.Number) and None not in (ends := parameter.get_soft_bounds()) and ends[1] - ends[0] <= 1000:
        return _slider(owner, name, parameter)
    return _typed(owner, name, parameter, report)
