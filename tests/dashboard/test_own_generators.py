"""A user's generator, with no H, texts or slider steps, appears everywhere."""

import io
from urllib.parse import parse_qsl

import holoviews as hv
import numpy as np
import param
import pytest
import scipy.signal
import scipy.stats
from tabs import PAGES

import lrdviz
from lrdviz.cli import main
from lrdviz.dashboard import Explorer
from lrdviz.plots import Plots


class AR1(lrdviz.Generator):
    phi = param.Number(default=0.5, bounds=(-1, 1), inclusive_bounds=(False, False))
    unbounded = param.Number(default=2.0)
    listed = param.List(default=[1.0, 2.5])
    span = param.Range(default=(0.25, 0.5))
    weights = param.Array(default=np.array([0.5, 1.5]))

    def unit_noise(self, size, rng):
        shocks = rng.standard_normal(size)
        shocks[1:] *= np.sqrt(1 - self.phi**2)
        return scipy.signal.lfilter([1], [1, -self.phi], shocks)

    def unit_autocovariance(self, size):
        return self.phi ** np.arange(size)


@pytest.mark.slow
def test_it_appears_in_an_explorer_that_is_already_open(visitor):
    visitor.press("Study")
    lrdviz.register(AR1)
    assert "AR1" in visitor.part("Generators").options
    visitor.press("Explore")
    visitor.enter("Generator", "AR1")
    slider = visitor.part("Phi")
    assert (slider.min, slider.max, slider.step) == (-0.99, 0.99, 0.01)
    visitor.enter("Phi", 0.8)
    visitor.enter("Listed", "3, 4")
    visitor.enter("Span", "0.1,0.2")
    assert visitor.frame.charts["covariance"].layers["matrix"].columns["image"][0, 2] == pytest.approx(0.64)
    assert "Nearest fGn" in visitor.html() and "None" not in visitor.html()
    for page in PAGES:
        visitor.press(page)
        assert visitor.frame


def test_links_settings_and_python_remake_it(visitor, another_visitor):
    lrdviz.register(AR1)
    visitor.explorer.state.load(lrdviz.Settings(AR1(phi=-0.3, listed=[7.0], span=(0.1, 0.9)), 500, 4))
    trace, made = AR1(phi=-0.3).sample(500, rng=4), {}
    exec(visitor.frame.code, made)
    saved = lrdviz.Settings.from_json(visitor.download("Save settings"))
    assert another_visitor.explorer.state.load_query(dict(parse_qsl(visitor.explorer.state.to_query()))) == []
    for model in (made["model"], saved.model, another_visitor.explorer.model):
        assert np.array_equal(model.sample(500, rng=4), trace)
        assert (model.listed, model.span, model.weights.tolist()) == ([7.0], (0.1, 0.9), [0.5, 1.5])


def test_studies_plots_and_the_command_take_it(visitor, capsys):
    lrdviz.register(AR1)
    table = lrdviz.study(["ar1"], methods=["whittle"], replicates=20)
    assert len(table) == 20  # once, since there is no H to vary
    assert table["estimate"].mean() == pytest.approx(
        table["hurst"][0], abs=3 * table["estimate"].sem() + 0.001
    )
    visitor.explorer.state.load_query({"page": "study", "study.generators": "ar1", "study.replicates": "5"})
    visitor.press("Run the study")
    assert set(visitor.frame.estimates["generator"]) == {"AR1"}
    assert hv.render(Plots(AR1(), size=1024).layout(), backend="bokeh")
    assert main(["generate", "ar1", "--phi", "0.9", "--size", "10", "--seed", "1"]) == 0
    assert np.array_equal(np.loadtxt(io.StringIO(capsys.readouterr().out)), AR1(phi=0.9).sample(10, rng=1))


def test_a_name_that_is_taken_is_refused():
    lrdviz.register(AR1)
    namesake = type(AR1)("AR1", (AR1,), {})
    with pytest.raises(ValueError, match=r"'ar1' is taken.*replace=True"):
        lrdviz.register(namesake)
    with pytest.raises(ValueError, match="'rmd' is taken"):
        lrdviz.register(type(AR1)("Rmd", (AR1,), {}), replace=True)
    explorer = Explorer(AR1())
    assert lrdviz.register(replace=True)(namesake) is namesake is type(explorer.model)


@pytest.mark.parametrize(
    ("bases", "body", "message"),
    [
        ((lrdviz.Generator,), {}, "must define unit_noise"),
        ((AR1,), {"seed": param.Integer()}, "parameter 'seed'"),
        ((AR1,), {"title": "Perlin noise"}, "title 'Perlin noise' is taken"),
        (
            (AR1,),
            {"unit_noise": lambda self, size, rng: np.zeros(size + 1)},
            "unit_noise must return 100 real",
        ),
        ((AR1,), {"unit_noise": lambda self, size, rng: np.full(size, np.nan)}, "unit_noise returned NaN"),
    ],
)
def test_a_faulty_generator_is_told_why(bases, body, message):
    with pytest.raises(ValueError, match=message):
        lrdviz.register(type(AR1)("Faulty", bases, body))().sample(100)


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        AR1(phi=0.7),
        type(AR1)("Mine", (lrdviz.SRA,), {})(hurst=0.6),
        lrdviz.Circulant(marginal=scipy.stats.gamma(2, scale=3)),
        lrdviz.Circulant(marginal=scipy.stats.Normal(mu=2, sigma=3)),
        lrdviz.Circulant(marginal=scipy.stats.poisson(3), covariance=[2, 1, 0.5]),
        lrdviz.Circulant(marginal="empirical", observed=np.random.default_rng(1).gamma(2, size=5000)),
        lrdviz.OnOff(sources=500, shortest=2000.5),
        lrdviz.Micropulses(epsilon=7, cutoff=0.01, past=-3),
    ],
    ids=lambda model: type(model).__name__,
)
def test_an_explorer_opens_any_model(visitor, model):
    visitor.explorer = Explorer(model)
    assert np.array_equal(visitor.frame.settings.trace(), model.sample(model.opening_size, rng=1))
    assert visitor.explorer.state.to_query() or "link" in visitor.html().lower()
    visitor.press("Compare")
    visitor.press("Pin this setting")
    assert visitor.frame.words["table"][0].rows[-1][1].startswith(type(model).__name__)


def test_the_python_for_a_scipy_marginal_runs(visitor):
    model, made = lrdviz.Circulant(marginal=scipy.stats.gamma(2, scale=3)), {}
    exec(Explorer(model)._current.code(), made)
    assert np.array_equal(made["x"], model.sample(2**16, rng=1))
