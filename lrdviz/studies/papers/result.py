"""One recomputed table or figure."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lrdviz.estimators import Estimate, FitRange, estimator_named
from lrdviz.estimators.result import Z_95
from lrdviz.estimators.series import Series
from lrdviz.generators import Generator


@dataclass(frozen=True)
class Result:
    """A table, with the setting that produced it and a verdict on how it compares with the paper."""

    title: str
    setting: str
    header: Sequence[object]
    rows: Sequence[Sequence[object]]
    verdict: str  # where ours differs from the paper, and why

    def markdown(self) -> str:
        lines = [
            "| " + " | ".join(map(str, row)) + " |"
            for row in (self.header, ["---"] * len(self.header), *self.rows)
        ]
        return "\n".join([f"## {self.title}", "", self.setting, "", *lines, "", self.verdict, ""])

    def _repr_markdown_(self) -> str:
        return self.markdown()


def replicates(published: int, share: float) -> int:
    """Return how many traces to run: a share of the paper's number, and at least two."""
    return max(round(published * share), 2)


def textbook_fits(
    model: Generator, size: int, count: int, method: str, fit_range: FitRange | None = None
) -> list[Estimate]:
    """Estimate H on `count` traces, from seed 1. The papers used no bias correction, so neither does this."""
    return [
        estimator_named(method)(Series(trace), fit_range, False)
        for trace in model.sample(size, rng=1, count=count)
    ]


def with_margin(values: ArrayLike, digits: int = 3) -> str:
    """Format the mean of the values with the half-width of its 95% interval."""
    sample = np.asarray(values)
    return f"{sample.mean():.{digits}f} ± {Z_95 * sample.std(ddof=1) / np.sqrt(sample.size):.{digits}f}"
