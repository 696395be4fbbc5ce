"""Whether the marginal is Gaussian."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.estimators.series import Series

_CRITICAL_5_PERCENT = 0.752  # with the mean and the variance estimated


@dataclass(frozen=True, eq=False)
class Normality:
    statistic: float  # Anderson-Darling A², adjusted for the sample size
    passes: bool  # at the 5% level
    expected: Array = field(repr=False)  # quantiles of the fitted Gaussian, for a Q-Q plot
    observed: Array = field(repr=False)

    @property
    def verdict(self) -> str:
        reading = "consistent with a Gaussian" if self.passes else "not Gaussian"
        caveat = (
            "" if self.passes else " The test assumes independence, so strong long memory alone can fail it."
        )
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
