"""A lesson and its steps, as data."""

from dataclasses import dataclass
from typing import Any

from lrdviz.dashboard.board.page import Page
from lrdviz.dashboard.sidebar.sharing import live_values
from lrdviz.dashboard.state.visitor import State
from lrdviz.plots.focus import Focus
from lrdviz.plots.words import Prediction
from lrdviz.settings.values import from_text


@dataclass(frozen=True)
class LessonStep:
    """One step: a text, the view that it opens, and at most one control."""

    text: str
    query: dict[str, str]  # the view, in the names that a link uses
    focus: Focus | None = None  # without one, it shows the whole page
    control: str = ""  # its name in a link
    values: tuple[str, ...] = ()  # that the control offers, if not its usual ones
    task: str = ""
    prediction: Prediction | None = None  # asked before the step is shown

    @property
    def page(self) -> str:
        """The key of the tab that it opens."""
        return self.query.get("page", "explore")

    def open_in(self, state: State) -> list[str]:
        """Load the step's view. Return a sentence for each thing that could not be set."""
        return state.load_query(self.query)

    def control_values(self, page: Page) -> list[Any]:
        """List the values that the step's control offers."""
        parameter = page.state.parameter(self.control)
        return [from_text(parameter, text) for text in self.values] or live_values(page, self.control)


@dataclass(frozen=True)
class Lesson:
    title: str
    steps: tuple[LessonStep, ...]
    key: str = ""  # names it in links
    part: str = ""  # the heading that it is listed under
