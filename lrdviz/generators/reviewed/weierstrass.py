"""The random Weierstrass sum."""

import math
from dataclasses import dataclass

import numpy as np
import param

from lrdviz.arrays import Array
from lrdviz.cache import cached
from lrdviz.generators.base import Generator
from lrdviz.parameters import hurst_parameter

_FASTEST = 1e5  # radians a sample. The waves above it add up to white noise on the path.
_SLOWEST = 1e-3  # radians a trace. Those below it add up to a constant.


@dataclass(frozen=True, eq=False)
class _Lines:
    """The spectral lines of the sum, one for each wave."""

    angles: Array  # radians a sample; the first is 0
    variances: Array  # that each adds to one sample
    rough: float  # the variance of the white noise on the path


@cached
def _lines(hurst: float, ratio: float, size: int) -> _Lines:
    orders = np.arange(math.floor(math.log(_FASTEST, ratio)), math.log(_SLOWEST / size, ratio), -1)
    angles = float(ratio) ** orders
    variances = angles ** (-2 * hurst) * np.sin(angles / 2) ** 2
    steady = angles[-1] ** (2 - 2 * hurst) / 4 / (ratio ** (2 - 2 * hurst) - 1)
    rough = angles[0] ** (-2 * hurst) / 4 / (ratio ** (2 * hurst) - 1)
    total = variances.sum() + steady + 2 * rough
    return _Lines(np.append(0, angles % (2 * np.pi)), np.append(steady, variances) / total, rough / total)


@cached
def _waves(ratio: float, size: int) -> tuple[np.ndarray, Array]:
    """Give each line's phase at the start of each block, and its cosine and sine within a block."""
    angles = _lines(0.5, ratio, size).angles
    width = size if size <= 256 else min(math.isqrt(size), 2048)
    within = np.exp(-1j * np.outer(np.arange(width), angles))
    return np.exp(1j * np.outer(np.arange(0, size, width), angles)), within.view(np.float64).T.copy()


def _summed(amplitudes: np.ndarray, ratio: float, size: int) -> Array:
    """Give the real part of Σ a·e^(iωt) for each row of amplitudes, as one product of matrices."""
    starts, within = _waves(ratio, size)
    turned = (amplitudes[:, None] * starts).view(np.float64)
    return (turned.reshape(-1, len(within)) @ within).reshape(len(amplitudes), -1)[:, :size]


class Weierstrass(Generator):
    """The steps of a sum of sine waves whose frequencies rise, and whose amplitudes fall, geometrically.

    >>> round(Weierstrass(hurst=0.8, ratio=2).ripple, 3)
    0.028
    """

    hurst = hurst_parameter()
    ratio = param.Number(
        default=1.05,
        bounds=(1.05, 10),
        softbounds=(1.05, 4),
        step=0.05,
        label="Frequency ratio γ",
        doc="How many times faster each wave is than the one before. Closer waves follow fGn better.",
    )

    title = "Random Weierstrass sum"
    how_it_works = (
        "The path is a sum of sine waves with random amplitudes and phases, each γ times as fast as the "
        "last. It repeats its look only when zoomed by γ, so its variance ripples about the power law. Look "
        "at the periodogram: it is a row of lines, and one trace never averages out their amplitudes."
    )
    equation = "W(t) = Σ γ^(−kH) · (Aₖ cos γᵏt + Bₖ sin γᵏt)"
    latex = r"W(t) = \sum_k \gamma^{-kH} (A_k \cos \gamma^k t + B_k \sin \gamma^k t)"
    citation = (
        "M. V. Berry and Z. V. Lewis, On the Weierstrass-Mandelbrot fractal function, Proceedings of the "
        "Royal Society A 370, 1980."
    )
    is_gaussian = True
    max_size = 2**25

    @property
    def ripple(self) -> float:
        """The largest relative error of the variance of a step, of any length, against fBm's."""
        lines = _lines(self.hurst, self.ratio, 2**10)
        lengths = self.ratio ** np.linspace(0, 1, 400)[:, None]
        angles = float(self.ratio) ** (
            math.floor(math.log(_FASTEST, self.ratio)) - np.arange(lines.angles.size - 1)
        )
        waves = (np.sin(angles * lengths / 2) / np.sin(angles / 2)) ** 2 @ lines.variances[1:]
        variances = waves + lines.variances[0] * lengths[:, 0] ** 2 + 2 * lines.rough
        return float(np.abs(variances / lengths[:, 0] ** (2 * self.hurst) - 1).max())

    def _remarks(self, size: int) -> list[str]:
        return [f"The variance ripples by up to {100 * self.ripple:.2g}% about the power law."]

    def _cost(self, size: int) -> float:
        return size * (1 + 0.3 / math.log(self.ratio))

    def unit_noise_rows(self, size: int, rng: np.random.Generator, count: int) -> Array:
        lines = _lines(self.hurst, self.ratio, size)
        normals = rng.standard_normal((count, size + 1 + 2 * lines.angles.size))
        amplitudes = normals[:, size + 1 :].copy().view(np.complex128) * np.sqrt(lines.variances)
        return _summed(amplitudes, self.ratio, size) + np.sqrt(lines.rough) * np.diff(normals[:, : size + 1])

    def unit_noise(self, size: int, rng: np.random.Generator) -> Array:
        return self.unit_noise_rows(size, rng, 1)[0]

    def unit_autocovariance(self, size: int) -> Array:
        lines = _lines(self.hurst, self.ratio, size)
        covariance = _summed(lines.variances[None].astype(np.complex128), self.ratio, size)[0]
        covariance[:2] += lines.rough * np.array([2, -1])[:size]
        return covariance

    def acts_gaussian(self, size: int) -> bool:
        """It is Gaussian, but a few amplitudes decide each scale, so its chance bands must be simulated."""
        return False
