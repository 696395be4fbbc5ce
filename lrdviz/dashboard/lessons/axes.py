"""Fitting a step's axes to all the values of its control, in the background."""

from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future
from contextlib import suppress

from lrdviz.dashboard.lessons.lesson import LessonStep
from lrdviz.dashboard.pages import new_state, offscreen_page
from lrdviz.dashboard.runtime.jobs import SHARED_RESULTS, Job, JobRunner
from lrdviz.dashboard.runtime.loop import PageLoop
from lrdviz.dashboard.runtime.queues import HEAVY, axes_queue
from lrdviz.plots.chart import Chart
from lrdviz.plots.held_axes import HeldAxes

# A step whose values cost more than this in all is fitted to some of them, and always to both ends.
_MOST_WORK = 32 * HEAVY
_ALWAYS = 3  # the opening value, and the two ends


def _views(step: LessonStep) -> Iterator[dict[str, Chart]]:
    """Yield the page's charts at each value of its control. A value that is refused is left out."""
    state = new_state()
    step.open_in(state)
    page, parameter = offscreen_page(state), state.parameter(step.control)
    page.frame = page.prepare().result()
    offered = step.control_values(page)
    values = [getattr(parameter.owner, parameter.name), *offered[:1], *reversed(offered[1:])]
    work = 0.0
    for count, value in enumerate(values):
        with suppress(ValueError):
            setattr(parameter.owner, parameter.name, value)
            job = page.prepare()
            work += job.cost
            if count < _ALWAYS or work <= _MOST_WORK:
                yield job.result().charts


def _key(step: LessonStep) -> Hashable:
    return "axes", tuple(step.query.items()), step.focus, step.control, step.values


def held_axes(step: LessonStep) -> HeldAxes | None:
    """Fit a step's axes, unless any visitor has. It is None for a step with no plots of its own to hold."""
    focus = step.focus
    if not (focus and step.control):
        return None
    return SHARED_RESULTS.get(_key(step), lambda: focus.axes_for(_views(step)))


class AxesFitter:
    """Has the held axes of one visitor's step, or fetches them.

    They are mostly ready, since the next step is prepared. If not, the step opens on axes of its own.
    """

    def __init__(self, loop: PageLoop, on_fitted: Callable[[], None]) -> None:
        """`on_fitted` is called if the axes arrive after they were asked for."""
        self._on_fitted = on_fitted
        self._step: LessonStep | None = None
        self._axes: HeldAxes | None = None
        self._is_waiting = False
        self._runner = JobRunner(loop, self._job, self._take, lambda: None, axes_queue)

    def axes_for(self, step: LessonStep | None) -> HeldAxes | None:
        """Give this step's axes if they are known, and give up on any other's."""
        if step is not self._step:
            self._step, self._is_waiting = step, False
            self._axes = SHARED_RESULTS.peek(_key(step)) if step else None
            self._runner.drop()
            if not self._axes:
                self._runner.request()  # A page with no loop has them when this returns.
                self._is_waiting = True
        return self._axes

    def _job(self) -> Job:
        step = self._step
        if not (step and step.focus and step.control):
            return Job(lambda: None, 0, is_ready=True)
        return Job(lambda: (step, held_axes(step)), 0)

    def _take(self, done: Future[tuple[LessonStep, HeldAxes] | None]) -> None:
        """Keep the axes. If the step's view has failed, the page says why."""
        if done.exception() or not (result := done.result()) or result[0] is not self._step:
            return
        self._axes = result[1]
        if self._is_waiting:
            self._on_fitted()
