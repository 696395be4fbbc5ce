"""Micropulses, from the widest to the narrowest."""

from functools import partial
from itertools import pairwise

import numpy as np
import scipy

from lrdviz.arrays import Array, as_rng
from lrdviz.exploration.construction.steps import Mark, Role, Sketch, Step
from lrdviz.generators import Micropulses
from lrdviz.generators.base import rescale
from lrdviz.generators.micropulses.source import arrival_rate
from lrdviz.generators.micropulses.sums import SUMS, Pulses
from lrdviz.messages import counted, number
from lrdviz.theory import pulses

_MOST_DRAWN = 40


def _increments(pulse: str, starts: Array, widths: Array, size: int) -> Array:
    """Sum these pulses into a trace, for a starting slope of 1."""
    alive = starts < 0
    return SUMS[pulse](starts[alive], widths[alive]).advance(size, [(starts[~alive], widths[~alive])])


def _outlines(pulse: str, slope: float, size: int, chosen: Pulses, role: Role, label: str) -> Mark:
    """Draw some of the pulses.

    Heights count from time 0, so that a pulse far wider than the trace is a straight line.
    """
    starts, widths = chosen
    shown = np.flatnonzero(starts < size)
    drawn = shown[:: -(-shown.size // _MOST_DRAWN) or 1]
    times, heights = SUMS[pulse].outlines(starts[drawn], widths[drawn], size)
    sides = times[:-1], slope * heights[:-1], times[1:], slope * heights[1:]
    count = f"{shown.size:,}" if drawn.size == shown.size else f"{drawn.size} of {shown.size:,}"
    return Mark("segments", role, tuple(map(np.ravel, sides)), f"{label} ({count})")


def _too_narrow(model: Micropulses, seed: int, span: int) -> Pulses:
    """Draw examples of the pulses that the algorithm leaves out, down to half of its narrowest width."""
    rng, delta, cutoff = as_rng(seed), 3 - 2 * model.hurst, model._narrowest
    rate = arrival_rate(model.hurst, model.epsilon, cutoff / 2) - model._pulse_rate
    count = rng.poisson(span * rate)
    return span * rng.random(count), cutoff * (1 + (2**delta - 1) * rng.random(count)) ** (-1 / delta)


def _on_the_widest(model: Micropulses, drawn: Pulses, size: int) -> str:
    """Describe the first class of pulses, as it is in this trace."""
    starts, widths = drawn
    text = f"Each pulse is a {model.pulse} that starts at the same slope."
    if spanning := int(np.sum((starts < 0) & (starts + widths > size))):
        text += f" The whole trace lies within {counted(spanning, 'pulse')}."
    if model.hurst > 0.5 and np.any(widths >= size):
        text += " The widest carry the long memory."
    return text


def steps(model: Micropulses, size: int, seed: int, focus: float) -> list[Step]:
    """Return the steps by which micropulses build a trace."""
    seen: list[Pulses] = []
    source = model._pulse_source(as_rng(seed), lambda *drawn: seen.append(drawn))
    final = rescale(source.next_block(size), model.mean, model.variance)
    whole = model.covariance_matrix(size)
    starts, widths = (np.concatenate(each) for each in zip(*seen, strict=True))
    born = starts >= model.past
    cutoff = model._narrowest
    slope = source.height * np.sqrt(model.variance)
    shape = pulses.SHAPES[model.pulse]
    filling = shape.narrow_variance(model.hurst, cutoff) * model.fill_cutoff * np.pad([2, -1], (0, size - 2))

    def sketch(within: np.ndarray, span: int, narrow: Pulses) -> Sketch:
        outlines = partial(_outlines, model.pulse, slope, span)
        others = born & ~np.any(within & born)  # They stand in if this step has none of its own.
        marks = [
            Mark("line", "old", ([0, span], [0, 0])),  # the ground
            outlines((starts[others], widths[others]), "old", "of other widths"),
            outlines((starts[within & ~born], widths[within & ~born]), "omitted", "born before T"),
            outlines(narrow, "omitted", "narrower than b"),
            outlines((starts[within & born], widths[within & born]), "later", "pulses"),
        ]
        return Sketch("The pulses", "time (samples)", "height gained since time 0", marks, (0, span))

    # No pulse narrower than the past is lost to it, so the covariance of such a class is stationary.
    edges = [np.inf, *(edge for edge in (size, size / 4, size / 16) if cutoff < edge <= -model.past), cutoff]
    result = []
    for widest, narrowest in pairwise(edges):
        wide = widths >= narrowest
        within = wide & (widths < widest) & (starts < size)
        noise = source.height * _increments(model.pulse, starts[wide & born], widths[wide & born], size)
        rest = filling + shape.autocovariance_between(model.hurst, cutoff, narrowest, size)
        span = size
        narrow: Pulses = np.empty(0), np.empty(0)
        if narrowest == cutoff:  # The narrowest pulses are seen only from close by.
            span = (
                int(4 * widest) if 4 * widest < size and np.any(starts[within & born] < 4 * widest) else size
            )
            narrow = _too_narrow(model, seed, span)
        if widest == np.inf:
            title = f"Pulses wider than {number(narrowest, 3)}"
            text = _on_the_widest(model, (starts[within & born], widths[within & born]), size)
        else:
            title = f"Add widths from {number(widest, 3)} down to {number(narrowest, 3)}"
            text = (
                "Narrower pulses are lower. They roughen the sum, "
                f"and change the covariance only up to a lag of {number(widest, 3)}."
            )
        if not np.any(within & born):
            text += " By chance, this trace has none of these. A lower ε makes them more common."
        if np.any(starts[within & ~born] < span):
            text += " Those born before T are left out, in grey."
        if narrow[0].size:
            text += " Those narrower than b are left out, in grey."
        if span < size:
            text += f" The first {span} samples are drawn."
        result.append(
            Step(
                title,
                text,
                model.latex,
                sketch(within, span, narrow),
                rescale(noise, model.mean, model.variance),
                whole - model.variance * scipy.linalg.toeplitz(rest),
                as_path=True,
            )
        )
    text = "Gaussian noise stands in for the narrow pulses. " if model.fill_cutoff else ""
    text += (
        "The trace is the sum's change over each sample. "
        f"Its first sample keeps {whole[0, 0] / model.variance:.1%} of the variance."
    )
    return [
        *result,
        Step("Take the increments", text, "X_t = Y(t+1) - Y(t)", result[-1].sketch, final, whole),
    ]
