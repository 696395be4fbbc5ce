"""The dashboard: one state, a sidebar, and pages that are built when visited."""

import os
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any

import panel as pn

from lrdviz.dashboard.board.board import Frame
from lrdviz.dashboard.board.page import Page
from lrdviz.dashboard.embedding import NOTEBOOK_STRIPS, beside
from lrdviz.dashboard.lessons.axes import AxesFitter
from lrdviz.dashboard.lessons.bar import LessonBar
from lrdviz.dashboard.lessons.course import read_lessons
from lrdviz.dashboard.lessons.editor import LessonEditor
from lrdviz.dashboard.lessons.lesson import Lesson, LessonStep
from lrdviz.dashboard.lessons.next_step import StepPreparer
from lrdviz.dashboard.pages import PAGE_KINDS, new_state
from lrdviz.dashboard.runtime.connection import Connection, ResumedPage
from lrdviz.dashboard.runtime.kernel import KernelNotice
from lrdviz.dashboard.runtime.loop import PageLoop
from lrdviz.dashboard.sidebar.generator import GeneratorPanel, QuickStrip
from lrdviz.dashboard.sidebar.sharing import Sharing
from lrdviz.dashboard.state.visitor import restore, snapshot
from lrdviz.dashboard.widgets.controls import set_or_restore
from lrdviz.dashboard.widgets.form import Form, batched_changes, column, replay_inputs
from lrdviz.dashboard.widgets.parts import Button, NarrowScreen, Text, group
from lrdviz.generators import GENERATORS, Generator
from lrdviz.generators.own.function import as_model
from lrdviz.generators.own.trial import opening_size
from lrdviz.generators.registry import on_register
from lrdviz.messages import quoted
from lrdviz.plots.words import paragraphs
from lrdviz.settings import Settings

_TABS_HEIGHT = 44  # pixels


def _query(loop: PageLoop) -> dict[str, str]:
    """Give the names and values in the link that the visitor opened."""
    arguments = pn.state.session_args.items() if loop.document else ()
    return {
        name: values[-1].decode(errors="replace")
        for name, values in arguments
        if not name.startswith("bokeh-")
    }


def _own_lessons(given: object) -> list[Lesson]:
    """Read a lesson file. A server passes lessons that it has already read, once for all its visitors."""
    if isinstance(given, str | os.PathLike):
        return read_lessons(given)
    if given is None or (isinstance(given, list) and all(isinstance(each, Lesson) for each in given)):
        return given or []
    raise ValueError(f"lessons is the path of a lesson file, not {quoted(given)}.")


class Explorer(pn.viewable.Viewer):
    """The whole dashboard, for a notebook or as a part of your own app. Make one for each visitor.

    Parameters
    ----------
    start : Generator, function or Settings, optional
        It opens on a copy of this.
    lessons : str or Path, optional
        A file of your own lessons, which are listed first.
    owns_address : bool
        Keep the browser's address bar on a link to the present view.
    reconnect : bool
        Show a banner while the server does not answer, and reload the whole page when it is back.
    workers : bool
        Run studies and simulated bands in worker processes, and not in threads.

    Examples
    --------
    >>> import lrdviz
    >>> explorer = Explorer(lrdviz.SRA(hurst=0.7))
    >>> explorer.model.hurst = 0.6  # the slider and the plots follow
    """

    def __init__(
        self,
        start: Generator | Callable[..., Any] | Settings | None = None,
        *,
        lessons: str | os.PathLike[str] | Sequence[Lesson] | None = None,
        owns_address: bool = False,
        reconnect: bool = False,
        workers: bool = False,
    ) -> None:
        start = as_model(start) or start
        if not isinstance(start, Generator | Settings | None):
            raise ValueError(f"An Explorer opens on a generator or on Settings, not on {quoted(start)}.")
        own = _own_lessons(lessons)
        super().__init__()
        self.state, self._loop = new_state(), PageLoop(workers=workers)
        self.state.dark = pn.config.theme == "dark"
        self.pages: dict[str, Page] = {}
        problems = self._open(start, owns_address)

        self._generator = GeneratorPanel(self.state)
        self._sharing = Sharing(self.state, self._loop, lambda: self._current, self._notify, owns_address)
        self._linked_lesson = self.state.lesson  # It may be among unsaved ones, which arrive later.
        self.lessons = LessonBar(self.state, own, AxesFitter(self._loop, self._hold_axes))
        problems += self.lessons.follow_link(
            bare=_query(self._loop).keys() - {"theme", "present"} == {"lesson"}
        )
        self._editor = LessonEditor(self.state, self._loop, self.lessons, lambda: self._current, own)
        self._next_step = StepPreparer(self._loop, self._draw_ahead)
        self._present = Button(
            "Present",
            lambda: setattr(self.state, "present", not self.state.present),
            "Large type and lines, for a projector",
            "mode",
        )
        self._quick: QuickStrip | None = None
        self._notice, self._page_controls, self._badges = Text(role="alert"), group(), group()
        self._statuses = group(self._notice, look="sticky")
        self._tabs = {
            key: Button(title, partial(set_or_restore, self.state.param.page, key))
            for title, key in self.state.param.page.get_range().items()
        }
        self.header = Form(group(*self._tabs.values(), look="tabs"), self._present, self.lessons.switch)
        self.header.root.look = "bar"
        sections = self._generator.sections, self._sharing.view, self._editor.view
        self.controls = Form(
            self._statuses, self._generator.view, self._page_controls, *sections, margin=(8, 10)
        )
        self.sidebar = column(self.controls)
        self._top = Form(
            self._badges,
            self.lessons.view,
            NarrowScreen(self._narrow),
            self._sharing.address,
            margin=(0, 6),
            styles={"position": "relative"},
        )
        self.main = column(self._top)
        self._connection = Connection(self._loop, self._resume) if reconnect else None
        if self._connection:
            self.main.append(self._connection)

        self.state.listeners.append(lambda: self._loop.run(self._refresh))
        on_register(self._registered)
        self._refresh(at_once=True)
        self._notify(problems)
        if self._loop.document:
            pn.state.on_session_destroyed(lambda _: self.close())

    def _open(self, start: Generator | Settings | None, owns_address: bool) -> list[str]:
        """Load the opening setting, and return what could not be restored.

        A link wins over what the server was started on. In someone else's app, only a complete link of ours
        counts.
        """
        query = _query(self._loop)
        has_link = bool(query.keys() - {"theme"}) if owns_address else query.keys() >= {"v", "generator"}
        if has_link:
            return self.state.load_query(query)
        if start is None:
            return []
        if isinstance(start, Generator):
            start = Settings(start, opening_size(start))
        return self.state.load(start)

    @property
    def model(self) -> Generator:
        """The live model behind the sliders."""
        return self.state.model

    @property
    def _current(self) -> Page:
        """The page in view."""
        return self.pages[self.state.page]

    def _notify(self, problems: list[str]) -> None:
        """Show these sentences above the controls, until the next change."""
        self._notice.show(*paragraphs(problems[:6], "warning"))
        self._repeat_notices()

    def _repeat_notices(self) -> None:
        """Copy the notices to the lesson bar and the narrow screen's strip, since both hide the sidebar."""
        notices = self._notice.html + self._current.status.html
        self.lessons.problems.html = notices if self._current.is_focused else ""
        if self._quick:
            self._quick.problems.html = notices

    def _narrow(self) -> None:
        """Add the strip of main controls, once the browser says that its window is too narrow
        for a sidebar.
        """
        if not self._quick:
            self._quick = QuickStrip(self.state)
            self._repeat_notices()
            self._quick.refresh(self._current.main_parameter(), self._current.uses_generator)
            self._update_sidebar()
            self.main.insert(0, self._quick.form)

    def _update_sidebar(self) -> None:
        """Hide the sidebar during a lesson's step, which has its one control beside its text."""
        self.sidebar.visible = not self._current.is_focused
        self.sidebar.css_classes = ["shut"] if self._current.is_focused else []
        if self._quick:
            self._quick.form.visible = not self._current.is_focused

    def _main_styles(self) -> dict[str, str]:
        """Tell the plots how much height the lesson bar takes, and whether type is large."""
        large, lesson = self.state.present, bool(self.state.lesson)
        strips = (160 if large else 124) * lesson + 22 * large
        if self._loop.in_notebook:
            strips += NOTEBOOK_STRIPS + _TABS_HEIGHT
        return {
            "--lrdviz-strips": f"{strips}px",
            "--lrdviz-large": "1.3" if large else "1",
            "--lrdviz-captions": "none" if large else "inline",
        }

    def _registered(self, name: str) -> None:
        """Offer a generator that was registered after this dashboard was made."""
        kind = GENERATORS[name]
        self._loop.run(lambda: self.state.offer(kind))

    def _forms(self) -> list[Form]:
        """List the forms in view."""
        return [
            self.header,
            self.controls,
            self._top,
            *filter(None, [self._current.above]),
            *self._current.body.select(Form),
        ]

    def _resume(self, kept: ResumedPage) -> None:
        """Carry on after a lost connection, from what the browser has kept."""
        problems = []
        with self.state.batch():
            if kept.draft and not self.state.draft:
                problems += self._editor.recover(kept.draft)
                self.state.lesson = self._linked_lesson
            if kept.snapshot is not None:
                problems += restore(self.state, kept.snapshot)
            problems += self.lessons.follow_link()
        replay_inputs(self._forms, kept.inputs)
        self._notify(problems)

    def _build(self, key: str) -> None:
        """Build a tab, the first time that it is visited."""
        page = self.pages[key] = PAGE_KINDS[key](self.state, self._loop)
        page.on_shown = self._follow_frame
        self._statuses.append(page.status)
        self._badges.append(page.corner)
        self._page_controls.append(page.sidebar)
        self.main.append(page.body)
        if page.above is not None:  # the badges hang below the top form, and would cover it
            self.main.insert(self.main.index(self._top), page.above)
        if page.aside is not None:
            self.sidebar.append(page.aside)

    def _draw_ahead(self, frame: Frame, step: LessonStep) -> None:
        """Build the tab and the figures of a lesson's next step, out of sight."""
        if not (step.focus and step.page in PAGE_KINDS):
            return
        with pn.io.hold(self._loop.document), self._loop.adding_models(), batched_changes():
            if step.page not in self.pages:
                self._build(step.page)
                self.pages[step.page].set_visible(False)
            self.pages[step.page].draw_ahead(frame, step.focus)

    def _hold_axes(self) -> None:
        """Draw a lesson's step again, now that its axes are fitted."""
        self._current.set_focus(self.lessons.focus())
        self._current.refresh()

    def _follow_frame(self) -> None:
        """Update the link and the other text that describes the setting.

        It is sent in the same message as the frame.
        """
        self._generator.show_target()
        self.lessons.refresh(self._current)
        self._update_sidebar()
        self._repeat_notices()
        self._sharing.refresh()
        self._editor.refresh()
        if self._connection:
            self._connection.param.update(snapshot=snapshot(self.state), draft=self.state.draft)
        if not self.state.lesson:
            self._next_step.prepare_if_a_class_waits(self.lessons.next_step)
        elif self._current.is_settled:  # The step in view goes first.
            self._next_step.prepare(self.lessons.next_step)

    def _refresh(self, at_once: bool = False) -> None:
        """Bring the whole dashboard in line with the state, and ask the tab in view for a new frame."""
        key, problems = self.state.page, self.lessons.follow_link()
        adding = nullcontext() if key in self.pages else self._loop.adding_models()
        with pn.io.hold(self._loop.document), adding, batched_changes():
            if key not in self.pages:
                self._build(key)
            self._generator.refresh(self._current.uses_generator, self._current.uses_length)
            self._present.pressed = self.state.present
            self._current.set_focus(self.lessons.focus())
            self.lessons.refresh(self._current)
            self._update_sidebar()
            self.main.styles = {**self.main.styles, **self._main_styles()}
            self._current.set_theme(self.state.dark, self.state.present)
            if self._quick:
                self._quick.refresh(self._current.main_parameter(), self._current.uses_generator)
            for name, tab in self._tabs.items():
                tab.pressed = name == key
            for page in self.pages.values():
                page.set_visible(page.key == key)
            self._current.follow_change(at_once)
            self._notify(problems)

    def close(self) -> None:
        """Stop its streams and studies. A served one does this when its visitor leaves."""
        self._loop.close()
        for page in self.pages.values():
            page.close()

    def __panel__(self) -> Any:
        """Give the same parts without a page around them, for a notebook or another app."""
        self._statuses.look = ""
        notice = [KernelNotice(self._loop.release)] if self._loop.in_notebook else []
        return column(*notice, self.header, beside(self.sidebar, self.main, self._loop.in_notebook))

    def _set_dark(self, dark: bool) -> None:
        """Redraw the plots for a dark or a light page."""
        self.state.dark = dark
        self._sharing.refresh()
        for page in self.pages.values():
            page.set_theme(dark, self.state.present)
