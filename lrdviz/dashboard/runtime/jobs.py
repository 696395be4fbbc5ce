"""Running work in threads, so that no setting blocks the controls or other visitors."""

import logging
import os
import sys
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from lrdviz.dashboard.runtime.loop import Call, PageLoop, open_pages
from lrdviz.generators.own.calls import CodeFailed

# Costs are counted in samples of circulant embedding. This many take about a tenth of a second.
HEAVY = 2**19
NOTICEABLE = HEAVY / 4  # From this cost on, a page says that it is working.
_log = logging.getLogger(__name__)


def _lower_priority() -> None:
    if sys.platform == "linux":  # where a thread has a priority of its own
        os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 10)


# Heavy work has its own queue: it waits its turn, which bounds memory, and light work passes it.
_light_pool = ThreadPoolExecutor(max(os.cpu_count() or 2, 6), "lrdviz-light")
_heavy_pool = ThreadPoolExecutor(2, "lrdviz-heavy", _lower_priority)


class _VisitorQueue:
    """One visitor's heavy jobs. They enter the shared queue one at a time, and the newest goes first."""

    def __init__(self) -> None:
        self._waiting: list[Call] = []
        self._busy, self._lock = False, threading.Lock()

    def add(self, work: Call) -> None:
        with self._lock:
            self._waiting.append(work)
            busy, self._busy = self._busy, True
        if not busy:
            self._next()

    def _next(self, _done: object = None) -> None:
        with self._lock:
            self._busy = bool(self._waiting)
            work = self._waiting.pop() if self._waiting else None
        if work:
            with suppress(RuntimeError):  # the interpreter is ending
                _heavy_pool.submit(work).add_done_callback(self._next)


_visitor_queues: "weakref.WeakKeyDictionary[object, _VisitorQueue]" = weakref.WeakKeyDictionary()


@dataclass(frozen=True)
class Job:
    """A computation on a snapshot of the settings."""

    compute: Callable[[], Any]
    cost: float


def explanation(error: BaseException) -> str:
    """Put an error in words for the visitor. An unexpected one is logged, and its details are not shown."""
    if isinstance(error, CodeFailed) and open_pages():  # Its author is not the one who reads this.
        _log.warning("A generator failed: %s", error)
        return error.outline
    if isinstance(error, ValueError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The server ran out of memory. Choose a shorter trace or a smaller file."
    _log.error("A page failed", exc_info=error)
    return f"Something unexpected went wrong ({type(error).__name__}). The server's log has the details."


class JobRunner:
    """Runs one job at a time, always for the newest settings, and shows every result.

    So a drag shows frames on its way, in order, and ends on its last value.
    """

    def __init__(
        self,
        loop: PageLoop,
        prepare: Callable[[], Job],
        show: Callable[[Future[Any]], None],
        working: Callable[[], None],
    ) -> None:
        self._loop, self._prepare, self._show, self._working = loop, prepare, show, working
        self.running = self._again = False
        self._after_this: list[Call] = []  # These wait for the job that is running.
        self._after_next: list[Call] = []

    def when_shown(self, call: Call) -> None:
        """Make the call once the result for the present settings is shown, or has failed."""
        if not self.running:
            call()
        elif self._again:
            self._after_next.append(call)
        else:
            self._after_this.append(call)

    def request(self, at_once: bool = False) -> None:
        """Ask for a new result.

        With `at_once`, light work is done on the spot, so that a first screen arrives drawn.
        """
        if self.running:
            self._again = True
            return
        route = self._loop.route()
        result = Future[Any]()
        try:
            job = self._prepare()
            if route and (job.cost >= HEAVY or not at_once):
                self._submit(job, route)
                return
            result.set_result(job.compute())
        except Exception as error:
            result.set_exception(error)
        self._hand_over(result)

    def _hand_over(self, done: Future[Any]) -> None:
        due = self._after_this
        self._after_this, self._after_next = self._after_next, []
        self._show(done)
        for call in due:
            call()

    def _submit(self, job: Job, route: Callable[[Call], Any]) -> None:
        self.running = True
        if job.cost >= NOTICEABLE:
            self._working()

        def work() -> None:
            done = Future[Any]()
            try:
                done.set_result(None if self._loop.closed else job.compute())
            except Exception as error:
                done.set_exception(error)
            route(lambda: self._finish(done))

        if job.cost >= HEAVY:
            _visitor_queues.setdefault(self._loop.document or self._loop, _VisitorQueue()).add(work)
        else:
            _light_pool.submit(work)

    def _finish(self, done: Future[Any]) -> None:
        again, self._again, self.running = self._again, False, False
        try:
            self._hand_over(done)
        finally:
            if again:
                self.request()


class BackgroundTask:
    """Long work in a thread of its own, which posts results to its page as it goes.

    In a plain script there is no loop to post to, so the work runs at once.
    """

    def __init__(
        self, loop: PageLoop, work: Callable[["BackgroundTask"], None], fail: Callable[[str], None]
    ) -> None:
        self.dropped = threading.Event()  # the work should look at it often
        self._route = loop.route()

        def run() -> None:
            try:
                work(self)
            except Exception as error:
                # Explained on the loop, so not at all if the visitor has gone, and Bokeh has emptied
                # the script that defined their generator.
                self.post(lambda cause: fail(explanation(cause)), error)

        if self._route:
            threading.Thread(target=run, name="lrdviz-task", daemon=True).start()
        else:
            run()

    def post(self, take: Callable[..., object], *results: Any) -> None:
        """Have the page call `take` with these results, unless the task has been dropped by then."""

        def hand_over() -> None:
            if not self.dropped.is_set():
                take(*results)

        if self._route:
            self._route(hand_over)
        else:
            hand_over()
