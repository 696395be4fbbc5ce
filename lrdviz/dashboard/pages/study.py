"""Run many traces through the estimators, and plot the bias."""

import threading
from collections.abc import Callable
from typing import Any

import pandas as pd

from lrdviz.dashboard.pages.base import Page
from lrdviz.dashboard.pages.views.board import Frame
from lrdviz.dashboard.runtime.jobs import Job, explanation
from lrdviz.dashboard.runtime.loop import Call
from lrdviz.dashboard.widgets.form import Form
from lrdviz.dashboard.widgets.layout import row
from lrdviz.dashboard.widgets.parts import Button, Part, Text, side_by_side
from lrdviz.dashboard.widgets.transfers import Download
from lrdviz.estimators import METHODS
from lrdviz.generators import GENERATORS
from lrdviz.plots import bias
from lrdviz.plots.words import (
    Paragraph,
    Progress,
    Table,
)
from lrdviz.studies.background import shared_processes
from lrdviz.studies.monte_carlo import study, summarise

MOST_HURSTS = 12
MAX_COST = 5e8  # in samples of circulant embedding: a few minutes
_INVITATION = (
    "Choose generators, values of H and estimators, then run the study. It shows how far each estimator "
    "reads from the target."
)


class StudyPage(Page):
    key = "study"

    def build(self) -> tuple[list[Part], list[Any]]:
        self.table: pd.DataFrame | None = None
        self._cancel: threading.Event | None = None
        self._code = ""
        self.run_button = Button("Run the study", self.run, look="main")
        self.cancel_button = Button("Cancel", self.close, disabled=True)
        self.progress = Text(role="status")
        self.download = Download("Download every estimate", self._csv, self.loop, self.report)
        sidebar = [
            *map(self.control, ("generators", "hursts", "methods", "replicates", "size", "textbook")),
            side_by_side(self.run_button, self.cancel_button),
            self.progress,
            self.download,
        ]
        charts = [
            self.chart(str(index), "1 1 400px", height="330px", caption_lines=1)
            for index in range(len(GENERATORS))
        ]
        return sidebar, [Form(self.text("about")), row(*charts), Form(self.text("summary"))]

    def code(self) -> str:
        return self._code

    def _csv(self) -> tuple[str, Job]:
        table = self.table
        if table is None:
            raise ValueError("There is nothing to download yet. Run the study first.")
        return "study.csv", Job(lambda: table.to_csv(index=False).encode(), 100 * len(table))

    def close(self) -> None:
        if self._cancel:
            self._cancel.set()

    def run(self) -> None:
        if self._cancel:
            return
        asked = self.snapshot()
        arguments = {
            name: getattr(asked, name) for name in ("generators", "hursts", "methods", "replicates", "size")
        }
        arguments["corrected"] = not asked.textbook
        try:
            _check_budget(asked)
        except ValueError as error:
            return self.report(str(error))
        cancel = self._cancel = threading.Event()
        self._show_running(True, "Starting…")
        route = self.loop.route()
        if route:
            threading.Thread(target=self._work, args=(arguments, cancel, route), daemon=True).start()
        else:
            self._work(arguments, cancel, lambda call: call())

    def _show_running(self, running: bool, state: str) -> None:
        self.run_button.disabled = running
        self.cancel_button.disabled = not running
        self.progress.show(Paragraph(state))

    def _work(self, arguments: dict[str, Any], cancel: threading.Event, route: Callable[[Call], Any]) -> None:
        shown = -1

        def advance(done: int, total: int) -> None:
            nonlocal shown
            if 50 * done // total > shown:
                shown = 50 * done // total
                route(lambda: self.progress.show(Progress(done, total, "traces")))

        try:
            with shared_processes() as pool:
                # Few batches at a time, so that visitors' studies take turns.
                table, problem = (
                    study(**arguments, executor=pool, progress=advance, cancel=cancel, in_flight=2),
                    None,
                )
        except Exception as error:
            table, problem = None, explanation(error)
        route(lambda: self._finish(arguments, table, problem))

    def _finish(self, arguments: dict[str, Any], table: pd.DataFrame | None, problem: str | None) -> None:
        self._cancel = None
        self._show_running(
            False, "" if table is None else "Done." if table.attrs["complete"] else "Cancelled."
        )
        if table is None:
            return self.report(problem)
        if len(table):
            self.table = table
            given = ", ".join(f"{name}={value!r}" for name, value in arguments.items())
            self._code = f"import lrdviz\n\ntable = lrdviz.study({given})\n"
        self.refresh()

    def prepare(self) -> Job:
        table = self.table
        return Job(lambda: self.stages.get("frame", id(table), lambda: _frame(table)), 0)

    def after_paint(self, frame: Frame) -> None:
        self.download.disabled = self.table is None


def _check_budget(asked: Any) -> None:
    if len(asked.hursts) > MOST_HURSTS:
        raise ValueError(
            f"The dashboard takes at most {MOST_HURSTS} values of H. Remove some, or use lrdviz study."
        )
    each = sum(
        GENERATORS[name]().cost(asked.size) + asked.size * len(asked.methods) / 2 for name in asked.generators
    )
    if each * len(asked.hursts) * asked.replicates > MAX_COST:
        raise ValueError(
            "This study would take too long for a shared page. Use fewer replicates or shorter traces, or "
            "run lrdviz study."
        )


def _frame(table: pd.DataFrame | None) -> Frame:
    if table is None:
        return {"about": [Paragraph(_INVITATION)]}
    summary = summarise(table)
    rows = [
        (
            each.generator,
            f"{each.hurst:g}",
            METHODS[each.method],
            each.replicates,
            f"{each.bias:+.4f} ± {each.margin:.4f}",
            f"{each.rmse:.4f}",
            f"{each.coverage:.0%}",
        )
        for each in summary.itertuples()
    ]
    partial = "" if table.attrs["complete"] else "The study was cancelled. These are the traces done by then."
    return {
        "table": table,
        "about": [Paragraph(partial, "warning")],
        "summary": [
            Table(["generator", "H", "estimator", "traces", "bias", "RMSE", "intervals that cover H"], rows)
        ],
        **{str(index): chart for index, chart in enumerate(bias.charts(summary))},
    }
