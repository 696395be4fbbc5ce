"""Everything that the Measure page and the estimate command report about one series."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from lrdviz.analysis.subject import Subject
from lrdviz.analysis.twin import twin_of
from lrdviz.arrays import Array
from lrdviz.cache import lazy
from lrdviz.estimators import METHODS, Estimate, FitRange, estimator_named, with_warnings
from lrdviz.estimators.checks.diagnostics import Diagnosis
from lrdviz.estimators.checks.normality import Normality, normality
from lrdviz.estimators.series import Series
from lrdviz.generators import Circulant
from lrdviz.messages import number

_LONGEST_DRAWN_TWIN = 2**20
ESTIMATE_HEADER = ("estimator", "H", "95% interval", "scales fitted")


def overview(values: Array) -> str:
    return (
        f"{values.size:,} values, mean {number(values.mean(), 5)}, "
        f"standard deviation {number(values.std(), 5)}"
    )


def estimate_rows(fits: Iterable[Estimate]) -> list[tuple[str, ...]]:
    return [
        (
            METHODS[fit.method],
            f"{fit.hurst:.3f}",
            "{:.3f} to {:.3f}".format(*fit.interval),
            "{:,.0f} to {:,.0f}".format(*fit.fit_range),
        )
        for fit in fits
    ]


class Measurement:
    def __init__(self, series: Series) -> None:
        self.series, self.diagnosis = series, Diagnosis(series)

    @lazy
    def normality(self) -> Normality:
        return normality(self.series.raw)

    def estimates(self, fit_range: FitRange | None, corrected: bool) -> tuple[dict[str, Estimate], list[str]]:
        """Those that can be made, and why the others cannot."""
        made, refusals = [], []
        for method, title in METHODS.items():
            try:
                made.append(estimator_named(method)(self.series, fit_range, corrected))
            except ValueError as error:
                refusals.append(f"No {title} estimate. {error}")
        if not made:
            raise ValueError("The fit range is too narrow for every estimator. Widen it.")
        return with_warnings(self.diagnosis, made), refusals


@dataclass(frozen=True, eq=False)
class Twin:
    """A twin, with one trace as long as the data to draw over it."""

    SEED: ClassVar[int] = 1
    model: Circulant
    subject: Subject
    summary: str
    cautions: list[str]

    @classmethod
    def of(cls, data: Subject) -> "Twin":
        model, cautions = twin_of(data.series)
        twin = Subject(model.sample(min(data.values.size, _LONGEST_DRAWN_TWIN), rng=cls.SEED))
        ours, theirs = np.sort(twin.values), np.sort(data.values)
        distance = np.abs(
            np.searchsorted(ours, theirs, "right") / ours.size
            - np.searchsorted(theirs, theirs, "right") / theirs.size
        ).max()
        summary = (
            f"The twin has the data's values and H = {model.hurst:.3f}. The one drawn reads "
            f"{twin.whittle.hurst:.3f}, and its distribution is within {distance:.3f} of the data's. Where "
            "the curves part, the data is not fGn."
        )
        return cls(model, twin, summary, cautions)
