"""How block statistics behave on exact fGn, from the table that tools/calibrate.py writes.

R/S has no closed form under fGn, and the covariances between block sizes have no handy one, so they
are simulated once, at block sizes 2^octave. Past the table, self-similarity carries them on.
"""

import json
from importlib import resources

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.cache import cached_table

_MOST_OCTAVES = 32


@cached_table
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


@cached_table
def _extended(statistic: str) -> Array:
    """The covariance table for every octave. Coarser pairs correlate as the coarsest in the table do."""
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
    """Between octaves, of the statistic over its mean, when it averages `counts` blocks."""
    index = octaves - _table(statistic)[0]
    return _extended(statistic)[:, index[:, None], index] / np.sqrt(np.outer(counts, counts))
