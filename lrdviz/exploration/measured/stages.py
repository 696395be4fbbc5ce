"""Measuring a generator's theory in stages, and choosing between that and the theory that it declares."""

import time
from dataclasses import dataclass, field, replace

import numpy as np

from lrdviz.arrays import Array, powers_of_two
from lrdviz.estimators import whittle
from lrdviz.estimators.series import Series
from lrdviz.exploration.measured import differences
from lrdviz.exploration.measured.differences import Samples
from lrdviz.exploration.trace_analysis import Theory
from lrdviz.generators import Generator
from lrdviz.generators.own import draws
from lrdviz.generators.own.calls import CodeFailed
from lrdviz.generators.own.draws import LONGEST_MEASURED, ROUNDS, Draws

USUAL_MATRIX_SIZE = 32
_MOST_TRACES = 1024  # of full length
_SAMPLES_A_SECOND = 5e6  # of circulant embedding, which is the unit of a cost


class MeasuredTheory(Theory):
    """The statistics of a generator's traces, as the means over many of them."""

    def __init__(self, model: Generator, samples: Samples, seconds_each: float) -> None:
        super().__init__(model, samples.long.shape[1])
        self.is_measured = True
        self.mean = float(samples.long.mean())
        self.autocovariance = draws.autocovariance(samples.long)
        self.variance = float(self.autocovariance[0])
        squares = draws.block_squares(samples.long, self.mean, powers_of_two(self.size))
        self.block_variances = squares.mean(axis=0)
        self.cost = max(model._cost(self.size), _SAMPLES_A_SECOND * seconds_each)
        aims = model._takes_hurst()
        self.hurst = model.target_hurst if aims else whittle.expect(self.size, self.periodogram).hurst
        self._matrix = _over_variance(samples.short)

    def matrix(self, size: int) -> Array:
        return (
            self._matrix if size == len(self._matrix) else _over_variance(draws.many_traces(self.model, size))
        )


def _over_variance(traces: Array) -> Array:
    """Measure the covariance matrix over these traces' own variance, which may depend on their length."""
    matrix = draws.covariance_matrix(traces)
    return matrix / (np.diagonal(matrix).mean() or 1)


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the draws have shown so far."""

    theory: Theory | None  # to plot: the declared one unless the draws contradict it, or else the measured
    traces: int = 0  # of full length
    matrix_draws: int = 0
    against_declared: list[str] = field(default_factory=list)  # how they differ from the declared theory
    against_fgn: list[str] = field(default_factory=list)  # and, if the theory is measured, from fGn
    heavy_tails: bool = False  # Only a gross difference can then be seen.
    problem: str = ""  # why the drawing stopped early
    final: bool = False


class TheoryStages:
    """Draws traces of one setting, round after round. `latest` has the evidence of the last whole round.

    Only one thread at a time may advance it. Any thread may read `latest`.
    """

    def __init__(self, declared: Theory, matrix_size: int = USUAL_MATRIX_SIZE) -> None:
        self.model, self._size = declared.model, declared.size
        self._declared = declared if self.model._declares_theory() else None
        self.latest = Evidence(self._declared)
        self._rounds = list(ROUNDS)
        # A declared theory can be checked on shorter traces than those in view.
        size = min(self._size, LONGEST_MEASURED) if self._declared else self._size
        try:
            self._draws = [Draws(self.model, matrix_size), Draws(self.model, size, _MOST_TRACES)]
        except ValueError as error:
            self._finish(str(error))

    def advance(self, seconds: float = np.inf) -> bool:
        """Draw for about so long, or to the end of this round. Tell whether `latest` has changed."""
        until = time.perf_counter() + seconds
        try:
            if self.latest.final or not self._draw(self._rounds[0], until):
                return False
            samples = Samples(*(each.traces for each in self._draws))
            Series(samples.long.ravel())  # This refuses constant traces, and values that would overflow.
        except ValueError as error:
            self._finish(error.outline if isinstance(error, CodeFailed) else str(error))
            return True
        self.latest = self._evidence(samples)
        self._rounds.pop(0)
        if not self._rounds:
            self._finish()
        return True

    def settle(self, rounds: int = len(ROUNDS)) -> Evidence:
        """Run up to so many rounds, and give their evidence."""
        while not self.latest.final and len(ROUNDS) - len(self._rounds) < rounds:
            self.advance()
        return self.latest

    def _draw(self, share: float, until: float) -> bool:
        short, long = self._draws
        # Short traces are cheap, so the matrix runs a round ahead.
        return short.draw(min(4 * share, 1), until) and long.draw(share, until)

    def _finish(self, problem: str = "") -> None:
        self.latest = replace(self.latest, final=True, problem=problem or self.latest.problem)
        self._draws = []  # They are large.

    def _evidence(self, samples: Samples) -> Evidence:
        count, size = samples.long.shape
        found = Evidence(self._declared, count, len(samples.short), heavy_tails=samples.has_heavy_tails)
        if self._declared:
            declared = self._declared if size == self._size else Theory(self.model, size)
            found = replace(found, against_declared=differences.from_declared(samples, declared))
            if not found.against_declared:
                return found
        if size != self._size:
            return replace(found, theory=None, problem="Choose a shorter trace to see its measured theory.")
        theory = MeasuredTheory(self.model, samples, self._draws[1].seconds_each)
        return replace(found, theory=theory, against_fgn=differences.from_fgn(samples, theory.hurst))


def checked_theory(model: Generator, size: int, rounds: int = len(ROUNDS)) -> tuple[Theory, Evidence | None]:
    """Give a theory that can be relied on, however long that takes. The model must not change afterwards.

    The evidence is None for lrdviz's own generators, whose theories the tests check.
    """
    theory = Theory.tried_out(model, size)
    if not model._has_users_code:
        return theory, None
    evidence = TheoryStages(theory).settle(rounds)
    if evidence.theory is None:
        raise ValueError(evidence.problem)
    return evidence.theory, evidence
