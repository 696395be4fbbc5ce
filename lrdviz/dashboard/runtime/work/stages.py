"""A page's memory of the work that it has done."""

from collections.abc import Callable
from typing import Any


class Stages:
    """Remembers the last result of each named stage, so that a change recomputes only what it affects."""

    def __init__(self) -> None:
        self._last: dict[str, tuple[Any, Any]] = {}

    def holds(self, name: str, key: Any) -> bool:
        return name in self._last and self._last[name][0] == key

    def get(self, name: str, key: Any, compute: Callable[[], Any]) -> Any:
        if not self.holds(name, key):
            self._last[name] = key, compute()
        return self._last[name][1]
