"""Three ways to keep a result, so that it is computed only once.

- A `ByteCache` serves the whole process. `cached` and `cached_table` are decorators that use one.
- `lazy` keeps a property for the life of its object.
- A `StageCache` keeps the last result of each stage of one page's work.

Each passes a checkpoint before it computes, so unwanted work ends there and keeps what it has finished.
"""

import functools
import os
import threading
import weakref
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from contextlib import suppress
from operator import itemgetter
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np
from cachetools import LRUCache

from lrdviz.cancelling import checkpoint, wait_for

MAX_BYTES = 128 * 2**20
_ENTRY_BYTES = 2048  # keys and wrappers, so that small entries cannot pile up without end
_ABSENT: Any = object()

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")


def bytes_held(value: Any) -> int:
    """Count the bytes in all the arrays and files that a value holds, through containers and attributes."""
    total, seen, waiting = 0, set(), [value]
    while waiting:
        each = waiting.pop()
        if isinstance(each, np.ndarray) and isinstance(each.base, np.ndarray):
            each = each.base
        if id(each) in seen:
            continue
        seen.add(id(each))
        if isinstance(each, np.ndarray):
            total += each.nbytes
        elif isinstance(each, bytes):
            total += len(each)
        elif isinstance(each, tuple | list):
            waiting += each
        elif isinstance(each, dict):
            waiting += each.values()
        elif hasattr(each, "__dict__") and not isinstance(each, type):
            waiting += vars(each).values()
    return total


class ByteCache:
    """A cache that threads can share. Past so many bytes, it drops the least recently used results."""

    def __init__(self, max_bytes: int, while_in_use: bool = False) -> None:
        """With `while_in_use`, a dropped result is still found for as long as anyone else holds it."""
        # Each entry is a result and its size.
        self._entries = LRUCache[Hashable, tuple[Any, int]](max_bytes, getsizeof=itemgetter(1))
        self._while_in_use = while_in_use
        self._in_use = weakref.WeakValueDictionary[Hashable, Any]()
        self._under_way: dict[Hashable, Future[Any]] = {}
        self._lock = threading.Lock()

    @property
    def held(self) -> float:
        """How many bytes it holds now."""
        return self._entries.currsize

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self._in_use.clear()

    def _find(self, key: Hashable, default: Any) -> Any:
        with suppress(KeyError):
            return self._entries[key][0]
        return self._in_use.get(key, default)

    def peek(self, key: Hashable) -> Any:
        """Return the result under this key, or None. It neither computes nor waits."""
        with self._lock:
            return self._find(key, None)

    def get(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """Return the result under this key, and compute it if there is none.

        If another thread is computing it, wait for that one. Should it fail or be cancelled, take over.
        """
        while True:
            with self._lock:
                if (result := self._find(key, _ABSENT)) is not _ABSENT:
                    return result
                # A forked process has none of its parent's threads, so it must not wait for them.
                claim, own = (os.getpid(), key), Future[Any]()
                under_way = self._under_way.setdefault(claim, own)
            if under_way is own:
                return self._compute(key, compute, claim)
            if (result := wait_for(under_way)) is not _ABSENT:
                return result

    def _compute(self, key: Hashable, compute: Callable[[], Result], claim: Hashable) -> Result:
        """Compute and keep a result, and tell the threads that wait for it how that went."""
        result = _ABSENT
        try:
            checkpoint()
            result = compute()
            self._keep(key, result)
            return result
        finally:
            with self._lock:
                under_way = self._under_way.pop(claim)
            under_way.set_result(result)

    def _keep(self, key: Hashable, result: Any) -> None:
        size = bytes_held(result) + _ENTRY_BYTES
        with self._lock:
            if size <= self._entries.maxsize // 2:  # A larger one would push out all the others.
                self._entries[key] = result, size
            if self._while_in_use:
                with suppress(TypeError):  # Python has no weak reference to bytes or a tuple.
                    self._in_use[key] = result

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
        checkpoint()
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
            checkpoint()
            self._last[name] = key, compute()
        return self._last[name][1]
