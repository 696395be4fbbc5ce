"""The Measure tab's options and layout."""

from functools import partial
from typing import Any

import param

from lrdviz.assessment.examples import EXAMPLES, PRACTICE
from lrdviz.assessment.twin.comparison import SEED
from lrdviz.dashboard.board.downloads import TraceDownload
from lrdviz.dashboard.board.page import COST_A_VALUE, Page
from lrdviz.dashboard.linked.view import LINKED_PLOTS, MARGINAL_FLEX, LinkedOptions, LinkedView
from lrdviz.dashboard.pages.measure.controls import MENUS, FileView, RemedyButtons
from lrdviz.dashboard.pages.measure.frames import MeasureFrame, MeasureFrames
from lrdviz.dashboard.pages.measure.numbers import NUMBERS
from lrdviz.dashboard.runtime.jobs import Job
from lrdviz.dashboard.runtime.queues import HEAVY
from lrdviz.dashboard.state.base_options import MAX_SIZE
from lrdviz.dashboard.state.sources import ReadResult, chain
from lrdviz.dashboard.widgets.file_kinds import HEIGHT_MAP, SERIES
from lrdviz.dashboard.widgets.form import Form, row, screen_share
from lrdviz.dashboard.widgets.parts import Button, Part, group, section, side_by_side
from lrdviz.dashboard.widgets.transfers import DropZone
from lrdviz.estimators import TITLES
from lrdviz.estimators.fractional import HIGHEST_ORDER
from lrdviz.io.limits import MAX_UPLOAD_BYTES, MEGABYTE, SMALLEST_SIDE
from lrdviz.io.tables.table import ChoiceNeeded, column_choice
from lrdviz.messages import quoted
from lrdviz.plots.offline.page import html_file
from lrdviz.settings import Settings, twin_file
from lrdviz.traces.timeline import seconds_in
from lrdviz.traces.trace import Trace


class MeasureOptions(LinkedOptions):
    """The Measure tab's options, which its controls edit and its link stores."""

    key = "measure"
    title = "Measure"
    shows_generator = False
    source_menu = "trace"
    of_one_source = (
        "remedies",
        "period",
        "rolling_window",
        "ahead",
        "window",
        "selection",
        "fit_range",
        "own_range",
        "twin",
        "twin_size",
    )

    view: param.Selector = param.Selector(
        objects={"Answer": "plots", "Self-similarity": "zooms"}, label="View"
    )
    trace: param.Selector = param.Selector(
        objects={f"{each.title} (synthetic)": name for name, each in PRACTICE.items()}
        | {f"{each.title} (real)": name for name, each in EXAMPLES.items()},
        label="Trace",
    )
    remedies = param.String(
        default=None,
        label="Remedies, in order",
        doc="The buttons fill this in. Some take a value: detrend=2, wider_bins=60.",
    )
    period = param.String(
        default=None, label="Known period", doc="Of a cycle, in samples or such as 1 d. Empty looks for one."
    )
    rolling_window = param.String(
        default=None, label="Window of H over time", doc="In samples, or such as 30 d. Empty chooses one."
    )
    ahead = param.String(
        default=None,
        label="Look ahead by",
        doc="The length of the forecast, in samples or such as 1 d. Empty takes an eighth of the record.",
    )
    method: param.Selector = param.Selector(
        default="wavelet", objects={title: method for method, title in TITLES.items()}, label="Fit to show"
    )
    ar_order = param.Integer(default=1, bounds=(0, HIGHEST_ORDER), label="AR order p")
    ma_order = param.Integer(default=0, bounds=(0, HIGHEST_ORDER), label="MA order q")
    own_range = param.Boolean(
        label="Fit all seven over this range", doc="Otherwise each uses its own default range."
    )
    textbook = param.Boolean(label="Textbook forms", doc="Leave each estimator's known bias uncorrected.")
    twin = param.Boolean(label="Synthetic twin")
    twin_size = param.Integer(
        default=None, bounds=(64, MAX_SIZE), label="Twin's length", doc="In samples. Empty takes the data's."
    )


_PROMPT = f"Drop or choose a file: a table, workbook, log or capture, up to {MAX_UPLOAD_BYTES // MEGABYTE} MB"
_ABOVE = 320  # pixels of the screen that the page's bar and the answer take
_TWIN_PLOTS = ("twin acf", "twin variance", "twin queue")


class MeasurePage(Page[MeasureFrame]):
    """The Measure tab's controls and layout."""

    options_class = MeasureOptions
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
    options_for_plots = {
        ("means", "shuffled"): {"view": "zooms"},
        _TWIN_PLOTS: {"twin": True},
    }
    word_names = ("answer", "outlook", "about", "readout", "twin words", "details", "findings")
    numbers = NUMBERS

    def build(self) -> tuple[list[Part], list[Any]]:
        self.file = FileView(self.state.sources.reading)
        self._last_read: ReadResult | None = None
        self.above = self.file.form
        self.remedies = RemedyButtons(self.options)
        # A saved page keeps its texts and charts in the order in which they are made.
        answer, outlook = self.text("answer", "answer"), self.text("outlook")
        about, zooms = self.text("about"), self.text("readout")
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
            outlook,
            group(about, self.remedies.offered, look="lead"),
        )
        return self._sidebar(), [top, *self._answer_rows(), *self._estimator_rows()]

    @property
    def needs_measured(self) -> bool:
        return self.state.sources.shows_upload(self.key)

    def _answer_rows(self) -> list[Any]:
        """Lay out the answer's plots. The three lower ones share their axis of H."""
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
        self.download = TraceDownload("twin", self._twin_settings, self, "twin")
        keep = self.download_button("Save the twin", self._twin_file)
        self.twin_parts = group(keep, self.control("twin_size"), self.download.view, visible=False)
        self.orders = side_by_side(self.control("ar_order"), self.control("ma_order"))
        estimators = [self._fit_slider, *self.controls("own_range", "textbook", "method"), self.orders]
        self._for_answer = group(
            section("Forecast", self.control("ahead")),
            section("Known cycle", self.control("period")),
            section("Estimators", *estimators),
        )
        return [
            DropZone(_PROMPT, SERIES, MAX_UPLOAD_BYTES, self.accept, self.loop),
            self.source_menu(),
            *self.file.menus,
            self.file.button,
            self.twin_button,
            self.twin_parts,
            self.download_button("Save a report", self._report_file),
            section("Remedies", self.remedies.every, self.control("remedies")),
            self._for_answer,
        ]

    def _type_fit_range(self, text: str) -> None:
        """Take a typed fit range, in samples or such as "1 h to 3 d"."""
        ends = text.split(" to ")
        line = self.frame.timeline if self.frame else None
        if line and len(ends) == 2 and any(seconds_in(end) for end in ends):
            counts = [line.samples_in(end, "Each end") for end in ends]
            text = " to ".join(str(max(round(count), 1)) for count in counts)
        self._type_samples(text)

    def add_missing_views(self, frame: MeasureFrame) -> None:
        self.linked.add_missing_views(frame)
        if frame.twin and "twin acf" not in self.charts:
            self._twin_row.extend(
                [self.chart(name, "1 1 260px", height=screen_share(0.62, _ABOVE)) for name in _TWIN_PLOTS]
            )

    def accept(self, name: str, contents: bytes) -> None:
        self.file.forget()
        super().accept(name, contents)

    def explain(self, error: BaseException) -> str:
        """Point to the menu that settles a choice, in place of the option's name."""
        if not (isinstance(error, ChoiceNeeded) and error.choices):
            return super().explain(error)
        sentence = f"{error.problem} Choose one in the menu {quoted(MENUS[error.option])}."
        if error.option == "column" and len(error.choices) >= SMALLEST_SIDE:
            sentence += f" If the file is a grid of heights, drop it {HEIGHT_MAP.place}."
        return sentence

    def after_error(self, error: BaseException) -> None:
        if isinstance(error, ChoiceNeeded):
            self.file.offer(error.option, error.choices)
        elif not (self._last_read and isinstance(self._last_read.trace, Trace)):
            self.file.offer("column", {})  # Those on offer were of an earlier reading.
        self.file.show(self.needs_measured, self._last_read, [])
        self.download.show_code("")
        menu_suffices = isinstance(error, ChoiceNeeded) and error.option != "column"
        if self.needs_measured and not chain(self.options) and not menu_suffices:
            self.file.open()

    def _twin_settings(self) -> Settings:
        twin = self.current_frame().twin
        if twin is None:
            raise ValueError("This trace has no twin to download.")
        return Settings(twin.model, self.options.twin_size or twin.size, SEED)

    def _twin_file(self) -> tuple[str, Job]:
        model: Any = self._twin_settings().model
        return twin_file.USUAL_NAME, Job(
            lambda: twin_file.twin_to_json(model).encode(), 20 * len(model.observed)
        )

    def _report_file(self) -> tuple[str, Job]:
        contents = self.exported()
        title = f"Long memory in {self.current_frame().source}"
        return "lrdviz-report.html", self.export_job(partial(html_file, title, contents), "report")

    def prepare(self) -> Job:
        view = self.snapshot()
        source = self.state.sources.measured()

        def compute() -> MeasureFrame:
            self._last_read = None  # It stays so if there is no room for the file.
            reading = self._last_read = self.read(source)
            try:
                return self.frames.frame(source, reading, view)
            except ValueError as error:
                if not isinstance(reading.trace, Trace):
                    raise
                problem = " ".join([str(error), *reading.trace.notes])
                if len(reading.trace.columns) > 1:
                    raise column_choice(problem, reading.trace.columns) from None
                raise ValueError(problem) from None

        cost = source.cost
        if view.twin and not (self.frame and self.frame.twin):
            cost = HEAVY
        elif self.frame and self.state.sources.last_reading.is_of(source):
            cost = COST_A_VALUE * self.frame.trace.values.size
        return self.frame_job(compute, cost, self.measured_key())

    def after_paint(self, frame: MeasureFrame) -> None:
        trace = frame.trace
        self.linked.after_paint(frame.linked, frame.size)
        self.charts["odds"].set_flex(MARGINAL_FLEX[self.options.marginal_view])
        self.remedies.offer(frame.step)
        self.file.offer("column", {name: name for name in trace.columns}, trace.column)
        self.file.show(self.needs_measured, self._last_read if self.needs_measured else None, trace.notes)
        self.orders.visible = self.options.method == "arfima"
        self.twin_button.visible = self._for_answer.visible = frame.linked.view == "plots"
        self.twin_parts.visible = frame.twin is not None
        self.twin_button.label = "Hide the twin" if self.options.twin else "Make a synthetic twin"
        self.download.show_code(frame.code)
