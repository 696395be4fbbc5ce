"""Work away from the server's loop, so that no setting blocks the controls or other visitors."""

import asyncio
import logging
import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import panel as pn

HEAVY = 2**19  # in samples of circulant embedding: about a tenth of a second
_log = logging.getLogger(__name__)

# Heavy work has its own queue: it waits its turn, which bounds memory, and light work passes it.
_light_pool = ThreadPoolExecutor(max(os.cpu_count() or 2, 4), "lrdviz-light")
heavy_pool = ThreadPoolExecutor(2, "lrdviz-heavy")


@dataclass(frozen=True)
class Job:
    """A computation on a snapshot of the settings."""

    compute: Callable[[], Any]
    cost: float


class Courier:
    """Carries calls from any thread back to where the page may be changed."""

    def __init__(self) -> None:
        document = pn.state.curdoc
        self.document = document if document and document.session_context else None
        self.closed = False
        # A change made while the browser is still loading the page never reaches it, so calls wait.
        self._waiting: list[Callable[[], None]] | None = []
        if self.document:
            self.document.on_event("document_ready", lambda _: self._on_loop(self._release))

    def _release(self) -> None:
        waiting, self._waiting = self._waiting or [], None
        for call in waiting:
            self._add_callback(call)

    def route(self) -> Callable[[Callable[[], None]], Any] | None:
        """None in a plain script, where there is no loop to come back to."""
        if self.document:
            return self._on_next_tick
        try:
            return asyncio.get_running_loop().call_soon_threadsafe
        except RuntimeError:
            return None

    def _on_loop(self, call: Callable[[], None]) -> None:
        if self.document and self.document.session_context and not self.closed:
            server = self.document.session_context.server_context
            server.application_context.io_loop.add_callback(call)

    def _on_next_tick(self, call: Callable[[], None]) -> None:
        # Through the loop: a callback added from a thread is lost if a hold is just ending.
        self._on_loop(lambda: self._add_callback(call))

    def _add_callback(self, call: Callable[[], None]) -> None:
        if self._waiting is not None:
            self._waiting.append(call)
        elif self.document and not self.closed:
            self.document.add_next_tick_callback(call)


def explanation(error: BaseException) -> str:
    if isinstance(error, ValueError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The server ran out of memory. Choose a shorter trace or a smaller file."
    _log.error("A page failed", exc_info=error)
    return f"Something unexpected went wrong ({type(error).__name__}). The server's log has the details."


class Latest:
    """Runs one job at a time, always for the newest settings, and shows every result.

    So a drag shows frames on its way, in order, and ends on its last value.
    """

    def __init__(
        self,
        courier: Courier,
        prepare: Callable[[], Job],
        show: Callable[[Future[Any]], None],
        working: Callable[[], None],
    ) -> None:
        self._courier, self._prepare, self._show, self._working = courier, prepare, show, working
        self.running = self._again = False

    def request(self, at_once: bool = False) -> None:
        """`at_once` does light work on the spot, so that a first screen arrives drawn."""
        if self.running:
            self._again = True
            return
        route, result = self._courier.route(), Future[Any]()
        try:
            job = self._prepare()
            if route and (job.cost >= HEAVY or not at_once):
                self._submit(job, route)
                return
            result.set_result(job.compute())
        except Exception as error:
            result.set_exception(error)
        self._show(result)

    def _submit(self, job: Job, route: Callable[[Callable[[], None]], Any]) -> None:
        self.running = True
        if job.cost >= HEAVY / 4:
            self._working()
        pool = heavy_pool if job.cost >= HEAVY else _light_pool
        future = pool.submit(lambda: None if self._courier.closed else job.compute())
        future.add_done_callback(lambda done: route(lambda: self._finish(done)))

    def _finish(self, done: Future[Any]) -> None:
        again, self._again, self.running = self._again, False, False
        try:
            self._show(done)
        finally:
            if again:
                self.request()


class Stages:
    """Remembers the last result of each named stage, so that a change recomputes only what it affects."""

    def __init__(self) -> None:
        self._last: dict[str, tuple[Any, Any]] = {}

    def holds(self, name: str, key: Any) -> bool:
        return name in self._last and self._last[name][0] == key

    def get(self, name: str, key: Any, compute: Callable[[], Any]) -> Any:
        if not self.holds(name, key):
            self._last[name] = key, compute()
        return self._last[name][1]
