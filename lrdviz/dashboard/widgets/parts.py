"""The kinds of part that a form draws. browser/form.js builds an element for each."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from html import escape
from typing import Any, ClassVar, Generic, Protocol, TypeVar

from lrdviz.cache import lazy
from lrdviz.dashboard.runtime.jobs import explanation
from lrdviz.dashboard.runtime.loop import Call
from lrdviz.plots.words import Block, as_html

Message = dict[str, Any]
Value = TypeVar("Value")
Wait = Callable[[Call], None]  # It makes the call once the page shows the setting in its controls.
_ids = itertools.count()
_PRIVATE = {"private": True}  # marks a field that the browser is not sent


class Holder(Protocol):
    """What a part needs of its parent, which is a group or the form."""

    def child_changed(self) -> None: ...

    def send(self, message: Message) -> None: ...


@dataclass(eq=False)
class Part:
    """One element of a form. Assigning to one of its fields updates the browser."""

    kind: ClassVar[str]
    visible: bool = field(default=True, kw_only=True)
    id: int = field(default_factory=_ids.__next__, init=False)
    parent: Holder | None = field(default=None, init=False, repr=False, metadata=_PRIVATE)

    def __setattr__(self, name: str, value: Any) -> None:
        differs = self.parent and name in self._sent_fields and getattr(self, name) != value
        super().__setattr__(name, value)
        if differs:
            self.changed(name)

    @lazy
    def _sent_fields(self) -> list[str]:
        return [each.name for each in fields(self) if not each.metadata.get("private")]

    def changed(self, name: str = "") -> None:
        if self.parent:
            self.parent.child_changed()

    def send(self, message: Message) -> None:
        if self.parent:
            self.parent.send({"id": self.id, **message})

    def receive(self, message: Message) -> None:
        """Take an action of the user's. All of them come in here, so that none can fail in silence."""
        with self.explaining_errors():
            self.act(message)

    def act(self, message: Message) -> None:
        """Carry out what the user did. To refuse it, raise a ValueError that says why."""

    @contextmanager
    def explaining_errors(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.refuse(explanation(error))

    def refuse(self, reason: str) -> None:
        """Show the reason beside this part, until the user's next action. The page stays as it is."""
        self.send({"refusal": reason})

    def walk(self, hidden: bool = True) -> Iterator["Part"]:
        if hidden or self.visible:
            yield self

    def record(self) -> Message:
        """Give the fields that the browser draws it from."""
        return {"kind": self.kind, **{name: getattr(self, name) for name in self._sent_fields}}


@dataclass(eq=False)
class Group(Part):
    """Several parts together."""

    kind = "group"
    children: list[Part] = field(default_factory=list, metadata=_PRIVATE)
    look: str = ""  # a class in form.css

    def __post_init__(self) -> None:
        for child in self.children:
            child.parent = self

    def child_changed(self) -> None:
        if self.shows_children:
            self.changed()

    def append(self, child: Part) -> None:
        child.parent = self
        self.children.append(child)
        self.changed()

    def replace(self, child: Part) -> None:
        """Make this part the group's only one."""
        if self.children != [child]:
            self.children = []
            self.append(child)

    def walk(self, hidden: bool = True) -> Iterator[Part]:
        if hidden or self.visible:
            yield self
            for child in self.children:
                yield from child.walk(hidden)

    def record(self) -> Message:
        """Leave out the contents of a hidden group. The browser keeps what it has already drawn."""
        return {
            **super().record(),
            "children": [child.record() for child in self.children if self.shows_children],
        }

    @property
    def shows_children(self) -> bool:
        return self.visible


@dataclass(eq=False)
class Section(Group):
    """A group under a heading, which is folded at first."""

    kind = "section"
    label: str = ""
    open: bool = False
    on_open: Callable[[], None] | None = field(default=None, metadata=_PRIVATE)

    @property
    def shows_children(self) -> bool:
        return self.visible and self.open

    def act(self, message: Message) -> None:
        self.open = bool(message["open"])
        if self.open and self.on_open:
            self.on_open()


@dataclass(eq=False)
class Menu(Group):
    """A group that floats beside its button. That button may lie outside any form."""

    kind = "menu"
    label: str = ""

    @property
    def button(self) -> str:
        """The HTML of the button that opens it."""
        named = f'aria-label="{escape(self.label)}" title="Options"'
        return f'<button data-menu="{self.id}" aria-haspopup="dialog" {named}>⋯</button>'


@dataclass(eq=False)
class Text(Part):
    kind = "words"
    html: str = field(default="", init=False)
    look: str = ""
    role: str = ""  # for screen readers

    def show(self, *blocks: Block) -> "Text":
        self.html = as_html(blocks)
        return self


@dataclass(eq=False)
class Pressable(Part):
    """A part that is pressed.

    If it uses the page's result it must `wait`, since that may be of an earlier setting.
    """

    wait: Wait | None = field(default=None, kw_only=True, metadata=_PRIVATE)

    def act(self, message: Message) -> None:
        if self.wait:
            self.wait(self._press)
        else:
            self._press()

    def _press(self) -> None:
        with self.explaining_errors():
            self.press()
        self.send({})  # The browser shows it as busy until now.

    def press(self) -> None:
        raise NotImplementedError

    def record(self) -> Message:
        """Tell the browser to hold the press back during an upload, which the server does not know of yet."""
        return super().record() | ({"waits": True} if self.wait else {})


@dataclass(eq=False)
class Button(Pressable):
    kind = "button"
    label: str
    on_click: Callable[[], object] = field(metadata=_PRIVATE)
    hint: str = ""
    look: str = ""
    disabled: bool = False
    pressed: bool | None = None  # for one that stays down

    def press(self) -> None:
        if not self.disabled:
            self.on_click()

    def take_focus(self) -> None:
        self.send({"focus": True})


@dataclass(eq=False)
class CopyBox(Pressable):
    """A box of text with a button that copies it.

    The text is fetched at each press, since it may be about to change.
    """

    kind = "copy"
    label: str
    text: str = ""
    is_query: bool = False  # the browser puts the page's own address before it

    def show(self, text: str) -> None:
        """Show this text. The box is hidden if there is none."""
        self.text = text
        self.visible = bool(text)

    def press(self) -> None:
        if not self.text:
            raise ValueError("Nothing was copied, since the page has no result for this setting.")
        self.send({"text": self.text})


@dataclass(eq=False)
class Address(Part):
    """Keeps the browser's address bar on this query."""

    kind = "address"
    query: str


@dataclass(eq=False)
class NarrowScreen(Part):
    """Calls back once if the window is, or becomes, too narrow for a sidebar."""

    kind = "narrow"
    on_narrow: Callable[[], None] = field(metadata=_PRIVATE)

    def act(self, message: Message) -> None:
        self.on_narrow()


@dataclass(eq=False)
class Input(Part, Generic[Value]):
    """A part with a value.

    The browser takes a new value only when `revision` rises, so an echo never undoes a drag.
    """

    label: str
    value: Value
    on_input: Callable[[Value], None] = field(metadata=_PRIVATE)
    hint: str | None = None
    revision: int = field(default=0, init=False)

    def changed(self, name: str = "") -> None:
        vars(self)["revision"] = self.revision + (name == "value")
        super().changed()

    def act(self, message: Message) -> None:
        """Pass the user's value on.

        If that fails, put the old one back, so that the control shows what is in force.
        """
        before = self.value
        vars(self)["value"] = message["value"]
        try:
            self.on_input(self.value)
        except Exception:
            self.value = before
            raise


@dataclass(eq=False)
class Check(Input[bool]):
    kind = "check"


@dataclass(eq=False)
class TextField(Input[str]):
    """Any text, on one line or several."""

    kind = "text"
    lines: int = 1


@dataclass(eq=False)
class ThemeSwitch(Input[bool]):
    """Turns the whole served page dark."""

    kind = "theme"

    def act(self, message: Message) -> None:
        super().act(message)
        self.changed()  # for a page that is loaded again into this session


@dataclass(eq=False)
class Checks(Input[list[int]]):
    """A group of tick boxes. Its value lists the places of those that are ticked."""

    kind = "choices"
    options: Sequence[str] = ()


@dataclass(eq=False)
class Slider(Input[list[float]]):
    """A slider whose value has a number for each thumb.

    With `stops`, those numbers are places in that list.
    """

    kind = "slider"
    min: float = 0
    max: float = 1
    step: float = 1
    stops: Sequence[str] | None = None
    text: str | None = None  # for a value that lies between the stops
    plays: bool = False  # its sweep runs once and slowly, not to and fro
    on_typed: Callable[[str], None] | None = field(default=None, metadata=_PRIVATE)

    def act(self, message: Message) -> None:
        if "typed" not in message:
            return super().act(message)
        try:
            if self.on_typed:
                self.on_typed(str(message["typed"])[:60])
        finally:
            self.changed("value")  # so that the box shows what is in force


@dataclass(eq=False, init=False)
class Choice(Input[int]):
    """A menu of named values."""

    kind = "choice"
    options: Sequence[str] = ()
    groups: Sequence[str] = ()  # the heading above each option, if there are any

    def __init__(self, label: str, take: Callable[[Any], None], hint: str | None = None) -> None:
        super().__init__(label, 0, lambda place: take(self._value_at(place)), hint)
        self._values: list[Any] = []

    def _value_at(self, place: int) -> Any:
        if not 0 <= place < len(self._values):
            raise ValueError(f"The choices under {self.label} have changed. Choose again.")
        return self._values[place]

    def show(self, options: Mapping[str, Any], chosen: Any) -> None:
        self._values = list(options.values())
        self.options, self.value = list(options), self._values.index(chosen)


def group(*parts: Part, look: str = "", visible: bool = True) -> Group:
    return Group(list(parts), look, visible=visible)


def side_by_side(*parts: Part) -> Group:
    return group(*parts, look="row")


def section(label: str, *parts: Part) -> Section:
    return Section(list(parts), label=label)
