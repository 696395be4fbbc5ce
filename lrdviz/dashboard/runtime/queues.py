"""The queues in which jobs wait for a thread.

Each class of work has its own, so a job waits only behind jobs that cost about as much.
"""

import os
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from lrdviz.dashboard.runtime.loop import Call
from lrdviz.studies.background import usable_cores

# Costs are counted in samples of circulant embedding. This many take about a tenth of a second to generate.
HEAVY = 2**19
MODERATE = HEAVY / 2  # as much as measuring a short series, or drawing a figure for a file
NOTICEABLE = HEAVY / 4  # From this cost on, a page says that it is working.


def _lower_priority() -> None:
    if sys.platform == "linux":  # where a thread has a priority of its own
        os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 10)


class JobQueue:
    """Threads that serve jobs in the order of their arrival."""

    def __init__(self, name: str, threads: int, low_priority: bool = False) -> None:
        self._pool = ThreadPoolExecutor(threads, f"lrdviz-{name}", _lower_priority if low_priority else None)

    def add(self, work: Call, visitor: object) -> None:
        self._pool.submit(work)


class FairQueue(JobQueue):
    """A queue for long jobs, at low priority. Its few threads bound the memory that they take.

    Each visitor has one job in it at a time, and their newest goes first.
    """

    def __init__(self, name: str, threads: int) -> None:
        super().__init__(name, threads, low_priority=True)
        # A visitor is listed while a job of theirs is in the pool, with the others that wait for it.
        self._waiting = weakref.WeakKeyDictionary[object, list[Call]]()
        self._lock = threading.Lock()

    def add(self, work: Call, visitor: object) -> None:
        with self._lock:
            is_first = visitor not in self._waiting
            self._waiting.setdefault(visitor, []).append(work)
        if is_first:
            self._submit_next(visitor)

    def _submit_next(self, visitor: object) -> None:
        with self._lock:
            if not self._waiting[visitor]:
                del self._waiting[visitor]
                return
            work = self._waiting[visitor].pop()
        with suppress(RuntimeError):  # the interpreter is ending
            self._pool.submit(work).add_done_callback(lambda _: self._submit_next(visitor))


_LIGHT_JOBS = JobQueue("light", max(usable_cores(), 6))
_MODERATE_JOBS = JobQueue("moderate", 2)
_HEAVY_JOBS = FairQueue("heavy", 2)
_EXPORTS = FairQueue("export", 2)
_NEXT_STEPS = FairQueue("next-step", 1)
_AXES = JobQueue("axes", 2)


def frame_queue(cost: float) -> JobQueue:
    """Choose the queue for a frame, or for other work that a visitor watches the page for."""
    if cost >= HEAVY:
        return _HEAVY_JOBS
    return _MODERATE_JOBS if cost >= MODERATE else _LIGHT_JOBS


def export_queue(cost: float) -> JobQueue:
    """Choose the queue for making a file."""
    return _EXPORTS if cost >= NOTICEABLE else _LIGHT_JOBS


def axes_queue(_cost: float) -> JobQueue:
    """Choose the queue for fitting the axes of a lesson's step, which no frame should wait behind."""
    return _AXES


def next_step_queue(_cost: float) -> JobQueue:
    """Choose the queue for a lesson's step that no one has opened yet."""
    return _NEXT_STEPS
