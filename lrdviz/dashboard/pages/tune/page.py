"""The Perlin tuner."""

import json
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import param

from lrdviz.dashboard.board.board import Frame
from lrdviz.dashboard.board.page import Page
from lrdviz.dashboard.runtime.jobs import HEAVY, BackgroundTask, Job
from lrdviz.dashboard.runtime.loop import BUSY_PAGE_COUNT, open_pages
from lrdviz.dashboard.state.base_options import TabOptions
from lrdviz.dashboard.state.pins import Pin
from lrdviz.dashboard.widgets.form import Form, batched_changes, row, screen_share
from lrdviz.dashboard.widgets.parts import Button, CopyBox, Part, Text, section, side_by_side
from lrdviz.generators import Perlin
from lrdviz.generators.perlin.predictor import SHORTEST
from lrdviz.generators.perlin.tuner import CRITERIA, LONG_RUN
from lrdviz.parameters import declared_like
from lrdviz.plots import tuning as plots
from lrdviz.plots.words import Figure, Paragraph, Readout, TextTable, paragraphs
from lrdviz.surfaces.generators.perlin import GAIN_BOUNDS
from lrdviz.surfaces.generators.tuning import USUAL_CELL
from lrdviz.surfaces.setting import SurfaceSetting
from lrdviz.theory.lattice import FADES
from lrdviz.tuning import answer
from lrdviz.tuning.height import HeightTuning
from lrdviz.tuning.libraries import LIBRARIES, OWN
from lrdviz.tuning.options import CELL_BOUNDS, ROUGHNESS_BOUNDS, Request, TimeScales
from lrdviz.tuning.report import Tuning

_LIBRARY_TITLES = {library.title: name for name, library in LIBRARIES.items()}


class TuneOptions(TabOptions):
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
    gain = param.Number(
        default=0.5,
        bounds=GAIN_BOUNDS,
        softbounds=(0.2, 2),
        step=0.01,
        label="Gain",
        doc="Or persistence: how many times stronger each octave is than the one before.",
    )
    library: param.Selector = param.Selector(objects=_LIBRARY_TITLES, label="Library")
    height_library: param.Selector = param.Selector(
        default="fastnoiselite", objects=_LIBRARY_TITLES, label="Library"
    )
    noise: param.Selector = param.Selector(
        objects={"automatic": None, "Perlin": "gradient", "value": "value", "simplex": "simplex"},
        label="Kind",
        doc="The libraries' Perlin noise is gradient noise. It suits a height, and value noise a rate.",
    )
    cell = param.Number(
        default=USUAL_CELL,
        bounds=CELL_BOUNDS,
        label="Cell",
        doc="How many samples apart the coarsest knots are: 1 / frequency.",
    )
    lacunarity = declared_like(SurfaceSetting.param.lacunarity)
    fade: param.Selector = param.Selector(objects=list(FADES), label="Fade", doc=Perlin.param["fade"].doc)
    view: param.Selector = param.Selector(
        objects={"the answer": "answer", "the criteria's curves": "curves"}, label="Plots show"
    )
    interval = param.String(
        default="10 ms",
        allow_None=True,
        label="Interval",
        doc="The time between samples, such as 1 ms. Empty counts in samples.",
    )
    longest = param.String(
        default="10 min",
        label="Longest scale",
        doc="That matters to you, such as 5 min. Past it the memory may end.",
    )
    random_start = param.Boolean(default=True, label="Random start", doc=Perlin.param["random_start"].doc)
    hurst = param.Number(
        default=0.7,
        bounds=(0.01, 0.99),
        softbounds=(0.5, 0.99),
        step=0.01,
        label="Target H",
        doc="The H that the noise should have.",
    )
    octaves = param.Integer(
        default=15,  # enough for a rate's readings, and not too fine for a height
        bounds=Perlin.param.octaves.bounds,
        softbounds=Perlin.param.octaves.softbounds,
        label=Perlin.param.octaves.label,
        doc=Perlin.param.octaves.doc,
    )
    factor = declared_like(Perlin.param.factor)
    criterion: param.Selector = param.Selector(
        objects=CRITERIA, label="Criterion for H", doc="Which reading must equal the target."
    )
    matched = param.Boolean(label="Match the octaves to fGn", doc=Perlin.param["matched_hurst"].doc)


_PAUSE = 0.4  # seconds before a check begins, so that none runs during a drag; longer in a crowd
_CHARTS = {("noise", "by_scale"): 0.95, ("criteria", "neighbours"): 0.6, ("octaves", "error"): 0.6}


@dataclass(eq=False, kw_only=True)
class TuneFrame(Frame):
    tuning: Tuning
    record: str  # as JSON, before the check


def _in_use(asked: Any) -> set[str]:
    """The options that bear on the answer. Only they are shown."""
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
    if start in ("octaves", "gain"):
        names |= {"octaves", "factor" if own else "lacunarity"}
    if own:
        return names | {"fade"}
    if asked.purpose == "height" or start == "gain":
        names |= {"cell", "lacunarity"}
    return names | {"noise"}


def _request(chosen: dict[str, Any], like: tuple[float, TimeScales] | None) -> Request:
    hurst, time_scales = like or (chosen.get("hurst", chosen.get("roughness")), None)
    if "longest" in chosen:
        time_scales = TimeScales.of(chosen["longest"], chosen["interval"])
    alike = chosen.keys() & {
        "gain",
        "noise",
        "fade",
        "octaves",
        "cell",
        "criterion",
        "matched",
        "random_start",
    }
    return Request(
        hurst=hurst,
        height=chosen["purpose"] == "height",
        time_scales=time_scales,
        library=chosen.get("library") or chosen["height_library"],
        lacunarity=chosen.get("factor", chosen.get("lacunarity")),
        **{name: chosen[name] for name in alike},
    )


def _time_scales_like(pin: Pin) -> tuple[float, TimeScales]:
    hurst, time_scales = TimeScales.like(pin.trace)
    return hurst, replace(time_scales, origin=f"{pin.label}. {time_scales.origin}")


class TunePage(Page[TuneFrame]):
    options_class = TuneOptions
    plot_names = tuple(name for pair in _CHARTS for name in pair)
    options_for_plots = {("criteria", "neighbours", "octaves", "error"): {"view": "curves"}}
    word_names = ("summary", "table")

    def build(self) -> tuple[list[Part], list[Any]]:
        self.python, self.json = (CopyBox(label, wait=self.when_current) for label in ("Python", "JSON"))
        self._checked = Text(look="two-lines")
        self._task: BackgroundTask | None = None
        self._controls = {name: self.control(name) for name in self.options.param if name != "name"}
        self._to_explore = Button("Open in Explore", self.open_in_explore, wait=self.when_current)
        self._to_surfaces = Button("Open in Surfaces", self.open_in_surfaces, wait=self.when_current)

        def controls(names: str) -> list[Part]:
            return [self._controls[name] for name in names.split()]

        self._more = section("More options", *controls("criterion fade random_start"))
        sidebar = [
            *controls("purpose hurst roughness gain start height_start"),
            side_by_side(*controls("interval longest")),
            *controls("octaves factor lacunarity library height_library"),
            side_by_side(*controls("noise cell")),
            *controls("matched"),
            self.python,
            self._to_explore,
            self._to_surfaces,
            *controls("view"),
            self._more,
            section("As JSON", self.json),
        ]
        rows = [
            row(*(self.chart(name, "1 1 330px", height=screen_share(share, above=340)) for name in pair))
            for pair, share in _CHARTS.items()
        ]
        return sidebar, [Form(self.text("summary")), *rows, Form(self.text("table"), self._checked)]

    def open_in_explore(self) -> None:
        tuning = self.current_frame().tuning
        if model := tuning.model:
            with self.state.batch():
                self.state.source.generator = "perlin"
                self.state.open_model(
                    model.replace(mean=self.state.model.mean, variance=self.state.model.variance)
                )
                if time_scales := tuning.request.time_scales:  # its H holds for traces of this length
                    self.state.source.size = int(np.clip(time_scales.longest, SHORTEST, LONG_RUN))

    def open_in_surfaces(self) -> None:
        tuning = self.current_frame().tuning
        if isinstance(tuning, HeightTuning):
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
        self._more.visible = "fade" in in_use
        self._to_explore.visible = self.options.purpose == "rate" and "fade" in in_use
        self._to_surfaces.visible = self.options.purpose == "height" and "noise" in in_use
        chosen = {name: getattr(self.options, name) for name in in_use}
        measured = self.measured() if self.state.uses_measured else None
        curves = chosen.get("view") == "curves"

        def answered(pin: Pin | None) -> TuneFrame:
            like = self.stages.get("need", pin, lambda: _time_scales_like(pin)) if pin else None
            return _frame(answer(_request(chosen, like)), curves)

        def compute() -> TuneFrame:
            pin = measured.compute() if measured else None
            return self.stages.get("frame", (pin, chosen), lambda: answered(pin))

        return Job(compute, HEAVY if measured or curves else HEAVY / 8)

    def after_paint(self, frame: TuneFrame) -> None:
        self.leave()
        self.python.show(frame.code)
        self.json.show(frame.record)
        self._say("Checking on fresh noise…")
        pause = _PAUSE * max(open_pages() / BUSY_PAGE_COUNT, 1) if self.loop.route() else 0
        self._task = BackgroundTask(self.loop, partial(self._check, frame.tuning, pause), self._say)

    def _check(self, tuning: Tuning, pause: float, task: BackgroundTask) -> None:
        if not task.dropped.wait(pause):
            task.post(self._show_check, tuning.check_sentence(), json.dumps(tuning.as_dict(), indent=2))

    def _show_check(self, sentence: str, record: str) -> None:
        with batched_changes():
            self._say(sentence)
            self.json.show(record)

    def _say(self, sentence: str) -> None:
        self._checked.show(Paragraph(sentence, "quiet"))

    def after_error(self, error: BaseException) -> None:
        self._say("")
        self.python.show("")
        self.json.show("")

    def leave(self) -> None:
        if self._task:
            self._task.dropped.set()


def _frame(tuning: Tuning, curves: bool) -> TuneFrame:
    record = json.dumps(tuning.as_dict(check=False), indent=2)
    frame = TuneFrame(tuning=tuning, code=tuning.python(), record=record)
    time_scales = tuning.request.time_scales
    frame.words["summary"] = [
        Readout([Figure(label, value) for label, value in tuning.headline().items()]),
        Paragraph(time_scales.origin if time_scales else "", "quiet"),
        Paragraph(tuning.advice),
        *paragraphs(tuning.warnings, "warning"),
    ]
    header, *rows = tuning.table()
    frame.words["table"] = [TextTable(header, rows), Paragraph(tuning.footnote(), "quiet")]
    frame.charts = plots.criteria_charts(tuning) if curves else plots.answer_charts(tuning)
    return frame
