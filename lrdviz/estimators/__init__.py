"""The standard estimators of H: seven that assume fGn, and two more that are chosen by name.

Each module has one estimator's `fit`, which takes a `Series` from `series.py` and returns an `Estimate` from
`result.py`. Read those two first, and then `whittle.py`. `fitting/` has what several estimators share.

These are bare fits. The package `assessment` adds their warnings, and has `estimate` and `estimate_all`.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from lrdviz.arrays import Array, as_number
from lrdviz.estimators import dfa, fractional, local_whittle, periodogram, rs, variance_time, wavelet, whittle
from lrdviz.estimators.result import TITLES, Estimate, FitRange
from lrdviz.estimators.series import Series
from lrdviz.messages import option_name, quoted
from lrdviz.traces.timeline import Timeline

Fit = Callable[[Series, FitRange | None, bool], Estimate]
Method = str | Callable[[Array], float]  # a name, or a user's function from the values to H
_ESTIMATORS: dict[str, Fit] = {
    "variance_time": variance_time.fit,
    "rs": rs.fit,
    "periodogram": periodogram.fit,
    "whittle": whittle.fit,
    "local_whittle": local_whittle.fit,
    "dfa": dfa.fit,
    "wavelet": wavelet.fit,
}
METHODS = {method: TITLES[method] for method in _ESTIMATORS}  # the seven of `estimate_all`
_ESTIMATORS |= {"exact_local_whittle": fractional.fit_exact_local_whittle, "arfima": fractional.fit_arfima}


def method_name(method: Method) -> str:
    """Give the name of a method, or of a user's function."""
    if isinstance(method, partial):
        return method_name(method.func)
    return method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)


def _own_fit(function: Any, series: Series, fit_range: FitRange | None, _corrected: bool) -> Estimate:
    """Run a user's function as an estimator. It gives H alone, with no interval."""
    name = method_name(function)
    if fit_range is not None:
        raise ValueError(f"{name} is given the values alone, so it takes no fit_range. Leave that out.")
    hurst = as_number(function(series.raw.copy()), f"The H that {name} returns")
    if np.isinf(hurst):
        raise ValueError(f"The H that {name} returns must be finite, not {hurst}.")
    absent: Any = None
    return Estimate(name, float(hurst), absent, absent, False, absent, bounds=(-np.inf, np.inf))


def estimator_named(method: Method, order: tuple[int, int] | None = None) -> Fit:
    """Give the fit of a named estimator or of a user's function, without warnings."""
    if not callable(method) and not (isinstance(method, str) and method in _ESTIMATORS):
        raise ValueError(
            f"There is no method {method!r}. Choose from: {', '.join(TITLES)}. "
            "In Python, a function from an array to H will also do."
        )
    if order is not None and method != "arfima":
        raise ValueError(
            f"Only {option_name('method', repr('arfima'))} takes an order, not {method_name(method)!r}."
        )
    if callable(method):
        return partial(_own_fit, method)
    if order is None:
        return _ESTIMATORS[method]
    return partial(fractional.fit_arfima, order=fractional.checked_order(order))


def range_in_samples(fit_range: Any, line: Timeline) -> FitRange | None:
    """Convert a user's fit range to samples. Each end is a number of samples, or a length of time."""
    if fit_range is None:
        return None
    if np.iterable(fit_range) and not isinstance(fit_range, str) and len(ends := list(fit_range)) == 2:
        low, high = (
            np.inf if end == np.inf else line.samples_in(end, f"Each end of {option_name('fit_range')}")
            for end in ends
        )
        if low < high:
            return low, high
    raise ValueError(
        f"{option_name('fit_range')} must be two rising scales, such as 4 and 256, or 0.1s and 3s: not "
        f"{quoted(fit_range)}."
    )
