"""What is odd about a series, in words that name the cause and its remedy."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lrdviz.arrays import Indices
from lrdviz.estimators.checks.cycles import Cycle
from lrdviz.estimators.checks.shifts import Shift
from lrdviz.messages import counted, number
from lrdviz.traces.trace import Trace


@dataclass(frozen=True)
class Finding:
    fact: str  # a sentence on what is there
    harm: str = ""  # a sentence on what it does to an estimator that assumes Gaussian fGn
    remedies: tuple[str, ...] = ()

    @property
    def warning(self) -> str:
        cure = f"Remedy: {' or '.join(self.remedies)}." if self.remedies else ""
        return " ".join(filter(None, [self.fact, self.harm, cure]))


DIFFERENCED = Finding(
    "The spectrum falls towards low frequency as steeply as H = 0 allows, or more.",
    "The data may have been differenced once too often: try its cumulative sum.",
    ("cumulative_sum",),
)
NEAR_PINK = Finding(
    "The spectrum is close to that of 1/f noise, which has H = 1 and lies beyond fGn.",
    "The estimate may be too low. lrdviz.assess reads H up to 2.",
)


def of_gaps(trace: Trace) -> Finding:
    missing = trace.timeline.missing
    share = missing / (missing + trace.values.size)
    return Finding(
        f"The series has gaps: {counted(missing, 'sample')} ({number(100 * share, 2)}%) in all.",
        "The estimators close them up, which pulls H towards 0.5; lrdviz.assess keeps them as gaps.",
    )


def of_outliers(trace: Trace, found: Indices) -> Finding:
    rest = np.delete(trace.values, found)
    value = trace.values[found[0]]
    spread = rest.std()
    distance = f", {number(abs(value - rest.mean()) / spread, 2)}σ from the rest" if spread else ""
    count = "an outlier:" if found.size == 1 else f"{found.size:,} outliers. The furthest is"
    return Finding(
        f"There {'is' if found.size == 1 else 'are'} {count} {number(value, 6)} at "
        f"{trace.timeline.where(found[0])}{distance}.",
        "Outliers drown the memory, and pull H towards 0.5.",
        ("cap_outliers",),
    )


def of_skew(trace: Trace, skew: float) -> Finding:
    return Finding(
        f"The values are skewed (skewness {number(skew, 2)}).",
        "Skew can bias H, mostly towards 0.5, and it makes the interval too narrow.",
        ("log", "normal_scores") if skew > 0 and trace.values.min() > 0 else ("normal_scores",),
    )


def of_zeros(share: float) -> Finding:
    return Finding(
        f"{share:.0%} of the values are zero.",
        "The fine scales then show single events, and pull H towards 0.5.",
        ("wider_bins",),
    )


def of_cycles(trace: Trace, cycles: Sequence[Cycle]) -> Finding:
    line = trace.timeline
    share = min(sum(cycle.share for cycle in cycles), 1)
    lengths = " and ".join(
        f"{number(cycle.period)} samples" + (f" ({line.length(cycle.period)})" if line.seconds else "")
        for cycle in cycles[:2]
    )
    return Finding(
        f"There {'is a cycle' if len(cycles) == 1 else 'are cycles'} of about {lengths}, with "
        f"{number(100 * share, 2)}% of the variance.",
        "A cycle bends the plots near its period.",
        ("remove_cycle",),
    )


def of_shift(trace: Trace, shift: Shift, evidence: str = "") -> Finding:
    return Finding(
        f"A trend or a level shift may be faking long memory: {shift.in_words(trace.timeline)}{evidence}.",
        "Look at the trace, and remove it or measure each steady stretch.",
        (shift.remedy,),
    )


def of_path(trace: Trace, sure: bool = True) -> Finding:
    positive = trace.values.min() > 0
    return Finding(
        "The data looks like a cumulative path or a level, not like noise"
        + ("." if sure else ", though strong short memory would look much the same."),
        f"Estimate from its differences{', or its log returns if it is a price' if positive else ''}.",
        ("differences", "log_returns") if positive else ("differences",),
    )
