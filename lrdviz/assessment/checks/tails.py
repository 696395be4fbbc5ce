"""How the distribution of the values departs from a Gaussian: outliers, skew, and the
Anderson-Darling test.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy

from lrdviz.arrays import Array, Indices
from lrdviz.cache import cached
from lrdviz.estimators.series import Series

# If neighbours correlate more than this, the series is a path or nearly one. fGn gets there at H = 0.96.
SMOOTH = 0.9
_HARMFUL_SKEW = 0.9  # A lognormal marginal with this skewness lowers the correlations by up to 4%.
# In a Gaussian, the 97.5% point lies this many times further from the median than the quartile.
_GAUSSIAN_REACH = 1.96 / 0.6745
_CRITICAL_5_PERCENT = 0.752  # with the mean and the variance estimated


def _level(values: Array) -> Array | None:
    """Give the running median of a smooth series, in which a spike can lie within the range.

    It is None for any other.
    """
    centred = values - values.mean()
    smooth = np.einsum("i,i", centred[1:], centred[:-1]) > SMOOTH * np.einsum("i,i", centred, centred)
    return scipy.ndimage.median_filter(values, 5, mode="mirror") if smooth else None


def outliers(values: Array) -> Indices:
    """Find the values far past where their own tail was heading, the furthest first.

    For a Gaussian, that is past 5.9σ. A heavier tail moves the limit out.
    """
    if (level := _level(values)) is not None:
        values = values - level
    lowest, low, middle, high, highest = np.quantile(values, [0.025, 0.25, 0.5, 0.75, 0.975])
    if lowest == highest:
        return np.array([], dtype=np.int64)

    def reach(quartile: float, far: float) -> float:
        far = max(far, (highest - lowest) / 2)
        growth = np.clip(far / max(quartile, (high - low) / 2, 1e-9 * far) / _GAUSSIAN_REACH, 1, 3)
        return 3 * far * growth**1.5

    below, above = reach(middle - low, middle - lowest), reach(high - middle, highest - middle)
    found = np.flatnonzero((values < middle - below) | (values > middle + above))
    return found[np.argsort(-np.abs(values[found] - middle), kind="stable")]


def harmful_outliers(standard: Array) -> Indices:
    """Find the outliers of a standardised series, but only if they could move H by its standard error.

    That is so when they hold more than 1/√n of the variance.
    """
    if (level := _level(standard)) is not None:
        found = outliers(standard)
        steps = np.sum(np.diff(standard) ** 2)
        return found if np.sum((standard - level)[found] ** 2) > steps / np.sqrt(standard.size) else found[:0]
    far = standard[np.abs(standard) > 3.5] if max(standard.max(), -standard.min()) > 3.5 else standard[:0]
    far = far[np.abs(far) > (4.5 if standard.size > 256 else 3.5)]
    found = outliers(standard) if np.sum(far**2) > np.sqrt(standard.size) else np.array([], dtype=np.int64)
    return found if np.sum(standard[found] ** 2) > np.sqrt(standard.size) else found[:0]


def capped(values: Array, at: Indices) -> Array:
    """Pull the values at these places in to the range of the others, or to the level of a smooth series."""
    if (level := _level(values)) is not None:
        return np.where(np.isin(np.arange(values.size), at), level, values)
    rest = np.delete(values, at)
    return np.clip(values, rest.min(), rest.max())


def harmful_skew(standard: Array) -> float | None:
    """Give the skewness of a standardised series, if it is harmful by more than chance."""
    skew = float(np.einsum("i,i,i", standard, standard, standard)) / standard.size
    return skew if abs(skew) > _HARMFUL_SKEW + 2 * np.sqrt(6 / standard.size) else None


@cached
def _untied_scores(size: int) -> Array:
    return scipy.special.ndtri((np.arange(size) + 0.5) / size)


def normal_scores(values: Array) -> Array:
    """Replace values by the Gaussian values with the same ranks. Equal values share their middle rank."""
    order = np.argsort(values)
    rising, scores = values[order], np.empty(values.size)
    starts = np.flatnonzero(np.concatenate([[True], rising[1:] != rising[:-1]]))
    if starts.size == values.size:
        scores[order] = _untied_scores(values.size)
    else:
        counts = np.diff(starts, append=values.size)
        scores[order] = np.repeat(scipy.special.ndtri((starts + counts / 2) / values.size), counts)
    return scores


@dataclass(frozen=True, eq=False)
class Normality:
    """The result of the Anderson-Darling test, with the points of a Q-Q plot."""

    statistic: float  # Anderson-Darling A², adjusted for the sample size
    passes: bool  # at the 5% level
    expected: Array = field(repr=False)  # quantiles of the fitted Gaussian, for a Q-Q plot
    observed: Array = field(repr=False)

    @property
    def in_brief(self) -> str:
        return (
            f"{'Gaussian' if self.passes else 'not Gaussian'} by Anderson-Darling (A² = {self.statistic:.3g})"
        )

    @property
    def verdict(self) -> str:
        reading = "consistent with a Gaussian" if self.passes else "not Gaussian"
        caveat = ""
        if not self.passes:
            caveat = " The test assumes independence, so strong long memory alone can fail it."
        return (
            f"The marginal is {reading} (Anderson-Darling A² = {self.statistic:.3g}; "
            f"5% limit {_CRITICAL_5_PERCENT}).{caveat}"
        )


def normality(values: Any) -> Normality:
    """The Anderson-Darling test, with the points of a Q-Q plot.

    Parameters
    ----------
    values : array, pandas Series or Trace
        At least 64 finite values.

    Returns
    -------
    Normality
        The `statistic`, whether it `passes` at 5%, and the `expected` and `observed` quantiles.
    """
    series = Series(values)
    size = series.size
    scores = np.sort(series.values) * np.sqrt(1 - 1 / size)
    tails = scipy.special.log_ndtr(scores) + scipy.special.log_ndtr(-scores[::-1])
    statistic = float(-size - np.mean(np.arange(1, 2 * size, 2) * tails)) * (1 + 0.75 / size + 2.25 / size**2)
    edge = scipy.special.ndtri(0.5 / size)
    ranks = np.unique((scipy.special.ndtr(np.linspace(edge, -edge, 200)) * size).astype(np.int64))
    mean, deviation = series.raw.mean(), series.raw.std(ddof=1)
    expected = mean + deviation * scipy.special.ndtri((ranks + 0.5) / size)
    return Normality(statistic, statistic < _CRITICAL_5_PERCENT, expected, mean + deviation * scores[ranks])
