"""The linked plots on the page: their options, their controls and their layout."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import param

from lrdviz.arrays import clipped
from lrdviz.dashboard.board.board import Board, Frame
from lrdviz.dashboard.board.simulation import Simulation, SimulationPlan, finished
from lrdviz.dashboard.linked.frames import LinkedFrame, LinkedFrames, PendingSimulation
from lrdviz.dashboard.state.base_options import TabOptions, ZoomableOptions
from lrdviz.dashboard.widgets.controls import doubling_range, view_buttons
from lrdviz.dashboard.widgets.form import Form, column, row, screen_share
from lrdviz.dashboard.widgets.parts import Button, Part, Slider, group, side_by_side
from lrdviz.estimators.series import SHORTEST
from lrdviz.exploration.chance import simulated
from lrdviz.exploration.measured.stages import TheoryStages
from lrdviz.exploration.readings import USUAL_FIT_RANGE
from lrdviz.exploration.trace_analysis import MATRIX_VIEWS, Theory
from lrdviz.exploration.zooms import Zoom
from lrdviz.io.limits import MAX_VALUES
from lrdviz.plots.chart import Limits
from lrdviz.plots.focus import Focus
from lrdviz.plots.linked.marginal import MARGINAL_VIEWS
from lrdviz.plots.linked.traces import VALUE_AXES
from lrdviz.settings import Settings

VIEWS = {"Five plots": "plots", "Self-similarity": "zooms"}


class OverviewOptions(TabOptions):
    """How a trace and its covariance are shown. Compare has these too."""

    aggregation: param.Selector = param.Selector(
        objects={f"{4**power:,}": 4**power for power in range(7)}, label="Averaged over"
    )
    path: param.Selector = param.Selector(
        objects={"noise": False, "cumulative path": True}, label="Trace shows"
    )
    log_acf: param.Selector = param.Selector(
        objects={"log-log": True, "linear": False}, label="Correlation axes"
    )
    matrix_view: param.Selector = param.Selector(objects=MATRIX_VIEWS, label="Covariance shows")
    matrix_size: param.Selector = param.Selector(
        default=32, objects={f"{n} × {n}": n for n in (16, 32, 64, 128, 256)}, label="Covariance size"
    )


class LinkedOptions(OverviewOptions, ZoomableOptions):
    """The options of the five linked plots, and of the view at five time scales."""

    view: param.Selector = param.Selector(objects=VIEWS, label="View")
    value_axis: param.Selector = param.Selector(objects=VALUE_AXES, label="Value axis")
    marginal_view: param.Selector = param.Selector(objects=MARGINAL_VIEWS, label="Marginal shows")
    row = param.Integer(
        default=None,
        bounds=(0, 10**6),
        label="Covariance row",
        doc="To plot against fGn's. Clicking the heatmap sets it too.",
    )
    focus = param.Number(
        default=0.5,
        bounds=(0, 1),
        step=0.01,
        label="Zoom in on",
        doc="The share of the way along the trace. A click sets it too.",
    )
    fit_range = param.Range(
        default=USUAL_FIT_RANGE,
        bounds=(1, MAX_VALUES),
        label="Fit range",
        doc="The scales, in samples, that the fitted lines use. It is the green band on the three curves.",
    )
    selection = param.Range(
        default=None,
        bounds=(0, MAX_VALUES),
        label="Measure only samples",
        doc="First and last, such as 1000,9000. Dragging on the trace sets it too.",
    )


_MOST_AT_ONCE = 2**18  # A saved page waits for each frame's bands only if one trace costs no more than this.
_AT_A_TIME = 0.03  # seconds of drawing, after which a new frame goes first
_TOP, _BOTTOM = screen_share(0.44, above=133), screen_share(0.56, above=133)
# In a notebook the plots are narrow, so a taller window would only stretch them.
_HALF = f"min({screen_share(0.5, above=133)}, 340px)"
LINKED_PLOTS = (
    "trace",
    "histogram",
    "variance_time",
    "periodogram",
    "acf",
    "covariance",
    "row",
    "means",
    "shuffled",
)
# Wide enough for a caption of one line in DejaVu Sans, the widest of the usual fonts.
MARGINAL_FLEX = {"histogram": "0 0 min(190px, 28%)", "tail": "0 0 min(290px, 45%)"}


def _plan_of(wanted: PendingSimulation) -> SimulationPlan:
    theory = wanted.theory.without_arrays()  # The frame's own must stay small, since frames are cached.
    in_stages = partial(simulated.in_stages, theory, wanted.fit_range, wanted.expected)
    return SimulationPlan((theory.key, wanted.fit_range), theory.model, in_stages)


def _shows_chance(focus: Focus | None, frame: LinkedFrame) -> bool:
    """Tell whether the bands, or the margins in the words, are in view. A lesson may leave out both."""
    charts = focus and focus.of(frame.charts)
    if not (focus and charts) or focus.words:
        return True
    bands = [chart.layers["chance"] for chart in charts.values() if "chance" in chart.layers]
    return any(band.label not in focus.omit for band in bands)


class ChanceBands:
    """Simulates the chance bands of a generator that is not Gaussian, after its frame is shown."""

    def __init__(self, board: Board) -> None:
        self._board = board
        self._simulation = Simulation(board, "Simulating chance…", simulated.run)

    def known(self, settings: Settings, view: Any) -> simulated.Simulated | None:
        """Give the best bands so far for a setting: any visitor's finished ones, or this page's latest."""
        latest: simulated.Simulated | None = self._simulation.latest
        if settings._sharing_key() is None:  # Only the frame's job knows which theory is in force.
            return latest
        theory = Theory(settings.model, settings.size)
        if selection := clipped(view.selection, settings.size, SHORTEST):
            theory = theory.stretch(*selection)
        own = latest if latest and latest.theory_key == theory.key else None
        return finished((theory.key, view.fit_range)) or own

    def _lacking(self, frame: LinkedFrame) -> SimulationPlan | None:
        return _plan_of(frame.wanted) if frame.wanted and _shows_chance(self._board.focus, frame) else None

    def follow(self, frame: LinkedFrame) -> None:
        """Start the simulation that a frame lacks, or stop if it lacks none."""
        self._simulation.follow(self._lacking(frame))

    def simulate_now(self, wanted: PendingSimulation | None) -> bool:
        """Run the first stage at once if that is quick, and tell whether it was run."""
        if wanted is None:
            return False
        theory = wanted.theory
        if theory.model._cost((theory.whole or theory).size) > _MOST_AT_ONCE:
            return False
        self._simulation.latest = next(_plan_of(wanted).results(simulated.run))
        return True

    def simulate_to_the_end(self, frame: LinkedFrame) -> bool:
        """Run the whole simulation that a frame lacks, and tell whether there was one."""
        if plan := self._lacking(frame):
            self._simulation.run_to_the_end(plan)
        return plan is not None


class Measuring:
    """Goes on measuring a user's generator after its frame is shown, and shows each round."""

    def __init__(self, board: Board) -> None:
        advance = partial(TheoryStages.advance, seconds=_AT_A_TIME)
        self._simulation = Simulation(board, "Drawing more traces…", advance)

    def follow(self, stages: TheoryStages | None) -> None:
        if stages is None:
            return self._simulation.stop()

        def in_stages(advance: Callable[[TheoryStages], bool]) -> Iterator[bool]:
            while not stages.latest.final:
                yield advance(stages)

        self._simulation.follow(SimulationPlan(stages, stages.model, in_stages))


class LinkedView:
    """The linked plots of one board, with the controls in their menus."""

    def __init__(
        self,
        board: Board,
        move_range: Callable[[tuple[int, int]], None],
        *buttons: Part,
        top: str | None = None,
    ) -> None:
        """`move_range` takes a new fit range.

        `buttons` go in the trace's menu, and `top` is the trace's height.
        """
        self._board, self._options, self._move_range = board, board.options, move_range
        self.frames = LinkedFrames()
        self._zooms: list[Zoom] = []
        self.chance = ChanceBands(board)
        self.measuring = Measuring(board)
        self.fit_sliders: list[Slider] = []
        self.view_buttons = view_buttons(self._options)
        self.whole_button = Button(
            "Whole trace",
            lambda: self._options.param.update(window=None, selection=None),
            look="snug",
            visible=False,
        )
        self.trace_row = self._trace_row(top or (_HALF if board.loop.in_notebook else _TOP), buttons)
        self._top, self.plots = row(), column()

    def fit_slider(self) -> Slider:
        self.fit_sliders.append(doubling_range(self._options.param.fit_range, self._move_range))
        return self.fit_sliders[-1]

    def _trace_row(self, height: str, buttons: Sequence[Part]) -> Any:
        chart = partial(self._board.chart, height=height, caption_lines=1)
        self._value_axis = self._board.control("value_axis")
        options = [
            side_by_side(*self._board.controls("path", "aggregation")),
            self._value_axis,
            *self._board.controls("window", "selection"),
            *buttons,
        ]
        return row(
            chart("trace", "1 1 0px", options, on_zoom=self._board.zoom, on_select=self._select),
            chart("histogram", MARGINAL_FLEX["histogram"], self._board.controls("marginal_view")),
            wrap=False,
            flex="3 1 420px",
        )

    def _curves(self, height: str) -> list[Any]:
        chart = partial(self._board.chart, height=height)
        variances = chart("variance_time", "0.93 1 0px", [self.fit_slider()])
        powers = chart("periodogram", "1.07 1 0px", [self.fit_slider()])
        correlations = chart("acf", "1 1 0px", [self.fit_slider(), *self._board.controls("log_acf")])
        return [variances, powers, correlations]

    def _heatmap(self, flex: str, **size: Any) -> Any:
        options = self._board.controls("matrix_view", "matrix_size", "row")
        return self._board.chart("covariance", flex, options, on_tap=self._pick_row, **size)

    def _row_of_four(self) -> Any:
        variances, powers, correlations = self._curves(_BOTTOM)
        heatmap = self._heatmap("1.15 1 0px", height=_BOTTOM)
        return row(
            row(variances, powers, wrap=False, flex="1 1 420px"),
            row(correlations, heatmap, wrap=False, flex="1.07 1 450px"),
        )

    def on_one_screen(self, *buttons: Part, above: Sequence[Part] = ()) -> list[Any]:
        """Lay out the reading, the trace and the other four plots, from the top.

        `buttons` go beside the reading.
        """
        text = self._board.text
        headline = group(text("readout"), *buttons, self.whole_button, self.view_buttons, look="headline")
        self.form = Form(*above, headline, text("verdict", "verdict"), text("key"))
        self._top.append(self.trace_row)
        if self._board.loop.in_notebook:  # A cell is too narrow for a row of four.
            curves = row(*self._curves(_HALF), wrap=False)
            self._top.append(self._heatmap("1 1 260px", height=_HALF, caption_lines=1))
        else:
            curves = self._row_of_four()
        self.plots.extend([self._top, curves])
        return [self.form, self.plots]

    def without_trace(self) -> Any:
        """Lay out the plots for a page that shows the trace elsewhere."""
        self.plots.extend([self._row_of_four(), self._top])
        return self.plots

    def _select(self, span: Limits | None) -> None:
        wide = span is not None and abs(span[1] - span[0]) >= 1
        self._options.selection = tuple(max(round(end), 0) for end in sorted(span)) if span and wide else None

    def _pick_row(self, _x: float, y: float) -> None:
        """Plot the row that was clicked. A second click closes it, unless a lesson's step shows it."""
        chosen = int(np.clip(round(y), 0, self._options.matrix_size - 1))
        closes = chosen == self._options.row and not self._board.is_focused
        self._options.row = None if closes else chosen

    def _pick_focus(self, x: float, y: float) -> None:
        if rows := self._zooms:
            zoom = rows[int(np.clip(round(y), 0, len(rows) - 1))]
            self._options.focus = float(
                np.clip(round((zoom.start + x * zoom.length) / rows[0].length, 4), 0, 1)
            )

    def add_missing_views(self, frame: Frame) -> None:
        board = self._board
        if "row" in frame.charts and "row" not in board.charts:
            self._top.append(
                board.chart("row", "1 1 230px", self._board.controls("row"), height=_TOP, caption_lines=1)
            )
        if "means" in frame.charts and "means" not in board.charts:
            sides = (
                board.chart(
                    name,
                    "1 1 330px",
                    self._board.controls("focus"),
                    height=screen_share(1, above=150),
                    on_tap=self._pick_focus,
                )
                for name in ("means", "shuffled")
            )
            self.plots.append(row(*sides))

    def after_paint(self, frame: LinkedFrame, size: int) -> None:
        self._zooms = frame.zooms
        options = self._options
        for slider in self.fit_sliders:
            slider.max = max(size.bit_length() - 2, slider.value[1])
        self._value_axis.visible = not options.path
        narrowed = {"plots": options.window or options.selection, "zooms": options.selection}
        self.whole_button.visible = bool(narrowed.get(frame.view))
        self._board.charts["histogram"].set_flex(MARGINAL_FLEX[options.marginal_view])
        self.chance.follow(frame)
        self.measuring.follow(frame.unfinished)
