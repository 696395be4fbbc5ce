"""H against the persistence."""

import numpy as np

from lrdviz.arrays import Array
from lrdviz.cache import cached
from lrdviz.generators.perlin import tuning as perlin_tuning
from lrdviz.generators.perlin.model import MAX_REACH

PERSISTENCES = np.geomspace(0.5, 4, 36)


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
