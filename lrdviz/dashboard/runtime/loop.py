"""Getting back from any thread to the server's loop, which is the only place where a page may be changed."""

import asyncio
import weakref
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

import panel as pn
from panel.io.state import set_curdoc

from lrdviz.dashboard.runtime import patches
from lrdviz.dashboard.runtime.kernel import notebook_shell
from lrdviz.generators.registry import BUILT_IN

Call = Callable[[], object]
BUSY_PAGE_COUNT = 8  # With so many pages open, the server counts as busy.
_RETURN_CHECK = 0.5  # seconds between looks for a visitor who has lost their connection
_served: "weakref.WeakSet[PageLoop]" = weakref.WeakSet()
_left: "weakref.WeakSet[PageLoop]" = weakref.WeakSet()


def open_pages() -> int:
    """Count the visitors' pages. Several lrdviz parts on one page count once."""
    return len({loop.document for loop in list(_served)})


def settling_time() -> float:
    """Give the seconds to wait before work that follows a frame, so that a moving slider starts none.

    It is longer on a busy server.
    """
    return 0.3 * max(open_pages() / BUSY_PAGE_COUNT, 1)


def enough_have_left() -> bool:
    """Tell whether enough closed pages are in memory to be worth a pause for collecting garbage."""
    return 4 * len(_left) > open_pages()


def served_document() -> Any:
    """Give the present Bokeh document, if a server shows it to a visitor."""
    context = pn.state.curdoc and pn.state.curdoc.session_context
    return pn.state.curdoc if context and context.server_context else None


class PageLoop:
    """Carries calls from any thread back to where the page may be changed."""

    def __init__(self, detached: bool = False, workers: bool = False) -> None:
        """A `detached` loop is for an offscreen page. With `workers`, the page may start other processes."""
        self.workers, self._detached = workers, detached
        if pn.state.curdoc and not detached:
            patches.keep_generators_working(pn.state.curdoc)
        self.document = None if detached else served_document()
        self.in_notebook = not (detached or self.document) and notebook_shell() is not None
        self.is_drawn = False  # Its first screen is on its way to the browser, so a change would follow it.
        self.closed = False
        self._has_connected = False
        self._events: asyncio.AbstractEventLoop | None = None  # the loop that `route` leads to
        # A change that is held while the browser still loads the page never reaches it, so calls wait here.
        # They do in a notebook too, where Panel would send such changes later, but in any order.
        self._waiting: list[Call] | None = []
        if self.document:
            _served.add(self)
            self._events = (
                self.document.session_context.server_context.application_context.io_loop.asyncio_loop
            )
            # Bokeh's own event comes only once, and so would be missed by a part that is made later.
            pn.state.onload(lambda: self._on_loop(self.release))

    @contextmanager
    def adding_models(self) -> Iterator[None]:
        """Have Bokeh list the page's models once, at the end of the block, and not after each new one."""
        with ExitStack() as stack:
            if self.document:
                freeze = self.document.models.freeze()
                freeze.__enter__()
                # Bokeh would stay frozen after an error, so it is not told of one.
                stack.callback(freeze.__exit__, None, None, None)
            yield

    def may_use_workers(self, *kinds: type) -> bool:
        """Tell whether a worker process can run these generators. It could not import one from a notebook."""
        return self.workers and BUILT_IN.issuperset(kinds)

    def close(self) -> None:
        self.closed = True
        if self in _served:
            _served.discard(self)
            _left.add(self)

    def has_ended(self) -> bool:
        """Tell whether the page will never show anything again: it is closed, or its server has stopped."""
        return self.closed or not (self._events is None or self._events.is_running())

    def is_away(self) -> bool:
        """Tell whether the visitor has closed their tab or lost their connection.

        The two look the same, so the session waits a while for them to come back.
        """
        context = self.document and self.document.session_context
        session = context and context.session
        return bool(self._has_connected and session and not session.connection_count)

    def later(self, seconds: float, call: Call) -> None:
        """Make the call on a served page's loop after so long. Any other page ignores it."""
        if self.document and self._events:
            self._on_loop(partial(self._events.call_later, seconds, self._on_next_tick, call))

    def when_back(self, call: Call) -> None:
        """Make the call on the page's loop as soon as the visitor is not away."""
        if self.is_away():
            self.later(_RETURN_CHECK, lambda: self.when_back(call))
        elif not self.has_ended():
            call()

    def release(self) -> None:
        """Make the calls that have waited for the browser, and let later ones through."""
        self._has_connected = True
        waiting = self._waiting or []
        self._waiting = None
        for call in waiting:
            self._add_callback(call)

    def run(self, call: Call) -> None:
        """Make the call now if the page may be changed from here.

        From another visitor's turn or a thread, schedule it.
        """
        if self.document and pn.state.curdoc is not self.document:
            self._on_next_tick(call)
        elif self.in_notebook and self.is_drawn:
            self._add_callback(call)
        elif not self.closed:
            call()

    def route(self) -> Callable[[Call], Any] | None:
        """Give a function that schedules a call on the page's loop.

        It is None in a plain script, which has no loop, and for an offscreen page.
        """
        if self.document:
            return self._on_next_tick
        if self._detached:
            return None
        try:
            self._events = asyncio.get_running_loop()
        except RuntimeError:
            return None
        schedule = self._events.call_soon_threadsafe
        return (lambda call: schedule(self._add_callback, call)) if self.in_notebook else schedule

    def _on_loop(self, call: Call) -> None:
        if self.document and self.document.session_context and not self.closed:
            server = self.document.session_context.server_context
            server.application_context.io_loop.add_callback(call)

    def _on_next_tick(self, call: Call) -> None:
        # Through the loop: a callback added from a thread is lost if a hold is just ending.
        self._on_loop(lambda: self._add_callback(call))

    def _add_callback(self, call: Call) -> None:
        # Bokeh 3.10 runs a plain callback in a thread, where Panel sends each held change as a message of its
        # own. A coroutine stays on the loop, so a frame goes as one.
        async def on_the_loop() -> None:
            with set_curdoc(self.document):
                call()

        if self._waiting is not None:
            self._waiting.append(call)
        elif self.in_notebook and not self.closed:
            call()
        elif self.document and not self.closed:
            self.document.add_next_tick_callback(on_the_loop)
