"""The strip above the plots that plays a lesson."""

from lrdviz.dashboard.lessons.course import lessons
from lrdviz.dashboard.state.visitor import State
from lrdviz.dashboard.widgets.parts import Button, Choice, Text, group, side_by_side
from lrdviz.plots.words import (
    Paragraph,
)


class LessonBar:
    def __init__(self, state: State) -> None:
        self._state, self.lesson, self.step = state, 0, 0
        self._chooser = Choice("Lesson", lambda lesson: self.go_to(lesson, 0))
        self._back = Button("Back", lambda: self.go_to(self.lesson, self.step - 1))
        self._next = Button("Next", self._advance, look="main")
        self._words = Text(role="status")
        self.view = group(
            group(self._chooser, side_by_side(self._back, self._next)),
            self._words,
            look="lessons",
            visible=False,
        )

    def _advance(self) -> None:
        if self.step + 1 < len(lessons()[self.lesson].steps):
            self.go_to(self.lesson, self.step + 1)
        else:
            self.go_to((self.lesson + 1) % len(lessons()), 0)

    def go_to(self, lesson: int, step: int) -> None:
        self.lesson, self.step, steps = lesson, step, lessons()[lesson].steps
        self._chooser.show(
            {f"{number + 1}. {each.title}": number for number, each in enumerate(lessons())}, lesson
        )
        self._back.disabled = step == 0
        more = lesson + 1 < len(lessons())
        self._next.label = "Next" if step + 1 < len(steps) else "Next lesson" if more else "Start again"
        self._words.show(
            Paragraph(f"Step {step + 1} of {len(steps)}. {steps[step].text}"),
            Paragraph(steps[step].task, lead="Try:"),
        )
        self._state.load_query(steps[step].query)
