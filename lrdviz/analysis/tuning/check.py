"""A tuned setting, tried on fresh traces."""

from dataclasses import dataclass

import numpy as np

from lrdviz.estimators import whittle
from lrdviz.estimators.series import Series
from lrdviz.generators import Perlin
from lrdviz.generators.perlin import tuning as perlin_tuning

CHECK_TRACES = 8
_CHECK_SIZES = (2**15, 2**19)


@dataclass(frozen=True)
class FreshCheck:
    """The criterion measured on fresh traces."""

    mean: float
    deviation: float  # from trace to trace
    size: int
    measure: str
    expected: float  # what that measure should read

    def __str__(self) -> str:
        return (
            f"{self.measure} reads {self.mean:.3f} on average, with standard deviation {self.deviation:.3f} ("
            f"{CHECK_TRACES} traces of {self.size:,}); theory says {self.expected:.3f}"
        )


def check_on_fresh_traces(model: Perlin, seed: int = 1) -> FreshCheck:
    size = int(np.clip(512 * model.reach, *_CHECK_SIZES))
    traces = model.sample(size, rng=seed, count=CHECK_TRACES)
    if model.criterion == "whittle" and model.matched_hurst is None:
        readings, measure = [whittle.fit(Series(trace)).hurst for trace in traces], "Whittle"
        expected = model.hurst_by("whittle")
    else:  # "many octaves" is a limit that no trace shows, so it gets the variance-time check too
        scales = perlin_tuning.criterion_scales(model.octaves, model.factor, size // 32)
        readings = [model.hurst_in(trace, longest=scales[-1]) for trace in traces]
        expected = perlin_tuning.slope_hurst(model.factor, np.log(model.criterion_variances()[: len(scales)]))
        measure = f"variance-time over blocks of 1 to {scales[-1]:,}"
    return FreshCheck(
        float(np.mean(readings)), float(np.std(readings, ddof=1)), size, measure, float(expected)
    )
