"""What every estimator returns."""

import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np

from lrdviz.arrays import Array
from lrdviz.messages import bulleted, html_list
from lrdviz.traces.timeline import Timeline

LOWEST_HURST, HIGHEST_HURST = 0.01, 0.99
Z_95 = 1.959964
FitRange = tuple[float, float]
TITLES = {
    "variance_time": "variance-time",
    "rs": "R/S",
    "periodogram": "periodogram",
    "whittle": "Whittle",
    "local_whittle": "local Whittle",
    "dfa": "DFA",
    "wavelet": "wavelet",
    "exact_local_whittle": "exact local Whittle",
    "arfima": "ARFIMA",
}
ESTIMATE_HEADER = ("estimator", "H", "95% interval", "scales fitted")


@dataclass(frozen=True, eq=False)
class Points:
    """The statistic at each scale or frequency, in the data's units."""

    x: Array
    y: Array
    fitted: Array  # what the fit expects at each x
    used: np.ndarray  # whether each point lies in the fit range
    low: Array | None = None  # each point's own 95% interval, where it has one
    high: Array | None = None
    spectral: bool = False  # x is in cycles a sample, not in samples


@dataclass(frozen=True, eq=False)
class Estimate:
    """An estimate of H, with its 95% interval, the scales that it used, and any warnings.

    A function of your own gives only H, so its `interval`, `fit_range` and `points` are None.
    """

    method: str
    hurst: float
    interval: tuple[float, float]  # 95%; a standard estimator's holds if the data is fGn over the fit range
    fit_range: FitRange  # in samples; scale m stands for frequency 1/(2m)
    corrected: bool
    points: Points = field(repr=False)
    details: dict[str, Any] = field(default_factory=dict)
    findings: dict[str, str] = field(default_factory=dict)  # the warnings, each under a fixed name
    remedies: list[str] = field(default_factory=list)  # the one next step, if any helps
    bounds: tuple[float, float] = field(default=(LOWEST_HURST, HIGHEST_HURST), repr=False)  # of its model
    timeline: Timeline = field(default_factory=Timeline, repr=False)  # the data's, to print scales as times

    @property
    def warnings(self) -> list[str]:
        """Sentences on why this estimate may mislead."""
        return list(self.findings.values())

    @property
    def at_bound(self) -> bool:
        """Whether H ran into a bound, 0.01 or 0.99 under fGn, and so is not a measurement."""
        return not self.bounds[0] < self.hurst < self.bounds[1]

    @property
    def _figure(self) -> str:
        """H as text. At a bound it is only a limit, such as "≥ 0.99"."""
        if self.hurst in self.bounds:
            return f"{'≥' if self.hurst == self.bounds[1] else '≤'} {self.hurst:g}"
        return f"{self.hurst:.3f}"

    @property
    def _title(self) -> str:
        order = "({}, d, {})".format(*self.details["order"]) if "order" in self.details else ""
        return TITLES.get(self.method, self.method) + order

    @property
    def _interval_in_words(self) -> str:
        return "at its bound" if self.hurst in self.bounds else "{:.3f} to {:.3f}".format(*self.interval)

    @property
    def _sentence(self) -> str:
        """Say what H is, by which method, how sure, and over which scales."""
        at_bound = self.hurst in self.bounds
        reading = f"H {'' if at_bound else '= '}{self._figure}"
        if "summary" in self.details:  # An assessment has its own words, with the interval in them.
            return f"{reading}, by {self._title}. {self.details['summary']}"
        if not self.interval:
            return f"{reading}, by {self._title}."
        interval = ("" if at_bound else "95% interval ") + self._interval_in_words
        return f"{reading} ({interval}), by {self._title}, over {self.timeline.scales(*self.fit_range)}."

    def __repr__(self) -> str:
        return "\n".join([textwrap.fill(self._sentence, 100), *bulleted(self.warnings)])

    def _repr_html_(self) -> str:
        return f"<p>{escape(self._sentence)}</p>{html_list(self.warnings)}"

    def as_dict(self) -> dict[str, Any]:
        """Everything but the points, ready for JSON."""
        return {
            "method": self.method,
            "hurst": self.hurst,
            "interval": self.interval and list(self.interval),
            "fit_range": self.fit_range and list(self.fit_range),
            "corrected": self.corrected,
            "at_bound": self.at_bound,
            **self.details,
            "warnings": self.warnings,
            "remedies": self.remedies,
        }


def estimate_rows(fits: Iterable[Estimate]) -> list[tuple[str, ...]]:
    """Write one row of text for each estimate, under `ESTIMATE_HEADER`."""
    return [
        (fit._title, fit._figure, fit._interval_in_words, fit.timeline.scales(*fit.fit_range)) for fit in fits
    ]


@dataclass(frozen=True)
class Expectation:
    """What an estimator reads on a process's exact theory."""

    hurst: float
    margin: float  # within which 95% of the readings lie, if the process is Gaussian


def interval_about(hurst: float, error: float, bounded: bool) -> tuple[float, float]:
    low, high = float(hurst - Z_95 * error), float(hurst + Z_95 * error)
    return (max(low, 0.0), min(high, 1.0)) if bounded else (low, high)
