"""Paxson's spectral synthesis."""

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.cache import cached
from lrdviz.generators.base import Generator
from lrdviz.parameters import hurst_parameter
from lrdviz.theory import fgn


class Paxson(Generator):
    """Random phases and exponential powers about fGn's spectrum. The trace wraps around."""

    hurst = hurst_parameter()

    title = "Spectral FFT (Paxson)"
    how_it_works = (
        "Each Fourier frequency gets a random phase and an exponential power about fGn's spectrum, and one "
        "inverse FFT gives the trace. The result is periodic, so its end is correlated with its start: see "
        "the corners of the heatmap. Its mean is exact, so the slowest variation is missing, "
        "and its path is a bridge that always ends at zero."
    )
    equation = "X = IFFT(√(f(ν)·E) · e^(iθ))"
    latex = r"X = \mathrm{IFFT}((f(\nu)\,E)^{1/2}\; e^{i\theta})"
    citation = (
        "V. Paxson, Fast, approximate synthesis of fractional Gaussian noise for generating self-similar "
        "network traffic, Computer Communication Review 27(5), 1997."
    )
    is_gaussian = True

    def unit_noise(self, size: int, rng: np.random.Generator) -> Array:
        return self.unit_noise_rows(size, rng, 1)[0]

    def unit_noise_rows(self, size: int, rng: np.random.Generator, count: int) -> Array:
        period = max(size, 2)
        power = _power(self.hurst, period)
        # A complex normal has just that exponential power and uniform phase.
        lines = rng.standard_normal((count, 2 * power.size)).view(np.complex128) * np.sqrt(power * period / 2)
        if period % 2 == 0:
            lines[:, -1] *= np.sqrt(2)  # the highest frequency has no imaginary part
        return scipy.fft.irfft(lines, period)[:, :size]

    def unit_autocovariance(self, size: int) -> Array:
        period = max(size, 2)
        return scipy.fft.irfft(_power(self.hurst, period), period)[:size]


@cached
def _power(hurst: float, period: int) -> Array:
    """Give fGn's spectrum at the Fourier frequencies, with none at zero, scaled to unit variance."""
    power = np.concatenate([[0], fgn.spectrum(hurst, scipy.fft.rfftfreq(period)[1:])])
    return power * period / (2 * power.sum() - (power[-1] if period % 2 == 0 else 0))
