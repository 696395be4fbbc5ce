"""The dashboard: one state, a sidebar, and pages that are built when visited."""

import importlib
from functools import partial
from typing import Any

import panel as pn

from lrdviz.dashboard.lessons.player import LessonBar
from lrdviz.dashboard.pages.base import Page
from lrdviz.dashboard.pages.views.generator_panel import GeneratorPanel
from lrdviz.dashboard.pages.views.sharing import Sharing
from lrdviz.dashboard.runtime.loop import PageLoop
from lrdviz.dashboard.state.visitor import PAGES, State
from lrdviz.dashboard.widgets.form import Form, gathering
from lrdviz.dashboard.widgets.layout import column, row
from lrdviz.dashboard.widgets.parts import Button, Text, TextField, group
from lrdviz.generators import Generator
from lrdviz.plots.words import (
    paragraphs,
)
from lrdviz.settings import Settings

SIDEBAR_WIDTH = 280


class Explorer(pn.viewable.Viewer):
    """The whole dashboard. Display it in Jupyter, or serve it with `server.page`.

    It opens on a model or on saved settings, if given. `explorer.model` is the live model.
    """

    def __init__(self, start: Generator | Settings | None = None) -> None:
        super().__init__()
        self.state, self._loop = State(), PageLoop()
        self.state.dark = pn.config.theme == "dark"
        self.pages: dict[str, Page] = {}
        problems = self._open(start)

        self._generator = GeneratorPanel(self.state, lambda problem: self.current.report(problem))
        self._sharing = Sharing(self.state, self._loop, lambda: self.current, self.notify)
        self.lessons = LessonBar(self.state)
        self._notice, self._page_controls, self._badges = Text(role="alert"), group(), group()
        self._statuses = group(self._notice, look="sticky")
        self._tabs = {
            key: Button(title, partial(setattr, self.state, "page", key)) for title, key in PAGES.items()
        }
        self._lesson_switch = Button("Lessons", self._toggle_lessons, pressed=False)
        self.header = Form(group(*self._tabs.values(), self._lesson_switch, look="tabs"))
        parts = (self._generator.view, self._page_controls, self._generator.explanation, self._sharing.view)
        self.controls = Form(self._statuses, *parts, self._sharing.address, margin=(8, 10))
        self.sidebar = column(self.controls)
        self.main = column(
            Form(self._badges, self.lessons.view, margin=(4, 6, 2, 6), styles={"position": "relative"})
        )

        self.state.listeners.append(self._refresh)
        self._refresh(at_once=True)
        self.notify(problems)
        if self._loop.document:
            pn.state.on_session_destroyed(lambda _: self.close())

    def _open(self, start: Generator | Settings | None) -> list[str]:
        """A link comes before what the server was started on."""
        arguments = pn.state.session_args.items() if self._loop.document else ()
        query = {
            name: values[-1].decode(errors="replace")
            for name, values in arguments
            if not name.startswith("bokeh-")
        }
        if query.keys() - {"theme"}:
            return self.state.load_query(query)
        if start is None:
            return []
        return self.state.load(start if isinstance(start, Settings) else Settings(start, start.opening_size))

    @property
    def model(self) -> Generator:
        return self.state.model

    @property
    def current(self) -> Page:
        return self.pages[self.state.page]

    def notify(self, problems: list[str]) -> None:
        self._notice.show(*paragraphs(problems[:6], "warning"))

    def _toggle_lessons(self) -> None:
        shown = not self._lesson_switch.pressed
        self._lesson_switch.pressed = shown
        self.lessons.view.visible = shown
        self.main.styles = {**self.main.styles, "--lesson-height": "108px" if shown else "0px"}
        if shown:
            self.lessons.go_to(self.lessons.lesson, self.lessons.step)

    def _build(self, key: str) -> None:
        kind = getattr(importlib.import_module(f"lrdviz.dashboard.pages.{key}"), f"{key.title()}Page")
        page = self.pages[key] = kind(self.state, self._loop)
        page.on_shown = self._follow_frame
        self._statuses.append(page.status)
        self._badges.append(page.badge)
        self._page_controls.append(page.sidebar)
        self.main.append(page.body)
        if page.aside is not None:
            self.sidebar.append(page.aside)

    def _follow_frame(self) -> None:
        """What merely describes the setting travels with its frame, in the same message."""
        self._generator.show_target()
        self._sharing.refresh()

    def _refresh(self, at_once: bool = False) -> None:
        key = self.state.page
        with pn.io.hold(self._loop.document), gathering():
            if key not in self.pages:
                self._build(key)
            self._generator.refresh()
            self.current.refresh(at_once)
            for name, tab in self._tabs.items():
                tab.pressed = name == key
            for page in self.pages.values():
                page.set_visible(page.key == key)
            for part in (self._generator.view, self._generator.explanation):
                part.visible = self.current.uses_generator
            for part in self.controls.root.walk():
                if isinstance(part, TextField):
                    part.revert()
            self.notify([])

    def close(self) -> None:
        self._loop.closed = True
        for page in self.pages.values():
            page.close()

    def __panel__(self) -> Any:
        """For a notebook: the same parts, without a page around them."""
        self._statuses.look = ""
        self.sidebar.styles, self.main.styles = (
            {"flex": f"0 0 {SIDEBAR_WIDTH - 30}px"},
            {"flex": "1 1 480px", "min-width": "0"},
        )
        return column(self.header, row(self.sidebar, self.main))

    def set_dark(self, dark: bool) -> None:
        self.state.dark = dark
        for page in self.pages.values():
            page.set_dark(dark)
