"""`Page`, the base of every tab: a board of plots, controls for the sidebar, and the visitor's state."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, ClassVar

from lrdviz.arrays import clipped
from lrdviz.assessment.remedies import with_remedies
from lrdviz.dashboard.board.board import Board, PageFrame
from lrdviz.dashboard.runtime import capacity
from lrdviz.dashboard.runtime.jobs import Job, revise_cost
from lrdviz.dashboard.runtime.loop import PageLoop
from lrdviz.dashboard.state.base_options import TabOptions
from lrdviz.dashboard.state.pins import Pin
from lrdviz.dashboard.state.sources import MeasuredSource, ReadResult, Upload, chain
from lrdviz.dashboard.state.visitor import State
from lrdviz.dashboard.widgets.parts import Part, group
from lrdviz.estimators.series import SHORTEST
from lrdviz.exploration.trace_analysis import Theory, TraceAnalysis
from lrdviz.io.tables.table import ChoiceNeeded
from lrdviz.plots.chart import Chart
from lrdviz.settings import Settings
from lrdviz.traces.trace import Trace

_MAIN_PARAMETERS = ("hurst", "persistence", "matched_hurst")
COST_A_VALUE = 8  # of measuring a series
_BYTES_A_VALUE = 250  # A page needs this much while it works on an upload, and then keeps half.
_BYTES_A_PINNED_VALUE = 24  # with its time


class Page(Board[PageFrame]):
    """One tab. A subclass names its `options_class`, and writes `build` and `prepare`."""

    options_class: ClassVar[type[TabOptions]]
    # The names of the charts and the texts of all its views. A lesson chooses from these.
    plot_names: ClassVar[tuple[str, ...]] = ()
    word_names: ClassVar[tuple[str, ...]] = ()
    # Some plots belong to another view of the tab. `lrdviz plot` sets these options to reach them.
    options_for_plots: ClassVar[dict[tuple[str, ...], dict[str, Any]]] = {}
    aside: Any = None  # a plot for the sidebar
    above: Any = None  # a form over the body, which a problem does not grey

    def __init__(self, state: State, loop: PageLoop) -> None:
        self.key = self.options_class.key
        super().__init__(state.options[self.key], loop)
        self.set_theme(state.dark, state.present)
        self.state = state
        sidebar, rows = self.build()
        self.sidebar = group(*sidebar)
        self.body.extend(rows)

    @property
    def uses_generator(self) -> bool:
        """Whether the generator's controls affect this view. They are shown only then."""
        return self.options_class.shows_generator

    @property
    def uses_length(self) -> bool:
        return True

    @property
    def needs_measured(self) -> bool:
        """Whether the view rests on an uploaded file, which no link can hold."""
        return self.state.uses_measured and self.state.sources.shows_upload("measure")

    def build(self) -> tuple[list[Part], list[Any]]:
        """Make the parts of the sidebar, and the rows of the body."""
        raise NotImplementedError

    def set_visible(self, visible: bool) -> None:
        for part in (self.status, self.corner, self.sidebar, self.body, self.aside, self.above):
            if part is not None:
                part.visible = visible
        if not visible:
            self.runner.drop()
            self.leave()

    def leave(self) -> None:
        """Stop whatever runs by itself while the page is in view."""
        self.stop_simulations()

    def after_error(self, error: BaseException) -> None:
        self.leave()

    def frame_job(self, compute: Callable[[], PageFrame], cost: float, *inputs: Hashable | None) -> Job:
        """Give the job for a frame, which visitors share if they have the same options and `inputs`.

        The inputs are the keys of all else that the frame depends on. One that is None makes it private.
        """
        if None in inputs:
            return Job(compute, cost)
        values = (getattr(self.options, name) for name in self.options.names())
        key = self.key, tuple(tuple(each) if isinstance(each, list) else each for each in values), *inputs
        return Job(lambda: replace(compute(), key=key), cost, key)

    def close(self) -> None:
        self.leave()

    def main_parameter(self) -> Any:
        """Give the parameter whose slider stays in view on a phone, if any."""
        if not self.uses_generator:
            return None
        model = self.state.model
        active = model._active_parameters()
        return model.param[next((name for name in _MAIN_PARAMETERS if name in active), active[0])]

    def live_options(self) -> list[str]:
        """List the options whose slider a saved HTML page or a lesson can offer."""
        return []

    def option_values(self, name: str) -> list[Any] | None:
        """List an option's values, if only the present frame knows them. None leaves that to its slider."""
        return None

    def frame_ahead(self) -> PageFrame:
        """Compute a complete frame now, for an offscreen page.

        It may simulate fewer traces than a served page.
        """
        return self.prepare().result()

    def final_frame(self) -> PageFrame:
        """Compute the frame that a served page ends on, however long that takes."""
        return self.frame_ahead()

    def final_charts(self, wanted: str) -> dict[str, Chart]:
        """Compute the charts for a figure. Only the one that is `wanted` need be final."""
        return self.final_frame().charts

    def control_with(self, name: str, then: Callable[[], None]) -> Part:
        """Make an option's menu that also calls `then` when the visitor chooses.

        A link or a lesson does not call it.
        """
        menu: Any = self.control(name)
        choose = menu.on_input

        def choose_and_follow(place: int) -> None:
            with self.state.batch():
                choose(place)
                then()

        menu.on_input = choose_and_follow
        return menu

    def source_menu(self) -> Part:
        """Make the menu of the tab's data. A choice resets the options that were for the previous data."""
        return self.control_with(self.options.source_menu, lambda: self.state.sources.forget(self.key))

    def accept(self, name: str, contents: bytes) -> None:
        """Take an uploaded file as the page's source."""
        capacity.hold(self.loop, (self.key, "file"), len(contents))  # it had this room on its way in
        with self.state.batch():
            self.state.sources.open(self.key, Upload(name, contents))

    def read(self, source: MeasuredSource) -> ReadResult:
        """Read a source, or reuse the last reading. This runs in a job's thread."""

        def read_afresh() -> ReadResult:
            reading = source.read()
            size = reading.trace.values.size if source.upload and isinstance(reading.trace, Trace) else 0
            pinned = sum(pin.values.size for pin in self.state.pins if pin.values is not None)
            capacity.hold(self.loop, "values", _BYTES_A_VALUE * size + _BYTES_A_PINNED_VALUE * pinned)
            return reading

        reading = self.state.sources.last_reading.get(source, read_afresh)
        if isinstance(reading.trace, Trace):
            revise_cost(COST_A_VALUE * reading.trace.values.size)
        return reading

    def measured(self) -> Job:
        """Give the job that makes the Measure page's trace from its options, even if that page was never
        visited.
        """
        source, view = self.state.sources.measured(), self.state.options["measure"]
        remedies, selection = chain(view, view.period), view.selection

        def make() -> Pin:
            reading = self.read(source)
            try:
                if isinstance(reading.trace, ValueError):
                    raise reading.trace
                data = with_remedies(reading.trace, remedies)
            except ValueError as error:
                problem = error.problem if isinstance(error, ChoiceNeeded) else error
                raise ValueError(
                    f"There is no trace from {source.title(reading)} yet. {problem} See the Measure page."
                ) from None
            span = clipped(selection, data.values.size, SHORTEST)
            return source.pin(reading, remedies, span, data[slice(*span)] if span else data)

        key = source, remedies, selection
        if self.stages.holds("measured", key):
            pin = self.stages.get("measured", key, make)
            return Job(lambda: pin, 2 * pin.values.size)
        return Job(lambda: self.stages.get("measured", key, make), source.cost)

    def measured_key(self) -> Hashable | None:
        """Give the key of that trace, for `frame_job`. It is None for an upload."""
        source, view = self.state.sources.measured(), self.state.options["measure"]
        return None if source.upload else (source.key, *chain(view, view.period), view.selection)

    def theory_of(self, settings: Settings) -> Theory:
        """Give a setting's theory, which is kept until the setting changes."""
        return self.stages.get(
            "theory", _theory_key(settings), lambda: Theory.tried_out(settings.model, settings.size)
        )

    def knows_theory(self, settings: Settings) -> bool:
        return self.stages.holds("theory", _theory_key(settings))

    def generated(self, settings: Settings) -> tuple[Callable[[], TraceAnalysis], float]:
        """Give a function that makes the setting's trace, and the cost of calling it."""

        def make() -> TraceAnalysis:
            theory = self.theory_of(settings)
            return self.stages.get(
                "analysis", (theory, settings.seed), lambda: TraceAnalysis.generated(theory, settings.seed)
            )

        if self.knows_theory(settings) and self.stages.holds(
            "analysis", (self.theory_of(settings), settings.seed)
        ):
            return make, settings.size / 2
        return make, settings.model._cost(settings.model._checked_size(settings.size))


def _theory_key(settings: Settings) -> tuple[Any, ...]:
    return type(settings.model), settings._fingerprint(), settings.size
