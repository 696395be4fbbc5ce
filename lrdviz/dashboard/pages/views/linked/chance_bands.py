"""The chance bands that need simulation, which arrive after their frame."""

from collections.abc import Iterator

from lrdviz.analysis.chance import simulated
from lrdviz.dashboard.pages.views.board import Board
from lrdviz.dashboard.pages.views.linked.frames import LinkedFrames, Wanted
from lrdviz.dashboard.runtime.work.errand import Errand
from lrdviz.generators.registry import BUILT_IN
from lrdviz.plots.words import Paragraph
from lrdviz.studies.background import run_in_background

_MOST_AT_ONCE = 2**15  # what one trace may cost, for a saved page to wait for its bands


def _in_background(batch: simulated.SimulationBatch) -> simulated.Rows:
    return run_in_background(simulated.run, batch, type(batch.model) in BUILT_IN)


class ChanceBands:
    def __init__(self, board: Board, frames: LinkedFrames) -> None:
        self._frames = frames
        self._board, self._errand = board, Errand(board.loop, self._arrived, self._failed)
        self._problem: tuple[object, str] = None, ""
        self._key: object = None

    def follow(self, wanted: Wanted | None) -> None:
        """After each frame."""
        self._key = wanted and (wanted.theory, wanted.fit_range)
        if wanted is None:
            return self._errand.drop()

        def work() -> Iterator[simulated.Simulated | None]:
            return simulated.in_stages(wanted.theory, wanted.fit_range, wanted.expected, _in_background)

        if self._problem[0] == self._key:
            self._board.badge.show(Paragraph(self._problem[1], "warning"))
        elif self._errand.start(self._key, work):
            self._board.badge.show(Paragraph("Simulating chance…", "working"))

    def simulate_now(self, wanted: Wanted | None) -> bool:
        """The first stage, if it is quick."""
        if (
            wanted is None
            or wanted.theory.model.cost((wanted.theory.whole or wanted.theory).size) > _MOST_AT_ONCE
        ):
            return False
        self._frames.simulated = next(
            filter(None, simulated.in_stages(wanted.theory, wanted.fit_range, wanted.expected))
        )
        return True

    def _arrived(self, result: simulated.Simulated) -> None:
        self._frames.simulated = result
        self._board.refresh()

    def _failed(self, problem: str) -> None:
        self._problem = self._key, problem
        self._board.refresh()
