"""The five linked plots and their readout, as Explore and Measure both show them."""

from collections.abc import Callable, Mapping
from typing import Any

from lrdviz.analysis.subject import Subject
from lrdviz.dashboard.pages.views.board import Board, Frame, clipped
from lrdviz.dashboard.widgets.controls import doubling_range
from lrdviz.dashboard.widgets.form import Form
from lrdviz.dashboard.widgets.layout import row, screen_share
from lrdviz.dashboard.widgets.parts import Button, Part, group, section
from lrdviz.estimators import Estimate
from lrdviz.estimators.series import SHORTEST
from lrdviz.plots.chart import STYLES, Limits
from lrdviz.plots.linked import charts, covariance, traces
from lrdviz.plots.words import (
    Figure,
    Key,
    Readout,
)

VIEW_CONTROLS = ("path", "aggregation", "log_acf", "matrix_view", "matrix_size")


def _figure(fit: Estimate | None) -> tuple[str, str]:
    if fit is None:
        return "–", "widen the fit range"
    return (
        f"{fit.hurst:.3f}",
        "at the bound" if fit.at_bound else f"± {(fit.interval[1] - fit.interval[0]) / 2:.3f}",
    )


def _readout_code(fit_range: tuple[int, int], fits: Mapping[str, Estimate | None]) -> list[str]:
    ranged = [f'"{method}", fit_range={fit_range}' for method, fit in fits.items() if fit]
    return [f"print(lrdviz.estimate(x, {arguments}).hurst)" for arguments in (*ranged, '"whittle"')]


class LinkedView:
    def __init__(self, page: Board, move_range: Callable[[tuple[int, int]], None], *buttons: Part) -> None:
        self._page, self._options = page, page.options
        self.fit_slider = doubling_range(self._options.param.fit_range, move_range)
        self.by_number = section(
            "Zoom and select by number", page.control("window"), page.control("selection")
        )
        top, bottom = screen_share(0.42), screen_share(0.58)
        trace = page.chart(
            "trace", "1 1 0px", height=top, caption_lines=1, on_zoom=page.zoom, on_select=self._select
        )
        histogram = page.chart("histogram", "0 0 min(165px, 25%)", height=top, caption_lines=1)
        quarters = [
            page.chart(name, "1 1 0px", height=bottom) for name in ("variance_time", "periodogram", "acf")
        ]
        heatmap = page.chart("covariance", "1.15 1 0px", height=bottom)
        self._whole = Button("Whole trace", lambda: self._options.param.update(window=None, selection=None))
        choices = group(*map(page.control, VIEW_CONTROLS), self._whole, *buttons, look="wrap")
        self.parts = [
            Form(page.text("readout", "two-lines"), choices),
            row(trace, histogram, wrap=False),
            row(
                row(*quarters[:2], wrap=False, flex="1 1 420px"),
                row(quarters[2], heatmap, wrap=False, flex="1.07 1 450px"),
            ),
        ]

    def _select(self, span: Limits | None) -> None:
        wide = span is not None and abs(span[1] - span[0]) >= 1
        self._options.selection = tuple(max(round(end), 0) for end in sorted(span)) if span and wide else None

    def after_paint(self, size: int) -> None:
        self.fit_slider.max = max(size.bit_length() - 2, self.fit_slider.value[1])
        self._whole.disabled = self._options.window is None and self._options.selection is None

    def frame(self, subject: Subject, view: Any, twin: Subject | None = None) -> Frame:
        """Runs in a thread. `view` is a snapshot of the options."""
        stage, size = self._page.stages.get, subject.values.size
        window, selection = clipped(view.window, size, 8), clipped(view.selection, size, SHORTEST)
        stretch: Subject = stage("stretch", (subject, selection), lambda: subject.stretch(selection))
        fits = stage("fits", (stretch, view.fit_range), lambda: stretch.ranged_fits(view.fit_range))

        def shown(each: Subject) -> traces.Shown:
            return traces.Shown.of(each.values[:size], each.mean, view.aggregation, view.path)

        look = (view.aggregation, view.path, twin)
        beside = stage("twin shown", look, lambda: [(shown(twin), STYLES["other"], "twin")] if twin else [])
        whole = stage("shown", (subject, *look), lambda: shown(subject))
        matrix = (subject, view.matrix_size, view.matrix_view)
        frame: Frame = {
            "trace": stage(
                "trace",
                (whole, window, selection),
                lambda: traces.chart([*beside, (whole, STYLES["sample"], "sample")], window, selection),
            ),
            "histogram": stage(
                "histogram",
                (whole, stretch),
                lambda: traces.histogram(
                    [
                        *beside,
                        (shown(stretch) if selection and not view.path else whole, STYLES["sample"], ""),
                    ]
                ),
            ),
            "covariance": stage(
                "covariance",
                (subject.theory or stretch, *matrix[1:]),
                lambda: covariance.chart(
                    (subject if subject.theory else stretch).matrix(*matrix[1:]),
                    view.matrix_view,
                    measured=not subject.theory,
                ),
            ),
            **stage(
                "curves",
                (stretch, view.fit_range, view.log_acf, twin),
                lambda: charts.curve_charts(stretch, view.fit_range, fits, view.log_acf, twin),
            ),
        }

        aimed = subject.theory and subject.theory.model.takes_hurst()
        figures = (
            {"Target H" if aimed else "Nearest fGn's H": (f"{subject.theory.hurst:.3f}", "")}
            if subject.theory
            else {}
        )
        scales = "{:,} to {:,}".format(*view.fit_range)
        figures |= {
            f"Variance-time, {scales}": _figure(fits["variance_time"]),
            f"Periodogram, {scales}": _figure(fits["periodogram"]),
            "Whittle, all scales": _figure(stretch.whittle),
        }
        styles = {"one random sample" if subject.theory else "data": STYLES["sample"]}
        styles |= (
            {
                "this generator's theory": STYLES["theory"],
                "target fGn" if aimed else "nearest fGn": STYLES["fgn"],
            }
            if subject.theory
            else {"fitted fGn": STYLES["fgn"]}
        )
        styles |= {"fit": STYLES["fit"]} | ({"twin": STYLES["other"]} if twin else {})
        remarks = [f"Measuring samples {selection[0]:,} to {selection[1]:,}."] if selection else []
        frame["stretch code"] = [f"x = x[{selection[0]}:{selection[1]}]"] if selection else []
        frame["readout code"] = _readout_code(view.fit_range, fits)
        remarks += subject.theory.remarks if subject.theory else []
        frame["readout"] = [
            Readout([Figure(label, *figure) for label, figure in figures.items()]),
            Key(styles, " ".join(remarks)),
        ]
        return frame
