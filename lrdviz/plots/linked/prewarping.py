"""The Gaussian correlation under a non-Gaussian trace, beside the target."""

import numpy as np

from lrdviz.arrays import Array
from lrdviz.plots.chart import STYLES, Chart, limits_of, line


def chart(target: Array, prewarped: Array) -> Chart:
    lags = np.arange(target.size)
    layers = {
        "target": line(lags, target, STYLES["theory"], "target"),
        "gaussian": line(lags, prewarped, STYLES["other"], "Gaussian"),
    }
    caption = "The Gaussian must start stronger."
    return Chart(
        "Prewarping",
        caption,
        "lag (samples)",
        "correlation",
        layers,
        (0, target.size - 1),
        limits_of(target, prewarped, [0]),
        legend="top_right",
    )
