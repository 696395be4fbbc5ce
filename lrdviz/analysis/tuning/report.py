"""All that the tuner reports, with its check on fresh traces."""

from dataclasses import dataclass

import numpy as np

from lrdviz.analysis.tuning.need import Need
from lrdviz.arrays import Array
from lrdviz.estimators import whittle
from lrdviz.estimators.series import Series
from lrdviz.generators import Perlin
from lrdviz.generators.perlin import tuning as perlin_tuning
from lrdviz.traces.timeline import Timeline

CHECK_TRACES = 8
_CHECK_SIZES = (2**15, 2**19)
_TITLES = {key: title for title, key in perlin_tuning.CRITERIA.items()}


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
        readings = [whittle.fit(Series(trace)).hurst for trace in traces]
        measure = "Whittle"
        expected = model.hurst_by("whittle")
    else:  # "many octaves" is a limit that no trace shows, so it gets the variance-time check too
        scales = perlin_tuning.criterion_scales(model.octaves, model.factor, size // 32)
        readings = [model.hurst_in(trace, longest=scales[-1]) for trace in traces]
        expected = perlin_tuning.slope_hurst(model.factor, np.log(model.criterion_variances()[: len(scales)]))
        measure = f"variance-time over blocks of 1 to {scales[-1]:,}"
    return FreshCheck(
        float(np.mean(readings)), float(np.std(readings, ddof=1)), size, measure, float(expected)
    )


@dataclass(frozen=True)
class Tuning:
    hurst: float
    model: Perlin
    scales: Array
    errors: Array  # of the variance-time curve against fGn's, relative
    check: FreshCheck
    need: Need | None = None

    def python(self) -> str:
        model = self.model
        shape = f"octaves={model.octaves}, factor={model.factor}"
        if model.random_start:
            shape += ", random_start=True"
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
        model = self.model
        line = self.need.timeline if self.need else Timeline()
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
    variances = model.criterion_variances()[: scales.size]
    return float(np.abs(variances / variances[0] / scales ** (2 * hurst - 2) - 1).max())
