"""Hosking's exact recursion."""

import numpy as np

from lrdviz.arrays import Array
from lrdviz.cancelling import checkpoint
from lrdviz.compiled import compiled
from lrdviz.generators.base import Generator, RowsSampler, rescale
from lrdviz.parameters import hurst_parameter
from lrdviz.theory import fgn

_SHARED_FACTOR = 512  # samples
_AT_A_TIME = 1024  # samples, since a compiled loop cannot be cancelled


@compiled
def _durbin_levinson(
    covariance: Array, trace: Array, weights: Array, variance: float, start: int, stop: int
) -> float:
    """Turn the independent normals from `start` to `stop` into samples with this autocovariance, in place.

    It updates the predictor's `weights`, and returns the variance that the predictor now leaves.
    """
    for t in range(start, stop):
        reflection = covariance[t]
        for lag in range(1, t):
            reflection -= weights[lag] * covariance[t - lag]
        reflection /= variance
        for lag in range(1, t // 2 + 1):
            near = weights[lag]
            far = weights[t - lag]
            weights[lag], weights[t - lag] = near - reflection * far, far - reflection * near
        weights[t] = reflection
        variance *= 1 - reflection**2
        value = np.sqrt(variance) * trace[t]
        for lag in range(1, t + 1):
            value += weights[lag] * trace[t - lag]
        trace[t] = value
    return variance


class Hosking(Generator):
    """Draws each sample of fGn given all before it. Exact, in time that grows as the size squared."""

    hurst = hurst_parameter()

    title = "Hosking's recursion"
    how_it_works = (
        "Each sample is its best prediction from all earlier ones, plus fresh noise; the Durbin-Levinson "
        "recursion updates the weights. The trace is exact fGn, but twice the length takes four times as "
        "long, so it is limited to 65,536 samples."
    )
    equation = "Xₜ = Σ φ(t, j) · Xₜ₋ⱼ + √vₜ · Uₜ"
    latex = r"X_t = \sum_{j=1}^{t} \phi_{t,j}\, X_{t-j} + v_t^{1/2}\, U_t"
    citation = (
        "J. R. M. Hosking, Modeling persistence in hydrological time series using fractional differencing, "
        "Water Resources Research 20(12), 1984."
    )
    is_gaussian = True
    opening_size = 2**12
    max_size = 2**16

    def _cost(self, size: int) -> float:
        return size + size**2 / 100

    def unit_noise(self, size: int, rng: np.random.Generator) -> Array:
        covariance, trace = self.unit_autocovariance(size), rng.standard_normal(size)
        weights, variance = np.zeros(size), 1.0
        for start in range(1, size, _AT_A_TIME):
            checkpoint()
            stop = min(start + _AT_A_TIME, size)
            variance = _durbin_levinson(covariance, trace, weights, variance, start, stop)
        return trace

    def _make_rows_sampler(self, size: int) -> RowsSampler | None:
        """Draw short traces with the Cholesky factor of their covariance, which is what the recursion
        applies.
        """
        if size > _SHARED_FACTOR:
            return None
        factor = np.linalg.cholesky(fgn.covariance_matrix(self.hurst, size)).T
        return lambda rng, count: rescale(
            rng.standard_normal((count, size)) @ factor, self.mean, self.variance
        )

    def unit_autocovariance(self, size: int) -> Array:
        return fgn.autocovariance(self.hurst, size)
