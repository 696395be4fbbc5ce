"""The variance of block means against block size."""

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
    layers, ylim = curve_layers(
        drawn, lambda curves: (curves.scales * 1.0, curves.variances), fit_range, chance, dots=True
    )
    if fit_range:
        # The fit is about the sample mean. Points about a known mean lie higher by the squared difference.
        shown = drawn[0].curves.variances
        layers["fit"] = fit_layer(fit, shown, shown[0] - fit.points.y[0] if fit else 0)
    xlim = 0.75, 1.4 * max(int(each.curves.scales[-1]) for each in drawn)
    caption = "A straight line of slope 2H\u00a0−\u00a02: the flatter, the longer the memory."
    return Chart(
        "Variance-time",
        caption,
        "block size (samples)",
        "variance of means",
        layers,
        xlim,
        ylim,
        True,
        True,
    )
