"""One Panel component that draws a light tree of parts with native elements.

Each Panel widget is several Bokeh models and, in Material style, its own React root. A page of twenty
is slow to open, on the server and in the browser.
"""

import json
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import param
from panel.custom import JSComponent

from lrdviz.dashboard.widgets.parts import Input, Message, Part, group
from lrdviz.plots import words

_BROWSER = Path(__file__).parent / "browser"


class _Gathered(threading.local):
    """Not a context variable: a callback that is scheduled meanwhile would inherit it, and never send."""

    forms: list["Form"] | None = None


_gathered = _Gathered()


@contextmanager
def gathering() -> Iterator[None]:
    """Send all the changes to each form as one."""
    if _gathered.forms is not None:
        yield
        return
    forms = _gathered.forms = []
    try:
        yield
    finally:
        _gathered.forms = None
        for form in forms:
            form.publish()


class Form(JSComponent):
    tree = param.String()

    _esm = (_BROWSER / "form.js").read_text(encoding="utf-8")
    _stylesheets = [(_BROWSER / "form.css").read_text(encoding="utf-8") + words.STYLESHEET]

    def __init__(self, *parts: Part, **params: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", "margin": (0, 6), **params})
        self.root = group(*parts)
        self.root.parent = self
        self.publish()

    def publish(self) -> None:
        self.tree = json.dumps(self.root.record(), ensure_ascii=False, separators=(",", ":"))

    def child_changed(self) -> None:
        forms = _gathered.forms
        if forms is None:
            self.publish()
        elif self not in forms:
            forms.append(self)

    def send(self, message: Message) -> None:
        self._send_msg(message)

    def _handle_msg(self, message: Any) -> None:
        part = next((part for part in self.root.walk() if part.id == message["id"]), None)
        if part:
            with gathering():
                part.receive(message)


def enter_again(forms: Callable[[], Iterable[Form]], inputs: Iterable[Message]) -> None:
    """Values that a user gave while the server was out of reach. They go by label, not by id."""
    for message in inputs:
        shown = (part for form in forms() for part in form.root.walk(hidden=False))
        part = next(
            (each for each in shown if isinstance(each, Input) and each.label == message["label"]), None
        )
        if part and part.value != message.get("value"):
            part.value = message.get("value", part.value)
            with suppress(IndexError):  # a list of options that the new session does not have
                part.receive(message)
