"""The Study tab's options and layout, and the running of a study in the background."""

import functools
import threading
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

import param

from lrdviz.cache import TABLE_CACHE
from lrdviz.dashboard.board.board import Board, Frame
from lrdviz.dashboard.board.page import Page
from lrdviz.dashboard.pages.study.frames import StudyFrame, scores_frame, study_frame
from lrdviz.dashboard.runtime.jobs import BackgroundTask, Job
from lrdviz.dashboard.runtime.queues import HEAVY
from lrdviz.dashboard.state.base_options import GENERATOR_TITLES, TabOptions, length_parameter
from lrdviz.dashboard.state.visitor import State
from lrdviz.dashboard.widgets.controls import view_buttons
from lrdviz.dashboard.widgets.form import Form, row, screen_share, scrolling
from lrdviz.dashboard.widgets.parts import Button, Choice, Part, Text, group, side_by_side
from lrdviz.estimators import METHODS
from lrdviz.generators import GENERATORS, Generator
from lrdviz.generators.twin import Twin
from lrdviz.parameters import Numbers, SteppedInteger
from lrdviz.plots import studies as plots
from lrdviz.plots.words import Paragraph, Progress
from lrdviz.studies.background import SLOW_WORKERS, run_in_background
from lrdviz.studies.monte_carlo import study
from lrdviz.studies.scoreboard import scoreboard

_METHOD_TITLES = {title: method for method, title in METHODS.items()}


class StudyOptions(TabOptions):
    """The Study tab's options, which its controls edit and its link stores."""

    key = "study"
    title = "Study"
    shows_generator = False

    view: param.Selector = param.Selector(
        objects={"Estimators' bias": "bias", "Which generator?": "scoreboard"}, label="View"
    )
    score_hurst: param.Selector = param.Selector(
        default=0.8,
        objects={
            f"{each:g}": each for each in (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95)
        },
        label="Hurst parameter H",
    )
    score_size: param.Selector = param.Selector(
        default=4096, objects={f"{4**power:,}": 4**power for power in range(4, 10)}, label="Length of a trace"
    )
    generators = param.ListSelector(
        default=["circulant", "sra"], objects=GENERATOR_TITLES, label="Generators"
    )
    hursts = Numbers(default=(0.6, 0.7, 0.8, 0.9), label="Values of H", doc="With commas between them.")
    methods = param.ListSelector(
        default=["whittle", "variance_time", "wavelet"], objects=_METHOD_TITLES, label="Estimators"
    )
    replicates = SteppedInteger(
        50,
        stops=(5, 10, 20, 50, 100, 200, 500, 1000),
        bounds=(2, 1000),
        label="Replicates",
        doc="Traces for each generator and H.",
    )
    size = length_parameter(2**12, longest=2**18)
    textbook = param.Boolean(label="Textbook forms", doc="Leave each estimator's known bias uncorrected.")

    def list_generators(self, kinds: Mapping[str, type[Generator]]) -> None:
        """Offer all but a twin, which has no H to vary."""
        self.param.generators.objects = {kind.title: name for name, kind in kinds.items() if kind is not Twin}


MOST_HURSTS = 12
_NOT_RUN = "The controls ask for another study than the one shown. Press “Run the study”."
_RUNNING = "A study is running. The one shown is of other settings."
_PROGRESS_STEPS = 50
MAX_COST = 5e8  # in samples of circulant embedding: a few minutes


class Scores:
    """The scoreboard's controls, chart and table."""

    def __init__(self, board: Board, state: State) -> None:
        self._state = state
        self._loop = board.loop
        self._table: Any = None  # the one in view
        self._opener = Choice("Open in Explore", self._open)
        self.controls = group(board.control("score_hurst"), board.control("score_size"), self._opener)
        chart = board.chart(
            "scores", "none", height=screen_share(0.5, above=130), caption_lines=1, on_tap=self._tapped
        )
        self.rows = [scrolling(chart, plots.LEAST_WIDTH), Form(board.text("score table", "unbroken"))]

    def _tapped(self, x: float, y: float) -> None:
        if self._table is not None and x > 0 and y > 0:
            self._open(plots.nearest(self._table, x, y))

    def _open(self, name: str | None) -> None:
        table, state = self._table, self._state
        if name:
            model = table.model[name]
            with state.batch():
                state.open_model(model)
                state.source.size = table.attrs["size"]

    def job(self, asked: Any) -> Job:
        kinds = tuple(GENERATORS.values())
        work = partial(scoreboard, asked.score_hurst)
        make = partial(run_in_background, work, asked.score_size, self._loop.may_use_workers(*kinds))
        return Job(
            lambda: scores_frame(TABLE_CACHE.get((asked.score_hurst, asked.score_size, kinds), make)), HEAVY
        )

    def after_paint(self, frame: StudyFrame) -> None:
        self._table = frame.scores
        self.controls.visible = frame.scores is not None
        if frame.scores is not None:
            self._opener.show({"(choose one)": None} | {name: name for name in frame.scores.index}, None)


class StudyPage(Page[StudyFrame]):
    """The Study tab's controls and layout."""

    options_class = StudyOptions
    plot_names = ("scores", "0", "1")  # those of the opening study
    options_for_plots = {("scores",): {"view": "scoreboard"}}
    word_names = ("about", "summary", "score table")

    def build(self) -> tuple[list[Part], list[Any]]:
        self._result: StudyFrame | None = None
        self._cancel: threading.Event | None = None
        self.run_button = Button("Run the study", self.run, look="main")
        self.cancel_button = Button("Cancel", self.close, visible=False)
        self.progress = Text(role="status")
        # In the sidebar, it would move the boxes from under the pointer at the first tick.
        self._outdated = Text(role="alert")
        self.above = Form(self._outdated)
        self.download = self.download_button("Download every estimate", self._csv)
        self._study_controls = group(
            *map(self.control, ("generators", "hursts", "methods", "replicates", "size", "textbook")),
            side_by_side(self.run_button, self.cancel_button),
            self.progress,
            self.download,
        )
        top = Form(group(self.text("about"), view_buttons(self.options), look="lead"))
        self._plots, self.scores = row(), Scores(self, self.state)
        return [self._study_controls, self.scores.controls], [
            top,
            self._plots,
            *self.scores.rows,
            Form(self.text("summary")),
        ]

    def after_paint(self, frame: StudyFrame) -> None:
        self.scores.after_paint(frame)
        self._outdated.show(Paragraph(frame.outdated, "warning"))
        self._study_controls.visible = frame.estimates is not None
        if not self._cancel and frame.outdated:
            self.progress.show()  # "Done." was said of the study before.

    def add_missing_views(self, frame: Frame) -> None:
        while str(len(self._plots)) in frame.charts:  # one for each generator
            self._plots.append(
                self.chart(str(len(self._plots)), "1 1 400px", height=screen_share(0.6), caption_lines=1)
            )

    def _csv(self) -> tuple[str, Job]:
        table = self.current_frame().estimates
        return "study.csv", Job(lambda: table.to_csv(index=False).encode(), 100 * len(table))

    def close(self) -> None:
        if self._cancel:
            self._cancel.set()

    def run(self) -> None:
        if self._cancel:
            return
        asked = self.snapshot()
        arguments = _arguments(asked)
        models = self._models(asked)
        self._cancel = threading.Event()
        self._show_running("Starting…")
        self.refresh()
        BackgroundTask(self.loop, functools.partial(self._work, arguments, models), self._fail)

    def _models(self, asked: Any) -> list[Generator]:
        """Build the study's generators. A study that is empty, or too long, is refused."""
        for name in ("generators", "hursts", "methods"):
            if not getattr(asked, name):
                raise ValueError(
                    f"There is nothing under {self.options.param[name].label}. Give at least one."
                )
        models = [self.state.kinds[name]() for name in asked.generators]
        _check_budget(asked, models)
        return models

    def _show_running(self, state: str) -> None:
        self.run_button.disabled = self._cancel is not None
        self.cancel_button.visible = self._cancel is not None
        self.progress.show(Paragraph(state))

    def _work(self, arguments: dict[str, Any], models: list[Generator], task: BackgroundTask) -> None:
        shown = -1

        def advance(done: int, total: int) -> None:
            nonlocal shown
            task.wait_while_away()
            if _PROGRESS_STEPS * done // total > shown:
                shown = _PROGRESS_STEPS * done // total
                task.post(self.progress.show, Progress(done, total, "traces"))

        given: dict[str, Any] = arguments | {"generators": models}
        with SLOW_WORKERS.pool() if self.loop.may_use_workers(*map(type, models)) else nullcontext() as pool:
            # Few batches at a time, so that visitors' studies take turns.
            table = study(**given, executor=pool, progress=advance, cancel=self._cancel, in_flight=2)
        task.post(
            self._finish, study_frame(arguments, table) if len(table) else None, table.attrs["complete"]
        )

    def _fail(self, error: Exception) -> None:
        self._cancel = None
        self._show_running("")
        self.refresh()
        self.run_button.refuse(self.explain(error))

    def _finish(self, frame: StudyFrame | None, complete: bool) -> None:
        self._cancel = None
        self._show_running("Done." if complete else "Cancelled.")
        self._result = frame or self._result
        self.refresh()

    def prepare(self) -> Job:
        if self.options.view == "scoreboard":
            return self.scores.job(self.snapshot())
        arguments, result = _arguments(self.options), self._result
        if _is_opening(arguments) and not (result and _is_same(result.arguments, arguments)):
            result = None
        opening = functools.partial(TABLE_CACHE.get, "opening study", lambda: _opening(self.loop.workers))

        why_not = _RUNNING if self._cancel else _NOT_RUN

        def compute() -> StudyFrame:
            frame = result or self.stages.get("opening", None, opening)
            return frame if _is_same(frame.arguments, arguments) else replace(frame, outdated=why_not)

        return Job(compute, 0 if result or self.stages.holds("opening", None) else HEAVY)

    def frame_ahead(self) -> StudyFrame:
        """Run the study here, since an offscreen page has no one to press the button."""
        arguments = _arguments(self.options)
        if self.options.view == "scoreboard" or _is_opening(arguments):
            return super().frame_ahead()
        given: dict[str, Any] = arguments | {"generators": self._models(self.options)}
        return study_frame(arguments, study(**given))


def _arguments(asked: Any) -> dict[str, Any]:
    names = ("generators", "hursts", "methods", "replicates", "size")
    return {name: getattr(asked, name) for name in names} | {"corrected": not asked.textbook}


def _is_same(one: dict[str, Any], other: dict[str, Any]) -> bool:
    """Tell whether two sets of arguments make the same study.

    The order of ticking the boxes does not matter.
    """
    return all(
        set(value) == set(other[name]) if isinstance(value, list) else value == other[name]
        for name, value in one.items()
    )


def _is_opening(arguments: dict[str, Any]) -> bool:
    return _is_same(_arguments(StudyOptions()), arguments)


def _opening(in_process: bool) -> StudyFrame:
    """Run the study that the controls open on. Its frame is kept for all visitors."""
    arguments = _arguments(StudyOptions())
    others = {name: value for name, value in arguments.items() if name != "generators"}
    table = run_in_background(functools.partial(study, **others), arguments["generators"], in_process)
    return study_frame(arguments, table)


def _check_budget(asked: Any, models: list[Generator]) -> None:
    """Raise a ValueError if a study is too large to run on a shared server."""
    if len(asked.hursts) > MOST_HURSTS:
        raise ValueError(
            f"The dashboard takes at most {MOST_HURSTS} values of H. Remove some, or use lrdviz study."
        )
    each = sum(model._cost(asked.size) + asked.size * len(asked.methods) / 2 for model in models)
    if each * len(asked.hursts) * asked.replicates > MAX_COST:
        raise ValueError(
            "This study would take too long for a shared page. Use fewer replicates or shorter traces, or "
            "run lrdviz study."
        )
