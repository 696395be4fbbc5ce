"""Everything that the Measure page and the estimate command report about one series."""

from collections.abc import Collection, Iterable
from typing import Any

from lrdviz.arrays import Array
from lrdviz.assessment.answer import Assessment, assessment_of
from lrdviz.assessment.checks.diagnosis import Diagnosis
from lrdviz.assessment.checks.tails import Normality, normality
from lrdviz.assessment.estimation import OF_THE_MODEL, all_warnings, with_warnings
from lrdviz.assessment.remedies import NextStep, next_step
from lrdviz.cache import lazy
from lrdviz.estimators import TITLES, Estimate, estimator_named, range_in_samples
from lrdviz.estimators.series import Series
from lrdviz.messages import number
from lrdviz.traces.trace import Trace


def overview(values: Array) -> str:
    """Describe the values in one line: their count, mean and standard deviation."""
    return (
        f"{values.size:,} values, mean {number(values.mean(), 5)}, "
        f"standard deviation {number(values.std(), 5)}"
    )


def estimator_warnings(fits: Collection[Estimate]) -> list[str]:
    """List the estimators' own warnings. The reader has just seen the findings, so those are not repeated."""
    own = all_warnings(fits, OF_THE_MODEL)
    misled = any(fit.findings.keys() - OF_THE_MODEL for fit in fits)
    if misled:
        return ["They assume Gaussian fGn, so the findings above can mislead them.", *own]
    return own


class Measurement:
    """One series with its diagnosis, answer and estimates.

    Each is computed once, and all share the diagnosis.
    """

    def __init__(self, trace: Trace, period: Any = None) -> None:
        self.series, self._period = Series(trace), period

    @lazy
    def _of_untreated(self) -> "Measurement | None":
        trace = self.series.trace.untreated
        return None if trace is None else Measurement(trace, self._period)

    @property
    def untreated(self) -> "Measurement":
        """The measurement of the data as it was, before any remedy changed its values."""
        return self._of_untreated or self

    @lazy
    def diagnosis(self) -> Diagnosis:
        return Diagnosis(self.series, self._period)

    @lazy
    def step(self) -> NextStep | None:
        return next_step(self.diagnosis)

    @lazy
    def normality(self) -> Normality:
        return normality(self.series.raw)

    @lazy
    def answer(self) -> Assessment:
        return assessment_of(self.diagnosis, self.step)

    def estimates(
        self, methods: Iterable[str], fit_range: Any, corrected: bool, order: tuple[int, int] | None
    ) -> tuple[dict[str, Estimate], list[str]]:
        """Run these estimators.

        Return the estimates that could be made, and a reason for each of the others.
        """
        fit_range = range_in_samples(fit_range, self.series.trace.timeline)
        made, refusals = [], []
        for method in methods:
            fit = estimator_named(method, order if method == "arfima" else None)
            try:
                made.append(fit(self.series, fit_range, corrected))
            except ValueError as error:
                refusals.append(f"No {TITLES[method]} estimate. {error}")
        if not made:
            raise ValueError(
                "The fit range is too narrow for every estimator. Widen it." if refusals[1:] else refusals[0]
            )
        return with_warnings(self.diagnosis, self.step, made, TITLES), refusals
