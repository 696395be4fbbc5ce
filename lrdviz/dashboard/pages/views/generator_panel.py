"""The controls that choose a generator and set its parameters."""

import secrets
from collections.abc import Callable
from typing import Any

import param

from lrdviz.dashboard.state.visitor import State
from lrdviz.dashboard.widgets.controls import control
from lrdviz.dashboard.widgets.parts import Button, Part, Report, Text, TextField, group, section, side_by_side
from lrdviz.generators import PAPERS, Generator
from lrdviz.generators.registry import BUILT_IN
from lrdviz.plots.words import (
    Block,
    Bullets,
    Equation,
    Paragraph,
)
from lrdviz.settings.values import from_text

_MOMENTS = ("mean", "variance")


def _heading(kind: type[Generator]) -> str:
    if kind in PAPERS:
        return "The five papers"
    return "Methods that they review" if kind in BUILT_IN else "Your own"


def generator_menu(state: State, report: Report) -> Part:
    menu: Any = control(state.source, "generator", report)

    def head(*_: object) -> None:
        menu.groups = [_heading(state.kinds[name]) for name in state.source.param.generator.objects]

    head()
    state.source.param.watch(head, "generator", what="objects")
    return menu


class ModelControls:
    """One model's controls. Only those that matter in its present setting show."""

    def __init__(self, model: Generator, aim: Callable[[float], None], report: Report) -> None:
        self._model = model
        self._own = {
            name: group(control(model, name, report))
            for name in model.parameter_names()
            if name not in _MOMENTS
        }
        self._target = TextField(
            "Target H",
            "Type an H, and the other parameters are tuned to give it.",
            lambda text: aim(from_text(param.Number(label="the target H"), text)),
            report,
        )
        self._target.visible = "hurst" not in model.param and model.takes_hurst()
        self.view = group(
            self._target,
            *self._own.values(),
            side_by_side(*(control(model, name, report) for name in _MOMENTS)),
        )

    def refresh(self) -> None:
        active = self._model.active_parameters()
        for name, part in self._own.items():
            part.visible = name in active

    def show_target(self) -> None:
        if self._target.visible:
            try:
                self._target.show(f"{self._model.target_hurst:.3f}".rstrip("0"))
            except ValueError:  # the page reports it
                self._target.show("")


def how_it_works(model: Generator) -> list[Block]:
    parameters = (model.param[name] for name in model.active_parameters() if name not in _MOMENTS)
    return [
        Paragraph(model.how_it_works),
        Equation(model.latex) if model.latex else Paragraph(model.equation, "equation"),
        Bullets([f"{parameter.label}: {parameter.doc}" for parameter in parameters if parameter.doc]),
        Paragraph(model.citation, "quiet"),
    ]


class GeneratorPanel:
    def __init__(self, state: State, report: Report) -> None:
        self._state, self._report, source = state, report, state.source
        self._models: dict[Generator, ModelControls] = {}
        self._parameters, self._note = group(), Text()
        draw = Button(
            "Draw afresh",
            lambda: setattr(source, "seed", secrets.randbelow(10**6)),
            hint="New random numbers",
        )
        self.view: Part = group(
            generator_menu(state, report),
            self._parameters,
            control(source, "size", report),
            side_by_side(control(source, "seed", report), draw),
        )
        self.explanation = section("How it works", self._note)

    def refresh(self) -> None:
        model = self._state.model
        if model not in self._models:
            self._models[model] = ModelControls(model, self._state.aim_at, self._report)
            self._parameters.append(self._models[model].view)
        self._models[model].refresh()
        for each, controls in self._models.items():
            controls.view.visible = each is model
        self._note.show(*how_it_works(model))

    def show_target(self) -> None:
        """For a generator that has no H of its own to set: the H that its parameters now give."""
        if self._state.model in self._models:
            self._models[self._state.model].show_target()
