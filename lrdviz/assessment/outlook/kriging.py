"""The one calculation behind the mean, the trend and the forecast.

All three depend on the slowest scales, where nearly any process looks like fGn. So the series is cut into a
few dozen blocks, and their means are taken to be fGn's, with an unknown level, variance and H. Only the steps
from block to block are used. They have a covariance for any H up to 2, so a path needs no case of its own.

For each H, the best linear estimate has an error that follows Student's t. The interval is that of their
mixture, in which each H is weighted by its restricted likelihood.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.cache import cached, lazy

# With more blocks the intervals are narrower, but they rely on scales at which the series may not be fGn yet.
_BLOCKS, _MOST_BLOCKS = 32, 64
_HURSTS = np.arange(0.025, 2, 0.05)  # The prior is even over these. At exactly 1, the covariances vanish.
_EXPONENTS = 2 * _HURSTS[:, None, None]
_SIGNS = np.sign(1 - _HURSTS)[:, None, None]
_STEADY = _HURSTS < 1
# Each H's t is stood for by its quantiles at a row of Gaussian scores. The rows are staggered by the golden
# ratio, so that the points of neighbouring values of H do not bunch together.
_SCORES = 0.2 * (np.arange(-20, 20) + (0.618 * np.arange(_HURSTS.size) % 1)[:, None])
_MASSES = np.exp(-(_SCORES**2) / 2)
_TAILS = np.array([0.025, 0.975])
_NEGLIGIBLE = 1e-4  # of the greatest weight
_TINY = np.finfo(np.float64).tiny  # This keeps the logarithm finite if every block has the same mean.

Stretches = tuple[tuple[float, float], ...]  # Each is a start and an end, in blocks.


def _covariances(first: Array, second: Array) -> Array:
    """Give the covariance of fGn's means over two lists of stretches, for each H.

    Above H = 1 the sign is turned, and it then holds for differences between means.
    """
    (a, b), (c, d) = first.T[:, :, None], second.T
    powers = np.abs([b - c, a - d, b - d, a - c])[:, None] ** _EXPONENTS
    return _SIGNS * (powers[0] + powers[1] - powers[2] - powers[3]) / (2 * (b - a) * (d - c))


def _products(first: Array, second: Array) -> Array:
    """Give the dot product of two vectors, for each H."""
    return np.einsum("hb,hb->h", first, second)


@cached
def _t_quantiles(freedom: int) -> Array:
    return scipy.special.stdtrit(freedom, scipy.special.ndtr(_SCORES))


class _Layout:
    """All that depends only on where the blocks lie. Every record without gaps has one of a few layouts."""

    def __init__(self, stretches: Stretches) -> None:
        self.stretches = np.array(stretches)
        self.covariances = _covariances(self.stretches, self.stretches)
        roots = np.linalg.cholesky(np.diff(np.diff(self.covariances, axis=1), axis=2))
        self.log_roots = np.log(np.einsum("hbb->hb", roots)).sum(axis=1)
        # For each H, this turns the blocks' means into independent steps of one variance.
        self.whitening = np.linalg.solve(roots, np.diff(np.eye(len(stretches)), axis=0)[None])
        self.ramp = self.whitening @ self.stretches.mean(axis=1)  # the whitened steps of a unit slope
        self.precisions = _products(self.ramp, self.ramp)


_layout = cached(_Layout)


@cached
def _prediction(stretches: Stretches, target: tuple[float, float] | None) -> tuple[Array, Array]:
    """Regress a target, less the last block, on the whitened steps. Give the weights and the variance left.

    The target is the mean over a stretch. None stands for the level of the process, which nothing varies
    with.
    """
    layout = _layout(stretches)
    with_last = layout.covariances[:, -1]
    with_target, own = np.zeros_like(with_last), np.zeros_like(with_last[:, 0])
    if target:
        stretch = np.array([target])
        with_target, own = (
            _covariances(stretch, layout.stretches)[:, 0],
            _covariances(stretch, stretch)[:, 0, 0],
        )
    weights = np.einsum("hab,hb->ha", layout.whitening, with_target - with_last)
    variances = own - 2 * with_target[:, -1] + with_last[:, -1] - _products(weights, weights)
    return weights, np.maximum(variances, 0)


class _Fit(NamedTuple):
    """How well each H fits the steps, and the variance that it gives them."""

    log_weights: Array
    variances: Array
    freedom: int

    @classmethod
    def of(cls, residuals: Array, log_factors: Array, freedom: int) -> "_Fit":
        variances = _products(residuals, residuals) / freedom + _TINY
        return cls(log_factors - freedom / 2 * np.log(variances), variances, freedom)

    def mixture(self, centres: Array, shares: Array) -> Array:
        """Mix an estimate for each H, whose error has this share of the steps' variance.

        Return the mixture's 2.5% point, its mean and its 97.5% point.
        """
        weights = np.exp(self.log_weights - self.log_weights.max())
        kept = weights > _NEGLIGIBLE
        deviations = np.sqrt(self.variances * shares)[kept, None]
        points = (centres[kept, None] + deviations * _t_quantiles(self.freedom)[kept]).ravel()
        order = np.argsort(points)
        masses = (weights[kept, None] * _MASSES[kept]).ravel()[order]
        below = np.cumsum(masses)
        low, high = np.interp(below[-1] * _TAILS, below - masses / 2, points[order])
        return np.array([low, weights @ centres / weights.sum(), high])


@dataclass(frozen=True, eq=False)
class BlockMeans:
    """The means of a series over blocks. Each estimate is a low end, a value and a high end."""

    means: Array
    stretches: Stretches  # They count back from the record's end, which is 0.
    width: int  # of a block, in samples

    @classmethod
    def of_whole(cls, grid: Array) -> "BlockMeans":
        """Cut a whole series into blocks. It has NaN in its gaps."""
        return cls.of(grid, grid.size // _BLOCKS)

    @classmethod
    def of(cls, grid: Array, width: int) -> "BlockMeans":
        """Average the last blocks of this width.

        A block reaches from its first value to its last. One that holds far fewer than the others is left
        out.
        """
        count = min(grid.size // width, _MOST_BLOCKS)
        rows = grid[grid.size - count * width :].reshape(count, width)
        starts, means = np.arange(-count, 0.0), rows.mean(axis=1)
        ends = starts + 1
        if np.isnan(means.sum()):
            known = ~np.isnan(rows)
            counts = known.sum(axis=1)
            kept = counts > counts.sum() / max(np.count_nonzero(counts), 1) / 2
            starts = (starts + known.argmax(axis=1) / width)[kept]
            ends = (ends - known[:, ::-1].argmax(axis=1) / width)[kept]
            means = np.nanmean(rows[kept], axis=1)
        return cls(means, tuple(zip(starts.tolist(), ends.tolist(), strict=True)), width)

    @lazy
    def _steps(self) -> Array:
        return _layout(self.stretches).whitening @ (self.means - self.means[-1])

    @lazy
    def _flat(self) -> _Fit:
        return _Fit.of(self._steps, -_layout(self.stretches).log_roots, self.means.size - 1)

    @lazy
    def _sloping(self) -> tuple[_Fit, Array]:
        """The fit about a straight trend, and that trend's slope for each H, by generalised least squares."""
        layout = _layout(self.stretches)
        slopes = _products(layout.ramp, self._steps) / layout.precisions
        residuals = self._steps - slopes[:, None] * layout.ramp
        return _Fit.of(
            residuals, -layout.log_roots - np.log(layout.precisions) / 2, self.means.size - 2
        ), slopes

    @property
    def chance_of_wandering(self) -> float:
        """The probability that H is above 1, so that there is no steady mean."""
        return float(scipy.special.softmax(self._flat.log_weights)[~_STEADY].sum())

    def level(self) -> Array:
        """Estimate the mean of the process, given that it has one."""
        weights, shares = _prediction(self.stretches, None)
        steady = self._flat._replace(log_weights=np.where(_STEADY, self._flat.log_weights, -np.inf))
        return self.means[-1] + steady.mixture(_products(weights, self._steps), shares)

    def slope(self) -> Array:
        """Estimate how much a straight trend rises in each sample."""
        fit, slopes = self._sloping
        return fit.mixture(slopes, 1 / _layout(self.stretches).precisions) / self.width

    def mean_between(self, start: int, stop: int, with_trend: bool) -> Array:
        """Predict the mean of the samples from `start` up to `stop`, counted from the record's end."""
        layout, target = _layout(self.stretches), (start / self.width, stop / self.width)
        weights, shares = _prediction(self.stretches, target)
        centres = self.means[-1] + _products(weights, self._steps)
        if not with_trend:
            return self._flat.mixture(centres, shares)
        fit, slopes = self._sloping
        # The weights already carry the trend part of the way to the target.
        way_left = np.mean(target) - layout.stretches[-1].mean() - _products(weights, layout.ramp)
        return fit.mixture(centres + slopes * way_left, shares + way_left**2 / layout.precisions)
