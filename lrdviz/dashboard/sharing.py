"""Links, settings files and the offline page."""

from collections.abc import Callable
from typing import Any

from lrdviz.dashboard import markup
from lrdviz.dashboard.components import CopyBox, DropZone, Text
from lrdviz.dashboard.controls import row, section
from lrdviz.dashboard.downloads import Maker, download_button
from lrdviz.dashboard.options import UPLOAD
from lrdviz.dashboard.pages.base import Page
from lrdviz.dashboard.state import State
from lrdviz.io.settings import MAX_SETTINGS_BYTES, Settings
from lrdviz.plots.page import offline_html


class Sharing:
    def __init__(self, state: State, page: Callable[[], Page], notify: Callable[[list[str]], None], served: bool) -> None:
        self._state, self._page, self._notify, self._served = state, page, notify, served
        self._link: CopyBox | None = None
        self.view = section("Share and keep", self._build)

    def _build(self) -> list[Any]:
        def report(problem: str | None) -> None:
            self._notify([problem] if problem else [])

        self._link, self._caveat = CopyBox(what="link", is_query=True, visible=self._served), Text()
        self.refresh()
        return [
            self._link,
            self._caveat,
            row(download_button("Save settings", self.settings_file, report), download_button("Save as HTML", self.html_file, report)),
            DropZone(MAX_SETTINGS_BYTES, self.open_settings, report, prompt="Load settings: drop or choose a file"),
            Text(html=markup.paragraphs("To save one plot as an image, point at it and use its save button.", kind="quiet")),
        ]

    def refresh(self) -> None:
        if self._link is None:
            return
        state = self._state
        self._link.text = state.to_query()
        caveat = "" if self._link.text else "This setting is too long for a link. Save the settings instead."
        if (state.page == "measure" and state.options["measure"].trace == UPLOAD) or any(pin.values is not None for pin in state.pins):
            caveat += " Links and settings never hold a measured trace."
        self._caveat.html = markup.paragraphs(caveat, kind="warning")

    def settings_file(self) -> tuple[str, Maker]:
        self._state.model.check()
        contents = self._state.to_settings().to_json().encode()
        return "lrdviz-settings.json", lambda: contents

    def open_settings(self, _name: str, contents: bytes) -> None:
        try:
            self._notify(self._state.load(Settings.from_json(contents)))
        except ValueError as error:
            self._notify([f"{error} Nothing was changed."])

    def html_file(self) -> tuple[str, Maker]:
        page = self._page()
        charts, summary, code = page.exported()
        return f"lrdviz-{self._state.page}.html", lambda: offline_html(f"lrdviz: {page.title}", charts, summary, code).encode()
