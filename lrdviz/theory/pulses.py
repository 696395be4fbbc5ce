"""Second-order theory of triangular micropulses (Çağlar, 2000), in units of the ideal variance."""

import numpy as np
import scipy

from lrdviz.arrays import Array

_NEAR = 64  # cells this close to the start of the past are integrated numerically
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


def variance_constant(hurst: float) -> float:
    """c in (5): the variance of one step when pulses have slope 1."""
    delta = 3 - 2 * hurst
    return float(2 * np.log(2) * scipy.special.exprel((2 - delta) * np.log(2))) / (
        delta * (delta - 1) * (3 - delta)
    )


def papers_cutoff(hurst: float) -> float:
    """The b with δ·b^δ = 1, which makes the arrival rate ε⁻²."""
    delta = 3 - 2 * hurst
    return delta ** (-1 / delta)


def narrow_variance(hurst: float, cutoff: float) -> float:
    """The variance that pulses narrower than the cutoff would add to the path at each sample."""
    return cutoff ** (2 * hurst) / (24 * hurst * variance_constant(hurst))


def autocovariance_between(hurst: float, narrowest: float, widest: float, size: int) -> Array:
    """Of the increments that the pulses between these widths make, if none is lost to the past."""
    edges = np.geomspace(narrowest, widest, 9)[:, None]
    widths = (edges[:-1] * (edges[1:] / edges[:-1]) ** ((_NODES + 1) / 2)).ravel()
    density = np.tile(_WEIGHTS, 8) * np.log(widest / narrowest) / 16 * widths ** (2 * hurst - 3)
    # A triangle overlaps itself as a cubic B-spline.
    shift = 2 * np.abs(np.arange(-1, size + 1))[:, None] / widths
    overlap = (np.maximum(2 - shift, 0) ** 3 - 4 * np.maximum(1 - shift, 0) ** 3) * widths**3 / 48
    return -np.diff(overlap @ density, 2) / variance_constant(hurst)


class LostPast:
    """What the pulses born before T would have added.

    Time runs from T here, so the trace starts at `age` = −T. With q = 2^(1−δ) and
    P(z) = z^(1−δ)/(δ(δ−1)c), the covariance of the lost slope at times s < t is
    (1 + q)·P(t) − q·P(s) while t ≤ 2s, and (q − 1)·P(t) + q·P(t − s) beyond.
    """

    def __init__(self, hurst: float, age: float) -> None:
        delta = 3 - 2 * hurst
        self.age, self.power, self.q = age, 1 - delta, 2 ** (1 - delta)
        self.unit = 1 / (delta * (delta - 1) * variance_constant(hurst))

    def _integral(self, start: Array, length: Array | float) -> Array:
        """Of P, from `start` on. It stays accurate when the start is huge."""
        rise = self.power + 1
        return self.unit * start**rise * scipy.special.boxcox1p(length / start, rise)

    def cell_means(self, size: int) -> Array:
        """The mean of P over each sample."""
        return self._integral(self.age + np.arange(size), 1.0)

    def _integrated(self, early: Array, late: Array) -> Array:
        """The slope covariance integrated over s < t in the unit cells that start at these times."""
        early, late = early[:, None], late[:, None]
        span = np.log1p(1 / late)
        t = late * np.exp(span * (_NODES + 1) / 2)  # nodes even in log t, since P is steep near 0
        end = np.minimum(early + 1, t)
        turn = np.clip(t / 2, early, end)
        level = self.unit * t**self.power
        far = (self.q - 1) * level * (turn - early)
        far += self.q * self._integral(np.maximum(t - turn, t / 2), turn - early)
        close = (1 + self.q) * level * (end - turn) - self.q * self._integral(turn, end - turn)
        return ((far + close) * t * span / 2) @ _WEIGHTS

    def variances(self, size: int) -> Array:
        starts = self.age + np.arange(size)
        levels = self.unit * (self.age + np.arange(size + 1)) ** self.power
        result = self.cell_means(size) + (1 + 2 * self.q) * np.diff(levels) / 6
        near = starts < _NEAR
        result[near] = 2 * self._integrated(starts[near], starts[near])
        return result

    def _lag_means(self, size: int) -> Array:
        """The mean of P(t − s) over two cells that lie 0, 1, 2 … apart. Lags 0 and 1 are not used."""
        lags = np.maximum(np.arange(size, dtype=np.float64), 2)
        p = self.power
        bend = p * (p - 1) / 12 * (1 + (p - 2) * (p - 3) / (30 * lags**2)) / lags**2
        return self.unit * lags**p * (1 + bend)

    def _first_close(self, lags: Array) -> Array:
        """The first sample whose cell, with the one `lags` later, has t ≤ 2s at its centre."""
        return np.maximum(np.ceil(lags - self.age - 0.5), 0)

    def _pairs(self, early: np.ndarray, late: np.ndarray, means: Array) -> Array:
        """Covariances of distinct samples, with each pair of cells taken as wholly on one side."""
        close = (1 + self.q) * means[late] - self.q * means[early]
        far = (self.q - 1) * means[late] + self.q * self._lag_means(late.max(initial=0) + 1)[late - early]
        return np.where(early >= self._first_close(late - early), close, far)

    def _corrections(self, means: Array) -> tuple[np.ndarray, np.ndarray, Array]:
        """For the early pairs of cells that the line t = 2s cuts, or nearly: what `_pairs` misses."""
        early, late = np.triu_indices(min(means.size, 2 * _NEAR if self.age < _NEAR else 0), 1)
        cut = (np.abs(late - 2 * early - self.age) < 3) | (late < 16)
        early, late = early[cut], late[cut]
        exact = self._integrated(self.age + early, self.age + late)
        return early, late, exact - self._pairs(early, late, means)

    def covariance_matrix(self, size: int) -> Array:
        means, upper = self.cell_means(size), np.zeros((size, size))
        early, late = np.triu_indices(size, 1)
        upper[early, late] = self._pairs(early, late, means)
        early, late, corrections = self._corrections(means)
        upper[early, late] += corrections
        return upper + upper.T + np.diag(self.variances(size))

    def lag_sums(self, size: int) -> Array:
        """The sums of the covariance matrix's diagonals."""
        means, lags = self.cell_means(size), np.arange(size)
        totals = np.concatenate([[0], np.cumsum(means)])
        far = np.minimum(self._first_close(lags.astype(np.float64)), size - lags).astype(np.int64)
        sums = (1 + self.q) * (totals[size] - totals[lags + far])
        sums -= self.q * (totals[size - lags] - totals[far])
        if self.age < size:
            sums += (self.q - 1) * (totals[lags + far] - totals[lags]) + self.q * far * self._lag_means(size)
        early, late, corrections = self._corrections(means)
        sums += np.bincount(late - early, corrections, size)
        sums[0] = self.variances(size).sum()
        return sums
