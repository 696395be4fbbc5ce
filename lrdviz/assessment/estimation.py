"""`estimate` and `estimate_all`: the standard estimators, with warnings.

The first half writes the warnings. Some come from the diagnosis of the data, and others concern only the
model that the estimators assume.
"""

from collections.abc import Container, Iterable, Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

from lrdviz.assessment.answer import Assessment, assess
from lrdviz.assessment.checks.diagnosis import Diagnosis
from lrdviz.assessment.checks.level import ROUGH, FgnFit
from lrdviz.assessment.remedies import NextStep, Remedies, next_step, with_remedies
from lrdviz.estimators import (
    METHODS,
    TITLES,
    Estimate,
    Fit,
    Method,
    estimator_named,
    local_whittle,
    method_name,
    range_in_samples,
    whittle,
)
from lrdviz.estimators.result import ESTIMATE_HEADER, HIGHEST_HURST, LOWEST_HURST, estimate_rows
from lrdviz.estimators.series import Series
from lrdviz.messages import aligned, bulleted, html_list, html_table, option_name

# These warnings concern the estimators' own model, and not the data.
OF_THE_MODEL = ("bound", "misfit", "edge", "disagreement")
_FGN_BOUNDS = (LOWEST_HURST, HIGHEST_HURST)


def _how_to_read_above_one() -> str:
    return f"To read above 1, use {option_name('method', 'exact_local_whittle')}."


def _of_the_data(diagnosis: Diagnosis, step: NextStep | None) -> dict[str, str]:
    """Turn each finding into a warning that says what harm it does, and which remedy helps."""
    warnings = {name: f"{finding.fact} {finding.harm}" for name, finding in diagnosis.findings.items()}
    if step and step.finding in warnings:
        warnings[step.finding] += f" {step.title} (remedy {step.remedy})."
    return warnings


def _misfit(diagnosis: Diagnosis) -> dict[str, str]:
    """Warn if fGn does not fit, and no finding about the level explains that."""
    fit = diagnosis.rest.fit
    if diagnosis.level == "edge":
        return {
            "edge": "The spectrum is close to 1/f noise's, which has H = 1, beyond fGn. "
            f"{_how_to_read_above_one()}"
        }
    if diagnosis.level != "steady" or not fit.rejected:
        return {}
    too_high = diagnosis.posterior.quantile(0.5) < fit.whittle.hurst
    cause = "short memory raises" if too_high else "added noise, or something like it, lowers"
    chance = "< 1e-6" if fit.chance < 1e-6 else f"= {fit.chance:.1g}"
    harm = f"{cause} H at the fine scales, and the interval is too narrow"
    return {"misfit": f"fGn does not fit (p {chance}): {harm}."}


def _at_bound(estimate: Estimate) -> dict[str, str]:
    """Warn if the estimate ran into a bound of its model."""
    if not estimate.at_bound:
        return {}
    place = "at the bound" if estimate.hurst in estimate.bounds else "past the bound"
    fact = f"The estimate is {place} of its model, so it is not a measurement of H."
    if estimate.hurst > 0.5 and estimate.bounds[1] < 1:
        fact += f" {_how_to_read_above_one()}"
    return {"bound": fact}


def _furthest_apart(estimates: list[Estimate]) -> list[Estimate]:
    """Find the two estimates whose intervals lie furthest apart, the lower first. It is empty if all meet."""
    pairs = [sorted(pair, key=lambda each: each.hurst) for pair in combinations(estimates, 2)]
    apart = [pair for pair in pairs if pair[1].interval[0] > pair[0].interval[1]]
    return max(apart, key=lambda pair: pair[1].interval[0] - pair[0].interval[1], default=[])


def plain_fit(diagnosis: Diagnosis) -> FgnFit:
    """Fit fGn to the series with nothing taken out. The diagnosis has usually done that already."""
    fit = diagnosis.rest.fit
    return fit if fit.series is diagnosis.series else FgnFit(diagnosis.series)


def _with_reference_fits(diagnosis: Diagnosis, lone: Estimate) -> list[Estimate]:
    """Add Whittle's and local Whittle's estimates to a lone one, so that a disagreement can be seen."""
    if lone.bounds != _FGN_BOUNDS:  # its model is not fGn, so fGn's estimates do not apply
        return [lone]
    fit = plain_fit(diagnosis)
    estimates, quick = [lone, fit.whittle], fit.power_law
    if quick.hurst <= ROUGH or not _furthest_apart([*estimates, quick]):
        return estimates
    return [*estimates, local_whittle.fit(diagnosis.series) if lone.corrected else quick]


def _disagreement(
    diagnosis: Diagnosis, estimates: list[Estimate], titles: Mapping[str, str]
) -> dict[str, str]:
    """Warn if any two estimates have intervals that do not meet."""
    compared = estimates if len(estimates) > 1 else _with_reference_fits(diagnosis, estimates[0])
    pair = _furthest_apart([each for each in compared if not each.at_bound])
    if not pair:
        return {}
    line = diagnosis.series.trace.timeline
    low, high = (
        f"{titles[each.method]} reads {each.hurst:.2f} over {line.scales(*each.fit_range)}" for each in pair
    )
    return {"disagreement": f"The estimators disagree, so do not average them: {low}, and {high}."}


def with_warnings(
    diagnosis: Diagnosis, step: NextStep | None, estimates: list[Estimate], titles: Mapping[str, str]
) -> dict[str, Estimate]:
    """Add the warnings and the next step to each estimate, and return them by method."""
    shared = _of_the_data(diagnosis, step) | _misfit(diagnosis) | _disagreement(diagnosis, estimates, titles)
    result = {}
    for each in estimates:
        found = _at_bound(each) | shared
        if each.interval and each.bounds != _FGN_BOUNDS and len(estimates) == 1:  # its model is not fGn
            outside = ("misfit", "edge", "path") if each.bounds[1] > 1 else ("misfit",)
            found = {name: warning for name, warning in found.items() if name not in outside}
        advised = step and step.finding in found
        result[each.method] = replace(
            each,
            findings=found,
            remedies=[step.remedy] if step and advised else [],
            timeline=diagnosis.series.trace.timeline,
        )
    return result


def all_warnings(estimates: Iterable[Estimate], names: Container[str] | None = None) -> list[str]:
    """List each warning once, or only those with these names.

    One that concerns some estimators names them.
    """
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


class Estimates(dict[str, Estimate]):
    """Estimates by method. They print as a table, with each warning once."""

    def __repr__(self) -> str:
        table = aligned([ESTIMATE_HEADER, *estimate_rows(self.values())])
        return "\n".join([*table, *bulleted(all_warnings(self.values()))])

    def _repr_html_(self) -> str:
        return html_table(ESTIMATE_HEADER, estimate_rows(self.values())) + html_list(
            all_warnings(self.values())
        )


def estimates_by(
    x: Any, fits: list[Fit], fit_range: Any, corrected: bool, remedies: Remedies, period: Any
) -> dict[str, Estimate]:
    """Apply the remedies, run each fit, and return the estimates by method, with their warnings."""
    series = Series(with_remedies(x, remedies, gaps=False) if remedies else x)
    fit_range = range_in_samples(fit_range, series.trace.timeline)
    diagnosis = Diagnosis(series, period)
    estimates = [
        replace(plain_fit(diagnosis).whittle, corrected=corrected)
        if fit is whittle.fit and fit_range is None
        else fit(series, fit_range, corrected)
        for fit in fits
    ]
    return with_warnings(diagnosis, next_step(diagnosis), estimates, TITLES)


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
        By method. It prints as a table.

    Examples
    --------
    >>> import lrdviz
    >>> fits = estimate_all(lrdviz.Circulant(hurst=0.7).sample(65_536, rng=1))
    >>> {round(fit.hurst, 1) for fit in fits.values()}
    {0.7}
    """
    fits = list(map(estimator_named, METHODS))
    return Estimates(estimates_by(x, fits, fit_range, corrected, remedies, period))


ASSESSMENT = "assessment"
_ASSESSED_BOUNDS = (0.0, 2.0)


def _as_estimate(answer: Assessment) -> Estimate:
    """Give an assessment the form of an estimate."""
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
