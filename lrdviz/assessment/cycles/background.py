"""The spectrum that a cycle must stand out from, and the peaks that do."""

from itertools import pairwise

import numpy as np
import scipy

from lrdviz.arrays import Array, Indices
from lrdviz.cache import cached
from lrdviz.estimators.series import FLOOR

FALSE_ALARMS = 0.005
FEWEST_TO_FIND = 4  # A cycle whose period is not known must repeat so often.
_NARROWEST_BAND = 30  # ordinates of the twice-padded periodogram, as are the next three
_OWN_WIDTH = 4  # to each side of a peak
_NEIGHBOURHOOD = 40
_CLOSE = 13
_MEDIAN_WORTH = 0.3  # a median of so many ordinates is as sure as the mean of this share of them
_MOST_PEAKS = 200
_ZOOM_BLOCKS = 64


@cached
def _search_bands(size: int) -> tuple[list[int], Array, Array]:
    """Cut the twice-padded periodogram into bands.

    Return their edges, their log centres, and how tall a peak must be.
    """
    edges = [2]
    while edges[-1] < size:
        edges.append(edges[-1] + max(_NARROWEST_BAND, min(edges[-1], size // 12)))
    edges = [*(edge for edge in edges if edge <= size - _NARROWEST_BAND), size + 1]
    starts = np.array(edges[:-1])
    widths = np.diff(edges)
    # Half of the false alarms are shared out by octaves, and half evenly.
    chance = FALSE_ALARMS / 2 * (np.log1p(widths / starts) / np.log(size / 2) + widths / size) / widths
    freedom = _MEDIAN_WORTH * widths
    limits = np.repeat(freedom * (chance ** (-1 / freedom) - 1), widths)
    limits = np.concatenate([np.full(2 * FEWEST_TO_FIND, np.inf), limits[2 * FEWEST_TO_FIND - 2 :]])
    return edges, np.log(starts * (starts + widths)) / 2, limits


class BackgroundSpectrum:
    """The smooth spectrum of a series, from the medians of bands, which peaks do not raise.

    The trend and the lag-1 correlation are removed first, since the series' ends would leak into every
    frequency.
    """

    def __init__(self, values: Array) -> None:
        self.size = size = values.size
        self._paired = ~np.isnan(values[1:] + values[:-1])
        self.count = max(int(self._paired.sum()), 1)
        ramp = self._centred(np.arange(size - 1.0))
        self._ramp = ramp / np.sqrt(max(np.einsum("i,i", ramp, ramp), FLOOR))
        later, earlier = self._detrended(values[1:]), self._detrended(values[:-1])
        memory = np.einsum("i,i", later, earlier) / max(np.einsum("i,i", earlier, earlier), FLOOR)
        self.memory = float(np.clip(memory, -0.9, 1))
        self.flat = later - self.memory * earlier
        transform = scipy.fft.rfft(self.flat, 2 * size)
        self._power = (transform.real**2 + transform.imag**2) / self.count
        self._edges, self._centres, self._limits = _search_bands(size)
        parts = (self._power[start:stop] for start, stop in pairwise(self._edges))
        medians = np.array([np.partition(part, part.size // 2)[part.size // 2] for part in parts])
        self._logs = np.log(np.maximum(medians / np.log(2), FLOOR))

    def _centred(self, values: Array) -> Array:
        known = np.where(self._paired, values, 0)
        return known - self._paired * (known.sum() / self.count)

    def _detrended(self, values: Array) -> Array:
        centred = self._centred(values)
        return centred - np.einsum("i,i", centred, self._ramp) * self._ramp

    def whitened(self, values: Array) -> Array:
        """Remove the same trend and lag-1 correlation from other values."""
        return self._detrended(values[1:] - self.memory * values[:-1])

    def level(self, frequencies: Array) -> Array:
        """Give the background's power at these frequencies."""
        return np.exp(np.interp(np.log(2 * self.size * frequencies), self._centres, self._logs))

    def wary_level(self, frequencies: Array) -> Array:
        """Give a cautious background: no lower than the mean power nearby, and still rising past the slowest
        band.
        """
        ordinates = 2 * self.size * frequencies
        climb = np.clip((self._logs[0] - self._logs[1]) / (self._centres[1] - self._centres[0]), 0, 2)
        beyond = climb * np.maximum(self._centres[0] - np.log(ordinates), 0)
        near = scipy.ndimage.uniform_filter1d(self._power, _CLOSE, mode="mirror")
        return np.maximum(self.level(frequencies) * np.exp(beyond), near[np.rint(ordinates).astype(np.int64)])

    def freedom(self, frequencies: Array) -> Array:
        """Give the number of independent ordinates whose mean would be as sure as the level at each
        frequency.
        """
        widths = np.interp(np.log(2 * self.size * frequencies), self._centres, np.diff(self._edges))
        return _MEDIAN_WORTH * widths

    def _around(self, ordinates: Indices, reach: int) -> Array:
        places = np.abs(ordinates[:, None] + np.arange(-reach, reach + 1))
        return self._power[self.size - np.abs(self.size - places)]

    def peaks(self) -> Indices:
        """List the ordinates that stand out from the background, the tallest first."""
        levels = np.pad(np.exp(self._logs), 1, "edge")
        least = np.repeat(np.minimum.reduce([levels[:-2], levels[1:-1], levels[2:]]), np.diff(self._edges))
        near = np.flatnonzero(self._power[2:] > self._limits[2:] * least) + 2
        near = near[self._power[near] >= self._around(near, _OWN_WIDTH).max(axis=1)]
        # A broad hump, such as the lobe of a moving average, is not a cycle: its neighbours stand high too.
        neighbours = np.median(self._around(near, _NEIGHBOURHOOD), axis=1) / np.log(2)
        ratios = self._power[near] / np.maximum(self.level(near / (2 * self.size)), neighbours)
        kept = ratios > self._limits[near]
        return near[kept][np.argsort(-ratios[kept])][:_MOST_PEAKS]

    def period_of(self, peaks: Indices) -> float:
        """Find the period whose harmonics explain the peaks best. It is rounded if the data allows that."""
        size = self.size
        coarse = peaks[0] / (2 * size)
        starts = np.linspace(0, size - 1, min(_ZOOM_BLOCKS, size - 1), endpoint=False).astype(np.int64)
        sums = np.add.reduceat(self.flat * np.exp(-2j * np.pi * coarse * np.arange(size - 1)), starts)

        def power(frequency: float) -> float:
            return abs(sums @ np.exp(-2j * np.pi * (frequency - coarse) * starts)) ** 2 / self.count

        reach = (coarse - 0.5 / size, min(coarse + 0.5 / size, 0.5))
        top = scipy.optimize.minimize_scalar(
            lambda f: -power(f), bounds=reach, options={"xatol": 1e-5 / size}
        ).x
        orders = np.arange(1, int(np.clip(top * size / FEWEST_TO_FIND, 1, 1000)) + 1)
        spacings = 2 * size * top / orders[:, None]
        hits = np.sum(np.abs(peaks - spacings * np.rint(peaks / spacings)) < 1.2, axis=1)
        order = orders[np.argmax((hits - 1) * np.log(spacings[:, 0] / 2.4) - 2 * np.log(orders))]
        whole = round(order / top)
        loss = power(top) - power(order / whole) if abs(order / whole - top) < 0.5 / size else np.inf
        return float(whole if loss < 3 * self.level(np.array(top)) else order / top)
