"""What the variance-time, periodogram and ACF plots share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from lrdviz.analysis.curves import Curves
from lrdviz.arrays import Array
from lrdviz.estimators import Estimate
from lrdviz.plots.chart import STYLES, Layer, Limits, Style, band, limits_of, line, points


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
    *,
    log: bool = True,
    dots: bool = False,
    decades: float = 12,
) -> tuple[dict[str, Layer], Limits]:
    """The fit range's band under one layer for each curve, and the limits that they need."""
    layers = {}
    for index, each in enumerate(drawn):
        x, y = xy(each.curves)
        x, y = (x[y > 0], y[y > 0]) if log else (x, y)
        style = replace(each.style, dash="solid", width=1.25) if each.measured else each.style
        layers[f"curve {index}"] = (points if dots and each.measured else line)(x, y, style, each.label)
    ylim = limits_of(*(layer.columns["y"] for layer in layers.values()), log=log, decades=decades)
    return {"range": band(span, ylim, log), **layers}, ylim


def fit_layer(fit: Estimate | None, lift: float = 0) -> Layer:
    if fit is None:
        return line([], [], STYLES["fit"], "fit")
    return line(
        fit.points.x[fit.points.used], fit.points.fitted[fit.points.used] + lift, STYLES["fit"], "fit"
    )
