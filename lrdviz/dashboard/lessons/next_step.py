"""Preparing a lesson's next step while this one is read, so that it opens with no wait."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial

from lrdviz.cancelling import sleep, wait_for
from lrdviz.dashboard.board.board import Frame, charts_in_view
from lrdviz.dashboard.lessons.axes import held_axes
from lrdviz.dashboard.lessons.lesson import LessonStep
from lrdviz.dashboard.pages import PAGE_KINDS, new_state
from lrdviz.dashboard.runtime.bridge import template_for
from lrdviz.dashboard.runtime.jobs import SHARED_RESULTS, Job, JobRunner
from lrdviz.dashboard.runtime.loop import BUSY_PAGE_COUNT, PageLoop, open_pages, settling_time
from lrdviz.dashboard.runtime.queues import next_step_queue

_IDLE = 10  # seconds


def _final_frame(step: LessonStep, workers: bool) -> Frame | None:
    """Compute the frame that a step ends on, and leave it where the visitors' pages will find it."""
    state = new_state()
    step.open_in(state)
    page = PAGE_KINDS[state.page](state, PageLoop(detached=True, workers=workers))
    page.set_focus(step.focus)
    if page.prepare().key is None:  # No page could use it.
        return None
    frame = page.final_frame()
    for chart in charts_in_view(frame, step.focus):
        template_for(chart)
    return frame


class StepPreparer:
    """Computes one visitor's next step in the background, and has their page draw it out of sight.

    A class that is in step shares the computing. Its pages draw in turn, so that sliders get in between.
    """

    def __init__(self, loop: PageLoop, draw: Callable[[Frame, LessonStep], None]) -> None:
        self._loop, self._draw = loop, draw
        self._step: LessonStep | None = None
        self._first_step: LessonStep | None = None  # It is prepared if the page is left alone.
        self._idle_from, self._has_timer = 0.0, False
        self._prepared: object = None  # Holding it keeps it in the cache, however long the reading takes.
        self._runner = JobRunner(loop, self._job, self._take, lambda: None, next_step_queue)

    def prepare(self, step: LessonStep | None) -> None:
        """Start on this step, and give up any other. None only gives up."""
        self._first_step = None
        if step is not self._step and self._loop.route():
            self._step = step
            self._runner.drop()
            self._runner.request()

    def prepare_if_a_class_waits(self, step: LessonStep) -> None:
        """Start on a lesson's first step, if the server is busy and the visitor leaves their page alone.

        A class may then be told to begin, all at once. Anyone else would not notice the gain.
        """
        self.prepare(None)
        self._first_step, self._idle_from = step, time.monotonic() + _IDLE
        if not self._has_timer:  # A timer for each move would slow a hall's sliders.
            self._start_if_idle()

    def _start_if_idle(self) -> None:
        left = self._idle_from - time.monotonic()
        self._has_timer = left > 0
        if self._has_timer:
            self._loop.later(left, self._start_if_idle)
        elif self._first_step and open_pages() >= BUSY_PAGE_COUNT:
            self.prepare(self._first_step)

    def _job(self) -> Job:
        step, route = self._step, self._loop.route()
        if not (step and route):
            return Job(lambda: None, 0, is_ready=True)
        start = time.monotonic() + settling_time()  # The rest of the class gets the present step first.

        def compute() -> object:
            sleep(start - time.monotonic())
            key = "step", tuple(step.query.items()), step.focus
            frame = SHARED_RESULTS.get(key, partial(_final_frame, step, self._loop.workers))
            axes = held_axes(step)
            if frame:
                drawn = Future[None]()
                route(partial(self._draw_if_next, frame, step, drawn))
                wait_for(drawn)
            return frame, axes

        return Job(compute, 0)

    def _draw_if_next(self, frame: Frame, step: LessonStep, drawn: Future[None]) -> None:
        try:
            if step is self._step:
                self._draw(frame, step)
        finally:
            drawn.set_result(None)

    def _take(self, done: Future[object]) -> None:
        """Keep the frame and the axes. If they failed, the step says why when it is opened."""
        self._prepared = None if done.exception() else done.result()
