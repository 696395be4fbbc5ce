"""The frames of the linked plots. All of this runs in a job's thread."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lrdviz.arrays import clipped
from lrdviz.cache import StageCache
from lrdviz.dashboard.board.board import Frame
from lrdviz.dashboard.linked.readout import Readings, before_a_theory, line_key
from lrdviz.estimators.result import Expectation
from lrdviz.estimators.series import SHORTEST
from lrdviz.exploration import readings
from lrdviz.exploration.chance import gaussian
from lrdviz.exploration.chance.simulated import Simulated
from lrdviz.exploration.curves import Chance
from lrdviz.exploration.measured.stages import Evidence, TheoryStages
from lrdviz.exploration.trace_analysis import Theory, TraceAnalysis
from lrdviz.exploration.zooms import Zoom, zooms
from lrdviz.plots.chart import STYLES, Chart
from lrdviz.plots.linked import covariance, curves, marginal, self_similarity, traces
from lrdviz.plots.words import Block, Figure, Paragraph, Readout

# A first round that takes no more seconds than this comes with the trace, so that the heatmap follows a drag.
_WITH_THE_TRACE = 0.3


_MORE_SAMPLES, _MORE_VALUES = 4, 2**22  # at most, of each


def more_samples(size: int) -> int:
    """Give the number of further samples that "Show more samples" draws at this length."""
    return max(min(_MORE_SAMPLES, _MORE_VALUES // size), 1)


@dataclass(frozen=True, eq=False)
class PendingSimulation:
    """A simulation that a frame lacks, or has only the first stage of."""

    theory: Theory
    fit_range: tuple[int, int]
    expected: Mapping[str, Expectation]


@dataclass(eq=False, kw_only=True)
class LinkedFrame(Frame):
    """The frame of the linked plots."""

    view: str  # The view that it was computed for. The options may have moved on since.
    zooms: list[Zoom] = field(default_factory=list)
    readings: dict[str, Figure] = field(default_factory=dict)  # of H, by method
    chance: Chance | None = None
    wanted: PendingSimulation | None = None
    unfinished: TheoryStages | None = None  # the measuring of a user's generator, while it goes on
    lines: list[str] = field(default_factory=list)  # The Python that prints the readout for a trace x.
    selection: tuple[int, int] | None = None


class LinkedFrames:
    """Computes the linked plots' frames. Each stage is kept, so that a change redoes only what it affects."""

    def __init__(self) -> None:
        self._stages = StageCache()

    def stretch(self, analysis: TraceAnalysis, view: Any) -> tuple[TraceAnalysis, tuple[int, int] | None]:
        """Give the selected part of the trace, and the selection.

        Its theory is kept when only the seed changes.
        """
        stage = self._stages.get
        selection = clipped(view.selection, analysis.values.size, SHORTEST)
        whole = analysis.theory
        theory = stage(
            "stretch theory", (whole, selection), lambda: whole and selection and whole.stretch(*selection)
        )
        return stage("stretch", (analysis, selection), lambda: analysis.stretch(selection, theory)), selection

    def frame(
        self,
        analysis: TraceAnalysis,
        view: Any,
        twin: TraceAnalysis | None = None,
        *,
        curves: bool = True,
        simulated: Simulated | None = None,
    ) -> LinkedFrame:
        """Compute one frame. `view` is a snapshot of the options, and `twin` is drawn beside the trace.

        `simulated` has chance bands, which are used if they are of this trace's theory.
        """
        if analysis.theory and analysis.theory.model._has_users_code and view.view != "zooms":
            return self._frame_of_users_generator(analysis, analysis.theory, view, simulated)
        return self._frame(analysis, view, simulated, twin, curves)

    def _frame_of_users_generator(
        self, analysis: TraceAnalysis, declared: Theory, view: Any, simulated: Simulated | None
    ) -> LinkedFrame:
        """Compute a frame with the theory that the draws so far bear out."""

        def start() -> TheoryStages:
            stages = TheoryStages(declared, view.matrix_size)
            stages.advance(_WITH_THE_TRACE)
            return stages

        stages: TheoryStages = self._stages.get("measuring", (declared, view.matrix_size), start)
        evidence = stages.latest
        shown = self._stages.get(
            "measured",
            (analysis, evidence.theory),
            lambda: TraceAnalysis(analysis.values, evidence.theory, analysis.seconds, analysis.seed),
        )
        frame = self._frame(shown, view, simulated, evidence=evidence)
        if not evidence.theory:
            frame.words |= before_a_theory(evidence)
            frame.charts["covariance"] = covariance.blank(view.matrix_size)
            frame.charts.pop("row", None)
        elif evidence.theory.is_measured:
            frame.charts["covariance"] = covariance.as_measured(
                frame.charts["covariance"], evidence.matrix_draws
            )
        # The bands wait for the theory. If it could not be measured to the end, they are out of reach.
        if not evidence.final or (evidence.problem and evidence.theory is not declared):
            frame.wanted = None
        frame.unfinished = None if evidence.final else stages
        return frame

    def _frame(
        self,
        analysis: TraceAnalysis,
        view: Any,
        simulated: Simulated | None,
        twin: TraceAnalysis | None = None,
        curves: bool = True,
        evidence: Evidence | None = None,
    ) -> LinkedFrame:
        stretch, selection = self.stretch(analysis, view)
        remark = f"Measuring samples {selection[0]:,} to {selection[1]:,}." if selection else ""
        if view.view == "zooms":
            zoomed = self._stages.get(
                "zooms", (stretch, view.focus), lambda: _zooms(stretch, view.focus, remark)
            )
            return replace(zoomed, selection=selection)
        frame = LinkedFrame(view=view.view, selection=selection)
        frame.charts |= self._values(analysis, stretch, selection, view, twin)
        frame.charts |= self._matrix(analysis if analysis.theory else stretch, view)
        wants_others = analysis.theory and getattr(view, "others", False)  # Only Explore has that option.
        others = self._add_others(frame, analysis, stretch, view) if wants_others else ()
        if curves:
            is_own = simulated and stretch.theory and simulated.theory_key == stretch.theory.key
            self._add_curves(frame, stretch, others, view, remark, evidence, simulated if is_own else None)
        return frame

    def _add_others(
        self, frame: LinkedFrame, analysis: TraceAnalysis, stretch: TraceAnalysis, view: Any
    ) -> tuple[TraceAnalysis, ...]:
        """Draw the next seeds' traces under this one, and return their selected parts."""
        stage, theory, seed = self._stages.get, analysis.theory, analysis.seed
        assert theory is not None and isinstance(seed, int)
        seeds = range(seed + 1, seed + 1 + more_samples(theory.size))
        others = stage("others", analysis, lambda: [TraceAnalysis.generated(theory, each) for each in seeds])
        shown = stage(
            "others shown",
            (analysis, view.aggregation, view.path),
            lambda: [
                traces.ShownTrace.of(each.values, each.mean, view.aggregation, view.path) for each in others
            ],
        )
        window = clipped(view.window, theory.size)
        frame.charts["trace"] = traces.with_others(frame.charts["trace"], shown, window, curves.MORE)
        return stage(
            "other stretches",
            stretch,
            lambda: tuple(each.stretch(frame.selection, stretch.theory) for each in others),
        )

    def _values(
        self,
        analysis: TraceAnalysis,
        stretch: TraceAnalysis,
        selection: tuple[int, int] | None,
        view: Any,
        twin: TraceAnalysis | None,
    ) -> dict[str, Chart]:
        """Draw the trace and its histogram or tail."""
        stage, size = self._stages.get, analysis.values.size

        def shown(each: TraceAnalysis) -> traces.ShownTrace:
            return traces.ShownTrace.of(each.values[:size], each.mean, view.aggregation, view.path)

        look = (view.aggregation, view.path, twin)
        window = clipped(view.window, size)
        beside = stage("twin shown", look, lambda: [(shown(twin), STYLES["other"], "twin")] if twin else [])
        whole = stage("shown", (analysis, *look), lambda: shown(analysis))
        log = whole.wants_log(view.value_axis)

        def distribution() -> Any:
            if view.marginal_view == "tail":
                return marginal.tail(stretch)
            own = shown(stretch) if selection and not view.path else whole
            return marginal.histogram([*beside, (own, STYLES["sample"], "sample")], log and own.ends[1] > 0)

        return {
            "trace": stage(
                "trace",
                (whole, window, selection, log),
                lambda: traces.chart([*beside, (whole, STYLES["sample"], "sample")], window, selection, log),
            ),
            "histogram": stage("histogram", (whole, stretch, log, view.marginal_view), distribution),
        }

    def _matrix(self, analysis: TraceAnalysis, view: Any) -> dict[str, Chart]:
        """Draw the covariance heatmap, and the row that was clicked."""
        size, measured = view.matrix_size, not analysis.theory
        chosen = None if view.row is None else min(view.row, size - 1)

        def make() -> dict[str, Chart]:
            heatmap = covariance.chart(
                analysis.matrix(size, view.matrix_view), view.matrix_view, measured=measured, row=chosen
            )
            if chosen is None:
                return {"covariance": replace(heatmap, hint="Click to plot a row.")}
            return {
                "covariance": replace(heatmap, hint="Click the row to close it."),
                "row": covariance.row_chart(
                    analysis.matrix(size, "own"),
                    analysis.matrix(size, "fgn"),
                    chosen,
                    analysis.theory.label if analysis.theory else None,
                ),
            }

        return self._stages.get(
            "covariance", (analysis.theory or analysis, size, view.matrix_view, chosen), make
        )

    def _add_curves(
        self,
        frame: LinkedFrame,
        stretch: TraceAnalysis,
        others: tuple[TraceAnalysis, ...],
        view: Any,
        remark: str,
        evidence: Evidence | None,
        simulated: Simulated | None,
    ) -> None:
        """Add the three curves, the readings and the key to the frame."""
        stage = self._stages.get
        theory = stretch.theory
        fit_range = view.fit_range
        fits = stage("fits", (stretch, fit_range), lambda: stretch.ranged_fits(fit_range))
        read = stage("readings", (stretch, fit_range), lambda: readings.read(stretch, fit_range, fits))
        expected: Mapping[str, Expectation] = {}
        margins: Mapping[str, float] = {}
        if theory:
            expected = stage(
                "expected", (theory, fit_range), lambda: readings.expect(theory, fit_range, fits)
            )
            frame.chance, margins, frame.wanted = self._chance(theory, fit_range, expected, simulated)
        frame.charts |= stage(
            "curves",
            (stretch, fit_range, view.log_acf, frame.chance, others),
            lambda: curves.curve_charts(stretch, fit_range, fits, view.log_acf, frame.chance, others),
        )
        more = stage(
            "other readings",
            (others, fit_range),
            lambda: [readings.read(each, fit_range, {}) for each in others],
        )
        medians = simulated.medians if simulated else {}
        found = Readings(stretch, fit_range, read, expected, margins, medians, evidence)
        frame.words |= found.words(frame.chance, more)
        frame.words["key"] = [line_key(stretch, frame.chance is not None, bool(others), remark)]
        frame.readings, frame.lines = found.figures(), found.code()

    def _chance(
        self,
        theory: Theory,
        fit_range: tuple[int, int],
        expected: Mapping[str, Expectation],
        simulated: Simulated | None,
    ) -> tuple[Chance | None, dict[str, float], PendingSimulation | None]:
        """Give the bands and the margins that are known for this theory, and what is left to simulate."""
        if gaussian.applies(theory):
            margins = {method: each.margin for method, each in expected.items()}
            return self._stages.get("chance", theory, lambda: gaussian.bands(theory)), margins, None
        wanted = PendingSimulation(theory.without_arrays(), fit_range, expected)
        if simulated is None:
            return None, {}, wanted
        if simulated.fit_range != fit_range:  # The bands hold for any range, but the margins do not.
            return simulated.chance, {}, wanted
        return simulated.chance, simulated.margins, None if simulated.final else wanted


def _zooms(analysis: TraceAnalysis, focus: float, remark: str) -> LinkedFrame:
    """Compute the view of the trace at five time scales, beside the same values shuffled."""
    rows = zooms(analysis.values, focus)
    deviation = np.sqrt(analysis.series.variance)
    top = rows[0]
    figures = [
        Figure(f"Spread kept by means of {top.scale:,} samples:", f"{top.means.std() / deviation:.0%}"),
        Figure("once shuffled:", f"{top.shuffled.std() / deviation:.0%}"),
    ]
    cause = "memory" if analysis.theory else "memory, or a trend or a cycle"
    sentence = (
        f"Shuffling keeps every value and destroys their order, so what differs between the sides is {cause}."
    )
    words: list[Block] = [Readout(figures), Paragraph(f"{sentence} {remark}".strip(), "quiet")]
    means = f"x[{top.start}:{top.start + top.length}].reshape(-1, {top.scale}).mean(axis=1)"
    return LinkedFrame(
        charts={name: self_similarity.chart(rows, name) for name in ("means", "shuffled")},
        words={"readout": words},
        view="zooms",
        zooms=rows,
        lines=[f"print({means}.std() / x.std())"],
    )
