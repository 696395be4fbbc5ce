"""Micropulses, from the widest to the narrowest."""

from itertools import pairwise

import numpy as np
import scipy

from lrdviz.analysis.construction.steps import Mark, Role, Sketch, Step
from lrdviz.arrays import Array, as_rng
from lrdviz.generators import Micropulses
from lrdviz.generators.base import rescale
from lrdviz.generators.micropulses.source import arrival_rate
from lrdviz.messages import number
from lrdviz.theory import pulses

_MOST_DRAWN = 40


def _corners(starts: Array, widths: Array, size: int) -> Array:
    """Each pulse's start, peak and end, moved to the nearest time within the trace."""
    return np.clip([starts, starts + widths / 2, starts + widths], 0, size)


def _increments(starts: Array, widths: Array, size: int) -> Array:
    """For pulses of slope 1. It sums changes of slope, as the algorithm does."""
    times = _corners(starts, widths, size).ravel()
    changes = np.repeat([1.0, -2.0, 1.0], starts.size)
    cells = times.astype(np.int64)
    slopes = np.cumsum(np.bincount(cells, changes, size + 1))
    return (slopes - np.bincount(cells, changes * (times - cells), size + 1))[:size].astype(np.float64)


def _triangles(starts: Array, widths: Array, size: int, slope: float, role: Role, label: str) -> Mark:
    """Heights are taken from time 0, so that a pulse far wider than the trace is a straight line."""
    shown = np.flatnonzero(starts < size)
    drawn = shown[:: -(-shown.size // _MOST_DRAWN) or 1]
    start, peak, end = _corners(starts[drawn], widths[drawn], size)
    top = slope * (peak - start)
    sides = [start, peak], [0 * top, top], [peak, end], [top, top - slope * (end - peak)]
    count = f"{shown.size:,}" if drawn.size == shown.size else f"{drawn.size} of {shown.size:,}"
    return Mark("segments", role, tuple(map(np.concatenate, sides)), f"{label} ({count})")


def _too_narrow(model: Micropulses, seed: int, span: int) -> tuple[Array, Array]:
    """The algorithm never draws these, so here are some of their kind, down to half of b."""
    rng, delta, cutoff = as_rng(seed), 3 - 2 * model.hurst, model.narrowest
    rate = arrival_rate(model.hurst, model.epsilon, cutoff / 2) - model.pulse_rate
    count = rng.poisson(span * rate)
    return span * rng.random(count), cutoff * (1 + (2**delta - 1) * rng.random(count)) ** (-1 / delta)


def steps(model: Micropulses, size: int, seed: int, focus: float) -> list[Step]:
    seen: list[tuple[Array, Array]] = []
    source = model.pulse_source(as_rng(seed), lambda *drawn: seen.append(drawn))
    final = rescale(source.next_block(size), model.mean, model.variance)
    whole = model.covariance_matrix(size)
    starts, widths = (np.concatenate(each) for each in zip(*seen, strict=True))
    born = starts >= model.past
    cutoff = model.narrowest
    slope = source.height * np.sqrt(model.variance)
    filling = pulses.narrow_variance(model.hurst, cutoff) * model.fill_cutoff * np.pad([2, -1], (0, size - 2))

    def sketch(within: np.ndarray, span: int, narrow: tuple[Array, Array]) -> Sketch:
        marks = [
            _triangles(
                starts[within & ~born], widths[within & ~born], span, slope, "omitted", "born before T"
            ),
            _triangles(*narrow, span, slope, "omitted", "narrower than b"),
            _triangles(starts[within & born], widths[within & born], span, slope, "later", "pulses"),
        ]
        return Sketch("The pulses", "time (samples)", "height gained since time 0", marks, (0, span))

    # No pulse narrower than the past is lost to it, so the covariance of such a class is stationary.
    edges = [np.inf, *(edge for edge in (size, size / 4, size / 16) if cutoff < edge <= -model.past), cutoff]
    result = []
    for widest, narrowest in pairwise(edges):
        wide = widths >= narrowest
        noise = source.height * _increments(starts[wide & born], widths[wide & born], size)
        rest = filling + pulses.autocovariance_between(model.hurst, cutoff, narrowest, size)
        last = narrowest == cutoff
        span = int(min(size, 4 * widest)) if last else size
        if widest == np.inf:
            title = f"Pulses wider than {number(narrowest, 3)}"
            text = (
                "Each pulse rises and falls at the same slope. The widest began long ago and outlast the "
                "trace: they carry the long memory. Any that were born before T are left out, in grey."
            )
        else:
            title = f"Add widths from {number(widest, 3)} down to {number(narrowest, 3)}"
            text = (
                "Narrower pulses are lower and more common. They roughen the sum, "
                "and add covariance only at short lags."
            )
        if last:
            text += " Those narrower than b are left out, in grey."
        narrow = _too_narrow(model, seed, span) if last else (np.empty(0), np.empty(0))
        result.append(
            Step(
                title,
                text,
                model.latex,
                sketch(wide & (widths < widest), span, narrow),
                rescale(noise, model.mean, model.variance),
                whole - model.variance * scipy.linalg.toeplitz(rest),
                as_path=True,
            )
        )
    text = "Gaussian noise stands in for the narrow pulses. " if model.fill_cutoff else ""
    text += (
        "The trace is the sum's change over each sample. "
        f"It keeps {whole[0, 0] / model.variance:.1%} of the variance."
    )
    return [
        *result,
        Step("Take the increments", text, "X_t = Y(t+1) - Y(t)", result[-1].sketch, final, whole),
    ]
