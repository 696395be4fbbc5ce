"""Processes that compute the frames while the server is crowded.

A frame is mostly short calls from Python, so threads would only take turns at it, and with the server's loop.
"""

import os
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor
from contextlib import suppress
from typing import Any, TypeVar

from lrdviz.dashboard.runtime.loop import open_pages
from lrdviz.studies.background import IDLE, UnguardedScript, worker_processes

Result = TypeVar("Result")
CROWD = 8  # open pages
_MOST = 4
_NICENESS = 3  # the server's loop comes first


class SpareCores:
    def __init__(self, warm_up: Callable[[], None]) -> None:
        self._warm_up, self._starting = warm_up, threading.Lock()
        self._pools: dict[bool, Executor] = {}  # by whether the work is heavy, once they are ready

    def start_if_crowded(self) -> None:
        count = min(os.cpu_count() or 1, _MOST)
        if count > 1 and open_pages() >= CROWD and self._starting.acquire(blocking=False):  # once only
            with suppress(UnguardedScript):
                self._pools[True] = worker_processes(1, IDLE)  # it starts with its first job
                light = worker_processes(count, _NICENESS, self._warm_up)
                for _ in range(count):
                    light.submit(os.getpid).add_done_callback(lambda _: self._pools.setdefault(False, light))

    def run(self, work: Callable[..., Result], *arguments: Any, heavy: bool = False) -> Result | None:
        """None if the caller had better do the work itself."""
        if not (pool := self._pools.get(heavy)) or open_pages() < CROWD:
            return None
        try:
            return pool.submit(work, *arguments).result()
        except BrokenExecutor:
            self._pools.pop(heavy, None)
            return None
