"""Finds cycles, and takes them out without leaving a hole in the spectrum."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy

from lrdviz.arrays import Array, Indices
from lrdviz.cache import cached
from lrdviz.estimators.series import FLOOR, mean_square

FALSE_ALARMS = 0.005
_FEWEST_REPEATS = 4
_MOST_ROUNDS = 12
_PHASES = 2**14  # for a period that is no whole number
_ZOOM_BLOCKS = 64


@dataclass(frozen=True)
class Cycle:
    period: float  # in samples
    share: float  # of the series' variance


def phase_count(period: float) -> int:
    return int(period) if period == int(period) else _PHASES


def phases_of(places: Indices, period: float, count: int) -> Indices:
    """Which of `count` equal parts of the cycle each place is nearest to."""
    return np.rint(places * (count / period)).astype(np.int64) % count


@cached
def _search_bands(size: int) -> tuple[list[int], Array, Array]:
    """On the twice-padded periodogram: the edges, their centres' logs, and how tall a peak must be."""
    edges = [2]
    while edges[-1] < size:
        edges.append(edges[-1] + max(30, min(edges[-1], size // 12)))
    edges = [*(edge for edge in edges if edge <= size - 30), size + 1]
    starts = np.array(edges[:-1])
    widths = np.diff(edges)
    # Half of the false alarms are shared out by octaves, and half evenly.
    chance = FALSE_ALARMS / 2 * (np.log1p(widths / starts) / np.log(size / 2) + widths / size) / widths
    freedom = 0.3 * widths  # a median of these is as sure as the mean of so many ordinates
    limits = np.repeat(freedom * (chance ** (-1 / freedom) - 1), widths)
    limits = np.concatenate([np.full(2 * _FEWEST_REPEATS, np.inf), limits[2 * _FEWEST_REPEATS - 2 :]])
    return edges, np.log(starts * (starts + widths)) / 2, limits


class _Search:
    """The series less its lag-1 memory, since the ends of a path would leak into every frequency."""

    def __init__(self, values: Array) -> None:
        self.size = size = values.size
        centred = values - (np.nanmean(values) if np.isnan(values).any() else values.mean())
        self.paired = ~np.isnan(centred[1:] + centred[:-1])
        self.count = max(int(self.paired.sum()), 1)
        later, earlier = (np.where(self.paired, part, 0) for part in (centred[1:], centred[:-1]))
        memory = np.einsum("i,i", later, earlier) / max(np.einsum("i,i", earlier, earlier), FLOOR)
        self.memory = float(np.clip(memory, -0.9, 1))
        self.flat = self.whitened(centred)
        transform = scipy.fft.rfft(self.flat, 2 * size)
        self.power = (transform.real**2 + transform.imag**2) / self.count
        edges, centres, self.limits = _search_bands(size)
        parts = (self.power[start:stop] for start, stop in pairwise(edges))
        medians = np.array([np.partition(part, part.size // 2)[part.size // 2] for part in parts])
        self._knots = centres, np.log(np.maximum(medians / np.log(2), FLOOR))

    def whitened(self, values: Array) -> Array:
        flat = np.where(self.paired, values[1:] - self.memory * values[:-1], 0)
        return np.where(self.paired, flat - flat.sum() / self.count, 0)

    def background(self, frequencies: Array) -> Array:
        return np.exp(np.interp(np.log(2 * self.size * frequencies), *self._knots))

    def peaks(self) -> Indices:
        """The ordinates that stand out, tallest first."""
        edges = _search_bands(self.size)[0]
        levels = np.pad(np.exp(self._knots[1]), 1, "edge")
        least = np.repeat(np.minimum.reduce([levels[:-2], levels[1:-1], levels[2:]]), np.diff(edges))
        near = np.flatnonzero(self.power[2:] > self.limits[2:] * least) + 2
        ratios = self.power[near] / self.background(near / (2 * self.size))
        tallest_around = self.power[np.minimum(near[:, None] + np.arange(-4, 5), self.size)].max(axis=1)
        kept = (ratios > self.limits[near]) & (self.power[near] >= tallest_around)
        return near[kept][np.argsort(-ratios[kept])][:200]

    def period_of(self, peaks: Indices) -> float:
        """That of the comb which explains the peaks best, made whole if the data allows."""
        size = self.size
        coarse = peaks[0] / (2 * self.size)
        starts = np.linspace(0, size - 1, min(_ZOOM_BLOCKS, size - 1), endpoint=False).astype(np.int64)
        sums = np.add.reduceat(self.flat * np.exp(-2j * np.pi * coarse * np.arange(size - 1)), starts)

        def power(frequency: float) -> float:
            return abs(sums @ np.exp(-2j * np.pi * (frequency - coarse) * starts)) ** 2 / self.count

        reach = (coarse - 0.5 / size, min(coarse + 0.5 / size, 0.5))
        top = scipy.optimize.minimize_scalar(
            lambda f: -power(f), bounds=reach, options={"xatol": 1e-5 / size}
        ).x
        orders = np.arange(1, int(np.clip(top * size / _FEWEST_REPEATS, 1, 1000)) + 1)
        spacings = 2 * size * top / orders[:, None]
        hits = np.sum(np.abs(peaks - spacings * np.rint(peaks / spacings)) < 1.2, axis=1)
        order = orders[np.argmax((hits - 1) * np.log(spacings[:, 0] / 2.4) - 2 * np.log(orders))]
        whole = round(order / top)
        loss = power(top) - power(order / whole) if abs(order / whole - top) < 0.5 / size else np.inf
        return float(whole if loss < 3 * self.background(np.array(top)) else order / top)

    def cycle(self, values: Array, period: float) -> Array:
        """Each harmonic that stands out, as far as it rises above the background."""
        count = phase_count(period)
        phases = phases_of(np.arange(self.size), period, count)
        harmonics = np.arange(1, max(min(int(period / 2), count // 16 if count == _PHASES else count), 1) + 1)
        floor = self.count * self.background(harmonics / period)
        gain = count / self.count / (1 - self.memory * np.exp(-2j * np.pi * harmonics / period))
        limit = np.where(harmonics == 1, 1, 1.3 * np.log(harmonics.size / 0.1))
        shape, flat, standing = np.zeros(count), self.flat, None
        for _ in range(3):  # gaps and a part cycle make the harmonics overlap a little
            sums = scipy.fft.rfft(np.bincount(phases[1:], flat, count))[harmonics]
            ratios = np.abs(sums) ** 2 / floor
            standing = ratios > limit if standing is None else standing
            excess = standing * (1 - 1 / np.sqrt(np.maximum(ratios, 1)))
            shape += scipy.fft.irfft(np.concatenate([[0], sums * gain * excess]), count)
            flat = self.whitened(values - shape[phases])
        return shape[phases]


def _is_harmonic(period: float, of: float, size: int) -> bool:
    return abs(max(round(of / period), 1) / of - 1 / period) < 1.5 / size


def without_cycles(
    values: Array, periods: Sequence[float] = (), search: bool = True
) -> tuple[Array, list[Cycle]]:
    """Takes out the given periods, then any that a search finds. NaN is a gap, and stays one."""
    for period in periods:
        if not 2 <= period <= values.size / 2:
            raise ValueError(
                f"A period must lie between 2 samples and half of the series, {values.size // 2:,}, "
                f"not {period:g}."
            )
    # Each is taken twice, since a strong cycle raises the background that it is first judged against.
    rest, given, shares, variance = values, 2 * list(periods), dict[float, float](), 0.0
    for _ in range(len(given) + _MOST_ROUNDS * search):
        found = _Search(rest)
        if given:
            period = given.pop(0)
        elif (peaks := found.peaks()).size:
            period = found.period_of(peaks)
        else:
            break
        variance = variance or float(np.nanvar(values))
        cycle = found.cycle(rest, period)
        rest = rest - cycle
        period = next((known for known in shares if _is_harmonic(period, known, values.size)), period)
        shares[period] = shares.get(period, 0) + mean_square(cycle) / variance
        if np.nanvar(rest) < 1e-16 * variance:
            break
    return rest, [
        Cycle(period, min(shares[period], 1)) for period in sorted(shares, key=lambda p: -shares[p])
    ]
