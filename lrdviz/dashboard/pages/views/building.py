"""The view that steps through a generator's construction."""

from typing import Any

import numpy as np

from lrdviz.analysis.construction import construction, has_construction
from lrdviz.cache import Stages
from lrdviz.dashboard.pages.views.board import Board, Frame
from lrdviz.dashboard.widgets.layout import column, row, screen_share
from lrdviz.dashboard.widgets.parts import Button, Slider, group
from lrdviz.plots.construction import charts
from lrdviz.plots.words import Equation, Heading, Paragraph
from lrdviz.settings import Settings

_HEIGHT = screen_share(0.5, above=218)
_NONE = "has no construction to watch. Choose one of the papers' five: they come first in the menu."


def construction_frame(stages: Stages, settings: Settings, view: Any) -> tuple[Frame, int]:
    """Also gives the number of steps, which is 0 for a generator that has none."""
    model = settings.model
    if not has_construction(model):
        return Frame(words={"readout": [Paragraph(f"{model.title} {_NONE}", "warning")]}), 0
    steps = stages.get(
        "steps",
        (settings.identity(), view.focus),
        lambda: construction(model, settings.size, settings.seed, view.focus),
    )
    index = min(view.step, len(steps)) - 1
    step = steps[index]
    heading = f"{model.title}, {index + 1} of {len(steps)}: {step.title[0].lower()}{step.title[1:]}"
    frame = Frame(charts=charts(steps, index, model.mean, model.variance))
    frame.words = {"readout": [Heading(heading)], "key": [Paragraph(step.text), Equation(step.latex)]}
    return frame, len(steps)


class BuildingView:
    def __init__(self, board: Board) -> None:
        self._options = board.options
        self._slider = Slider(
            "Step", [1], lambda thumbs: self._go_to(thumbs[0]), min=1, plays=True, on_typed=self._typed
        )
        self._back = Button("Step back", lambda: self._go_to(self._slider.value[0] - 1))
        self._on = Button("Step on", lambda: self._go_to(self._slider.value[0] + 1), look="main")
        self.controls = group(
            self._back, self._on, self._slider, board.control("build_size"), look="wrap wide-slider"
        )
        self.plots = column(
            board.chart("sketch", "none", height=_HEIGHT, on_tap=self._pick_focus),
            row(
                board.chart("so far", "2.4 1 380px", height=_HEIGHT, caption_lines=1),
                board.chart("covariance so far", "1 1 240px", height=_HEIGHT, caption_lines=1),
            ),
        )

    def _go_to(self, step: float) -> None:
        self._options.step = int(np.clip(step, 1, self._slider.max))

    def _typed(self, text: str) -> None:
        self._go_to(int(text[:4]) if text.isdecimal() else self._slider.value[0])

    def _pick_focus(self, x: float, _y: float) -> None:
        self._options.focus = float(np.clip(round(x / self._options.build_size, 3), 0, 1))

    def after_paint(self, count: int) -> None:
        self.controls.visible = count > 0
        if count:
            step = min(self._options.step, count)
            self._slider.max = count
            self._slider.value = [step]
            self._back.disabled = step == 1
            self._on.disabled = step == count
