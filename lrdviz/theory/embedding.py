"""Circulant embedding: exact sampling of a stationary Gaussian series by FFT.

The series' Toeplitz covariance matrix is the top-left corner of a circulant matrix twice its size. The FFT
diagonalises a circulant matrix. So normals that are weighted by the square roots of its eigenvalues, and then
transformed, have exactly the wanted covariance.
"""

import math
import operator
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.cache import cached

_THREADED = 2**19  # normals, from which a second thread transforms while the first draws
_ROUNDING = 1e-14  # of the largest eigenvalue: negatives this small come from the FFT itself
# These fix the order in which normals are used, so changing them would change every seed's trace.
_WIDTH = 2048
_TWO_PASS_LENGTHS = range(2**17, 2**22 + 1)  # past this the twiddle factors are too large to keep


def eigenvalues(row: Array) -> Array:
    """Return the distinct eigenvalues of the circulant whose first row is r(0) … r(n), r(n − 1) … r(1).

    This is a DCT-I, which SciPy computes at double length. Halving it into DCT-IIIs is quicker.
    """
    n = row.size - 1
    if n % 2 or n < 4096:
        return scipy.fft.dct(row, 1)
    head = row[: n // 2 + 1]
    tail = row[: n // 2 - 1 : -1]
    result = np.empty(n + 1)
    result[::2] = eigenvalues(head + tail)
    result[1::2] = scipy.fft.dct((head - tail)[:-1], 3, overwrite_x=True)
    return result


@cached
def _twiddles(rows: int, width: int) -> np.ndarray:
    """Return the phase factors that join the two passes of an FFT of length rows·width."""
    angles = np.outer(np.arange(rows), np.arange(width // 2 + 1)) * (-2j * np.pi / (rows * width))
    return np.exp(angles, out=angles)


def _dealt(values: Array, rows: int) -> Array:
    """Rearrange the values so that row r holds those at r, r + rows, r + 2·rows …, for r from 0 to rows."""
    columns = np.lib.stride_tricks.sliding_window_view(values, rows + 1)[::rows]
    result = np.empty(columns.shape[::-1])
    for start in range(0, len(columns), 32):  # a few at a time, to stay in the processor's cache
        result[:, start : start + 32] = columns[start : start + 32].T
    return result


@contextmanager
def _second_thread(wanted: bool) -> Iterator[Callable[..., None]]:
    """Yield a function that runs calls on a second thread, or on this one if it is not `wanted`.

    All the calls have finished when the `with` block ends.
    """
    if not wanted:
        yield operator.call
        return
    calls: list[Future[None]] = []
    with ThreadPoolExecutor(1) as thread:
        yield lambda *call: calls.append(thread.submit(*call))
    for each in calls:
        each.result()


class Embedding:
    """Turns 2n independent normals into n + 1 with a given autocovariance."""

    def __init__(self, amplitudes: Array, negative_eigenvalues: int, squared_error: float) -> None:
        """`squared_error` is what clipping negative eigenvalues does to the row: Crouse and
        Baraniuk's (28).
        """
        self.negative_eigenvalues, self.squared_error = negative_eigenvalues, squared_error
        self.size = amplitudes.size  # n + 1
        half = self.size - 1
        width = math.gcd(half, _WIDTH)
        self._two_passes = 2 * half in _TWO_PASS_LENGTHS and width >= 64
        self._weights = _dealt(amplitudes, 2 * half // width) if self._two_passes else amplitudes

    @property
    def amplitudes(self) -> Array:
        """The normals' weights, in order of frequency.

        A long embedding stores them in another order, so this makes a copy.
        """
        weights = self._weights
        return np.append(weights[:-1].T, weights[-1, -1]) if self._two_passes else weights

    @classmethod
    def of(cls, row: Array) -> "Embedding":
        """Embed an autocovariance. Any negative eigenvalues are counted, and set to zero."""
        values = eigenvalues(row)
        length = 2 * (row.size - 1)
        negative = np.flatnonzero(values < -_ROUNDING * values.max() if values.min() < 0 else [])
        copies = np.where((negative == 0) | (negative == row.size - 1), 1, 2)
        error = float(copies @ values[negative] ** 2) / length
        np.maximum(values, 0, out=values)
        values /= length
        return cls(np.sqrt(values, out=values), int(copies.sum()), error)

    def autocovariance(self) -> Array:
        """Return the autocovariance that `draw` really has: the one asked for, unless eigenvalues were
        clipped.
        """
        return eigenvalues(self.amplitudes**2)

    def draw(self, rng: np.random.Generator) -> Array:
        """Draw one series, as the Hartley transform of weighted normals.

        The weights are symmetric, so this real transform does the work of the usual complex one.
        """
        return self._draw_in_two_passes(rng, self._weights) if self._two_passes else self.draw_rows(rng, ())

    def draw_rows(self, rng: np.random.Generator, rows: tuple[int, ...]) -> Array:
        """Draw an array of series with one FFT each. `rows` is the shape of the leading axes."""
        half = self.size - 1
        amplitudes = self.amplitudes
        normals = rng.standard_normal((*rows, 2 * half))
        normals[..., :half] *= amplitudes[:-1]
        normals[..., half:] *= amplitudes[:0:-1]
        transform = scipy.fft.rfft(normals, overwrite_x=True)
        return transform.real - transform.imag

    def _draw_in_two_passes(self, rng: np.random.Generator, weights: Array) -> Array:
        """One long FFT outgrows the processor's cache, so this does short ones on rows, then columns.

        The normal in row r and column c takes frequency r + rows·c, and the result's row r holds the
        samples from r·width on.
        """
        rows = len(weights) - 1
        width = 2 * weights.shape[1]
        middle, twiddles, step = width // 2, _twiddles(rows, width), 2**15 // width
        rising, falling = weights[:-1], weights[:0:-1, ::-1]  # a row's second half has another's, backwards
        transform = np.empty_like(twiddles)

        def along_rows(piece: slice, normals: Array) -> None:
            normals[:, :middle] *= rising[piece]
            normals[:, middle:] *= falling[piece]
            np.multiply(scipy.fft.rfft(normals, overwrite_x=True), twiddles[piece], out=transform[piece])

        def down_columns(first: int, last: int) -> None:
            done = scipy.fft.fft(transform[:, first:last], axis=0, overwrite_x=True)
            direct = done[: len(result)]
            np.subtract(direct.real, direct.imag, out=result[:, first:last])
            # The columns past the middle are conjugates of those before it.
            low, high = max(first, 1), min(last, middle)
            mirrored = done[::-1][: len(result), low - first : high - first]
            np.add(mirrored.real, mirrored.imag, out=result[:, width - low : width - high : -1])

        with _second_thread(rows * width >= _THREADED) as aside:
            for start in range(0, rows, step):
                aside(
                    along_rows,
                    slice(start, start + step),
                    rng.standard_normal((min(step, rows - start), width)),
                )
        result = np.empty((rows // 2 + 1, width))
        with _second_thread(rows * width >= _THREADED) as aside:
            aside(down_columns, 0, middle // 2)
            down_columns(middle // 2, middle + 1)
        return result.ravel()[: rows * middle + 1]
