"""What every tab has: a board of plots, controls for the sidebar, and the visitor's state."""

from collections.abc import Callable
from typing import Any, ClassVar

from lrdviz.arrays import clipped
from lrdviz.assessment.remedies import with_remedies
from lrdviz.dashboard.board.board import Board, PageFrame
from lrdviz.dashboard.runtime import capacity
from lrdviz.dashboard.runtime.jobs import HEAVY, Job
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
_BYTES_A_VALUE = 250  # while a page works on an upload; it keeps half of that
_BYTES_A_PINNED_VALUE = 24  # with its time


class Page(Board[PageFrame]):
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
        """Whether the generator's controls bear on the view. Only then are they shown."""
        return self.options_class.shows_generator

    @property
    def uses_length(self) -> bool:
        return True

    @property
    def needs_measured(self) -> bool:
        """Whether the view rests on a trace that no link holds."""
        return self.state.uses_measured and self.state.sources.shows_upload("measure")

    def build(self) -> tuple[list[Part], list[Any]]:
        """The parts of the sidebar, and the rows of the body."""
        raise NotImplementedError

    def set_visible(self, visible: bool) -> None:
        for part in (self.status, self.badge, self.sidebar, self.body, self.aside, self.above):
            if part is not None:
                part.visible = visible
        if not visible:
            self.leave()

    def leave(self) -> None:
        """Stop whatever runs by itself while the page is in view."""

    def close(self) -> None:
        self.leave()

    def main_parameter(self) -> Any:
        """The one whose slider stays in view on a phone, if any."""
        if not self.uses_generator:
            return None
        model = self.state.model
        active = model._active_parameters()
        return model.param[next((name for name in _MAIN_PARAMETERS if name in active), active[0])]

    def live_options(self) -> list[str]:
        """The options whose sliders are worth keeping live."""
        return []

    def option_values(self, name: str) -> list[Any] | None:
        """The values of an option that only the present frame knows. None leaves them to its slider."""
        return None

    def frame_ahead(self) -> PageFrame:
        """For a page that no one sees: the whole frame, now. It may simulate fewer traces than a page."""
        return self.prepare().compute()

    def final_frame(self) -> PageFrame:
        """Likewise, as a served page leaves it, however long that takes."""
        return self.frame_ahead()

    def final_charts(self, wanted: str) -> dict[str, Chart]:
        """The final frame's charts. Only the one of this name need be final."""
        return self.final_frame().charts

    def control_with(self, name: str, then: Callable[[], None]) -> Part:
        """An option's menu, whose choice brings other changes with it. A link or a lesson brings none."""
        menu: Any = self.control(name)
        choose = menu.on_input

        def choose_and_follow(place: int) -> None:
            with self.state.batch():
                choose(place)
                then()

        menu.on_input = choose_and_follow
        return menu

    def source_menu(self) -> Part:
        """Chooses the page's data, and forgets the options that were for the data before."""
        return self.control_with(self.options.source_menu, lambda: self.state.sources.forget(self.key))

    def accept(self, name: str, contents: bytes) -> None:
        """Take an uploaded file as the page's source."""
        capacity.hold(self.loop, (self.key, "file"), len(contents))  # it had this room on its way in
        with self.state.batch():
            self.state.sources.open(self.key, Upload(name, contents))

    def read(self, source: MeasuredSource) -> ReadResult:
        """Runs in a thread."""

        def read_afresh() -> ReadResult:
            reading = source.read()
            size = reading.trace.values.size if source.upload and isinstance(reading.trace, Trace) else 0
            pinned = sum(pin.values.size for pin in self.state.pins if pin.values is not None)
            capacity.hold(self.loop, "values", _BYTES_A_VALUE * size + _BYTES_A_PINNED_VALUE * pinned)
            return reading

        return self.state.sources.last_reading.get(source, read_afresh)

    def measured(self) -> Job:
        """Gives the trace that the Measure page's controls now stand for, whether or not it was visited."""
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
        return Job(lambda: self.stages.get("measured", key, make), HEAVY if source.upload else HEAVY / 2)

    def theory_of(self, settings: Settings) -> Theory:
        return self.stages.get("theory", _theory_key(settings), lambda: Theory(settings.model, settings.size))

    def knows_theory(self, settings: Settings) -> bool:
        return self.stages.holds("theory", _theory_key(settings))

    def generated(self, settings: Settings) -> tuple[Callable[[], TraceAnalysis], float]:
        """How to get the setting's trace, and what that will cost."""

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
