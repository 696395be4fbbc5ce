"""The series as it is and as normal scores, each less its cycles and outliers.

Skew misleads the first, and skewed shocks under a linear filter the second. So both are read.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lrdviz.arrays import Array
from lrdviz.estimators.averaging.posterior import BandSpectrum, neighbour_correlation
from lrdviz.estimators.checks.cycles import Cycle, without_cycles
from lrdviz.estimators.checks.tails import capped, harmful_outliers, normal_scores
from lrdviz.estimators.series import Series

_SMOOTH = 0.9  # past this neighbour correlation, ranks would only bend a path
_ALL_CYCLE = 1e-7


@dataclass(frozen=True, eq=False)
class Version:
    rest: Array  # less the cycles, with NaN in the gaps
    cycle: Array  # what was taken out
    cycles: list[Cycle]
    spectrum: BandSpectrum
    completed: Array  # with one draw of what the gaps could have held
    variance: float  # that it had before it was scaled to 1

    @classmethod
    def of(cls, values: Array, periods: list[float], variance: float) -> "Version":
        rest, cycles = without_cycles(values, periods)
        if cycles and np.nanvar(rest) < _ALL_CYCLE:
            raise ValueError(
                f"The series only repeats itself, every {max(cycle.period for cycle in cycles):,.6g} "
                "samples. With no random part it has no H."
            )
        return cls(rest, np.nan_to_num(values - rest), cycles, *BandSpectrum.of(rest), variance)


def versions(series: Series, period: Any) -> list[Version]:
    """The plain one first, and the scores last. Of a smooth series there is only the first."""
    trace = series.trace
    given = period if isinstance(period, list | tuple) else [period]
    periods = [trace.timeline.samples_in(each, "period") for each in given if each is not None]
    far = harmful_outliers(series.values)
    tamed = Series(capped(series.raw, far)) if far.size else series
    plain, scores = (trace.with_gaps(each) for each in (tamed.values, normal_scores(series.raw)))
    first = Version.of(plain, periods, tamed.variance)
    if neighbour_correlation(scores) > _SMOOTH:
        return [first]
    try:
        return [first, Version.of(scores, periods, 1.0)]
    except ValueError:  # its ranks repeat, though its values do not
        return [first]


def most_cyclic(read: list[Version]) -> Version:
    """Outliers can hide a cycle in the values, and ranks can flatten its spikes."""
    plain, scores = (sum(cycle.share for cycle in version.cycles) for version in (read[0], read[-1]))
    return read[-1] if scores > 2 * plain else read[0]
