"""What `lrdviz.chance` returns."""

from dataclasses import dataclass, field
from typing import Any

from lrdviz.analysis.curves import Curves, measured_curves
from lrdviz.arrays import Array
from lrdviz.estimators.series import Series

EDGES = (0.05, 0.95)


@dataclass(frozen=True, eq=False)
class Band:
    """At each x, 90% of samples lie from low to high."""

    x: Any
    low: Array
    high: Array


@dataclass(frozen=True, eq=False)
class Chance:
    variance_time: Band = field(repr=False)
    periodogram: Band = field(repr=False)
    acf: Band = field(repr=False)
    size: int
    mean: float  # that the curves are taken about
    traces: int  # that were simulated; 0 if theory was enough

    def measure(self, x: Any) -> dict[str, Array]:
        """One trace's three curves at the bands' x, as the explorer plots them."""
        series = Series(x)
        if series.size != self.size:
            raise ValueError(f"These bands are for {self.size:,} samples, and the trace has {series.size:,}.")
        return heights(measured_curves(series, self.mean))


def heights(curves: Curves) -> dict[str, Array]:
    return {"variance_time": curves.variances, "periodogram": curves.power, "acf": curves.acf}
