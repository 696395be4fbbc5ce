"""What an autocovariance implies: the mean periodogram, and the variances of block means and sums."""

import numpy as np
import scipy

from lrdviz.arrays import Array, Indices


def pair_counts(size: int) -> Array:
    """Return how many pairs of samples lie 0, 1, 2 … apart in a trace of this size."""
    return np.arange(size, 0, -1, dtype=np.float64)


def lag_sums(rows: Array, lags: int | None = None) -> Array:
    """Return the sum of x[t]·x[t + k] over t and over the rows, for the first `lags` lags k, or for all."""
    size = rows.shape[-1] if lags is None else int(lags)
    padded = scipy.fft.next_fast_len(rows.shape[-1] + size - 1, real=True)
    transform = scipy.fft.rfft(np.atleast_2d(rows), padded)
    return scipy.fft.irfft((transform.real**2 + transform.imag**2).sum(axis=0), padded)[:size]


def expected_periodogram(autocovariance: Array) -> Array:
    """Return the mean periodogram at j/size for j = 1 … size

    2, leakage included.
    """
    size = autocovariance.size
    power = 2 / size * scipy.fft.rfft(autocovariance * pair_counts(size), overwrite_x=True).real[1:]
    power -= autocovariance[0]
    return np.maximum(power, 0, out=power)  # rounding can leave a true zero slightly negative


def block_variances(autocovariance: Array, scales: Indices) -> Array:
    """Return the variance of the mean of each number of consecutive samples, in a stationary series."""
    growth = 2 * np.cumsum(autocovariance[: scales[-1]]) - autocovariance[0]
    return np.cumsum(growth)[scales - 1] / scales.astype(np.float64) ** 2


def sum_variances(autocovariance: Array, width: int, count: int) -> Array:
    """Return the variances of the sums of 1, 2 … `count` consecutive blocks of this width."""
    rows = autocovariance[: width * count].reshape(count, width)
    ends = width * np.arange(1, count + 1)
    plain = rows.sum(axis=1)
    by_lag = np.einsum("ij,j->i", rows, np.arange(width, dtype=np.float64)) + (ends - width) * plain
    return 2 * (ends * np.cumsum(plain) - np.cumsum(by_lag)) - ends * autocovariance[0]
