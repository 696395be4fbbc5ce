"""The spectrum from the cosine transform, in bands. It holds for a path as well as for a noise."""

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.cache import cached
from lrdviz.estimators.fitting.inversion import slope_weights
from lrdviz.estimators.series import FLOOR

MODEL_ERROR = 0.01  # no model is trusted to follow the log spectrum more closely


def steepness(angles: Array) -> Array:
    """What the log spectrum of fractional noise gains for each unit of H, in radians a sample."""
    return -2 * np.log(2 * np.sin(angles / 2))


class CosineBands:
    """Coefficients 1 to size − 1, in bands whose width is a share of their frequency."""

    def __init__(self, size: int, fewest: int = 4, width: float = 0.19) -> None:
        edges = [1]
        while edges[-1] < size:
            edges.append(edges[-1] + max(fewest, int(min(width * edges[-1], size / 16))))
        edges = [*(edge for edge in edges if edge <= size - max(4, size // 32)), size]
        self.size = size
        self.starts = np.array(edges[:-1]) - 1
        self.counts = np.diff(edges)
        self.each_steepness = steepness(np.pi * np.arange(1, size) / size)
        self.steepness = self.means(self.each_steepness)
        self.angles = 2 * np.arcsin(np.exp(-self.steepness / 2) / 2)
        self._offsets = self.each_steepness - np.repeat(self.steepness, self.counts)
        self.log_bias = scipy.special.digamma(self.counts / 2) - np.log(self.counts / 2)
        self.variances = scipy.special.polygamma(1, self.counts / 2)
        self._to_slope = slope_weights(self.steepness, np.ones(self.counts.size))

    @property
    def frequencies(self) -> Array:
        """In cycles a sample."""
        return self.angles / (2 * np.pi)

    def means(self, each: Array) -> Array:
        return np.add.reduceat(each, self.starts, axis=-1) / self.counts

    def powers(self, values: Array) -> Array:
        """The squared coefficients of a series, or of each row."""
        return scipy.fft.dct(values, norm="ortho")[..., 1:] ** 2

    def logs(self, values: Array) -> Array:
        """Unbiased estimates of the log spectrum at the bands' centres, of a series or of each row."""
        powers = self.powers(values)
        # A steep spectrum falls within a band, so a first slope is divided out before averaging.
        slope = np.mean(np.log(self.means(powers) + FLOOR) @ self._to_slope)
        powers *= np.exp(-np.clip(slope, -1, 2) * self._offsets)
        return np.log(self.means(powers) + FLOOR) - self.log_bias

    def spread(self, logs: Array) -> Array:
        """From the bands' centres to every coefficient."""
        first_slope = np.clip((logs[0] - logs[1]) / (self.steepness[0] - self.steepness[1]), -1, 2)
        beyond = first_slope * np.maximum(self.each_steepness - self.steepness[0], 0)
        return np.interp(-self.each_steepness, -self.steepness, logs) + beyond

    def wandering(self, deviations: Array | float) -> Array:
        """The covariance of a log spectrum whose slope drifts at random along the log frequency."""
        places = np.log(self.angles)
        middles = (places[1:] + places[:-1]) / 2
        effects = np.maximum(places[:, None] - middles, 0) * deviations * np.sqrt(np.diff(places))
        return effects @ effects.T


cosine_bands = cached(CosineBands)
