"""What is lost because the simulation starts at a finite time T in the past.

Pulses born before T are missing. This module gives the covariance that they would have added, in units of the
ideal variance. Time runs from T here, so the trace starts at `age` = −T.
"""

from abc import ABC, abstractmethod

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.cancelling import checkpoint

_NEAR = 64  # cells this close to the start of the past are integrated numerically
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_FEW_NODES = np.polynomial.legendre.leggauss(3)  # enough for the cells that are not near


def _power_integral(start: Array, length: Array | float, power: float) -> Array:
    """Integrate z^power from `start` over `length`. It stays accurate when the start is huge."""
    return start ** (power + 1) * scipy.special.boxcox1p(length / start, power + 1)


class LostPast(ABC):
    """The covariance of the missing pulses. There is a subclass for each shape of pulse.

    Each shape's formulas are built from P(z) = z^(1−δ) / (δ(δ−1)c).
    """

    def __init__(self, delta: float, constant: float, age: float) -> None:
        self.delta, self.age = delta, age
        self.power = 1 - delta
        self.unit = 1 / (delta * (delta - 1) * constant)

    def _integral(self, start: Array, length: Array | float) -> Array:
        return self.unit * _power_integral(start, length, self.power)

    def cell_means(self, size: int) -> Array:
        """Return the mean of P over each sample."""
        return self._integral(self.age + np.arange(size), 1.0)

    @abstractmethod
    def drifts(self, size: int) -> Array:
        """Return the drift in each sample, in units of √c / ε.

        The missing pulses would be falling on average, so the sum of the others rises.
        """

    @abstractmethod
    def variances(self, size: int) -> Array: ...

    @abstractmethod
    def covariance_matrix(self, size: int) -> Array: ...

    @abstractmethod
    def lag_sums(self, size: int) -> Array:
        """Return the sums of the covariance matrix's diagonals."""


class LostParabolas(LostPast):
    """For parabolic pulses, the lost slope has the covariance (level + tilt·s / t)·P(t) at times s < t."""

    def __init__(self, delta: float, constant: float, age: float) -> None:
        super().__init__(delta, constant, age)
        scale = delta * (delta - 1)
        at_one_time = scale * (1 / (3 * (delta - 1)) - 1 / delta + 2 / (delta + 1) - 4 / (3 * (delta + 2)))
        self.tilt = 2 * scale / ((delta + 1) * (delta + 2))
        self.level = at_one_time - self.tilt

    def drifts(self, size: int) -> Array:
        return (self.delta - 1) / (self.delta + 1) * self.cell_means(size)

    def _within_cells(self, starts: Array, nodes: Array, weights: Array) -> Array:
        """Integrate the covariance over each sample with itself, by Gaussian quadrature."""
        span = np.log1p(1 / starts[:, None])
        way = starts[:, None] * np.expm1(span * (nodes + 1) / 2)  # even in log t, since P is steep near 0
        t = starts[:, None] + way
        up_to_t = way * (self.level + self.tilt * (1 - way / (2 * t))) * self.unit * t**self.power
        return (up_to_t * t * span) @ weights

    def variances(self, size: int) -> Array:
        starts = self.age + np.arange(size)
        near = self._within_cells(starts[starts < _NEAR], _NODES, _WEIGHTS)
        return np.concatenate([near, self._within_cells(starts[near.size :], *_FEW_NODES)])

    def _pair_terms(self, size: int) -> tuple[Array, Array]:
        """Return `first` and `step`, such that samples i < j have the covariance first[j] + i·step[j]."""
        step = self.tilt * self.unit * _power_integral(self.age + np.arange(size), 1.0, -self.delta)
        return self.level * self.cell_means(size) + (self.age + 0.5) * step, step

    def covariance_matrix(self, size: int) -> Array:
        first, step = self._pair_terms(size)
        upper = np.triu(first + np.outer(np.arange(size), step), 1)
        return upper + upper.T + np.diag(self.variances(size))

    def lag_sums(self, size: int) -> Array:
        first, step = self._pair_terms(size)
        steps = np.cumsum(step[::-1])
        sums = (np.cumsum(first[::-1]) + np.cumsum(steps) - steps)[::-1]
        checkpoint()
        sums[0] = self.variances(size).sum()
        return sums


class LostTriangles(LostPast):
    """The loss for triangular pulses.

    With q = 2^(1−δ), the covariance of the lost slope at times s < t is (1 + q)·P(t) − q·P(s) while t ≤ 2s,
    and (q − 1)·P(t) + q·P(t − s) beyond.
    """

    @property
    def q(self) -> float:
        return 2**self.power

    def drifts(self, size: int) -> Array:
        return (1 - self.q) * self.cell_means(size)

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
        """Return the covariances of distinct samples, as if each pair lay wholly on one side of t = 2s."""
        close = (1 + self.q) * means[late] - self.q * means[early]
        far = (self.q - 1) * means[late] + self.q * self._lag_means(late.max(initial=0) + 1)[late - early]
        return np.where(early >= self._first_close(late - early), close, far)

    def _corrections(self, means: Array) -> tuple[np.ndarray, np.ndarray, Array]:
        """Return the early pairs of samples on or near the line t = 2s, and what `_pairs` misses for each."""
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
        means, lags = self.cell_means(size), np.arange(size)
        totals = np.concatenate([[0], np.cumsum(means)])
        far = np.minimum(self._first_close(lags.astype(np.float64)), size - lags).astype(np.int64)
        sums = (1 + self.q) * (totals[size] - totals[lags + far])
        sums -= self.q * (totals[size - lags] - totals[far])
        if self.age < size:
            sums += (self.q - 1) * (totals[lags + far] - totals[lags]) + self.q * far * self._lag_means(size)
        checkpoint()
        early, late, corrections = self._corrections(means)
        sums += np.bincount(late - early, corrections, size)
        sums[0] = self.variances(size).sum()
        return sums
