"""The whole course as one HTML file."""

from collections.abc import Iterator
from dataclasses import replace

from lrdviz.dashboard.lessons.course import LessonStep, lessons
from lrdviz.dashboard.pages import PAGE_KINDS
from lrdviz.dashboard.pages.saving import live_values, slide, values_from
from lrdviz.dashboard.runtime.loop import PageLoop
from lrdviz.dashboard.state.visitor import State
from lrdviz.plots.offline.slides import Slide


def _slide(step: LessonStep) -> Slide:
    state = State()
    state.load_query(step.query)
    page = PAGE_KINDS[state.page](state, PageLoop(detached=True))
    name, _, listed = step.live.partition("=")
    if listed:
        return slide(page, name, values_from(page, name, listed.split(",")))
    page.frame = page.prepare().compute()
    return slide(page, name, live_values(page, name))


def slides() -> Iterator[Slide]:
    """One for each step."""
    for number, lesson in enumerate(lessons(), 1):
        for place, step in enumerate(lesson.steps, 1):
            text = f"Step {place} of {len(lesson.steps)}. {step.text}"
            yield replace(_slide(step), chapter=f"{number}. {lesson.title}", text=text)
