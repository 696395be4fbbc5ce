"""How block statistics behave on exact fGn, from the table that tools/calibrate.py writes.

R/S has no closed form under fGn, so the mean and covariance of all four statistics are simulated
once, at block sizes 2^octave. Past the table, self-similarity carries them on.
"""

import functools
import json
from importlib import resources

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.estimators.inversion import HURST_GRID


@functools.cache
def _table(statistic: str) -> tuple[int, Array, Array]:
    entry = json.loads(resources.files(__package__).joinpath("calibration.json").read_text())[statistic]
    return entry["first_octave"], np.array(entry["log_mean"]), np.array(entry["covariance"])


def last_octave(statistic: str) -> int:
    first, log_means, _ = _table(statistic)
    return first + log_means.shape[1] - 1


def log_means(statistic: str, octaves: Indices, exponents: Array) -> Array:
    """One row for each H on the grid. Past the table the mean grows as block size to the exponent."""
    first, table, _ = _table(statistic)
    known = np.minimum(octaves, last_octave(statistic))
    return table[:, known - first] + np.log(2) * np.outer(exponents, octaves - known)


def relative_covariances(statistic: str, octaves: Indices, counts: Array) -> Array:
    """Between octaves, of the statistic over its mean, when it averages `counts` blocks."""
    first, _, table = _table(statistic)
    index = octaves - first
    excess = np.maximum(np.maximum.outer(index, index) - table.shape[1] + 1, 0)
    rows, columns = index[:, None] - excess, index - excess
    within = (rows >= 0) & (columns >= 0)
    entries = table[np.arange(HURST_GRID.size)[:, None, None], rows.clip(0), columns.clip(0)]
    return within * entries / np.sqrt(np.outer(counts, counts))
