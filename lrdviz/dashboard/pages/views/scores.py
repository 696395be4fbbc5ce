"""The scoreboard, on the Study page."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from lrdviz.cache import KEPT
from lrdviz.dashboard.pages.views.board import Board, Frame
from lrdviz.dashboard.runtime.jobs import HEAVY, Job
from lrdviz.dashboard.state.visitor import State
from lrdviz.dashboard.widgets.form import Form, screen_share, scrolling
from lrdviz.dashboard.widgets.parts import Choice, group
from lrdviz.generators import GENERATORS
from lrdviz.plots import studies as plots
from lrdviz.plots.words import Heading, TextTable, paragraphs
from lrdviz.settings.python import Script
from lrdviz.studies.background import run_in_background
from lrdviz.studies.scoreboard import HEADER, Report, scoreboard


@dataclass(eq=False, kw_only=True)
class StudyFrame(Frame):
    """It has one of the two tables."""

    estimates: Any = None
    scores: Any = None


class Scores:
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
                state.source.generator, state.page = state.offer(type(model)), "explore"
                state.model.param.update({each: getattr(model, each) for each in model.parameter_names()})
                state.source.size = table.attrs["size"]

    def job(self, asked: Any) -> Job:
        kinds = tuple(GENERATORS.values())
        work = partial(scoreboard, asked.score_hurst)
        make = partial(run_in_background, work, asked.score_size, self._loop.may_send_away(*kinds))
        return Job(lambda: _frame(KEPT.get((asked.score_hurst, asked.score_size, kinds), make)), HEAVY)

    def after_paint(self, frame: StudyFrame) -> None:
        self._table = frame.scores
        self.controls.visible = frame.scores is not None
        if frame.scores is not None:
            self._opener.show({"(choose one)": None} | {name: name for name in frame.scores.index}, None)


def _frame(table: Any) -> Frame:
    report, call = Report.of(table), f"lrdviz.scoreboard({table.attrs['hurst']}, {table.attrs['size']})"
    frame = StudyFrame(scores=table, charts={"scores": plots.scoreboard_chart(table)})
    frame.words["about"] = [Heading(report.advice)]
    frame.words["score table"] = [TextTable(HEADER, report.rows), *paragraphs(report.notes, "quiet")]
    frame.code = str(Script().add(f'print({call}.drop(columns="model").to_string())'))
    return frame
