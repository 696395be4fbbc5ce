"""The lessons on offer: ours, and a lecturer's own, whose steps are checked before they are accepted."""

import os
from collections.abc import Sequence
from dataclasses import replace
from importlib import resources

import param

from lrdviz.cache import cached_table
from lrdviz.dashboard.lessons.file import MAX_LESSON_BYTES, lessons_from, naming, step_place
from lrdviz.dashboard.lessons.lesson import Lesson, LessonStep
from lrdviz.dashboard.pages import PAGE_KINDS, new_state
from lrdviz.dashboard.state.visitor import State
from lrdviz.dashboard.widgets.controls import slider_values
from lrdviz.messages import listed, quoted
from lrdviz.settings.values import set_leniently

_OWN = "Your own"
_CONTROL_KINDS = param.Number, param.Selector, param.Boolean, param.Range, param.String


@cached_table
def lessons() -> list[Lesson]:
    """Read our own course."""
    return lessons_from(resources.files(__package__).joinpath("lessons.toml").read_bytes())


def course(own: Sequence[Lesson]) -> list[Lesson]:
    """List a lecturer's lessons and then ours. Each gets a key that no other has."""
    named: dict[str, Lesson] = {}
    for number, lesson in enumerate(own, 1):
        key = f"own-{lesson.key if lesson.key and f'own-{lesson.key}' not in named else number}"
        named[key] = replace(lesson, key=key, part=lesson.part or _OWN)
    return [*named.values(), *lessons()]


def _refuse_unknown(kind: str, names: Sequence[str], known: Sequence[str], page: str) -> None:
    for name in names:
        if name not in known:
            others = listed(list(map(quoted, known))) if known else "none"
            raise ValueError(f"{page} has no {kind} {quoted(name)}. It has {others}.")


def _try_control(step: LessonStep, state: State) -> None:
    """Refuse a step whose control does not exist, or cannot take its values."""
    parameter = state.parameter(step.control)
    if parameter is None:
        raise ValueError(f"This view has no control {quoted(step.control)}. Give its name in a link.")
    is_text = isinstance(getattr(parameter.owner, parameter.name), str)
    if not (is_text or isinstance(parameter, _CONTROL_KINDS)) or isinstance(parameter, param.ListSelector):
        raise ValueError(f"{parameter.label} holds several values, so it cannot be a step's control.")
    has_own = isinstance(parameter, param.Selector | param.Boolean) or parameter.name in ("seed", "row")
    if not (step.values or has_own or slider_values(parameter)):
        raise ValueError(f"{parameter.label} has no slider, so list the values to offer.")
    for text in step.values:
        problems: list[str] = []
        set_leniently(parameter.owner, {str(parameter.name): text}, problems)
        if problems:
            raise ValueError(f"{parameter.label} cannot be {quoted(text)}.")


def _try_step(step: LessonStep, state: State) -> None:
    """Refuse a step whose view does not open, or lacks a plot that it names."""
    if problems := step.open_in(state):
        raise ValueError(f"Its view does not open as it stands. {problems[0]}")
    page = PAGE_KINDS[state.page]
    if step.focus:
        _refuse_unknown("plot", step.focus.plots, page.plot_names, state.page_title)
        _refuse_unknown("words", step.focus.words, page.word_names, state.page_title)
        _refuse_unknown("number", step.focus.numbers, list(page.numbers), state.page_title)
    if step.control:
        _try_control(step, state)


def checked_lessons(contents: bytes) -> list[Lesson]:
    """Read a lesson file, and check that each of its steps opens."""
    found, state = lessons_from(contents), new_state()
    for lesson in found:
        for number, step in enumerate(lesson.steps, 1):
            with naming(step_place(lesson.title, number)):
                _try_step(step, state)
    return found


def read_lessons(path: str | os.PathLike[str]) -> list[Lesson]:
    try:
        with open(path, "rb") as file:
            return checked_lessons(file.read(MAX_LESSON_BYTES + 1))
    except OSError as error:
        raise ValueError(f"Cannot read the lessons in {quoted(path, 100)}: {error.strerror}.") from None
