"""H against the persistence by each criterion, and the error of the variance-time curve."""

import numpy as np

from lrdviz.arrays import Array
from lrdviz.cache import cached
from lrdviz.generators import Perlin
from lrdviz.generators.perlin import criteria
from lrdviz.generators.perlin.tuner import MAX_REACH, USUAL

PERSISTENCES = np.geomspace(0.5, 4, 36)


def errors_within(model: Perlin, hurst: float, longest: int | None) -> tuple[Array, Array]:
    """Give block sizes up to the longest scale or the reach, and the relative error from fGn's variance at
    each.
    """
    scales, errors = criteria.variance_time_error(model.amplitudes, model.factor, hurst, model.fade)
    if longest is None or longest >= scales[-1]:
        return scales, errors
    kept = np.append(scales[scales < longest], longest)
    return kept, np.interp(np.log(kept), np.log(scales), errors)


@cached
def _hurst_curve(octaves: int, factor: int, criterion: str, sliding: bool, fade: str) -> Array:
    """Give H at each of PERSISTENCES, as in Figure 2 of Prieto et al."""
    amplitudes = (criteria.geometric(octaves, persistence) for persistence in PERSISTENCES)
    return np.array([criteria.hurst_of(each, factor, criterion, sliding, fade) for each in amplitudes])


def curves_by_criterion(model: Perlin) -> dict[str, Array]:
    """Give H against the persistence by each of the paper's criteria."""
    return {
        title: _hurst_curve(model.octaves, model.factor, criterion, model.random_start, model.fade)
        for title, criterion in criteria.CRITERIA.items()
    }


def papers_criterion(model: Perlin) -> str:
    """Give the model's own criterion if the paper draws curves for it, and otherwise the
    variance-time slope.
    """
    return "variance_time" if model.criterion == USUAL else model.criterion


def neighbouring_curves(model: Perlin) -> dict[str, Array]:
    """Give the curve for this setting, and then for fewer octaves, more octaves and larger factors."""
    octaves, factor, criterion = model.octaves, model.factor, papers_criterion(model)
    settings = [
        (octaves, factor),
        (max(octaves // 2, 2), factor),
        (2 * octaves, factor),
        (octaves, factor + 1),
        (octaves, factor + 2),
    ]
    return {
        f"n = {n}, f = {f}": _hurst_curve(n, f, criterion, model.random_start, model.fade)
        for n, f in settings
        if f ** (n - 1) <= MAX_REACH
    }
