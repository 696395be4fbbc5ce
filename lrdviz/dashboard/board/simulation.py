"""A simulation that starts once a frame is shown, and whose results arrive in stages."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from lrdviz.dashboard.board.board import Board
from lrdviz.dashboard.runtime.jobs import BackgroundTask
from lrdviz.dashboard.runtime.loop import BUSY_PAGE_COUNT, open_pages
from lrdviz.generators import Generator
from lrdviz.plots.words import Paragraph
from lrdviz.studies.background import run_in_background

_PAUSE = 0.3  # It waits so many seconds, or longer on a busy server, so that a moving slider starts nothing.
_GLANCE = 0.01  # seconds
# Given a way to run one batch, it yields after each: a result, or None.
InStages = Callable[[Callable[[Any], Any]], Iterator[Any]]


class Simulation:
    """Runs one simulation at a time for a board, and refreshes the board with each result."""

    def __init__(
        self, board: Board, label: str, run: Callable[[Any], Any], take: Callable[[Any], None]
    ) -> None:
        """`run` does one batch, perhaps in another process. `take` gets each result, before the new frame."""
        self._board = board
        self._label = label
        self._run = run
        self._take = take
        self._task: BackgroundTask | None = None
        self._key: object = None
        self._problem: str | None = None

    def follow(self, key: object, model: Generator, in_stages: InStages) -> None:
        """Start the simulation that a frame lacks. One that is already running for this key goes on."""
        if key != self._key:
            self.stop()
            self._key = key
            if self._board.loop.route():
                self._task = BackgroundTask(
                    self._board.loop, partial(self._simulate, model, in_stages), self._failed
                )
        if self._problem:
            self._board.badge.show(Paragraph(self._problem, "warning"))
        elif self._task:
            self._board.badge.show(Paragraph(self._label, "working"))

    def stop(self) -> None:
        if self._task:
            self._task.dropped.set()
        self._key = self._task = self._problem = None

    def _simulate(self, model: Generator, in_stages: InStages, task: BackgroundTask) -> None:
        if task.dropped.wait(_PAUSE * max(open_pages() / BUSY_PAGE_COUNT, 1)):
            return
        in_process = self._board.loop.may_use_workers(type(model))
        for result in in_stages(partial(run_in_background, self._run, in_process=in_process)):
            if task.dropped.is_set() or self._board.loop.closed:
                return
            if result:
                task.post(self._arrived, result)
            # A user's loop in Python would hold the interpreter's lock against the page's next frame.
            while not in_process and self._board.runner.running and not self._board.loop.closed:
                time.sleep(_GLANCE)

    def _arrived(self, result: Any) -> None:
        self._take(result)
        self._board.refresh()

    def _failed(self, problem: str) -> None:
        self._problem = problem
        self._board.refresh()
