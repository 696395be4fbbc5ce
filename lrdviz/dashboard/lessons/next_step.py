"""Preparing a lesson's next step while this one is read, so that it opens with no wait."""

from concurrent.futures import Future

from lrdviz.dashboard.board.board import Frame, charts_in_view
from lrdviz.dashboard.lessons.lesson import LessonStep
from lrdviz.dashboard.pages import PAGE_KINDS, new_state
from lrdviz.dashboard.runtime.bridge import template_for
from lrdviz.dashboard.runtime.jobs import Job, JobRunner
from lrdviz.dashboard.runtime.loop import PageLoop
from lrdviz.dashboard.runtime.queues import next_step_queue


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
    """Computes one visitor's next step in the background. A class that is in step shares that work."""

    def __init__(self, loop: PageLoop) -> None:
        self._loop = loop
        self._step: LessonStep | None = None
        self._frame: Frame | None = None  # Holding it keeps it in the cache, however long the reading takes.
        self._runner = JobRunner(loop, self._job, self._take, lambda: None, next_step_queue)

    def prepare(self, step: LessonStep | None) -> None:
        """Start on this step, and give up any other. None only gives up."""
        if step is not self._step and self._loop.route():
            self._step = step
            self._runner.drop()
            self._runner.request()

    def _job(self) -> Job:
        step, workers = self._step, self._loop.workers
        if step is None:
            return Job(lambda: None, 0, is_ready=True)
        return Job(lambda: _final_frame(step, workers), 0, ("step", tuple(step.query.items()), step.focus))

    def _take(self, done: Future[Frame | None]) -> None:
        """Keep the frame. If it failed, the step says why when it is opened."""
        self._frame = None if done.exception() else done.result()
