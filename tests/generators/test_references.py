"""A parameter takes a widget, another parameter or an rx expression, and follows it."""

import pickle

import numpy as np
import panel as pn
import param
import pytest

import lrdviz
from lrdviz.generators import GENERATORS


@pytest.mark.parametrize("kind", GENERATORS.values())
def test_every_parameter_of_every_generator_takes_one(kind):
    values = kind().param.values()
    sources = {name: param.rx(values[name]) for name in kind._parameter_names()}
    model = kind(**sources)
    sources["mean"].rx.value = 3
    assert np.array_equal(model.sample(100, rng=1), kind(mean=3).sample(100, rng=1))


def test_a_widget_a_parameter_and_an_expression_are_followed():
    slider, menu = pn.widgets.FloatSlider(value=0.6), pn.widgets.Select(options=["gaussian", "uniform"])
    first = lrdviz.Circulant(hurst=slider, marginal=menu)
    second = lrdviz.RMD(hurst=first.param.hurst, variance=10 * slider.rx())
    slider.value, menu.value = 0.75, "uniform"
    assert (first.hurst, first.marginal, second.hurst, second.variance) == (0.75, "uniform", 0.75, 7.5)


def test_it_can_be_given_later_and_a_plain_value_ends_it():
    model, source = lrdviz.SRA(), param.rx(0.6)
    model.hurst = source
    source.rx.value = 0.7
    assert model.hurst == 0.7
    model.hurst = 0.2
    source.rx.value = 0.9
    assert model.hurst == 0.2


def test_peakedness_follows_and_so_does_its_mean():
    rate, peakedness = param.rx(2.0), param.rx(3.0)
    model = lrdviz.Perlin(mean=rate, peakedness=peakedness)
    peakedness.rx.value = 4.0
    assert model.variance == 8
    rate.rx.value = 5.0
    assert model.variance == 20


def test_copies_settings_and_python_take_the_present_value():
    source = param.rx(np.float64(0.25))
    model = lrdviz.SRA(hurst=np.sqrt(source))
    copies = [model.replace(), pickle.loads(pickle.dumps(model))]
    assert "hurst=0.5," in lrdviz.Settings(model).to_python()
    source.rx.value = np.float64(0.36)
    assert "hurst=0.6," in lrdviz.Settings(model).to_python()
    assert [each.hurst for each in copies] == [0.5, 0.5]


@pytest.mark.parametrize("bad", [1.5, np.nan, np.array([0.5, 0.6]), "high"])
def test_a_bad_value_is_refused_at_first_and_later(bad):
    with pytest.raises(ValueError, match="hurst"):
        lrdviz.SRA(hurst=param.rx(bad))
    source = param.rx(0.6)
    model = lrdviz.SRA(hurst=source)
    with pytest.raises(ValueError, match="hurst"):
        source.rx.value = bad
    assert model.hurst == 0.6
    source.rx.value = 0.7
    assert model.hurst == 0.7


def test_a_users_own_parameter_takes_one():
    class Mine(lrdviz.SRA):
        gain = param.Integer(default=1)

    source = param.rx(2)
    model = Mine(gain=source)
    source.rx.value = 3
    assert model.gain == 3


def test_a_positive_marginal_does_not_cut_the_mean_from_its_reference():
    level = param.rx(0.0)
    model = lrdviz.Circulant(mean=level)
    model.marginal = "lognormal"
    with pytest.raises(ValueError, match="mean"):
        model.sample(8)
    level.rx.value = 5.0
    assert model.mean == 5
    assert model.sample(8).min() > 0
