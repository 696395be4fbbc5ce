"""The circulant matrix that holds a Toeplitz covariance in its corner."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.cache import cached

_ROUNDING = 1e-14  # of the largest eigenvalue: negatives this small come from the FFT itself
# These fix the order in which normals are used, so changing them would change every seed's trace.
_WIDTH = 2048
_TWO_PASS_LENGTHS = range(2**17, 2**22 + 1)  # past this the twiddle factors are too large to keep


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


@cached
def _twiddles(rows: int, width: int) -> np.ndarray:
    return np.exp(np.outer(np.arange(rows), np.arange(width // 2 + 1)) * (-2j * np.pi / (rows * width)))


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

    def draw(self, rng: np.random.Generator) -> Array:
        """Weights the normals and takes their Hartley transform. Symmetric weights make that enough."""
        half = self.amplitudes.size - 1
        width = math.gcd(half, _WIDTH)
        if 2 * half in _TWO_PASS_LENGTHS and width >= 64:
            return self._draw_in_two_passes(rng, 2 * half // width, width)
        return self.draw_rows(rng, ())

    def draw_rows(self, rng: np.random.Generator, rows: tuple[int, ...]) -> Array:
        half = self.amplitudes.size - 1
        normals = rng.standard_normal((*rows, 2 * half))
        normals[..., :half] *= self.amplitudes[:-1]
        normals[..., half:] *= self.amplitudes[:0:-1]
        transform = scipy.fft.rfft(normals, overwrite_x=True)
        return transform.real - transform.imag

    def _draw_in_two_passes(self, rng: np.random.Generator, rows: int, width: int) -> Array:
        """One long FFT outgrows the processor's cache, so this does short ones on rows, then columns.

        The normal in row r and column c takes frequency r + rows·c, and the result's row r holds the
        samples from r·width on.
        """
        middle, twiddles, step = width // 2, _twiddles(rows, width), 2**15 // width
        rising, falling = (
            part.reshape(middle, rows).T for part in (self.amplitudes[:-1], self.amplitudes[:0:-1])
        )
        transform = np.empty_like(twiddles)
        for start in range(0, rows, step):
            piece = slice(start, min(start + step, rows))
            normals = rng.standard_normal((piece.stop - start, width))
            normals[:, :middle] *= rising[piece]
            normals[:, middle:] *= falling[piece]
            np.multiply(scipy.fft.rfft(normals, overwrite_x=True), twiddles[piece], out=transform[piece])
        transform = scipy.fft.fft(transform, axis=0, overwrite_x=True)
        result = np.empty((rows // 2 + 1, width))
        # The columns past the middle are conjugates of those before it.
        direct, mirrored = transform[: len(result)], transform[::-1][: len(result), middle - 1 : 0 : -1]
        np.subtract(direct.real, direct.imag, out=result[:, : middle + 1])
        np.add(mirrored.real, mirrored.imag, out=result[:, middle + 1 :])
        return result.ravel()[: self.amplitudes.size]
