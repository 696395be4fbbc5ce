"""What every tab has: a board of plots, controls for the sidebar, and the visitor's state."""

from collections.abc import Callable
from typing import Any, ClassVar

from lrdviz.analysis.subject import Subject, Theory
from lrdviz.dashboard.pages.views.board import Board
from lrdviz.dashboard.runtime.loop import PageLoop
from lrdviz.dashboard.state.visitor import State
from lrdviz.dashboard.widgets.parts import Part, group
from lrdviz.settings import Settings


class Page(Board):
    key: ClassVar[str]
    uses_generator: ClassVar[bool] = False
    aside: Any = None  # a plot for the sidebar

    def __init__(self, state: State, loop: PageLoop) -> None:
        super().__init__(state.options[self.key], loop, state.dark)
        self.state = state
        sidebar, rows = self.build()
        self.sidebar = group(*sidebar)
        self.body.extend(rows)

    def build(self) -> tuple[list[Part], list[Any]]:
        """The parts of the sidebar, and the rows of the body."""
        raise NotImplementedError

    def set_visible(self, visible: bool) -> None:
        for part in (self.status, self.badge, self.sidebar, self.body, self.aside):
            if part is not None:
                part.visible = visible
        if not visible:
            self.leave()

    def leave(self) -> None:
        """Stop whatever runs by itself while the page is in view."""

    def close(self) -> None:
        """The visitor has gone."""
        self.leave()

    def generated(self, settings: Settings) -> tuple[Callable[[], Subject], float]:
        """How to get the setting's trace, and what that will cost."""
        key = (type(settings.model), settings.fingerprint(), settings.size)

        def make() -> Subject:
            theory = self.stages.get("theory", key, lambda: Theory(settings.model, settings.size))
            return self.stages.get(
                "subject", (key, settings.seed), lambda: Subject.generated(theory, settings.seed)
            )

        known = self.stages.holds("subject", (key, settings.seed))
        return make, settings.size / 2 if known else settings.model.cost(
            settings.model.checked_size(settings.size)
        )
