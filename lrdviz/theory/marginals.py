"""The marginals of Crouse and Baraniuk (1999), section 5.4, each with a given mean and variance.

Each is made by transforming Gaussian traces, which weakens their correlation. `warp` says by how much.
`prewarp` is its inverse: it finds the stronger Gaussian correlation that ends up at the target.
"""

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.cache import lazy


class Marginal:
    """A transform of unit Gaussian traces, and what it does to their correlation.

    The base class is the Gaussian marginal itself.
    """

    name = "gaussian"
    gaussians = 1  # how many independent traces the transform takes
    positive = False

    def __init__(self, mean: float, variance: float) -> None:
        self.mean = mean
        self.deviation = float(np.sqrt(variance))
        if self.positive and mean <= 0:
            raise ValueError(
                f"The {self.name} marginal has only positive values, so its mean cannot be {mean:g}. "
                "Raise the mean above 0, or choose the gaussian marginal."
            )
        if self.positive and not 1e-4 <= self.variation <= 100:
            raise ValueError(
                f"The {self.name} marginal needs a standard deviation between 0.0001 and 100 times the "
                f"mean, and this one is {self.variation:.3g} times. Change the mean or the variance."
            )

    @property
    def variation(self) -> float:
        """The coefficient of variation: the standard deviation over the mean."""
        return self.deviation / self.mean

    def transform(self, traces: list[Array]) -> Array:
        """Turn `gaussians` unit Gaussian traces into one with this marginal. It may overwrite them."""
        (trace,) = traces
        trace *= self.deviation
        trace += self.mean
        return trace

    def warp(self, gaussian: Array) -> Array:
        """Return the output's correlation, given that of the Gaussian traces."""
        return gaussian

    def prewarp(self, target: Array) -> Array:
        """Return the Gaussian correlation that gives the target correlation."""
        return target

    def upper_quantiles(self, shares: Array) -> Array:
        """Return the values that these shares of the samples exceed."""
        return self.transform([-scipy.special.ndtri(shares)])

    def refuse_below(self, lowest: float, target: Array) -> None:
        """Raise a ValueError if the target needs a correlation below the lowest that this marginal allows."""
        if target.min() < lowest:
            raise ValueError(
                f"The {self.name} marginal cannot have a correlation below {lowest:.3g}, and this "
                f"covariance needs {target.min():.3g}. Use H of 0.5 or more, or the gaussian marginal."
            )


class Lognormal(Marginal):
    """The exponential of a Gaussian trace."""

    name = "lognormal"
    positive = True

    @property
    def log_variance(self) -> float:
        return float(np.log1p(self.variation**2))

    def transform(self, traces: list[Array]) -> Array:
        return self.mean * np.exp(np.sqrt(self.log_variance) * traces[0] - self.log_variance / 2)

    def warp(self, gaussian: Array) -> Array:
        return np.expm1(self.log_variance * gaussian) / self.variation**2

    def prewarp(self, target: Array) -> Array:
        self.refuse_below(-1 / (1 + self.variation**2), target)
        return np.log1p(target * self.variation**2) / self.log_variance


class FromExponential(Marginal):
    """A marginal made from (X₁² + X₂²)/2, which is a unit exponential with correlation ρ²."""

    gaussians = 2

    def transform(self, traces: list[Array]) -> Array:
        return self.from_exponential((traces[0] ** 2 + traces[1] ** 2) / 2)

    def warp(self, gaussian: Array) -> Array:
        return self.warp_square(gaussian**2)

    def prewarp(self, target: Array) -> Array:
        self.refuse_below(0, target)
        return np.sqrt(self.prewarp_square(target))

    def upper_quantiles(self, shares: Array) -> Array:
        return self.from_exponential(-np.log(shares))

    def from_exponential(self, exponential: Array) -> Array:
        """Turn unit exponential values into values of this marginal."""
        raise NotImplementedError

    def warp_square(self, square: Array) -> Array:
        """Return the output's correlation, given ρ², the correlation of the exponential."""
        return square

    def prewarp_square(self, target: Array) -> Array:
        """Return the ρ² that gives the target correlation."""
        return target


class Exponential(FromExponential):
    """A shifted exponential that starts at mean − σ. That is zero when the variance is the mean squared."""

    name = "exponential"
    positive = True

    def __init__(self, mean: float, variance: float) -> None:
        super().__init__(mean, variance)
        if self.variation > 1 + 1e-12:
            raise ValueError(
                f"An exponential marginal with mean {mean:g} has a variance of at most {mean**2:g}. "
                "Lower the variance, or choose the weibull marginal."
            )

    def from_exponential(self, exponential: Array) -> Array:
        return max(self.mean - self.deviation, 0) + self.deviation * exponential


class Uniform(FromExponential):
    """A uniform marginal, from exp(−E) of a unit exponential E."""

    name = "uniform"

    def upper_quantiles(self, shares: Array) -> Array:
        return super().upper_quantiles(1 - shares)  # it falls as the exponential grows

    def from_exponential(self, exponential: Array) -> Array:
        return self.mean + np.sqrt(12) * self.deviation * (np.exp(-exponential) - 0.5)

    def warp_square(self, square: Array) -> Array:
        return 3 * square / (4 - square)

    def prewarp_square(self, target: Array) -> Array:
        return 4 * target / (3 + target)


class Pareto(FromExponential):
    """A Pareto marginal, from exp(E / index) of a unit exponential E."""

    name = "pareto"
    positive = True

    @property
    def index(self) -> float:
        """The tail index that gives the mean and variance. It is always above 2."""
        return 1 + float(np.sqrt(1 + self.variation**-2))

    def from_exponential(self, exponential: Array) -> Array:
        return self.mean * (1 - 1 / self.index) * np.exp(exponential / self.index)

    def warp_square(self, square: Array) -> Array:
        return self.index * (self.index - 2) * square / ((self.index - 1) ** 2 - square)

    def prewarp_square(self, target: Array) -> Array:
        return (self.index - 1) ** 2 * target / (self.index * (self.index - 2) + target)


class Weibull(FromExponential):
    """A Weibull marginal, from a power of a unit exponential."""

    name = "weibull"
    positive = True

    @lazy
    def power(self) -> float:
        """The power s to which the exponential is raised. It is the inverse of the usual shape parameter."""

        def excess(power: float) -> float:
            log_ratio = scipy.special.gammaln(1 + 2 * power) - 2 * scipy.special.gammaln(1 + power)
            return log_ratio - np.log1p(self.variation**2)

        return scipy.optimize.brentq(excess, 1e-5, 20, xtol=1e-15)

    def from_exponential(self, exponential: Array) -> Array:
        return self.mean / scipy.special.gamma(1 + self.power) * exponential**self.power

    def warp_square(self, square: Array) -> Array:
        s = self.power
        # ₂F₁(−s, −s; 1; z) − 1 cancels near zero, where long lags lie, so its series takes over.
        terms = np.cumprod(((np.arange(24) - s) / np.arange(1, 25)) ** 2)
        excess = square * np.polynomial.polynomial.polyval(square, terms)
        large = square > 0.25
        excess[large] = scipy.special.hyp2f1(-s, -s, 1, np.minimum(square[large], 1)) - 1
        return excess / self.variation**2

    def prewarp_square(self, target: Array) -> Array:
        squares = (1 - np.cos(np.linspace(0, np.pi / 2, 1025))) ** 2
        squares = squares * (2 - squares)  # dense at both ends, where the curve bends
        inverse = scipy.interpolate.CubicSpline(self.warp_square(squares), squares)
        return np.clip(inverse(target), 0, 1)


NAMED: dict[str, type[Marginal]] = {
    kind.name: kind for kind in (Marginal, Lognormal, Uniform, Exponential, Pareto, Weibull)
}
