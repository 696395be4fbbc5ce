"""What the usual estimators, and a queue, will make of one trace of a noise with a given spectrum.

The trace is taken as a ring, so its periodogram is the spectrum S times independent exponentials.
That leaves out the trace's own mean, as the estimators do.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from lrdviz.arrays import Array, log_spaced, powers_of_two
from lrdviz.cache import cached
from lrdviz.estimators.fitting.inversion import slope_weights
from lrdviz.estimators.result import HIGHEST_HURST, Z_95
from lrdviz.estimators.whittle import WhittleLikelihood

SHORTEST = 1024  # fewer samples tell too little of H
BANDWIDTH = 0.65  # local Whittle takes the lowest size^0.65 frequencies
FINEST_BLOCK, FEWEST_BLOCKS = 16, 8  # of DFA
SPARE_RATE, OVERFLOW = 0.5, 0.01  # the server's rate above the mean, in σ, and the share of time overflowing
STEEPEST = 1.25  # past it, and below 0, the trace's ends leak into the periodogram, unlike a ring's
_BINS_PER_OCTAVE = 24
_SEPARATE_BLOCKS = 1.35  # DFA's blocks do not overlap, so it scatters this much more than on a ring
# A burst of length t that fills the buffer is min(2.74, 1.19 + 0.37·ln(size / t)) deviations high: a trace
# holds few long ones. The numbers are fitted to simulated queues; docs/performance.md has their error.
_HIGHEST_BURST, _LONE_BURST, _BURST_GROWTH = 2.74, 1.19, 0.37


@dataclass(frozen=True)
class Reading:
    """The H that an estimator is predicted to read."""

    hurst: float
    margin: float  # 95% of single traces read within it
    bound: str = ""  # "or more" or "or less", where the estimator can be predicted no further

    def __str__(self) -> str:
        if self.bound:
            return f"{self.hurst:g} {self.bound}"
        return f"{self.hurst:.3f} ± {self.margin:.3f}"


class ReadingPredictor:
    """Predicts the readings on one trace of this size. Each method takes a spectrum at `frequencies`."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.low_count = int(size**BANDWIDTH)
        edges = log_spaced(1, size // 2, _BINS_PER_OCTAVE * size.bit_length())
        edges = np.union1d(edges, [self.low_count + 1])
        self.counts = np.diff(edges).astype(np.float64)
        self.frequencies = (edges[:-1] + edges[1:] - 1) / (2 * size)
        self.likelihood = WhittleLikelihood(self.frequencies, self.counts)
        self.scales = powers_of_two(size // 4)[2:].astype(np.float64)
        self._detrended = _detrended_response(self.frequencies, self.scales[:, None]) * self.counts
        used = (self.scales >= FINEST_BLOCK) & (self.scales <= size // FEWEST_BLOCKS)
        self.blocks = self.scales[used]
        self._to_slope = slope_weights(np.log(self.scales), used.astype(np.float64))
        self._spans = log_spaced(1, size // 2, 8 * size.bit_length()).astype(np.float64)
        waves = np.sin(np.pi * self.frequencies * self._spans[:, None]) / np.sin(np.pi * self.frequencies)
        self._summed = waves**2 * self.counts

    def local_whittle(self, spectrum: Array, highest: float | None = None) -> Reading:
        """Find the H at which S·ν^(2H−1) has no trend in log ν, up to the highest frequency."""
        low = self.frequencies <= (highest or self.low_count / self.size)
        counts, logs = self.counts[low], np.log(self.frequencies[low])
        offsets = logs - counts @ logs / counts.sum()
        weighted = counts * spectrum[low]

        def flattened(hurst: float) -> Array:
            return weighted * np.exp((2 * hurst - 1) * offsets)

        if offsets @ flattened(STEEPEST) <= 0:
            return Reading(STEEPEST, 0, "or more")
        if offsets @ flattened(0) >= 0:
            return Reading(0, 0, "or less")
        hurst = scipy.optimize.brentq(lambda each: offsets @ flattened(each), 0, STEEPEST, xtol=1e-7)
        power = flattened(hurst)
        scatter = np.sqrt(np.sum((offsets * power) ** 2 / counts))
        return Reading(hurst, float(Z_95 * scatter / (2 * offsets**2 @ power)))

    def dfa(self, spectrum: Array) -> Reading:
        """Give half the slope of log F² against the log of the block size."""
        squares = self._detrended @ spectrum
        scatter = _SEPARATE_BLOCKS * self._detrended * spectrum / np.sqrt(self.counts) / squares[:, None]
        mean_logs = np.log(squares) - np.sum(scatter**2, axis=1) / 2
        hurst = float(self._to_slope @ mean_logs) / 2
        if hurst >= STEEPEST:
            return Reading(STEEPEST, 0, "or more")
        return Reading(hurst, float(Z_95 * np.linalg.norm(self._to_slope @ scatter) / 2))

    def whittle(self, spectrum: Array) -> Reading:
        hurst = self.likelihood.maximise(spectrum)
        if hurst >= HIGHEST_HURST:
            return Reading(HIGHEST_HURST, 0, "or more")
        deviation = self.likelihood.misfit_deviation(spectrum, hurst)
        return Reading(hurst, float(Z_95 * deviation / np.sqrt(self.counts.sum())))

    def readings(self, spectrum: Array) -> dict[str, Reading]:
        return {
            "local_whittle": self.local_whittle(spectrum),
            "dfa": self.dfa(spectrum),
            "whittle": self.whittle(spectrum),
        }

    def fgn(self, hurst: float) -> Array:
        return self.likelihood.spectrum(hurst)

    def hurst_by_scale(self, spectrum: Array, hurst: float) -> tuple[Array, Array]:
        """Give DFA's slope from each block size to the next, without its known bias on fGn of this H."""
        excess = np.log2((self._detrended @ spectrum) / (self._detrended @ self.fgn(hurst)))
        return self.scales[:-1] * np.sqrt(2), hurst + np.diff(excess) / 2

    def buffer(self, spectrum: Array) -> float:
        """Predict the buffer in σ, as the most that an unusual burst of any length leaves unserved."""
        variances = self._summed @ spectrum
        heights = np.minimum(_LONE_BURST + _BURST_GROWTH * np.log(self.size / self._spans), _HIGHEST_BURST)
        return float(np.max(heights * np.sqrt(variances / variances[0]) - SPARE_RATE * self._spans))


def _detrended_response(frequencies: Array, blocks: Array) -> Array:
    """Give the mean square of a wave's running sum, once each block's level and slope are removed."""
    angle = np.pi * frequencies
    level = np.sin(blocks * angle) / (blocks * np.sin(angle))
    slope = (level * np.cos(angle) - np.cos(blocks * angle)) / np.sin(angle)
    left = 1 - level**2 - 3 * slope**2 / (blocks**2 - 1)
    # For a wave far longer than the block, rounding is all that is left.
    return np.where(blocks * angle > 0.01, left, 0) / (2 * np.sin(angle)) ** 2


predictor_for = cached(ReadingPredictor)
