"""One trace's linked plots and its five time scales, as Explore and Measure both show them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lrdviz.analysis import readings
from lrdviz.analysis.subject import Subject
from lrdviz.analysis.zooms import Zoom, zooms
from lrdviz.dashboard.pages.views import readout
from lrdviz.dashboard.pages.views.board import Board, Frame, clipped
from lrdviz.dashboard.pages.views.chance_bands import ChanceBands, Wanted
from lrdviz.dashboard.widgets.controls import doubling_range
from lrdviz.dashboard.widgets.form import Form
from lrdviz.dashboard.widgets.layout import column, row, screen_share
from lrdviz.dashboard.widgets.parts import Button, Part, group, section
from lrdviz.estimators.series import SHORTEST
from lrdviz.plots.chart import STYLES, Limits
from lrdviz.plots.linked import charts, covariance, marginal, self_similarity, traces
from lrdviz.plots.words import Block, Figure, Paragraph, Readout

VIEW_CONTROLS = ("path", "aggregation", "log_acf", "matrix_view", "matrix_size")
_OWN_CONTROLS = (*VIEW_CONTROLS[:2], "value_axis", "marginal_view", *VIEW_CONTROLS[2:])
_TOP, _BOTTOM = screen_share(0.42), screen_share(0.58)
_MARGINAL_FLEX = {"histogram": "0 0 min(165px, 28%)", "tail": "0 0 min(290px, 45%)"}


class LinkedView:
    def __init__(self, board: Board, move_range: Callable[[tuple[int, int]], None], *buttons: Part) -> None:
        self._board, self._options = board, board.options
        self.chance = ChanceBands(board)
        self.fit_slider = doubling_range(self._options.param.fit_range, move_range, board.report)
        self.by_number = section(
            "Zoom and select by number", *map(board.control, ("window", "selection", "row"))
        )
        trace = board.chart(
            "trace", "1 1 0px", height=_TOP, caption_lines=1, on_zoom=board.zoom, on_select=self._select
        )
        histogram = board.chart("histogram", _MARGINAL_FLEX["histogram"], height=_TOP, caption_lines=1)
        quarters = [
            board.chart(name, f"{share} 1 0px", height=_BOTTOM)
            for name, share in (("variance_time", 0.93), ("periodogram", 1.07), ("acf", 1))
        ]
        heatmap = board.chart("covariance", "1.15 1 0px", height=_BOTTOM, on_tap=self._pick_row)
        self._views = {
            view: Button(title, partial(setattr, self._options, "view", view))
            for title, view in self._options.param.view.get_range().items()
        }
        self._whole = Button("Whole trace", lambda: self._options.param.update(window=None, selection=None))
        self._controls = {
            "plots": group(*map(board.control, _OWN_CONTROLS), self._whole, *buttons, look="wrap"),
            "zooms": group(board.control("focus"), visible=False),
        }
        self.form = Form(
            group(board.text("readout"), group(*self._views.values(), look="views"), look="headline"),
            board.text("key"),
            *self._controls.values(),
        )
        self._top = row(row(trace, histogram, wrap=False, flex="3 1 420px"))
        self.plots = column(
            self._top,
            row(
                row(*quarters[:2], wrap=False, flex="1 1 420px"),
                row(quarters[2], heatmap, wrap=False, flex="1.07 1 450px"),
            ),
        )

    def _select(self, span: Limits | None) -> None:
        wide = span is not None and abs(span[1] - span[0]) >= 1
        self._options.selection = tuple(max(round(end), 0) for end in sorted(span)) if span and wide else None

    def _pick_row(self, _x: float, y: float) -> None:
        chosen = int(np.clip(round(y), 0, self._options.matrix_size - 1))
        self._options.row = None if chosen == self._options.row else chosen

    def _pick_focus(self, x: float, y: float) -> None:
        rows: list[Zoom] = self._board.frame.get("zooms", [])
        if rows:
            zoom = rows[int(np.clip(round(y), 0, len(rows) - 1))]
            self._options.focus = float(
                np.clip(round((zoom.start + x * zoom.length) / rows[0].length, 4), 0, 1)
            )

    def make_room(self, frame: Frame) -> None:
        board = self._board
        if "row" in frame and "row" not in board.charts:
            self._top.append(board.chart("row", "1 1 230px", height=_TOP, caption_lines=1))
        if "means" in frame and "means" not in board.charts:
            sides = (
                board.chart(name, "1 1 330px", height=screen_share(1, above=185), on_tap=self._pick_focus)
                for name in ("means", "shuffled")
            )
            self.plots.append(row(*sides))

    def after_paint(self, frame: Frame, size: int) -> None:
        options = self._options
        self.fit_slider.max = max(size.bit_length() - 2, self.fit_slider.value[1])
        self.fit_slider.visible = self.by_number.visible = frame["view"] == "plots"
        self._whole.disabled = options.window is None and options.selection is None
        for view, button in self._views.items():
            button.pressed = view == frame["view"]
        for view, controls in self._controls.items():
            controls.visible = view == frame["view"]
        self._board.charts["histogram"].set_flex(_MARGINAL_FLEX[options.marginal_view])
        self.chance.follow(frame.get("to simulate"))

    def stretch(self, subject: Subject, view: Any) -> tuple[Subject, tuple[int, int] | None]:
        """The selected part of the subject. Its theory outlasts a change of seed."""
        stage, selection = self._board.stages.get, clipped(view.selection, subject.values.size, SHORTEST)
        whole = subject.theory
        theory = stage(
            "stretch theory", (whole, selection), lambda: whole and selection and whole.stretch(*selection)
        )
        return stage("stretch", (subject, selection), lambda: subject.stretch(selection, theory)), selection

    def frame(self, subject: Subject, view: Any, twin: Subject | None = None) -> Frame:
        """Runs in a thread. `view` is a snapshot of the options."""
        stretch, selection = self.stretch(subject, view)
        frame: Frame = {
            "view": view.view,
            "stretch code": [f"x = x[{selection[0]}:{selection[1]}]"] if selection else [],
        }
        remarks = [f"Measuring samples {selection[0]:,} to {selection[1]:,}."] if selection else []
        if view.view == "zooms":
            return frame | self._board.stages.get(
                "zooms", (stretch, view.focus), lambda: _zooms(stretch, view.focus, remarks)
            )
        remarks += subject.theory.remarks if subject.theory else []
        return (
            frame
            | self._values(subject, stretch, selection, view, twin)
            | self._matrix(subject if subject.theory else stretch, view)
            | self._curves(stretch, view, twin, remarks)
        )

    def _values(
        self,
        subject: Subject,
        stretch: Subject,
        selection: tuple[int, int] | None,
        view: Any,
        twin: Subject | None,
    ) -> Frame:
        stage, size = self._board.stages.get, subject.values.size

        def shown(each: Subject) -> traces.Shown:
            return traces.Shown.of(each.values[:size], each.mean, view.aggregation, view.path)

        look, window = (view.aggregation, view.path, twin), clipped(view.window, size, 8)
        beside = stage("twin shown", look, lambda: [(shown(twin), STYLES["other"], "twin")] if twin else [])
        whole = stage("shown", (subject, *look), lambda: shown(subject))
        log = whole.wants_log(view.value_axis)

        def distribution() -> Any:
            if view.marginal_view == "tail":
                return marginal.tail(stretch)
            own = shown(stretch) if selection and not view.path else whole
            return marginal.histogram([*beside, (own, STYLES["sample"], "")], log and own.ends[1] > 0)

        return {
            "trace": stage(
                "trace",
                (whole, window, selection, log),
                lambda: traces.chart([*beside, (whole, STYLES["sample"], "sample")], window, selection, log),
            ),
            "histogram": stage("histogram", (whole, stretch, log, view.marginal_view), distribution),
        }

    def _matrix(self, subject: Subject, view: Any) -> Frame:
        size, measured = view.matrix_size, not subject.theory
        chosen = None if view.row is None else min(view.row, size - 1)

        def make() -> Frame:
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

        return self._board.stages.get(
            "covariance", (subject.theory or subject, size, view.matrix_view, chosen), make
        )

    def _curves(self, stretch: Subject, view: Any, twin: Subject | None, remarks: list[str]) -> Frame:
        stage, theory, fit_range = self._board.stages.get, stretch.theory, view.fit_range
        fits = stage("fits", (stretch, fit_range), lambda: stretch.ranged_fits(fit_range))
        read = stage("readings", (stretch, fit_range), lambda: readings.read(stretch, fit_range, fits))
        expected = stage(
            "expected",
            (theory, fit_range),
            lambda: readings.expect(theory, fit_range, fits) if theory else {},
        )
        chance, margins, wanted = (
            self.chance.at_hand(Wanted(theory, fit_range, expected)) if theory else (None, {}, None)
        )
        return {
            **stage(
                "curves",
                (stretch, fit_range, view.log_acf, twin, chance),
                lambda: charts.curve_charts(stretch, fit_range, fits, view.log_acf, twin, chance),
            ),
            "readout": [readout.figures(stretch, fit_range, read, expected, margins)],
            "key": [readout.key(stretch, chance is not None, twin is not None, remarks)],
            "readout code": readout.code(stretch, fit_range, read),
            "chance": chance,
            "to simulate": wanted,
        }


def _zooms(subject: Subject, focus: float, remarks: list[str]) -> Frame:
    rows, deviation = zooms(subject.values, focus), np.sqrt(subject.series.variance)
    top = rows[0]
    figures = [
        Figure(f"Spread kept by means of {top.scale:,} samples:", f"{top.means.std() / deviation:.0%}"),
        Figure("once shuffled:", f"{top.shuffled.std() / deviation:.0%}"),
    ]
    sentence = (
        "Shuffling keeps every value and destroys their order, "
        "so all that differs between the two sides is memory."
    )
    words: list[Block] = [Readout(figures), Paragraph(" ".join([sentence, *remarks]), "quiet")]
    return {
        "zooms": rows,
        "readout": words,
        "readout code": [
            f"print(x[{top.start}:{top.start + top.length}].reshape(-1, "
            f"{top.scale}).mean(axis=1).std() / x.std())"
        ],
        **{name: self_similarity.chart(rows, name) for name in ("means", "shuffled")},
    }
