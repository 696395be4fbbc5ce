"""From a path or a price to the noise that the estimators expect."""

import numpy as np

from lrdviz.arrays import Array

TRANSFORMS = {"as it is": "none", "differences": "differences", "log returns": "log_returns"}


def transformed(values: Array, transform: str) -> Array:
    if transform == "log_returns":
        if values.min() <= 0:
            raise ValueError("Log returns need values above zero. Use differences.")
        return np.diff(np.log(values))
    return np.diff(values) if transform == "differences" else values
