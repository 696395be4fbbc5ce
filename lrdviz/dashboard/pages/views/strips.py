"""Two strips above the plots: for a presentation, and for a narrow screen."""

from typing import Any

from lrdviz.dashboard.pages.views.board import Board
from lrdviz.dashboard.pages.views.generator_panel import generator_menu
from lrdviz.dashboard.state.visitor import State
from lrdviz.dashboard.widgets.controls import control
from lrdviz.dashboard.widgets.form import Form
from lrdviz.dashboard.widgets.parts import Button, Choice, Part, Report, Text, group


class PresentationStrip:
    def __init__(self, state: State) -> None:
        self._state = state
        self._board: Board | None = None
        self.switch = Button(
            "Present", self._toggle, "Large type and lines, for a projector", "mode", pressed=False
        )
        self._choice = Choice("Enlarge", self._enlarge)
        self.view = group(self._choice, look="inline", visible=False)

    def _toggle(self) -> None:
        self._state.present = not self._state.present

    def _enlarge(self, name: str | None) -> None:
        if self._board:
            self._board.enlarge(name)

    def refresh(self, board: Board) -> None:
        self._board, presenting = board, self._state.present
        self.switch.pressed = self.view.visible = presenting
        if board.enlarged and not presenting:
            board.enlarge(None)
        if presenting:
            charts = board.frame.charts if board.frame else {}
            shown = {charts[name].title: name for name in board.charts if name in charts}
            self._choice.show(
                {"no plot": None, **shown}, board.enlarged if board.enlarged in shown.values() else None
            )


class QuickStrip:
    """The generator and the page's main slider. They stay in view while the plots scroll under them."""

    def __init__(self, state: State, report: Report) -> None:
        self._report, self._sliders = report, dict[Any, Part]()
        self._generator = generator_menu(state, report)
        self._row, self._problems = group(self._generator, look="row"), Text(role="alert")
        self.form = Form(
            group(self._row, self._problems, look="quick"),
            margin=0,
            styles={"position": "sticky", "top": "0", "z-index": "6"},
        )

    def repeat(self, *notices: Text) -> None:
        """Their own place is in the drawer, which is shut."""
        self._problems.html = "".join(notice.html for notice in notices)

    def refresh(self, parameter: Any, uses_generator: bool) -> None:
        if parameter is not None and parameter not in self._sliders:
            self._sliders[parameter] = control(parameter.owner, parameter.name, self._report)
            self._row.append(self._sliders[parameter])
        for each, slider in self._sliders.items():
            slider.visible = each is parameter
        self._generator.visible, self._row.visible = uses_generator, parameter is not None
