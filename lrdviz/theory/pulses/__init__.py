"""Second-order theory of micropulses (Çağlar, 2000), in units of the ideal variance.

A pulse of width w is w·f(t / w), and starts with slope 1. Its shape f sets the constant c, and what the
cutoff and a finite past lose. It does not change the limit.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.theory.pulses.lost_past import LostParabolas, LostPast, LostTriangles

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


def papers_cutoff(hurst: float) -> float:
    """Return the paper's cutoff: the b with δ·b^δ = 1, which makes the arrival rate ε⁻²."""
    delta = 3 - 2 * hurst
    return delta ** (-1 / delta)


@dataclass(frozen=True)
class PulseShape:
    """What the theory needs to know about one shape of pulse."""

    overlap: Callable[[Array], Array]  # A(u) = ∫ f(t)·f(t + u) dt, for u from 0 to 1
    constant: Callable[[float], float]  # c = ∫ u^(δ−4)·2(A(0) − A(u)) du, from δ
    lost: type[LostPast]

    def variance_constant(self, hurst: float) -> float:
        """Return c of the paper's equation (5): the variance of one step."""
        return self.constant(3 - 2 * hurst)

    def narrow_variance(self, hurst: float, cutoff: float) -> float:
        """Return the variance that pulses narrower than the cutoff would add to the path at each sample."""
        square = float(self.overlap(np.zeros(())))
        return square * cutoff ** (2 * hurst) / (2 * hurst * self.variance_constant(hurst))

    def autocovariance_between(self, hurst: float, narrowest: float, widest: float, size: int) -> Array:
        """Return the autocovariance of the increments that the pulses between two widths make.

        It assumes an endless past.
        """
        edges = np.geomspace(narrowest, widest, 9)[:, None]
        widths = (edges[:-1] * (edges[1:] / edges[:-1]) ** ((_NODES + 1) / 2)).ravel()
        density = np.tile(_WEIGHTS, 8) * np.log(widest / narrowest) / 16 * widths ** (2 * hurst)
        shifts = np.minimum(np.abs(np.arange(-1, size + 1))[:, None] / widths, 1)
        return -np.diff(self.overlap(shifts) @ density, 2) / self.variance_constant(hurst)

    def lost_past(self, hurst: float, age: float) -> LostPast:
        """Return the theory of the pulses that are missing because the past is only `age` samples long."""
        return self.lost(3 - 2 * hurst, self.variance_constant(hurst), age)


def _triangles_overlap(u: Array) -> Array:
    return ((1 - u) ** 3 - 4 * np.maximum(0.5 - u, 0) ** 3) / 6


def _triangles_constant(delta: float) -> float:
    top = 2 * np.log(2) * scipy.special.exprel((2 - delta) * np.log(2))
    return float(top) / (delta * (delta - 1) * (3 - delta))


def _parabolas_overlap(u: Array) -> Array:
    return (1 - u) ** 3 * (1 + 3 * u + u**2) / 30


def _parabolas_constant(delta: float) -> float:
    return (5 / (delta - 1) - 5 / delta + 1 / (delta + 2) + 1 / (3 - delta)) / 15


SHAPES = {
    "triangle": PulseShape(_triangles_overlap, _triangles_constant, LostTriangles),  # f = min(t, 1 − t)
    "parabola": PulseShape(_parabolas_overlap, _parabolas_constant, LostParabolas),  # f = t·(1 − t)
}
