"""The settings that give a rate its H: the best single persistence, and the matched octaves."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from lrdviz.analysis.tuning.libraries import OWN
from lrdviz.analysis.tuning.meter import SHORTEST, Meter, meter_for
from lrdviz.analysis.tuning.request import MOST_OCTAVES, USUAL, Request
from lrdviz.analysis.tuning.stack import Stack, spectra
from lrdviz.generators import Perlin
from lrdviz.generators.perlin import tuning as perlin_tuning
from lrdviz.generators.perlin.model import MAX_REACH

HURST_BOUNDS = (0.5, 0.99)
USUAL_LONGEST = 100_000  # samples, for a library's noise when no scale is named
_FACTORS = (2, 3, 4, 5, 6)
_COARSE = 1 / 64  # cycles a sample: on a trace far longer than the need, local Whittle sees little above it
_MATCHED_SPARE = 256  # matched octaves stray from fGn over the last few octaves of their reach
_OCTAVE_PRICE = 0.002  # in variance-time error, which one more octave must save
# The finest cells to try, in samples. Gradient noise is zero on its knots, so none of its cells line up.
_GRADIENT_CELLS = (0.59, 0.73, 0.87, 1.13, 1.37, 1.63)
_VALUE_CELLS = (0.125, 0.25, 0.5, 0.59, 0.73, 1.0)
_COARSEST_FINEST = 32


def octaves_reaching(length: float, factor: float) -> int:
    """With a finest cell of one sample."""
    return max(math.ceil(math.log(length) / math.log(factor) - 1e-9), 1) + 1


def tuned_size(request: Request) -> int:
    """The longest scale that the gain is chosen for: the need, or else the reach."""
    if request.need:
        return max(request.need.longest, SHORTEST)
    if request.library != OWN and not (request.octaves or request.cell):
        return USUAL_LONGEST
    reach = request.cell or (request.lacunarity or 2) ** ((request.octaves or Perlin.octaves) - 1)
    return int(np.clip(reach, SHORTEST, MAX_REACH))


def measured_size(request: Request) -> int:
    """The length of the trace that the readings are for. Others will not stop at a short reach."""
    return tuned_size(request) if request.need else max(tuned_size(request), perlin_tuning.WHITTLE_SIZE)


def _errors(meter: Meter, stack: Stack, hurst: float) -> list[float]:
    spectrum = stack.spectrum(meter.size)
    readings = meter.local_whittle(spectrum), meter.dfa(spectrum), meter.local_whittle(spectrum, _COARSE)
    return [each.hurst - hurst for each in readings]


def _with_gain_for(hurst: float, stack: Stack, meter: Meter) -> Stack:
    """The readings of local Whittle and DFA then average to the target."""

    def gap(log_gain: float) -> float:
        return sum(_errors(meter, replace(stack, gain=math.exp(log_gain)), hurst))

    low, high = math.log(0.5), math.log(2 * stack.lacunarity)
    if stack.octaves == 1:
        raise ValueError("One octave has no persistence to tune. Use two octaves or more.")
    if gap(low) <= 0:
        raise ValueError(
            f"H = {hurst:g} is out of reach with {stack.octaves} octaves. Lower H or add octaves."
        )
    if gap(high) >= 0:
        if gap(high) > 0.03:
            raise ValueError(f"H = {hurst:g} is out of reach with these octaves. Raise H or add finer ones.")
        return replace(stack, gain=math.exp(high))  # white noise, which is the limit
    return replace(stack, gain=round(math.exp(scipy.optimize.brentq(gap, low, high, xtol=1e-6)), 4))


def _own_stack(octaves: int, factor: int, fade: str) -> Stack:
    return Stack(False, fade, factor ** (octaves - 1), factor, octaves)


def _most_octaves(factor: int) -> int:
    return min(int(math.log(MAX_REACH, factor) + 1e-9) + 1, MOST_OCTAVES)


def _spare_octaves(stack: Stack, hurst: float, size: int) -> Stack:
    """At a high H much of fGn's variance lies past the need, and only coarser octaves can hold it."""
    factor = int(stack.lacunarity)
    scales, terms = perlin_tuning.sliding_terms(_most_octaves(factor), factor, stack.fade)
    within = scales <= size
    finest_first = terms[within, ::-1] * stack.gain ** (-2.0 * np.arange(terms.shape[1]))
    variances = np.cumsum(finest_first, axis=1)  # a column for each number of octaves
    errors = np.abs(np.log(variances / variances[0] / scales[within, None] ** (2 * hurst - 2))).max(axis=0)
    costs = (errors + _OCTAVE_PRICE * np.arange(errors.size))[stack.octaves - 1 :]
    return _own_stack(stack.octaves + int(costs.argmin()), factor, stack.fade)


def _own_for_need(hurst: float, meter: Meter, fade: str) -> Stack:
    found = []
    for factor in _FACTORS:
        octaves = octaves_reaching(2 * meter.size, factor)
        if octaves <= _most_octaves(factor):
            stack = _with_gain_for(hurst, _own_stack(octaves, factor, fade), meter)
            found.append((_misfit(meter, stack, hurst), stack))
    best = min(found, key=lambda each: each[0])[1]
    return _spare_octaves(best, hurst, meter.size)


def _misfit(meter: Meter, stack: Stack, hurst: float) -> float:
    """The worst reading, and how far H by scale strays, so that other choices of scales read well too."""
    _, hursts = meter.hurst_by_scale(stack.spectrum(meter.size), hurst)
    return max(map(abs, _errors(meter, stack, hurst))) + float(np.sqrt(np.mean((hursts - hurst) ** 2))) / 3


def _check_bounds(hurst: float) -> None:
    if not HURST_BOUNDS[0] <= hurst <= HURST_BOUNDS[1]:
        raise ValueError(
            f"H = {hurst:g} is out of reach: a rate spans {HURST_BOUNDS[0]} to {HURST_BOUNDS[1]}."
        )


def criterion_of(request: Request) -> str:
    return request.criterion or (USUAL if request.need else "variance_time")


def _own_options(request: Request) -> dict[str, Any]:
    random_start = bool(request.need) if request.random_start is None else request.random_start
    return {"random_start": random_start, "fade": request.chosen_fade}


def _named(request: Request) -> Perlin:
    octaves = request.octaves or Perlin.octaves
    return Perlin(octaves=int(octaves), factor=int(request.lacunarity or 2), **_own_options(request))


def own_with_gain(request: Request) -> Perlin:
    return _named(request).replace(persistence=request.gain)


def own_single(request: Request, hurst: float) -> Perlin:
    meter, criterion = meter_for(tuned_size(request)), criterion_of(request)
    if request.need or criterion == USUAL:
        _check_bounds(hurst)
    stack = _own_for_need(hurst, meter, request.chosen_fade) if request.need else Stack.of(_named(request))
    factor, options = int(stack.lacunarity), _own_options(request)
    if criterion != USUAL:
        return Perlin.for_hurst(hurst, stack.octaves, factor, criterion, **options)
    persistence = _with_gain_for(hurst, stack, meter).gain
    return Perlin(octaves=stack.octaves, factor=factor, persistence=persistence, **options)


def own_matched(request: Request, hurst: float) -> Perlin:
    _check_bounds(hurst)
    if not request.need:
        if request.octaves == 1:
            raise ValueError(
                "One octave is white noise, so there is nothing to match. Use two octaves or more."
            )
        return _named(request).replace(matched_hurst=hurst)
    size = tuned_size(request)
    factor = next(each for each in _FACTORS if octaves_reaching(size, each) <= _most_octaves(each))
    octaves = min(octaves_reaching(_MATCHED_SPARE * size, factor), _most_octaves(factor))
    return Perlin.matched(hurst, octaves, factor, **_own_options(request))


def _library_stacks(request: Request, size: int) -> list[Stack]:
    """All that the request leaves open. The finest cell decides how much white noise there is."""
    lacunarity = request.lacunarity or 2
    if request.cell:
        nearest = octaves_reaching(request.cell, lacunarity)
        counts = [request.octaves] if request.octaves else [nearest - 1, nearest, nearest + 1]
        shapes = [(request.cell, count) for count in counts]
    else:
        shapes = []
        for finest in _GRADIENT_CELLS if request.gradient else _VALUE_CELLS:
            count = request.octaves or octaves_reaching(2 * size / finest, lacunarity)
            cell = max(finest * lacunarity ** (count - 1), 2)
            if not math.log2(cell).is_integer():  # off the lattice, a frequency of a few digits will do
                cell = 1 / float(f"{1 / cell:.4g}")
            shapes.append((cell, count))
    if max(count for _, count in shapes) > MOST_OCTAVES:
        raise ValueError(f"That takes more than {MOST_OCTAVES} octaves. Raise the lacunarity.")
    if max(cell for cell, _ in shapes) > 8 * MAX_REACH:
        raise ValueError("These octaves reach past any trace. Use fewer, or a smaller lacunarity.")
    stacks = [Stack(request.gradient, request.chosen_fade, cell, lacunarity, int(n)) for cell, n in shapes]
    if stacks[-1].finest > _COARSEST_FINEST:
        raise ValueError(
            f"The finest cell is {stacks[-1].finest:,.0f} samples wide, so this noise is a smooth curve "
            "and no rate. Add octaves, or read it as a height."
        )
    return stacks


def library_with_gain(request: Request) -> Stack:
    if not request.cell:
        raise ValueError("The H of a library's gain depends on the cell, 1 / frequency. Give that too.")
    return replace(_library_stacks(request, 0)[0], gain=float(request.gain or 1))


def _worst_error(meter: Meter, stack: Stack, hurst: float) -> float:
    return max(abs(each.hurst - hurst) for each in meter.readings(stack.spectrum(meter.size)).values())


def library_single(request: Request, hurst: float) -> Stack:
    _check_bounds(hurst)
    meter = meter_for(tuned_size(request))
    tuned = (_with_gain_for(hurst, stack, meter) for stack in _library_stacks(request, meter.size))
    return min(tuned, key=lambda stack: _worst_error(meter, stack, hurst))


def library_matched(request: Request, hurst: float) -> Stack:
    _check_bounds(hurst)
    meter = meter_for(tuned_size(request))
    fitted = (_matched(stack, hurst) for stack in _library_stacks(request, meter.size))
    return min(fitted, key=lambda stack: _worst_error(meter, stack, hurst))


def _matched(stack: Stack, hurst: float) -> Stack:
    """Non-negative least squares on the relative error of the spectrum, down to the coarsest octave's."""
    meter = meter_for(max(2 ** int(2 * stack.cell).bit_length(), SHORTEST))
    relative = spectra(stack, meter.size).T / meter.fgn(hurst)[:, None]
    # Every octave of frequency counts, and so do the many high frequencies on which Whittle rests.
    widths = meter.counts / meter.frequencies
    weights = np.sqrt(widths / widths.sum() + meter.counts / meter.counts.sum())
    norms = np.maximum(relative.max(axis=0), 1e-9 * relative.max())
    powers, _ = scipy.optimize.nnls(weights[:, None] * relative / norms, weights, maxiter=100 * stack.octaves)
    strengths = np.sqrt(powers / norms)
    return replace(stack, matched=tuple(float(f"{each:.4g}") for each in strengths / strengths.max()))
