"""The explorer's readings of H: what a trace gives, and what its generator's theory expects."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lrdviz.estimators import Estimate, FitRange, local_whittle, periodogram, variance_time, whittle
from lrdviz.estimators.result import Expectation
from lrdviz.exploration.trace_analysis import Theory, TraceAnalysis
from lrdviz.generators import Generator, Perlin
from lrdviz.generators.perlin import criteria
from lrdviz.theory import stationary

USUAL_FIT_RANGE = (4, 256)
Fits = Mapping[str, Estimate | None]


def own_fit_range(model: Generator, size: int) -> tuple[int, int]:
    """Give the scales on which a generator has its H. Past its reach, Perlin noise is white."""
    if not isinstance(model, Perlin):
        return USUAL_FIT_RANGE
    return 1, min(2 ** (max(model.reach, 2) - 1).bit_length(), 2 ** (size.bit_length() - 3))


def criterion_scales(theory: Theory | None, fit_range: FitRange) -> list[int]:
    """Give the block sizes of Perlin's variance-time criterion.

    It is empty unless that is the reading for this range.
    """
    if theory is None or theory.whole or not isinstance(model := theory.model, Perlin):
        return []
    scales = criteria.criterion_scales(model.octaves, model.factor, theory.size // 4)
    return scales if len(scales) > 1 and tuple(fit_range) == own_fit_range(model, theory.size) else []


def _is_tuned_for_local_whittle(theory: Theory | None) -> bool:
    """Tell whether this is Perlin noise that was tuned for local Whittle.

    With one persistence its spectrum ripples, so Whittle, which rests on the finest scales, misreads it.
    """
    return theory is not None and isinstance(theory.model, Perlin) and theory.model._is_read_as_usual


def main_method(theory: Theory, fit_range: FitRange) -> str:
    """Choose the one reading to set against the target.

    It is Whittle's, unless the noise was tuned for another.
    """
    if _is_tuned_for_local_whittle(theory):
        return "local_whittle"
    model = theory.model
    by_variances = (
        isinstance(model, Perlin) and model.matched_hurst is None and model.criterion == "variance_time"
    )
    return "variance_time" if by_variances and criterion_scales(theory, fit_range) else "whittle"


def read(analysis: TraceAnalysis, fit_range: FitRange, fits: Fits) -> dict[str, float]:
    """Give the trace's H by each method that the range allows. `fits` are its estimates over that range."""
    readings = {method: fit.hurst for method, fit in {**fits, "whittle": analysis.whittle}.items() if fit}
    if analysis.theory and criterion_scales(analysis.theory, fit_range):
        readings["variance_time"] = analysis.theory.model.hurst_in(analysis.values)  # type: ignore[attr-defined]
    if _is_tuned_for_local_whittle(analysis.theory):
        readings["local_whittle"] = local_whittle.fit(analysis.series).hurst
    return readings


def expect(theory: Theory, fit_range: FitRange, fits: Fits) -> dict[str, Expectation]:
    """Give what each method should read on this theory, with its margin."""
    whole_band = whittle.expect(theory.size, theory.periodogram)
    expected = {"whittle": replace(whole_band, margin=whole_band.margin * theory.model.seam_allowance)}
    if _is_tuned_for_local_whittle(theory):
        expected["local_whittle"] = local_whittle.expect(theory.size, theory.periodogram)
    if fits["periodogram"]:
        expected["periodogram"] = periodogram.expect(theory.size, theory.periodogram, fit_range)
    if fits["variance_time"]:
        sums = np.einsum("i,i", theory.autocovariance, stationary.pair_counts(theory.size))
        of_mean = (2 * sums - theory.size * theory.autocovariance[0]) / theory.size**2
        expected["variance_time"] = variance_time.expect(
            theory.size, theory.block_variances, of_mean, fit_range
        )
    if (scales := criterion_scales(theory, fit_range)) and isinstance(model := theory.model, Perlin):
        hurst = criteria.slope_hurst(model.factor, np.log(model._criterion_variances()[: len(scales)]))
        expected["variance_time"] = Expectation(hurst, expected["variance_time"].margin)
    return expected
