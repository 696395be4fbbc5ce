"""Measure a file or a practice trace with all seven estimators."""

from dataclasses import dataclass
from typing import Any

from lrdviz.analysis.measurement import Measurement, Twin, overview
from lrdviz.analysis.practice import PRACTICE
from lrdviz.analysis.subject import Subject
from lrdviz.dashboard.pages.base import Page
from lrdviz.dashboard.pages.views import measure_report
from lrdviz.dashboard.pages.views.board import Frame
from lrdviz.dashboard.pages.views.downloads import TraceDownload
from lrdviz.dashboard.pages.views.linked import LinkedView
from lrdviz.dashboard.runtime.jobs import HEAVY, Job
from lrdviz.dashboard.state.options import UPLOAD, Reading
from lrdviz.dashboard.state.pins import Pin
from lrdviz.dashboard.widgets.controls import control
from lrdviz.dashboard.widgets.form import Form
from lrdviz.dashboard.widgets.layout import row
from lrdviz.dashboard.widgets.parts import Button, Choice, Part, group, section
from lrdviz.dashboard.widgets.transfers import DropZone
from lrdviz.estimators import all_warnings
from lrdviz.estimators.transforms import transformed
from lrdviz.io.limits import MAX_UPLOAD_BYTES, MEGABYTE
from lrdviz.io.reading import read_trace
from lrdviz.io.tables.roles import ColumnChoice
from lrdviz.messages import quoted
from lrdviz.plots import estimates
from lrdviz.plots.words import (
    Paragraph,
)
from lrdviz.settings import Settings
from lrdviz.settings.python import Script
from lrdviz.traces.trace import Trace

_PROMPT = f"Drop or choose a file: CSV, text, xlsx, npy or pcap, up to {MAX_UPLOAD_BYTES // MEGABYTE} MB"
_CHOOSE = "(choose one)"


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    contents: bytes


class MeasurePage(Page):
    key = "measure"

    def build(self) -> tuple[list[Part], list[Any]]:
        self.upload: Upload | None = None
        self.linked = LinkedView(
            self, lambda scales: self.options.param.update(fit_range=scales, own_range=True)
        )
        self.columns = Choice("Column", lambda name: setattr(self.state.reading, "column", name))
        self.columns.visible = False
        names = ("bin_width", "missing", "sentinels", "decimal", "sheet")
        self.reading = section(
            "How the file is read", *(control(self.state.reading, name, self.report) for name in names)
        )
        self.twin_button = Button(
            "Make a synthetic twin", lambda: setattr(self.options, "twin", not self.options.twin), look="main"
        )
        self.download = TraceDownload("twin", self._twin_settings, self.loop, self.report)
        self.twin_parts = group(self.control("twin_size"), self.download.view, visible=False)
        sidebar = [
            DropZone(_PROMPT, MAX_UPLOAD_BYTES, self.accept, self.report),
            self.control("trace"),
            self.columns,
            self.reading,
            self.control("transform"),
            self.linked.fit_slider,
            *map(self.control, ("own_range", "textbook", "method")),
            self.twin_button,
            self.twin_parts,
            self.linked.by_number,
        ]
        findings = Form(self.text("findings"), styles={"flex": "1.4 1 320px"})
        top = [self.chart(name, "1 1 230px", height="270px") for name in ("intervals", "fit")]
        details = Form(self.text("details"), styles={"flex": "1 1 420px"})
        return sidebar, [
            Form(self.text("about")),
            row(*top, findings),
            self.linked.form,
            self.linked.plots,
            row(details, self.chart("qq", "1 1 300px", caption_lines=1)),
        ]

    def make_room(self, frame: Frame) -> None:
        self.linked.make_room(frame)

    def accept(self, name: str, contents: bytes) -> None:
        self.upload, self.state.upload_name = Upload(name, contents), name
        choices = self.options.param.trace
        with self.state.batch():
            practice = {title: key for title, key in choices.names.items() if key != UPLOAD}
            choices.objects = {f"File {quoted(name)}": UPLOAD, **practice}
            self.state.reading.param.update(
                {key: Reading.param[key].default for key in Reading.param if key != "name"}
            )
            self.options.param.update(trace=UPLOAD, transform="none", window=None, selection=None, twin=False)
            self._list_columns([], None)

    def _list_columns(self, names: list[str], chosen: str | None) -> None:
        listed: dict[str, str | None] = {name: name for name in names}
        self.columns.show(*((listed, chosen) if chosen in names else ({_CHOOSE: None, **listed}, None)))
        self.columns.visible = len(names) > 1

    def after_error(self, error: BaseException) -> None:
        self.reading.visible = self.options.trace == UPLOAD
        if isinstance(error, ColumnChoice):
            self._list_columns(error.columns, self.state.reading.column)

    def _twin_settings(self) -> Settings:
        twin: Twin | None = self.frame.get("twin")
        if twin is None or self.problem:
            raise ValueError("There is no up-to-date twin to download. Mend the setting first.")
        return Settings(twin.model, self.options.twin_size, Twin.SEED)

    def prepare(self) -> Job:
        view, reading = (
            self.snapshot(),
            {key: value for key, value in self.state.reading.param.values().items() if key != "name"},
        )
        upload = self.upload if view.trace == UPLOAD else None
        source = (upload, tuple(reading.items())) if upload else view.trace

        def read() -> Trace:
            return (
                read_trace(upload.contents, **reading) if upload else Trace(PRACTICE[view.trace].make(), [])
            )

        def compute() -> Frame:
            trace = self.stages.get("trace file", source, read)
            try:
                return self._frame(trace, view, upload, reading)
            except ValueError as error:
                problem = " ".join([str(error), *trace.notes])
                raise (
                    ColumnChoice(problem, trace.columns) if len(trace.columns) > 1 else ValueError(problem)
                ) from None

        known = self.stages.holds("trace file", source) and self.frame
        return Job(
            compute, 4 * self.frame["trace file"].values.size if known else HEAVY if upload else HEAVY / 2
        )

    def _frame(self, trace: Trace, view: Any, upload: Upload | None, reading: dict[str, Any]) -> Frame:
        stage = self.stages.get
        subject: Subject = stage(
            "subject", (trace, view.transform), lambda: Subject(transformed(trace.values, view.transform))
        )
        stretch, _ = self.linked.frames.stretch(subject, view)
        measurement: Measurement = stage("measurement", stretch, lambda: Measurement(stretch.series))
        asked = (view.fit_range if view.own_range else None, not view.textbook)
        fits, refusals = stage("estimates", (measurement, asked), lambda: measurement.estimates(*asked))
        twin: Twin | None = stage("twin", stretch, lambda: Twin.of(stretch)) if view.twin else None

        name = quoted(upload.name, 80) if upload else PRACTICE[view.trace].title
        origin = name if upload else f"Synthetic practice trace: {PRACTICE[view.trace].truth}"
        frame: Frame = {
            **self.linked.frames.frame(subject, view, twin.subject if twin else None),
            "about": [Paragraph(f"{origin}. {overview(stretch.values)}.")],
            "intervals": estimates.interval_chart(fits),
            "qq": estimates.qq_chart(measurement.normality),
            "findings": measure_report.findings(all_warnings(fits.values()) + refusals, trace.notes, twin),
            "details": measure_report.details(fits, measurement.normality),
            "trace file": trace,
            "estimates": fits,
            "twin": twin,
        }
        script = measure_report.reading_script(upload.name if upload else None, reading, view).add(
            *frame["stretch code"]
        )
        frame["pin"] = stage("pin", stretch, lambda: Pin(name, values=stretch.values, script=script))
        frame["code"] = str(
            Script().extend(script).add(*frame["readout code"], *measure_report.estimates_code(fits, view))
        )
        if view.method in fits:
            frame["fit"] = estimates.fit_chart(fits[view.method])
        return frame

    def after_paint(self, frame: Frame) -> None:
        trace = frame["trace file"]
        self.state.measured = frame["pin"]
        self.linked.after_paint(frame, trace.values.size)
        self._list_columns(trace.columns, trace.column)
        self.reading.visible = self.options.trace == UPLOAD
        self.twin_parts.visible = frame["twin"] is not None
        self.twin_button.label = "Hide the twin" if frame["twin"] else "Make a synthetic twin"
        self.download.code.text = frame["code"]
