"""What every page does: take a snapshot, compute a frame in a thread, and paint it."""

import html
import re
from collections.abc import Callable
from concurrent.futures import Future
from types import SimpleNamespace
from typing import Any, ClassVar

import panel as pn

from lrdviz.analysis.subject import Subject, Theory
from lrdviz.dashboard.runtime.bridge import LiveChart
from lrdviz.dashboard.runtime.jobs import Job, JobRunner, explanation
from lrdviz.dashboard.runtime.loop import PageLoop
from lrdviz.dashboard.runtime.stages import Stages
from lrdviz.dashboard.runtime.templates import template_for
from lrdviz.dashboard.state.visitor import PAGES, State
from lrdviz.dashboard.widgets import controls
from lrdviz.dashboard.widgets.form import Part, group, words
from lrdviz.dashboard.widgets.layout import column
from lrdviz.plots import words as markup
from lrdviz.plots.chart import Chart, Limits
from lrdviz.settings import Settings

Frame = dict[str, Any]  # by name: a Chart for each plot, HTML for each text, and whatever the page adds
_STALE = {"opacity": "0.35", "filter": "grayscale(1)"}


def clipped(span: tuple[int, int] | None, size: int, least: int) -> tuple[int, int] | None:
    """The span within the trace and at least so long, or None for all of it."""
    if span is None or span[0] >= size or (span[0] <= 0 and span[1] >= size):
        return None
    start = max(min(int(span[0]), size - least), 0)
    return start, min(max(int(span[1]), start + least), size)


class Page:
    key: ClassVar[str]
    uses_generator: ClassVar[bool] = False
    aside: Any = None  # a plot for the sidebar

    def __init__(self, state: State, loop: PageLoop) -> None:
        self.state, self.options, self.loop = state, state.options[self.key], loop
        self.title = next(title for title, key in PAGES.items() if key == self.key)
        self.stages = Stages()
        self.charts: dict[str, LiveChart] = {}
        self.texts: dict[str, Part] = {}
        self.status, self.badge = words(role="alert"), words(look="corner", role="status")
        self.on_shown: Callable[[], None] = lambda: None
        self.frame: Frame = {}
        self.problem: str | None = None
        self.runner = JobRunner(loop, self._job, self._show, self._working)
        sidebar, body = self.build()
        self.sidebar = group(*sidebar)
        self.body = column(*body)

    def build(self) -> tuple[list[Part], list[Any]]:
        """The parts of the sidebar, and the rows of the body."""
        raise NotImplementedError

    def prepare(self) -> Job:
        raise NotImplementedError

    def after_paint(self, frame: Frame) -> None:
        """Bring the controls in line with a new frame."""

    def after_error(self, error: BaseException) -> None:
        """Offer the way out, if the page has one."""

    def set_visible(self, visible: bool) -> None:
        for part in (self.status, self.badge, self.sidebar):
            part.set(visible=visible)
        self.body.visible = visible
        if self.aside is not None:
            self.aside.visible = visible
        if not visible:
            self.leave()

    def leave(self) -> None:
        """Stop whatever runs by itself while the page is in view."""

    def close(self) -> None:
        """The visitor has gone."""
        self.leave()

    def code(self) -> str:
        """The Python that remakes what the page shows."""
        return self.state.setting().to_python() if self.uses_generator else ""

    def chart(self, name: str, flex: str = "1 1 320px", **params: Any) -> Any:
        self.charts[name] = LiveChart(flex, dark=self.state.dark, **params)
        return self.charts[name].view

    def text(self, name: str, look: str = "") -> Part:
        self.texts[name] = words(look=look)
        return self.texts[name]

    def control(self, name: str) -> Part:
        return controls.control(self.options, name, self.report)

    def snapshot(self) -> Any:
        return SimpleNamespace(**self.options.param.values())

    def zoom(self, window: Limits) -> None:
        extent = next(
            (live.chart.extent for live in self.charts.values() if live.chart and live.chart.extent), None
        )
        whole = extent is None or (window[0] <= extent[0] and window[1] >= extent[1])
        self.options.window = None if whole else (max(window[0], 0), window[1])

    def generated(self, settings: Settings) -> tuple[Callable[[], Subject], float]:
        """How to get the setting's trace, and what that will cost."""
        key = (settings.generator, settings.fingerprint(), settings.size)

        def make() -> Subject:
            theory = self.stages.get("theory", key, lambda: Theory(settings.model, settings.size))
            return self.stages.get(
                "subject", (key, settings.seed), lambda: Subject.generated(theory, settings.seed)
            )

        known = self.stages.holds("subject", (key, settings.seed))
        return make, settings.size / 2 if known else settings.model.cost(
            settings.model.checked_size(settings.size)
        )

    def refresh(self, at_once: bool = False) -> None:
        self.runner.request(at_once)

    def report(self, problem: str | None) -> None:
        """Show a problem by the controls and mark the plots as out of date, until the next valid change."""
        if problem is None and self.problem:
            self.refresh()
        elif problem:
            self._mark(problem)

    def _mark(self, problem: str | None) -> None:
        self.problem = problem
        self.status.set(html=markup.paragraphs(problem or "", kind="error"))
        self.badge.set(html=markup.paragraphs("Out of date" if problem and self.frame else "", kind="error"))
        self.body.styles = _STALE if problem else {}

    def _working(self) -> None:
        self.badge.set(html=markup.paragraphs("Working…", kind="working"))

    def _job(self) -> Job:
        job = self.prepare()

        def compute() -> Frame:
            frame = job.compute()
            for each in frame.values():
                if isinstance(each, Chart):
                    template_for(each)  # a first rendering is slow, so it belongs in the thread too
            return frame

        return Job(compute, job.cost)

    def _show(self, done: Future[Frame]) -> None:
        error = done.exception()
        with pn.io.hold(self.loop.document):
            if error:
                self._mark(explanation(error))
                self.after_error(error)
            else:
                self.paint(done.result())
            self.on_shown()
        pn.io.push_notebook(self.body)

    def paint(self, frame: Frame) -> None:
        self.frame = frame
        self._mark(None)
        for name, live in self.charts.items():
            if name in frame:
                live.show(frame[name], self.charts["trace"].ylim if name == "histogram" else None)
            live.set_visible(name in frame)
        for name, text in self.texts.items():
            text.set(html=frame.get(name, ""))
        self.after_paint(frame)

    def exported(self) -> tuple[list[Chart], list[str], str]:
        """The charts in view, the page's findings as plain sentences, and its Python."""
        charts = [self.frame[name] for name in self.charts if name in self.frame]
        if self.problem or not charts:
            raise ValueError(
                "The page has no up-to-date plots to save. Mend the setting, or run the study, first."
            )
        lines = re.split(
            r"</(?:p|li|tr|h2)>|</span></div>", "".join(text["html"] for text in self.texts.values())
        )
        plain = (
            re.sub(r"<[^>]*>", " ", re.sub(r"</(t[dh]|span)><(t[dh]|span)", " · <", line)) for line in lines
        )
        return (
            charts,
            [html.unescape(" ".join(line.split())).strip(" ·") for line in plain if line.strip()],
            self.code(),
        )
