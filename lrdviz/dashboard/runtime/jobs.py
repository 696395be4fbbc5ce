"""Running work in threads, so that no setting blocks the controls or other visitors."""

import logging
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from lrdviz.cache import ByteCache
from lrdviz.cancelling import GLANCE, Cancelled, cancelled_if, checkpoint, sleep
from lrdviz.dashboard.runtime.loop import Call, PageLoop, open_pages, settling_time
from lrdviz.dashboard.runtime.queues import HEAVY, NOTICEABLE, JobQueue, frame_queue
from lrdviz.generators.own.calls import CodeFailed

# Frames, simulations and files, since a class mostly asks for the same few. Nothing from an upload goes in.
# It is apart from the arrays' cache, so that long traces do not push them out.
SHARED_RESULTS = ByteCache(32 * 2**20, while_in_use=True)
# A job is cancelled once its visitor has rested on another setting for so many seconds.
# Until then the slider may still be moving, and a drag should show frames on its way.
_REST = 0.3
# After a cancelled job, the next is given longer than a sweep's slowest step, or a sweep would show nothing.
_LONGER_REST = 0.95
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Job:
    """A computation on a snapshot of the settings."""

    compute: Callable[[], Any]
    cost: float
    key: Hashable | None = None  # Visitors whose jobs have equal keys share one result. None is private.
    is_ready: bool = False  # Its result is at hand, so it needs no thread.

    def result(self) -> Any:
        """Compute the result, unless another visitor has done so or is doing so."""
        return self.compute() if self.key is None else SHARED_RESULTS.get(self.key, self.compute)


class _HeavierThanThought(BaseException):
    """A job must move to the queue for heavy work."""


class _ThisThread(threading.local):
    has_light_job = False


_this_thread = _ThisThread()


def revise_cost(cost: float) -> None:
    """Say what the running job costs, now that it has read its file.

    If it proves heavy, it starts again in the queue for heavy work. So it must have kept what it has read.
    """
    if cost >= HEAVY and _this_thread.has_light_job:
        raise _HeavierThanThought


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
        queue_for: Callable[[float], JobQueue] = frame_queue,
    ) -> None:
        self._loop, self._prepare, self._show, self._working = loop, prepare, show, working
        self._queue_for = queue_for
        self.running = self._again = False
        self._dropped_at: float | None = None
        self._rest = _REST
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

    def drop(self) -> None:
        """Say that the visitor has moved on from the running job, which is then soon cancelled.

        It goes on if they have pressed a button that waits for its result.
        """
        if self.running:
            self._dropped_at = time.monotonic()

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
            if route and not job.is_ready and (job.cost >= HEAVY or not at_once):
                self._start(job, route)
                return
            result.set_result(job.result())
        except Exception as error:
            result.set_exception(error)
        self._hand_over(result)

    def _hand_over(self, done: Future[Any]) -> None:
        due = self._after_this
        self._after_this, self._after_next = self._after_next, []
        self._rest = _REST
        self._show(done)
        for call in due:
            call()

    def _is_dropped(self) -> bool:
        since = self._dropped_at
        return since is not None and not self._after_this and time.monotonic() - since > self._rest

    def _is_unwanted(self) -> bool:
        return self._is_dropped() or self._loop.has_ended() or self._loop.is_away()

    def _start(self, job: Job, route: Callable[[Call], Any]) -> None:
        self.running, self._dropped_at = True, None
        if job.cost >= NOTICEABLE:
            self._working()
        self._submit(job, route)

    def _submit(self, job: Job, route: Callable[[Call], Any]) -> None:
        def work() -> None:
            done = Future[Any]()
            _this_thread.has_light_job = job.cost < HEAVY
            try:
                with cancelled_if(self._is_unwanted):
                    done.set_result(job.result())
            except _HeavierThanThought:
                return self._submit(replace(job, cost=HEAVY), route)
            except Cancelled:
                route(lambda: self._loop.when_back(lambda: self._cancelled(job, route)))
                return
            except Exception as error:
                done.set_exception(error)
            route(lambda: self._finish(done))

        self._queue_for(job.cost).add(work, self._loop.document or self._loop)

    def _cancelled(self, job: Job, route: Callable[[Call], Any]) -> None:
        """Go on to the newest settings, or take the job up again if its visitor was only away."""
        if not self._is_dropped() and (self._after_this or not self._again):
            return self._submit(job, route)
        again, self._again, self.running = self._again, False, False
        self._after_this, self._after_next = self._after_next, []
        if again:
            self._rest = _LONGER_REST
            self.request()

    def _finish(self, done: Future[Any]) -> None:
        again, self._again, self.running = self._again, False, False
        try:
            self._hand_over(done)
        finally:
            if again:
                self.request()


class BackgroundTask:
    """Long work in a thread of its own, which posts results to its page as it goes.

    It is cancelled when it is dropped, or when its page has ended.
    In a plain script there is no loop to post to, so the work runs at once.
    """

    def __init__(
        self, loop: PageLoop, work: Callable[["BackgroundTask"], None], fail: Callable[[Exception], None]
    ) -> None:
        self.dropped = threading.Event()
        self._loop, self._route = loop, loop.route()

        def run() -> None:
            try:
                with suppress(Cancelled), cancelled_if(lambda: self.dropped.is_set() or loop.has_ended()):
                    work(self)
            except Exception as error:
                # It is explained on the loop, so not at all if the visitor has gone, and Bokeh has emptied
                # the script that defined their generator.
                self.post(fail, error)

        if self._route:
            threading.Thread(target=run, name="lrdviz-task", daemon=True).start()
        else:
            run()

    def let_the_page_settle(self) -> None:
        """Pause before the work, which is dropped if its slider is still moving."""
        if self._route:
            sleep(settling_time())

    def wait_while_away(self) -> None:
        """Pause the work until its visitor is connected again."""
        while self._loop.is_away():
            sleep(GLANCE)

    def while_present(self, work: Call) -> None:
        """Run work that others may be waiting for, and that therefore must not pause.

        If the visitor goes away it is cancelled, so that another takes over. It starts again on their return.
        """
        while True:
            with suppress(Cancelled), cancelled_if(self._loop.is_away):
                work()
                return
            checkpoint()
            self.wait_while_away()

    def post(self, take: Callable[..., object], *results: Any) -> None:
        """Have the page call `take` with these results, unless the task has been dropped by then."""

        def hand_over() -> None:
            if not self.dropped.is_set():
                take(*results)

        if self._route:
            self._route(hand_over)
        else:
            hand_over()
