"""One cycle of a known period: how surely it is there, and its shape."""

import numpy as np
import scipy

from lrdviz.arrays import Array, Indices, powers_of_two
from lrdviz.estimators.cycles.background import Background
from lrdviz.estimators.cycles.weekdays import Weekdays, WeekFit

_PHASES = 2**14  # for a period that is no whole number
_PHASES_A_WAVE = 16
_RUN, _RUN_LIMIT = 9, 2.2  # so many harmonics in a row pass this mean power once in 500 by chance
_PASSES = 2  # gaps and a part cycle make the harmonics overlap a little


def phase_count(period: float) -> int:
    return int(period) if period == int(period) else _PHASES


def phases_of(places: Array | Indices, period: float, count: int) -> Indices:
    """Which of `count` equal parts of the cycle each place is nearest to."""
    return np.rint(places * (count / period)).astype(np.int64) % count


class Harmonics:
    """They are measured in units of the background, where by chance each has a mean power of 1."""

    def __init__(
        self, background: Background, period: float, phases: Indices, days: Weekdays | None, wary: bool
    ) -> None:
        self._background = background
        self._count = count = phase_count(period)
        self._phases = phases
        most = count // _PHASES_A_WAVE if count != period else count
        self._orders = np.arange(1, max(min(int(period / 2), most), 1) + 1)
        frequencies = self._orders / period
        level = background.wary_level if wary else background.level
        self._noise = np.sqrt(background.count * level(frequencies))
        self._freedom = background.freedom(frequencies)
        whitening = 1 - background.memory * np.exp(-2j * np.pi * frequencies)
        self._to_shape = self._noise * count / background.count / whitening
        self._week = WeekFit(days, count, self._to_shape) if days else None

    def _of(self, values: Array) -> np.ndarray:
        folded = np.bincount(self._phases[1:], self._background.whitened(values), self._count)
        return scipy.fft.rfft(folded)[self._orders] / self._noise

    def chance(self, values: Array) -> float:
        """Of so strong a cycle: in its first 1, 2, 4 … harmonics, or in its days."""
        harmonics = self._of(values)
        # An unsure background makes tall peaks likelier. These are unit exponentials again.
        powers = self._freedom * np.log1p(np.abs(harmonics) ** 2 / self._freedom)
        counts = powers_of_two(powers.size)
        chance = counts.size * scipy.special.gammaincc(counts, np.cumsum(powers)[counts - 1]).min()
        return float(min(chance, self._week.chance(harmonics, self._freedom)) if self._week else chance)

    def _standing(self, powers: Array) -> np.ndarray:
        """Those that stand out alone, or together with their neighbours."""
        alone = powers > np.where(self._orders == 1, 1, 1.3 * np.log(powers.size / 0.1))
        run = scipy.ndimage.uniform_filter1d(np.minimum(powers, 2 * _RUN_LIMIT), _RUN, mode="mirror")
        return alone | ((run > _RUN_LIMIT) & (powers.size >= _RUN))

    def shape(self, values: Array, shape: Array) -> Array:
        """A better one: the days' levels, and each harmonic as far as it rises above the background."""
        fitted = scipy.fft.rfft(shape)[self._orders] / self._to_shape
        for _ in range(_PASSES):
            harmonics = self._of(values - shape[self._phases]) + fitted
            levels = self._week.fitted(harmonics) if self._week else 0
            powers = np.abs(harmonics - levels) ** 2
            excess = self._standing(powers) * (1 - 1 / np.sqrt(np.maximum(powers, 1)))
            fitted = levels + excess * (harmonics - levels)
            shape = scipy.fft.irfft(np.append(0, fitted * self._to_shape), self._count)
        return shape
