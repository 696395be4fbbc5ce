"""A checked series, with the statistics that several estimators share."""

from typing import Any

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.cache import lazy
from lrdviz.traces.trace import as_trace

SHORTEST = 64
FLOOR = 1e-30  # stands in for a statistic that is exactly zero, so that its logarithm exists


class Series:
    """A checked series.

    `values` has mean 0 and variance 1, so that no result depends on the offset or the unit.
    """

    def __init__(self, values: Any) -> None:
        self.trace = as_trace(values, SHORTEST, gaps=False)
        self.raw = self.trace.values
        self.size = self.raw.size
        lowest, highest = float(self.raw.min()), float(self.raw.max())
        if lowest == highest:
            raise ValueError(f"The series is constant (every value is {lowest:g}), so it has no H.")
        if not 1e-140 < highest - lowest < 1e140:
            raise ValueError("The series spans less than 1e-140 or more than 1e140. Change its unit.")
        self.values = self.raw - self.raw[0]  # exact for a large offset, which the mean would not be
        self.values -= self.values.mean()
        self.variance = mean_square(self.values)
        self.values *= 1 / np.sqrt(self.variance)

    @lazy
    def periodogram(self) -> Array:
        """The power at the frequencies j/size, for j from 1 to just below the Nyquist frequency."""
        transform = scipy.fft.rfft(self.values)[1 : (self.size + 1) // 2]
        power = transform.real**2
        power += transform.imag**2
        power *= 1 / self.size
        return np.maximum(power, FLOOR, out=power)


def blocks(values: Array, scale: int) -> Array:
    """Reshape the values to one row for each whole block."""
    return values[: values.size // scale * scale].reshape(-1, scale)


def halvings(values: Array, count: int) -> list[Array]:
    """Give the means of blocks of 1, 2, 4 … samples."""
    means = [values]
    while len(means) < count:
        means.append((means[-1][:-1:2] + means[-1][1::2]) * 0.5)
    return means


def mean_square(values: Array) -> float:
    return float(np.einsum("i,i", values, values)) / values.size
