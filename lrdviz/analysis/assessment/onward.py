"""The H to carry on past the end of a record, for whatever is built to be like it."""

from lrdviz.analysis.assessment.answer import Assessment
from lrdviz.analysis.assessment.scales import ScaleRange
from lrdviz.analysis.assessment.verdict import VAGUE

HIGHEST_STEADY_HURST = 0.95  # past this, most of the variance would lie beyond any trace


def _width(interval: tuple[float, float]) -> float:
    return interval[1] - interval[0]


def _coarsest_well_measured(scales: list[ScaleRange]) -> ScaleRange:
    """Or the best measured, in a record too short for any range to be sure."""
    sure = [each for each in scales if _width(each.interval) <= VAGUE]
    return sure[-1] if sure else min(scales, key=lambda each: _width(each.interval))


def onward_hurst(answer: Assessment) -> tuple[float, str]:
    """The H, and the span of scales that it was read on, which is empty if it is the assessed one.

    A wide interval says only that the record cannot tell whether its memory goes on for ever. The memory
    that it does show is then carried on, since to assume less would undersize a buffer.
    """
    low, high = answer.interval
    if answer.verdict == "no" and high >= 0.5:
        return 0.5, ""
    shown = _coarsest_well_measured(answer.scales)
    is_short_memory = shown.hurst > min(high, HIGHEST_STEADY_HURST)  # or a shift: no long one reads so high
    if _width(answer.interval) <= VAGUE or is_short_memory:
        return answer.hurst, ""
    return max(shown.hurst, low), shown.span
