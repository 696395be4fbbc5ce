"""The three second-order curves of a trace, cut down to what a screen can show, and bands around them."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lrdviz.arrays import Array, Indices, log_spaced, powers_of_two
from lrdviz.cache import cached
from lrdviz.estimators.fitting.bands import plot_band
from lrdviz.estimators.series import Series, halvings, mean_square
from lrdviz.messages import number
from lrdviz.theory import fgn, stationary

EDGES = (0.05, 0.95)  # The quantiles that bound a 90% band.
SLIGHT = 0.05  # A difference that the plots cannot show: as a share of the power, or of the variance.


@dataclass(frozen=True, eq=False)
class Curves:
    """The variance-time curve, the periodogram and the ACF, at the points that are plotted."""

    scales: Indices
    variances: Array  # of block means
    frequencies: Array
    power: Array
    lags: Indices
    acf: Array

    def over(self, variance: float) -> "Curves":
        """Divide by this variance, so that traces of different sizes can share a plot."""
        return replace(self, variances=self.variances / variance, power=self.power / variance)


@cached
def plotted_lags(size: int) -> Indices:
    return log_spaced(1, size // 4, 200)


def correlations(centred: Array, lags: Indices) -> Array:
    """Give the ACF at these lags.

    Each is scaled by the two stretches that it pairs, so that none can pass 1.
    """
    whole = centred.size * mean_square(centred)
    reach = lags[-1]
    first, last = (np.cumsum(end**2)[lags - 1] for end in (centred[:reach], centred[: -reach - 1 : -1]))
    sizes = np.sqrt(np.maximum(whole - first, 0)) * np.sqrt(np.maximum(whole - last, 0))
    sums = stationary.lag_sums(centred, lags[-1] + 1)[lags]
    return np.clip(np.divide(sums, sizes, out=np.zeros(lags.size), where=sizes > 0), -1, 1)


def measured_curves(series: Series, mean: float | None = None) -> Curves:
    """Measure a series' curves. If they are taken about the true `mean`, they meet the theory on average."""
    centred = series.raw - (series.raw.mean() if mean is None else mean)
    scales, lags, band = powers_of_two(series.size // 4), plotted_lags(series.size), plot_band(series.size)
    variances = np.array([mean_square(means) for means in halvings(centred, scales.size)])
    power = series.variance * band.means(series.periodogram)
    return Curves(scales, variances, band.frequencies, power, lags, correlations(centred, lags))


def expected_curves(autocovariance: Array, block_variances: Array, periodogram: Array) -> Curves:
    """Give the curves of a theory.

    The autocovariance is averaged over position, and the blocks have 1, 2, 4 … samples.
    """
    size = autocovariance.size
    scales, lags, band = powers_of_two(size // 4), plotted_lags(size), plot_band(size)
    power = band.means(periodogram)
    acf = autocovariance[lags] / autocovariance[0]
    return Curves(scales, block_variances[: scales.size], band.frequencies, power, lags, acf)


@cached
def fgn_curves(hurst: float, variance: float, size: int) -> Curves:
    block_variances = variance * powers_of_two(size) ** (2.0 * hurst - 2)
    autocovariance = variance * fgn.autocovariance(hurst, size)
    return expected_curves(autocovariance, block_variances, stationary.expected_periodogram(autocovariance))


def scale_span(scales: Array | Indices) -> str:
    """Name a range of scales, to two digits."""
    first, last = (f"{float(f'{end:.2g}'):,.0f}" for end in (scales.min(), scales.max()))
    return f"scale {first}" if first == last else f"scales {first} to {last}"


def departure(ratios: Array, scales: Array, reference: str = "fGn") -> str:
    """Describe where a periodogram leaves the reference's. A scale is half a period, as in the fit range."""
    more, less = scales[ratios > 1 + SLIGHT], scales[ratios < 1 - SLIGHT]
    least, most = number(ratios.min(), 2), number(ratios.max(), 3 if ratios.max() < 1.2 else 2)
    times = f"times {reference}'s at"
    if not less.size:
        return f"its power is up to {most} {times} {scale_span(more)}"
    if not more.size:
        return f"its power is down to {least} {times} {scale_span(less)}"
    if more.min() < less.max() and less.min() < more.max():
        return f"its power is {least} to {most} {times} {scale_span(np.append(more, less))}"
    return f"its power is up to {most} {times} {scale_span(more)} and down to {least} at {scale_span(less)}"


@dataclass(frozen=True, eq=False)
class Band:
    """At each x, 90% of samples lie from low to high."""

    x: Any
    low: Array
    high: Array


@dataclass(frozen=True, eq=False)
class Chance:
    """The band of each curve in which 90% of a generator's samples lie."""

    variance_time: Band = field(repr=False)
    periodogram: Band = field(repr=False)
    acf: Band = field(repr=False)
    size: int
    mean: float  # The curves are taken about this mean.
    traces: int  # How many were simulated. It is 0 if the bands come from theory.

    def measure(self, x: Any) -> dict[str, Array]:
        """One trace's three curves at the bands' x, as the explorer plots them."""
        series = Series(x)
        if series.size != self.size:
            raise ValueError(f"These bands are for {self.size:,} samples, and the trace has {series.size:,}.")
        return heights(measured_curves(series, self.mean))


def heights(curves: Curves) -> dict[str, Array]:
    return {"variance_time": curves.variances, "periodogram": curves.power, "acf": curves.acf}
