import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lrdviz
from lrdviz.traffic import shaping


@given(
    values=st.lists(st.floats(-50, 50), max_size=200), capacity=st.floats(0.01, 20), cut=st.integers(0, 200)
)
def test_volume_in_is_volume_out_plus_the_carry(values, capacity, cut):
    shaper = lrdviz.Shaper(capacity)
    shaped = np.concatenate([shaper(values[:cut]), shaper(values[cut:])])
    assert np.all((shaped >= 0) & (shaped <= capacity))
    assert shaped.sum() + shaper.carry == pytest.approx(sum(values), abs=1e-9)
    assert np.array_equal(shaped, lrdviz.Shaper(capacity)(values))


def test_table_two():
    trace = lrdviz.Perlin(octaves=6, factor=2, persistence=1.4, mean=0.38, variance=0.096).sample(
        2**20, rng=1
    )
    shaped = lrdviz.shape(trace, capacity=1.0)
    assert shaped.var() == pytest.approx(0.083, abs=0.002)
    assert shaped.mean() == pytest.approx(trace.mean(), abs=1e-5)


def test_a_shaped_stream_matches_its_trace_and_pickles():
    model = lrdviz.RMD(mean=0.5, variance=0.1)
    stream = lrdviz.shape(model.stream(rng=1))
    first = stream.take(1000)
    rest = pickle.loads(pickle.dumps(stream)).take(9000)
    assert np.array_equal(np.concatenate([first, rest]), lrdviz.shape(model.stream(rng=1).take(10_000)))


@pytest.mark.parametrize("mean", [-1, 0, 1, 2])
def test_a_mean_outside_the_capacity_is_refused(mean):
    for source in (np.full(10, mean), lrdviz.Perlin(mean=mean).stream()):
        with pytest.raises(ValueError, match="not between 0 and the capacity"):
            lrdviz.shape(source, capacity=1)


@pytest.mark.parametrize("capacity", [0, -1, np.nan, np.inf, "1"])
def test_a_bad_capacity_is_refused(capacity):
    with pytest.raises(ValueError, match="capacity must be"):
        lrdviz.shape([0.5], capacity)


def test_the_shaping_map_against_shaping_that_setting():
    errors = shaping.variance_errors(lrdviz.Perlin().sample(2**14, rng=1))
    mean, sigma = shaping.MEANS[7], shaping.DEVIATIONS[7]
    shaped = lrdviz.shape(lrdviz.Perlin(mean=mean, variance=sigma**2).sample(2**18, rng=2))
    assert errors[7, 7] == pytest.approx(1 - shaped.var() / sigma**2, abs=0.02)
    assert errors[0, 10] == pytest.approx(0, abs=1e-9)
