"""The setting for a target H, and H against the persistence around it."""

from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from lrdviz.analysis.tuning.need import Need
from lrdviz.analysis.tuning.report import Tuning, check_on_fresh_traces
from lrdviz.arrays import Array
from lrdviz.cache import cached
from lrdviz.generators import Perlin
from lrdviz.generators.perlin import tuning as perlin_tuning
from lrdviz.generators.perlin.model import MAX_REACH

PERSISTENCES = np.geomspace(0.5, 4, 36)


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
