import holoviews as hv
import numpy as np
import pandas as pd
import panel as pn
import param
import pytest
from bokeh.document import Document
from bokeh.models import Axis, GlyphRenderer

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


def words(root):
    return " ".join(model.tree for model in root.references() if hasattr(model, "tree"))


@pytest.mark.parametrize("form", [np.array, list, pd.Series, lambda x: lrdviz.Trace(x, [])])
def test_it_shows_measured_data_with_its_assessment(form):
    x = lrdviz.Circulant(hurst=0.7).sample(3000, rng=1)
    root = pn.Row(LivePlots(form(x))).get_root(Document())
    centred = x - x.mean()
    assert heatmap(root)[0, 1] == pytest.approx(centred[1:] @ centred[:-1] / (centred @ centred), abs=1e-6)
    assert lrdviz.assess(x).headline in words(root)
    assert f"Whittle, all scales <b>{lrdviz.estimate(x, 'whittle').hurst:.3f}" in words(root)


def test_data_keeps_its_dates_and_tells_of_its_gaps():
    series = pd.Series(
        lrdviz.SRA().sample(2000, rng=1), pd.date_range("2020", periods=2000, freq="h"), name="load"
    )
    series.iloc[500:600] = np.nan
    root = pn.Row(LivePlots(series)).get_root(Document())
    assert {"date", "load"} <= {axis.axis_label for axis in root.select({"type": Axis})}
    assert "gaps: 100 samples" in words(root) and "close the gaps up" in words(root)


def test_it_follows_references_and_goes_from_data_to_a_model_and_back():
    hurst, model = param.rx(0.6), lrdviz.SRA()
    live = LivePlots(hurst.rx.pipe(lambda each: lrdviz.Circulant(hurst=each).sample(2000, rng=1)))
    root = pn.Row(live).get_root(Document())
    before = heatmap(root)[0, 1]
    hurst.rx.value = 0.9
    assert heatmap(root)[0, 1] > before + 0.3
    model.hurst = hurst
    live.model = model
    hurst.rx.value = 0.5
    assert heatmap(root) == pytest.approx(lrdviz.SRA(hurst=0.5).covariance_matrix(32))
    live.model = np.arange(100.0) % 7
    assert "Target H" not in words(root) and not any(model.param.watchers["hurst"].values())


@pytest.mark.parametrize(
    ("bad", "why"), [("a.csv", "read_trace"), ([1, 2], "too short"), (np.ones((9, 9)), "shape")]
)
def test_what_is_neither_is_refused(bad, why):
    with pytest.raises(ValueError, match=f"a generator, a function or a series.*{why}"):
        LivePlots(bad)


def test_its_layout_options_are_live():
    live = LivePlots(lrdviz.SRA(), size=256, width=600, margin=7)
    shown = pn.Row(live).get_root(Document()).children[0]
    live.param.update(width=500, visible=False)
    assert (shown.width, shown.margin, shown.visible) == (500, 7, False)
