"""The explorer's conclusion in words: whether a gap from the target is a fault or chance, and whether the
sample is unusual.
"""

import numpy as np

from lrdviz.exploration.curves import SLIGHT, Chance, departure
from lrdviz.exploration.measured.stages import Evidence
from lrdviz.exploration.trace_analysis import Theory, TraceAnalysis
from lrdviz.generators import Circulant, Perlin
from lrdviz.generators.twin import Twin
from lrdviz.messages import number, percent

_REST = "the rest is chance."
_OF_A_TWIN = "A twin copies its data, and not fGn"
_ROUNDING = 1e-6
_SEAM_SIZE = 32  # the heatmap's opening size
_ODDS = np.array([50, 100, 1000, 10_000])
_WEIGHTY = 0.03  # a value that holds this share of the variance moves the curves


def _seams(analysis: TraceAnalysis) -> float:
    """Measure how far the covariance at one lag varies along the trace. The periodogram averages that out."""
    matrix = analysis.matrix(_SEAM_SIZE, "own")
    return max(float(np.ptp(np.diagonal(matrix, lag))) for lag in range(_SEAM_SIZE // 2))


def _is_by_choice(theory: Theory) -> bool:
    """Tell whether the generator was asked for something other than fGn, and makes exactly that."""
    model = theory.model
    if isinstance(model, Circulant):
        return model.covariance != "fgn" and model.embedding((theory.whole or theory).size).exact
    return not model._takes_hurst()


def _why_it_departs(theory: Theory) -> str:
    if isinstance(theory.model, Perlin):  # no setting of it claims to be fGn
        return "Perlin noise only nears fGn"
    if isinstance(theory.model, Twin):
        return _OF_A_TWIN
    return "This covariance is not fGn's" if _is_by_choice(theory) else "This generator has a fault"


def _on_exact(expected: float, usual: float | None) -> str:
    if usual is None:
        return "This generator is exact, so the gap from the target is chance, or the estimator's own bias."
    if usual != expected:
        return f"This generator is exact, but the estimator is biased here, so expect {usual:.3f}; {_REST}"
    return "This generator is exact, so the gap from the target is chance."


def usual_reading(expected: float, margin: float | None, median: float | None) -> float | None:
    """Give the H that a typical sample reads. It is None until the margin is known.

    That is the theory's, unless the median of simulated samples clearly differs.
    """
    if margin is None:
        return None
    return median if median is not None and abs(median - expected) > max(margin / 5, 0.003) else expected


def _what_to_expect(expected: float, usual: float | None) -> str:
    return f"so expect about {expected:.2f}." if usual is None else f"so expect {usual:.3f}; {_REST}"


def on_declared_theory(evidence: Evidence) -> str:
    """Say where a generator's samples contradict the theory that it declares, or nothing."""
    found = evidence.against_declared
    return f"Its declared theory is wrong: in its samples, {', and '.join(found)}." if found else ""


def on_users_generator(
    analysis: TraceAnalysis, evidence: Evidence, expected: float, usual: float | None
) -> str:
    """Say what `on_generator` says, but only as far as the draws bear it out."""
    theory = analysis.theory
    assert theory is not None
    traces, rest = f"{evidence.traces:,} traces", _what_to_expect(expected, usual)
    if theory.is_measured and evidence.against_fgn:
        # A wrong theory has had its sentence, which is mostly about the same places.
        where = "" if evidence.against_declared else f": {', and '.join(evidence.against_fgn)}"
        return f"{_why_it_departs(theory)}{where}, {rest}"
    if not evidence.traces:
        return "Its declared theory is not yet checked against its samples."
    if evidence.heavy_tails:
        return f"Its tails are too heavy for {traces} to show any but a gross fault, {rest}"
    if theory.is_measured:
        return f"Measured from {traces}, this generator shows no departure from fGn, {rest}"
    return f"{on_generator(analysis, expected, usual)} Its declared theory agrees with {traces}."


def on_generator(analysis: TraceAnalysis, expected: float, usual: float | None) -> str:
    """Say in one sentence whether the generator is exact, and what to expect. No seed changes it.

    `expected` is what the theory gives for the reading in view, and `usual` comes from `usual_reading`.
    """
    theory = analysis.theory
    assert theory is not None
    ratios = theory.curves.power / analysis.fgn_curves.power
    largest, seams = float(np.abs(ratios - 1).max()), _seams(analysis)
    if max(largest, seams) < _ROUNDING:
        return _on_exact(expected, usual)
    rest = _what_to_expect(expected, usual)
    if largest > SLIGHT:
        where = departure(ratios, 0.5 / theory.curves.frequencies)
        return f"{_why_it_departs(theory)}: {where}, {rest}"
    if seams > SLIGHT and isinstance(theory.model, Twin):
        return f"{_OF_A_TWIN}: its covariance follows the data's cycle, {rest}"
    if seams > SLIGHT:
        return (
            f"This generator has a fault that the reading misses: its covariance varies along the trace, by "
            f"up to {seams:.2f} of the variance."
        )
    if largest < _ROUNDING:
        return "This generator is nearly exact, so the gap from the target is chance."
    return f"This generator's power is within {percent(largest)} of fGn's at every scale, {rest}"


def _rare_value(analysis: TraceAnalysis, theory: Theory) -> str:
    """Say how rare the sample's largest value is, if it is rare and large enough to move the curves.

    Whatever the memory, the chance that any of n values passes a level is at most n times that of one.
    """
    highest, model = float(analysis.values.max()), theory.model
    if (highest - theory.mean) ** 2 < _WEIGHTY * theory.size * theory.variance:
        return ""
    levels = model.upper_quantiles(1 / (_ODDS * theory.size))
    if levels is None or not highest > levels[0]:
        return ""
    return (
        f"fewer than 1 in {_ODDS[highest > levels][-1]:,} hold a value as large as its {number(highest, 3)}"
    )


def _outside_band(analysis: TraceAnalysis, chance: Chance) -> str:
    variances, band = analysis.curves.variances, chance.variance_time
    for side, outside in (("above", variances > band.high), ("below", variances < band.low)):
        if outside.mean() > 0.75:
            return f"its variance lies {side} the band at {outside.sum()} of {outside.size} scales"
    return ""


def on_sample(analysis: TraceAnalysis, chance: Chance | None, off_margin: bool) -> str:
    """Say why this sample is unusual, or nothing.

    `off_margin` says that its reading is outside the 95% margin.
    """
    assert analysis.theory is not None
    reason = (
        _rare_value(analysis, analysis.theory)
        or (chance and _outside_band(analysis, chance))
        or (off_margin and "only 1 in 20 reads so far from the theory")
    )
    return f"This sample is unusual: {reason}." if reason else ""
