"""Where many traces differ from a theory by more than chance, in words.

Each statistic is a mean over independent traces, so their own scatter gives its standard error. A difference
counts only if it is both beyond chance and large enough to see.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from lrdviz.arrays import Array, Indices, powers_of_two
from lrdviz.cache import lazy
from lrdviz.exploration.curves import SLIGHT, departure, scale_span
from lrdviz.exploration.trace_analysis import Theory
from lrdviz.generators.own.draws import block_squares
from lrdviz.messages import number
from lrdviz.theory import fgn, stationary

# For one statistic. A setting has hundreds of them, each is looked at in four rounds, and most are skewed.
_CHANCE = 1e-8
# Past this kurtosis, rare values hold much of the variance, and the traces' scatter understates the error.
_HEAVY_KURTOSIS = 12
# With such tails only a gross difference counts: in a correlation, and as a factor in a power.
_GROSS_CORRELATION, _GROSS_FACTOR = 0.4, 4
_ENOUGH_FREQUENCIES = 2**14  # in one octave of all the traces, for a lack of power there to count
_ROUNDING = 1e-9  # of the variance


@dataclass(frozen=True, eq=False)
class Samples:
    """Many independent traces of one setting, as rows: short ones for the matrix, and full-length ones."""

    short: Array
    long: Array

    @lazy
    def variances(self) -> Array:
        """Each long trace's mean square, about the mean of them all."""
        return np.mean((self.long - self.long.mean()) ** 2, axis=1)

    @lazy
    def has_heavy_tails(self) -> bool:
        return bool(
            scipy.stats.moment(self.long, 4, axis=None) > _HEAVY_KURTOSIS * self.variances.mean() ** 2
        )

    @lazy
    def octave_powers(self) -> Array:
        """Each long trace's periodogram, averaged over each octave."""
        power = np.abs(scipy.fft.rfft(self.long - self.long.mean())[:, 1:]) ** 2
        return _by_octave(power / self.long.shape[1])


def from_fgn(samples: Samples, hurst: float) -> list[str]:
    """List how the traces differ from fGn of this H. Their mean and their variance may be any."""
    power = stationary.expected_periodogram(fgn.autocovariance(hurst, samples.long.shape[1]))
    matrix = fgn.covariance_matrix(hurst, samples.short.shape[1])
    return list(filter(None, [_of_matrix(samples, matrix, "fGn"), _of_power(samples, power, "fGn")]))


def from_declared(samples: Samples, theory: Theory) -> list[str]:
    """List how the traces differ from the theory that their generator declares."""
    of_matrix = _of_matrix(samples, theory.matrix(samples.short.shape[1]), "the theory")
    squares = block_squares(samples.long, theory.mean, theory.curves.scales)
    blocks = _clear_ratios(samples, squares, theory.curves.variances)
    power = _clear_ratios(samples, samples.octave_powers, _by_octave(theory.periodogram))
    # Too little variance proves nothing at a coarse scale: it may lie in events that no trace has held.
    well_seen = len(samples.long) * _octaves(theory.size // 2)[1] >= _ENOUGH_FREQUENCIES
    falls_short = (power[well_seen] < 1).any() and not samples.has_heavy_tails
    if not (of_matrix or falls_short or blocks.max() > 1 or power.max() > 1):
        return []
    of_shape = _of_power(samples, theory.periodogram / theory.autocovariance[0], "the theory")
    found = list(filter(None, [_of_moments(samples, theory, blocks[0]), of_matrix, of_shape]))
    if found:  # Any of these moves the other curves too.
        return found[:2]
    if (power != 1).any():
        return [_in_words(power, theory.size, "the theory")]
    furthest, where = blocks[np.abs(np.log(blocks)).argmax()], scale_span(theory.curves.scales[blocks != 1])
    return [f"its block means have {number(furthest, 2)} times the theory's variance at {where}"]


def _beyond_chance(difference: Any, error: Any, count: int) -> Any:
    return np.abs(difference) > -scipy.special.stdtrit(count - 1, _CHANCE) * error


def _clear_ratios(samples: Samples, rows: Array, expected: Array, *, scaled: bool = False) -> Array:
    """Give the mean of each column over what is expected, or 1 where that may be chance.

    `rows` has a statistic of each long trace. If it is `scaled`, its mean is divided by their variance. The
    test is on the log of the ratio, which is less skewed. By the delta method, its error is that of the mean
    of row / mean row − variance / mean variance.
    """
    levels = samples.variances if scaled else np.ones(len(rows))
    rounding = _ROUNDING * samples.variances.mean() / levels.mean()
    means = np.maximum(rows.mean(axis=0) / levels.mean(), rounding)
    logs = np.log(means / np.maximum(expected, rounding))
    errors = scipy.stats.sem((rows / means - levels[:, None]) / levels.mean())
    large = np.abs(logs) > np.log(_GROSS_FACTOR if samples.has_heavy_tails else 1 / (1 - SLIGHT))
    return np.where(large & _beyond_chance(logs, errors, len(rows)), np.exp(logs), 1)


def _of_moments(samples: Samples, theory: Theory, variance_ratio: float) -> str:
    """Name a wrong mean, or else a wrong variance."""
    means, declared = samples.long.mean(axis=1), theory.model.expected_trace(theory.size).mean()
    if _beyond_chance(means.mean() - declared, scipy.stats.sem(means), len(means)):
        return f"its mean is {number(means.mean(), 3)} in place of {number(declared, 3)}"
    if variance_ratio != 1:
        variance = theory.curves.variances[0]
        return f"its variance is {number(variance_ratio * variance, 2)} in place of {number(variance, 2)}"
    return ""


def _octaves(count: int) -> tuple[Indices, Indices]:
    """Divide so many frequencies into octaves. Give the place of each one's first, and how many it has."""
    starts = powers_of_two(count // 2) - 1
    return starts, np.diff(starts, append=count)


def _by_octave(power: Array) -> Array:
    starts, counts = _octaves(power.shape[-1])
    return np.add.reduceat(power, starts, axis=-1) / counts


def _in_words(ratios: Array, size: int, reference: str) -> str:
    """Describe the ratios of power in each octave. Its scales are half the periods at its two ends."""
    starts, counts = _octaves(size // 2)
    return departure(np.tile(ratios, 2), size / 2 / np.append(starts + 1, starts + counts), reference)


def _of_power(samples: Samples, expected: Array, reference: str) -> str:
    """Compare the shape of the periodogram. `expected` is for a variance of 1."""
    ratios = _clear_ratios(samples, samples.octave_powers, _by_octave(expected), scaled=True)
    return _in_words(ratios, samples.long.shape[1], reference) if (ratios != 1).any() else ""


def _of_matrix(samples: Samples, expected: Array, reference: str) -> str:
    """Compare the covariance matrix, over the variance, and name the nearest pair of samples that differs.

    With v a trace's mean square, an entry's error is that of the mean of x(i)·x(j) − entry·v.
    """
    count, order = samples.short.shape
    centred = samples.short - samples.short.mean(axis=0)
    if not centred.any():  # as when events are so rare that no short trace holds one
        return ""
    centred /= centred.std()
    squares = centred**2
    levels = squares.mean(axis=1)
    measured, expected = centred.T @ centred / count, expected / np.diagonal(expected).mean()
    with_level = (centred.T * levels) @ centred / count
    scatter = squares.T @ squares / count - 2 * measured * with_level + measured**2 * np.mean(levels**2)
    # An entry that has met no large value is too low, and has little scatter too. So it takes its lag's.
    by_lag = scipy.linalg.toeplitz([np.diagonal(scatter, lag).mean() for lag in range(order)])
    errors = np.sqrt(np.maximum.reduce([scatter, by_lag, 1 - np.minimum(expected**2, 1)]) / count)
    gaps = measured - expected
    least = _GROSS_CORRELATION if samples.has_heavy_tails else SLIGHT
    differs = (np.abs(gaps) > least) & _beyond_chance(gaps, errors, count)
    if not differs.any():
        return ""
    lag = next(lag for lag in range(order) if np.diagonal(differs, lag).any())
    along, error = np.diagonal(measured, lag), np.diagonal(errors, lag).max()
    first = int(np.abs(np.diagonal(gaps * differs, lag)).argmax())
    pair = f"samples {first} and {first + lag} have" if lag else f"sample {first} has"
    fact = f"{pair} {along[first]:.2f}, where {reference} has {expected[first, first + lag]:.2f}"
    varies = _beyond_chance(np.ptp(along), np.sqrt(2) * error, count)
    how = "varies along the trace" if varies else "differs"
    return f"its {'covariance' if lag else 'variance'} {how} ({fact})"
