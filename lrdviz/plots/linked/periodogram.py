"""Power against frequency."""

from collections.abc import Sequence

from lrdviz.analysis.curves import Band
from lrdviz.estimators import Estimate
from lrdviz.plots.chart import Chart, Limits
from lrdviz.plots.linked.curves import Drawn, curve_layers, fit_layer


def chart(
    drawn: Sequence[Drawn],
    fit_range: Limits | None = None,
    fit: Estimate | None = None,
    chance: Band | None = None,
) -> Chart:
    span = fit_range and (0.5 / fit_range[1], 0.5 / fit_range[0])
    layers, ylim = curve_layers(drawn, lambda curves: (curves.frequencies, curves.power), span, chance)
    if fit_range:
        layers["fit"] = fit_layer(fit, drawn[0].curves.power)
    xlim = 0.8 * min(float(each.curves.frequencies[0]) for each in drawn), 0.55
    caption = "Power climbs towards low frequency, with slope 1\u00a0−\u00a02H."
    return Chart(
        "Periodogram", caption, "frequency (cycles a sample)", "power", layers, xlim, ylim, True, True
    )
