"""The probability of each H and each family, given one series."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lrdviz.arrays import Array, phases_of
from lrdviz.assessment.averaging.families import HURSTS, PRIOR, STEP, WEIGHTS, families
from lrdviz.assessment.averaging.spectrum import across_gaps, cosine_bands, without_dip
from lrdviz.cache import lazy
from lrdviz.estimators.series import FLOOR, mean_square

_ORDER, _LAGS = 8, 20
_APART = np.abs(np.subtract.outer(range(_ORDER), range(_ORDER)))
_PHASE_GROUPS = 24


def _lag_products(values: Array, lags: range) -> Array:
    return np.correlate(np.append(values, np.zeros(lags[-1])), values, "valid")[lags[0] :]


def neighbour_correlation(values: Array) -> float:
    """Give the correlation at lag 1. NaN is a gap."""
    steps = values[1:] - values[:-1]
    if np.isnan(steps.sum()):
        steps, values = steps[~np.isnan(steps)], values[~np.isnan(values)]
    if not steps.size:
        return 0.0
    return 1 - mean_square(steps) / (2 * max(mean_square(values - values.sum() / values.size), FLOOR))


def volatility(values: Array, known: np.ndarray | None = None, periods: Sequence[float] = ()) -> float:
    """Measure how many times more the spectrum scatters than a Gaussian series', because large shocks
    cluster.

    Shocks that are only larger at one phase of these periods do not count.
    """
    values = np.diff(values) if neighbour_correlation(values) > 0.95 else values[1:]
    values = values - values.mean()
    sums = _lag_products(values, range(_ORDER + 1))
    sums[0] = sums[0] * (1 + 1e-9) + FLOOR
    weights = np.linalg.solve(sums[_APART], sums[1:])
    squares = np.convolve(values, np.concatenate([[1], -weights]), "valid") ** 2
    for period in periods:
        count = min(round(period), _PHASE_GROUPS)
        phases = phases_of(np.arange(squares.size), period, count)
        squares /= (np.bincount(phases, squares) / np.maximum(np.bincount(phases), 1) + FLOOR)[phases]
    lags = np.arange(1, _LAGS + 1)
    pairs: Array = squares.size - lags * 1.0
    count = squares.size
    if known is not None:
        squares *= (kept := known[_ORDER + 1 :].astype(np.float64))
        pairs = np.maximum(_lag_products(kept, range(1, _LAGS + 1)), 1)
        count = int(kept.sum())
    squares *= count / max(squares.sum(), FLOOR)
    return max(float(np.average(_lag_products(squares, range(1, _LAGS + 1)) / pairs, weights=1 / lags)), 1.0)


@dataclass(frozen=True, eq=False)
class BandSpectrum:
    """A log spectrum in the cosine bands of a series of this size, with its variances."""

    size: int
    logs: Array
    variances: Array
    excess: float  # Clustered shocks multiply the variances by this: see `volatility`.

    @classmethod
    def of(cls, values: Array) -> tuple["BandSpectrum", Array]:
        """Measure a series. Also return it, with one draw of what any gaps could have held."""
        bands = cosine_bands(values.size)
        known = ~np.isnan(values)
        if known.all():
            return cls(values.size, bands.logs(values), bands.variances, volatility(values)), values
        logs, variances, drawn = across_gaps(values, bands)
        return cls(values.size, logs, variances, volatility(drawn, known)), drawn


@dataclass(frozen=True, eq=False)
class Posterior:
    """The joint probability of the family and of H."""

    joint: Array  # a row for each family and a column for each of HURSTS; it sums to 1

    @classmethod
    def of(cls, spectrum: BandSpectrum) -> "Posterior":
        prepared = families(spectrum.size, tuple(spectrum.variances.tolist()))
        logs = np.array(list(prepared.evidence(without_dip(spectrum.logs), spectrum.excess).values()))
        joint = np.exp(logs - logs.max()) * PRIOR
        return cls(joint / joint.sum())

    @classmethod
    def pooled(cls, parts: Sequence["Posterior"]) -> "Posterior":
        """Average several posteriors, so that the interval covers each of them."""
        return cls(np.mean([part.joint for part in parts], axis=0))

    @property
    def density(self) -> Array:
        return self.joint.sum(axis=0) / STEP

    @lazy
    def _below(self) -> Array:
        return np.concatenate([[0], np.cumsum(self.joint.sum(axis=0))])

    def quantile(self, share: float) -> float:
        below = self._below
        cell = min(int(np.searchsorted(below, share)), HURSTS.size) - 1
        return float(STEP * (cell + (share - below[cell]) / (below[cell + 1] - below[cell])))

    def above(self, hurst: float) -> float:
        """Give the probability that H is higher than this."""
        return float(self.joint[:, hurst < HURSTS].sum())

    def share(self, *names: str) -> float:
        """Give the probability of these families together."""
        return float(sum(row.sum() for name, row in zip(WEIGHTS, self.joint, strict=True) if name in names))

    @property
    def odds_of_memory(self) -> float:
        """The odds that H is above ½, against its being exactly ½. This is the Savage-Dickey ratio."""
        return 2 * self.above(0.5) / max(float(np.interp(0.5, HURSTS, self.density)), 1e-300)


@dataclass(frozen=True, eq=False)
class SeriesVersion:
    """One of the two forms in which a series is read: as it is, or as normal scores.

    Skew misleads the first, and skewed shocks under a linear filter mislead the second. So both are read.
    """

    rest: Array  # The series without its cycles, and with NaN in its gaps.
    spectrum: BandSpectrum
    completed: Array  # The same, with one draw of what the gaps could have held.

    @classmethod
    def of(cls, rest: Array) -> "SeriesVersion":
        return cls(rest, *BandSpectrum.of(rest))

    @lazy
    def posterior(self) -> Posterior:
        return Posterior.of(self.spectrum)
