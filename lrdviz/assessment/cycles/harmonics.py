"""Fitting one cycle of a known period: how surely it is there, and its shape.

A week also gets a level for each day, and a daily shape of its own for the weekend. Those steps at midnight
spread over hundreds of harmonics, each too faint to stand out, so the first half fits them together.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from lrdviz.arrays import Array, Indices, powers_of_two
from lrdviz.assessment.cycles.background import BackgroundSpectrum
from lrdviz.cache import cached

_MOST_HARMONICS = 2048  # of a week: they place a step to within three minutes
_WEEKEND_WAVES = (0, 2, 6)  # how many harmonics of the day the weekend may have for itself
# In χ²: what each parameter must gain, and what days that start at another hour or a moved weekend must
_PARAMETER_COST = 3
_MOVING_COST = 12
_TYPICAL = 0.8  # the mean size of a standard normal


@dataclass(frozen=True)
class Weekdays:
    """How a week's cycle divides into days."""

    count: int
    monday: float  # the phase of its midnight, as a share of the week
    weekend: int  # how many of the last days usually differ from the others


@cached
def _templates(phases: int, harmonics: int, days: int, weekend: int) -> np.ndarray:
    """Give the harmonics of each day, and then of waves that last only through the weekend."""
    times = np.arange(phases) * days / phases
    orders = range(1, min(max(_WEEKEND_WAVES), (phases // days - 1) // 2) + 1) if weekend else ()
    rows = [times // 1 == day for day in range(days)]
    rows += [
        (times >= days - weekend) * wave(2 * np.pi * k * times) for k in orders for wave in (np.sin, np.cos)
    ]
    templates = np.array([scipy.fft.rfft(row)[1 : harmonics + 1] for row in rows])
    templates[:, days - 1 :: days] = 0  # those are the daily cycle's
    return templates


def _orthonormal(overlaps: Array) -> Array:
    """Give a row of weights for each independent mixture of the templates."""
    sizes, mixtures = np.linalg.eigh(overlaps)
    kept = sizes > 1e-6 * sizes.max()
    return (mixtures[:, kept] / np.sqrt(sizes[kept])).T


class WeekFit:
    """Fits the days' levels and the weekend's shape to a week's harmonics, by least squares."""

    def __init__(self, days: Weekdays, phases: int, units: np.ndarray) -> None:
        self._days, self._hours = days, 24 * days.count
        self._orders = np.arange(1, min(units.size, _MOST_HARMONICS) + 1)
        # The first sample of a day is the one at or after its midnight.
        monday = np.ceil(days.monday * phases - 1e-6) / phases
        templates = _templates(phases, self._orders.size, days.count, days.weekend)
        self._templates = templates / units[: self._orders.size] * np.exp(-2j * np.pi * self._orders * monday)
        self._overlaps = 2 * np.real(self._templates @ self._templates.conj().T)
        sizes = sorted({min(days.count + 2 * waves, len(templates)) for waves in _WEEKEND_WAVES})
        self._bases = [_orthonormal(self._overlaps[:size, :size]) for size in sizes]

    def _scores(self, harmonics: np.ndarray) -> Array:
        """Score each template for a week that starts at each hour, since times in UTC move the users'
        midnight.
        """
        products = self._templates.conj() * harmonics[: self._orders.size]
        padded = np.pad(products, ((0, 0), (1, -(self._orders.size + 1) % self._hours)))
        folded = padded.reshape(len(products), -1, self._hours).sum(axis=1)
        return 2 * scipy.fft.ifft(folded, norm="forward").real

    def _best(self, scores: Array) -> tuple[Array, int, float]:
        """Choose the best basis and starting hour. Also return its χ², less the cost of that choice."""
        fits = []
        for basis in self._bases:
            gains = np.sum((basis @ scores[: basis.shape[1]]) ** 2, axis=0)
            gains[1:] -= _MOVING_COST
            fits.append((basis, int(np.argmax(gains)), float(gains.max())))
        return max(fits, key=lambda fit: fit[2] - _PARAMETER_COST * len(fit[0]))

    def fitted(self, harmonics: np.ndarray) -> np.ndarray:
        """Give the fitted harmonics.

        Each part counts only as far as it rises above the background, to leave no hole.
        """
        scores = self._scores(harmonics)
        basis, hour, _ = self._best(scores)
        parts = basis @ scores[: basis.shape[1], hour]
        weights = (parts - np.clip(parts, -_TYPICAL, _TYPICAL)) @ basis
        delay = np.exp(-2j * np.pi * self._orders * hour / self._hours)
        fitted = delay * (weights @ self._templates[: weights.size])
        return np.pad(fitted, (0, harmonics.size - fitted.size))

    def chance(self, harmonics: np.ndarray, freedoms: Array) -> float:
        """Give the chance of so good a fit without a week, by all the templates or by the usual weekend
        alone.
        """
        scores, days = self._scores(harmonics), self._days
        freedom = 2 / np.average(1 / freedoms[: self._orders.size], weights=np.abs(self._templates[0]) ** 2)
        basis, _, gain = self._best(scores)
        chance = scipy.special.fdtrc(len(basis), freedom, gain / len(basis))
        if days.weekend:
            last = slice(days.count - days.weekend, days.count)
            contrast = scores[last, 0].sum() ** 2 / self._overlaps[last, last].sum()
            chance = min(chance, scipy.special.fdtrc(1, freedom, contrast))
        return float(chance)


_PHASES = 2**14  # A period that is not a whole number of samples is divided into so many phases.
_PHASES_A_WAVE = 16
_RUN, _RUN_LIMIT = 9, 2.2  # so many harmonics in a row pass this mean power once in 500 by chance
_PASSES = 2  # gaps and a part cycle make the harmonics overlap a little


def phase_count(period: float) -> int:
    return int(period) if period == int(period) else _PHASES


class Harmonics:
    """The harmonics of one period, in units of the background. By chance, each then has a mean power of 1."""

    def __init__(
        self,
        background: BackgroundSpectrum,
        period: float,
        phases: Indices,
        days: Weekdays | None,
        wary: bool,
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
        """Give the chance of so strong a cycle without one, in its first 1, 2, 4 … harmonics
        or in its days.
        """
        harmonics = self._of(values)
        # An unsure background makes tall peaks likelier. These are unit exponentials again.
        powers = self._freedom * np.log1p(np.abs(harmonics) ** 2 / self._freedom)
        counts = powers_of_two(powers.size)
        chance = counts.size * scipy.special.gammaincc(counts, np.cumsum(powers)[counts - 1]).min()
        return float(min(chance, self._week.chance(harmonics, self._freedom)) if self._week else chance)

    def _standing(self, powers: Array) -> np.ndarray:
        """Mark the harmonics that stand out, alone or together with their neighbours."""
        alone = powers > np.where(self._orders == 1, 1, 1.3 * np.log(powers.size / 0.1))
        run = scipy.ndimage.uniform_filter1d(np.minimum(powers, 2 * _RUN_LIMIT), _RUN, mode="mirror")
        return alone | ((run > _RUN_LIMIT) & (powers.size >= _RUN))

    def shape(self, values: Array, shape: Array) -> Array:
        """Improve a cycle's shape. Each harmonic counts only as far as it rises above the background."""
        fitted = scipy.fft.rfft(shape)[self._orders] / self._to_shape
        for _ in range(_PASSES):
            harmonics = self._of(values - shape[self._phases]) + fitted
            levels = self._week.fitted(harmonics) if self._week else 0
            powers = np.abs(harmonics - levels) ** 2
            excess = self._standing(powers) * (1 - 1 / np.sqrt(np.maximum(powers, 1)))
            fitted = levels + excess * (harmonics - levels)
            shape = scipy.fft.irfft(np.append(0, fitted * self._to_shape), self._count)
        return shape
