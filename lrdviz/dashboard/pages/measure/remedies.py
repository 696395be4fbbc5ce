"""A button for each remedy, in the sidebar and again beside the answer that calls for it."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from lrdviz.dashboard.widgets.parts import Button, group
from lrdviz.estimators.remedies import REMEDIES, chain_of


def chain(view: Any, period: str | None = None) -> list[str]:
    return chain_of(view.transform, (view.remedies or "").split(","), period)


def _name(step: str) -> str:
    return step.partition("=")[0].strip()


class RemedyButtons:
    def __init__(self, options: Any) -> None:
        self._options = options
        self._all, self._offered = (
            {name: Button(each.title, partial(self._toggle, name)) for name, each in REMEDIES.items()}
            for _ in range(2)
        )
        self.every = group(*self._all.values(), look="chips")
        self.offered = group(*self._offered.values(), look="chips")
        self.offer([])
        options.param.watch(lambda *_: self._follow(), ["transform", "remedies"])

    def _toggle(self, name: str) -> None:
        steps = chain(self._options)
        kept = [step for step in steps if _name(step) != name]
        wanted = [*steps, name] if kept == steps else kept
        # The zoom and the selection count samples, and wider bins are fewer.
        moved = {"window": None, "selection": None} if name == "wider_bins" else {}
        self._options.param.update(transform="none", remedies=", ".join(wanted) or None, **moved)

    def _follow(self) -> None:
        applied = set(map(_name, chain(self._options)))
        for name in REMEDIES:
            self._all[name].pressed = self._offered[name].pressed = name in applied

    def offer(self, names: Sequence[str]) -> None:
        """Shows these, and those in force so that they can be undone."""
        self._follow()
        for name, button in self._offered.items():
            button.visible = name in names or bool(button.pressed)
