"""A control for any parameter, from its declaration alone."""

from collections.abc import Callable, Mapping
from typing import Any

import param

from lrdviz.dashboard.widgets.form import Part, group
from lrdviz.generators.parameters import Stepped
from lrdviz.settings.values import from_text, to_text

Report = Callable[[str | None], None]  # a problem with what was typed, or None once it is mended
_LONGEST_TYPED = 20_000


class Choice(Part):
    """A list of named values."""

    def __init__(self, label: str, take: Callable[[Any], None], **properties: Any) -> None:
        super().__init__(
            "choice",
            on_input=lambda index: take(self.values[index]),
            label=label,
            options=[],
            value=0,
            **properties,
        )
        self.values: list[Any] = []

    def show(self, options: Mapping[str, Any], chosen: Any) -> None:
        self.values = list(options.values())
        self.set(options=list(options), value=self.values.index(chosen))


class TextField(Part):
    """`take` raises ValueError for text that it cannot use."""

    def __init__(self, label: str, hint: str | None, take: Callable[[str], None], report: Report) -> None:
        super().__init__("text", on_input=self._typed, label=label, hint=hint, value="", invalid=False)
        self._take, self._report, self._valid = take, report, ""

    def _typed(self, text: str) -> None:
        try:
            if len(text) > _LONGEST_TYPED:
                raise ValueError(
                    f"{self['label']} takes at most {_LONGEST_TYPED:,} characters. Load a settings file."
                )
            self._take(text)
        except ValueError as error:
            self.set(invalid=True)
            self._report(str(error))
        else:
            self.show(self["value"])
            self._report(None)

    def revert(self) -> None:
        """Drop text that was refused, so that the field shows what is in force."""
        if self["invalid"]:
            self.show(self._valid)

    def show(self, text: str) -> None:
        self._valid = text
        self.set(value=text, invalid=False)


def _follow(parameter: Any, show: Callable[[Any], None]) -> None:
    show(getattr(parameter.owner, parameter.name))
    parameter.owner.param.watch(lambda event: show(event.new), parameter.name)


def _setter(parameter: Any) -> Callable[[Any], None]:
    return lambda value: setattr(parameter.owner, parameter.name, value)


def _named(parameter: Any) -> dict[str, Any]:
    return {"label": parameter.label, "hint": parameter.doc}


def _choice(parameter: Any) -> Part:
    part = Choice(take=_setter(parameter), **_named(parameter))

    def show(*_: Any) -> None:
        part.show(parameter.get_range(), getattr(parameter.owner, parameter.name))

    _follow(parameter, show)
    parameter.owner.param.watch(show, parameter.name, what="objects")
    return part


def _choices(parameter: Any) -> Part:
    names, values = zip(*parameter.get_range().items(), strict=True)
    part = Part(
        "choices",
        on_input=lambda chosen: _setter(parameter)([values[index] for index in chosen]),
        options=names,
        **_named(parameter),
    )
    _follow(parameter, lambda chosen: part.set(value=sorted(map(values.index, chosen))))
    return part


def _check(parameter: Any) -> Part:
    part = Part("check", on_input=_setter(parameter), **_named(parameter))
    _follow(parameter, lambda value: part.set(value=value))
    return part


def _number(value: float) -> str:
    return (f"{value:,}" if isinstance(value, int) else f"{value:g}").replace("inf", "∞").replace("-", "−")


def _stepped(parameter: Any) -> Part:
    stops = list(parameter.stops)
    part = Part(
        "slider",
        on_input=lambda thumbs: _setter(parameter)(stops[thumbs[0]]),
        min=0,
        step=1,
        **_named(parameter),
    )

    def show(value: float) -> None:
        if value not in stops:  # from a link or a file
            stops[:] = sorted({*parameter.stops, value})
        part.set(stops=list(map(_number, stops)), max=len(stops) - 1, value=[stops.index(value)])

    _follow(parameter, show)
    return part


def _slider(parameter: Any) -> Part:
    """A parameter that may be None gets a tick box, and its slider shows when that is ticked."""
    low, high = parameter.get_soft_bounds()
    take, kind = _setter(parameter), int if isinstance(parameter, param.Integer) else float
    slider = Part(
        "slider",
        on_input=lambda thumbs: take(kind(thumbs[0])),
        min=low,
        max=high,
        step=parameter.step or 1,
        **_named(parameter),
    )
    slider.set(value=[min(max(0.7, low), high)])
    switch = Part(
        "check",
        on_input=lambda ticked: take(slider["value"][0] if ticked else None),
        label=f"Set {parameter.label[0].lower()}{parameter.label[1:]}",
        hint=parameter.doc,
    )

    def show(value: float | None) -> None:
        if value is not None:  # a link or the tuner may go past the slider's usual ends
            slider.set(
                min=parameter.bounds[0] if value < slider["min"] else slider["min"],
                max=max(slider["max"], value),
                value=[value],
            )
        slider.set(visible=value is not None)
        switch.set(value=value is not None)

    _follow(parameter, show)
    return group(switch, slider) if parameter.allow_None else slider


def _typed(parameter: Any, report: Report) -> Part:
    def take(text: str) -> None:
        value = from_text(parameter, text)
        try:
            _setter(parameter)(value)
        except ValueError:
            limits = "from {:g} to {:g}".format(*parameter.bounds)
            raise ValueError(f"{parameter.label} cannot be {text.strip()[:30]}. It runs {limits}.") from None

    def show(value: Any) -> None:
        text = "" if value is None else to_text(value) or ","
        field.show(text if len(text) <= _LONGEST_TYPED else f"({len(value):,} values)")

    field = TextField(parameter.label, parameter.doc, take, report)
    _follow(parameter, show)
    return field


class ScaleRange(Part):
    """Two thumbs on scales that double."""

    def __init__(self, parameter: Any, moved: Callable[[tuple[int, int]], None]) -> None:
        stops = [f"{2**power:,}" for power in range(25)]
        super().__init__(
            "slider",
            on_input=lambda thumbs: moved((2 ** thumbs[0], 2 ** thumbs[1])),
            stops=stops,
            min=0,
            max=14,
            step=1,
            **_named(parameter),
        )
        _follow(parameter, lambda scales: self.set(value=[int(scale).bit_length() - 1 for scale in scales]))

    def fit_to(self, size: int) -> None:
        self.set(max=max(size.bit_length() - 2, self["value"][1]))


def control(owner: param.Parameterized, name: str, report: Report) -> Part:
    parameter = owner.param[name]
    if isinstance(parameter, param.Selector):
        return _choices(parameter) if isinstance(parameter, param.ListSelector) else _choice(parameter)
    if isinstance(parameter, param.Boolean):
        return _check(parameter)
    if isinstance(parameter, Stepped):
        return _stepped(parameter)
    if isinstance(parameter, param.Number):
        low, high = parameter.get_soft_bounds()
        if low is not None and high is not None and high - low <= 1000:
            return _slider(parameter)
    return _typed(parameter, report)
