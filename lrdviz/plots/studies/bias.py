"""A study's bias against H."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lrdviz.estimators import TITLES
from lrdviz.plots.chart import STYLES, Chart, limits_of, line, points, segments, series_style


def charts(summary: pd.DataFrame) -> list[Chart]:
    """One for each generator, on one scale, from `lrdviz.summarise`."""
    low, high = summary["bias"] - summary["margin"], summary["bias"] + summary["margin"]
    ylim, methods = limits_of(low, high, [-0.02, 0.02]), list(summary["method"].unique())
    xlim = summary["hurst"].min() - 0.04, summary["hurst"].max() + 0.04
    result = []
    for generator, rows in summary.groupby("generator", sort=False):
        layers = {"zero": line(xlim, [0, 0], STYLES["fgn"])}
        for index, method in enumerate(methods):
            own = rows[rows["method"] == method].sort_values("hurst")
            x = own["hurst"].to_numpy() + 0.005 * (index - (len(methods) - 1) / 2)  # side by side
            style, bias, margin = series_style(index), own["bias"].to_numpy(), own["margin"].to_numpy()
            layers[f"{method} interval"] = segments(
                x, bias - margin, x, bias + margin, replace(style, dash="solid")
            )
            layers[method] = points(x, np.asarray(bias), style, TITLES.get(method, method))
        caption = "The mean estimate less the target, with its 95% interval."
        result.append(
            Chart(
                str(generator),
                caption,
                "target H",
                "bias",
                layers,
                xlim,
                ylim,
                legend="bottom_left",
                breadth=2,
            )
        )
    return result
