"""The Measure page's own controls: the view of how a file was read, and a button for each remedy."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from lrdviz.assessment.remedies import REMEDIES, name_of
from lrdviz.dashboard.state.base_options import defaults_of
from lrdviz.dashboard.state.sources import ReadResult, chain
from lrdviz.dashboard.widgets.controls import control
from lrdviz.dashboard.widgets.form import Form
from lrdviz.dashboard.widgets.parts import Button, Choice, Text, group
from lrdviz.io.options import ReadOptions
from lrdviz.parameters import declared_names
from lrdviz.plots.words import Bullets, Listing

_CHOOSE = "(choose one)"
MENUS = {"sheet": "Sheet or table", "where": "Series", "column": "Column"}


class FileView:
    """The reader's controls, the preview of the file, and the menus of its sheets, series and columns.

    It lies outside the page's body, which is greyed after a refusal, when these are needed most.
    """

    def __init__(self, reading: ReadOptions) -> None:
        self._reading = reading
        self._menus = {
            option: Choice(label, partial(self._choose, option)) for option, label in MENUS.items()
        }
        self._offered: dict[str, dict[str, str]] = {}
        self.menus = list(self._menus.values())
        self.button = Button(
            "Show how the file was read", lambda: self.open(not self._panel.visible), visible=False
        )
        self._words = Text()
        # The column is chosen from a menu in the sidebar. Every other option has a control here.
        controls = [control(reading, name) for name in declared_names(reading) if name != "column"]
        self._panel = group(group(*controls, look="grid"), self._words, look="file", visible=False)
        self.form = Form(self._panel)
        self.forget()

    def _choose(self, option: str, value: str | None) -> None:
        if option == "sheet":  # Another table has other columns and lines.
            self._offered["where"] = {}
            self._reading.param.update(defaults_of(ReadOptions), sheet=value)
        else:
            setattr(self._reading, option, value)

    def open(self, wanted: bool = True) -> None:
        self._panel.visible = wanted
        self.button.label = "Hide how the file was read" if wanted else "Show how the file was read"

    def forget(self) -> None:
        self._offered = {option: {} for option in MENUS}
        self._guessed: dict[str, str | None] = {}
        self.offer("column", {})

    def offer(self, option: str, choices: Mapping[str, str], guessed: str | None = None) -> None:
        """Put these choices in an option's menu.

        A file lists its series only while none is chosen, so earlier ones stay.
        """
        earlier = {} if option == "column" else self._offered[option]
        self._offered[option] = {**earlier, **choices}
        self._guessed[option] = guessed
        chosen = {each: self._guessed.get(each) or getattr(self._reading, each) for each in MENUS}
        for each, menu in self._menus.items():
            offered = self._offered[each]
            is_open = chosen[each] not in offered.values()
            if is_open:
                menu.show({_CHOOSE: None, **offered}, None)
            else:
                menu.show(offered, chosen[each])
            menu.visible = len(offered) > 1 or (bool(offered) and is_open)

    def show(self, is_file: bool, reading: ReadResult | None, notes: list[str]) -> None:
        self._words.show(Listing(reading.lines if reading else []), Bullets(notes))
        if reading:
            self.offer("sheet", {title: title for title in reading.sheets}, reading.sheet)
        self.button.visible = is_file
        if not is_file:
            self.open(False)
            for menu in self.menus:
                menu.visible = False


class RemedyButtons:
    """A button for each remedy, and a second row that offers only the next step and those in force."""

    def __init__(self, options: Any) -> None:
        self._options, self._advised = options, ""
        self._all = {name: Button(each.title, partial(self._toggle, name)) for name, each in REMEDIES.items()}
        self._offered = {
            name: Button(each.title, partial(self._take, name)) for name, each in REMEDIES.items()
        }
        self.every = group(*self._all.values(), look="chips")
        self.offered = group(*self._offered.values(), look="chips")
        self.offer(None)
        options.param.watch(lambda *_: self.offer(None), "remedies")

    def _apply(self, steps: list[str], changed: str) -> None:
        # The zoom and the selection count samples, and wider bins are fewer.
        moved = {"window": None, "selection": None} if changed == "wider_bins" else {}
        self._options.param.update(remedies=", ".join(steps) or None, **moved)

    def _toggle(self, name: str) -> None:
        steps = chain(self._options)
        kept = [step for step in steps if name_of(step) != name]
        self._apply([*steps, name] if kept == steps else kept, name)

    def _take(self, name: str) -> None:
        """Apply the advised step, which may have a value or repeat a remedy.

        Any other button toggles its remedy.
        """
        if name == name_of(self._advised):
            self._apply([*chain(self._options), self._advised], name)
        else:
            self._toggle(name)

    def offer(self, step: str | None) -> None:
        """Show the button of the next step, and those of the remedies in force so that they can be undone."""
        self._advised = step or ""
        applied = set(map(name_of, chain(self._options)))
        for name, button in self._offered.items():
            advised = name == name_of(self._advised)
            self._all[name].pressed = name in applied
            button.pressed = name in applied and not advised
            button.visible = name in applied or advised
