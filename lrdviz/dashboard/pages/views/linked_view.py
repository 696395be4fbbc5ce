"""One trace's linked plots and its five time scales, with the chance bands that arrive after them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from lrdviz.analysis.chance import simulated
from lrdviz.analysis.zooms import Zoom
from lrdviz.dashboard.pages.views.board import Board, Frame
from lrdviz.dashboard.pages.views.linked_frames import LinkedFrame, LinkedFrames, Wanted
from lrdviz.dashboard.pages.views.simulation import Simulation
from lrdviz.dashboard.widgets.controls import doubling_range
from lrdviz.dashboard.widgets.form import Form, column, row, screen_share
from lrdviz.dashboard.widgets.parts import Button, Part, group, section
from lrdviz.plots.chart import Limits

_MOST_AT_ONCE = 2**15  # what one trace may cost, for a saved page to wait for its bands
VIEW_CONTROLS = ("path", "aggregation", "log_acf", "matrix_view", "matrix_size")
_OWN_CONTROLS = (*VIEW_CONTROLS[:2], "value_axis", "marginal_view", *VIEW_CONTROLS[2:])
_TOP, _BOTTOM = screen_share(0.42), screen_share(0.58)
MARGINAL_FLEX = {"histogram": "0 0 min(165px, 28%)", "tail": "0 0 min(290px, 45%)"}


class ChanceBands:
    def __init__(self, board: Board, frames: LinkedFrames) -> None:
        self._frames = frames
        take = partial(setattr, frames, "simulated")
        self._simulation = Simulation(board, "Simulating chance…", simulated.run, take)

    def follow(self, wanted: Wanted | None) -> None:
        """After each frame."""
        if wanted is None:
            return self._simulation.stop()
        in_stages = partial(simulated.in_stages, wanted.theory, wanted.fit_range, wanted.expected)
        self._simulation.follow((wanted.theory, wanted.fit_range), wanted.theory.model, in_stages)

    def simulate_now(self, wanted: Wanted | None) -> bool:
        """The first stage, if it is quick."""
        if wanted is None:
            return False
        theory = wanted.theory
        if theory.model.cost((theory.whole or theory).size) > _MOST_AT_ONCE:
            return False
        stages = simulated.in_stages(theory, wanted.fit_range, wanted.expected)
        self._frames.simulated = next(filter(None, stages))
        return True


class LinkedView:
    def __init__(
        self, board: Board, move_range: Callable[[tuple[int, int]], None], *buttons: Part, top: str = _TOP
    ) -> None:
        self._board, self._options = board, board.options
        self.frames = LinkedFrames()
        self._zooms: list[Zoom] = []
        self.chance = ChanceBands(board, self.frames)
        self.fit_slider = doubling_range(self._options.param.fit_range, move_range, board.report)
        self.by_number = section(
            "Zoom and select by number", *map(board.control, ("window", "selection", "row"))
        )
        trace = board.chart(
            "trace", "1 1 0px", height=top, caption_lines=1, on_zoom=board.zoom, on_select=self._select
        )
        histogram = board.chart("histogram", MARGINAL_FLEX["histogram"], height=top, caption_lines=1)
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
        self.controls = list(self._controls.values())
        self.view_buttons = group(*self._views.values(), look="views")
        self.trace_row = row(trace, histogram, wrap=False, flex="3 1 420px")
        self.curves_row = row(
            row(*quarters[:2], wrap=False, flex="1 1 420px"),
            row(quarters[2], heatmap, wrap=False, flex="1.07 1 450px"),
        )
        self._top, self.plots = row(), column()

    def on_one_screen(self) -> list[Any]:
        """The readout and the controls, over the trace, over the other four plots."""
        headline = group(self._board.text("readout"), self.view_buttons, look="headline")
        self.form = Form(headline, self._board.text("key"), *self.controls)
        self._top.append(self.trace_row)
        self.plots.extend([self._top, self.curves_row])
        return [self.form, self.plots]

    def without_trace(self) -> Any:
        """For a page that shows the trace elsewhere."""
        self.plots.extend([self.curves_row, self._top])
        return self.plots

    def _select(self, span: Limits | None) -> None:
        wide = span is not None and abs(span[1] - span[0]) >= 1
        self._options.selection = tuple(max(round(end), 0) for end in sorted(span)) if span and wide else None

    def _pick_row(self, _x: float, y: float) -> None:
        chosen = int(np.clip(round(y), 0, self._options.matrix_size - 1))
        self._options.row = None if chosen == self._options.row else chosen

    def _pick_focus(self, x: float, y: float) -> None:
        if rows := self._zooms:
            zoom = rows[int(np.clip(round(y), 0, len(rows) - 1))]
            self._options.focus = float(
                np.clip(round((zoom.start + x * zoom.length) / rows[0].length, 4), 0, 1)
            )

    def make_room(self, frame: Frame) -> None:
        board = self._board
        if "row" in frame.charts and "row" not in board.charts:
            self._top.append(board.chart("row", "1 1 230px", height=_TOP, caption_lines=1))
        if "means" in frame.charts and "means" not in board.charts:
            sides = (
                board.chart(name, "1 1 330px", height=screen_share(1, above=185), on_tap=self._pick_focus)
                for name in ("means", "shuffled")
            )
            self.plots.append(row(*sides))

    def after_paint(self, frame: LinkedFrame, size: int) -> None:
        self._zooms = frame.zooms
        options = self._options
        self.fit_slider.max = max(size.bit_length() - 2, self.fit_slider.value[1])
        self.fit_slider.visible = self.by_number.visible = frame.view == "plots"
        self._whole.disabled = options.window is None and options.selection is None
        for view, button in self._views.items():
            button.pressed = view == frame.view
        for view, controls in self._controls.items():
            controls.visible = view == frame.view
        self._board.charts["histogram"].set_flex(MARGINAL_FLEX[options.marginal_view])
        self.chance.follow(frame.wanted)
