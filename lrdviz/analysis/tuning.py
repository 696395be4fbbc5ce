"""All that the Perlin tuner reports."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from lrdviz.analysis.assessment.answer import assess
from lrdviz.arrays import Array
from lrdviz.cache import cached
from lrdviz.estimators import whittle
from lrdviz.estimators.series import Series
from lrdviz.generators import Perlin
from lrdviz.generators.perlin import tuning as perlin_tuning
from lrdviz.generators.perlin.model import MAX_REACH
from lrdviz.messages import quoted
from lrdviz.traces.durations import seconds_in
from lrdviz.traces.timeline import Timeline
from lrdviz.traces.trace import Trace

CHECK_TRACES = 8
_CHECK_SIZES = (2**15, 2**19)
PERSISTENCES = np.geomspace(0.5, 4, 36)
_TITLES = {key: title for title, key in perlin_tuning.CRITERIA.items()}


@cached
def hurst_curve(octaves: int, factor: int, criterion: str, sliding: bool = False) -> Array:
    """H at each of PERSISTENCES: Figure 2 of Prieto et al."""
    amplitudes = (perlin_tuning.geometric(octaves, persistence) for persistence in PERSISTENCES)
    return np.array([perlin_tuning.hurst_of(each, factor, criterion, sliding) for each in amplitudes])


def neighbouring_curves(octaves: int, factor: int, criterion: str, sliding: bool) -> dict[str, Array]:
    """The curve for this setting, then for fewer and more octaves and a larger factor."""
    settings = [
        (octaves, factor),
        (max(octaves // 2, 2), factor),
        (2 * octaves, factor),
        (octaves, factor + 1),
        (octaves, factor + 2),
    ]
    return {
        f"n = {n}, f = {f}": hurst_curve(n, f, criterion, sliding)
        for n, f in settings
        if f ** (n - 1) <= MAX_REACH
    }


@dataclass(frozen=True)
class Check:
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


def check_on_fresh_traces(model: Perlin, seed: int = 1) -> Check:
    size = int(np.clip(512 * model.reach, *_CHECK_SIZES))
    traces = model.sample(size, rng=seed, count=CHECK_TRACES)
    if model.criterion == "whittle" and model.matched_hurst is None:
        readings, measure = [whittle.fit(Series(trace)).hurst for trace in traces], "Whittle"
        expected = model.hurst_by("whittle")
    else:  # "many octaves" is a limit that no trace shows, so it gets the variance-time check too
        terms = (
            perlin_tuning.variance_time_terms(model.octaves, model.factor, model.random_start)
            @ model.amplitudes**2
        )
        scales = perlin_tuning.criterion_scales(model.octaves, model.factor, size // 32)
        readings = [model.hurst_in(trace, longest=scales[-1]) for trace in traces]
        expected = perlin_tuning.slope_hurst(model.factor, np.log(terms[: len(scales)]))
        measure = f"variance-time over blocks of 1 to {scales[-1]:,}"
    return Check(float(np.mean(readings)), float(np.std(readings, ddof=1)), size, measure, float(expected))


@dataclass(frozen=True)
class Need:
    """What an engineer knows: how far the memory must reach."""

    longest: int  # in samples
    timeline: Timeline  # of the samples, to speak of scales in
    origin: str = ""  # if it comes from data

    @classmethod
    def of(cls, longest: str, interval: str | None) -> "Need":
        """Each is a time such as "10 ms". Without an interval, `longest` may count samples."""
        step = None if interval is None else seconds_in(interval) or seconds_in(f"{interval} s")
        if interval is not None and not step:
            raise ValueError(f"The sample interval must be a time, such as 10 ms, not {quoted(interval)}.")
        line = Timeline(step=step, unit="s") if step else Timeline()
        samples = line.samples_in(
            f"{longest} s" if step and seconds_in(f"{longest} s") else longest, "The longest time scale"
        )
        if not 2 <= samples <= MAX_REACH // 4:
            raise ValueError(
                f"The longest time scale must be 2 to {MAX_REACH // 4:.0e} samples long, not {samples:.3g}."
            )
        return cls(math.ceil(samples), line)

    @classmethod
    def like(cls, trace: Trace) -> tuple[float, "Need"]:
        """The trace's H, as far as a tenth of its length, past which it says little."""
        answer = assess(trace)
        if not 0.5 < answer.hurst < 0.99:
            raise ValueError(
                f"Perlin noise spans H from 0.5 to 0.99, and the trace is outside that. {answer.headline}"
            )
        line = replace(trace.timeline, places=None, times=None)
        return round(answer.hurst, 3), cls(
            trace.values.size // 10, line, f"From the measured trace. {answer.headline}"
        )


@dataclass(frozen=True)
class Tuning:
    hurst: float
    model: Perlin
    scales: Array
    errors: Array  # of the variance-time curve against fGn's, relative
    check: Check
    need: Need | None = None

    def python(self) -> str:
        model = self.model
        shape = f"octaves={model.octaves}, factor={model.factor}" + ", random_start=True" * model.random_start
        if model.matched_hurst is None:
            criterion = "" if model.criterion == "variance_time" else f", criterion={model.criterion!r}"
            call = f"Perlin({shape}, persistence={model.persistence:.6g}{criterion})"
        else:
            call = f"Perlin.matched({self.hurst:g}, {shape})"
        return f"import lrdviz\n\nmodel = lrdviz.{call}\n"

    def as_dict(self) -> dict[str, object]:
        model, matched = self.model, self.model.matched_hurst is not None
        return {
            "target_hurst": self.hurst,
            "octaves": model.octaves,
            "factor": model.factor,
            "criterion": "matched" if matched else model.criterion,
            "persistence": None if matched else model.persistence,
            "amplitudes": model.amplitudes.tolist(),
            "unscaled_variance": model.unscaled_variance,
            "reach": model.reach,
            "random_start": model.random_start,
            "longest_scale": int(self.scales[-1]),
            "hurst_by_criterion": {criterion: model.hurst_by(criterion) for criterion in _TITLES},
            "largest_variance_time_error": float(np.abs(self.errors).max()),
            "check": {**vars(self.check), "traces": CHECK_TRACES},
        }

    def headline(self) -> dict[str, str]:
        """The numbers to type into a generator."""
        model = self.model
        persistence = f"{model.persistence:.4f}" if model.matched_hurst is None else "matched"
        return {"Persistence": persistence, "Octaves": str(model.octaves), "Factor": str(model.factor)}

    def summary(self) -> dict[str, str]:
        """Label and finding, as the page and the command both show them."""
        model, line = self.model, self.need.timeline if self.need else Timeline()
        if model.matched_hurst is None:
            first = {"Target": f"H = {self.hurst:g} by {_TITLES[model.criterion]}"}
        else:
            first = {
                "Amplitudes": ", ".join(f"{each:.3g}" for each in model.amplitudes) + " (coarsest first)"
            }
        error = (
            f"up to {np.abs(self.errors).max():.1%} of the variance-time curve, "
            f"over {line.scales(1, self.scales[-1])}"
        )
        if not model.random_start:
            error += (
                f"; {_error_on_knots(model, self.hurst, self.scales[-1]):.1%} on blocks that start on a "
                "knot, as the explorer's do"
            )
        time = f" ({line.length(model.reach)})" if line.seconds else ""
        return first | {
            "Reach": f"{model.reach:,} samples{time}; past that the noise is white",
            "H by criterion": ", ".join(
                f"{title} {model.hurst_by(key):.3f}" for key, title in _TITLES.items()
            ),
            "Error against fGn": error,
            "On fresh traces": str(self.check),
        }


def _error_on_knots(model: Perlin, hurst: float, longest: float) -> float:
    scales = np.array(
        perlin_tuning.criterion_scales(model.octaves, model.factor, int(longest)), dtype=np.float64
    )
    variances = (perlin_tuning.variance_time_terms(model.octaves, model.factor) @ model.amplitudes**2)[
        : scales.size
    ]
    return float(np.abs(variances / variances[0] / scales ** (2 * hurst - 2) - 1).max())


def errors_within(model: Perlin, hurst: float, need: Need | None) -> tuple[Array, Array]:
    scales, errors = perlin_tuning.variance_time_error(model.amplitudes, model.factor, hurst)
    if need is None or need.longest >= scales[-1]:
        return scales, errors
    kept = np.append(scales[scales < need.longest], need.longest)
    return kept, np.interp(np.log(kept), np.log(scales), errors)


def _model(
    hurst: float, octaves: int, factor: int, criterion: str, matched: bool, random_start: bool
) -> Perlin:
    if matched and octaves == 1:
        raise ValueError("One octave is white noise, so there is nothing to match. Use two octaves or more.")
    if matched and not 0.5 <= hurst <= 0.99:
        raise ValueError(
            f"H = {hurst:g} is out of reach: matched octaves span 0.5 to 0.99. For a lower H use Circulant."
        )
    if matched:
        return Perlin.matched(hurst, octaves, factor, random_start=random_start)
    return Perlin.for_hurst(hurst, octaves, factor, criterion, random_start=random_start)


def _meeting(need: Need, hurst: float, *how: Any) -> Perlin:
    """Of the settings that reach far enough, the one with the least error; more octaves
    must earn their place."""
    found, problem = [], None
    for factor, extra in product((2, 3, 4), range(3)):
        octaves = next(count for count in range(2, 60) if factor ** (count - 1) >= need.longest) + extra
        try:
            model = _model(hurst, octaves, factor, *how)
            found.append(
                (np.abs(errors_within(model, hurst, need)[1]).max() * 1.1**extra + 0.002 * extra, model)
            )
        except ValueError as error:
            problem = problem or error
    if problem and not found:
        raise problem
    return min(found, key=lambda each: each[0])[1]


def tune(
    hurst: float,
    octaves: int = 6,
    factor: int = 2,
    criterion: str = "variance_time",
    matched: bool = False,
    random_start: bool = False,
    need: Need | None = None,
) -> Tuning:
    """A `need` chooses the octaves and the factor."""
    how = criterion, matched, random_start
    model = _meeting(need, hurst, *how) if need else _model(hurst, octaves, factor, *how)
    return Tuning(hurst, model, *errors_within(model, hurst, need), check_on_fresh_traces(model), need)


def alternatives(hurst: float, like: Perlin, criterion: str) -> dict[str, Perlin]:
    """Each way to aim these octaves at the target that can reach it."""
    found = {}
    for label, matched in (("one persistence", False), ("matched octaves", True)):
        with suppress(ValueError):
            found[label] = _model(hurst, like.octaves, like.factor, criterion, matched, like.random_start)
    return found
