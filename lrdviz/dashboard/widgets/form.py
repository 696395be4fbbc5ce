"""Controls and words as a light tree of parts, which one Panel component draws with native elements.

Each Panel widget is several Bokeh models and, in Material style, its own React root. A page of twenty
is slow to open, on the server and in the browser.
"""

import itertools
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import param
from panel.custom import JSComponent

_BROWSER = Path(__file__).parent / "browser"
_ids = itertools.count()


class Part:
    """One control, block of words or group. browser/form.js lists the kinds and their properties."""

    def __init__(
        self, kind: str, *children: "Part", on_input: Callable[[Any], None] | None = None, **properties: Any
    ) -> None:
        self.properties: dict[str, Any] = {
            "kind": kind,
            "id": next(_ids),
            "visible": True,
            "revision": 0,
            **properties,
        }
        self.on_input = on_input
        self.children: list[Part] = []
        self.parent: Part | Form | None = None
        for child in children:
            self.insert(child)

    def __getitem__(self, name: str) -> Any:
        return self.properties.get(name)

    def set(self, **changes: Any) -> None:
        if any(self[name] != value for name, value in changes.items()):
            self.properties["revision"] += changes.get("value", self["value"]) != self["value"]
            self.properties.update(changes)
            self.changed()

    def insert(self, child: "Part", place: int | None = None) -> None:
        child.parent = self
        self.children.insert(len(self.children) if place is None else place, child)
        self.changed()

    def changed(self) -> None:
        if self.parent:
            self.parent.changed()

    def send(self, message: dict[str, Any]) -> None:
        if self.parent:
            self.parent.send({"id": self["id"], **message})

    def receive(self, message: dict[str, Any]) -> None:
        """What the user did."""
        if "value" in message:
            self.properties["value"] = message["value"]
        if self.on_input and not self["disabled"]:
            self.on_input(message.get("value"))

    def walk(self) -> Iterator["Part"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def record(self) -> dict[str, Any]:
        return (
            {**self.properties, "children": [child.record() for child in self.children]}
            if self.children
            else self.properties
        )


class Form(JSComponent):
    tree = param.String()

    _esm = (_BROWSER / "form.js").read_text(encoding="utf-8")
    _stylesheets = [(_BROWSER / "form.css").read_text(encoding="utf-8")]

    def __init__(self, *parts: Part, **params: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", "margin": (0, 6), **params})
        self._gathering = self._unsent = False
        self.root = Part("group", *parts)
        self.root.parent = self
        self.changed()

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Send many changes as one."""
        before, self._gathering = self._gathering, True
        try:
            yield
        finally:
            self._gathering = before
            if self._unsent:
                self.changed()

    def changed(self) -> None:
        self._unsent = self._gathering
        if not self._gathering:
            self.tree = json.dumps(self.root.record(), ensure_ascii=False, separators=(",", ":"))

    def send(self, message: dict[str, Any]) -> None:
        self._send_msg(message)

    def _handle_msg(self, message: Any) -> None:
        part = next((part for part in self.root.walk() if part["id"] == message["id"]), None)
        if part:
            with self.gathering():
                part.receive(message)


def group(*parts: Part, look: str = "", **properties: Any) -> Part:
    return Part("group", *parts, look=look, **properties)


def side_by_side(*parts: Part) -> Part:
    return group(*parts, look="row")


def words(html: str = "", **properties: Any) -> Part:
    """Takes HTML from `markup`, which escapes users' text."""
    return Part("words", html=html, **properties)


def button(label: str, on_click: Callable[[], None], **properties: Any) -> Part:
    return Part("button", on_input=lambda _: on_click(), label=label, **{"disabled": False, **properties})


def copy_box(label: str, **properties: Any) -> Part:
    return Part("copy", label=label, text="", **properties)


def section(label: str, *parts: Part) -> Part:
    """Closed at first."""
    return Part("section", *parts, label=label, value=False)
