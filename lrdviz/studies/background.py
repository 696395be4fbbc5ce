"""Worker processes that a server's visitors share, and that yield to its interactive work."""

import functools
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager


def _become_background() -> None:
    def end_with_parent() -> None:
        multiprocessing.parent_process().join()  # type: ignore[union-attr]
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(19)


@functools.cache
def _pool() -> ProcessPoolExecutor:
    workers = max((os.cpu_count() or 2) // 2, 1)
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _become_background)


@contextmanager
def shared_processes() -> Iterator[Executor]:
    try:
        yield _pool()
    except BrokenExecutor:
        _pool.cache_clear()
        raise ValueError(
            "A worker process ended early, perhaps for lack of memory. Run the study again."
        ) from None
