"""Every workaround for Panel. tests/browser/test_workarounds.py holds the behaviour that each is for."""

from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.document.events import RootAddedEvent
from panel.io.resources import LOCAL_DIST
from panel.io.state import set_curdoc
from panel.util import edit_readonly


def ignore_busy_flag(page: Any) -> None:
    """A Material page follows a flag that the whole server shares, so that each visitor's every move
    would update every visitor's page, twice."""
    watchers = getattr(page, "_busy_watchers", [])  # panel-material-ui 0.17 follows it through these
    while watchers:
        pn.state.param.unwatch(watchers.pop())
    page._watch_busy = lambda: None
    with edit_readonly(page):
        page.busy = False  # 0.16 follows it by reference, which a plain value ends


def keep_plot_styles(document: Document) -> None:
    """A Material page restyles every plot once it is drawn, which costs a second layout."""

    def opt_out(event: Any) -> None:
        if isinstance(event, RootAddedEvent) and hasattr(getattr(event.model, "data", None), "_custom_theme"):
            event.model.data._custom_theme = ["Axis", "Grid", "BaseColorBar"]  # type: ignore[attr-defined]

    document.on_change(opt_out)


def keep_resources_local(document: Document) -> None:
    """Panel notes where its stylesheets are as it serves the HTML. With several processes, the session
    may be made by one that never did, and they would come from a CDN."""
    local = f"{pn.state.rel_path}/{LOCAL_DIST}" if pn.state.rel_path else LOCAL_DIST
    document.template_variables.setdefault("dist_url", local)


def load_no_extensions() -> None:
    """Unless it is told which extras a page needs, Panel links all that HoloViews merely imports."""
    pn.extension()


def when_loaded(call: Callable[[], None]) -> None:
    """A change that is held while the browser still loads the page never reaches it. Bokeh's own event
    comes only once, and so would be missed by whatever is made later."""
    pn.state.onload(call)


def push_to_notebook(viewable: Any) -> None:
    """In a notebook Panel sends changes to its own objects, but not those made to Bokeh's models."""
    pn.io.push_notebook(viewable)


class PerDisplay(pn.Column):
    """Builds its content afresh wherever it is shown, since a Bokeh model can be in only one document.

    `build` returns the content, and what to call when that display ends.
    """

    def __init__(self, build: Callable[[], tuple[Any, Callable[[], None]]], **params: Any) -> None:
        super().__init__(**params)
        self._build = build
        self._shown: dict[str, list[tuple[Any, Callable[[], None]]]] = {}

    def _get_objects(self, model: Any, old: Any, doc: Any, root: Any, comm: Any = None) -> Any:
        with set_curdoc(doc):
            content, close = self._build()
        self._shown.setdefault(root.ref["id"], []).append((content, close))
        return [content._get_model(doc, root, model, comm)], []

    def _cleanup(self, root: Any = None) -> None:
        for content, close in self._shown.pop(root.ref["id"], []) if root else []:
            close()
            content._cleanup(root)
        super()._cleanup(root)
