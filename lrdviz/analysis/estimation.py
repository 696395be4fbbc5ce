"""One H for a series: the assessment's, or that of an estimator that is named."""

from typing import Any

from lrdviz.analysis.assessment.answer import Assessment, assess
from lrdviz.estimators import Estimate, Method, estimates_by, estimator_named, method_name
from lrdviz.estimators.remedies import Remedies

ASSESSMENT = "assessment"
_ASSESSED_BOUNDS = (0.0, 2.0)


def _as_estimate(answer: Assessment) -> Estimate:
    scales = 0.5 / answer.points.x
    return Estimate(
        ASSESSMENT,
        answer.hurst,
        answer.interval,
        (float(scales.min()), float(scales.max())),
        corrected=True,
        points=answer.points,
        details={"verdict": answer.verdict, "summary": answer.summary},
        findings=answer.findings,
        remedies=answer.remedies,
        bounds=_ASSESSED_BOUNDS,
    )


def estimate(
    x: Any,
    method: Method | None = None,
    *,
    fit_range: Any = None,
    corrected: bool = True,
    remedies: Remedies = (),
    order: tuple[int, int] | None = None,
    period: Any = None,
) -> Estimate:
    """Estimate the Hurst parameter of a series.

    Parameters
    ----------
    x : array, pandas Series or Trace
        At least 64 values. A named estimator needs a noise, not its cumulative sum, and no NaN.
    method : str or function, optional
        The name of an estimator, or your own function from an array to H. By default the H and the interval
        are those of `assess`, which allows for short memory, cycles and shifts.
    fit_range : pair, optional
        For a named estimator: the finest and the coarsest scale, in samples or such as "3 s". Scale m stands
        for frequency 1/(2m).
    corrected : bool
        For a named estimator: False keeps the textbook form, and its bias.
    remedies : str or list of str
        Applied first: see `remedy`.
    order : (int, int), optional
        (p, q) for the method "arfima"; (1, 0) unless given.
    period : float, str or list, optional
        Of a known cycle: see `assess`.

    Returns
    -------
    Estimate
        H, its 95% interval and any warnings. With your own function the interval is None.

    Examples
    --------
    >>> import lrdviz
    >>> short_memory = lrdviz.Circulant(hurst=0.5, ar=[0.6]).sample(65_536, rng=1)
    >>> round(estimate(short_memory).hurst, 1), round(estimate(short_memory, "whittle").hurst, 1)
    (0.5, 0.9)
    """
    if method is not None:
        fits = estimates_by(x, [estimator_named(method, order)], fit_range, corrected, remedies, period)
        return fits[method_name(method)]
    given = {"fit_range": fit_range is not None, "corrected=False": not corrected, "order": order is not None}
    if option := next((name for name, is_given in given.items() if is_given), None):
        example = "arfima" if option == "order" else "whittle"
        raise ValueError(f"{option} is an option of one estimator. Name it too, such as method={example!r}.")
    return _as_estimate(assess(x, period=period, remedies=remedies))
