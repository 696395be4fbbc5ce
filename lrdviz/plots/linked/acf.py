"""Correlation against lag."""

from collections.abc import Sequence

import numpy as np

from lrdviz.analysis.curves import Band, Curves
from lrdviz.arrays import Array
from lrdviz.plots.chart import Chart, Limits
from lrdviz.plots.linked.curves import Drawn, curve_layers


def chart(
    drawn: Sequence[Drawn], fit_range: Limits | None = None, log: bool = True, chance: Band | None = None
) -> Chart:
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
    caption = "Correlation fades as a power of the lag" + (
        ": a straight line here." if log else ", never quite to zero."
    )
    ylabel = "size of correlation" if log else "correlation"
    return Chart(
        "Autocorrelation", caption, "lag (samples)", ylabel, layers, (0.9 if log else 0, last), ylim, log, log
    )
