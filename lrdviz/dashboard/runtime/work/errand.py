"""Slow work that only adds to a frame, and that is dropped as soon as the frame is out of date."""

import threading
from collections.abc import Callable, Iterator
from typing import Any

from lrdviz.dashboard.runtime.loop import PageLoop, open_pages
from lrdviz.dashboard.runtime.work.jobs import explanation
from lrdviz.dashboard.runtime.work.spare_cores import CROWD

_PAUSE = 0.3  # seconds, so that a slider on its way starts nothing; longer in a crowd


class Errand:
    def __init__(self, loop: PageLoop, deliver: Callable[[Any], None], fail: Callable[[str], None]) -> None:
        self._loop, self._deliver, self._fail = loop, deliver, fail
        self._key: object = None
        self._dropped = threading.Event()

    def start(self, key: object, work: Callable[[], Iterator[Any]]) -> bool:
        """`work` yields often: a result to deliver, or None. False if there is no loop to deliver to."""
        route = self._loop.route()
        if route and key != self._key:
            self.drop()
            self._key, dropped = key, self._dropped
            pause = _PAUSE * max(open_pages() / CROWD, 1)

            def hand_over(take: Callable[[Any], None], result: Any) -> None:
                route(lambda: None if dropped.is_set() else take(result))

            def run() -> None:
                try:
                    for result in () if dropped.wait(pause) else work():
                        if dropped.is_set() or self._loop.closed:
                            return
                        if result is not None:
                            hand_over(self._deliver, result)
                except Exception as error:
                    # Explained on the loop, so not at all if the visitor has gone, and Bokeh has emptied
                    # the script that defined their generator.
                    hand_over(lambda cause: self._fail(explanation(cause)), error)

            threading.Thread(target=run, name="lrdviz-errand", daemon=True).start()
        return bool(route)

    def drop(self) -> None:
        self._dropped.set()
        self._key, self._dropped = None, threading.Event()
