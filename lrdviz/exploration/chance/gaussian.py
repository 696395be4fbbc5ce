"""Chance bands from the autocovariance alone, quickly enough for every frame.

A Gaussian trace is its means over 32 blocks, plus what is left. Those few means make the bands lopsided,
so they are drawn from their exact distribution, with fixed numbers. What is left averages over so many
terms that its mean and variance describe it.

Below, n is the length, r(k) the correlation at lag k, and Z, Z₁, Z₂ … are independent unit normals.
"""

import numpy as np
import scipy

from lrdviz.arrays import Array, log_spaced
from lrdviz.cache import cached_table
from lrdviz.estimators.fitting.bands import plot_band
from lrdviz.exploration.curves import EDGES, Band, Chance
from lrdviz.exploration.trace_analysis import Theory
from lrdviz.theory import stationary

_BLOCKS = 32
_DRAWS = 2000
_LAGS = 28  # the ACF's band is interpolated between so many


def applies(theory: Theory) -> bool:
    """Tell whether the generator is Gaussian enough for these bands. They also need an exact theory."""
    return not theory.is_measured and theory.model.acts_gaussian(theory.size)


def bands(theory: Theory) -> Chance:
    """With V(q) the variance of the sum of q block means, their covariance q blocks apart is

        c(q) = (V(q + 1) − 2·V(q) + V(|q − 1|)) / 2,  with V(0) = 0.

    If its matrix has eigenvalues λⱼ and vectors uⱼ, a draw of the block means is Σ √λⱼ·Zⱼ·uⱼ.
    """
    correlation = theory.autocovariance / theory.autocovariance[0]
    width = theory.size // _BLOCKS
    sums = stationary.sum_variances(correlation, width, _BLOCKS) / width**2
    coarse = np.diff(np.concatenate([sums[:1], [0], sums]), 2) / 2
    variances, shapes = np.linalg.eigh(scipy.linalg.toeplitz(coarse))
    variances = np.maximum(variances, 0)
    means = (shapes * np.sqrt(variances))[:, ::-1].astype(np.float32) @ _normals()[:_BLOCKS]
    return Chance(
        _variance_time(theory, correlation, variances / _BLOCKS),
        _periodogram(theory),
        _acf(theory, correlation, coarse, means),
        theory.size,
        theory.model.mean,
        traces=0,
    )


@cached_table
def _normals() -> Array:
    """Give fixed normal numbers. Each row is an even spread of the distribution, in an order of its own."""
    spread = scipy.special.ndtri((np.arange(_DRAWS) + 0.5) / _DRAWS).astype(np.float32)
    return np.random.default_rng(0).permuted(np.tile(spread, (2 * _BLOCKS, 1)), axis=1)


@cached_table
def _squares() -> Array:
    return _normals() ** 2


def _edges(draws: Array) -> Array:
    """Give the lower and the upper edge of each row's band."""
    return np.sort(draws)[:, [round(share * _DRAWS) for share in EDGES]].T.astype(np.float64)


def _weights(covariance: Array) -> Array:
    """The mean square of N normals is Σ wⱼ·Zⱼ², where wⱼ is an eigenvalue of their covariance over N."""
    return np.maximum(np.linalg.eigvalsh(covariance)[::-1], 0) / len(covariance)


def _variance_time(theory: Theory, correlation: Array, coarse_weights: Array) -> Band:
    """At a scale with N blocks whose means have correlation ρ, their mean square over its expectation is

        Σ wⱼ·Zⱼ² + G,  with a variance of 2/N² · Σ (N − |k|)·ρ(k)² in all.

    Under 64 blocks the weights are exact and G is 0. From there on they are those of the 32 coarse blocks,
    and G has the mean μ = 1 − Σ wⱼ and the variance v that they leave. It is nearly a gamma, and so by
    Wilson and Hilferty

        G = μ·(1 − s + √s·Z)³,  with s = v / (9μ²).

    The next scale's means have the covariance (2·c(2k) + c(2k + 1) + c(2k − 1)) / 4.
    """
    scales = theory.curves.scales
    means = theory.curves.variances / theory.model.variance
    seamed = None if theory.whole else theory.model.block_covariance(theory.size, _BLOCKS)
    seamed_weights = None if seamed is None else _weights(seamed)
    # In units of each scale's mean: the weights, and the mean and the variance of what they leave
    weights = np.zeros((scales.size, 2 * _BLOCKS))
    rest = np.zeros((2, scales.size, 1))
    pairs = stationary.pair_counts(theory.size)
    covariance = correlation  # of block means, at each scale in turn
    for row in range(scales.size):
        count = covariance.size
        shape = covariance / covariance[0]
        if count >= 2 * _BLOCKS:
            coarse = coarse_weights[::-1] / covariance[0]
            whole = 2 * (2 * np.einsum("i,i,i", pairs[-count:], shape, shape) - count) / count**2
            variance = whole - 2 * coarse @ coarse
            weights[row, :_BLOCKS] = coarse if seamed_weights is None else seamed_weights / means[row]
            left = 1 - weights[row].sum()
            rest[:, row, 0] = left, variance * (left / max(1 - coarse.sum(), 1e-12)) ** 2
        elif seamed is None:
            weights[row, :count] = _weights(scipy.linalg.toeplitz(shape))
        else:
            merged = seamed.reshape(count, _BLOCKS // count, count, -1).mean(axis=(1, 3))
            weights[row, :count] = _weights(merged) / means[row]
        odd = covariance[1::2]
        covariance = (2 * covariance[: 2 * odd.size : 2] + odd + np.concatenate([odd[:1], odd[:-1]])) / 4
    rest[1, :, 0] += theory.model.excess_scatter(theory.size)[: scales.size] / means**2
    mean, variance = np.maximum(rest, 1e-12)
    skew = np.minimum(variance / mean**2, 1) / 9
    draws = weights.astype(np.float32) @ _squares()
    root = (1 - skew).astype(np.float32) + np.sqrt(skew).astype(np.float32) * _normals()[-1]
    draws += mean.astype(np.float32) * np.maximum(root * root * root, 0)
    return Band(scales, *(theory.curves.variances * _edges(draws)))


def _periodogram(theory: Theory) -> Band:
    """A plotted point is the mean of independent exponentials with means Pⱼ, which is nearly a gamma of

    shape = (Σ Pⱼ)² / Σ Pⱼ².
    """
    band, curves = plot_band(theory.size), theory.curves
    power = np.maximum(theory.periodogram / theory.periodogram.max(), 1e-30)
    shape = band.counts * band.means(power) ** 2 / band.means(power**2)
    low, high = (curves.power * scipy.special.gammaincinv(shape, share) / shape for share in EDGES)
    return Band(curves.frequencies, low, high)


def _acf(theory: Theory, correlation: Array, coarse: Array, means: Array) -> Band:
    """The plotted correlation at lag k is

        (p(k) + p'(k)) / √((head(k) + p'(0))·(tail(k) + p'(0))).

    p is the mean product of the drawn block means, and head and tail are the mean squares of the two
    stretches that it pairs. All three are interpolated between whole blocks. p' is the mean product of what
    is left, whose covariance d = r − c lasts about two blocks. With A(k) = Σ d(j)·d(j + k), Bartlett gives

        Var p'(k) = (A(0) + A(2k)) / (n − k),  Cov(p'(k), p'(0)) = 2·A(k) / n,

    and so two normals make p'(k): one that it shares with p'(0), and one of its own.
    """
    size, plotted = theory.size, theory.curves.lags
    width = size // _BLOCKS
    lags = log_spaced(1, int(plotted[-1]), _LAGS)
    apart = np.arange(-(-lags[-1] // width) + 1)
    energy = np.concatenate([np.zeros((1, _DRAWS), np.float32), np.cumsum(means**2, axis=0)])
    products = np.array([np.einsum("ij,ij->j", means[: _BLOCKS - q], means[q:]) for q in apart])
    between = np.maximum(1 - np.abs(lags[:, None] / width - apart), 0) / (_BLOCKS - lags[:, None] / width)
    product, head, tail = (
        between.astype(np.float32) @ each
        for each in (products, energy[_BLOCKS - apart], energy[-1] - energy[apart])
    )

    near = np.arange(max(2 * width, 32))
    left = correlation[near] - np.interp(near / width, np.arange(_BLOCKS), coarse)
    overlaps = np.pad(stationary.lag_sums(np.concatenate([left[:0:-1], left])), (0, 1))
    at_zero, at_lag, at_twice = (
        overlaps[np.minimum(each, overlaps.size - 1)] for each in (0, lags, 2 * lags)
    )
    shared = at_lag * np.sqrt(2 / size / np.maximum(at_zero, 1e-30))
    own = np.sqrt(np.maximum((at_zero + at_twice) / (size - lags) - shared**2, 0))
    first, second = _normals()[-2:]
    left_mean = correlation[lags] - between @ (coarse[apart] * (_BLOCKS - apart))
    terms = np.column_stack([left_mean, shared, own]).astype(np.float32)
    product += terms @ np.array([np.ones_like(first), first, second])
    left_square = np.maximum(left[0] + np.sqrt(2 * at_zero / size) * first, 1e-12).astype(np.float32)

    offsets = _edges(product / np.sqrt((head + left_square) * (tail + left_square))) - correlation[lags]
    low, high = (theory.curves.acf + np.interp(np.log(plotted), np.log(lags), each) for each in offsets)
    return Band(plotted, np.maximum(low, -1), np.minimum(high, 1))
