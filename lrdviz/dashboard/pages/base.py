"""What every tab has: a board of plots, controls for the sidebar, and the visitor's state."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import param

from lrdviz.analysis.subject import Subject
from lrdviz.analysis.theory import Theory
from lrdviz.dashboard.pages.views.board import Board, Frame
from lrdviz.dashboard.runtime.loop import PageLoop
from lrdviz.dashboard.runtime.work.jobs import HEAVY, Job
from lrdviz.dashboard.state.visitor import State
from lrdviz.dashboard.widgets.controls import shown_number, slider_values
from lrdviz.dashboard.widgets.parts import Part, group
from lrdviz.plots.offline.slides import Slide
from lrdviz.settings import Settings
from lrdviz.settings.values import from_text

_MAIN_PARAMETERS = ("hurst", "persistence", "matched_hurst")
_LIVE_FRAMES = 21
_MOST_AHEAD = 2**25  # in samples of circulant embedding


class Page(Board):
    key: ClassVar[str]
    uses_generator: ClassVar[bool] = False
    aside: Any = None  # a plot for the sidebar
    above: Any = None  # a form over the body, which a problem does not grey

    def __init__(self, state: State, loop: PageLoop) -> None:
        super().__init__(state.options[self.key], loop)
        self.dress(state.dark, state.present)
        self.state = state
        sidebar, rows = self.build()
        self.sidebar = group(*sidebar)
        self.body.extend(rows)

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
        """The visitor has gone."""
        self.leave()

    def main_parameter(self) -> Any:
        """The one whose slider stays in view on a phone, if any."""
        if not self.uses_generator:
            return None
        model = self.state.model
        active = model.active_parameters()
        return model.param[next((name for name in _MAIN_PARAMETERS if name in active), active[0])]

    def _parameter(self, name: str) -> Any:
        """By its name in a link."""
        owner = (
            self.options
            if "." in name
            else self.state.source
            if name in self.state.source.param
            else self.state.model
        )
        return owner.param[name.rpartition(".")[2]]

    def live_values(self, name: str) -> list[Any]:
        parameter = self._parameter(name)
        return (
            list(parameter.objects)
            if isinstance(parameter, param.Selector)
            else slider_values(parameter, _LIVE_FRAMES)
        )

    def values_from(self, name: str, texts: Sequence[str]) -> list[Any]:
        return [from_text(self._parameter(name), text) for text in texts]

    def live_options(self) -> list[str]:
        """The options whose sliders are worth keeping live."""
        return []

    def live_choices(self) -> dict[str, str]:
        names = self.state.model.active_parameters() if self.uses_generator else []
        names += [f"{self.key}.{name}" for name in self.live_options()]
        return {self._parameter(name).label: name for name in names if len(self.live_values(name)) > 1}

    def frame_ahead(self) -> Frame:
        """For a page that no one sees: the whole frame, now."""
        return self.prepare().compute()

    def slide(self, name: str, values: Sequence[Any]) -> Slide:
        """Sets the parameter to each value in turn. One that is refused, with a reason, is left out."""
        parameter, frames = self._parameter(name), {}
        present = getattr(parameter.owner, parameter.name)
        opening = present if present in values else values[-1]  # a step may be set past the last one
        for value in values:
            try:
                setattr(parameter.owner, parameter.name, value)
                frames[value] = self.contents(self.frame_ahead())
            except ValueError:
                if value == opening:
                    raise
        names = (
            {value: label for label, value in parameter.get_range().items()}
            if isinstance(parameter, param.Selector)
            else {}
        )
        labels = [names.get(value) or shown_number(value) for value in frames]
        return Slide(parameter.label, labels, list(frames).index(opening), list(frames.values()))

    def slide_job(self, name: str) -> Job:
        remembered, measured, values = self.state.remember(), self.state.measured, self.live_values(name)
        size = self.state.source.size
        if (
            cost := len(values) * (self.state.model.cost(size) if self.uses_generator else HEAVY)
        ) > _MOST_AHEAD:
            raise ValueError(
                f"{len(values)} frames of this setting would take too long. Shorten the trace, "
                "or keep no slider live."
            )

        def compute() -> Slide:
            state = State()
            state.recall(remembered)
            state.measured = measured
            return type(self)(state, PageLoop(detached=True)).slide(name, values)

        return Job(compute, max(cost, HEAVY))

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

        known = self.knows_theory(settings) and self.stages.holds(
            "subject", (self.theory_of(settings), settings.seed)
        )
        return make, settings.size / 2 if known else settings.model.cost(
            settings.model.checked_size(settings.size)
        )


def _theory_key(settings: Settings) -> tuple[Any, ...]:
    return type(settings.model), settings.fingerprint(), settings.size
