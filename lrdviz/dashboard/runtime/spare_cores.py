"""Processes that take some of the frames while the server is crowded.

A frame is mostly short calls from Python, so threads would only take turns at it.
"""

import os
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor
from contextlib import suppress
from typing import Any, TypeVar

from lrdviz.dashboard.runtime.loop import open_pages
from lrdviz.studies.background import UnguardedScript, worker_processes

Result = TypeVar("Result")
CROWD = 8  # open pages
_MOST = 4


class SpareCores:
    def __init__(self, warm_up: Callable[[], None]) -> None:
        self._warm_up, self._starting, self._free = warm_up, threading.Lock(), threading.Semaphore(0)
        self._pool: Executor | None = None

    def start_if_crowded(self) -> None:
        count = min(os.cpu_count() or 1, _MOST)
        if count > 1 and open_pages() >= CROWD and self._starting.acquire(blocking=False):  # once only
            with suppress(UnguardedScript):
                self._pool = worker_processes(count, niceness=0)
                for _ in range(count):
                    self._pool.submit(self._warm_up).add_done_callback(lambda _: self._free.release())

    def run_if_free(self, work: Callable[..., Result], *arguments: Any) -> Result | None:
        """None if the caller had better do the work itself."""
        if not (self._pool and open_pages() >= CROWD and self._free.acquire(blocking=False)):
            return None
        try:
            return self._pool.submit(work, *arguments).result()
        except BrokenExecutor:
            self._pool = None
            return None
        finally:
            self._free.release()
