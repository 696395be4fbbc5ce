"""The twin with fGn's covariance."""

import warnings
from typing import Any

from lrdviz.estimators import whittle
from lrdviz.estimators.result import HIGHEST_HURST, LOWEST_HURST
from lrdviz.estimators.series import Series
from lrdviz.generators import Circulant

_TRIAL_SIZE = 2**16


def twin_of(series: Series) -> tuple[Circulant, list[str]]:
    """The twin, and what its user should know about it."""
    measured = whittle.fit(series).hurst
    model, cautions = Circulant(hurst=0.5, marginal="empirical", observed=series.raw), []
    if measured in (LOWEST_HURST, HIGHEST_HURST):
        cautions.append(
            "The data's H is at a bound, so the data may not be stationary and the twin may not resemble it."
        )
    # A lopsided or stepped marginal rules out some correlations: move towards ½ until it can be made.
    for step in range(51):
        model.hurst = measured + (0.5 - measured) * step / 50
        try:
            if model.embedding(_TRIAL_SIZE).exact:
                break
        except ValueError:
            continue
    if step:
        cautions.append(
            f"This marginal cannot be made exactly at the data's H = {measured:.3f}, so the twin has H = "
            f"{model.hurst:.3f}."
        )
    return model, cautions


def fit(x: Any) -> Circulant:
    """A generator with the data's Whittle H and its empirical marginal. For a queue, use `twin`.

    Parameters
    ----------
    x : array, pandas Series or Trace
        The noise, not its cumulative sum: at least 64 finite values.

    Returns
    -------
    Circulant
        It warns if the marginal cannot be made at that H, and takes the nearest H that can.

    Examples
    --------
    >>> import lrdviz
    >>> data = lrdviz.Circulant(hurst=0.7, marginal="exponential").sample(4096, rng=1)
    >>> set(fit(data).sample(10_000, rng=2)) <= set(data)
    True
    """
    model, cautions = twin_of(Series(x))
    for caution in cautions:
        warnings.warn(caution, stacklevel=2)
    return model
