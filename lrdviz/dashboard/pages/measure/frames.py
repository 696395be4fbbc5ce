"""What the Measure tab computes: the answer, H over time, the estimators and the twin."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from lrdviz.arrays import clipped
from lrdviz.assessment.answer import Assessment
from lrdviz.assessment.checks.diagnosis import Diagnosis
from lrdviz.assessment.checks.tails import Normality
from lrdviz.assessment.measurement import (
    Measurement,
    estimator_warnings,
    overview,
)
from lrdviz.assessment.outlook.series import Outlook
from lrdviz.assessment.remedies import name_of, with_remedies
from lrdviz.assessment.rolling import rolling_estimates
from lrdviz.assessment.twin.comparison import SEED, TwinComparison
from lrdviz.cache import StageCache
from lrdviz.dashboard.board.board import Frame
from lrdviz.dashboard.linked.frames import LinkedFrame, LinkedFrames
from lrdviz.dashboard.linked.readout import line_key
from lrdviz.dashboard.state.sources import MeasuredSource, ReadResult, chain
from lrdviz.estimators import METHODS, TITLES, Estimate
from lrdviz.estimators.result import ESTIMATE_HEADER, estimate_rows
from lrdviz.exploration.trace_analysis import TraceAnalysis
from lrdviz.messages import as_in_python, counted, number, spelling_options
from lrdviz.plots.chart import Chart
from lrdviz.plots.linked import curves, traces
from lrdviz.plots.measuring import answer, estimates
from lrdviz.plots.measuring.answer import twin_charts
from lrdviz.plots.measuring.marks import marked_spectrum, marked_trace
from lrdviz.plots.measuring.outlook import FAN_PARTS, covering, outlook_words, with_fan, with_least_squares
from lrdviz.plots.measuring.units import along_time, over_scales
from lrdviz.plots.words import Block, Bullets, Heading, Paragraph, TextTable, paragraphs
from lrdviz.settings.python import Script
from lrdviz.traces.timeline import Timeline
from lrdviz.traces.trace import Trace

_INTRODUCTION: list[Block] = [
    Heading("The seven estimators"),
    Paragraph(
        "Each assumes Gaussian fGn over its scales, so its interval holds only if there is no warning.",
        "quiet",
    ),
]
Made = TypeVar("Made")
_MARGIN = 66
_SCALED = ("spectrum", "scales", "variance_time", "periodogram", "acf", "fit", "twin acf", "twin variance")
_VALUES = {
    "log": "log of {}",
    "abs": "size of {}",
    "normal_scores": "normal score",
    "differences": "change in {}",
    "log_returns": "log return",
    "cumulative_sum": "sum of {}",
    "wider_bins": "sum of {}",
}


def _warning_words(sentences: list[str]) -> list[Block]:
    quiet = "No warnings. A mild short memory can still pass all seven, so go by the answer above."
    return paragraphs(sentences, "warning") or [Paragraph(quiet)]


def _as_on_this_page(name: str, value: str) -> str:
    """Spell an estimator as the page's menu does, and say where that menu is."""
    if name == "method":
        return f"{TITLES[value]}, under Estimators"
    return as_in_python(name, value)


def _detail_words(fits: dict[str, Estimate], timeline: Timeline, marginal: Normality) -> list[Block]:
    """Return the sentences that go with the single estimators and the test of normality."""
    sentences = []
    if "wavelet" in fits and not fits["wavelet"].at_bound:
        joint = fits["wavelet"].details
        (low, high), chance = joint["variance_interval"], joint["goodness_of_fit"]
        quality = "" if chance is None else f"; goodness of fit p = {chance:.2f}"
        sentences.append(
            f"The wavelet fit gives the variance {number(joint['variance'])} ({number(low)} to "
            f"{number(high)}){quality}."
        )
    if "arfima" in fits:
        found = fits["arfima"].details
        terms = [
            f"{kind.upper()} {', '.join(f'{each:.3f}' for each in found[kind])}"
            for kind in ("ar", "ma")
            if found[kind]
        ]
        sentences.append("; ".join([f"The ARFIMA fit has d = {found['d']:.3f}", *terms]) + ".")
    return [
        TextTable(ESTIMATE_HEADER, estimate_rows(fits.values())),
        *paragraphs([*sentences, marginal.verdict]),
    ]


def value_name(trace: Trace, remedies: list[str]) -> str:
    """Name the measured quantity for an axis, such as "log of bytes"."""
    name = trace.column if trace.column and not trace.column.startswith("column ") else "value"
    name = "bytes a bin" if trace.bin_width and not trace.column else name
    for step in remedies:
        name = _VALUES.get(name_of(step), "{}").format(name)
    return name if len(name) <= 32 else f"{name[:31]}…"


def own_trace(
    chart: Chart, data: Trace, name: str, diagnosis: Diagnosis | None = None, start: int = 0
) -> Chart:
    """Label a trace's chart with the data's name, and mark its findings."""
    caption = chart.caption.replace(traces.ENVELOPE_CAPTION, "The line is the local mean.")
    y = replace(
        chart.y, label=chart.y.label.replace("value", name, 1), quantity=f"{name}: {chart.y.quantity}"
    )
    return marked_trace(replace(chart, caption=caption, y=y, left_margin=_MARGIN), data, diagnosis, start)


def in_own_units(drawn: dict[str, Chart], timeline: Timeline) -> dict[str, Chart]:
    """Convert the charts' axes from samples to the data's own times."""
    timed = {name: along_time(drawn[name], timeline) for name in ("trace", "rolling") if name in drawn}
    scaled = {name: over_scales(drawn[name], timeline) for name in _SCALED if name in drawn}
    return drawn | timed | scaled


def _left_out(trace: Trace) -> str:
    """Say what the reader changed, left out or doubts, so that the visitor need open nothing to see it."""
    count = sum(
        note.startswith(("Left out", "Found")) or "set sentinels" in note or "set rows" in note
        for note in trace.notes
    )
    remarks = f" The reading has {counted(count, 'remark')} on what it left out or is unsure of."
    return (" These are the steps of a counter." if trace.of_counter else "") + (remarks if count else "")


@dataclass(eq=False, kw_only=True)
class MeasureFrame(Frame):
    linked: LinkedFrame
    trace: Trace  # as it was read
    size: int  # after the remedies
    timeline: Timeline  # likewise
    assessment: Assessment | None = None
    estimates: dict[str, Estimate] = field(default_factory=dict)
    twin: TwinComparison | None = None
    step: str | None = None  # the remedy to offer
    ahead: int = 0  # the length of the forecast, in samples


class MeasureFrames:
    """Computes the tab's frames. Each stage is kept, so that a change redoes only what it affects."""

    def __init__(self, linked: LinkedFrames) -> None:
        self._linked, self._stages = linked, StageCache()

    def _attempt(self, name: str, key: Any, make: Callable[[], Made]) -> Made | ValueError:
        """Compute one stage, or return its error.

        A part that fails then says so in its place, and the rest stands.
        """

        def attempt() -> Made | ValueError:
            try:
                return make()
            except ValueError as error:
                return error.with_traceback(None)

        return self._stages.get(name, key, attempt)

    def frame(self, source: MeasuredSource, reading: ReadResult, view: Any) -> MeasureFrame:
        stage, trace = self._stages.get, reading.trace
        if isinstance(trace, ValueError):
            raise trace
        remedies = chain(view, view.period)
        data: Trace = stage("data", (trace, tuple(remedies)), lambda: with_remedies(trace, remedies))
        analysis: TraceAnalysis = stage("analysis", data, lambda: TraceAnalysis(data.values))
        stretch, selection = self._linked.stretch(analysis, view)
        part = data[slice(*selection)] if selection else data
        measurement = stage("measurement", (stretch, view.period), lambda: Measurement(part, view.period))
        script = source.script(remedies, selection)
        made = None
        if view.twin and view.view != "zooms":
            made = self._attempt("twin", measurement, lambda: TwinComparison.of(measurement))
        twin = made if isinstance(made, TwinComparison) else None
        # A twin is of the whole and untreated data, so only that can be drawn beside it.
        drawn = None
        if twin and not selection and not data.untreated:
            drawn = stage("twin trace", twin, lambda: TraceAnalysis(twin.trace))
        linked = self._linked.frame(analysis, view, drawn, curves=False)

        frame = MeasureFrame(
            linked=linked, trace=trace, size=data.values.size, timeline=data.timeline, twin=twin
        )
        frame.source = source.label(reading, remedies, selection)
        frame.charts |= linked.charts
        frame.words |= linked.words
        chosen = f" Measuring {part.timeline.where(0)} to {part.timeline.where(-1)}." if selection else ""
        about = f"{source.origin(reading)}. {overview(part.values)}.{chosen}{_left_out(trace)}"
        frame.words["about"] = [Paragraph(about, "quiet")]
        if data.notes:
            frame.words["notes"] = [Heading("How the data was read and treated"), Bullets(data.notes)]
        if view.view == "zooms":
            frame.code = str(Script().extend(script).add(*linked.lines))
            return frame

        frame.charts["trace"] = own_trace(
            frame.charts["trace"],
            data,
            value_name(trace, remedies),
            measurement.diagnosis,
            selection[0] if selection else 0,
        )
        frame.step = measurement.step and measurement.step.remedy
        self._add_answer(frame, measurement, view)
        self._add_estimates(frame, measurement, stretch, view)
        if twin:
            frame.charts |= twin_charts(twin)
            frame.words["twin words"] = [
                Paragraph(f"{twin.summary} {twin.buffers.summary}"),
                *paragraphs(twin.cautions, "warning"),
            ]
        elif made:
            frame.words["twin words"] = [Paragraph(str(made), "warning")]
        frame.charts = in_own_units(frame.charts, data.timeline)
        frame.code = str(Script().extend(script).add(*_code(frame, view)))
        return frame

    def _add_answer(self, frame: MeasureFrame, measurement: Measurement, view: Any) -> None:
        found = self._attempt("answer", measurement, lambda: measurement.answer)
        if isinstance(found, ValueError):
            frame.words["answer"] = [Heading("No answer"), Paragraph(str(found), "warning")]
            frame.words["answer"] += [
                Bullets([each.fact for each in measurement.diagnosis.findings.values()])
            ]
            return
        frame.assessment = found
        findings = Bullets(list(found.findings.values()))
        frame.words["answer"] = [Heading(found.headline), Paragraph(found.explanation), findings]
        _add_outlook(frame, found.outlook, view)
        frame.charts["spectrum"] = marked_spectrum(answer.spectrum_chart(found), measurement.diagnosis)
        if frame.twin:  # its plots take the place of H over time and by scale
            return
        rolling = self._attempt(
            "rolling",
            (measurement, view.rolling_window),
            lambda: rolling_estimates(measurement, view.rolling_window),
        )
        limits = answer.hurst_limits(found, None if isinstance(rolling, ValueError) else rolling)
        frame.charts["odds"] = answer.odds_chart(found, limits)
        frame.charts["scales"] = answer.scales_chart(found, limits)
        if isinstance(rolling, ValueError):
            frame.words["no rolling"] = [Paragraph(f"No H over time. {rolling}", "quiet")]
            return
        start = frame.linked.selection[0] if frame.linked.selection else 0
        centres = start + np.searchsorted(measurement.series.trace._grid_places, rolling.centres) * 1.0
        chart = answer.rolling_chart(found, rolling, centres, frame.charts["trace"].x.limits, limits)
        frame.charts["rolling"] = replace(chart, left_margin=_MARGIN)

    def _add_estimates(
        self, frame: MeasureFrame, measurement: Measurement, stretch: TraceAnalysis, view: Any
    ) -> None:
        fit_range = view.fit_range if view.own_range else None
        asked = (
            tuple(dict.fromkeys([*METHODS, view.method])),
            fit_range,
            not view.textbook,
            (view.ar_order, view.ma_order),
        )
        with spelling_options(_as_on_this_page):
            fits, refusals = self._stages.get(
                "estimates", (measurement, asked), lambda: measurement.estimates(*asked)
            )
        frame.estimates = fits
        frame.words["introduction"] = _INTRODUCTION
        frame.words["details"] = _detail_words(fits, measurement.series.trace.timeline, measurement.normality)
        frame.words["findings"] = _warning_words(estimator_warnings(fits.values()) + refusals)
        frame.words["key"] = [line_key(stretch)]
        frame.charts["intervals"] = estimates.interval_chart(fits)
        frame.charts["qq"] = estimates.qq_chart(measurement.normality)
        frame.charts |= curves.curve_charts(stretch, None, fits, view.log_acf)
        if view.method in fits:
            frame.charts["fit"] = estimates.fit_chart(fits[view.method])


def _add_outlook(frame: MeasureFrame, outlook: Outlook, view: Any) -> None:
    """Add the mean, the trend and the forecast, with the fan past the end of what is measured."""
    length, refusal = view.ahead or None, []
    try:
        frame.ahead = outlook.samples_ahead(length)
    except ValueError as error:
        frame.ahead, refusal = outlook.samples_ahead(), [Paragraph(str(error), "warning")]
    frame.words["outlook"] = [*refusal, outlook_words(outlook, frame.ahead)]
    if view.path:  # The line and the fan are of the values, and not of their sum.
        return
    edges, heights = outlook.fan(frame.ahead, FAN_PARTS)
    span = frame.linked.selection or (0, frame.size)
    chart = with_least_squares(frame.charts["trace"], outlook.trend, outlook.moments[0], span)
    chart = with_fan(chart, span[1] + edges, heights)
    assert chart.extent
    limits = clipped(view.window, int(chart.extent[1])) or chart.extent
    frame.charts["trace"] = replace(chart, x=replace(chart.x, limits=limits))
    if view.marginal_view != "tail":  # The histogram shares the trace's value axis.
        frame.charts["histogram"] = covering(frame.charts["histogram"], heights)


def _code(frame: MeasureFrame, view: Any) -> list[str]:
    """Write the lines of Python that print the page's numbers."""
    period = f", period={view.period!r}" if view.period else ""
    lines = [f"answer = lrdviz.assess(data{period})", "print(answer)"] if frame.assessment else []
    if frame.assessment and view.ahead:
        lines.append(f"print(answer.ahead({frame.ahead}))")
    if "rolling" in frame.charts:
        window = f", window={view.rolling_window!r}" if view.rolling_window else ""
        lines += [f"over_time = lrdviz.rolling(data{window}{period})", 'print(over_time.attrs["summary"])']
    how = f", fit_range={view.fit_range}{period}" if view.own_range else period
    if view.textbook:
        how += ", corrected=False"
    usual = [method for method in frame.estimates if method in METHODS]
    if len(usual) == len(METHODS):
        lines.append(f"fits = lrdviz.estimate_all(data{how})")
    else:
        lines.append(f"fits = {{method: lrdviz.estimate(data, method{how}) for method in {usual}}}")
    for method in frame.estimates.keys() - METHODS.keys():
        order = f", order={(view.ar_order, view.ma_order)}" if method == "arfima" else ""
        lines.append(f"fits[{method!r}] = lrdviz.estimate(data, {method!r}{order}{how})")
    lines += ["for method, fit in fits.items():", "    print(method, fit.hurst, *fit.interval)"]
    if frame.twin:
        lines.append(
            f"twin = lrdviz.twin(data{period}).sample({view.twin_size or frame.twin.size}, rng={SEED})"
        )
    return lines
