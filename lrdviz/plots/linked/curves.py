"""What the variance-time, periodogram and ACF plots share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lrdviz.analysis.curves import Band, Curves
from lrdviz.arrays import Array
from lrdviz.estimators import Estimate
from lrdviz.plots.chart import STYLES, Layer, Limits, Style, area, band, limits_of, line, points

NOT_YET = Band(*np.empty((3, 0)))  # keeps a band's place until it arrives


@dataclass(frozen=True, eq=False)
class Drawn:
    curves: Curves
    style: Style
    label: str = ""
    measured: bool = False  # from a sample, so drawn as points where there are few


def curve_layers(
    drawn: Sequence[Drawn],
    xy: Callable[[Curves], tuple[Array, Array]],
    span: Limits | None,
    chance: Band | None = None,
    *,
    log: bool = True,
    dots: bool = False,
    decades: float = 12,
) -> tuple[dict[str, Layer], Limits]:
    """The fit range's band under one layer for each curve, and the limits that they need."""
    layers = {}
    if chance:
        layers["chance"] = area(chance.x, chance.low, chance.high, STYLES["chance"], "90% of samples")
    for index, each in enumerate(drawn):
        x, y = xy(each.curves)
        x, y = (x[y > 0], y[y > 0]) if log else (x, y)
        style = replace(each.style, dash="solid", width=1.25) if each.measured else each.style
        layers[f"curve {index}"] = (points if dots and each.measured else line)(x, y, style, each.label)
    ylim = limits_of(*(layer.columns["y"] for layer in layers.values()), log=log, decades=decades)
    if chance and log:  # a band that reaches zero runs off the bottom
        edges = np.maximum([chance.low, chance.high], ylim[0] / 1e3)
        layers["chance"] = area(chance.x, edges[0], edges[1], STYLES["chance"], "90% of samples")
    return {"range": band(span, ylim, log), **layers}, ylim


def fit_layer(fit: Estimate | None, through: Array | None = None, lift: float = 0) -> Layer:
    """`through` holds the points as they are drawn, and the line is set at their level. The estimators'
    own level allows for the scatter of a Gaussian trace, which a heavy tail does not have."""
    if fit is None:
        return line([], [], STYLES["fit"], "fit")
    used = fit.points.used
    fitted = fit.points.fitted[used] + lift
    if through is not None and used.any():
        fitted = fitted * np.mean(through[used] / fitted)
    return line(fit.points.x[used], fitted, STYLES["fit"], "fit")
