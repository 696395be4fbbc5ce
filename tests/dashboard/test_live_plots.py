import holoviews as hv
import numpy as np
import panel as pn
import pytest
from bokeh.document import Document
from bokeh.models import GlyphRenderer

import lrdviz
from lrdviz.dashboard import LivePlots
from lrdviz.plots import Plots


def heatmap(root):
    return root.select_one({"type": GlyphRenderer, "name": "matrix"}).data_source.data["image"][0]


def test_every_display_follows_the_very_model_and_leaves_it_alone():
    model = lrdviz.RMD(hurst=0.9, m=0, n=1, mean=3)
    live = LivePlots(model, size=1024)
    app = pn.Row(live)
    roots = [app.get_root(Document()) for _ in range(2)]
    model.m = 2
    assert all(heatmap(root) == pytest.approx(model.covariance_matrix(32)) for root in roots)
    assert model.parameters() == lrdviz.RMD(hurst=0.9, m=2, n=1, mean=3).parameters()

    live.model = other = lrdviz.SRA(variance=2)
    model.m = 3
    assert heatmap(roots[0]) == pytest.approx(other.covariance_matrix(32) / 2) and model.mean == 3
    for root in roots:
        app._cleanup(root)
    assert not any(each for watchers in other.param.watchers.values() for each in watchers.values())


@pytest.mark.parametrize("plot", ["trace", "histogram", "variance_time", "periodogram", "acf", "covariance"])
def test_plots_in_a_dynamic_map_gain_no_tools_and_match_a_fresh_one(plot):
    model = lrdviz.Circulant(hurst=0.95)

    def draw(**_):
        return getattr(Plots(model, size=1024 * round(model.variance**0.25)), plot)()

    figure = hv.renderer("bokeh").get_plot(hv.DynamicMap(draw, streams=[hv.streams.Params(model)])).state
    tools = len(figure.tools)
    model.param.update(hurst=0.6, variance=16)
    model.hurst = 0.3
    fresh = hv.render(draw(), backend="bokeh")
    assert len(figure.tools) == tools
    ends = [
        [each.x_range.start, each.x_range.end, each.y_range.start, each.y_range.end]
        for each in (figure, fresh)
    ]
    assert np.allclose(*ends)
