"""The lessons, as read from lessons.toml."""

import functools
import tomllib
from dataclasses import dataclass
from importlib import resources
from typing import Any


@dataclass(frozen=True, eq=False)
class Step:
    query: dict[str, str]  # the view, in the names that a link uses
    text: str
    task: str
    claims: list[dict[str, Any]]  # each number in the text and how to check it; the tests do


@dataclass(frozen=True, eq=False)
class Lesson:
    title: str
    steps: list[Step]


def _query(*views: str) -> dict[str, str]:
    """From words like name=value. A pin's own words are joined by &."""
    return dict(word.split("=", 1) for view in views for word in view.split())


@functools.cache
def lessons() -> list[Lesson]:
    entries = tomllib.loads(
        resources.files(__package__).joinpath("lessons.toml").read_text(encoding="utf-8")
    )["lesson"]
    return [
        Lesson(
            entry["title"],
            [
                Step(
                    _query(entry.get("view", ""), step.get("view", "")),
                    " ".join(step["text"].split()),
                    step["try"],
                    step.get("claims", []),
                )
                for step in entry["step"]
            ],
        )
        for entry in entries
    ]
