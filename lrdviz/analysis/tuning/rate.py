"""The settings that give a rate its H: the best single persistence, and the matched octaves."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from lrdviz.analysis.tuning.libraries import OWN
from lrdviz.analysis.tuning.request import Request
from lrdviz.generators import Perlin
from lrdviz.generators.perlin import criteria, tuner
from lrdviz.generators.perlin.meter import SHORTEST, Meter, meter_for
from lrdviz.generators.perlin.stack import MOST_OCTAVES, Stack, octaves_reaching, spectra
from lrdviz.generators.perlin.tuner import MAX_REACH, USUAL

# The finest cells to try, in samples. Gradient noise is zero on its knots, so none of its cells line up.
_GRADIENT_CELLS = (0.59, 0.73, 0.87, 1.13, 1.37, 1.63)
_VALUE_CELLS = (0.125, 0.25, 0.5, 0.59, 0.73, 1.0)
_COARSEST_FINEST = 32


def _longest(request: Request) -> int | None:
    return request.need.longest if request.need else None


def tuned_size(request: Request) -> int:
    """The length of trace that the gain is chosen for."""
    reach = request.cell or (request.octaves and (request.lacunarity or 2) ** (request.octaves - 1))
    return tuner.tuned_length(_longest(request), None if request.need else reach)


def measured_size(request: Request) -> int:
    """The length of the trace that the readings are for. Others will not stop at a short reach."""
    return tuned_size(request) if request.need else max(tuned_size(request), criteria.WHITTLE_SIZE)


def criterion_of(request: Request) -> str:
    if request.library != OWN:
        return USUAL
    return request.criterion or tuner.criterion_for(request.octaves, request.lacunarity)


def _own_options(request: Request) -> dict[str, Any]:
    """What the request names, in the terms of `Perlin`."""
    options = {
        "octaves": request.octaves and int(request.octaves),
        "factor": request.lacunarity and int(request.lacunarity),
        "random_start": request.random_start,
        "fade": request.fade,
    }
    return {name: value for name, value in options.items() if value is not None}


def own_with_gain(request: Request) -> Perlin:
    return Perlin(persistence=request.gain, criterion=criterion_of(request), **_own_options(request))


def own_single(request: Request, hurst: float) -> Perlin:
    tuner.check_bounds(hurst)
    options = _own_options(request)
    return Perlin.for_hurst(hurst, criterion=request.criterion, longest=_longest(request), **options)


def own_matched(request: Request, hurst: float) -> Perlin:
    tuner.check_bounds(hurst)
    return Perlin.matched(hurst, longest=_longest(request), **_own_options(request))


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
    tuner.check_bounds(hurst)
    meter = meter_for(tuned_size(request))
    tuned = (tuner.with_gain_for(hurst, stack, meter.size) for stack in _library_stacks(request, meter.size))
    return min(tuned, key=lambda stack: _worst_error(meter, stack, hurst))


def library_matched(request: Request, hurst: float) -> Stack:
    tuner.check_bounds(hurst)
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
