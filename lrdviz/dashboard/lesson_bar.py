"""The strip above the plots that plays a lesson."""

from typing import Any

import panel_material_ui as pmui

from lrdviz.dashboard import markup
from lrdviz.dashboard.components import Text
from lrdviz.dashboard.controls import button, column, row
from lrdviz.dashboard.lessons import lessons
from lrdviz.dashboard.state import State


class LessonBar:
    def __init__(self, state: State) -> None:
        self._state, self.step = state, 0
        titles = {f"{number}. {lesson.title}": lesson for number, lesson in enumerate(lessons(), 1)}
        self.chooser = pmui.Select(label="Lesson", options=titles, size="small", sizing_mode="stretch_width", margin=(9, 8, 2, 8))
        self.chooser.param.watch(lambda _: self.go_to(0), "value")
        self.back = button("Back", lambda: self.go_to(self.step - 1))
        self.next = button("Next", self.advance, variant="contained")
        self.words = Text(role="status", styles={"flex": "3 1 380px"}, margin=(6, 8))
        steering = column(self.chooser, row(self.back, self.next), styles={"flex": "1 1 250px"})
        self.view = row(steering, self.words, wrap=True, margin=(0, 0, 4, 0))
        self.view.styles = {**self.view.styles, "background": "#2385c418", "border-radius": "6px", "min-height": "108px"}

    def advance(self) -> None:
        if self.step + 1 < len(self.chooser.value.steps):
            self.go_to(self.step + 1)
        else:
            self.chooser.value = lessons()[(lessons().index(self.chooser.value) + 1) % len(lessons())]

    def go_to(self, number: int) -> None:
        steps = self.chooser.value.steps
        self.step = max(number, 0)
        step, last = steps[self.step], self.step + 1 == len(steps)
        self.back.disabled = self.step == 0
        self.next.label = "Next" if not last else "Start again" if self.chooser.value is lessons()[-1] else "Next lesson"
        self.words.html = markup.paragraphs(f"Step {self.step + 1} of {len(steps)}. {step.text}", kind="lesson") + markup.task(step.task)
        self._state.load_query(step.query)
