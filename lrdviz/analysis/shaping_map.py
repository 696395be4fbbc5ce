"""What the capacity shaper does to a trace's variance, over mean and spread."""

import numpy as np

from lrdviz.arrays import Array
from lrdviz.traffic.shaping import Shaper

# As shares of the capacity, at the centres of the map's cells
MEANS = np.linspace(0.025, 0.975, 20)
DEVIATIONS = np.linspace(0.02, 0.58, 15)
MAP_SIZE = 2**14


def variance_errors(trace: Array) -> Array:
    """The share of the variance that shaping removes: one row for each σ, one column for each mean.

    The start of the trace is moved to each mean and σ, so the map holds for this generator.
    """
    head = trace[:MAP_SIZE]
    standard = (head - head.mean()) / head.std()
    return np.array(
        [[1 - Shaper()(mean + sigma * standard).var() / sigma**2 for mean in MEANS] for sigma in DEVIATIONS]
    )
