"""What a Param user expects of any model."""

import copy
import pickle

import numpy as np
import panel as pn
import pytest
import scipy.stats

import lrdviz
from lrdviz import Circulant
from lrdviz.dashboard import Explorer
from lrdviz.generators import GENERATORS

MODELS = [
    *(kind(**kind.opening) for kind in GENERATORS.values()),
    lrdviz.Micropulses(cutoff=0.5),
    lrdviz.Perlin.matched(0.8),
    Circulant(marginal="gamma(2)"),
    Circulant(marginal=scipy.stats.gamma(2, scale=3)),
    Circulant(marginal=scipy.stats.Normal(mu=2, sigma=3)),
    Circulant(marginal=scipy.stats.poisson(3), mean=5),
    Circulant(marginal="exponential", mean=3),
    Circulant(covariance=[2, 1, 0.5]),
    Circulant(marginal="empirical", observed=Circulant().sample(500, rng=1)),
]
every_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)


def same_trace(one, other):
    return np.array_equal(one.sample(200, rng=1), other.sample(200, rng=1))


@every_model
def test_a_model_is_rebuilt_from_its_values(model):
    assert same_trace(type(model)(**model.param.values()), model)
    assert type(model)(name="mine").name == "mine"


@pytest.mark.slow
@every_model
def test_a_model_pickles_even_while_widgets_watch_it(model):
    live = Explorer(model).model
    pn.Param(live)
    for each in (pickle.loads(pickle.dumps(live)), copy.deepcopy(live)):
        assert same_trace(each, model)
        each.mean += 1
        assert live.mean == model.mean


def test_an_unpickled_model_keeps_its_own_dependencies():
    model = pickle.loads(pickle.dumps(Circulant()))
    model.marginal = "lognormal"
    assert model.mean == 1


@pytest.mark.parametrize("value", [np.array([0.6, 0.7]), np.array([0.6]), [0.6], (0.6, 0.7)], ids=repr)
def test_several_values_for_one_number_are_refused_by_name(value):
    model, x = lrdviz.RMD(mean=1), np.ones(10)
    attempts = {
        "hurst": lambda: lrdviz.RMD(hurst=value),
        "m": lambda: model.replace(m=value),
        "mean": lambda: setattr(model, "mean", value),
        "variance": lambda: model.param.update(variance=value),
        "peakedness": lambda: lrdviz.RMD(mean=1, peakedness=value),
        "utilisation": lambda: lrdviz.queue(x, value),
        "probability": lambda: lrdviz.queue(x).buffer_for(value),
    }
    for name, attempt in attempts.items():
        with pytest.raises(ValueError, match=f"{name} must be one number"):
            attempt()
    assert model.parameters() == lrdviz.RMD(mean=1).parameters()


def test_numpy_scalars_become_plain_numbers():
    model = lrdviz.RMD(hurst=np.array(0.7))
    model.m = np.int32(2)
    assert (type(model.hurst), type(model.m)) == (float, int)


@every_model
def test_panels_own_widgets_have_usable_ranges(model):
    widgets = pn.Param(model).layout.objects
    sliders = [each for each in widgets if "Slider" in type(each).__name__]
    assert sliders and all(0 < (each.end - each.start) / each.step <= 1000 for each in sliders)
    boxes = {each.label: each.value for each in widgets if type(each).__name__ == "FloatInput"}
    unset = {model.param[name].label for name, value in model.parameters().items() if value is None}
    assert boxes.items() >= {"Mean": model.mean, "Variance": model.variance}.items() and unset <= boxes.keys()
