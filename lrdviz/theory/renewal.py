"""The theory of an ON/OFF source, whose periods are Pareto lengths rounded up to whole samples."""

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.cancelling import checkpoint


def survival(index: float, shortest: float, size: int) -> Array:
    """Return P(D > k) for k = 0 … size − 1, where D is the length of a period."""
    return (shortest / np.maximum(np.arange(size), shortest)) ** index


def mean_period(index: float, shortest: float) -> float:
    """Return the mean length of a period."""
    certain = np.floor(shortest) + 1
    return float(certain + shortest**index * scipy.special.zeta(index, certain))


def _reciprocal(series: Array) -> Array:
    """Return the power series of 1/series, by Newton's iteration."""
    result = 1 / series[:1]
    while result.size < series.size:
        checkpoint()
        known = result.size
        size = min(2 * result.size, series.size)
        excess = scipy.signal.fftconvolve(series[:size], result)[known:size]
        excess = np.pad(excess, (0, size - known - excess.size))
        checkpoint()
        result = np.concatenate([result, -scipy.signal.fftconvolve(excess, result)[: size - known]])
    return result


def autocorrelation(index: float, shortest: float, size: int) -> Array:
    """Return the source's ACF in equilibrium.

    At lag k it is the mean of (−1)^(the switches in k steps), which generating functions give.
    """
    tail = survival(index, shortest, size)
    one_plus_period = np.concatenate([[1.0], -np.diff(tail)])
    first_switch = np.concatenate([[0.0], tail[:-1]]) / mean_period(index, shortest)
    reciprocal = _reciprocal(one_plus_period)
    checkpoint()
    signed_switches = scipy.signal.fftconvolve(first_switch, reciprocal)[:size]
    return 1 - 2 * np.cumsum(signed_switches)
