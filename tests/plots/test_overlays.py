"""`Plots` gives objects that keep their axes when combined, in both of HoloViews' back ends."""

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import LogScale
from homework import claiming_fgn
from matplotlib import pyplot
from matplotlib.colors import to_hex

import lrdviz
from lrdviz.plots import Plots, plot_estimate, plot_study

MODEL = lrdviz.RMD(hurst=0.9, m=0, n=1)
# The labels of x and y, and which of them are logarithmic
AXES = {
    "trace": ("time (samples)", "value", ""),
    "histogram": ("share (%)", "value", ""),
    "tail": ("value", "share above it", "y"),
    "variance_time": ("block size (samples)", "variance of means", "xy"),
    "periodogram": ("frequency (cycles a sample)", "power", "xy"),
    "acf": ("lag (samples)", "size of correlation", "xy"),
    "covariance": ("sample (column)", "sample (row)", ""),
    "estimates": ("Hurst parameter H", "", ""),
    "qq": ("Gaussian quantile", "observed quantile", ""),
}


@pytest.fixture(scope="module")
def plots():
    yield Plots(MODEL, size=1024)
    pyplot.close("all")


@pytest.fixture(autouse=True)
def no_hook_fails(monkeypatch):
    """HoloViews only logs that, unless Param's warnings are errors."""
    monkeypatch.setattr("param.parameterized.warnings_as_exceptions", True)


def in_bokeh(plot):
    figure = hv.render(plot, backend="bokeh")
    logs = "x" * isinstance(figure.x_scale, LogScale) + "y" * isinstance(figure.y_scale, LogScale)
    ends = [figure.x_range.start, figure.x_range.end, figure.y_range.start, figure.y_range.end]
    return (figure.xaxis[0].axis_label, figure.yaxis[0].axis_label, logs), ends


def in_matplotlib(plot):
    axes = hv.render(plot, backend="matplotlib").axes[0]
    logs = "x" * (axes.get_xscale() == "log") + "y" * (axes.get_yscale() == "log")
    return (axes.get_xlabel(), axes.get_ylabel(), logs), [*axes.get_xlim(), *axes.get_ylim()]


@pytest.mark.parametrize("render", [in_bokeh, in_matplotlib])
@pytest.mark.parametrize("name", AXES)
def test_a_plot_keeps_its_axes_in_an_overlay(plots, name, render):
    plot = getattr(plots, name)()
    limits = in_bokeh(plot)[1]
    for combined in (plot * hv.HLine(1), hv.Curve([(1, 1), (2, 1)]) * plot):
        axes, ends = render(combined)
        assert axes == AXES[name] and ends == pytest.approx(limits)


def test_matplotlib_draws_the_same_numbers_in_the_same_colours(plots):
    axes = hv.render(plots.variance_time(), backend="matplotlib").axes[0]
    theory = next(line for line in axes.lines if line.get_label() == "its theory")
    assert theory.get_ydata() == pytest.approx(theory.get_xdata() ** -0.2, rel=1e-5)
    band = next(each for each in axes.collections if each.get_label() == "90% of samples")
    assert to_hex(band.get_facecolor()[0]) == to_hex(theory.get_color())

    image = hv.render(plots.covariance(), backend="matplotlib").axes[0].images[0]
    assert np.sort(np.asarray(image.get_array()), axis=None) == pytest.approx(
        np.sort(MODEL.covariance_matrix(32), None)
    )


def test_overlays_side_by_side_do_not_share_their_axes(plots):
    both = plots.variance_time() * hv.HLine(1) + plots.periodogram() * hv.HLine(1)
    first, second = (figure for figure, *_ in hv.render(both, backend="bokeh").children)
    assert first.x_range is not second.x_range and first.y_range is not second.y_range


def test_a_users_own_options_come_first(plots):
    assert in_bokeh(plots.variance_time().opts(logy=False, ylabel="mine"))[0][1:] == ("mine", "x")


@pytest.mark.slow
def test_the_layouts_keep_each_plots_axes_in_matplotlib(plots):
    scales = [axes.get_xscale() for axes in hv.render(plots.layout(), backend="matplotlib").axes[:6]]
    assert sorted(scales) == ["linear"] * 3 + ["log"] * 3
    for axes in hv.render(plots.self_similarity(), backend="matplotlib").axes:
        assert axes.yaxis_inverted() and not axes.get_xticks().size
    assert in_matplotlib(plot_estimate(lrdviz.estimate(MODEL.sample(500, rng=1), "whittle")))[0][2] == "xy"
    assert in_matplotlib(plot_study(lrdviz.study(replicates=2)))[0][:2] == ("target H", "bias")


def legend_of(overlay):
    """The colour of each name in its legend."""
    (legend,) = hv.render(overlay, backend="bokeh").legend
    glyphs = {item.label.value: item.renderers[0].glyph for item in legend.items}
    return {name: each.line_color or each.fill_color for name, each in glyphs.items()}


DATA = 1000 * lrdviz.Circulant().sample(8192, rng=1)


@pytest.mark.parametrize("render", [in_bokeh, in_matplotlib])
def test_data_over_a_model_differs_from_it_unasked_and_both_are_in_the_frame(plots, render):
    apart = [Plots(DATA).variance_time(), plots.variance_time()]
    colours = legend_of(apart[0] * apart[1])
    assert colours["data"] != colours["sample"]
    ends = np.array([render(each)[1] for each in apart])
    joined = [ends[:, 0].min(), ends[:, 1].max(), ends[:, 2].min(), ends[:, 3].max()]
    assert render(apart[0] * apart[1])[1] == render(apart[1] * apart[0])[1] == pytest.approx(joined)


@pytest.mark.parametrize("name", ["trace", "histogram", "tail", "variance_time", "periodogram", "acf", "qq"])
def test_each_takes_a_label_and_a_colour(name):
    first, second = Plots(DATA, label="capture", colour="red"), Plots(MODEL, 1024, label="RMD", colour="#00f")
    colours = legend_of(getattr(first, name)() * getattr(second, name)())
    assert {"capture", "RMD"} <= colours.keys()
    assert all(colours[each] == ("#0000ff" if each.startswith("RMD") else "#ff0000") for each in colours)


def test_two_plots_multiply_into_their_three_curves(plots):
    for pair, names in ((Plots(DATA) * plots, ["data", "RMD"]), (plots * plots, ["RMD 1", "RMD 2"])):
        legends = [legend_of(each) for each in pair]
        assert len(legends) == 3 and all(each[names[0]] != each[names[1]] for each in legends)


def test_what_is_not_a_colour_is_refused():
    with pytest.raises(ValueError, match="colour is a name"):
        Plots(DATA, colour="reddish")


@pytest.mark.slow
def test_a_measured_theory_is_labelled_and_a_wrong_one_is_warned_of():
    white = Plots(lambda size, rng: rng.standard_normal(size))
    assert "measured theory" in legend_of(white.acf())
    assert hv.render(white.covariance(), backend="bokeh").title.text == "Measured covariance"
    with pytest.warns(UserWarning, match="declared theory is wrong"):
        wrong = Plots(claiming_fgn(lambda size, rng, hurst: rng.standard_normal(size))(), 4096)
    assert "its theory" not in legend_of(wrong.acf())
