"""Seven estimators of H under fGn, and two more by name. All return an Estimate."""

from collections.abc import Callable, Container, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lrdviz.arrays import Array, as_number
from lrdviz.estimators import dfa, fractional, local_whittle, periodogram, rs, variance_time, wavelet, whittle
from lrdviz.estimators.checks.advice import next_step
from lrdviz.estimators.checks.cautions import plain_fit, warned
from lrdviz.estimators.checks.diagnostics import Diagnosis
from lrdviz.estimators.remedies import Remedies, treated
from lrdviz.estimators.result import Estimate, FitRange
from lrdviz.estimators.series import Series
from lrdviz.messages import quoted
from lrdviz.traces.timeline import Timeline

Fit = Callable[[Series, FitRange | None, bool], Estimate]
Method = str | Callable[[Array], float]  # a name, or a user's function from the values to H
_ESTIMATORS: dict[str, tuple[str, Fit]] = {
    "variance_time": ("variance-time", variance_time.fit),
    "rs": ("R/S", rs.fit),
    "periodogram": ("periodogram", periodogram.fit),
    "whittle": ("Whittle", whittle.fit),
    "local_whittle": ("local Whittle", local_whittle.fit),
    "dfa": ("DFA", dfa.fit),
    "wavelet": ("wavelet", wavelet.fit),
}
METHODS = {method: title for method, (title, _) in _ESTIMATORS.items()}  # the seven of `estimate_all`
_ESTIMATORS |= {
    "exact_local_whittle": ("exact local Whittle", fractional.fit_exact_local_whittle),
    "arfima": ("ARFIMA", fractional.fit_arfima),
}
TITLES = {method: title for method, (title, _) in _ESTIMATORS.items()}


def method_name(method: Method) -> str:
    if isinstance(method, partial):
        return method_name(method.func)
    return method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)


def _own_fit(function: Any, series: Series, fit_range: FitRange | None, _corrected: bool) -> Estimate:
    name = method_name(function)
    if fit_range is not None:
        raise ValueError(f"{name} is given the values alone, so it takes no fit_range. Leave that out.")
    hurst = as_number(function(series.raw.copy()), f"The H that {name} returns")
    if np.isinf(hurst):
        raise ValueError(f"The H that {name} returns must be finite, not {hurst}.")
    absent: Any = None
    return Estimate(name, float(hurst), absent, absent, False, absent, bounds=(-np.inf, np.inf))


def estimator_named(method: Method, order: tuple[int, int] | None = None) -> Fit:
    """The bare fit, without warnings."""
    if not callable(method) and not (isinstance(method, str) and method in _ESTIMATORS):
        raise ValueError(
            f"There is no method {method!r}. Choose from: {', '.join(TITLES)}. "
            "In Python, a function from an array to H will also do."
        )
    if order is not None and method != "arfima":
        raise ValueError(f"Only the method 'arfima' takes an order, not {method_name(method)!r}.")
    if callable(method):
        return partial(_own_fit, method)
    if order is None:
        return _ESTIMATORS[method][1]
    return partial(fractional.fit_arfima, order=fractional.checked_order(order))


def range_in_samples(fit_range: Any, line: Timeline) -> FitRange | None:
    """Each end is a number of samples, or a length of time."""
    if fit_range is None:
        return None
    if np.iterable(fit_range) and not isinstance(fit_range, str) and len(ends := list(fit_range)) == 2:
        low, high = (
            np.inf if end == np.inf else line.samples_in(end, "Each end of fit_range") for end in ends
        )
        if low < high:
            return low, high
    raise ValueError(
        f"fit_range must be two rising scales, such as 4 and 256, or 0.1s and 3s: not {quoted(fit_range)}."
    )


def estimates_by(
    x: Any, fits: list[Fit], fit_range: Any, corrected: bool, remedies: Remedies, period: Any
) -> dict[str, Estimate]:
    """Each fit's estimate of the series, with its warnings, under the name of its method."""
    series = Series(treated(x, remedies, gaps=False) if remedies else x)
    fit_range = range_in_samples(fit_range, series.trace.timeline)
    diagnosis = Diagnosis(series, period)
    estimates = [
        replace(plain_fit(diagnosis).whittle, corrected=corrected)
        if fit is whittle.fit and fit_range is None
        else fit(series, fit_range, corrected)
        for fit in fits
    ]
    return warned(diagnosis, next_step(diagnosis), estimates, TITLES)


def estimate_all(
    x: Any, *, fit_range: Any = None, corrected: bool = True, remedies: Remedies = (), period: Any = None
) -> dict[str, Estimate]:
    """All seven estimates. They share their work.

    Parameters
    ----------
    x : array, pandas Series or Trace
        The noise, not its cumulative sum: at least 64 finite values.
    fit_range : pair, optional
        The finest and the coarsest scale, in samples or such as "3 s". Scale m stands for frequency 1/(2m).
    corrected : bool
        False keeps the textbook form, and its bias.
    remedies : str or list of str
        Applied first: see `remedy`.
    period : float, str or list, optional
        Of a known cycle, for the warnings: see `assess`.

    Returns
    -------
    dict of str to Estimate
        By method.

    Examples
    --------
    >>> import lrdviz
    >>> fits = estimate_all(lrdviz.Circulant(hurst=0.7).sample(65_536, rng=1))
    >>> {round(fit.hurst, 1) for fit in fits.values()}
    {0.7}
    """
    return estimates_by(x, list(map(estimator_named, METHODS)), fit_range, corrected, remedies, period)


def all_warnings(estimates: Iterable[Estimate], names: Container[str] | None = None) -> list[str]:
    """Each warning once, or only those so named. One that concerns only some estimators names them."""
    estimates = list(estimates)
    concerned: dict[str, list[str]] = {}
    for each in estimates:
        for name, warning in each.findings.items():
            if names is None or name in names:
                concerned.setdefault(warning, []).append(TITLES.get(each.method, each.method))
    return [
        warning
        if len(titles) == len(estimates)
        else f"For {', '.join(titles)}: {warning[0].lower()}{warning[1:]}"
        for warning, titles in concerned.items()
    ]
