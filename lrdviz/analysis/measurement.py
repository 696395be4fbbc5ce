"""Everything that the Measure page and the estimate command report about one series."""

from collections.abc import Iterable
from typing import Any

from lrdviz.analysis.assessment.answer import Assessment, assessed
from lrdviz.analysis.assessment.versions import Version, versions
from lrdviz.arrays import Array
from lrdviz.cache import lazy
from lrdviz.estimators import METHODS, TITLES, Estimate, FitRange, estimator_named
from lrdviz.estimators.checks.diagnostics import Diagnosis, warned
from lrdviz.estimators.checks.tails import Normality, normality
from lrdviz.estimators.series import Series
from lrdviz.messages import number
from lrdviz.traces.timeline import Timeline
from lrdviz.traces.trace import Trace

ESTIMATE_HEADER = ("estimator", "H", "95% interval", "scales fitted")


def overview(values: Array) -> str:
    return (
        f"{values.size:,} values, mean {number(values.mean(), 5)}, "
        f"standard deviation {number(values.std(), 5)}"
    )


def _title(fit: Estimate) -> str:
    return TITLES[fit.method] + (
        "({}, d, {})".format(*fit.details["order"]) if "order" in fit.details else ""
    )


def estimate_rows(fits: Iterable[Estimate], timeline: Timeline) -> list[tuple[str, ...]]:
    return [
        (
            _title(fit),
            f"{fit.hurst:.3f}",
            "{:.3f} to {:.3f}".format(*fit.interval),
            timeline.scales(*fit.fit_range),
        )
        for fit in fits
    ]


class Measurement:
    def __init__(self, trace: Trace, period: Any = None) -> None:
        self.series, self._period = Series(trace), period

    @lazy
    def _diagnosis(self) -> Diagnosis:
        return Diagnosis(self.series)

    @lazy
    def normality(self) -> Normality:
        return normality(self.series.raw)

    @lazy
    def versions(self) -> list[Version]:
        return versions(self.series, self._period)

    @lazy
    def answer(self) -> Assessment:
        return assessed(self.series, self.versions)

    def estimates(
        self, fit_range: FitRange | None, corrected: bool, also: str, order: tuple[int, int]
    ) -> tuple[dict[str, Estimate], list[str]]:
        """Those of the seven, and of one more by name, that can be made; and why the others cannot."""
        made, refusals = [], []
        for method in dict.fromkeys([*METHODS, also]):
            fit = estimator_named(method, order if method == "arfima" else None)
            try:
                made.append(fit(self.series, fit_range, corrected))
            except ValueError as error:
                refusals.append(f"No {TITLES[method]} estimate. {error}")
        if not made:
            raise ValueError("The fit range is too narrow for every estimator. Widen it.")
        return warned(self._diagnosis, made, TITLES), refusals
