"""What the linked plots and their readout show, computed away from the page."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lrdviz.analysis import readings
from lrdviz.analysis.chance import gaussian
from lrdviz.analysis.chance.simulated import Simulated
from lrdviz.analysis.curves import Chance
from lrdviz.analysis.subject import Subject, Theory
from lrdviz.analysis.zooms import Zoom, zooms
from lrdviz.arrays import clipped
from lrdviz.cache import Stages
from lrdviz.dashboard.pages.views.board import Frame
from lrdviz.dashboard.pages.views.linked_words import Readings, line_key
from lrdviz.estimators.result import Expectation
from lrdviz.estimators.series import SHORTEST
from lrdviz.plots.chart import STYLES, Chart
from lrdviz.plots.linked import covariance, curves, marginal, self_similarity, traces
from lrdviz.plots.words import Block, Figure, Paragraph, Readout

_MORE_SAMPLES, _MORE_VALUES = 4, 2**22  # at most, of each


def more_samples(size: int) -> int:
    return max(min(_MORE_SAMPLES, _MORE_VALUES // size), 1)


@dataclass(frozen=True, eq=False)
class Wanted:
    """A simulation that a frame lacks, or has only the first stage of."""

    theory: Theory
    fit_range: tuple[int, int]
    expected: Mapping[str, Expectation]


@dataclass(eq=False, kw_only=True)
class LinkedFrame(Frame):
    view: str  # the one that it is of, which the options may have left by now
    zooms: list[Zoom] = field(default_factory=list)
    chance: Chance | None = None
    wanted: Wanted | None = None
    lines: list[str] = field(default_factory=list)  # of Python, that print the readout of a trace x
    selection: tuple[int, int] | None = None


class LinkedFrames:
    def __init__(self) -> None:
        self._stages = Stages()
        self.simulated: Simulated | None = None  # the latest to arrive, which may be of another setting

    def stretch(self, subject: Subject, view: Any) -> tuple[Subject, tuple[int, int] | None]:
        """The selected part of the subject. Its theory outlasts a change of seed."""
        stage = self._stages.get
        selection = clipped(view.selection, subject.values.size, SHORTEST)
        whole = subject.theory
        theory = stage(
            "stretch theory", (whole, selection), lambda: whole and selection and whole.stretch(*selection)
        )
        return stage("stretch", (subject, selection), lambda: subject.stretch(selection, theory)), selection

    def frame(
        self, subject: Subject, view: Any, twin: Subject | None = None, *, curves: bool = True
    ) -> LinkedFrame:
        """Runs in a thread. `view` is a snapshot of the options."""
        stretch, selection = self.stretch(subject, view)
        remark = f"Measuring samples {selection[0]:,} to {selection[1]:,}." if selection else ""
        if view.view == "zooms":
            zoomed = self._stages.get(
                "zooms", (stretch, view.focus), lambda: _zooms(stretch, view.focus, remark)
            )
            return replace(zoomed, selection=selection)
        frame = LinkedFrame(view=view.view, selection=selection)
        frame.charts |= self._values(subject, stretch, selection, view, twin)
        frame.charts |= self._matrix(subject if subject.theory else stretch, view)
        others = self._add_others(frame, subject, stretch, view) if getattr(view, "others", False) else ()
        if curves:
            self._add_curves(frame, stretch, others, view, remark)
        return frame

    def _add_others(
        self, frame: LinkedFrame, subject: Subject, stretch: Subject, view: Any
    ) -> tuple[Subject, ...]:
        """Lays the next seeds' traces under this one, and gives their selected parts."""
        stage, theory, seed = self._stages.get, subject.theory, subject.seed
        assert theory is not None and isinstance(seed, int)
        seeds = range(seed + 1, seed + 1 + more_samples(theory.size))
        others = stage("others", subject, lambda: [Subject.generated(theory, each) for each in seeds])
        shown = stage(
            "others shown",
            (subject, view.aggregation, view.path),
            lambda: [traces.Shown.of(each.values, each.mean, view.aggregation, view.path) for each in others],
        )
        window = clipped(view.window, theory.size, 8)
        frame.charts["trace"] = traces.with_others(frame.charts["trace"], shown, window, curves.MORE)
        return stage(
            "other stretches",
            stretch,
            lambda: tuple(each.stretch(frame.selection, stretch.theory) for each in others),
        )

    def _values(
        self,
        subject: Subject,
        stretch: Subject,
        selection: tuple[int, int] | None,
        view: Any,
        twin: Subject | None,
    ) -> dict[str, Chart]:
        stage, size = self._stages.get, subject.values.size

        def shown(each: Subject) -> traces.Shown:
            return traces.Shown.of(each.values[:size], each.mean, view.aggregation, view.path)

        look = (view.aggregation, view.path, twin)
        window = clipped(view.window, size, 8)
        beside = stage("twin shown", look, lambda: [(shown(twin), STYLES["other"], "twin")] if twin else [])
        whole = stage("shown", (subject, *look), lambda: shown(subject))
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

    def _matrix(self, subject: Subject, view: Any) -> dict[str, Chart]:
        size, measured = view.matrix_size, not subject.theory
        chosen = None if view.row is None else min(view.row, size - 1)

        def make() -> dict[str, Chart]:
            heatmap = covariance.chart(
                subject.matrix(size, view.matrix_view), view.matrix_view, measured=measured, row=chosen
            )
            if chosen is None:
                return {"covariance": replace(heatmap, hint="Click to plot a row.")}
            return {
                "covariance": replace(heatmap, hint="Click the row to close it."),
                "row": covariance.row_chart(
                    subject.matrix(size, "own"), subject.matrix(size, "fgn"), chosen, measured
                ),
            }

        return self._stages.get(
            "covariance", (subject.theory or subject, size, view.matrix_view, chosen), make
        )

    def _add_curves(
        self, frame: LinkedFrame, stretch: Subject, others: tuple[Subject, ...], view: Any, remark: str
    ) -> None:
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
            frame.chance, margins, frame.wanted = self._chance(Wanted(theory, fit_range, expected))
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
        latest = self.simulated
        medians = latest.medians if latest and latest.theory is theory else {}
        found = Readings(stretch, fit_range, read, expected, margins, medians)
        frame.words |= found.words(frame.chance, more)
        frame.words["key"] = [line_key(stretch, frame.chance is not None, bool(others), remark)]
        frame.lines = found.code()

    def _chance(self, wanted: Wanted) -> tuple[Chance | None, dict[str, float], Wanted | None]:
        """The bands and the margins that hold for this very theory, and what is still to simulate."""
        theory, latest = wanted.theory, self.simulated
        if gaussian.applies(theory):
            margins = {method: each.margin for method, each in wanted.expected.items()}
            return self._stages.get("chance", theory, lambda: gaussian.bands(theory)), margins, None
        if latest is None or latest.theory is not theory:
            return None, {}, wanted
        current = latest.fit_range == wanted.fit_range  # the bands hold for any range, but not the margins
        return latest.chance, latest.margins if current else {}, None if current and latest.final else wanted


def _zooms(subject: Subject, focus: float, remark: str) -> LinkedFrame:
    rows = zooms(subject.values, focus)
    deviation = np.sqrt(subject.series.variance)
    top = rows[0]
    figures = [
        Figure(f"Spread kept by means of {top.scale:,} samples:", f"{top.means.std() / deviation:.0%}"),
        Figure("once shuffled:", f"{top.shuffled.std() / deviation:.0%}"),
    ]
    cause = "memory" if subject.theory else "memory, or a trend or a cycle"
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
