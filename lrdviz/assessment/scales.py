"""H by scale. A record may not show whether memory lasts for ever, but it does show how it scales within it.

A(m) is the mean square difference between the means of two neighbouring blocks of m samples: the Haar
fluctuation. For fGn it is (4 − 4^H) m^(2H − 2), and that law holds on to H = 2. So each doubling of m has
an H of its own, 1 + ½ log₂(A(2m) / A(m)), and a range is a run of doublings that share one.
"""

from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from lrdviz.arrays import Array, Indices, powers_of_two
from lrdviz.assessment.averaging.posterior import neighbour_correlation
from lrdviz.assessment.checks.tails import SMOOTH
from lrdviz.cache import cached_table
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

    @classmethod
    def of(cls, values: Array, seen: float = 1) -> "Doublings":
        """Measure a series. `seen` is the share of its values that are data, and were not drawn to fill a
        gap.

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

    def ranges(self, line: Timeline, shifts: bool = False) -> list[ScaleRange]:
        """Give the ranges, the finest first.

        A range's H rests mostly on its finer doublings, which are surer. But the curve may bend within the
        range. So the interval also covers the plain mean of the doublings, which is the slope from one end to
        the other.
        """
        edges, hursts, variances = self._best_cut()
        found, reach = [], Z_95 * (_WITH_SHIFTS if shifts else 1)
        for (start, stop), hurst, variance in zip(pairwise(edges), hursts, variances, strict=True):
            centres = np.array([hurst, self.hursts[start:stop].mean()])
            margins = reach * np.sqrt([variance, self.covariance[start:stop, start:stop].mean()])
            interval = float(min(centres - margins)), float(max(centres + margins))
            first, last = int(self.scales[start]), int(self.scales[stop])
            found.append(ScaleRange(first, last, float(hurst), interval, line.scales(first, last)))
        return found
