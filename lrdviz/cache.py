"""Three ways to keep a result, so that it is computed only once.

- A `ByteCache` serves the whole process. `cached` and `cached_table` are decorators that use one.
- `lazy` keeps a property for the life of its object.
- A `StageCache` keeps the last result of each stage of one page's work.
"""

import functools
import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from operator import itemgetter
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np
from cachetools import LRUCache

MAX_BYTES = 128 * 2**20
_ENTRY_BYTES = 2048  # keys and wrappers, so that small entries cannot pile up without end

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")


def bytes_held(value: Any) -> int:
    """Count the bytes in all the arrays that a value holds, through containers and attributes."""
    if isinstance(value, np.ndarray):
        return value.base.nbytes if isinstance(value.base, np.ndarray) else value.nbytes
    if isinstance(value, dict):
        return sum(map(bytes_held, value.values()))
    if isinstance(value, tuple | list):
        return sum(map(bytes_held, value))
    return bytes_held(vars(value)) if hasattr(value, "__dict__") and not isinstance(value, type) else 0


class ByteCache:
    """A cache that threads can share. Past so many bytes, it drops the least recently used results."""

    def __init__(self, max_bytes: int) -> None:
        # Each entry is a result and its size.
        self._entries = LRUCache[Hashable, tuple[Any, int]](max_bytes, getsizeof=itemgetter(1))
        self._lock = threading.Lock()

    @property
    def held(self) -> float:
        """How many bytes it holds now."""
        return self._entries.currsize

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()

    def get(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """Return the result under this key, and compute it if there is none. No lock is held meanwhile."""
        with self._lock, suppress(KeyError):
            return self._entries[key][0]
        result = compute()
        size = bytes_held(result) + _ENTRY_BYTES
        if size <= self._entries.maxsize // 2:  # A larger one would push out all the others.
            with self._lock:
                self._entries[key] = result, size
        return result

    def remembering(self, function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
        """Decorate a function to keep its results. Callers share a result, so they must not change it."""

        @functools.wraps(function)
        def remembered(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Result:
            return self.get((function, args, tuple(kwargs.items())), lambda: function(*args, **kwargs))

        return remembered


CACHE = ByteCache(MAX_BYTES)
# Small tables and templates have their own cache, so that long traces do not push them out.
TABLE_CACHE = ByteCache(4 * 2**20)
cached = CACHE.remembering
cached_table = TABLE_CACHE.remembering


class lazy(Generic[Result]):
    """A property that is computed once.

    `functools.cached_property` does the same, but in Python 3.11 its lock makes all instances wait for the
    slowest.
    """

    def __init__(self, compute: Callable[[Any], Result]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: Any, _owner: type | None = None) -> Result:
        if instance is None:
            return self  # type: ignore[return-value]
        value = vars(instance)[self._compute.__name__] = self._compute(instance)
        return value


class StageCache:
    """Remembers the last result of each named stage, so that a change recomputes only what it affects."""

    def __init__(self) -> None:
        self._last: dict[str, tuple[Any, Any]] = {}

    def holds(self, name: str, key: Any) -> bool:
        """Tell whether this stage's last result was computed for this key."""
        return name in self._last and self._last[name][0] == key

    def get(self, name: str, key: Any, compute: Callable[[], Any]) -> Any:
        """Return this stage's last result if its key is unchanged, and otherwise compute it again."""
        if not self.holds(name, key):
            self._last[name] = key, compute()
        return self._last[name][1]
