"""The controls that choose a generator and set its parameters."""

import secrets
from typing import Any

import param

from lrdviz.dashboard import markup
from lrdviz.dashboard.components import Text
from lrdviz.dashboard.controls import Report, button, column, control, row, section, show_text, text_field
from lrdviz.dashboard.state import State
from lrdviz.generators import Generator
from lrdviz.io.settings import from_text

_MOMENTS = ("mean", "variance")


class ModelControls:
    """One model's widgets. Each is made when its parameter first matters."""

    def __init__(self, state: State, report: Report) -> None:
        self._state, self._model, self._report = state, state.model, report
        self._widgets: dict[str, Any] = {}
        self._target = None
        if "hurst" not in self._model.param:
            doc = "Type an H, and the other parameters are tuned to give it."
            self._target = text_field("Target H", doc, self._aim, report)
        self._moments = row(*(control(self._model, name, report) for name in _MOMENTS))
        self.view = column()
        self.refresh()

    def _aim(self, text: str) -> None:
        hurst = from_text(param.Number(label="the target H"), text)
        self._model.param.update(type(self._model).aiming_at(hurst, **self._model.parameters()).parameters())

    def refresh(self) -> None:
        names = [name for name in self._model.active_parameters() if name not in _MOMENTS]
        for name in names:
            if name not in self._widgets:
                self._widgets[name] = control(self._model, name, self._report)
        if len(self.view.objects) != len(self._widgets) + 1 + bool(self._target):
            made = [self._widgets[name] for name in self._model.parameter_names() if name in self._widgets]
            self.view.objects = [*([self._target] if self._target else []), *made, self._moments]
        for name, widget in self._widgets.items():
            widget.visible = name in names
        if self._target:
            try:
                show_text(self._target, f"{self._model.target_hurst:.3f}".rstrip("0"))
            except ValueError:  # the page reports it
                show_text(self._target, "")


def how_it_works(model: Generator) -> str:
    return (
        markup.paragraphs(model.how_it_works)
        + markup.paragraphs(model.equation, kind="equation")
        + markup.paragraphs(model.citation, kind="quiet")
    )


class GeneratorPanel:
    def __init__(self, state: State, report: Report) -> None:
        self._state = state
        self._models: dict[str, ModelControls] = {}
        self._report = report
        self._parameters = column()
        self._note = Text()
        source = state.source
        draw = button("New random numbers", lambda: setattr(source, "seed", secrets.randbelow(10**6)), margin=(9, 8, 5, 0), styles={"flex": "2 0 0px"})
        self.view = column(
            control(source, "generator", report),
            self._parameters,
            control(source, "size", report),
            row(control(source, "seed", report), draw),
        )
        self.explanation = section("How it works", lambda: [self._note])
        self.refresh()

    def refresh(self) -> None:
        name = self._state.source.generator
        if name not in self._models:
            self._models[name] = ModelControls(self._state, self._report)
            self._parameters.append(self._models[name].view)
        self._models[name].refresh()
        for each, controls in self._models.items():
            controls.view.visible = each == name
        self._note.html = how_it_works(self._state.model)
