"""All that the Perlin tuner reports."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from lrdviz.arrays import Array
from lrdviz.cache import cached
from lrdviz.estimators import whittle
from lrdviz.estimators.series import Series, blocks, mean_square
from lrdviz.generators import Perlin
from lrdviz.generators.perlin import tuning as perlin_tuning
from lrdviz.generators.perlin.model import MAX_REACH

CHECK_TRACES = 8
_CHECK_SIZES = (2**15, 2**19)
PERSISTENCES = np.geomspace(0.5, 4, 36)
_TITLES = {key: title for title, key in perlin_tuning.CRITERIA.items()}


@cached
def hurst_curve(octaves: int, factor: int, criterion: str) -> Array:
    """H at each of PERSISTENCES: Figure 2 of Prieto et al."""
    amplitudes = (perlin_tuning.geometric(octaves, persistence) for persistence in PERSISTENCES)
    return np.array([perlin_tuning.hurst_of(each, factor, criterion) for each in amplitudes])


def neighbouring_curves(octaves: int, factor: int, criterion: str) -> dict[str, Array]:
    """The curve for this setting, then for fewer and more octaves and a larger factor."""
    settings = [
        (octaves, factor),
        (max(octaves // 2, 2), factor),
        (2 * octaves, factor),
        (octaves, factor + 1),
        (octaves, factor + 2),
    ]
    return {
        f"n = {n}, f = {f}": hurst_curve(n, f, criterion) for n, f in settings if f ** (n - 1) <= MAX_REACH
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
    traces = model.sample(size, rng=seed, count=CHECK_TRACES) - model.mean
    if model.criterion == "whittle" and model.matched_hurst is None:
        readings, measure = [whittle.fit(Series(trace)).hurst for trace in traces], "Whittle"
        expected = model.hurst_by("whittle")
    else:  # "many octaves" is a limit that no trace shows, so it gets the variance-time check too
        terms = perlin_tuning.variance_time_terms(model.octaves, model.factor) @ model.amplitudes**2
        scales = perlin_tuning.criterion_scales(model.octaves, model.factor, size // 32)
        variances = np.array(
            [[mean_square(blocks(trace, m).mean(axis=1)) for m in scales] for trace in traces]
        )
        readings = [perlin_tuning.slope_hurst(model.factor, each) for each in np.log(variances)]
        expected = perlin_tuning.slope_hurst(model.factor, np.log(terms[: len(scales)]))
        measure = f"variance-time over blocks of 1 to {scales[-1]:,}"
    return Check(float(np.mean(readings)), float(np.std(readings, ddof=1)), size, measure, float(expected))


@dataclass(frozen=True)
class Tuning:
    hurst: float
    model: Perlin
    scales: Array
    errors: Array  # of the variance-time curve against fGn's, relative
    check: Check

    def python(self) -> str:
        model = self.model
        shape = f"octaves={model.octaves}, factor={model.factor}"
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
            "hurst_by_criterion": {criterion: model.hurst_by(criterion) for criterion in _TITLES},
            "largest_variance_time_error": float(np.abs(self.errors).max()),
            "check": {**vars(self.check), "traces": CHECK_TRACES},
        }

    def summary(self) -> dict[str, str]:
        """Label and finding, as the page and the command both show them."""
        model = self.model
        if model.matched_hurst is None:
            first = {
                "Persistence": (
                    f"{model.persistence:.4f}, for H = {self.hurst:g} by {_TITLES[model.criterion]}"
                )
            }
        else:
            first = {
                "Amplitudes": ", ".join(f"{each:.3g}" for each in model.amplitudes) + " (coarsest first)"
            }
        return first | {
            "Reach": f"{model.reach:,} samples; past that the noise is white",
            "H by criterion": ", ".join(
                f"{title} {model.hurst_by(key):.3f}" for key, title in _TITLES.items()
            ),
            "Error against fGn": (
                f"up to {np.abs(self.errors).max():.1%} of the variance-time curve within the reach"
            ),
            "On fresh traces": str(self.check),
        }


def tune(
    hurst: float, octaves: int = 6, factor: int = 2, criterion: str = "variance_time", matched: bool = False
) -> Tuning:
    if matched and octaves == 1:
        raise ValueError("One octave is white noise, so there is nothing to match. Use two octaves or more.")
    if matched and not 0.5 <= hurst <= 0.99:
        raise ValueError(
            f"H = {hurst:g} is out of reach: matched octaves span 0.5 to 0.99. For a lower H use Circulant."
        )
    model = (
        Perlin.matched(hurst, octaves, factor)
        if matched
        else Perlin.for_hurst(hurst, octaves, factor, criterion)
    )
    scales, errors = perlin_tuning.variance_time_error(model.amplitudes, factor, hurst)
    return Tuning(hurst, model, scales, errors, check_on_fresh_traces(model))


def alternatives(hurst: float, octaves: int, factor: int, criterion: str) -> dict[str, Perlin]:
    """Each way to aim at the target that can reach it."""
    found = {}
    with suppress(ValueError):
        found["one persistence"] = Perlin.for_hurst(hurst, octaves, factor, criterion)
    with suppress(ValueError):
        found["matched octaves"] = Perlin.matched(hurst, octaves, factor)
    return found
