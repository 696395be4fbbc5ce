"""The octaves and the persistence with which the usual estimators read a given H on a trace.

Every way of asking for Perlin noise with an H ends here: the model's constructors, `lrdviz.tune`, the
command, studies and the pages.
"""

import math
from dataclasses import replace

import numpy as np
import scipy

from lrdviz.cache import cached
from lrdviz.generators.perlin import criteria
from lrdviz.generators.perlin.predictor import SHORTEST, ReadingPredictor, predictor_for
from lrdviz.generators.perlin.stack import MOST_OCTAVES, OctaveStack, octaves_reaching

USUAL = "usual"
CRITERIA = {"the usual estimators": USUAL, **criteria.CRITERIA}
HURST_BOUNDS = (0.5, 0.99)
MAX_REACH = 2**50
LONG_RUN = 2**20  # samples; the length that is tuned for when none is known
_FACTORS = (2, 3, 4, 5, 6)
# In cycles a sample. On a trace far longer than it was tuned for, local Whittle sees little above this.
_COARSE = 1 / 64
# Matched octaves reach so many times further than needed, since they stray from fGn near their reach.
_MATCHED_SPARE = 256
_OCTAVE_PRICE = 0.002  # One more octave must lower the variance-time error by this much.


def check_bounds(hurst: float) -> None:
    """Refuse an H that no rate can have."""
    lowest, highest = HURST_BOUNDS
    if not lowest <= hurst <= highest:
        suggestion = "For rougher than white noise, use Circulant" if hurst < lowest else "Lower H"
        raise ValueError(f"H = {hurst:g} is out of reach: a rate spans {lowest} to {highest}. {suggestion}.")


def criterion_for(octaves: int | None, factor: float | None) -> str:
    """Choose the criterion when the user names none.

    The usual estimators look at coarse scales, which a few octaves do not reach. Those get the paper's
    criterion, the variance-time slope within their reach.
    """
    too_few = octaves is not None and (factor or 2) ** (octaves - 1) < SHORTEST
    return "variance_time" if too_few else USUAL


def tuned_length(longest: int | None, reach: float | None) -> int:
    """Choose the length of trace to tune for. `reach` is that of the octaves, if they are already fixed."""
    known = [length for length in (longest, reach) if length]
    return int(np.clip(min(known, default=LONG_RUN), SHORTEST, MAX_REACH))


def _readings(stack: OctaveStack, predictor: ReadingPredictor) -> list[float]:
    spectrum = stack.spectrum(predictor.size)
    readings = (
        predictor.local_whittle(spectrum),
        predictor.dfa(spectrum),
        predictor.local_whittle(spectrum, _COARSE),
    )
    return [each.hurst for each in readings]


@cached  # A search starts from the same two gains, whatever its target.
def usual_hurst(stack: OctaveStack, length: int) -> float:
    """Give the mean of what local Whittle and DFA will read on a trace of this length."""
    return float(np.mean(_readings(stack, predictor_for(length))))


def with_gain_for(hurst: float, stack: OctaveStack, length: int) -> OctaveStack:
    """Solve for the gain at which `usual_hurst` is the target, and return the stack with it."""

    def gap(log_gain: float) -> float:
        return usual_hurst(replace(stack, gain=math.exp(log_gain)), length) - hurst

    low, high = math.log(0.5), math.log(2 * stack.lacunarity)
    if stack.octaves == 1:
        raise ValueError("One octave has no persistence to tune. Use two octaves or more.")
    if gap(low) <= 0:
        raise ValueError(
            f"H = {hurst:g} is out of reach with {stack.octaves} octaves. Lower H or add octaves."
        )
    if gap(high) >= 0:
        if gap(high) > 0.01:
            raise ValueError(f"H = {hurst:g} is out of reach with these octaves. Raise H or add finer ones.")
        return replace(stack, gain=math.exp(high))  # white noise, which is the limit
    return replace(stack, gain=round(math.exp(scipy.optimize.brentq(gap, low, high, xtol=1e-6)), 4))


def most_octaves(factor: int) -> int:
    """Count the most octaves of this factor that stay within the longest reach."""
    return min(int(math.log(MAX_REACH, factor) + 1e-9) + 1, MOST_OCTAVES)


def _factors_reaching(length: int, factor: int | None) -> list[int]:
    """List the factors to try: the one that is named, or else the usual ones whose octaves can
    reach so far.
    """
    tried = [factor] if factor else _FACTORS
    if found := [each for each in tried if octaves_reaching(length, each) <= most_octaves(each)]:
        return found
    raise ValueError(
        f"No octaves of factor {tried[-1]} reach {length:.2g} samples. Shorten the longest time scale."
    )


def _misfit(stack: OctaveStack, hurst: float, length: int) -> float:
    """Score a stack by its worst reading, and by how far H strays from scale to scale."""
    predictor = predictor_for(length)
    _, hursts = predictor.hurst_by_scale(stack.spectrum(length), hurst)
    worst = max(abs(reading - hurst) for reading in _readings(stack, predictor))
    return worst + float(np.sqrt(np.mean((hursts - hurst) ** 2))) / 3


def _with_spare_octaves(stack: OctaveStack, hurst: float, length: int) -> OctaveStack:
    """Add coarse octaves while they help.

    At a high H, much of fGn's variance lies at scales beyond the trace.
    """
    factor = int(stack.lacunarity)
    scales, terms = criteria.sliding_terms(most_octaves(factor), factor, stack.fade)
    within = scales <= length
    finest_first = terms[within, ::-1] * stack.gain ** (-2.0 * np.arange(terms.shape[1]))
    variances = np.cumsum(finest_first, axis=1)  # a column for each number of octaves
    errors = np.abs(np.log(variances / variances[0] / scales[within, None] ** (2 * hurst - 2))).max(axis=0)
    costs = (errors + _OCTAVE_PRICE * np.arange(errors.size))[stack.octaves - 1 :]
    return OctaveStack.own(stack.octaves + int(costs.argmin()), factor, stack.fade)


def octaves_for_one_persistence(hurst: float, length: int, factor: int | None, fade: str) -> tuple[int, int]:
    """Choose the number of octaves and the factor that follow fGn best over a trace of this length."""
    tuned = [
        with_gain_for(hurst, OctaveStack.own(octaves_reaching(2 * length, each), each, fade), length)
        for each in _factors_reaching(2 * length, factor)
    ]
    best = _with_spare_octaves(min(tuned, key=lambda stack: _misfit(stack, hurst, length)), hurst, length)
    return best.octaves, int(best.lacunarity)


def octaves_to_match(length: int, factor: int | None) -> tuple[int, int]:
    """Choose the number of octaves and the factor with which matched octaves pass for fGn over
    this length.
    """
    factor = _factors_reaching(length, factor)[0]
    return min(octaves_reaching(_MATCHED_SPARE * length, factor), most_octaves(factor)), factor
