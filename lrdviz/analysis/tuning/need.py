"""The time scales that the noise must cover."""

import math
from dataclasses import dataclass, replace
from typing import Any

from lrdviz.analysis.assessment.answer import assess
from lrdviz.analysis.assessment.onward import onward_hurst
from lrdviz.generators.perlin.tuner import MAX_REACH
from lrdviz.traces.timeline import Timeline, as_seconds
from lrdviz.traces.trace import as_trace
from lrdviz.traffic.units import positive


@dataclass(frozen=True)
class Need:
    """What an engineer knows: how far the memory must reach."""

    longest: int  # in samples
    timeline: Timeline  # of the samples, to speak of scales in
    origin: str = ""  # if it comes from data

    @classmethod
    def of(cls, longest: float | str, interval: float | str | None) -> "Need":
        """Each is a time such as "10 ms", or seconds. Without an interval, `longest` counts samples."""
        name = "The longest time scale"
        if interval is None:
            line = Timeline()
            samples = line.samples_in(longest, name)
        else:
            step = positive(as_seconds(interval, "The sample interval"), "The sample interval")
            line = Timeline(step=step, unit="s")
            samples = line.samples_in(as_seconds(longest, name) / step, name)
        if not 2 <= samples <= MAX_REACH // 4:
            raise ValueError(
                f"The longest time scale must be 2 to {MAX_REACH // 4:.0e} samples long, not {samples:.3g}."
            )
        return cls(math.ceil(samples), line)

    @classmethod
    def like(cls, x: Any) -> tuple[float, "Need"]:
        """The H that the trace's twin would carry on, over the trace's length."""
        trace = as_trace(x)
        answer = assess(trace)
        hurst, span = onward_hurst(answer)
        if not 0.5 < hurst < 0.99:
            raise ValueError(
                f"Perlin noise spans H from 0.5 to 0.99, and the trace is outside that. {answer.headline}"
            )
        line = replace(trace.timeline, places=None, times=None)
        origin = f"It shows H = {hurst:.2f} over {span}." if span else answer.headline
        return round(hurst, 3), cls(trace.values.size, line, f"From the measured trace. {origin}")
