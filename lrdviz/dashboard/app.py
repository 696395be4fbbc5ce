"""The dashboard: one state, a sidebar, and pages that are built when visited."""

import importlib
from typing import Any

import panel as pn
import panel_material_ui as pmui

from lrdviz.dashboard import markup
from lrdviz.dashboard.components import Address, Text
from lrdviz.dashboard.controls import column, row
from lrdviz.dashboard.generator_panel import GeneratorPanel
from lrdviz.dashboard.lesson_bar import LessonBar
from lrdviz.dashboard.pages.base import Page
from lrdviz.dashboard.sharing import Sharing
from lrdviz.dashboard.state import PAGES, State
from lrdviz.dashboard.worker import Courier
from lrdviz.generators import Generator
from lrdviz.io.settings import Settings

SIDEBAR_WIDTH = 300
_TYPE = {"fontSize": 12.5, "button": {"textTransform": "none"}}
_THEME = {
    "light": {"typography": _TYPE, "palette": {"primary": {"main": "#0b649e"}}},
    "dark": {"typography": _TYPE, "palette": {"primary": {"main": "#3d92d0"}}},
}


class Explorer(pn.viewable.Viewer):
    """The whole dashboard. Display it in Jupyter, or serve `Explorer().page()`.

    It opens on a model or on saved settings, if given. `explorer.model` is the live model.
    """

    def __init__(self, start: Generator | Settings | None = None) -> None:
        super().__init__()
        self.state, self._courier = State(), Courier()
        self.pages: dict[str, Page] = {}
        self._notice = Text(role="alert", margin=(0, 8))
        self._address = Address(margin=0)
        self._lessons: LessonBar | None = None
        query = {name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items() if not name.startswith(("bokeh-", "_"))}
        problems = []
        if query.keys() - {"theme"}:
            problems = self.state.load_query(query)
        elif start is not None:
            problems = self.state.load(start if isinstance(start, Settings) else Settings(start, start.opening_size))

        self._generator = GeneratorPanel(self.state, lambda problem: self.current.report(problem))
        self.sharing = Sharing(self.state, lambda: self.current, self.notify, served=self._courier.document is not None)
        self._statuses, self._sidebars, self._bodies = column(), column(), column()
        self._statuses.styles = {"position": "sticky", "top": "64px" if self._courier.document else "0", "z-index": "3", "backdrop-filter": "blur(12px)"}
        self.sidebar = column(self._notice, self._statuses, self._generator.view, self._sidebars, self._generator.explanation, self.sharing.view, self._address, margin=(6, 0))
        self.main = column(self._bodies, margin=(4, 4, 0, 4))
        self.tabs = pmui.TabMenu(items=list(PAGES), active=0, margin=0, sizing_mode="stretch_width", styles={"min-width": "0"})
        self.lesson_switch = pmui.Toggle(label="Lessons", icon="school", variant="outlined", margin=(0, 8), align="center", width=115)
        self.state.listeners.append(self._refresh)
        self._refresh(at_once=True)
        self.notify(problems)
        self.tabs.param.watch(lambda event: setattr(self.state, "page", list(PAGES.values())[event.new]), "active")
        self.lesson_switch.param.watch(lambda event: self.show_lessons(event.new), "value")
        if self._courier.document:
            pn.state.on_session_destroyed(lambda _: self.close())

    @property
    def model(self) -> Generator:
        return self.state.model

    @property
    def current(self) -> Page:
        return self.pages[self.state.page]

    def notify(self, problems: list[str]) -> None:
        self._notice.html = markup.paragraphs(*problems[:6], kind="warning")

    def show_lessons(self, shown: bool) -> LessonBar:
        if self._lessons is None:
            self._lessons = LessonBar(self.state)
            self.main.insert(0, self._lessons.view)
            self._lessons.go_to(0)
        self._lessons.view.visible = shown
        self.main.styles = {"--lesson-height": "112px" if shown else "0px"}
        return self._lessons

    def _refresh(self, at_once: bool = False) -> None:
        key = self.state.page
        with pn.io.hold(self._courier.document):
            if key not in self.pages:
                kind = getattr(importlib.import_module(f"lrdviz.dashboard.pages.{key}"), f"{key.title()}Page")
                page = self.pages[key] = kind(self.state, self._courier)
                self._statuses.append(page.status)
                self._sidebars.append(page.sidebar)
                self._bodies.append(page.body)
            self.current.refresh(at_once)
            for page in self.pages.values():
                page.status.visible = page.sidebar.visible = page.body.visible = page.key == key
                if page.key != key:
                    page.leave()
            self._generator.view.visible = self._generator.explanation.visible = self.current.uses_generator
            self._generator.refresh()
            self.sharing.refresh()
            self.tabs.active = list(PAGES.values()).index(key)
            self._notice.html = ""
            if self._courier.document:
                self._address.query = self.state.to_query()

    def close(self) -> None:
        self._courier.closed = True
        for page in self.pages.values():
            page.close()

    def __panel__(self) -> Any:
        """For a notebook: the same parts, without a page around them."""
        sidebar = pn.Column(self.sidebar, width=SIDEBAR_WIDTH)
        self.main.styles = {"flex": "1 1 480px", "min-width": "0"}
        return pmui.Column(row(self.tabs, self.lesson_switch), row(sidebar, self.main, wrap=True), theme_config=_THEME, sizing_mode="stretch_width")

    def page(self) -> Any:
        on_blue = {"color": "#fff"}
        self.tabs.sx = {
            "& .MuiTab-root": {**on_blue, "minWidth": 0, "px": 1.5, "fontSize": 15, "opacity": 0.85},
            "& .MuiTab-root.Mui-selected": {**on_blue, "opacity": 1, "fontWeight": 700},
            "& .MuiTabs-indicator": {"backgroundColor": "#fff"},
        }
        self.lesson_switch.sx = {**on_blue, "borderColor": "#fffa", "py": 0.5, "&.Mui-selected": {**on_blue, "backgroundColor": "#fff4"}}
        return pmui.Page(
            title="lrdviz",
            site_url="",
            header=[row(self.tabs, self.lesson_switch, margin=(0, 0, 0, 16))],
            sidebar=[self.sidebar],
            main=[self.main],
            sidebar_width=SIDEBAR_WIDTH,
            sidebar_resizable=False,
            busy_indicator=None,
            theme_config=_THEME,
        )
