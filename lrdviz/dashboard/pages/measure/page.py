"""The Measure page's controls, and where each part of a frame goes."""

from typing import Any

from lrdviz.analysis.twin.comparison import SEED
from lrdviz.dashboard.pages.base import Page
from lrdviz.dashboard.pages.measure.controls import MENUS, FileView, RemedyButtons, chain
from lrdviz.dashboard.pages.measure.frames import MeasureFrame, MeasureFrames
from lrdviz.dashboard.pages.measure.source import Source, Upload
from lrdviz.dashboard.pages.views.downloads import TraceDownload
from lrdviz.dashboard.pages.views.linked_view import LINKED_PLOTS, MARGINAL_FLEX, LinkedView
from lrdviz.dashboard.runtime import capacity
from lrdviz.dashboard.runtime.jobs import HEAVY, Job
from lrdviz.dashboard.state.options import UPLOAD, ReadingOptions
from lrdviz.dashboard.widgets.form import Form, row, screen_share
from lrdviz.dashboard.widgets.parts import Button, Part, group, section, side_by_side
from lrdviz.dashboard.widgets.transfers import Download, DropZone
from lrdviz.io.ledger import ShownLine
from lrdviz.io.limits import MAX_UPLOAD_BYTES, MEGABYTE
from lrdviz.io.tables.choosing import OpenChoice, column_choice
from lrdviz.messages import quoted
from lrdviz.plots.offline.page import offline_html
from lrdviz.settings import Settings, twin_file
from lrdviz.traces.timeline import seconds_in
from lrdviz.traces.trace import Trace

_PROMPT = f"Drop or choose a file: a table, workbook, log or capture, up to {MAX_UPLOAD_BYTES // MEGABYTE} MB"
_ABOVE = 295  # pixels of the screen that the page's bar and the answer take
_BYTES_A_VALUE = 250  # while the page works on it; it keeps half of that
_TWIN_PLOTS = ("twin acf", "twin variance", "twin queue")
_FRESH = {
    "remedies": None,
    "period": None,
    "rolling_window": None,
    "window": None,
    "selection": None,
}


class MeasurePage(Page[MeasureFrame]):
    key = "measure"
    plot_names = (
        *LINKED_PLOTS,
        "spectrum",
        "rolling",
        "odds",
        "scales",
        "intervals",
        "fit",
        "qq",
        *_TWIN_PLOTS,
    )
    word_names = ("answer", "about", "readout", "twin words", "details", "findings")
    uses_generator = False

    def build(self) -> tuple[list[Part], list[Any]]:
        self.upload: Upload | None = None
        self.file = FileView(self.state.reading, self.report)
        self._last_read: list[ShownLine] = []
        self.above = self.file.form
        self.remedies = RemedyButtons(self.options)
        # A saved page keeps its texts and charts in the order in which they are made.
        answer, about, zooms = self.text("answer", "answer"), self.text("about"), self.text("readout")
        self.linked = LinkedView(
            self,
            lambda scales: self.options.param.update(fit_range=scales, own_range=True),
            top=screen_share(0.55, _ABOVE),
        )
        self._fit_slider = self.linked.fit_slider()
        self._type_samples: Any = self._fit_slider.on_typed
        for slider in self.linked.fit_sliders:
            slider.on_typed = self._type_fit_range
        self.frames = MeasureFrames(self.linked.frames)
        top = Form(
            group(group(answer, zooms), self.linked.whole_button, self.linked.view_buttons, look="lead"),
            group(about, self.remedies.offered, look="lead"),
        )
        return self._sidebar(), [top, *self._answer_rows(), *self._estimator_rows()]

    @property
    def needs_measured(self) -> bool:
        return self.options.trace == UPLOAD

    def _answer_rows(self) -> list[Any]:
        """The three lower plots share their axis of H."""
        upper, lower = screen_share(0.55, _ABOVE), screen_share(0.45, _ABOVE)
        over_time = row(
            self.chart("rolling", "1 1 0px", self.controls("rolling_window"), height=lower, caption_lines=1),
            self.chart("odds", MARGINAL_FLEX["histogram"], height=lower, caption_lines=1),
            wrap=False,
        )
        for part in (self.linked.trace_row, over_time):
            part.styles = {"flex": "2 1 480px", "min-width": "0"}
        self._twin_row = row()
        return [
            Form(self.text("twin words")),
            self._twin_row,
            row(self.linked.trace_row, self.chart("spectrum", "1 1 260px", height=upper, caption_lines=1)),
            row(over_time, self.chart("scales", "1 1 260px", height=lower, caption_lines=1)),
            Form(self.text("no rolling")),
        ]

    def _estimator_rows(self) -> list[Any]:
        introduction = Form(self.text("introduction"))
        table, findings = (
            Form(self.text(name), styles={"flex": "1 1 380px"}) for name in ("details", "findings")
        )
        plots = [self.chart(name, "1 1 260px", height="280px") for name in ("intervals", "fit", "qq")]
        return [
            introduction,
            row(table, findings),
            row(*plots),
            Form(self.text("key")),
            self.linked.without_trace(),
            Form(self.text("notes")),
        ]

    def _sidebar(self) -> list[Part]:
        self.twin_button = Button(
            "Make a synthetic twin", lambda: setattr(self.options, "twin", not self.options.twin), look="main"
        )
        self.download = TraceDownload("twin", self._twin_settings, self.loop, self.report, "twin")
        keep = Download("Save the twin", self._twin_file, self.loop, self.report)
        self.twin_parts = group(keep, self.control("twin_size"), self.download.view, visible=False)
        self.orders = side_by_side(self.control("ar_order"), self.control("ma_order"))
        chooser: Any = self.control("trace")
        choose = chooser.on_input

        def choose_afresh(place: int) -> None:
            with self.state.batch():
                choose(place)
                self.options.param.update(_FRESH)

        chooser.on_input = choose_afresh
        estimators = [self._fit_slider, *self.controls("own_range", "textbook", "method"), self.orders]
        self._for_answer = group(
            section("Known cycle", self.control("period")), section("Estimators", *estimators)
        )
        return [
            DropZone(_PROMPT, MAX_UPLOAD_BYTES, self.accept, self.loop, self.report),
            chooser,
            *self.file.menus,
            self.file.button,
            self.twin_button,
            self.twin_parts,
            Download("Save a report", self._report_file, self.loop, self.report),
            section("Remedies", self.remedies.every, self.control("remedies")),
            self._for_answer,
        ]

    def _type_fit_range(self, text: str) -> None:
        """Such as "1 h to 3 d", as well as numbers of samples."""
        ends = text.split(" to ")
        line = self.frame.timeline if self.frame else None
        if line and len(ends) == 2 and any(seconds_in(end) for end in ends):
            try:
                counts = [line.samples_in(end, "Each end") for end in ends]
            except ValueError as error:
                self.report(str(error))
                return
            text = " to ".join(str(max(round(count), 1)) for count in counts)
        self._type_samples(text)

    def make_room(self, frame: MeasureFrame) -> None:
        self.linked.make_room(frame)
        if frame.twin and "twin acf" not in self.charts:
            self._twin_row.extend(
                [self.chart(name, "1 1 260px", height=screen_share(0.62, _ABOVE)) for name in _TWIN_PLOTS]
            )

    def accept(self, name: str, contents: bytes) -> None:
        capacity.hold(self.loop, "file", len(contents))  # it had this room on its way in
        self.upload, self.state.upload_name = Upload(name, contents), name
        choices = self.options.param.trace
        with self.state.batch():
            practice = {title: key for title, key in choices.names.items() if key != UPLOAD}
            choices.objects = {f"File {quoted(name)}": UPLOAD, **practice}
            self.state.reading.param.update(
                {key: ReadingOptions.param[key].default for key in ReadingOptions.param if key != "name"}
            )
            self.options.param.update(_FRESH, trace=UPLOAD, twin=False)
            self.file.forget()

    def explain(self, error: BaseException) -> str:
        if isinstance(error, OpenChoice) and error.choices:
            return f"{error.problem} Choose one in the menu {quoted(MENUS[error.option])}."
        return super().explain(error)

    def after_error(self, error: BaseException) -> None:
        if isinstance(error, OpenChoice):
            self.file.offer(error.option, error.choices)
        self.file.show(self.options.trace == UPLOAD, self._last_read, [])
        menu_suffices = isinstance(error, OpenChoice) and error.option != "column"
        if self.options.trace == UPLOAD and not chain(self.options) and not menu_suffices:
            self.file.open()

    def _twin_settings(self) -> Settings:
        twin = self.frame.twin if self.frame else None
        if twin is None or self.problem:
            raise ValueError("There is no up-to-date twin to download. Mend the setting first.")
        return Settings(twin.model, self.options.twin_size or twin.size, SEED)

    def _twin_file(self) -> tuple[str, Job]:
        model: Any = self._twin_settings().model
        return twin_file.USUAL_NAME, Job(
            lambda: twin_file.twin_to_json(model).encode(), 20 * len(model.observed)
        )

    def _report_file(self) -> tuple[str, Job]:
        contents = self.exported()
        title = f"Long memory in {self.frame and self.frame.pin.label}"
        return "lrdviz-report.html", Job(lambda: offline_html(title, contents).encode(), HEAVY / 2)

    def prepare(self) -> Job:
        view = self.snapshot()
        source = Source.chosen(view.trace, self.upload if view.trace == UPLOAD else None, self.state.reading)

        def compute() -> MeasureFrame:
            trace, self._last_read = self.stages.get("trace file", source, lambda: self._read(source))
            if isinstance(trace, ValueError):
                raise trace
            try:
                return self.frames.frame(source, trace, view)
            except ValueError as error:
                problem = " ".join([str(error), *trace.notes])
                if len(trace.columns) > 1:
                    raise column_choice(problem, trace.columns) from None
                raise ValueError(problem) from None

        if view.twin and not (self.frame and self.frame.twin):
            return Job(compute, HEAVY)
        if self.frame and self.stages.holds("trace file", source):
            return Job(compute, 8 * self.frame.trace.values.size)
        return Job(compute, HEAVY if source.upload else HEAVY / 2)

    def _read(self, source: Source) -> tuple[Trace | ValueError, list[ShownLine]]:
        trace, lines = source.read()
        size = trace.values.size if source.upload and isinstance(trace, Trace) else 0
        pinned = sum(pin.values.size for pin in self.state.pins if pin.values is not None)
        capacity.hold(self.loop, "values", _BYTES_A_VALUE * size + 24 * pinned)  # those with their times
        return trace, lines

    def after_paint(self, frame: MeasureFrame) -> None:
        trace = frame.trace
        self.state.measured = frame.pin
        self.linked.after_paint(frame.linked, frame.size)
        self.charts["odds"].set_flex(MARGINAL_FLEX[self.options.marginal_view])
        self.remedies.offer(frame.step)
        self.file.offer("column", {name: name for name in trace.columns}, trace.column)
        self.file.show(self.options.trace == UPLOAD, self._last_read, trace.notes)
        self.orders.visible = self.options.method == "arfima"
        self.twin_button.visible = self._for_answer.visible = frame.linked.view == "plots"
        self.twin_parts.visible = frame.twin is not None
        self.twin_button.label = "Hide the twin" if self.options.twin else "Make a synthetic twin"
        self.download.show_code(frame.code)
