"""Numba for the few loops that do not vectorise."""

import functools
from collections.abc import Callable
from typing import Any


def compiled(loop: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on the first call and cache on disk, so that importing lrdviz never waits for Numba."""

    @functools.cache
    def machine_code() -> Callable[..., Any]:
        import numba

        try:
            return numba.njit(cache=True, nogil=True)(loop)
        except RuntimeError:  # no writable folder for the cache
            return numba.njit(nogil=True)(loop)

    @functools.wraps(loop)
    def run(*args: Any) -> Any:
        return machine_code()(*args)

    return run
