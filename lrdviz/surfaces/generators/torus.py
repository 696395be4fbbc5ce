"""Surfaces that are made on a torus: diamond-square, successive random additions and Fourier synthesis.

The exact structure function of each follows from its spectrum.
"""

import numpy as np
import scipy

from lrdviz.arrays import Array, Indices
from lrdviz.cache import cached
from lrdviz.surfaces.generators.base import Drawer, Surface


def _frequencies(size: int) -> Array:
    """Return the non-negative frequencies, in radians a cell. The spectra are even, so these are enough."""
    return 2 * np.pi * scipy.fft.rfftfreq(size)


def _folded(places: Indices, size: int) -> Indices:
    """Return the distance from 0 to each place, the shorter way round the torus."""
    return np.minimum(places, size - places)


def _structure_at(spectrum: Array, size: int, dx: Indices, dy: Indices) -> Array:
    """Return the structure function 2·(C(0) − C(h)). The covariance C is the spectrum's inverse transform."""
    lags, places = np.unique(_folded(np.array([dy, 0 * dy]), size), return_inverse=True)
    rows = scipy.fft.irfft(spectrum, size, axis=0)[lags]
    covariance = scipy.fft.irfft(rows, size)
    return 2 * (covariance[0, 0] - covariance[places[0], dx])


@cached
def _midpoint_spectrum(hurst: float, size: int) -> Array:
    """Return the spectrum of diamond-square, averaged over position.

    Each half step filters the points made so far, and adds white noise.
    """
    spectrum = np.zeros((size // 2 + 1,) * 2)
    for step in 2 ** np.arange(size.bit_length() - 1, 0, -1):
        across = np.cos(step / 2 * _frequencies(size))
        down = across[:, None]
        spectrum = spectrum * (1 + across * down) ** 2 + (step / 2**0.5) ** (2 * hurst) / step**2
        spectrum = spectrum * (1 + (across + down) / 2) ** 2 + 2 * (step / 2) ** (2 * hurst) / step**2
    spectrum[0, 0] = 0
    return spectrum


def _paired(values: Array, shift: int, axis: int) -> Array:
    """Add to each value that of its neighbour along one axis, wrapping round the torus."""
    return values + np.roll(values, shift, axis)


class DiamondSquare(Surface):
    """Midpoint displacement on a torus. It is rougher than its H at fine lags, and has spikes on a grid.

    It tiles if the side is a power of two. Any other side is a random window on the next power of two.
    """

    title = "Diamond-square"
    how_it_works = (
        "Each square's centre gets the mean of its corners, and then each edge's middle the mean of its four "
        "neighbours. Each new point is displaced at random, less at each level. It never moves again, so "
        "the oldest points are left standing as spikes."
    )
    citation = "A. Fournier, D. Fussell and L. Carpenter, Computer rendering of stochastic models, 1982."

    def tiles(self, side: int) -> bool:
        return self._checked_side(side).bit_count() == 1

    def _shake(self, older: Array, deviation: float, rng: np.random.Generator) -> None:
        """Displace the points that exist already. Diamond-square leaves them alone, and SRA does not."""

    def _halved(self, corners: Array, step: int, rng: np.random.Generator) -> Array:
        """Refine a grid of points `step` apart into one of points half as far apart."""

        def displaced(sum_of_four: Array, deviation: float) -> Array:
            return sum_of_four / 4 + deviation * rng.standard_normal(corners.shape)

        deviation = (step / 2**0.5) ** self.hurst
        centres = displaced(_paired(_paired(corners, -1, 0), -1, 1), deviation)
        self._shake(corners, deviation, rng)

        deviation = (step / 2) ** self.hurst
        finer = np.empty((2 * len(corners),) * 2)
        finer[::2, 1::2] = displaced(_paired(corners, -1, 1) + _paired(centres, 1, 0), deviation)
        finer[1::2, ::2] = displaced(_paired(corners, -1, 0) + _paired(centres, 1, 1), deviation)
        for place, older in enumerate((corners, centres)):
            self._shake(older, deviation, rng)
            finer[place::2, place::2] = older
        return finer

    def _drawer(self, side: int) -> Drawer:
        size = 2 ** (side - 1).bit_length()

        def draw(rng: np.random.Generator) -> Array:
            heights: Array = np.zeros((1, 1))
            while len(heights) < size:
                heights = self._halved(heights, size // len(heights), rng)
            if side == size:
                return heights
            # At a fixed place, a window would not have the structure function of the whole.
            return heights[np.ix_(*(rng.integers(size, size=(2, 1)) + np.arange(side)) % size)]

        return draw

    def _structure(self, side: int, dx: Indices, dy: Indices) -> Array:
        size = 2 ** (side - 1).bit_length()
        return _structure_at(_midpoint_spectrum(self.hurst, size), size, dx, dy)


class SRA(DiamondSquare):
    """Successive random additions: diamond-square that also displaces the older points at each half step.

    That doubles the structure function, so it has the same real H. It tiles as diamond-square does.
    """

    title = "Successive random additions"
    how_it_works = (
        "This is diamond-square, but each half step displaces all the points, old and new. That is meant "
        "to hide the grid. It only doubles the structure function, and the spikes grow."
    )
    citation = "R. F. Voss, Random fractal forgeries, 1985."

    def _shake(self, older: Array, deviation: float, rng: np.random.Generator) -> None:
        older += deviation * rng.standard_normal(older.shape)

    def _structure(self, side: int, dx: Indices, dy: Indices) -> Array:
        return 2 * super()._structure(side, dx, dy)


@cached
def _power_law(hurst: float, size: int) -> Array:
    """Return the Fourier filter's spectrum, scaled so that neighbouring cells differ by a variance of 1."""
    squares = _frequencies(size) ** 2
    distances = squares + squares[:, None]
    distances[0, 0] = np.inf
    spectrum = distances ** -(hurst + 1)
    return spectrum / _structure_at(spectrum, size, np.array(1), np.array(0))


class Fourier(Surface):
    """White noise under the plain spectral filter |ω|^−(H + 1). It is smoother than its H at fine lags.

    It tiles at any side. Neighbours differ by a variance of 1.
    """

    title = "Fourier filter"
    how_it_works = (
        "White noise is filtered so that its power falls as a power of the frequency. A true surface also "
        "has waves finer than a cell and longer than the map, and this one lacks both."
    )
    citation = "D. Saupe, Algorithms for random fractals, 1988."

    def tiles(self, side: int) -> bool:
        return True

    def _drawer(self, side: int) -> Drawer:
        gains = side * np.sqrt(_power_law(self.hurst, side) / 2)[_folded(np.arange(side), side)]
        gains[:, 2 * np.arange(gains.shape[1]) % side == 0] *= np.sqrt(2)  # these keep only their real part

        def draw(rng: np.random.Generator) -> Array:
            waves = rng.standard_normal((side, 2 * gains.shape[1])).view(complex)
            waves *= gains
            return scipy.fft.irfft(scipy.fft.ifft(waves, axis=0, overwrite_x=True), side)

        return draw

    def _structure(self, side: int, dx: Indices, dy: Indices) -> Array:
        return _structure_at(_power_law(self.hurst, side), side, dx, dy)
