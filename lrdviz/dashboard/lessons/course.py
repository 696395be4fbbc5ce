"""The lessons, as read from lessons.toml, and the strip that plays them."""

import tomllib
from dataclasses import dataclass
from importlib import resources
from typing import Any

from lrdviz.cache import kept
from lrdviz.dashboard.state.visitor import State
from lrdviz.dashboard.widgets.parts import Button, Choice, Text, group, side_by_side
from lrdviz.plots.words import (
    Paragraph,
)


@dataclass(frozen=True, eq=False)
class LessonStep:
    query: dict[str, str]  # the view, in the names that a link uses
    text: str
    task: str
    live: str  # the slider that the saved course keeps: its name in a link, and perhaps =its,values
    claims: list[dict[str, Any]]  # each number in the text and how to check it; the tests do


@dataclass(frozen=True, eq=False)
class Lesson:
    key: str
    title: str
    steps: list[LessonStep]


def _query(*views: str) -> dict[str, str]:
    """From words like name=value. A pin's own words are joined by &."""
    return dict(word.split("=", 1) for view in views for word in view.split())


@kept
def lessons() -> list[Lesson]:
    entries = tomllib.loads(
        resources.files(__package__).joinpath("lessons.toml").read_text(encoding="utf-8")
    )["lesson"]
    return [
        Lesson(
            entry["key"],
            entry["title"],
            [
                LessonStep(
                    _query(entry.get("view", ""), step.get("view", "")),
                    " ".join(step["text"].split()),
                    step["try"],
                    step["live"],
                    step.get("claims", []),
                )
                for step in entry["step"]
            ],
        )
        for entry in entries
    ]


def step_name(lesson: int, step: int) -> str:
    return f"{lessons()[lesson].key}.{step + 1}"


def step_named(name: str) -> tuple[int, int]:
    """The places of the lesson and the step. A name that is not known gives the nearest."""
    key, _, number = name.partition(".")
    lesson = next((place for place, each in enumerate(lessons()) if each.key == key), 0)
    step = int(number[:3]) if number.isdecimal() else 1
    return lesson, min(max(step, 1), len(lessons()[lesson].steps)) - 1


class LessonBar:
    def __init__(self, state: State) -> None:
        self._state, self.lesson, self.step = state, 0, 0
        self._chooser = Choice("Lesson", lambda lesson: self.go_to(lesson, 0))
        self._back = Button("Back", lambda: self.go_to(self.lesson, self.step - 1))
        self._next = Button("Next", self._advance, look="main")
        self.switch = Button("Lessons", self._toggle, look="mode", pressed=False)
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

    def _toggle(self) -> None:
        state = self._state
        with state.batch():
            if not state.lesson:
                state.set_aside = state.remember()
                return self.go_to(self.lesson, self.step)
            if state.set_aside:  # there is none after a link to a lesson
                state.recall(state.set_aside)
            state.lesson = state.set_aside = None

    def go_to(self, lesson: int, step: int) -> None:
        self._state.load_query({**lessons()[lesson].steps[step].query, "lesson": step_name(lesson, step)})

    def refresh(self) -> None:
        self.switch.pressed = self.view.visible = bool(self._state.lesson)
        if not self._state.lesson:
            return
        lesson, step = self.lesson, self.step = step_named(self._state.lesson)
        steps = lessons()[lesson].steps
        self._chooser.show(
            {f"{number + 1}. {each.title}": number for number, each in enumerate(lessons())}, lesson
        )
        self._back.disabled = step == 0
        after = "Next lesson" if lesson + 1 < len(lessons()) else "Start again"
        self._next.label = "Next" if step + 1 < len(steps) else after
        self._words.show(
            Paragraph(f"Step {step + 1} of {len(steps)}. {steps[step].text}"),
            Paragraph(steps[step].task, lead="Try:"),
        )
