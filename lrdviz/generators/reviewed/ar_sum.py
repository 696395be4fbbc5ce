"""Long memory as a sum of short ones: Mandelbrot's fast method."""

from dataclasses import dataclass

import numpy as np
import param
import scipy

from lrdviz.arrays import Array, Seed, as_rng, log_spaced
from lrdviz.cache import cached
from lrdviz.generators.base import Generator, in_blocks
from lrdviz.generators.stream import Stream, block_length, rows_for
from lrdviz.parameters import SteppedInteger, hurst_parameter

_BLOCK = 2**13
_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class _Mixture:
    """The terms' time constants, and their shares of the variance."""

    time_constants: Array
    shares: Array  # of the variance: the white noise's, then each term's
    error: float  # the largest, relative, of the variance-time curve within the reach


@cached
def _mixture(hurst: float, terms: int, reach: int) -> _Mixture:
    """Fit the shares to fGn's variance-time curve, by non-negative least squares on the relative error."""
    constants = np.geomspace(0.5, 4 * reach, terms) if terms > 1 else np.array([np.sqrt(reach)])
    scales = log_spaced(1, reach, 4 * reach.bit_length() - 3)[:, None] * 1.0
    lost = -np.expm1(-1 / constants)  # 1 − φ
    variances = (
        (2 - lost) / lost + 2 * (1 - lost) * np.expm1(-scales / constants) / (scales * lost**2)
    ) / scales
    variances[0] = 1  # the formula cancels there, for a long time constant
    relative = np.hstack([1 / scales, variances]) / scales ** (2 * hurst - 2)
    emphasis = np.ones(len(scales))
    norms = relative.max(axis=0)
    for _ in range(_ROUNDS):  # Lawson's reweighting, which leans towards the smallest worst error
        weights = np.append(1e3, np.sqrt(emphasis[1:] / emphasis.max()))
        shares = scipy.optimize.nnls(weights[:, None] * relative / norms, weights, maxiter=1000)[0] / norms
        shares /= shares.sum()
        emphasis *= np.abs(relative @ shares - 1) + 1e-9
    return _Mixture(constants, shares, float(np.abs(relative @ shares - 1).max()))


class _Source:
    """Runs each AR(1) term on from its last value, a block at a time."""

    def __init__(
        self, mixture: _Mixture, rng: np.random.Generator, rows: tuple[int, ...], block: int
    ) -> None:
        self.mixture, self.rng, self.rows, self.block = mixture, rng, rows, block
        self.states = rng.standard_normal((mixture.time_constants.size, *rows, 1))  # in equilibrium

    def next_block(self, size: int | None = None) -> Array:
        shape = (*self.rows, size or self.block)
        white, *shares = self.mixture.shares
        total = np.sqrt(white) * self.rng.standard_normal(shape)
        for state, constant, share in zip(self.states, self.mixture.time_constants, shares, strict=True):
            kept = np.exp(-1 / constant)
            fresh = np.sqrt(-np.expm1(-2 / constant))
            term = scipy.signal.lfilter(
                [fresh], [1, -kept], self.rng.standard_normal(shape), zi=kept * state
            )[0]
            state[:] = term[..., -1:]
            total += np.sqrt(share) * term
        return total


class ARSum(Generator):
    """White noise plus AR(1) processes whose time constants rise geometrically, weighted to follow fGn.

    >>> round(ARSum(hurst=0.8).error, 2)
    0.01
    """

    hurst = hurst_parameter(lowest=0.5)
    terms = param.Integer(
        default=10,
        bounds=(1, 32),
        softbounds=(1, 16),
        label="Terms",
        doc="How many short memories are added up.",
    )
    reach = SteppedInteger(
        2**20,
        stops=[4**power for power in range(2, 13)],
        bounds=(4, 2**24),
        label="Reach",
        doc="The coarsest scale, in samples, at which it follows fGn. "
        "The slowest term lasts four times as long.",
    )

    title = "Sum of AR(1) processes"
    how_it_works = (
        "Each term forgets at its own exponential rate, so none has long memory. With their time constants "
        "spread evenly on a log scale, the sum follows a power law as far as the slowest one reaches. Look "
        "at the autocorrelation with three terms and a short reach: each term ends in a drop."
    )
    equation = "X = Σ √wⱼ · Xⱼ,  Xⱼ(t) = φⱼ · Xⱼ(t − 1) + √(1 − φⱼ²) · U"
    latex = r"X = \sum_j w_j^{1/2} X_j, \quad r(k) = \sum_j w_j\, \phi_j^k"
    citation = (
        "B. B. Mandelbrot, A fast fractional Gaussian noise generator, Water Resources Research 7(3), 1971."
    )
    is_gaussian = True

    @property
    def error(self) -> float:
        """The largest relative error of the variance-time curve against fGn's, within the reach."""
        return self._mixture.error

    @property
    def _mixture(self) -> _Mixture:
        return _mixture(self.hurst, self.terms, self.reach)

    def _remarks(self, size: int) -> list[str]:
        return [
            f"The variance-time curve is within {100 * self.error:.2g}% of fGn's, "
            f"up to {self.reach:,} samples."
        ]

    def _cost(self, size: int) -> float:
        return size * (1 + self.terms) / 2

    def stream(self, rng: Seed = None, *, sources: int | None = None) -> Stream:
        """An endless trace, which holds one number for each term; or so many independent ones."""
        self.check()
        rows = rows_for(sources)
        source = _Source(self._mixture, as_rng(rng), rows, block_length(rows, _BLOCK))
        return Stream(source, self.mean, self.variance, rows)

    def unit_noise(self, size: int, rng: np.random.Generator) -> Array:
        return in_blocks(_Source(self._mixture, rng, (), _BLOCK).next_block, size, _BLOCK)

    def unit_noise_rows(self, size: int, rng: np.random.Generator, count: int) -> Array:
        return _Source(self._mixture, rng, (count,), size).next_block()

    def unit_autocovariance(self, size: int) -> Array:
        (white, *shares), covariance = self._mixture.shares, np.zeros(size)
        covariance[0] = white
        for constant, share in zip(self._mixture.time_constants, shares, strict=True):
            lags = np.arange(min(size, int(700 * constant)))
            covariance[: lags.size] += share * np.exp(-lags / constant)
        return covariance
