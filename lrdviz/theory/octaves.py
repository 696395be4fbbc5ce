"""Closed forms for one octave of Perlin noise.

An octave has independent knots of variance ⅓, `spacing` samples apart and joined by straight lines.
A trace starts on a knot. The spacing may be far longer than any array.
"""

import math

import numpy as np

from lrdviz.arrays import Array, powers_of_two
from lrdviz.cache import cached


def variance(spacing: int) -> float:
    """Averaged over position: (10) in Prieto et al."""
    return (2 + 1 / spacing**2) / 9


def spectrum(spacing: int, frequencies: Array, resolution: Array) -> Array:
    """Averaged over position, and over ripples finer than the resolution at each frequency."""
    ripple = np.where(spacing * resolution < 0.25, np.sin(np.pi * spacing * frequencies) ** 4, 3 / 8)
    return ripple / (3 * float(spacing) ** 3 * np.sin(np.pi * frequencies) ** 4)


def covariance_factor(spacing: int, size: int) -> Array:
    """F, with one column a knot, such that the covariance matrix is F·Fᵀ."""
    knots = np.arange((size - 1) // spacing + 2)
    return np.maximum(1 - np.abs(np.arange(size)[:, None] / spacing - knots), 0) / np.sqrt(3)


def lag_sums(spacing: int, size: int) -> Array:
    """The sum of Cov(x[t], x[t + lag]) over the trace, for the lags at which it is not zero."""
    lags = np.arange(min(2 * spacing, size), dtype=np.float64)
    shift = lags / spacing

    def up_to(count: Array | float) -> Array:
        """The sum over the first `count` positions u = t/spacing after a knot."""
        same = np.clip(spacing - lags, 0, count)  # both samples lie between the same two knots
        near = np.clip(2 * spacing - lags, 0, count)  # they share at least one knot
        u_same, u_near = (n * (n - 1) / (2 * spacing) for n in (same, near))
        uu_same, uu_near = (n * (n - 1) * (2 * n - 1) / (6.0 * spacing**2) for n in (same, near))
        within = same * (1 - shift) + u_same * (2 * shift - 2) + 2 * uu_same
        return within + (2 - shift) * (u_near - u_same) - (uu_near - uu_same)

    if spacing >= size:
        return up_to(size - lags) / 3
    cycles, rest = np.divmod(size - lags, spacing)
    return (cycles * up_to(float(spacing)) + up_to(rest)) / 3


def stationary_covariance(spacing: int, size: int) -> Array:
    """From a random start, for the lags below `size` at which it is not zero."""
    lags = np.arange(min(2 * spacing, size)) / spacing
    points = np.abs(lags + np.arange(-2, 3)[:, None])
    return np.array([1, -4, 6, -4, 1]) @ (points * (points**2 - 1 / spacing**2)) / 36


def block_variance(spacing: int, scale: int, blocks: int) -> float:
    """The variance of the mean of `scale` samples, averaged over the trace's first `blocks` blocks."""
    period = spacing // math.gcd(spacing, scale)
    index = np.arange(min(blocks, period), dtype=np.int64)
    repeats = blocks // period + (index < blocks % period)
    start = (index * scale % spacing).astype(np.float64)
    head = np.minimum(scale, spacing - start)
    whole, tail = np.divmod(scale - head, spacing)
    # A stretch between two knots gives `rise` of its samples' weight to the right knot.
    head_rise = head * (2 * start + head - 1) / (2 * spacing)
    tail_rise = tail * (tail - 1) / (2 * spacing)
    inner = np.where(
        whole == 0,
        (head_rise + tail - tail_rise) ** 2,
        (head_rise + (spacing + 1) / 2) ** 2
        + (whole - 1) * float(spacing) ** 2
        + ((spacing - 1) / 2 + tail - tail_rise) ** 2,
    )
    squares = (head - head_rise) ** 2 + inner + tail_rise**2
    return float(repeats @ squares) / (3 * blocks * scale**2)


@cached
def block_variances(spacings: tuple[int, ...], size: int, sliding: bool = False) -> Array:
    """One row for each block size 1, 2, 4 … and one column an octave."""
    scales = powers_of_two(size).tolist()
    if sliding:
        return np.array([[sliding_block_variance(step, scale) for step in spacings] for scale in scales])
    return np.array([[block_variance(step, scale, size // scale) for step in spacings] for scale in scales])


def sliding_block_variance(spacing: int, scale: int) -> float:
    """The variance of the mean of `scale` samples, averaged over every starting position."""

    def fourth_difference(lag: int) -> int:  # in whole numbers, since it cancels
        points = (abs(lag + step * spacing) for step in range(-2, 3))
        return sum(c * h * (h**2 - 1) * (h**2 - 4) for c, h in zip((1, -4, 6, -4, 1), points, strict=True))

    return (fourth_difference(scale) - fourth_difference(0)) / (360 * spacing**3 * scale**2)
