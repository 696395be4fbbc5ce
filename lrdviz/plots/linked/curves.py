"""The variance-time, periodogram and ACF plots, for the dashboard and for notebooks."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lrdviz.arrays import Array
from lrdviz.estimators import Estimate, FitRange
from lrdviz.exploration.curves import Band, Chance, Curves
from lrdviz.exploration.trace_analysis import TraceAnalysis
from lrdviz.plots.chart import STYLES, Axis, Chart, Layer, Limits, Style, area, band, limits_of, line, points

MORE = "more samples"
# An empty band, which keeps the layer's place while the real one is being simulated.
NOT_YET = Band(*np.empty((3, 0)))


@dataclass(frozen=True, eq=False)
class DrawnCurves:
    """One set of curves, with how to draw it."""

    curves: Curves
    style: Style
    label: str = ""
    measured: bool = False  # from a sample, so drawn as points where there are few
    under: bool = False  # drawn beneath the other curves


def curve_layers(
    drawn: Sequence[DrawnCurves],
    xy: Callable[[Curves], tuple[Array, Array]],
    span: Limits | None,
    chance: Band | None = None,
    *,
    log: bool = True,
    dots: bool = False,
    decades: float = 12,
) -> tuple[dict[str, Layer], Limits]:
    """Return the layers of a curve plot, and the y limits that they need.

    `xy` picks this plot's curve from each set. `span` is the fit range, which is shaded, and `chance` is the
    band that holds 90% of samples.
    """
    layers = {}
    if chance:
        layers["chance"] = area(chance.x, chance.low, chance.high, STYLES["chance"], "90% of samples")
    for index, each in sorted(enumerate(drawn), key=lambda item: not item[1].under):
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
    """Draw an estimate's fitted line over the points that it used.

    If `through` holds the points as drawn, the line is moved to their level. The estimator's own level allows
    for the scatter of a Gaussian trace, so it can miss the points of a heavy-tailed one.
    """
    if fit is None:
        return line([], [], STYLES["fit"], "fit")
    used = fit.points.used
    fitted = fit.points.fitted[used] + lift
    if through is not None and used.any():
        fitted = fitted * np.mean(through[used] / fitted)
    return line(fit.points.x[used], fitted, STYLES["fit"], "fit")


def variance_time_chart(
    drawn: Sequence[DrawnCurves],
    fit_range: Limits | None = None,
    fit: Estimate | None = None,
    chance: Band | None = None,
) -> Chart:
    """Draw the variance of block means against block size, on log-log axes."""
    layers, ylim = curve_layers(
        drawn, lambda curves: (curves.scales * 1.0, curves.variances), fit_range, chance, dots=True
    )
    if fit_range:
        # The fit is about the sample mean. Points about a known mean lie higher by the squared difference.
        shown = drawn[0].curves.variances
        layers["fit"] = fit_layer(fit, shown, shown[0] - fit.points.y[0] if fit else 0)
    xlim = 0.75, 1.4 * max(int(each.curves.scales[-1]) for each in drawn)
    caption = "Slope 2H\u00a0−\u00a02: the flatter, the longer the memory."
    x_axis = Axis("block size (samples)", xlim, log=True)
    y_axis = Axis("variance of means", ylim, log=True)
    return Chart("Variance-time", caption, x_axis, y_axis, layers)


def periodogram_chart(
    drawn: Sequence[DrawnCurves],
    fit_range: Limits | None = None,
    fit: Estimate | None = None,
    chance: Band | None = None,
) -> Chart:
    """Draw power against frequency, on log-log axes. `fit_range` is in samples, as elsewhere."""
    span = fit_range and (0.5 / fit_range[1], 0.5 / fit_range[0])
    layers, ylim = curve_layers(drawn, lambda curves: (curves.frequencies, curves.power), span, chance)
    if fit_range:
        layers["fit"] = fit_layer(fit, drawn[0].curves.power)
    xlim = 0.8 * min(float(each.curves.frequencies[0]) for each in drawn), 0.55
    caption = "Slope 1\u00a0−\u00a02H: most power is at low frequency."
    x_axis = Axis("frequency (cycles a sample)", xlim, log=True)
    y_axis = Axis("power", ylim, log=True)
    return Chart("Periodogram", caption, x_axis, y_axis, layers)


def acf_chart(
    drawn: Sequence[DrawnCurves],
    fit_range: Limits | None = None,
    log: bool = True,
    chance: Band | None = None,
) -> Chart:
    """Draw the autocorrelation: its size on log-log axes, or else the first lags on linear axes."""
    last = max(int(each.curves.lags[-1]) for each in drawn)
    if not log:
        last = min(last, int(1.25 * max(fit_range[1] if fit_range else 0, 80)))

    def xy(curves: Curves) -> tuple[Array, Array]:
        if log:
            return curves.lags * 1.0, np.abs(curves.acf)
        shown = slice(np.searchsorted(curves.lags, last) + 1)
        return np.append(0.0, curves.lags[shown]), np.append(1.0, curves.acf[shown])

    if chance and log:
        nearest = np.maximum(np.maximum(chance.low, -chance.high), 0)
        chance = Band(chance.x, nearest, np.maximum(chance.high, -chance.low))
    elif chance:
        shown = slice(np.searchsorted(chance.x, last) + 1)
        chance = Band(chance.x[shown], chance.low[shown], chance.high[shown])
    layers, ylim = curve_layers(drawn, xy, fit_range, chance, log=log, decades=3)
    caption = "A power of the lag: " + ("a straight line here." if log else "never quite zero.")
    ylabel = "size of correlation" if log else "correlation"
    x_axis = Axis("lag (samples)", (0.9 if log else 0, last), log=log)
    y_axis = Axis(ylabel, ylim, log=log)
    return Chart("Autocorrelation", caption, x_axis, y_axis, layers)


def prewarping_chart(target: Array, prewarped: Array) -> Chart:
    """Draw the target ACF, and the stronger Gaussian ACF that the marginal's transform turns into it."""
    lags = np.arange(target.size)
    layers = {
        "target": line(lags, target, STYLES["theory"], "target"),
        "gaussian": line(lags, prewarped, STYLES["other"], "Gaussian"),
    }
    caption = "The Gaussian must start stronger."
    x_axis = Axis("lag (samples)", (0, target.size - 1))
    y_axis = Axis("correlation", limits_of(target, prewarped, [0]))
    return Chart("Prewarping", caption, x_axis, y_axis, layers, legend="top_right")


def curve_charts(
    analysis: TraceAnalysis,
    fit_range: FitRange | None,
    fits: Mapping[str, Estimate | None],
    log_acf: bool = True,
    chance: Chance | None = None,
    others: Sequence[TraceAnalysis] = (),
) -> dict[str, Chart]:
    """Return the variance-time, periodogram and ACF charts of a trace.

    With no `fit_range`, each chart shades the range of its own estimate. `others` are more samples of the
    same process, drawn faintly.
    """
    drawn = [DrawnCurves(analysis.curves, STYLES["sample"], "sample", measured=True)]
    if analysis.theory:
        drawn.append(DrawnCurves(analysis.theory.curves, STYLES["theory"], analysis.theory.label))
    drawn.append(DrawnCurves(analysis.fgn_curves, STYLES["fgn"], "fGn"))
    drawn += [DrawnCurves(each.curves, STYLES["more"], MORE, under=True) for each in others]

    def band(name: str) -> Band | None:
        return getattr(chance, name, NOT_YET) if analysis.theory else None

    def fitted(name: str) -> tuple[FitRange | None, Estimate | None]:
        fit = fits.get(name)
        return fit_range or (fit.fit_range if fit else None), fit

    return {
        "variance_time": variance_time_chart(drawn, *fitted("variance_time"), band("variance_time")),
        "periodogram": periodogram_chart(drawn, *fitted("periodogram"), band("periodogram")),
        "acf": acf_chart(drawn, fit_range, log_acf, band("acf")),
    }
