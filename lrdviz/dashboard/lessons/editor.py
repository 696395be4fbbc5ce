""" "Your own lessons": a lecturer collects views as steps, and saves and opens them as a file."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from urllib.parse import parse_qsl

from lrdviz.dashboard.board.page import Page
from lrdviz.dashboard.lessons import file
from lrdviz.dashboard.lessons.bar import LessonBar
from lrdviz.dashboard.lessons.course import checked_lessons
from lrdviz.dashboard.lessons.lesson import Lesson, LessonStep
from lrdviz.dashboard.runtime.jobs import Job, JobRunner
from lrdviz.dashboard.runtime.loop import Call, PageLoop
from lrdviz.dashboard.runtime.queues import MODERATE
from lrdviz.dashboard.sidebar.sharing import live_choices, why_not_saved
from lrdviz.dashboard.state.visitor import State
from lrdviz.dashboard.widgets.file_kinds import LESSONS
from lrdviz.dashboard.widgets.parts import Button, Choice, Text, TextField, section, side_by_side
from lrdviz.dashboard.widgets.transfers import Download, DropZone
from lrdviz.messages import quoted
from lrdviz.plots.focus import Focus
from lrdviz.plots.words import Bullets, Paragraph

_FIRST_TITLE = "My lesson"


def _view_of(state: State, page: Page) -> dict[str, str]:
    """Give the view that a step stores. A view that would not open again is refused."""
    page.current_frame()
    if not state.can_be_saved:
        raise ValueError(why_not_saved(state.model))
    if page.needs_measured:
        raise ValueError("A step holds settings, and never a measured trace. Use an example, or a generator.")
    query = dict(parse_qsl(state.to_settings([state.page]).to_query(), keep_blank_values=True))
    if state.page == "compare" and state.pins and f"pin{len(state.pins)}" not in query:
        raise ValueError("A step cannot hold one of the pinned settings, such as a twin. Unpin it.")
    left_out = ("lesson", "present") if state.page == "compare" else ("lesson", "present", "pin")
    return {name: value for name, value in query.items() if name.rstrip("1234") not in left_out}


class LessonEditor:
    """The sidebar's section for making lessons."""

    def __init__(
        self,
        state: State,
        loop: PageLoop,
        bar: LessonBar,
        page: Callable[[], Page],
        own: Sequence[Lesson],
    ) -> None:
        self._state, self._bar, self._page, self.own = state, bar, page, list(own)
        self._place = len(self.own)  # of the lesson that is being edited; a new one goes last
        self._chooser = Choice("Lesson to edit", self._edit)
        self._title = TextField("Title of the lesson", _FIRST_TITLE, self._rename)
        self._text = TextField("Text of the step", "", lambda _: None, lines=4)
        self._chosen: dict[str, str | None] = {"Plot": None, "Second plot": None, "Control": None}
        self._menus = {label: Choice(label, partial(self._choose, label)) for label in self._chosen}
        self._steps = Text(role="status")
        self._buttons = side_by_side(Button("Play it", self._play), Button("Remove last", self._remove_last))
        self._save = Download("Save the lessons", self._file, loop)
        self._arrived = b""
        self._opener = JobRunner(loop, self._opening, self._opened, lambda: None)
        self._zone = DropZone(
            "Open lessons: drop or choose a file", LESSONS, 2 * file.MAX_LESSON_BYTES, self._open, loop
        )
        self.view = section(
            "Your own lessons",
            self._chooser,
            self._title,
            self._text,
            *self._menus.values(),
            Button("Add this view as a step", self._add, look="main", wait=self._when_current),
            self._steps,
            self._buttons,
            self._save,
            self._zone,
        )
        self.view.on_open = self.refresh

    def _when_current(self, call: Call) -> None:
        self._page().when_current(call)

    def _choose(self, label: str, name: str | None) -> None:
        self._chosen[label] = name
        self.refresh()

    @property
    def _lesson(self) -> Lesson:
        return [*self.own, Lesson(" ".join(self._title.value.split()), ())][self._place]

    def _edit(self, place: int) -> None:
        self._place = place
        if place < len(self.own):
            self._title.value = self.own[place].title
        else:
            self._title.value = f"{_FIRST_TITLE} {place + 1}" if place else _FIRST_TITLE
        self.refresh()

    def _rename(self, text: str) -> None:
        title = " ".join(text.split())
        if not title:
            raise ValueError("A lesson needs a title.")
        if self._place < len(self.own):
            self._take(self._with(replace(self._lesson, title=title)))

    def refresh(self) -> None:
        if not self.view.open:
            return
        page, steps = self._page(), self._lesson.steps
        charts = page.frame.charts if page.frame else {}
        plots = {charts[name].title: name for name in page.plot_names if name in charts}
        seed = {"Draw afresh": "seed"} if page.uses_generator else {}
        offered: dict[str, dict[str, str | None]] = {
            "Plot": {"the whole page": None, **plots},
            "Second plot": {"none": None, **plots},
            "Control": {"none": None, **live_choices(page), **seed},
        }
        for label, options in offered.items():
            self._chosen[label] = self._chosen[label] if self._chosen[label] in options.values() else None
            self._menus[label].show(options, self._chosen[label])
            self._menus[label].visible = len(options) > 1
        titles = {f"{place + 1}. {each.title}": place for place, each in enumerate(self.own)}
        self._chooser.show(titles | {"(a new lesson)": len(self.own)}, self._place)
        self._chooser.visible = bool(self.own)
        self._menus["Second plot"].visible = self._chosen["Plot"] is not None
        self._steps.show(
            Bullets([f"Step {number}: {quoted(step.text, 26)}" for number, step in enumerate(steps, 1)]),
            Paragraph("Not saved yet." if self._state.draft else "", "quiet"),
        )
        self._buttons.visible, self._save.visible = bool(steps), bool(self.own)

    def _take(self, own: list[Lesson], saved: bool = False) -> None:
        """Make these the lecturer's lessons, unless their file would not open again."""
        text = file.lessons_to_toml(own) if own else ""
        if text and not saved:
            file.lessons_from(text.encode())
        with self._state.batch():
            self.own, self._state.draft = own, "" if saved else text
            self._place = min(self._place, len(own))
            self._bar.offer(own)
        self.refresh()

    def _with(self, lesson: Lesson) -> list[Lesson]:
        """Give the lessons with this one in place of the one that is being edited.

        One with no steps is dropped.
        """
        changed = [lesson] if lesson.steps else []
        return [*self.own[: self._place], *changed, *self.own[self._place + 1 :]]

    def _add(self) -> None:
        first, second, control = self._chosen.values()
        focus = Focus(tuple(dict.fromkeys(filter(None, [first, second])))) if first else None
        view = _view_of(self._state, self._page())
        step = LessonStep(" ".join(self._text.value.split()), view, focus, control or "")
        self._take(self._with(replace(self._lesson, steps=(*self._lesson.steps, step))))
        self._text.value = ""

    def _remove_last(self) -> None:
        """Remove the last step, and put its text back in the box so that it can be mended."""
        lesson = self._lesson
        if lesson.steps:
            self._text.value = self._text.value or lesson.steps[-1].text
            own = self._with(replace(lesson, steps=lesson.steps[:-1]))
            if len(own) < len(self.own):  # That was its only step, so it is a new lesson again.
                self._place = len(own)
            self._take(own)

    def _play(self) -> None:
        self._bar.go_to(self._place, 0)

    def _file(self) -> tuple[str, Job]:
        contents = file.lessons_to_toml(self.own).encode()
        self._take(self.own, saved=True)
        return "lrdviz-lessons.toml", Job(lambda: contents, 0)

    def _open(self, _name: str, contents: bytes) -> None:
        self._arrived = contents
        self._opener.request()

    def _opening(self) -> Job:
        contents = self._arrived
        return Job(lambda: checked_lessons(contents), MODERATE)

    def _opened(self, done: Future[list[Lesson]]) -> None:
        """Take a file's lessons. They replace saved lessons, and are added after unsaved ones."""
        kept = self.own if self._state.draft else []
        with self._zone.explaining_errors(), self._state.batch():
            try:
                self._take([*kept, *done.result()], saved=not kept)
            except ValueError as error:
                raise ValueError(f"{error} Nothing was changed.") from None
            self._edit(len(kept))
            self._bar.go_to(len(kept), 0)

    def recover(self, draft: str) -> list[str]:
        """Take the unsaved lessons that the browser has kept. If they do not open, return the reason."""
        try:
            self._take(checked_lessons(draft.encode()))
        except ValueError as error:
            return [f"Your unsaved lessons do not open here. {error}"]
        self._edit(len(self.own) - 1)
        return []
