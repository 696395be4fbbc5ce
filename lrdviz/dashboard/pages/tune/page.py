"""The Tune Perlin tab's options and its layout."""

import json
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import param

from lrdviz.dashboard.board.page import COST_A_VALUE, Page
from lrdviz.dashboard.pages.tune.frames import NUMBERS, TuneFrame, tune_frame
from lrdviz.dashboard.runtime.jobs import BackgroundTask, Job, revise_cost
from lrdviz.dashboard.runtime.queues import HEAVY
from lrdviz.dashboard.state.base_options import TabOptions
from lrdviz.dashboard.state.pins import Pin
from lrdviz.dashboard.widgets.form import Form, batched_changes, row, screen_share
from lrdviz.dashboard.widgets.parts import Button, CopyBox, Part, Text, group, section, side_by_side
from lrdviz.generators import Perlin
from lrdviz.generators.perlin.predictor import SHORTEST
from lrdviz.generators.perlin.tuner import CRITERIA, LONG_RUN
from lrdviz.parameters import TextLike, declared_like
from lrdviz.plots.words import Paragraph
from lrdviz.surfaces.generators.tuning import USUAL_CELL
from lrdviz.theory.lattice import FADES
from lrdviz.tuning import tune
from lrdviz.tuning.height import HeightTuning
from lrdviz.tuning.libraries import OWN
from lrdviz.tuning.options import (
    LIBRARY_TITLES,
    RATE_LIBRARY_TITLES,
    ROUGHNESS_BOUNDS,
    TimeScales,
    TuningOptions,
)


class TuneOptions(TabOptions, TuningOptions):
    """The tuner's own options, with the values that their controls open on, and the page's menus.

    A rate and a height each keep their own target, starting point and library.
    """

    key = "tune"
    title = "Tune Perlin"
    shows_generator = False
    measured_when = {"purpose": "rate", "start": "measured"}

    purpose: param.Selector = param.Selector(
        objects={"a rate, such as traffic": "rate", "a height, such as terrain": "height"},
        label="The noise is",
        doc="A rate's H is its long memory. For terrain, textures and motion, H is the roughness.",
    )
    start: param.Selector = param.Selector(
        objects={
            "my time scales": "scales",
            "the Measure page's trace": "measured",
            "octaves and a factor": "octaves",
            "a gain, to read its H": "gain",
        },
        label="Start from",
    )
    height_start: param.Selector = param.Selector(
        objects={"the target alone": "target", "my octaves": "octaves", "a gain, to read its H": "gain"},
        label="Start from",
    )
    roughness = param.Number(
        default=0.5, bounds=ROUGHNESS_BOUNDS, step=0.01, label="Target H", doc="The lower, the rougher."
    )
    height_library: param.Selector = param.Selector(
        default="fastnoiselite", objects=LIBRARY_TITLES, label="Library"
    )
    factor = declared_like(Perlin.param.factor)
    view: param.Selector = param.Selector(
        objects={"the answer": "answer", "the criteria's curves": "curves"}, label="Plots show"
    )

    # A control cannot stand at None, so these open on a value. They inherit the rest of their declarations.
    hurst = param.Number(default=0.7, bounds=(0.01, 0.99), softbounds=(0.5, 0.99), step=0.01)
    longest = TextLike(default="10 min")
    interval = TextLike(default="10 ms", allow_None=True)
    library: param.Selector = param.Selector(objects=RATE_LIBRARY_TITLES)
    cell = param.Number(default=USUAL_CELL)
    gain = param.Number(default=0.5)
    octaves = param.Integer(default=15)  # enough for a rate's readings, and not too fine for a height
    lacunarity = param.Number(default=2.0)
    fade: param.Selector = param.Selector(objects={fade: fade for fade in FADES})
    criterion: param.Selector = param.Selector(objects=CRITERIA)
    random_start = param.Boolean(default=True)

    @classmethod
    def names(cls) -> list[str]:
        """The menus `purpose` and `start` take the place of the tuner's `height` and `like`."""
        return [name for name in super().names() if name not in ("height", "like")]


# The sidebar's controls, from the top. Those that share a line stand side by side.
_SIDEBAR = (
    "purpose", "hurst", "roughness", "gain", "start", "height_start", "interval longest",
    "octaves", "factor", "lacunarity", "library", "height_library", "noise cell", "matched",
)  # fmt: skip
_MORE_OPTIONS = ("criterion", "fade", "random_start")
# The page's own options that stand for one of the tuner's.
_STANDS_FOR = {"roughness": "hurst", "height_library": "library", "factor": "lacunarity"}
_CHARTS = {("noise", "by_scale"): 0.85, ("criteria", "neighbours"): 0.6, ("octaves", "error"): 0.6}


def _other_options() -> list[str]:
    """List the options that have no place of their own. They go under "More options", and always apply."""
    placed = {*" ".join(_SIDEBAR).split(), *_MORE_OPTIONS, "view"}
    return [name for name in TuneOptions.names() if name not in placed]


def _in_use(asked: Any) -> set[str]:
    """List the options that affect the answer. Only those are shown, and passed to the tuner."""
    if asked.purpose == "height":
        start, own = asked.height_start, asked.height_library == OWN
        names = {"purpose", "height_start", "height_library", "gain" if start == "gain" else "roughness"}
    else:
        start, own = asked.start, asked.library == OWN
        names = {"purpose", "start", "library"}
        names |= {
            "scales": {"hurst", "interval", "longest", "matched"},
            "measured": {"matched"},
            "octaves": {"hurst", "matched"},
            "gain": {"gain"},
        }[start]
        if own:
            names |= {"random_start"} if start == "gain" else {"random_start", "criterion", "view"}
    names.update(_other_options())
    if start in ("octaves", "gain"):
        names |= {"octaves", "factor" if own else "lacunarity"}
    if own:
        return names | {"fade"}
    if asked.purpose == "height" or start == "gain":
        names |= {"cell", "lacunarity"}
    return names | {"noise"}


def _arguments(chosen: dict[str, Any]) -> dict[str, Any]:
    """Turn the options in use into the arguments of `tune`."""
    renamed = {_STANDS_FOR.get(name, name): value for name, value in chosen.items()}
    arguments = {name: value for name, value in renamed.items() if name in TuningOptions.param}
    return arguments | {"height": chosen["purpose"] == "height"}


def _time_scales_like(pin: Pin) -> TimeScales:
    measured = TimeScales.like(pin.trace)
    return replace(measured, origin=f"{pin.label}. {measured.origin}")


class TunePage(Page[TuneFrame]):
    """The Tune Perlin tab's controls and layout."""

    options_class = TuneOptions
    plot_names = tuple(name for pair in _CHARTS for name in pair)
    options_for_plots = {("criteria", "neighbours", "octaves", "error"): {"view": "curves"}}
    word_names = ("summary", "table")
    numbers = NUMBERS

    def build(self) -> tuple[list[Part], list[Any]]:
        self.code_box, self.json = (CopyBox(label, wait=self.when_current) for label in ("Python", "JSON"))
        self._checked = Text(look="two-lines")
        self._task: BackgroundTask | None = None
        self._controls = {name: self.control(name) for name in self.options.names()}
        self._to_explore = Button("Open in Explore", self.open_in_explore, wait=self.when_current)
        self._to_surfaces = Button("Open in Surfaces", self.open_in_surfaces, wait=self.when_current)

        def line(names: str) -> Part:
            controls = [self._controls[name] for name in names.split()]
            return side_by_side(*controls) if len(controls) > 1 else controls[0]

        self._more = section("More options", *map(line, [*_MORE_OPTIONS, *_other_options()]))
        self._json_section = section("As JSON", self.json)
        self._json_section.on_open = self._show_record
        self._checked_record = ""  # as JSON, once the check has ended
        sidebar = [
            *map(line, _SIDEBAR),
            self._to_explore,
            self._to_surfaces,
            line("view"),
            self._more,
            self._json_section,
        ]
        rows = [
            row(*(self.chart(name, "1 1 330px", height=screen_share(share, above=340)) for name in pair))
            for pair, share in _CHARTS.items()
        ]
        below = group(group(self.text("table"), self._checked), self.code_box, look="beside-code")
        return sidebar, [Form(self.text("summary")), *rows, Form(below)]

    def open_in_explore(self) -> None:
        tuning = self.current_frame().tuning
        if model := tuning.model:
            with self.state.batch():
                self.state.source.generator = "perlin"
                self.state.open_model(
                    model.replace(mean=self.state.model.mean, variance=self.state.model.variance)
                )
                if time_scales := tuning.options.time_scales:  # its H holds for traces of this length
                    self.state.source.size = int(np.clip(time_scales.longest, SHORTEST, LONG_RUN))

    def open_in_surfaces(self) -> None:
        tuning = self.current_frame().tuning
        if isinstance(tuning, HeightTuning) and not tuning.options.source:
            with self.state.batch():
                self.state.options["surfaces"].show_tuned(tuning)
                self.state.page = "surfaces"

    def main_parameter(self) -> Any:
        return self.options.param[next(iter(self.live_options()), "hurst")]

    def live_options(self) -> list[str]:
        in_use = _in_use(self.options)
        return [name for name in ("hurst", "roughness", "gain", "octaves", "factor") if name in in_use]

    def prepare(self) -> Job:
        self.leave()
        in_use = _in_use(self.options)
        for name, control in self._controls.items():
            control.visible = name in in_use
        self._more.visible = "fade" in in_use or bool(_other_options())
        self._to_explore.visible = self.options.purpose == "rate" and "fade" in in_use
        chosen = {name: getattr(self.options, name) for name in in_use}
        measured = self.measured() if self.state.uses_measured else None
        curves = chosen.get("view") == "curves"

        def answered(pin: Pin | None) -> TuneFrame:
            like = self.stages.get("time scales", pin, lambda: _time_scales_like(pin)) if pin else None
            return tune_frame(tune(like=like, **_arguments(chosen)), curves)

        def compute() -> TuneFrame:
            pin = measured.compute() if measured else None
            revise_cost(COST_A_VALUE * pin.values.size if pin else 0)
            return self.stages.get("frame", (pin, chosen), lambda: answered(pin))

        cost = max(HEAVY if curves else HEAVY / 8, measured.cost if measured else 0)
        return self.frame_job(compute, cost, self.measured_key() if measured else ())

    def after_paint(self, frame: TuneFrame) -> None:
        self.leave()
        options = frame.tuning.options
        self._to_surfaces.visible = options.height and not (frame.tuning.model or options.source)
        self.code_box.label = options.chosen_library.language
        self.code_box.show(frame.tuning.code())
        self._checked_record = ""
        self._show_record()
        self._say("Checking on fresh noise…")
        if self.body.visible and not self.is_focused:  # A lesson's step does not show the check.
            self._task = BackgroundTask(
                self.loop, partial(self._check, frame), lambda error: self._say(self.explain(error))
            )

    def _check(self, frame: TuneFrame, task: BackgroundTask) -> None:
        def check() -> tuple[str, str]:
            return frame.tuning.check_sentence(), json.dumps(frame.tuning.as_dict(), indent=2)

        task.let_the_page_settle()
        job = Job(check, HEAVY, frame.key and (frame.key, "check"))
        task.while_present(lambda: task.post(self._show_check, *job.result()))

    def _show_check(self, sentence: str, record: str) -> None:
        with batched_changes():
            self._say(sentence)
            self._checked_record = record
            self._show_record()

    def _show_record(self) -> None:
        """Fill the box of JSON if it is in view. Its extra figures would slow the slider."""
        if self._json_section.open and self.frame and not self.problem:
            self.json.show(
                self._checked_record or json.dumps(self.frame.tuning.as_dict(check=False), indent=2)
            )

    def _say(self, sentence: str) -> None:
        self._checked.show(Paragraph(sentence, "quiet"))

    def after_error(self, error: BaseException) -> None:
        self._say("")
        self.code_box.show("")
        self.json.show("")

    def leave(self) -> None:
        if self._task:
            self._task.dropped.set()
