"""What every tab has: a board of plots, controls for the sidebar, and the visitor's state."""

from collections.abc import Callable
from typing import Any, ClassVar

from lrdviz.analysis.subject import Subject, Theory
from lrdviz.dashboard.pages.views.board import Board, PageFrame
from lrdviz.dashboard.runtime.loop import PageLoop
from lrdviz.dashboard.state.visitor import State
from lrdviz.dashboard.widgets.parts import Part, group
from lrdviz.plots.chart import Chart
from lrdviz.settings import Settings

_MAIN_PARAMETERS = ("hurst", "persistence", "matched_hurst")


class Page(Board[PageFrame]):
    key: ClassVar[str]
    plot_names: ClassVar[tuple[str, ...]]  # of all its views, for a lesson to choose from
    word_names: ClassVar[tuple[str, ...]]
    aside: Any = None  # a plot for the sidebar
    above: Any = None  # a form over the body, which a problem does not grey

    def __init__(self, state: State, loop: PageLoop) -> None:
        super().__init__(state.options[self.key], loop)
        self.dress(state.dark, state.present)
        self.state = state
        sidebar, rows = self.build()
        self.sidebar = group(*sidebar)
        self.body.extend(rows)

    @property
    def uses_generator(self) -> bool:
        """Whether the generator's controls bear on the view. Only then are they shown."""
        return True

    @property
    def uses_length(self) -> bool:
        return True

    @property
    def needs_measured(self) -> bool:
        """Whether the view rests on a trace that no link holds."""
        return False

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
        """For a page that no one sees: the whole frame, now."""
        return self.prepare().compute()

    def final_charts(self, wanted: str) -> dict[str, Chart]:
        """Likewise, with the one of this name as a served page leaves it, however long that takes."""
        return self.frame_ahead().charts

    def theory_of(self, settings: Settings) -> Theory:
        return self.stages.get("theory", _theory_key(settings), lambda: Theory(settings.model, settings.size))

    def knows_theory(self, settings: Settings) -> bool:
        return self.stages.holds("theory", _theory_key(settings))

    def generated(self, settings: Settings) -> tuple[Callable[[], Subject], float]:
        """How to get the setting's trace, and what that will cost."""

        def make() -> Subject:
            theory = self.theory_of(settings)
            return self.stages.get(
                "subject", (theory, settings.seed), lambda: Subject.generated(theory, settings.seed)
            )

        if self.knows_theory(settings) and self.stages.holds(
            "subject", (self.theory_of(settings), settings.seed)
        ):
            return make, settings.size / 2
        return make, settings.model._cost(settings.model._checked_size(settings.size))


def _theory_key(settings: Settings) -> tuple[Any, ...]:
    return type(settings.model), settings._fingerprint(), settings.size
