"""A `Board` is a set of charts and texts that follow some options.

Each change goes through three steps:

1. `prepare` takes a snapshot of the options, and returns a job.
2. The job computes a `Frame` in a thread. It must not touch the page.
3. `paint` writes that frame into figures that were rendered once.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from functools import partial
from types import SimpleNamespace
from typing import Any, ClassVar, Generic, Protocol, TypeVar

import panel as pn
import param

from lrdviz.cache import StageCache
from lrdviz.dashboard.board.large_plots import LARGE_HEIGHT, LargePlots
from lrdviz.dashboard.runtime.bridge import LiveChart, has_template, template_for
from lrdviz.dashboard.runtime.connection import GREY_WHEN_LOST
from lrdviz.dashboard.runtime.jobs import SHARED_RESULTS, Job, JobRunner, explanation
from lrdviz.dashboard.runtime.loop import Call, PageLoop
from lrdviz.dashboard.runtime.queues import MODERATE, NOTICEABLE
from lrdviz.dashboard.widgets import controls
from lrdviz.dashboard.widgets.form import Form, batched_changes, column
from lrdviz.dashboard.widgets.parts import Button, Menu, Part, Text, group, side_by_side
from lrdviz.dashboard.widgets.transfers import Download, export_job
from lrdviz.plots.chart import Chart, Limits
from lrdviz.plots.focus import Focus
from lrdviz.plots.offline.page import Contents
from lrdviz.plots.words import Block, Figure, Paragraph, Tone
from lrdviz.studies.background import WorkerLost


def _figure_file(chart: Chart, form: str, source: str) -> bytes:
    from lrdviz.plots.drawing.paper import figure_file  # Matplotlib is slow to import.

    return figure_file(chart, form, source=source)


_STALE = {"filter": "grayscale(1) opacity(0.35)"}  # one property, since Bokeh never takes a style away again


@dataclass(eq=False, kw_only=True)
class Frame:
    """All that a page shows for one setting. A page that needs more of its result extends this."""

    charts: dict[str, Chart] = field(default_factory=dict)
    words: dict[str, list[Block]] = field(default_factory=dict)
    code: str = ""  # The Python that prints the same numbers.
    source: str = ""  # It names the generator or the file, in whatever is saved from this frame.
    outdated: str = ""  # If the frame is not of the setting in the controls, this says why.
    key: Hashable | None = None  # under which visitors share it. None is private.


def charts_in_view(frame: Frame, focus: Focus | None) -> list[Chart]:
    """List the charts of a frame that are drawn: those of a lesson's step, or else all."""
    return list(((focus and focus.of(frame.charts)) or frame.charts).values())


class Stoppable(Protocol):
    """What a board needs of a simulation that runs behind it."""

    @property
    def is_running(self) -> bool: ...

    def stop(self) -> None: ...


PageFrame = TypeVar("PageFrame", bound=Frame)


class Board(Generic[PageFrame]):
    """Charts and texts that follow some options.

    A subclass writes `prepare`, and may override the hooks after it.
    """

    # The numbers that a lesson's step can show, by name. Each is read from a frame, which may lack it.
    numbers: ClassVar[Mapping[str, Callable[[Any], Sequence[Figure]]]] = {}

    def __init__(self, options: param.Parameterized, loop: PageLoop) -> None:
        self.options: Any = options
        self.loop, self._look = loop, (False, False)
        self.enlarged: str | None = None  # the name of a chart to show alone
        self.focus: Focus | None = None  # a lesson's
        self.is_focused = False  # the frame in view has the lesson's plots, and shows only those
        self._layout: object = None  # that the latest job was for
        self._large_plots: LargePlots | None = None
        self._large: dict[str, Callable[[], LiveChart]] = {}
        self._enlargers: list[Button] = []
        self.stages = StageCache()
        self.charts: dict[str, LiveChart] = {}
        self.texts: dict[str, Text] = {}
        self.status, self.badge = Text(role="alert"), Text(role="status")
        self.retry = Button("Try again", self._try_again, look="main", visible=False)
        self.corner = group(self.badge, self.retry, look="corner")  # It floats over the plots.
        self.simulations: list[Stoppable] = []
        self._menus = Form(margin=0)
        self.body = column(self._menus, styles=GREY_WHEN_LOST)
        self.on_shown: Callable[[], None] = lambda: None
        self.frame: PageFrame | None = None
        self.problem: str | None = None
        self.runner = JobRunner(loop, self._job, self._show, self._working)

    def prepare(self) -> Job:
        """Take a snapshot of the options, and return the job that computes their frame."""
        raise NotImplementedError

    def code(self) -> str:
        """Give the Python that prints the numbers in view. It is empty if there is no result."""
        return self.frame.code if self.frame and not self.problem else ""

    def when_current(self, call: Call) -> None:
        """Make the call once the page shows the setting in its controls, or has said why it cannot."""
        self.runner.when_shown(call)

    def current_frame(self) -> PageFrame:
        """Give the frame to save, copy or hand on. The caller must first wait with `when_current`."""
        if self.problem or not self.frame:
            raise ValueError(f"The page has no up-to-date result. {self.problem or ''}".strip())
        return self.frame

    def download_button(self, label: str, prepare: Callable[[], tuple[str, Job]]) -> Download:
        """Make a button that waits for the current frame, and then sends the file that
        `prepare` describes.
        """
        return Download(label, prepare, self.loop, self.when_current)

    def export_job(self, make: Callable[[], bytes], *details: Hashable) -> Job:
        """Give the job that draws the current frame into a file. `details` tell that file from others."""
        key = self.current_frame().key
        return export_job(self.loop, make, MODERATE, key and (key, *details))

    def add_missing_views(self, frame: PageFrame) -> None:
        """Add the charts and texts that this frame is the first to need."""

    def after_paint(self, frame: PageFrame) -> None:
        """Bring the controls in line with a new frame."""

    def close(self) -> None:
        """Stop all work, since the visitor has gone."""

    def explain(self, error: BaseException) -> str:
        """Put an error in words for the visitor."""
        return explanation(error)

    def after_error(self, error: BaseException) -> None:
        """Update the controls after a frame has failed, and offer the way out if there is one."""

    def chart(self, name: str, flex: str = "1 1 320px", options: Sequence[Part] = (), **params: Any) -> Any:
        """Make the view of the frame's chart with this name.

        `options` are controls for the plot's own menu.
        """
        self._enlargers.append(Button("Enlarge", partial(self.enlarge, name), look="closes-menu"))
        saves = (
            self.download_button(f"Save {form.upper()}", partial(self._figure, name, form))
            for form in ("svg", "pdf")
        )
        actions = side_by_side(self._enlargers[-1], *saves)
        menu = Menu([*options, actions], label=f"Options of the {name.replace('_', ' ')} plot")
        self._menus.root.append(menu)
        params |= {"menu_button": menu.button, "explaining_errors": menu.explaining_errors}
        self._large[name] = partial(
            self._live_chart, flex, params | {"height": LARGE_HEIGHT, "caption_lines": 1}
        )
        self.charts[name] = self._live_chart(flex, params)
        return self.charts[name].view

    def _live_chart(self, flex: str, params: dict[str, Any]) -> LiveChart:
        live = LiveChart(flex, **params)
        live.set_theme(*self._look)
        return live

    def _figure(self, name: str, form: str) -> tuple[str, Job]:
        """Give the name and the job for saving one chart as SVG or PDF."""
        charts, source = self.exported().charts, self.current_frame().source
        if name not in charts:
            raise ValueError("This setting has no such plot.")
        chart = (self.focus.of(charts) if self.focus and self.is_focused else charts)[name]
        make = partial(_figure_file, chart, form, source)
        job = self.export_job(make, name, form, self.is_focused and self.focus)
        return f"lrdviz-{name.replace(' ', '_')}.{form}", job

    def text(self, name: str, look: str = "") -> Text:
        """Make the view of the frame's words with this name."""
        self.texts[name] = Text(look=look)
        return self.texts[name]

    def control(self, name: str) -> Part:
        """Make the control for one of the options."""
        return controls.control(self.options, name)

    def controls(self, *names: str) -> list[Part]:
        return [self.control(name) for name in names]

    def set_theme(self, dark: bool, large: bool) -> None:
        """Redraw the charts for a dark or a light page, and with large or usual type."""
        self._look = dark, large
        for live in [*self.charts.values(), *(self._large_plots.every_chart if self._large_plots else ())]:
            live.set_theme(dark, large)

    def set_focus(self, focus: Focus | None) -> None:
        """Show only a lesson's plots from the next frame on, or all of them again for None."""
        if focus is None or self.focus is None or focus.plots != self.focus.plots:
            self.is_focused = focus is not None
        self.focus = focus

    def enlarge(self, name: str | None) -> None:
        """Show this chart alone, or all of them again for None."""
        self.enlarged = name
        self.refresh()

    def snapshot(self) -> Any:
        """Copy the options' values, so that a job is not affected by later changes."""
        return SimpleNamespace(**self.options.param.values())

    def zoom(self, window: Limits) -> None:
        """Store the window that the visitor has zoomed to."""
        charts = self.frame.charts.values() if self.frame else ()
        extent = next((chart.extent for chart in charts if chart.extent), None)
        whole = extent is None or (window[0] <= extent[0] and window[1] >= extent[1])
        self.options.window = None if whole else (max(window[0], 0), window[1])

    def refresh(self, at_once: bool = False) -> None:
        """Ask for a new frame. With `at_once`, a light one is computed before this returns."""
        self.runner.request(at_once)

    def follow_change(self, at_once: bool = False) -> None:
        """Ask for a new frame because the settings have changed, so that the running job is unwanted."""
        self.runner.drop()
        self.refresh(at_once)

    @property
    def is_settled(self) -> bool:
        """Whether nothing more is on its way to the page."""
        return not (self.runner.running or any(each.is_running for each in self.simulations))

    def offer_retry(self, error: BaseException) -> None:
        """Show a button to try again, if the error may pass with no change of setting."""
        self.retry.visible = isinstance(error, WorkerLost | MemoryError)

    def stop_simulations(self) -> None:
        for simulation in self.simulations:
            simulation.stop()

    def _try_again(self) -> None:
        self.retry.visible = False
        self.stop_simulations()
        self.refresh()

    def _mark(self, problem: str | None, tone: Tone = "error") -> None:
        """Grey the plots, since they are not of the setting in the controls. None undoes that."""
        self.problem, self.retry.visible = problem, False
        self.badge.show(Paragraph("Out of date" if problem and self.frame else "", tone))
        self.body.styles = _STALE if problem else GREY_WHEN_LOST

    def _working(self) -> None:
        self.badge.show(Paragraph("Working…", "working"))

    def _job(self) -> Job:
        """Wrap the job of `prepare`, so that it also renders any new kind of chart."""
        job, focus = self.prepare(), self.focus
        layout = focus and focus.plots, self.enlarged, getattr(self.options, "view", None)
        is_new, self._layout = layout != self._layout or not self.frame, layout
        ready = job.key and SHARED_RESULTS.peek(job.key)
        if ready and all(map(has_template, charts_in_view(ready, focus))):
            return Job(lambda: ready, 0, is_ready=True)

        def compute() -> Frame:
            frame = ready or job.result()
            for chart in charts_in_view(frame, focus):
                template_for(chart)  # a first rendering is slow, so it belongs in the thread too
            return frame

        # New plots are slow to draw, so the page says that it is working, however short its trace.
        return Job(compute, max(0 if ready else job.cost, NOTICEABLE if is_new else 0))

    def _show(self, done: Future[PageFrame]) -> None:
        """Paint a finished job's frame, or say why it failed."""
        with pn.io.hold(self.loop.document), batched_changes():
            try:
                self.paint(done.result())
            except Exception as error:
                problem = self.explain(error)
                self._mark(problem)
                self.status.show(Paragraph(problem, "error"))
                self.offer_retry(error)
                self.after_error(error)
                for live in self.charts.values():
                    if not live.chart:  # It would show a menu with no plot.
                        live.set_visible(False)
            self.on_shown()
        pn.io.push_notebook(self.body)  # there Panel sends its own objects' changes, but not Bokeh's models'

    def paint(self, frame: PageFrame) -> None:
        """Write a frame into the charts and the texts."""
        self.add_missing_views(frame)
        self.frame = frame
        self._mark(frame.outdated or None, "warning")
        self.status.show()
        staged = self._show_large_plots(frame)
        for name, live in self.charts.items():
            chart = None if staged else frame.charts.get(name)
            if chart:
                tied = name == "histogram" and not chart.y.label  # on its side, beside the trace
                live.show(chart, self.charts["trace"].ylim if tied else None)
            live.set_visible(bool(chart))
        for name, text in self.texts.items():
            text.show(*frame.words.get(name, ()))
        self.after_paint(frame)

    def _add_large_plots(self) -> LargePlots:
        if not self._large_plots:
            self._large_plots = LargePlots(lambda name: self._large[name](), partial(self.enlarge, None))
            self.body.insert(2, self._large_plots.view)
        return self._large_plots

    def draw_ahead(self, frame: PageFrame, focus: Focus) -> None:
        """Build the figures for a lesson's next step, out of sight."""
        if self.body.visible and not self.is_focused:  # The new views would show on the whole page.
            return
        self.add_missing_views(frame)
        self._add_large_plots().prepare(focus.of(frame.charts))
        _menus, _headline, _large_plots, *rows = self.body
        for each in rows:  # The next frame shows those that it needs.
            each.visible = False

    def _numbers_in(self, frame: Frame) -> list[Figure]:
        """Read the numbers that a lesson's step shows."""
        names = self.focus.numbers if self.focus else ()
        return [figure for name in names for figure in self.numbers[name](frame)]

    def _show_large_plots(self, frame: Frame) -> bool:
        """Show a lesson's plots or an enlarged one, and tell whether they take the place of the others."""
        charts = self.focus.of(frame.charts) if self.focus else {}
        self.is_focused = bool(charts)
        words = self.focus.blocks(frame.words, self._numbers_in(frame)) if self.focus and charts else []
        if self.is_focused or self.enlarged not in frame.charts:
            self.enlarged = None
        if self.enlarged:
            chart = frame.charts[self.enlarged]
            charts = {self.enlarged: replace(chart.alone(), legend=chart.legend)}
        if charts:
            self._add_large_plots()
        if self._large_plots:
            self._large_plots.show(charts, words, bool(self.enlarged))
            _menus, headline, _large_plots, *rows = self.body
            headline.visible = not self.is_focused
            for each in rows:
                each.visible = not charts
            for button in self._enlargers:
                button.visible = not charts
        return bool(charts)

    def contents(self, frame: PageFrame) -> Contents:
        """Give a frame's charts, words and code in the order of the page, for saving."""
        self.add_missing_views(frame)
        charts = {name: frame.charts[name] for name in self.charts if name in frame.charts}
        words = {name: frame.words[name] for name in self.texts if name in frame.words}
        if frame.source:
            words["source"] = [Paragraph(f"{frame.source}.", "quiet", lead="Source:")]
        return Contents(charts, words, frame.code, self._numbers_in(frame))

    def exported(self) -> Contents:
        """Give the contents of the current frame, or refuse if it has no plots."""
        frame = self.current_frame()
        if not frame.charts:
            raise ValueError("This view has no plots to save.")
        return self.contents(frame)
