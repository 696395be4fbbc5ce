"""The controls for a generator, in the sidebar and in the strip for a narrow screen."""

import secrets
from collections.abc import Callable
from typing import Any

import param

from lrdviz.dashboard.state.visitor import State
from lrdviz.dashboard.widgets.controls import control
from lrdviz.dashboard.widgets.form import Form
from lrdviz.dashboard.widgets.parts import Button, Part, Text, TextField, group, section, side_by_side
from lrdviz.generators import PAPERS, Circulant, Generator
from lrdviz.generators.registry import BUILT_IN
from lrdviz.plots.words import Block, Bullets, Equation, Paragraph
from lrdviz.settings.values import from_text

_MOMENTS = ("mean", "variance")


def _has_own_control(model: Generator, name: str) -> bool:
    """Tell whether a parameter gets a control among the model's own.

    A negative precedence hides it, as in pn.Param.
    """
    return name not in _MOMENTS and (model.param[name].precedence or 0) >= 0


def _heading(kind: type[Generator]) -> str:
    if kind in PAPERS:
        return "The five papers"
    return "Methods that they review" if kind in BUILT_IN else "Your own"


def generator_menu(state: State) -> Part:
    """Make the menu of generators, under its three headings."""
    menu: Any = control(state.source, "generator")

    def head(*_: object) -> None:
        menu.groups = [_heading(state.kinds[name]) for name in state.source.param.generator.objects]

    head()
    state.source.param.watch(head, "generator", what="objects")
    return menu


def draw_afresh(state: State) -> Part:
    """Make the button that picks a new seed."""
    return Button(
        "Draw afresh", lambda: setattr(state.source, "seed", secrets.randbelow(10**6)), "New random numbers"
    )


def _watchers_of(model: Generator) -> list[Any]:
    """List all that watches a model's values, or the choices in its menus."""
    groups = [*model.param.watchers.values(), *(each.watchers for each in model.param.objects().values())]
    return [watcher for by_what in groups for watchers in by_what.values() for watcher in watchers]


class ModelControls:
    """One model's controls. Only those that matter in its present setting are shown."""

    def __init__(self, model: Generator, aim: Callable[[float], None]) -> None:
        self._model = model
        others = _watchers_of(model)
        self._own = {
            name: group(control(model, name))
            for name in model._parameter_names()
            if _has_own_control(model, name)
        }
        self._target = TextField(
            "Target H",
            "",
            lambda text: aim(from_text(param.Number(label="the target H"), text)),
            "Type an H, and the other parameters are tuned to give it over the trace's length.",
        )
        self._target.visible = "hurst" not in model.param and model._takes_hurst()
        seldom = [part for name, part in self._own.items() if name == "clip" and isinstance(model, Circulant)]
        self.view = group(self._target, *(part for part in self._own.values() if part not in seldom))
        self.more = group(side_by_side(*(control(model, name) for name in _MOMENTS)), *seldom)
        self._watchers = [each for each in _watchers_of(model) if each not in others]

    def release(self) -> None:
        """Stop watching the model, which may outlive its controls."""
        for watcher in self._watchers:
            self._model.param.unwatch(watcher)

    def refresh(self) -> None:
        active = self._model._active_parameters()
        for name, part in self._own.items():
            part.visible = name in active

    def show_target(self) -> None:
        if self._target.visible:
            try:
                self._target.value = f"{self._model.target_hurst:.3f}".rstrip("0")
            except ValueError:  # the page reports it
                self._target.value = ""


def how_it_works(model: Generator) -> list[Block]:
    parameters = (model.param[name] for name in model._active_parameters() if _has_own_control(model, name))
    return [
        Paragraph(model.how_it_works),
        Equation(model.latex) if model.latex else Paragraph(model.equation, "equation"),
        Bullets([f"{parameter.label}: {parameter.doc}" for parameter in parameters if parameter.doc]),
        Paragraph(model.citation, "quiet"),
    ]


class GeneratorPanel:
    """The generator's part of the sidebar: its menu, its parameters, the length and the seed."""

    def __init__(self, state: State, menu: bool = True) -> None:
        self._state, source = state, state.source
        self._models: dict[Generator, ModelControls] = {}
        self._parameters, self._more, self._note = group(), group(), Text()
        self._length = control(source, "size")
        self.view = group(
            *([generator_menu(state)] if menu else []), self._parameters, self._length, draw_afresh(state)
        )
        self.sections = group(
            section("Mean, variance, seed, clipping", self._more, control(source, "seed")),
            section("How it works", self._note),
        )

    def refresh(self, uses_generator: bool, uses_length: bool) -> None:
        self.view.visible = self.sections.visible = uses_generator
        self._length.visible = uses_length
        model = self._state.model
        if model not in self._models:
            self._models[model] = ModelControls(model, self._state.aim_at)
            self._parameters.append(self._models[model].view)
            self._more.append(self._models[model].more)
        self._models[model].refresh()
        for each, controls in self._models.items():
            controls.view.visible = controls.more.visible = each is model
        self._note.show(*how_it_works(model))

    def release(self) -> None:
        """Drop the models' controls."""
        while self._models:
            _, controls = self._models.popitem()
            controls.release()
            controls.view.visible = controls.more.visible = False

    def show_target(self) -> None:
        """Show the H that the parameters now give, for a generator that has no H of its own."""
        if self._state.model in self._models:
            self._models[self._state.model].show_target()


class QuickStrip:
    """The generator's menu and the tab's main slider, for a narrow screen.

    They stay in view while the plots scroll.
    """

    def __init__(self, state: State) -> None:
        self._sliders: dict[Any, Part] = {}
        self._generator = generator_menu(state)
        self._row, self.problems = group(self._generator, look="row"), Text(role="alert")
        self.form = Form(
            group(self._row, self.problems, look="quick"),
            margin=0,
            styles={"position": "sticky", "top": "0", "z-index": "6"},
        )

    def refresh(self, parameter: Any, uses_generator: bool) -> None:
        if parameter is not None and parameter not in self._sliders:
            self._sliders[parameter] = control(parameter.owner, parameter.name)
            self._row.append(self._sliders[parameter])
        for each, slider in self._sliders.items():
            slider.visible = each is parameter
        self._generator.visible, self._row.visible = uses_generator, parameter is not None
