"""Seven estimators of H. All return an Estimate."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from lrdviz.estimators import dfa, local_whittle, periodogram, rs, variance_time, wavelet, whittle
from lrdviz.estimators.checks.diagnostics import Diagnosis, at_bound, disagreement
from lrdviz.estimators.result import Estimate, FitRange
from lrdviz.estimators.series import Series

Fit = Callable[[Series, FitRange | None, bool], Estimate]
_ESTIMATORS: dict[str, tuple[str, Fit]] = {
    "variance_time": ("variance-time", variance_time.fit),
    "rs": ("R/S", rs.fit),
    "periodogram": ("periodogram", periodogram.fit),
    "whittle": ("Whittle", whittle.fit),
    "local_whittle": ("local Whittle", local_whittle.fit),
    "dfa": ("DFA", dfa.fit),
    "wavelet": ("wavelet", wavelet.fit),
}
METHODS = {method: title for method, (title, _) in _ESTIMATORS.items()}


def estimator_named(method: str) -> Fit:
    """The bare fit, without warnings."""
    if not isinstance(method, str) or method not in _ESTIMATORS:
        raise ValueError(f"There is no method {method!r}. Choose from: {', '.join(METHODS)}.")
    return _ESTIMATORS[method][1]


def _checked_range(fit_range: Any) -> FitRange | None:
    if fit_range is None:
        return None
    try:
        low, high = map(float, fit_range)
    except (TypeError, ValueError):
        low = high = np.nan
    if not 0 < low < high:
        raise ValueError(
            f"fit_range must be two rising scales in samples, such as (4, 256), not {fit_range!r}."
        )
    return low, high


def with_warnings(diagnosis: Diagnosis, estimates: list[Estimate]) -> dict[str, Estimate]:
    others = diagnosis.yardsticks if len(estimates) == 1 else []
    shared = diagnosis.findings | disagreement(estimates + others, METHODS)
    return {each.method: replace(each, findings=at_bound(each) | shared) for each in estimates}


def _estimates(x: Any, methods: Iterable[str], fit_range: Any, corrected: bool) -> dict[str, Estimate]:
    fits, fit_range = [estimator_named(method) for method in methods], _checked_range(fit_range)
    diagnosis = Diagnosis(Series(x))
    estimates = [
        replace(diagnosis.whittle, corrected=corrected)
        if fit is whittle.fit and fit_range is None
        else fit(diagnosis.series, fit_range, corrected)
        for fit in fits
    ]
    return with_warnings(diagnosis, estimates)


def estimate(
    x: Any, method: str = "whittle", *, fit_range: FitRange | None = None, corrected: bool = True
) -> Estimate:
    """Estimate the Hurst parameter of a noise (the increments, not their cumulative sum).

    `fit_range` is in samples; scale m stands for frequency 1/(2m). With `corrected=False` the
    estimator keeps its textbook form, and its bias.

    >>> import lrdviz
    >>> fit = estimate(lrdviz.Circulant(hurst=0.8).sample(65_536, rng=1))
    >>> round(fit.hurst, 2), fit.warnings
    (0.8, [])
    """
    return _estimates(x, [method], fit_range, corrected)[method]


def estimate_all(x: Any, *, fit_range: FitRange | None = None, corrected: bool = True) -> dict[str, Estimate]:
    """All seven estimates, by method. They share their work.

    >>> import lrdviz
    >>> fits = estimate_all(lrdviz.Circulant(hurst=0.7).sample(65_536, rng=1))
    >>> {round(fit.hurst, 1) for fit in fits.values()}
    {0.7}
    """
    return _estimates(x, METHODS, fit_range, corrected)


def all_warnings(estimates: Iterable[Estimate]) -> list[str]:
    """Each warning once. One that concerns only some of the estimators names them."""
    estimates = list(estimates)
    concerned: dict[str, list[str]] = {}
    for each in estimates:
        for warning in each.warnings:
            concerned.setdefault(warning, []).append(METHODS[each.method])
    return [
        warning
        if len(titles) == len(estimates)
        else f"For {', '.join(titles)}: {warning[0].lower()}{warning[1:]}"
        for warning, titles in concerned.items()
    ]
