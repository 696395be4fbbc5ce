"""Fractional Gaussian noise (fGn) of unit variance."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from lrdviz.arrays import Array
from lrdviz.cache import cached_table

# Each pair is a first lag, and how many terms of the series in 1/k² give double precision from there on.
_SERIES_LENGTHS = ((2, 28), (64, 5), (16384, 2))
_ALIAS_ORDERS = 2 * np.arange(22)
# From this lag on, a polynomial through eight of each stretch's values gives the rest to double precision.
_SMOOTH, _STRETCH = 4096, 128
_NODES = (np.polynomial.chebyshev.chebpts1(8) + 1) * (_STRETCH - 1) / 2


@cached_table
def _interpolation() -> Array:
    """Return Lagrange's interpolation weights over one stretch, with a row for each node."""
    lags = np.arange(_STRETCH)[:, None]
    others = (np.delete(_NODES, at) for at in range(_NODES.size))
    return np.array(
        [np.prod((lags - rest) / (node - rest), axis=1) for node, rest in zip(_NODES, others, strict=True)]
    )


def _covariance_series(hurst: float, lags: Array, terms: int) -> Array:
    """Sum the first terms of the autocovariance's binomial series in 1/k², by Horner's rule."""
    coefficients = scipy.special.binom(2 * hurst, 2 * np.arange(terms, 0, -1))
    inverse_square = 1 / (lags * lags)
    total = coefficients[0] * inverse_square
    for coefficient in coefficients[1:-1]:
        total += coefficient
        total *= inverse_square
    total += coefficients[-1]
    total *= np.exp((2 * hurst - 2) * np.log(lags))
    return total


def covariance_at(hurst: float, lags: ArrayLike) -> Array:
    """The autocovariance at whole lags in rising order.

    The textbook second difference cancels at large lags, so this sums its binomial series.

    >>> covariance_at(0.8, [0, 1, 10]).round(6).tolist()
    [1.0, 0.515717, 0.191181]
    """
    lags = np.asarray(lags, dtype=np.float64)
    result = np.empty_like(lags)
    starts = np.searchsorted(lags, [first for first, _ in _SERIES_LENGTHS])
    result[: starts[0]] = np.where(lags[: starts[0]] == 0, 1.0, np.expm1((2 * hurst - 1) * np.log(2)))
    for start, stop, (_, terms) in zip(starts, [*starts[1:], lags.size], _SERIES_LENGTHS, strict=True):
        for first in range(start, stop, 2**15):  # pieces that stay in the processor's cache
            piece = slice(first, min(first + 2**15, stop))
            result[piece] = _covariance_series(hurst, lags[piece], terms)
    return result


def autocovariance(hurst: float, size: int) -> Array:
    """Return the autocovariance at lags 0 to size − 1. Long lags are interpolated, to double precision."""
    if size < 2 * _SMOOTH:
        return covariance_at(hurst, np.arange(size, dtype=np.float64))
    starts = np.arange(_SMOOTH, size, _STRETCH)
    result = np.empty(starts[-1] + _STRETCH)
    result[:_SMOOTH] = autocovariance(hurst, _SMOOTH)
    known = covariance_at(hurst, np.add.outer(starts, _NODES).ravel()).reshape(starts.size, -1)
    np.matmul(known, _interpolation(), out=result[_SMOOTH:].reshape(starts.size, -1))
    return result[:size]


def covariance_matrix(hurst: float, size: int) -> Array:
    """Return the covariance matrix of `size` consecutive samples."""
    return scipy.linalg.toeplitz(autocovariance(hurst, size))


def spectrum_coefficient(hurst: float) -> float:
    """Return c_f, where the spectrum tends to c_f·ν^(1 − 2H) at low frequency."""
    return scipy.special.gamma(2 * hurst + 1) * np.sin(np.pi * hurst) / (2 * np.pi) ** (2 * hurst - 1)


class Spectrum:
    """The spectral density at fixed frequencies in (0, ½], quick to evaluate for many H.

    The two Hurwitz zeta functions in it are one power law plus a power series in ν², whose
    powers are computed once.
    """

    def __init__(self, frequencies: Array) -> None:
        self._log_frequencies = np.log(frequencies)
        self._powers = np.vander(frequencies**2, _ALIAS_ORDERS.size, increasing=True)
        self._taper = (np.sin(np.pi * frequencies) / np.pi) ** 2

    def __call__(self, hurst: float) -> Array:
        order = 2 * hurst + 1
        aliases = 2 * scipy.special.binom(order + _ALIAS_ORDERS - 1, _ALIAS_ORDERS)
        aliases *= scipy.special.zeta(order + _ALIAS_ORDERS)
        total = np.exp(-order * self._log_frequencies) + self._powers @ aliases
        return spectrum_coefficient(hurst) * self._taper * total


def spectrum(hurst: float, frequencies: Array) -> Array:
    """Return the spectral density at frequencies in cycles a sample. It integrates to 1 over (−½, ½)."""
    pieces = np.array_split(frequencies, 1 + frequencies.size // 4096)
    return np.concatenate([Spectrum(piece)(hurst) for piece in pieces])
