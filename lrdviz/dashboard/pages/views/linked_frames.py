"""What the linked plots and their readout show, computed away from the page."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lrdviz.analysis import readings
from lrdviz.analysis.chance import gaussian
from lrdviz.analysis.chance.simulated import Simulated
from lrdviz.analysis.curves import Chance
from lrdviz.analysis.readings import criterion_scales
from lrdviz.analysis.subject import Subject, Theory
from lrdviz.analysis.zooms import Zoom, zooms
from lrdviz.cache import Stages
from lrdviz.dashboard.pages.views.board import Frame, clipped
from lrdviz.estimators.result import HIGHEST_HURST, LOWEST_HURST, Expectation
from lrdviz.estimators.series import SHORTEST
from lrdviz.plots.chart import STYLES, Chart
from lrdviz.plots.linked import covariance, curves, marginal, self_similarity, traces
from lrdviz.plots.words import Block, Figure, Key, Paragraph, Readout

_TITLES = {"variance_time": "Variance-time", "periodogram": "Periodogram", "whittle": "Whittle"}


def _figures(
    subject: Subject,
    fit_range: tuple[int, int],
    readings: Mapping[str, float],
    expected: Mapping[str, Expectation],
    margins: Mapping[str, float],
) -> Readout:
    """A ± is shown only where there is a margin that holds for this generator."""
    theory, result = subject.theory, []
    if theory:
        result.append(
            Figure("Target H" if theory.model.takes_hurst() else "Nearest fGn's H", f"{theory.hurst:.3f}")
        )
    criterion = criterion_scales(theory, fit_range)
    for method, title in _TITLES.items():
        ends = (1, criterion[-1]) if criterion and method == "variance_time" else fit_range
        label = f"{title}, all scales" if method == "whittle" else f"{title}, {ends[0]:,} to {ends[1]:,}"
        if method not in readings:
            result.append(Figure(label, "–", below="widen the fit range"))
            continue
        remark = f"± {max(margins[method], 0.001):.3f}" if method in margins else ""
        result.append(
            Figure(
                label,
                f"{readings[method]:.3f}",
                "at the bound" if readings[method] in (LOWEST_HURST, HIGHEST_HURST) else remark,
                f"theory expects {expected[method].hurst:.3f}" if method in expected else "",
            )
        )
    return Readout(result)


def line_key(subject: Subject, has_band: bool, remarks: list[str]) -> Key:
    if subject.theory:
        styles = {"one sample": STYLES["sample"]} | (
            {"90% of samples, at each scale": STYLES["chance"]} if has_band else {}
        )
        aim = "target fGn" if subject.theory.model.takes_hurst() else "nearest fGn"
        styles |= {"its theory": STYLES["theory"], aim: STYLES["fgn"]}
    else:
        styles = {"data": STYLES["sample"], "fitted fGn": STYLES["fgn"]}
    styles |= {"fit": STYLES["fit"]}
    return Key(styles, " ".join(remarks))


def _readout_code(subject: Subject, fit_range: tuple[int, int], readings: Mapping[str, float]) -> list[str]:
    calls = {method: f'lrdviz.estimate(x, "{method}", fit_range={fit_range}).hurst' for method in _TITLES}
    calls["whittle"] = 'lrdviz.estimate(x, "whittle").hurst'
    if criterion_scales(subject.theory, fit_range):
        calls["variance_time"] = "model.hurst_in(x)"
    return [f"print({call})" for method, call in calls.items() if method in readings]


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
        remarks = [f"Measuring samples {selection[0]:,} to {selection[1]:,}."] if selection else []
        if view.view == "zooms":
            zoomed = self._stages.get(
                "zooms", (stretch, view.focus), lambda: _zooms(stretch, view.focus, remarks)
            )
            return replace(zoomed, selection=selection)
        frame = LinkedFrame(view=view.view, selection=selection)
        frame.charts |= self._values(subject, stretch, selection, view, twin)
        frame.charts |= self._matrix(subject if subject.theory else stretch, view)
        if subject.theory:
            remarks += subject.theory.remarks
        if curves:
            self._add_curves(frame, stretch, view, remarks)
        return frame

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

    def _add_curves(self, frame: LinkedFrame, stretch: Subject, view: Any, remarks: list[str]) -> None:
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
            (stretch, fit_range, view.log_acf, frame.chance),
            lambda: curves.curve_charts(stretch, fit_range, fits, view.log_acf, frame.chance),
        )
        frame.words["readout"] = [_figures(stretch, fit_range, read, expected, margins)]
        frame.words["key"] = [line_key(stretch, frame.chance is not None, remarks)]
        frame.lines = _readout_code(stretch, fit_range, read)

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


def _zooms(subject: Subject, focus: float, remarks: list[str]) -> LinkedFrame:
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
    words: list[Block] = [Readout(figures), Paragraph(" ".join([sentence, *remarks]), "quiet")]
    means = f"x[{top.start}:{top.start + top.length}].reshape(-1, {top.scale}).mean(axis=1)"
    return LinkedFrame(
        charts={name: self_similarity.chart(rows, name) for name in ("means", "shuffled")},
        words={"readout": words},
        view="zooms",
        zooms=rows,
        lines=[f"print({means}.std() / x.std())"],
    )
