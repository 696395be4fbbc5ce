"""Numba for the few loops that do not vectorise."""

from collections.abc import Callable
from typing import Any

from lrdviz.cache import lazy


class compiled:
    """A decorator that compiles a loop with Numba on its first call, so that importing lrdviz never waits."""

    def __init__(self, loop: Callable[..., Any]) -> None:
        self._loop = loop

    @lazy
    def _machine_code(self) -> Callable[..., Any]:
        import numba

        try:
            return numba.njit(cache=True, nogil=True)(self._loop)
        except RuntimeError:  # no writable folder for the cache
            return numba.njit(nogil=True)(self._loop)

    def __call__(self, *args: Any) -> Any:
        return self._machine_code(*args)
