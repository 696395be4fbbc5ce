import pickle

import numpy as np
import pytest
import scipy
from helpers import assert_mean_agrees, block_mean_squares, lag_products
from processes import arfima, fgn

import lrdviz

TIME = np.arange(3000)


@pytest.fixture(scope="module", params=[0, 1.5], ids=["steady", "with a cycle"])
def data(request):
    return np.exp(arfima(np.random.default_rng(1), 3000, 0.2, ar=[0.6]) / 3) * (
        2 + request.param * np.sin(TIME * np.pi / 12)
    )


def test_it_keeps_the_values_the_short_memory_and_the_cycle(data):
    traces = lrdviz.twin(data).sample(data.size, rng=1, count=40)
    assert set(traces.ravel()) <= set(data)
    assert scipy.stats.ks_2samp(traces.ravel(), data, method="asymp").statistic < 0.03
    centred = [each - each.mean(axis=-1, keepdims=True) for each in (traces, data)]
    for lag in (1, 2, 5, 24):
        ours, theirs = (np.mean(lag_products(each, lag) / lag_products(each, 0)) for each in centred)
        assert ours == pytest.approx(theirs, abs=0.04)
    assert traces.reshape(-1, 24).mean(axis=0) == pytest.approx(data.reshape(-1, 24).mean(axis=0), rel=0.1)


@pytest.mark.filterwarnings("ignore:The data leaves H")
def test_its_theory_agrees_with_its_samples(data):
    model = lrdviz.twin(data[:600]).replace(mean=1, variance=4)
    traces = model.sample(96, rng=2, count=1500)
    assert_mean_agrees(traces, model.expected_trace(96))
    theory, matrix = model.autocovariance(96), model.covariance_matrix(96)
    for lag in (0, 1, 12, 50):
        assert_mean_agrees(lag_products(traces - 1, lag), theory[lag])
        assert_mean_agrees(
            lag_products(traces - model.expected_trace(96), lag), np.diagonal(matrix, lag).mean()
        )
    assert_mean_agrees(block_mean_squares(traces - 1, 8), model.variance_time(96)[1][3])


def test_beyond_the_data_it_has_the_assessed_h():
    data = fgn(1, 1024, 0.75)
    model = lrdviz.twin(data)
    variances = model.variance_time(2**18)[1]
    assert 1 + np.log2(variances[-1] / variances[-5]) / 8 == pytest.approx(
        lrdviz.assess(data).hurst, abs=0.01
    )
    assert np.array_equal(pickle.loads(pickle.dumps(model)).sample(9, rng=1), model.sample(9, rng=1))


def test_a_path_is_refused_with_the_way_out():
    walk = np.random.default_rng(1).standard_normal(2000).cumsum()
    with pytest.raises(ValueError, match=r"a path.*differences"):
        lrdviz.twin(walk)
    assert set(lrdviz.twin(walk, remedies="differences").sample(100, rng=1)) <= set(np.diff(walk))


def test_a_twin_has_the_datas_marginal_and_hurst():
    data = lrdviz.Circulant(hurst=0.72, marginal="nbinom(1, 0.3)").sample(20_000, rng=1)
    twin = lrdviz.fit(data).sample(2**16, rng=2)
    assert set(twin) <= set(data)
    assert scipy.stats.ks_2samp(twin, data, method="asymp").statistic < 0.03
    assert lrdviz.estimate(twin).hurst == pytest.approx(lrdviz.estimate(data).hurst, abs=0.02)


def test_a_twin_of_many_distinct_values_keeps_its_covariance():
    data = lrdviz.Circulant(hurst=0.7, marginal="lognormal", variance=0.3).sample(50_000, rng=1)
    model = lrdviz.fit(data)
    assert model.prewarped_acf(10) == pytest.approx(
        lrdviz.Circulant(hurst=model.hurst, marginal="lognormal", variance=0.3).prewarped_acf(10), abs=0.003
    )


def test_a_twin_that_cannot_have_the_datas_hurst_says_so():
    pulses = np.zeros(5000)
    pulses[np.arange(0, 4990, 10) + np.random.default_rng(1).integers(0, 3, 499)] = 1
    with pytest.warns(UserWarning, match="so the twin has H"):
        assert set(lrdviz.fit(pulses).sample(1000, rng=1)) == {0, 1}
