"""A generator with a given marginal, spectrum and cycle. `lrdviz.twin` fits one to data."""

from typing import Any

import numpy as np
import param
import scipy

from lrdviz.arrays import Array, Indices, as_series, phases_of
from lrdviz.generators.base import Generator, Sampler
from lrdviz.generators.circulant import Circulant
from lrdviz.parameters import Numbers, Seconds, hurst_parameter
from lrdviz.theory import covariances, hermite, stationary

_LONGEST_FILTER = 2**20
_ORDERS_WITH_CYCLE = 24  # each costs an FFT; what is left of the variance counts as one more
_UNSHOWN = -1  # Param's mark for what gets no widget: these are fitted together
_ARRAYS = ("observed", "groups", "cycle", "frequencies", "gains")


class Twin(Generator):
    """Filtered fractional noise, mapped through the observed values.

    The filter is flat below its lowest frequency, so there the noise's own H takes over. With a cycle,
    each phase maps through the values of its own group.
    """

    hurst = hurst_parameter()
    observed = Numbers(
        default=(0, 1),
        precedence=_UNSHOWN,
        label="Observed values",
        doc="The only values that a trace takes.",
    )
    groups = Numbers(
        default=(0,), precedence=_UNSHOWN, label="Groups", doc="Of each observed value, or one for all."
    )
    period = param.Number(
        default=1.0, precedence=_UNSHOWN, bounds=(1, 1e15), label="Period", doc="Of the cycle, in samples."
    )
    cycle = Numbers(
        default=(0,),
        precedence=_UNSHOWN,
        label="Cycle",
        doc="The group that each equal part of the period takes.",
    )
    frequencies = Numbers(
        default=(0.5,), precedence=_UNSHOWN, label="Frequencies", doc="Rising, in cycles a sample."
    )
    gains = Numbers(
        default=(0,),
        precedence=_UNSHOWN,
        label="Gains",
        doc="The log of the filter's power at each frequency.",
    )
    bin_width = Seconds(
        default=None,
        bounds=(1e-20, 1e20),
        label="Bin width (s)",
        doc="How long a sample lasts, if that is known.",
    )
    in_bytes = param.Boolean(label="Values are bytes", doc="Whether the values are bytes a bin.")

    title = "Twin"
    how_it_works = (
        "Fractional noise is filtered to the data's spectrum, and mapped through the data's values."
    )
    max_size = 2**26

    def __init__(self, **params: Any) -> None:
        params |= {name: as_series(params[name]).copy() for name in _ARRAYS if name in params}
        observed = as_series(params.get("observed", self.param["observed"].default))
        own = {"mean": float(observed.mean())} | (
            {} if "peakedness" in params else {"variance": float(observed.var())}
        )
        super().__init__(**own | params)

    def check(self) -> None:
        super().check()
        if len(self.frequencies) != len(self.gains) or len(self.groups) not in (1, len(self.observed)):
            raise ValueError("A twin needs a gain for each frequency, and a group for each observed value.")
        if np.ptp(self.observed) == 0:
            raise ValueError("A twin needs at least two different values.")
        if self.frequencies[0] <= 0 or np.any(np.diff(self.frequencies) <= 0):
            raise ValueError("A twin's frequencies must lie above 0, and rise.")
        if set(np.unique(self.cycle)) != set(np.unique(self.groups)):
            raise ValueError("The cycle and the observed values must have the same groups.")

    def _cost(self, size: int) -> float:
        return 3 * (size + self.filter().size)

    def filter(self) -> Array:
        """Symmetric weights whose power has the gains, scaled so that the filtered noise has variance 1."""
        length = int(np.clip(2 ** np.ceil(np.log2(2 / self.frequencies[0])), 64, _LONGEST_FILTER))
        places = np.log(np.maximum(scipy.fft.rfftfreq(length), 1e-300))
        gains = np.interp(places, np.log(self.frequencies), self.gains)
        weights = np.roll(scipy.fft.irfft(np.exp((gains - gains.max()) / 2)), length // 2)
        return weights / np.sqrt(covariances.filtered_arfima(self.hurst, weights, 1)[0])

    def _tables(self) -> list[Array]:
        """Give each group's values in rising order, scaled to this mean and variance."""
        values = as_series(self.observed)
        if (self.mean, self.variance) != (values.mean(), values.var()):
            values = self.mean + np.sqrt(self.variance) * (values - values.mean()) / values.std()
        groups = np.broadcast_to(self.groups, values.shape)
        return [np.sort(values[groups == each]) for each in np.unique(groups)]

    def _group_at(self, size: int) -> Indices:
        """Give the group of each sample in a trace."""
        ranks = np.unique(self.cycle, return_inverse=True)[1]
        return ranks[phases_of(np.arange(size), self.period, ranks.size)]

    def make_sampler(self, size: int) -> Sampler:
        weights, tables, groups = self.filter(), self._tables(), self._group_at(size)
        counts = np.array([table.size for table in tables])
        values = np.concatenate(tables)
        firsts = (np.cumsum(counts) - counts)[groups]
        counts = counts[groups]
        noise = Circulant(hurst=self.hurst, covariance="arfima").make_sampler(size + weights.size - 1)

        def draw(rng: np.random.Generator) -> Array:
            shares = scipy.special.ndtr(scipy.signal.oaconvolve(noise(rng), weights, "valid"))
            return values[firsts + np.minimum((shares * counts).astype(np.int64), counts - 1)]

        return draw

    def _gaussian_correlation(self, size: int) -> Array:
        return np.clip(covariances.filtered_arfima(self.hurst, self.filter(), size), -1, 1)

    def level_share(self, size: int) -> float:
        """The share of the filtered noise's variance that lies in the mean of a trace of this length."""
        places = np.linspace(np.log(0.01 / size), np.log(0.5), 2000)
        frequencies = np.exp(places)
        gains = np.interp(places, np.log(self.frequencies), self.gains)
        powers = frequencies * np.exp(gains) * np.sin(np.pi * frequencies) ** (1 - 2 * self.hurst)
        powers[0] /= (2 - 2 * self.hurst) * (places[1] - places[0])  # it stands for all that lies below
        return float(np.average(np.sinc(frequencies * size) ** 2, weights=powers))

    def _hermite_terms(self) -> Array:
        """Give the Hermite coefficients at variance 1, with a row for each order from 1 and a column for each
        group.
        """
        tables = self._tables()
        terms = np.zeros((1 + (hermite.MAX_TERMS if len(tables) == 1 else _ORDERS_WITH_CYCLE), len(tables)))
        for group, table in enumerate(tables):
            if table[0] < table[-1]:
                found = hermite.of_values(table).coefficients[: len(terms) - 1]
                terms[: found.size, group] = found
                terms[-1, group] = np.sqrt(max(1 - float(np.sum(found**2)), 0.0))
                terms[:, group] *= table.std() / np.sqrt(self.variance)
        return terms

    def unit_autocovariance(self, size: int) -> Array:
        correlation, terms = self._gaussian_correlation(size), self._hermite_terms()
        if terms.shape[1] == 1:
            nodes = np.sin(np.linspace(-np.pi / 2, np.pi / 2, 2049))
            warped = np.polynomial.polynomial.polyval(nodes, np.append(0, terms**2))
            return scipy.interpolate.CubicSpline(nodes, warped)(correlation)
        result, groups = np.zeros(size), self._group_at(size)
        for term in terms[::-1]:
            result = correlation * (result + stationary.lag_sums(term[groups]))
        return result / stationary.pair_counts(size)

    def unit_covariance_matrix(self, size: int) -> Array:
        if len(self.cycle) == 1:
            return super().unit_covariance_matrix(size)
        correlation = scipy.linalg.toeplitz(self._gaussian_correlation(size))
        groups = self._group_at(size)
        result = np.zeros((size, size))
        for term in self._hermite_terms()[::-1]:
            result = correlation * (result + np.outer(term[groups], term[groups]))
        return result

    def unit_drift(self, size: int) -> Array | None:
        if len(self.cycle) == 1:
            return None
        means = np.array([table.mean() for table in self._tables()])
        return ((means - self.mean) / np.sqrt(self.variance))[self._group_at(size)]

    def upper_quantiles(self, shares: Array) -> Array:
        return np.quantile(np.concatenate(self._tables()), 1 - shares, method="inverted_cdf")
