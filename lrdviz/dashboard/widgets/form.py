"""One Panel component that draws a light tree of parts with native elements, and the rows around it.

Each Panel widget is several Bokeh models and, in Material style, its own React root. A page of twenty
is slow to open, on the server and in the browser.
"""

import json
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from lrdviz.dashboard.widgets.parts import Input, Message, Part, group
from lrdviz.plots import words

_BROWSER = Path(__file__).parent / "browser"


class _Batch(threading.local):
    """The forms with unsent changes in this thread.

    A context variable would leak into callbacks, which would never send.
    """

    forms: list["Form"] | None = None


_batch = _Batch()


@contextmanager
def batched_changes() -> Iterator[None]:
    """Send all the changes to each form as one message, at the end."""
    if _batch.forms is not None:
        yield
        return
    forms = _batch.forms = []
    try:
        yield
    finally:
        _batch.forms = None
        for form in forms:
            form.publish()


class Form(JSComponent):
    """A Panel component that draws a tree of parts, and passes the user's actions to them."""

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
        forms = _batch.forms
        if forms is None:
            self.publish()
        elif self not in forms:
            forms.append(self)

    def send(self, message: Message) -> None:
        self._send_msg(message)

    def _handle_msg(self, message: Any) -> None:
        part = next((part for part in self.root.walk() if part.id == message["id"]), None)
        if part:
            with batched_changes():
                part.receive(message)


def replay_inputs(forms: Callable[[], Iterable[Form]], inputs: Iterable[Message]) -> None:
    """Enter the values that the user gave while the server was out of reach. They are matched by label."""
    for message in inputs:
        shown = (part for form in forms() for part in form.root.walk(hidden=False))
        part = next(
            (each for each in shown if isinstance(each, Input) and each.label == message["label"]), None
        )
        if part and part.value != message.get("value"):
            part.receive(message)
            part.changed("value")  # This browser has not seen the value yet.


def column(*parts: Any, **params: Any) -> pn.Column:
    return pn.Column(*parts, sizing_mode="stretch_width", **params)


def row(*parts: Any, wrap: bool = True, flex: str | None = None) -> pn.Row:
    styles = {"flex-wrap": "wrap" if wrap else "nowrap", "min-width": "0", **({"flex": flex} if flex else {})}
    return pn.Row(*parts, sizing_mode="stretch_width", styles=styles)


def scrolling(part: Any, least_width: int) -> pn.Column:
    """Wrap a part so that it scrolls sideways on a narrower screen."""
    wide = column(part, styles={"min-width": f"{least_width}px"})  # Panel passes its own min_width upwards
    return column(wide, styles={"overflow-x": "auto"})


def screen_share(share: float, above: int = 200) -> str:
    """Write a CSS height that is a share of what the screen has left for plots, below so many pixels.

    It is less in a narrow window or a narrow `LivePlots`, whose width the unit cqw is a hundredth of.
    """
    left = f"min(100vh - {above}px - var(--lrdviz-strips, 0px), max(60cqw, 440px))"
    return f"clamp({360 * share:.0f}px, {left} * {share}, {1100 * share:.0f}px)"
