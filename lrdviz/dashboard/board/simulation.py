"""A simulation that starts once a frame is shown, and whose results arrive in stages.

Visitors who ask for the same one share each stage's result, and the last is kept for those who come later.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any

from lrdviz.cancelling import sleep
from lrdviz.dashboard.board.board import Board
from lrdviz.dashboard.runtime.jobs import SHARED_RESULTS, BackgroundTask
from lrdviz.generators import Generator
from lrdviz.generators.registry import sharing_key
from lrdviz.plots.words import Paragraph
from lrdviz.studies.background import run_in_background

_GLANCE = 0.01  # seconds
BatchRunner = Callable[[Any], Any]


@dataclass(frozen=True)
class SimulationPlan:
    """What to simulate."""

    key: Hashable  # It is equal for two plans with the same results.
    model: Generator
    # Given a way to run one batch, it yields after each: None, or a result that says whether it is `final`.
    in_stages: Callable[[BatchRunner], Iterator[Any]]

    def results(self, run: BatchRunner) -> Iterator[Any]:
        """Yield each stage's result, and compute only those that no other visitor has or is computing.

        Whoever takes over from a visitor who has left goes through the earlier stages again.
        That is quick, since their batches are cached.
        """
        own = filter(None, self.in_stages(run))
        if sharing_key(self.model) is None:
            yield from own
            return
        numbered = enumerate(own)

        def stage(wanted: int) -> Any:
            return next(result for number, result in numbered if number == wanted)

        for number in count():
            result = finished(self.key) or SHARED_RESULTS.get((self.key, number), partial(stage, number))
            if result.final:
                break
            yield result
        yield SHARED_RESULTS.get((self.key, "final"), lambda: result)


def finished(key: Hashable) -> Any:
    """Give the last result of the simulation with this key, if any visitor has already run it to its end."""
    return SHARED_RESULTS.peek((key, "final"))


class Simulation:
    """Runs one simulation at a time for a board, and refreshes the board with each result."""

    def __init__(self, board: Board, label: str, run: BatchRunner) -> None:
        """`run` does one batch, perhaps in another process."""
        self._board, self._label, self._run = board, label, run
        self.latest: Any = None  # the last result to arrive, which may be of an earlier setting
        self._task: BackgroundTask | None = None
        self._key: object = None
        self._error: Exception | None = None
        self._problem = ""  # That error in words. It is explained once, since that may also log it.
        board.simulations.append(self)

    @property
    def is_running(self) -> bool:
        return bool(self._task and not self._error)

    def follow(self, plan: SimulationPlan | None) -> None:
        """Start the simulation that a frame lacks, or stop if it lacks none or is out of sight.

        One that is already running for this plan goes on.
        """
        board = self._board
        if plan is None or not board.body.visible:
            return self.stop()
        if plan.key != self._key:
            self.stop()
            self._key = plan.key
            if board.loop.route():
                self._task = BackgroundTask(board.loop, partial(self._simulate, plan), self._failed)
        if self._error:
            board.badge.show(Paragraph(self._problem, "warning"))
            board.offer_retry(self._error)
        elif self._task:
            board.badge.show(Paragraph(self._label, "working"))

    def stop(self) -> None:
        if self._task:
            self._task.dropped.set()
        self._key = self._task = self._error = None

    def run_to_the_end(self, plan: SimulationPlan) -> None:
        """Run the whole simulation now, for an offscreen page."""
        in_process = self._board.loop.may_use_workers(type(plan.model))
        *_, self.latest = plan.results(partial(self._run_batch, True) if in_process else self._run)

    def _simulate(self, plan: SimulationPlan, task: BackgroundTask) -> None:
        def post_results() -> None:
            for result in plan.results(partial(self._run_batch, in_process)):
                task.post(self._arrived, result)

        in_process = self._board.loop.may_use_workers(type(plan.model))
        task.let_the_page_settle()
        task.while_present(post_results)

    def _run_batch(self, in_process: bool, batch: Any) -> Any:
        # A user's loop in Python would hold the interpreter's lock against the page's next frame.
        while not in_process and self._board.runner.running:
            sleep(_GLANCE)
        return run_in_background(self._run, batch, in_process)

    def _arrived(self, result: Any) -> None:
        self.latest = result
        self._board.refresh()

    def _failed(self, error: Exception) -> None:
        self._error, self._problem = error, self._board.explain(error)
        self._board.refresh()
