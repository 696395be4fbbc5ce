"""Chance bands for a page: from theory with the frame, or from simulation after it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from lrdviz.analysis.chance import gaussian, simulated
from lrdviz.analysis.chance.bands import Chance
from lrdviz.analysis.theory import Theory
from lrdviz.dashboard.pages.views.board import Board
from lrdviz.dashboard.runtime.errand import Errand
from lrdviz.estimators.result import Expectation
from lrdviz.generators.base import is_built_in
from lrdviz.plots.words import Paragraph
from lrdviz.studies.background import run_in_background

_MOST_AT_ONCE = 2**15  # what one trace may cost, for a saved page to wait for its bands


@dataclass(frozen=True, eq=False)
class Wanted:
    """A simulation that a frame lacks, or has only the first stage of."""

    theory: Theory
    fit_range: tuple[int, int]
    expected: Mapping[str, Expectation]


def _in_background(batch: simulated.Batch) -> simulated.Rows:
    return run_in_background(simulated.run, batch, is_built_in(type(batch.model)))


class ChanceBands:
    def __init__(self, board: Board) -> None:
        self._board, self._errand = board, Errand(board.loop, self._arrived, self._failed)
        self._latest: simulated.Simulated | None = None
        self._problem: tuple[object, str] = None, ""
        self._key: object = None

    def at_hand(self, wanted: Wanted) -> tuple[Chance | None, dict[str, float], Wanted | None]:
        """The bands and the margins that hold for this very theory, and what is still to simulate."""
        theory, latest = wanted.theory, self._latest
        if gaussian.applies(theory):
            margins = {method: each.margin for method, each in wanted.expected.items()}
            return self._board.stages.get("chance", theory, lambda: gaussian.bands(theory)), margins, None
        if latest is None or latest.theory is not theory:
            return None, {}, wanted
        current = latest.fit_range == wanted.fit_range  # the bands hold for any range, but not the margins
        return latest.chance, latest.margins if current else {}, None if current and latest.final else wanted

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
        self._latest = next(
            filter(None, simulated.in_stages(wanted.theory, wanted.fit_range, wanted.expected))
        )
        return True

    def _arrived(self, result: simulated.Simulated) -> None:
        self._latest = result
        self._board.refresh()

    def _failed(self, problem: str) -> None:
        self._problem = self._key, problem
        self._board.refresh()
