"""The circulant matrix that holds a Toeplitz covariance in its corner."""

from dataclasses import dataclass

import numpy as np
import scipy

from lrdviz.arrays import Array

_ROUNDING = 1e-14  # of the largest eigenvalue: negatives this small come from the FFT itself


def eigenvalues(row: Array) -> Array:
    """The distinct eigenvalues of the circulant whose first row is r(0) … r(n), r(n − 1) … r(1).

    This is a DCT-I, which SciPy computes at double length. Halving it into DCT-IIIs is quicker.
    """
    n = row.size - 1
    if n % 2 or n < 4096:
        return scipy.fft.dct(row, 1)
    head, tail = row[: n // 2 + 1], row[: n // 2 - 1 : -1]
    result = np.empty(n + 1)
    result[::2] = eigenvalues(head + tail)
    result[1::2] = scipy.fft.dct((head - tail)[:-1], 3, overwrite_x=True)
    return result


def hartley(values: Array) -> Array:
    """The first half, and one more, of the discrete Hartley transform. Overwrites its input."""
    transform = scipy.fft.rfft(values, overwrite_x=True)
    return transform.real - transform.imag


@dataclass(frozen=True)
class Embedding:
    """Turns 2n independent normals into n + 1 with a given autocovariance."""

    amplitudes: Array
    negative_eigenvalues: int
    squared_error: float  # of the circulant's row after clipping: (28) in Crouse and Baraniuk

    @classmethod
    def of(cls, row: Array) -> "Embedding":
        values = eigenvalues(row)
        length = 2 * (row.size - 1)
        negative = np.flatnonzero(values < -_ROUNDING * values.max())
        copies = np.where((negative == 0) | (negative == row.size - 1), 1, 2)
        error = float(copies @ values[negative] ** 2) / length
        np.maximum(values, 0, out=values)
        values /= length
        return cls(np.sqrt(values, out=values), int(copies.sum()), error)

    def autocovariance(self) -> Array:
        """What `draw` really has: the row asked for, unless eigenvalues were clipped."""
        return eigenvalues(self.amplitudes**2)

    def colour(self, normals: Array) -> Array:
        """Overwrites the normals. The eigenvalues are symmetric, so a real transform is enough."""
        half = self.amplitudes.size
        normals[:half] *= self.amplitudes
        normals[half:] *= self.amplitudes[-2:0:-1]
        return hartley(normals)

    def draw(self, rng: np.random.Generator) -> Array:
        return self.colour(rng.standard_normal(2 * self.amplitudes.size - 2))
