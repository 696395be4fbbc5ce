"""The lessons, as read from lessons.toml."""

import tomllib
from dataclasses import dataclass
from importlib import resources
from typing import Any

from lrdviz.cache import kept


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
