"""Lessons as slides, for one HTML file."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from lrdviz.dashboard.lessons.file import naming, step_place
from lrdviz.dashboard.lessons.lesson import Lesson, LessonStep
from lrdviz.dashboard.pages import new_state, offscreen_page
from lrdviz.dashboard.sidebar.sharing import slide
from lrdviz.messages import listed
from lrdviz.plots.offline.slides import Narration, Slide


def _slide(step: LessonStep) -> Slide:
    """Compute the frames of one step's offline slide, on a page that is never shown."""
    state = new_state()
    step.open_in(state)
    page = offscreen_page(state)
    page.set_focus(step.focus)
    page.frame = page.frame_ahead()
    if step.focus and not step.focus.of(page.frame.charts):
        raise ValueError(f"Its view lacks a plot that it names. It has {listed(list(page.frame.charts))}.")
    if not step.control:
        return Slide([page.contents(page.frame)])
    return slide(page, step.control, step.control_values(page))


def slides(lessons: Sequence[Lesson]) -> Iterator[Slide]:
    """Yield one slide for each step."""
    for number, lesson in enumerate(lessons, 1):
        for place, step in enumerate(lesson.steps, 1):
            with naming(step_place(lesson.title, place)):
                made = _slide(step)
            narration = Narration(
                f"{lesson.key or number}.{place}",
                lesson.part,
                f"{number}. {lesson.title}",
                f"Step {place} of {len(lesson.steps)}.",
                step.text,
                step.task,
                step.prediction,
            )
            yield replace(made, focus=step.focus, narration=narration)
