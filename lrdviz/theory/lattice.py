"""One octave of value or gradient noise along a line, averaged over position.

Each knot adds its kernel, times a random number of variance 1. With x in cells from the knot,

    value noise:     w(x) = 1 − fade(|x|) within a cell, and 0 beyond
    gradient noise:  x·w(x)

The covariance at a lag is the mean of kernel(x)·kernel(x + lag) over the places x at which samples fall.
That is an integral, unless the cells line up with the samples, which then fall on a few phases only.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import scipy
from numpy.polynomial import Chebyshev, Polynomial

from lrdviz.arrays import Array, Indices
from lrdviz.cache import cached, lazy

FADES = {
    "linear": Polynomial([0, 1]),
    "cubic": Polynomial([0, 0, 3, -2]),
    "quintic": Polynomial([0, 0, 0, 10, -15, 6]),
}
MOST_PHASES = 1024  # from here on, a smooth fade's sum and its integral agree to 10⁻¹²
_LONGEST_TRANSFORMED = 256  # a longer cell has this one's spectrum, squeezed
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)  # exact for the product of two kernels
_KNOTS = np.array([-1.0, 0.0, 1.0])


def integral(integrand: Callable[[Array], Array], breaks: Array) -> Array:
    """Integrate a function that is a polynomial between the breaks, which run along the last axis."""
    breaks = np.sort(breaks)
    half = np.diff(breaks) / 2
    places = breaks[..., :-1, None] + half[..., None] * (1 + _NODES)
    return np.sum(integrand(places) @ _WEIGHTS * half, axis=-1)


def independent_products(squares: list[Array]) -> Array:
    """Turn each octave's mean squares into a matrix of mean products for each lag.

    The octaves are independent, so the matrices are diagonal.
    """
    return np.transpose(squares)[:, None] * np.eye(len(squares))


def kernel(places: Array, fade: str, gradient: bool = False) -> Array:
    """Return one knot's weight at these distances from it, in cells."""
    weights = 1 - FADES[fade](np.minimum(np.abs(places), 1))
    return places * weights if gradient else weights


@cached
def _overlap_pieces(fade: str, gradient: bool) -> list[Chebyshev]:
    """Return the kernel's overlap with itself as two polynomials in the lag: for 0 to 1 cell, and 1 to 2."""

    def overlap(lags: Array) -> Array:
        breaks = np.hstack([_KNOTS - lag * lags[:, None] for lag in (0, 1)])
        shifts = lags[:, None, None]
        return integral(lambda x: kernel(x, fade, gradient) * kernel(x + shifts, fade, gradient), breaks)

    return [Chebyshev.interpolate(overlap, 13, domain=[start, start + 1]) for start in (0, 1)]


@dataclass(frozen=True)
class Lattice:
    """One octave of noise along a line: its cell size, its fade, and whether its knots hold slopes."""

    cell: float  # in samples
    fade: str
    gradient: bool = False

    @lazy
    def phases(self) -> int | None:
        """The number of distinct places within a cell on which samples fall, or None if they fall all over
        it.
        """
        if self.cell > MOST_PHASES:
            return None
        step = Fraction(1 / self.cell).limit_denominator(MOST_PHASES)
        return step.denominator if abs(step - 1 / self.cell) < 1e-9 else None

    def _kernel(self, places: Array) -> Array:
        return kernel(places, self.fade, self.gradient)

    def _sampled_kernel(self, phases: int) -> Array:
        return self._kernel(np.arange(-phases, phases + 1) / phases)

    def covariance(self, lags: Array | Indices) -> Array:
        """Return the covariance at these lags, in samples, averaged over position."""
        shifts = np.minimum(lags / self.cell, 2)
        if self.phases:
            weights = self._sampled_kernel(self.phases)
            sums = np.correlate(weights, weights, "full")[2 * self.phases :]
            return sums[np.rint(shifts * self.phases).astype(np.int64)] / self.phases
        near, far = _overlap_pieces(self.fade, self.gradient)
        return np.piecewise(shifts, [shifts < 1, (shifts >= 1) & (shifts < 2)], [near, far, 0])

    @lazy
    def variance(self) -> float:
        return float(self.covariance(np.zeros(1))[0])

    def bends(self, lags: Array) -> Array:
        """Return the mean square of x[t − lag] − 2·x[t] + x[t + lag].

        It is integrated from the kernel, since in a long cell the covariances would cancel to rounding error.
        """
        if self.phases:
            return 6 * self.variance - 8 * self.covariance(lags) + 2 * self.covariance(2 * lags)
        shifts = np.minimum(lags / self.cell, 2)

        def squared_bend(x: Array) -> Array:
            shift = shifts[:, None, None]
            return (self._kernel(x - shift) - 2 * self._kernel(x) + self._kernel(x + shift)) ** 2

        return integral(squared_bend, np.hstack([_KNOTS + side * shifts[:, None] for side in (-1, 0, 1)]))

    def spectrum(self, frequencies: Array) -> Array:
        """Return the spectrum at frequencies from 0 to ½, in cycles a sample."""
        squeeze = max(self.cell / _LONGEST_TRANSFORMED, 1)
        shorter = Lattice(min(self.cell, _LONGEST_TRANSFORMED), self.fade, self.gradient)
        grid, power = _fine_spectrum(shorter)
        # A spectrum is even, so near 0 it is a straight line in the square of the frequency.
        return squeeze * np.interp((squeeze * frequencies) ** 2, grid**2, power, right=0)


@cached
def _fine_spectrum(lattice: Lattice) -> tuple[Array, Array]:
    """Return frequencies and the spectrum at each, on a grid fine enough to interpolate."""
    covariance = lattice.covariance(np.arange(2 * lattice.cell))
    size = 2 ** (128 * max(covariance.size, 8) - 1).bit_length()
    power = 2 * scipy.fft.rfft(covariance, size).real - covariance[0]
    return scipy.fft.rfftfreq(size), np.maximum(power, 0)
