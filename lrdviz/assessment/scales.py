"""H by scale. A record may not show whether memory lasts for ever, but it does show how it scales within it.

A(m) is the mean square difference between the means of two neighbouring blocks of m samples: the Haar
fluctuation. For fGn it is (4 − 4^H) m^(2H − 2), and that law holds on to H = 2. So each doubling of m has
an H of its own, 1 + ½ log₂(A(2m) / A(m)), and a range is a run of doublings that share one.
"""

from dataclasses import dataclass, field, replace
from itertools import combinations, pairwise

import numpy as np

from lrdviz.arrays import Array, Indices, powers_of_two
from lrdviz.assessment.averaging.posterior import neighbour_correlation
from lrdviz.assessment.checks.diagnosis import Diagnosis
from lrdviz.assessment.checks.tails import SMOOTH
from lrdviz.cache import cached_table, lazy
from lrdviz.estimators.result import Z_95
from lrdviz.estimators.series import FLOOR
from lrdviz.traces.timeline import Timeline

# The jackknife leaves out one of so many stretches at a time. No block is longer than a stretch.
_STRETCHES = 16
# A variance from so few stretches is itself uncertain, so Student's t replaces the normal.
_STUDENT = (2.131 / Z_95) ** 2
_STARTS_A_BLOCK = 4  # Blocks overlap so many times. Closer starts would add almost nothing.
# Sampling a path bends its finest scales, so a smooth series is read from this scale on.
_FIRST_IF_SMOOTH = 4
_FEWEST_DOUBLINGS = 2  # A range has at least so many.
_MOST_RANGES = 3
_RANGE_COST = 8  # Another range must gain this much in χ². On fGn, chance gains that about once in a hundred.
_LEAST_DIFFERENCE = 0.1  # Neighbouring ranges must differ by this much in H, or no one would act on it.
_STRONG = 0.7  # in H
# Intervals are so many times wider if the level jumps, since a few jumps then set the coarse scales.
_WITH_SHIFTS = 1.25
# A doubling's H may stray this far from its range's. Otherwise a long series would split on every ripple.
_ROUGHNESS = 0.04

# For a Gaussian, ln A(m) has a variance near 1.4 m / n, and more at 1 and 2, where fewer blocks overlap.
_VARIANCE = 1.4
_MORE_VARIANCE = {1: 2.0, 2: 1.3}
_PERSISTENT = 1.25  # past this H the differences persist too, and the variance grows about as e^2H
_CORRELATION = 0.55  # between ln A(m) and ln A(2m)


@dataclass(frozen=True)
class ScaleRange:
    """The H that holds from one length of block to another."""

    first: int  # in samples
    last: int
    hurst: float
    interval: tuple[float, float]  # 95%
    span: str  # the ends in the data's own units, such as "80 ms to 10 s"


def _squares_by_stretch(sums: Array, scale: int) -> tuple[Array, Indices]:
    """Sum the squared differences of neighbouring block means in each stretch, and count them.

    `sums` is the cumulative sum of the series.
    """
    stride = max(scale // _STARTS_A_BLOCK, 1)
    marks, lag = sums[::stride], scale // stride
    squares = np.square((marks[2 * lag :] - 2 * marks[lag:-lag] + marks[: -2 * lag]) / scale)
    edges = np.arange(_STRETCHES + 1) * squares.size // _STRETCHES
    return np.add.reduceat(squares, edges[:-1]), np.diff(edges)


@cached_table
def _gaussian_covariance(first: int, count: int) -> Array:
    """Give the covariance of the doublings' H for a Gaussian series, times the record's length."""
    orders = np.arange(count + 1)
    deviations = np.sqrt(
        [_VARIANCE * _MORE_VARIANCE.get(scale, 1) * scale for scale in (first * 2**orders).tolist()]
    )
    of_logs = np.outer(deviations, deviations) * _CORRELATION ** np.abs(orders[:, None] - orders)
    return np.diff(np.diff(of_logs, axis=0), axis=1) / (2 * np.log(2)) ** 2


@cached_table
def _partitions(count: int, ranges: int) -> tuple[list[tuple[int, ...]], Array]:
    """List each way to cut the doublings into so many ranges: its edges, and which doublings each range
    holds.
    """
    every = [(0, *cuts, count) for cuts in combinations(range(1, count), ranges - 1)]
    edges = [each for each in every if min(np.diff(each)) >= _FEWEST_DOUBLINGS]
    places = np.arange(count)
    members = [[(start <= places) & (places < stop) for start, stop in pairwise(each)] for each in edges]
    return edges, np.array(members, dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Doublings:
    """The H between each scale and the next, with the covariance of those readings."""

    scales: Indices  # in samples
    hursts: Array  # from each scale to the next
    covariance: Array
    line: Timeline = field(default_factory=Timeline)
    shifts: bool = False  # whether the level of the series jumps

    @classmethod
    def in_series(cls, diagnosis: Diagnosis, outliers: bool = True) -> "Doublings":
        """Measure a diagnosed series, without its cycles. Its `outliers` count, since a queue feels them."""
        plain, rest = diagnosis.versions[0], diagnosis.rest
        values = plain.completed
        if outliers and rest.outliers.size:
            capped = diagnosis.trace.with_gaps(rest.whole.raw - rest.series.raw)
            values = values + np.nan_to_num(capped) / np.sqrt(rest.series.variance)
        measured = cls.of(values, 1 - np.isnan(plain.rest).mean())
        return replace(measured, line=diagnosis.trace.timeline, shifts=diagnosis.level == "shift")

    @classmethod
    def of(cls, values: Array, seen: float = 1) -> "Doublings":
        """Measure plain values. `seen` is the share that are data, and were not drawn to fill a gap.

        Each error is the Gaussian one, or the jackknife's if that is larger.
        """
        scales = powers_of_two(values.size // _STRETCHES)
        if neighbour_correlation(values) > SMOOTH and scales[-1] >= _FIRST_IF_SMOOTH * 2**_FEWEST_DOUBLINGS:
            scales = scales[scales >= _FIRST_IF_SMOOTH]
        sums = np.append(0, np.cumsum(values - values.mean()))
        squares, counts = np.array([_squares_by_stretch(sums, scale) for scale in scales]).swapaxes(0, 1)

        def hursts(fluctuations: Array) -> Array:
            return 1 + np.diff(np.log2(np.maximum(fluctuations, FLOOR)), axis=0) / 2

        totals, numbers = squares.sum(axis=1, keepdims=True), counts.sum(axis=1, keepdims=True)
        jackknife = (_STRETCHES - 1) * hursts((totals - squares) / (numbers - counts)).var(axis=1)
        gaussian = _gaussian_covariance(int(scales[0]), scales.size - 1) / values.size
        found = hursts(totals / numbers)[:, 0]
        least = np.exp(2 * max(float(found.mean()) - _PERSISTENT, 0))
        widening = np.sqrt(np.maximum(_STUDENT * jackknife / np.diag(gaussian), least)) / seen
        covariance = gaussian * np.outer(widening, widening) + _ROUGHNESS**2 * np.eye(widening.size)
        return cls(scales, found, covariance)

    @property
    def margins(self) -> Array:
        return Z_95 * np.sqrt(np.diag(self.covariance))

    def _best_cut(self) -> tuple[tuple[int, ...], Array, Array]:
        """Fit one to three ranges by generalised least squares.

        Return their edges, their H and its variance.
        """
        count, precision = self.hursts.size, np.linalg.inv(self.covariance)
        perfect, fits = self.hursts @ precision @ self.hursts, []
        for ranges in range(1, min(_MOST_RANGES, count // _FEWEST_DOUBLINGS) + 1):
            edges, members = _partitions(count, ranges)
            covariances = np.linalg.inv(members @ precision @ members.swapaxes(1, 2))
            pulls = members @ precision @ self.hursts
            hursts = np.einsum("pab,pb->pa", covariances, pulls)
            gains = np.einsum("pa,pa->p", hursts, pulls) - _RANGE_COST * ranges
            gains[np.any(np.abs(np.diff(hursts)) < _LEAST_DIFFERENCE, axis=1)] = -np.inf
            best = int(np.argmax(gains))
            fits.append((gains[best], edges[best], hursts[best], np.diag(covariances[best])))
            if gains[best] > perfect - _RANGE_COST * (ranges + 1):
                break
        return max(fits, key=lambda fit: fit[0])[1:]

    def level(self, start: int, stop: int) -> tuple[float, float]:
        """Fit one H to the doublings from `start` up to `stop`, and return it with its variance."""
        weights = np.linalg.solve(self.covariance[start:stop, start:stop], np.ones(stop - start))
        return float(weights @ self.hursts[start:stop] / weights.sum()), float(1 / weights.sum())

    def range_of(self, start: int, stop: int, hurst: float, variance: float) -> ScaleRange:
        """Give the range over these doublings, from its fitted H.

        That H rests mostly on the finer doublings, which are surer. But the curve may bend within the range.
        So the interval also covers the plain mean of the doublings, which is the slope from one end to the
        other.
        """
        centres = np.array([hurst, self.hursts[start:stop].mean()])
        deviations = np.sqrt([variance, float(self.covariance[start:stop, start:stop].mean())])
        margins = Z_95 * (_WITH_SHIFTS if self.shifts else 1) * deviations
        interval = float(min(centres - margins)), float(max(centres + margins))
        first, last = int(self.scales[start]), int(self.scales[stop])
        return ScaleRange(first, last, float(hurst), interval, self.line.scales(first, last))

    @lazy
    def ranges(self) -> list[ScaleRange]:
        """One to three ranges that each have one H, the finest first."""
        edges, hursts, variances = self._best_cut()
        fits = zip(pairwise(edges), hursts, variances, strict=True)
        return [self.range_of(*ends, hurst, variance) for ends, hurst, variance in fits]

    @property
    def holds_a_strong_memory(self) -> bool:
        """Whether one high H holds from the finest scales on, with no sign of weakening.

        An H above 1 does not count, since any slow short memory has that at its fine scales.
        """
        if self.hursts.size < 2 * _FEWEST_DOUBLINGS or self.hursts.mean() < _STRONG or len(self.ranges) > 1:
            return False
        finest, others = self.level(0, _FEWEST_DOUBLINGS), self.level(_FEWEST_DOUBLINGS, self.hursts.size)
        (whole,) = self.ranges
        return whole.interval[0] > _STRONG and whole.hurst < 1 and finest[0] - others[0] < _LEAST_DIFFERENCE

    def slope(self, fine: float, coarse: float) -> tuple[float, float]:
        """Give the H from one scale to another, in samples, and its standard error.

        Every doubling counts alike, however sure it is. So the figure means the same for any series.
        """
        weights = np.diff(np.clip(np.log2(self.scales), np.log2(fine), np.log2(coarse))) / np.log2(
            coarse / fine
        )
        # No one H is assumed here, so the allowance for straying from it is taken out again.
        variance = weights @ self.covariance @ weights - _ROUGHNESS**2 * weights @ weights
        return float(weights @ self.hursts), float(np.sqrt(variance))
