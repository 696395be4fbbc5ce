"""The sentences for each finding of the diagnosis."""

from dataclasses import dataclass

import numpy as np

from lrdviz.arrays import Indices
from lrdviz.assessment.checks.level import Shift
from lrdviz.assessment.cycles.search import Cycle, Cycles
from lrdviz.messages import counted, listed, number, percent
from lrdviz.traces.timeline import Timeline
from lrdviz.traces.trace import Trace, by_weekday

_NEIGHBOURS = 2  # to each side of an outlier
_MOST_CYCLES_NAMED = 3
# A smaller share of the variance is not stated. In a path it would make a strong cycle sound slight.
_SMALL_SHARE = 0.02


@dataclass(frozen=True)
class Finding:
    """One finding, in two sentences."""

    fact: str  # What is in the series.
    harm: str = ""  # What that does to an estimator that assumes Gaussian fGn.


DIFFERENCED = Finding(
    "Each rise is undone at once, as in the differences of a steady series.",
    "H is about 0 or less, which fGn cannot have.",
)
VOLATILITY = Finding("Large shocks come in clusters, so their sizes may have a memory of their own.")


def of_gaps(trace: Trace) -> Finding:
    missing = trace.timeline.missing
    share = percent(missing / (missing + trace.values.size))
    return Finding(
        f"The series has gaps: {counted(missing, 'sample')} ({share}).",
        "The estimators close them up, which pulls H towards 0.5.",
    )


def of_outliers(trace: Trace, found: Indices) -> Finding:
    """Describe the outliers.

    They were found without the cycles, but the furthest is chosen among the values as the user sees them. It
    is set beside its neighbours, since in a path it may lie within the range.
    """
    others = np.delete(np.arange(trace.values.size), found)
    around = np.searchsorted(others, found)[:, None] + np.arange(-_NEIGHBOURS, _NEIGHBOURS)
    levels = np.median(trace.values[others.take(around, mode="clip")], axis=1)
    furthest = np.argmax(np.abs(trace.values[found] - levels))
    place, usual = found[furthest], levels[furthest]
    digits = 6 if abs(trace.values[place] - usual) < abs(usual) / 10 else 3  # enough to tell them apart
    count = "is an outlier:" if found.size == 1 else f"are {found.size:,} outliers. The furthest is"
    return Finding(
        f"There {count} {number(trace.values[place], 6)} at {trace.timeline.where(place)}, where its "
        f"neighbours are near {number(usual, digits)}.",
        "Outliers drown the memory, and pull H towards 0.5.",
    )


def of_skew(skew: float) -> Finding:
    return Finding(
        f"The values are skewed (skewness {number(skew, 2)}).",
        "Skew can bias H, mostly towards 0.5, and it makes the interval too narrow.",
    )


def of_zeros(trace: Trace) -> Finding:
    return Finding(
        f"{np.mean(trace.values == 0):.0%} of the values are zero.",
        "The fine scales then show single events, and pull H towards 0.5.",
    )


def _length(cycle: Cycle, line: Timeline) -> str:
    """Write a cycle's period, such as "a week", "1.5 h" or "30 samples"."""
    return f"a {cycle.name}" if cycle.name else line.length(cycle.period)


def cycle_lengths(cycles: Cycles, line: Timeline) -> str:
    """Name the strongest cycles, as in "cycles of a day and a week"."""
    strongest = sorted(cycles.named[:_MOST_CYCLES_NAMED], key=lambda cycle: cycle.period)
    lengths = list(dict.fromkeys(_length(cycle, line) for cycle in strongest))
    return f"{'a cycle' if len(lengths) == 1 else 'cycles'} of {listed(lengths)}"


def of_cycles(trace: Trace, cycles: Cycles) -> Finding:
    share = cycles.share(by_weekday(trace).with_gaps())
    size = f", with {percent(share)} of the variance" if share > _SMALL_SHARE else ""
    return Finding(
        f"It has {cycle_lengths(cycles, trace.timeline)}{size}.", "A cycle bends the plots near its period."
    )


def of_shift(trace: Trace, shift: Shift) -> Finding:
    return Finding(
        f"There may be a trend or a shift: {shift.in_words(trace.timeline)}.",
        "That can pass for long memory.",
    )


def of_path(sure: bool) -> Finding:
    return Finding(
        "It wanders like a cumulative path, with no steady mean."
        if sure
        else "It may be a cumulative path, though strong short memory would look much the same.",
        "The estimators expect a noise, such as a path's steps.",
    )
