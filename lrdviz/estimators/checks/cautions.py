"""An estimate's warnings: the diagnosis of the data, and what concerns only the estimators' own model."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations

from lrdviz.estimators import local_whittle
from lrdviz.estimators.checks.advice import NextStep
from lrdviz.estimators.checks.diagnostics import Diagnosis
from lrdviz.estimators.checks.fgn_fit import ROUGH, FgnFit
from lrdviz.estimators.result import HIGHEST_HURST, LOWEST_HURST, Estimate

OF_THE_MODEL = ("bound", "misfit", "edge", "disagreement")
_ABOVE_ONE = "To read above 1, use the method exact_local_whittle."
_FGN_BOUNDS = (LOWEST_HURST, HIGHEST_HURST)


def _of_the_data(diagnosis: Diagnosis, step: NextStep | None) -> dict[str, str]:
    return {
        name: f"{finding.fact} {finding.harm}"
        + (f" {step.title} (remedy {step.remedy})." if step and step.finding == name else "")
        for name, finding in diagnosis.findings.items()
    }


def _misfit(diagnosis: Diagnosis) -> dict[str, str]:
    """Only if nothing that was found explains it."""
    fit = diagnosis.rest.fit
    if diagnosis.level == "edge":
        return {"edge": f"The spectrum is close to 1/f noise's, which has H = 1, beyond fGn. {_ABOVE_ONE}"}
    if diagnosis.level != "steady" or not fit.rejected:
        return {}
    too_high = diagnosis.posterior.quantile(0.5) < fit.whittle.hurst
    cause = "short memory raises" if too_high else "added noise, or something like it, lowers"
    chance = "< 1e-6" if fit.chance < 1e-6 else f"= {fit.chance:.1g}"
    harm = f"{cause} H at the fine scales, and the interval is too narrow"
    return {"misfit": f"fGn does not fit (p {chance}): {harm}."}


def _at_bound(estimate: Estimate) -> dict[str, str]:
    if not estimate.at_bound:
        return {}
    place = "at the bound" if estimate.hurst in estimate.bounds else "past the bound"
    fact = f"The estimate is {place} of its model, so it is no measurement of H."
    return {"bound": f"{fact} {_ABOVE_ONE}" if estimate.hurst > 0.5 and estimate.bounds[1] < 1 else fact}


def _furthest_apart(estimates: list[Estimate]) -> list[Estimate]:
    """The lower and the higher, if any two intervals do not meet."""
    pairs = [sorted(pair, key=lambda each: each.hurst) for pair in combinations(estimates, 2)]
    apart = [pair for pair in pairs if pair[1].interval[0] > pair[0].interval[1]]
    return max(apart, key=lambda pair: pair[1].interval[0] - pair[0].interval[1], default=[])


def plain_fit(diagnosis: Diagnosis) -> FgnFit:
    """Of the series with nothing taken out, which is most often the one that the diagnosis has fitted."""
    fit = diagnosis.rest.fit
    return fit if fit.series is diagnosis.series else FgnFit(diagnosis.series)


def _with_yardsticks(diagnosis: Diagnosis, lone: Estimate) -> list[Estimate]:
    """Whittle and local Whittle, in the form that the user would get by asking for them."""
    if lone.bounds != _FGN_BOUNDS:  # its model is not fGn, so fGn's are no yardsticks
        return [lone]
    fit = plain_fit(diagnosis)
    estimates, quick = [lone, fit.whittle], fit.power_law
    if quick.hurst <= ROUGH or not _furthest_apart([*estimates, quick]):
        return estimates
    return [*estimates, local_whittle.fit(diagnosis.series) if lone.corrected else quick]


def _disagreement(
    diagnosis: Diagnosis, estimates: list[Estimate], titles: Mapping[str, str]
) -> dict[str, str]:
    compared = estimates if len(estimates) > 1 else _with_yardsticks(diagnosis, estimates[0])
    pair = _furthest_apart([each for each in compared if not each.at_bound])
    if not pair:
        return {}
    line = diagnosis.series.trace.timeline
    low, high = (
        f"{titles[each.method]} reads {each.hurst:.2f} over {line.scales(*each.fit_range)}" for each in pair
    )
    return {"disagreement": f"The estimators disagree, so do not average them: {low}, and {high}."}


def warned(
    diagnosis: Diagnosis, step: NextStep | None, estimates: list[Estimate], titles: Mapping[str, str]
) -> dict[str, Estimate]:
    shared = _of_the_data(diagnosis, step) | _misfit(diagnosis) | _disagreement(diagnosis, estimates, titles)
    result = {}
    for each in estimates:
        found = _at_bound(each) | shared
        if each.interval and each.bounds != _FGN_BOUNDS and len(estimates) == 1:  # its model is not fGn
            outside = ("misfit", "edge", "path") if each.bounds[1] > 1 else ("misfit",)
            found = {name: warning for name, warning in found.items() if name not in outside}
        advised = step and step.finding in found
        result[each.method] = replace(
            each, findings=found, remedies=[step.remedy] if step and advised else []
        )
    return result
