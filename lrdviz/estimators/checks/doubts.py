"""Warnings about the estimates themselves: one at its bound, or two that disagree."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations

from lrdviz.estimators import local_whittle
from lrdviz.estimators.checks.diagnostics import ROUGH, Diagnosis
from lrdviz.estimators.checks.findings import DIFFERENCED, Finding
from lrdviz.estimators.result import Estimate

_CAUSES = ("cumulative", "outliers", "shift", "period", "misfit")


def _at_bound(estimate: Estimate, explained: bool) -> dict[str, Finding]:
    if not estimate.at_bound:
        return {}
    place = "at the bound" if estimate.hurst in estimate.bounds else "past the bound"
    fact = f"The estimate is {place} of what its model allows, so it is not a measurement of H."
    if estimate.hurst < 0.5:
        return {"bound": replace(DIFFERENCED, fact=fact)}
    if explained:
        return {"bound": Finding(fact, "lrdviz.assess reads H up to 2.")}
    return {"bound": Finding(fact, "The data may not be stationary.", ("detrend", "differences"))}


def _furthest_apart(estimates: list[Estimate]) -> list[Estimate]:
    """The lower and the higher, if any two intervals do not meet."""
    pairs = [sorted(pair, key=lambda each: each.hurst) for pair in combinations(estimates, 2)]
    apart = [pair for pair in pairs if pair[1].interval[0] > pair[0].interval[1]]
    return max(apart, key=lambda pair: pair[1].interval[0] - pair[0].interval[1], default=[])


def _with_yardsticks(diagnosis: Diagnosis, lone: Estimate) -> list[Estimate]:
    """Whittle and local Whittle, in the form that the user would get by asking for them."""
    if lone.bounds != diagnosis.whittle.bounds:  # its model is not fGn, so fGn's are no yardsticks
        return [lone]
    estimates, quick = [lone, diagnosis.whittle], diagnosis.power_law
    if quick.hurst <= ROUGH or not _furthest_apart([*estimates, quick]):
        return estimates
    return [*estimates, local_whittle.fit(diagnosis.series) if lone.corrected else quick]


def _disagreement(
    diagnosis: Diagnosis, estimates: list[Estimate], titles: Mapping[str, str]
) -> dict[str, Finding]:
    pair = _furthest_apart(estimates if len(estimates) > 1 else _with_yardsticks(diagnosis, estimates[0]))
    if not pair:
        return {}
    line = diagnosis.series.trace.timeline
    low, high = (
        f"{titles[each.method]} reads {each.hurst:.2f} over {line.scales(*each.fit_range)}" for each in pair
    )
    return {
        "disagreement": Finding(
            f"The estimators disagree by more than their intervals allow: {low}, and {high}.",
            "They weigh different scales, so do not average them. lrdviz.assess gives one answer.",
        )
    }


def warned(diagnosis: Diagnosis, estimates: list[Estimate], titles: Mapping[str, str]) -> dict[str, Estimate]:
    shared = diagnosis.findings | _disagreement(diagnosis, estimates, titles)
    explained, result = any(cause in shared for cause in _CAUSES), {}
    for each in estimates:
        found = _at_bound(each, explained) | shared
        if each.interval and each.bounds != diagnosis.whittle.bounds and len(estimates) == 1:  # not fGn's
            outside = ("misfit", "edge", "cumulative") if each.bounds[1] > 1 else ("misfit",)
            found = {name: finding for name, finding in found.items() if name not in outside}
        result[each.method] = replace(
            each,
            findings={name: finding.warning for name, finding in found.items()},
            remedies=list(dict.fromkeys(name for finding in found.values() for name in finding.remedies)),
        )
    return result
