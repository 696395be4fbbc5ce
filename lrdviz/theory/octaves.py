"""The exact theory of one octave of `Perlin`.

An octave has independent knots of variance ⅓, `spacing` samples apart and joined by a fade.
A trace starts on a knot. The spacing may be far longer than any array.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Chebyshev

from lrdviz.arrays import Array, Indices, powers_of_two
from lrdviz.cache import cached, lazy
from lrdviz.cancelling import checkpoint
from lrdviz.theory import stationary
from lrdviz.theory.lattice import FADES, MOST_PHASES, Lattice, integral, kernel

_DEGREE = 11  # at most, of a covariance between two knots: the product of two fades, summed over time
_FEWEST_FOR_QUADRATURE = 2**12  # Fewer terms are quick enough to sum one by one.


def _whole_number_quadrature(count: float) -> tuple[Array, Array]:
    """Return nodes and weights that give the exact mean of a polynomial over 0, 1 … count − 1.

    It is Gauss's rule for the discrete Chebyshev polynomials, and holds up to `_DEGREE`.
    """
    orders = np.arange(1, (_DEGREE + 1) // 2)
    couplings = orders / 2 * np.sqrt((float(count) ** 2 - orders**2) / (4 * orders**2 - 1))
    offsets, vectors = np.linalg.eigh(np.diag(couplings, -1))
    return (count - 1) / 2 + offsets, vectors[0] ** 2


@dataclass(frozen=True)
class Octave:
    """An octave whose knots are joined by a smooth fade."""

    spacing: int
    fade: str

    @lazy
    def _lattice(self) -> Lattice:
        return Lattice(self.spacing, self.fade)

    def variance(self) -> float:
        """Return the variance, averaged over position."""
        return self._lattice.variance / 3

    def spectrum(self, frequencies: Array, resolution: Array) -> Array:
        """Return the spectrum, averaged over position. Only the straight fade needs `resolution`."""
        return self._lattice.spectrum(frequencies) / 3

    def covariance_factor(self, size: int) -> Array:
        """Return a matrix F, with a column for each knot, such that the covariance matrix is F·Fᵀ."""
        knots = np.arange((size - 1) // self.spacing + 2)
        return kernel(np.arange(size)[:, None] / self.spacing - knots, self.fade) / np.sqrt(3)

    def stationary_covariance(self, size: int) -> Array:
        """Return the covariance averaged over position, at the lags below `size` where it is not zero."""
        return self._lattice.covariance(np.arange(min(2 * self.spacing, size))) / 3

    def lag_sums(self, size: int) -> Array:
        """Return the sum of Cov(x[t], x[t + lag]) over the trace, at the lags where it is not zero."""
        spacing = self.spacing
        whole = max(size // spacing - 1, 0)  # knots whose kernels the trace's ends do not cut
        sums = whole * spacing * self.stationary_covariance(size)
        for knot in (0, *range(whole + 1, (size - 1) // spacing + 2)):
            times = np.arange(max((knot - 1) * spacing, 0), min((knot + 1) * spacing, size))
            checkpoint()
            sums[: times.size] += stationary.lag_sums(kernel(times / spacing - knot, self.fade)) / 3
        return sums

    def outlasts(self, size: int) -> bool:
        """Tell whether a long trace fits between two knots, so that `slow_covariance` serves for it."""
        return _FEWEST_FOR_QUADRATURE <= size <= self.spacing

    def _first_cell_covariance(self, lag: float, size: int) -> float:
        """Return the mean of Cov(x[t], x[t + lag]) over a trace that ends before the second knot."""
        times, weights = _whole_number_quadrature(size - lag)
        early, late = (FADES[self.fade](each / self.spacing) for each in (times, times + lag))
        return float(weights @ (early * late + (1 - early) * (1 - late))) / 3

    def _mean_fade(self, first: Array | float, count: Array | float) -> Array:
        """Return the mean of the fade over `count` samples, starting `first` samples past a knot.

        The fade is a polynomial, so its Taylor series about the samples' middle is finite and exact.
        """
        fade = FADES[self.fade]
        middle = (first + (count - 1) / 2) / self.spacing
        second_moment = (count**2 - 1) / (12 * float(self.spacing) ** 2)
        fourth_moment = second_moment * (3 * count**2 - 7) / (20 * float(self.spacing) ** 2)
        bend = fade.deriv(2)
        return fade(middle) + bend(middle) * second_moment / 2 + bend.deriv(2)(middle) * fourth_moment / 24

    def block_variance(self, scale: int, blocks: int) -> float:
        """Return the variance of the mean of `scale` samples, averaged over the first `blocks` blocks."""
        spacing = self.spacing
        if _FEWEST_FOR_QUADRATURE <= blocks <= spacing // scale:  # They all lie between the first two knots.
            nodes, weights = _whole_number_quadrature(blocks)
            shares = self._mean_fade(nodes * scale, scale)
            return float(weights @ (shares**2 + (1 - shares) ** 2)) / 3
        period = spacing // math.gcd(spacing, scale)
        index = np.arange(min(blocks, period), dtype=np.int64)
        repeats = blocks // period + (index < blocks % period)
        start = (index * scale % spacing).astype(np.float64)
        head = np.minimum(scale, spacing - start)
        whole, tail = np.divmod(scale - head, spacing)
        # A stretch between two knots gives `rise` of its samples' weight to the right knot.
        head_rise = head * self._mean_fade(start, head)
        tail_rise = tail * self._mean_fade(0, tail)
        inner = np.where(
            whole == 0,
            (head_rise + tail - tail_rise) ** 2,
            (head_rise + (spacing + 1) / 2) ** 2
            + (whole - 1) * float(spacing) ** 2
            + ((spacing - 1) / 2 + tail - tail_rise) ** 2,
        )
        squares = (head - head_rise) ** 2 + inner + tail_rise**2
        return float(repeats @ squares) / (3 * blocks * scale**2)

    def aligned_block_variance(self, scale: float) -> float:
        """Return the variance of a block mean in an endless trace.

        The scale must divide the spacing, or the spacing the scale.
        """
        spacing = float(self.spacing)
        if scale > spacing:
            return (spacing * scale - (spacing**2 - 1) / 2) / (3 * scale**2)
        return self._inner_block_variance(scale)

    def _inner_block_variance(self, scale: float) -> float:
        """Return the mean variance of the blocks that fill the stretch between two knots."""
        blocks = min(round(self.spacing / scale), MOST_PHASES)
        middles = (np.arange(blocks) + 0.5) * self.spacing / blocks
        shares = self._mean_fade(middles - scale / 2, scale)
        return float(np.mean(shares**2 + (1 - shares) ** 2)) / 3

    def sliding_block_variances(self, scales: Indices) -> Array:
        """Return the variance of a block mean at each scale, averaged over every starting position."""
        sizes, covariance = scales.astype(np.float64), self._lattice.covariance
        if self._lattice.phases:
            lags = np.arange(2 * self.spacing)
            sums = (
                2 * np.maximum(sizes[:, None] - lags, 0) @ covariance(lags) - sizes * self._lattice.variance
            )
        else:  # the sum over lags as an integral, with Euler and Maclaurin's correction
            breaks = np.minimum(sizes[:, None], self.spacing * np.arange(3))
            sums = 2 * integral(lambda lags: (sizes[:, None, None] - lags) * covariance(lags), breaks)
            sums += (self._lattice.variance - covariance(sizes)) / 6
        return sums / (3 * sizes**2)


class StraightOctave(Octave):
    """The paper's octave, whose knots are joined by straight lines. Everything has a closed form."""

    def outlasts(self, size: int) -> bool:
        return False  # Its closed forms are quick enough.

    def variance(self) -> float:
        """Return the variance, averaged over position: equation (10) of Prieto et al."""
        return (2 + 1 / self.spacing**2) / 9

    def spectrum(self, frequencies: Array, resolution: Array) -> Array:
        """Return the spectrum, with any ripples finer than the `resolution` at a frequency averaged out."""
        spacing = self.spacing
        ripple = np.where(spacing * resolution < 0.25, np.sin(np.pi * spacing * frequencies) ** 4, 3 / 8)
        return ripple / (3 * float(spacing) ** 3 * np.sin(np.pi * frequencies) ** 4)

    def stationary_covariance(self, size: int) -> Array:
        lags = np.arange(min(2 * self.spacing, size)) / self.spacing
        points = np.abs(lags + np.arange(-2, 3)[:, None])
        return np.array([1, -4, 6, -4, 1]) @ (points * (points**2 - 1 / self.spacing**2)) / 36

    def lag_sums(self, size: int) -> Array:
        spacing = self.spacing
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

    def _mean_fade(self, first: Array | float, count: Array | float) -> Array:
        return np.asarray(first + (count - 1) / 2) / self.spacing

    def _inner_block_variance(self, scale: float) -> float:
        return (2 + (3 - scale**2) / (2 * float(self.spacing) ** 2)) / 9

    def sliding_block_variances(self, scales: Indices) -> Array:
        spacing = self.spacing

        def fourth_difference(lag: int) -> int:  # in whole numbers, since it cancels
            points = (abs(lag + step * spacing) for step in range(-2, 3))
            terms = zip((1, -4, 6, -4, 1), points, strict=True)
            return sum(c * h * (h**2 - 1) * (h**2 - 4) for c, h in terms)

        at_zero = fourth_difference(0)
        return np.array(
            [(fourth_difference(m) - at_zero) / (360 * spacing**3 * m**2) for m in scales.tolist()]
        )


def slow_covariance(weighted: list[tuple[float, Octave]], size: int, random_start: bool) -> Array:
    """Return the autocovariance of a weighted sum of octaves that each outlast the trace.

    Each one's is a polynomial in the lag. So their sum is found at a few lags, and interpolated exactly.
    """

    def covariance(octave: Octave, lags: Array) -> Array:
        if random_start:
            return octave._lattice.covariance(lags) / 3
        return np.array([octave._first_cell_covariance(lag, size) for lag in lags])

    def total(lags: Array) -> Array:
        return np.sum([weight**2 * covariance(octave, lags) for weight, octave in weighted], axis=0)

    return Chebyshev.interpolate(total, _DEGREE, domain=[0, size])(np.arange(size))


@cached
def octaves_of(count: int, factor: int, fade: str) -> tuple[Octave, ...]:
    """Return the octaves of a Perlin trace, coarsest first."""
    kind = StraightOctave if fade == "linear" else Octave
    return tuple(kind(factor**power, fade) for power in reversed(range(count)))


@cached
def block_variances(octaves: tuple[Octave, ...], size: int, sliding: bool = False) -> Array:
    """Return the variances of block means: a row for each block size 1, 2, 4 …, a column for each octave."""
    scales = powers_of_two(size)
    if sliding:
        return np.column_stack([octave.sliding_block_variances(scales) for octave in octaves])
    columns = []
    for octave in octaves:
        checkpoint()
        columns.append([octave.block_variance(scale, size // scale) for scale in scales.tolist()])
    return np.column_stack(columns)
