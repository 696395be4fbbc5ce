"""The chance bands that need simulation, which arrive after their frame."""

from functools import partial

from lrdviz.analysis.chance import simulated
from lrdviz.dashboard.pages.views.board import Board
from lrdviz.dashboard.pages.views.linked.frames import LinkedFrames, Wanted
from lrdviz.dashboard.runtime.jobs import Errand
from lrdviz.dashboard.runtime.loop import CROWD, open_pages
from lrdviz.plots.words import Paragraph
from lrdviz.studies.background import run_in_background

_PAUSE = 0.3  # seconds, so that a slider on its way starts nothing; longer in a crowd
_MOST_AT_ONCE = 2**15  # what one trace may cost, for a saved page to wait for its bands


class ChanceBands:
    def __init__(self, board: Board, frames: LinkedFrames) -> None:
        self._board = board
        self._frames = frames
        self._errand: Errand | None = None
        self._key: object = None
        self._problem: str | None = None

    def follow(self, wanted: Wanted | None) -> None:
        """After each frame."""
        loop = self._board.loop
        key = wanted and (wanted.theory, wanted.fit_range)
        if key != self._key:
            if self._errand:
                self._errand.dropped.set()
            self._key = key
            self._errand = self._problem = None
            if wanted and loop.route():
                self._errand = Errand(loop, partial(self._simulate, wanted), self._failed)
        if self._problem:
            self._board.badge.show(Paragraph(self._problem, "warning"))
        elif self._errand:
            self._board.badge.show(Paragraph("Simulating chance…", "working"))

    def _simulate(self, wanted: Wanted, errand: Errand) -> None:
        if errand.dropped.wait(_PAUSE * max(open_pages() / CROWD, 1)):
            return
        in_process = self._board.loop.may_send_away(type(wanted.theory.model))
        runner = partial(run_in_background, simulated.run, in_process=in_process)
        for result in simulated.in_stages(wanted.theory, wanted.fit_range, wanted.expected, runner):
            if errand.dropped.is_set() or self._board.loop.closed:
                return
            if result:
                errand.post(self._arrived, result)

    def simulate_now(self, wanted: Wanted | None) -> bool:
        """The first stage, if it is quick."""
        if wanted is None:
            return False
        theory = wanted.theory
        if theory.model.cost((theory.whole or theory).size) > _MOST_AT_ONCE:
            return False
        stages = simulated.in_stages(theory, wanted.fit_range, wanted.expected)
        self._frames.simulated = next(filter(None, stages))
        return True

    def _arrived(self, result: simulated.Simulated) -> None:
        self._frames.simulated = result
        self._board.refresh()

    def _failed(self, problem: str) -> None:
        self._problem = problem
        self._board.refresh()
