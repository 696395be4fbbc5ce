"""Correlation families beyond fGn. Equation numbers are those of Crouse and Baraniuk (1999)."""

from typing import NamedTuple

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.cache import cached
from lrdviz.theory import fgn, stationary

MAX_ORDER, MAX_POLE = 50, 0.9995

LONGEST_TRANSITION = 2**20


def asymptotic_fgn(hurst: float, short_memory: float, size: int) -> Array:
    """Return the ACF of fGn plus a term that decays like an AR(1) process, from equation (36).

    Not every setting gives a valid covariance.
    """
    shift = short_memory * (2 - 2 * hurst)
    if shift >= 2 * hurst:
        raise ValueError(
            f"Asymptotic fGn with H = {hurst:g} needs short_memory below {hurst / (1 - hurst):.3g}. "
            "Lower short_memory or raise H."
        )
    weight = (2 * hurst + shift) / (2 * hurst - shift)
    result = weight * fgn.autocovariance(hurst, size)
    decay = abs(short_memory)
    lasting = min(size - 1, 4096)  # 0.99 to this power is below rounding
    result[1 : lasting + 1] += (weight - 1) * (1 - decay) / 2 * decay ** np.arange(lasting)
    result[0] = 1
    return result


def arfima(hurst: float, size: int) -> Array:
    """Return the ACF of ARFIMA(0, d, 0), with d = H − ½."""
    d = hurst - 0.5
    lags = np.arange(1, size)
    return np.concatenate([[1.0], np.cumprod((lags - 1 + d) / (lags - d))])


def arma_response(ar: Array, ma: Array) -> Array:
    """Return an ARMA filter's impulse response, until it is lost in rounding. The signs are statsmodels'."""
    if max(ar.size, ma.size) > MAX_ORDER or np.abs(np.concatenate([ar, ma])).max(initial=0) > 1e6:
        raise ValueError(f"ar and ma each take at most {MAX_ORDER} coefficients, of moderate size.")
    slowest = float(np.abs(np.roots(np.append(1, -ar))).max(initial=0))
    if slowest > MAX_POLE:
        raise ValueError(
            f"The AR filter is {'unstable' if slowest > 1 - 1e-9 else 'too nearly unstable'}: it has a pole "
            f"of size {slowest:.5g}, and the limit is {MAX_POLE}. Make the ar coefficients smaller."
        )
    length = ma.size + 1 + (int(-50 / np.log(max(slowest, 0.1))) + 4 * ar.size if ar.size else 0)
    return scipy.signal.lfilter(np.append(1, ma), np.append(1, -ar), np.eye(1, length)[0])


def filtered_arfima(hurst: float, weights: Array, size: int) -> Array:
    """Return the autocovariance of unit-variance ARFIMA(0, d, 0) after a filter with these weights."""
    sums = stationary.lag_sums(weights)
    signal, taps = (
        np.concatenate([each[sums.size - 1 : 0 : -1], each])
        for each in (arfima(hurst, size + sums.size - 1), sums)
    )
    if min(size, sums.size) < 200:
        return np.convolve(signal, taps, "valid")
    return scipy.signal.oaconvolve(signal, taps, "valid")


class Kink(NamedTuple):
    """The straight piece of covariance between two scaling regimes."""

    end: int  # n₂
    slope: float  # a
    gain: float  # γ, the variance of the fGn that the coarse scales follow


def _growth(hurst: float, lag: int) -> float:
    """Return how much the variance of a sum of fGn grows from lag − 1 samples to `lag` samples."""
    return lag ** (2 * hurst) - (lag - 1) ** (2 * hurst)


def _kinks(fine: float, coarse: float, start: int, ends: Array) -> tuple[Array, Array]:
    """Return the slope, equation (51), and the gain, equation (50), for each candidate end."""
    entry = fgn.covariance_at(fine, [start])[0]
    tail = fgn.covariance_at(coarse, ends)
    eta = -(ends ** (2 * coarse)) * np.expm1(2 * coarse * np.log1p(-1 / ends)) / tail
    length = ends - start
    slope = (entry * (2 * length - eta) + _growth(fine, start)) / (length * (eta + 1) - length**2)
    return slope, (entry + slope * length) / tail


def kink_ending_at(fine: float, coarse: float, start: int, end: int) -> Kink:
    """Return the transition from H = `fine` at lag `start` to H = `coarse` at lag `end`."""
    slope, gain = _kinks(fine, coarse, start, np.array([float(end)]))
    return Kink(end, float(slope[0]), float(gain[0]))


@cached
def shortest_kink(fine: float, coarse: float, start: int) -> Kink:
    """Find the shortest transition that keeps the covariance convex and falling: condition (53)."""
    if fine == coarse:
        return Kink(start + 1, 0.0, 1.0)
    if fine <= 0.5:
        raise ValueError("A convex transition needs H above 0.5. Raise H, or turn off transition.")
    entry_slope = np.diff(fgn.covariance_at(fine, [start - 1, start]))[0]
    if coarse == 0.5:  # the paper's footnote 7: the covariance falls to 0, and stays there
        entry = fgn.covariance_at(fine, [start])[0]
        length = int(entry / -entry_slope) + 1
        return Kink(start + length, -entry / length, _growth(fine, start) + entry * (length + 1))
    for first in range(start + 1, LONGEST_TRANSITION, 2**13):
        ends = np.arange(first, first + 2**13 + 1, dtype=np.float64)
        slopes, gains = _kinks(fine, coarse, start, ends[:-1])
        exit_slopes = gains * np.diff(fgn.covariance_at(coarse, ends))
        valid = np.flatnonzero((gains > 0) & (entry_slope < slopes) & (slopes < exit_slopes))
        if valid.size:
            return kink_ending_at(fine, coarse, start, first + int(valid[0]))
    raise ValueError(
        f"No transition from H = {fine:g} to {coarse:g} ends within {LONGEST_TRANSITION:,} lags. "
        "Bring the two closer, or move the kink earlier."
    )


def abrupt_kink(fine: float, coarse: float, start: int) -> Kink:
    """Return a kink with no transition, from equation (41). The covariance jumps, and may not be valid."""
    return Kink(start + 1, 0.0, _growth(fine, start) / _growth(coarse, start))


def kinked_fgn(fine: float, coarse: float, start: int, kink: Kink, size: int) -> Array:
    """Return the ACF that has one H up to lag `start` and another from the kink's end, from equation (43)."""
    head = fgn.autocovariance(fine, start + 1)
    transition = head[-1] + kink.slope * np.arange(1, kink.end - start)
    tail = kink.gain * fgn.covariance_at(coarse, np.arange(kink.end, size))
    return np.concatenate([head, transition, tail])[:size]
