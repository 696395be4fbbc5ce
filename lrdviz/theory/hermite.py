"""Any marginal of finite variance, as a function of one Gaussian trace: Y = F⁻¹(Φ(X)).

The transform weakens correlation. If it has the normalised Hermite coefficients c₁, c₂ …, a Gaussian
correlation ρ becomes Σ cₖ²·ρᵏ. Prewarping inverts that series, to find the ρ that gives the target.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.cache import cached
from lrdviz.cancelling import checkpoint
from lrdviz.theory.marginals import Marginal

_PIECE = 2**16  # values at a time, since some quantiles are slow and the work may be cancelled
MAX_TERMS = 1000
TOLERANCE = 1e-4  # the most that the series' unknown tail may move a correlation
_MAX_STEPS = 4096
_MAX_SUPPORT = 10**6

# Text may come from a link, so it can only name distributions with quick quantile functions.
TEXT_DISTRIBUTIONS = (
    *("bernoulli", "beta", "binom", "chi2", "expon", "gamma", "geom", "gumbel_r", "laplace", "logistic"),
    *("lognorm", "lomax", "nbinom", "norm", "pareto", "poisson", "rayleigh", "t", "triang", "uniform"),
    "weibull_min",
)


@dataclass(frozen=True)
class Expansion:
    """A distribution, as a function of one unit normal, with that function's Hermite coefficients."""

    quantile: Callable[[Array], Array]
    mean: float
    variance: float
    coefficients: Array  # of Hermite orders 1, 2, 3 …, over the standard deviation

    @property
    def shares(self) -> Array:
        """The share of the variance in each Hermite order."""
        return self.coefficients**2


def _coefficients(nodes: Array, weights: Array, variance: float, *, steps: bool) -> Array:
    """Return the Hermite coefficients, until they account for the variance.

    `weights` are quadrature weights times the function's values or, with `steps`, the heights of its steps.
    """
    previous = np.zeros_like(nodes)
    current = weights * np.exp(-(nodes**2) / 2) / np.sqrt(2 * np.pi)
    found: list[float] = []
    left = 1.0
    for order in range(1, MAX_TERMS + 1):
        previous, current = current, (nodes * current - np.sqrt(order - 1) * previous) / np.sqrt(order)
        # A step at z adds φ(z)·h(z) of one order lower, over √order.
        coefficient = previous.sum() / np.sqrt(order) if steps else current.sum()
        found.append(coefficient / np.sqrt(variance))
        left -= found[-1] ** 2
        if left < 1e-12:
            break
    return np.array(found)


def of_discrete(values: Array, weights: Array) -> Expansion:
    """Expand the distribution that takes each of the sorted values in proportion to its weight."""
    if values.size < 2:
        raise ValueError("The marginal has only one value, so it cannot vary. Give at least two.")
    probabilities = weights / weights.sum()
    mean = float(probabilities @ values)
    variance = float(probabilities @ (values - mean) ** 2)
    thresholds = scipy.special.ndtri(np.clip(np.cumsum(probabilities)[:-1], 1e-16, 1 - 1e-16))
    nodes, heights = thresholds, np.diff(values)
    if nodes.size > _MAX_STEPS:  # merge neighbouring steps at their centre of mass
        group = np.unique(np.rint(nodes * _MAX_STEPS / 16), return_inverse=True)[1]
        merged = np.bincount(group, heights).astype(np.float64)
        nodes = np.bincount(group, heights * nodes) / merged
        heights = merged
    return Expansion(
        _Steps(thresholds, values), mean, variance, _coefficients(nodes, heights, variance, steps=True)
    )


@dataclass(frozen=True)
class _Steps:
    """The step function from a unit normal to a discrete distribution.

    Unlike a closure, it can be pickled.
    """

    thresholds: Array
    values: Array

    def __call__(self, normals: Array) -> Array:
        return self.values[np.searchsorted(self.thresholds, normals)]


def of_values(values: Array) -> Expansion:
    """Expand the empirical distribution of the values."""
    distinct, counts = np.unique(values, return_counts=True)
    return of_discrete(distinct, counts.astype(np.float64))


def _tail_inverses(distribution: Any) -> tuple[Any, Any]:
    """Return the inverses of a SciPy distribution's lower and upper tails, for either of
    SciPy's interfaces.
    """
    classic = hasattr(distribution, "ppf")
    return (distribution.ppf, distribution.isf) if classic else (distribution.icdf, distribution.iccdf)


@dataclass(frozen=True)
class _Quantiles:
    """The function from a unit normal to a continuous distribution.

    Each half uses the inverse of its own tail, which keeps precision far out.
    """

    distribution: Any

    def __call__(self, normals: Array) -> Array:
        lower, upper = _tail_inverses(self.distribution)
        result = np.empty_like(normals)
        tail = scipy.special.ndtr(-np.abs(normals))
        high = normals > 0
        result[high] = upper(tail[high])
        result[~high] = lower(tail[~high])
        return result


def of_scipy(distribution: Any) -> Expansion:
    """Expand a frozen scipy.stats distribution, or one of the newer kind such as scipy.stats.Normal()."""
    classic = hasattr(distribution, "ppf")
    try:
        lower, upper = _tail_inverses(distribution)
        with np.errstate(all="ignore"):
            mean = float(distribution.mean())
            variance = float(distribution.var() if classic else distribution.variance())
    except (AttributeError, TypeError, ArithmeticError) as error:
        raise ValueError(
            f"This is not a SciPy distribution with its parameters set, such as gamma(2): {error}."
        ) from None
    if not 0 < variance < np.inf:
        raise ValueError(
            f"The distribution's variance is {variance:g}, and a covariance needs a finite, positive one. "
            "Check its parameters, or choose a lighter tail."
        )
    if isinstance(getattr(distribution, "dist", distribution), scipy.stats.rv_discrete):
        if not 12 * np.sqrt(variance) < _MAX_SUPPORT or not upper(1e-15) - lower(1e-15) < _MAX_SUPPORT:
            raise ValueError(f"The distribution takes over {_MAX_SUPPORT:,} values. Use a continuous one.")
        listed = getattr(distribution, "xk", None)
        values = np.arange(lower(1e-15), upper(1e-15) + 1) if listed is None else listed.astype(np.float64)
        return of_discrete(values, distribution.pmf(values))

    quantile = _Quantiles(distribution)
    nodes, step = np.linspace(-16, 16, 3201, retstep=True)
    with np.errstate(all="ignore"):
        deviations = quantile(nodes) - mean
    usable = np.isfinite(deviations)
    coefficients = _coefficients(nodes[usable], step * deviations[usable], variance, steps=False)
    if not abs(np.sum(coefficients**2) - 1) < 0.01:
        raise ValueError(
            "The distribution's variance lies too far out in its tail to prewarp. Choose a lighter tail."
        )
    return Expansion(quantile, mean, variance, coefficients)


@cached
def of_text(text: str) -> Expansion:
    """Expand a distribution that is written as in Python, such as "gamma(2)" or "beta(2, 5)"."""
    match = re.fullmatch(r"\s*(\w+)\s*(?:\(([^()]{0,100})\))?\s*", text)
    if not match or match[1] not in TEXT_DISTRIBUTIONS:
        raise ValueError(
            f"{text[:60]!r} is not a known distribution. Write one like gamma(2), from: "
            f"{', '.join(TEXT_DISTRIBUTIONS)}. In Python, pass any scipy.stats distribution itself."
        )
    try:
        numbers = [float(number) for number in (match[2] or "").split(",") if number.strip()]
        if not all(number == 0 or 1e-3 <= abs(number) <= 1e4 for number in numbers):
            raise ValueError("each must lie between 0.001 and 10000")
        frozen = getattr(scipy.stats, match[1])(*numbers)
    except (TypeError, ValueError) as error:
        shapes = getattr(scipy.stats, match[1]).shapes or "no numbers"
        reason = "" if isinstance(error, TypeError) else f": {error}"
        raise ValueError(f"The numbers in {text!r} do not fit. {match[1]} takes {shapes}{reason}.") from None
    return of_scipy(frozen)


class HermiteMarginal(Marginal):
    """An expansion's shape, shifted and scaled to the mean and variance asked for."""

    name = "chosen"

    def __init__(self, expansion: Expansion, mean: float, variance: float) -> None:
        super().__init__(mean, variance)
        self.expansion = expansion
        # What the computed terms leave of the variance lies in higher orders: one more stands for them.
        self._unknown = max(1 - expansion.shares.sum(), 0)
        self._series = np.concatenate([[0], expansion.shares, [self._unknown]])
        self._series /= self._series.sum()

    def transform(self, traces: list[Array]) -> Array:
        scale = self.deviation / np.sqrt(self.expansion.variance)
        (trace,) = traces
        values = np.empty(trace.shape)
        for start in range(0, trace.shape[-1], _PIECE):
            checkpoint()
            values[..., start : start + _PIECE] = self.expansion.quantile(trace[..., start : start + _PIECE])
        return scale * values + (self.mean - scale * self.expansion.mean)

    def _table(self) -> tuple[Array, Array]:
        """Tabulate the output's correlation against the Gaussian's, over the range where it rises."""
        gaussian = np.sin(np.linspace(-np.pi / 2, np.pi / 2, 2049))
        output = np.polynomial.polynomial.polyval(gaussian, self._series)
        flat = np.flatnonzero(np.diff(output) < 1e-12)  # skewed shapes level off at negative correlation
        first = flat[-1] + 1 if flat.size else 0
        return gaussian[first:], output[first:]

    def warp(self, gaussian: Array) -> Array:
        nodes, output = self._table()
        return scipy.interpolate.CubicSpline(nodes, output)(np.maximum(gaussian, nodes[0]))

    def prewarp(self, target: Array) -> Array:
        nodes, output = self._table()
        self.refuse_below(output[0], target)
        gaussian = np.clip(scipy.interpolate.CubicSpline(output, nodes)(target), -1, 1)
        strongest = np.abs(gaussian[np.abs(target) < 1]).max(initial=0)
        if self._unknown * strongest**self._series.size > TOLERANCE:
            raise ValueError(
                "The correlation is too close to 1 to prewarp for a marginal with steps. "
                "Lower H, or choose a continuous marginal."
            )
        return gaussian
