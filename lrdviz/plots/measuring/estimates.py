"""One estimator's fit, all the estimates together, and the Q-Q plot."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lrdviz.assessment.checks.tails import Normality
from lrdviz.estimators import TITLES, Estimate
from lrdviz.plots.chart import STYLES, Axis, Chart, band, limits_of, line, padded, points, segments
from lrdviz.plots.linked.curves import fit_layer

_BAR = replace(STYLES["sample"], width=1.5)
_STATISTICS = {
    "variance_time": "variance of block means",
    "rs": "rescaled range R/S",
    "dfa": "squared fluctuation",
    "wavelet": "wavelet energy",
}


def fit_chart(fit: Estimate) -> Chart:
    """Draw the points that one estimator fitted, with its range and its fitted line."""
    shown, (fine, coarse) = fit.points, fit.fit_range
    low, high = (shown.y, shown.y) if shown.low is None or shown.high is None else (shown.low, shown.high)
    ylim = limits_of(low, high, shown.fitted[shown.used], log=True)
    layers = {
        "range": band(
            (0.5 / coarse, 0.5 / fine) if shown.spectral else (fine / 1.15, coarse * 1.15), ylim, True
        ),
        "intervals": segments(shown.x, low, shown.x, high, _BAR),
        "points": points(shown.x, shown.y, STYLES["sample"], "sample"),
        "fit": fit_layer(fit, shown.y if shown.spectral else None),
    }
    name = TITLES.get(fit.method, fit.method)
    caption = "Trust the estimate only where the points follow the fitted line."
    xlabel = "frequency (cycles a sample)" if shown.spectral else "scale (samples)"
    x_axis = Axis(xlabel, padded(limits_of(shown.x, log=True), True), log=True)
    y_axis = Axis(_STATISTICS.get(fit.method, "power"), ylim, log=True)
    return Chart(f"{name[0].upper()}{name[1:]} fit", caption, x_axis, y_axis, layers)


def interval_chart(fits: Mapping[str, Estimate]) -> Chart:
    """Draw each estimator's H with its interval. An estimate at a bound has no interval to show."""
    rows = np.arange(len(fits))
    hursts = np.array([fit.hurst for fit in fits.values()])
    bound = np.array([fit.hurst in fit.bounds for fit in fits.values()])
    low, high = np.where(bound, hursts, np.array([fit.interval for fit in fits.values()]).T)
    layers = {
        "independent": line([0.5, 0.5], [-1, len(TITLES)], STYLES["fgn"], "no memory"),
        "intervals": segments(low, rows, high, rows, _BAR, "95% interval"),
        "estimates": points(hursts[~bound], rows[~bound], STYLES["sample"], "estimate"),
        "at the bound": points(hursts[bound], rows[bound], STYLES["mark"], "at its bound"),
    }
    caption = "If the data is fGn, the 95% intervals overlap. The dashed line marks no memory."
    caption += " ◆ is at its bound." * bool(bound.any())
    x_axis = Axis("Hurst parameter H", padded(limits_of(low, high, [0.5, 1]), False, 0.04))
    y_axis = Axis("", (len(fits) - 0.5, -0.5), fixed=True)
    return Chart(
        "Estimates", caption, x_axis, y_axis, layers, yticks=tuple(TITLES[method] for method in fits)
    )


def qq_chart(check: Normality) -> Chart:
    """Draw the data's quantiles against a Gaussian's."""
    ends = limits_of(check.expected)
    layers = {
        "gaussian": line(ends, ends, STYLES["fgn"], "Gaussian"),
        "quantiles": points(check.expected, check.observed, STYLES["sample"], "data"),
    }
    caption = "Gaussian values lie on the dashed line; a heavy tail bends away."
    x_axis = Axis("Gaussian quantile", padded(ends, False))
    y_axis = Axis("observed quantile", limits_of(check.observed, ends))
    return Chart("Q-Q plot", caption, x_axis, y_axis, layers, legend="top_left")
