"""The means and covariances of block statistics on exact fGn, as simulated by tools/calibrate.py.

The mean of R/S has no closed form under fGn, and the covariances between block sizes have no convenient one.
So they are simulated once, at the block sizes 2^octave. Self-similarity extends the table to larger blocks.
"""

import json
from importlib import resources

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.cache import cached_table

_MOST_OCTAVES = 32


@cached_table
def _table(statistic: str) -> tuple[int, Array, Array]:
    """Load a statistic's first octave, its log means and its covariances, for each H on the grid."""
    entry = json.loads(resources.files(__package__).joinpath("calibration.json").read_text())[statistic]
    return entry["first_octave"], np.array(entry["log_mean"]), np.array(entry["covariance"])


def last_octave(statistic: str) -> int:
    """Return the coarsest octave that was simulated for the statistic."""
    first, log_means, _ = _table(statistic)
    return first + log_means.shape[1] - 1


def log_means(statistic: str, octaves: Indices, exponents: Array) -> Array:
    """Return the log of the statistic's mean: a row for each H on the grid, a column for each octave.

    Past the table, the mean grows as the block size to the power of that row's exponent.
    """
    first, table, _ = _table(statistic)
    known = np.minimum(octaves, last_octave(statistic))
    return table[:, known - first] + np.log(2) * np.outer(exponents, octaves - known)


@cached_table
def _extended(statistic: str) -> Array:
    """Extend the covariance table to every octave.

    A pair of octaves past the table is given the correlation of the coarsest simulated pair that lies as far
    apart.
    """
    table = _table(statistic)[2]
    known = table.shape[1]
    index = np.arange(_MOST_OCTAVES)
    deviations = np.sqrt(np.diagonal(table, axis1=1, axis2=2))
    correlations = table / (deviations[:, :, None] * deviations[:, None, :])
    excess = np.maximum(np.maximum.outer(index, index) - known + 1, 0)
    rows = index[:, None] - excess
    columns = index - excess
    extended = correlations[:, rows.clip(0), columns.clip(0)] * ((rows >= 0) & (columns >= 0))
    values, vectors = np.linalg.eigh(extended)  # pieced together, it may fall just short of a covariance
    extended = (vectors * np.maximum(values, 0.01)[:, None, :]) @ vectors.transpose(0, 2, 1)
    deviations = deviations[:, np.minimum(index, known - 1)]
    return extended * deviations[:, :, None] * deviations[:, None, :]


def relative_covariances(statistic: str, octaves: Indices, counts: Array) -> Array:
    """Return the covariances between octaves of the statistic divided by its mean.

    `counts` is the number of blocks that the statistic averages in each octave.
    """
    index = octaves - _table(statistic)[0]
    return _extended(statistic)[:, index[:, None], index] / np.sqrt(np.outer(counts, counts))
