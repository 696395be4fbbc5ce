import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lrdviz
from lrdviz.traffic.queueing import norros_tail


@given(size=st.sampled_from([1, 5, 999, 70_000]), utilisation=st.floats(0.1, 0.99), seed=st.integers(0, 99))
def test_against_a_plain_loop(size, utilisation, seed):
    arrivals = lrdviz.Circulant(hurst=0.9, marginal="lognormal").sample(size, rng=seed)
    rate, waiting, plain = arrivals.mean() / utilisation, 0, []
    for arrival in arrivals.tolist():
        waiting = max(waiting + arrival - rate, 0)
        plain.append(waiting)
    assert np.abs(lrdviz.queue(arrivals, utilisation).backlog - plain).max() < 1e-8


def test_long_memory_has_the_heavier_tail_at_equal_load():
    trace = lrdviz.Circulant(hurst=0.9, marginal="lognormal").sample(2**17, rng=1)
    bursty, shuffled = (
        lrdviz.queue(trace, 0.7),
        lrdviz.queue(np.random.default_rng(1).permutation(trace), 0.7),
    )
    assert bursty.rate == pytest.approx(shuffled.rate)
    levels = [2, 10, 30]
    assert np.all(bursty.tail(levels) > shuffled.tail(levels))
    assert bursty.buffer_for(0.01).buffer > 20 * shuffled.buffer_for(0.01).buffer


def test_norros_at_one_half_is_the_brownian_tail():
    levels = np.array([1.0, 5.0])
    assert norros_tail(levels, 0.5, 0.3, 2.0) == pytest.approx(np.exp(-2 * 0.3 * levels / 2.0))


def test_the_buffer_and_when_it_cannot_be_told():
    served = lrdviz.queue(np.random.default_rng(1).exponential(size=200_000), 0.5)
    advice = served.buffer_for(0.01)
    # Exponential work against a fixed rate of 2 has the tail (1 − θ)·exp(−θx), where 1 − θ = exp(−2θ).
    theta = 0.796812
    assert advice.reliable and advice.buffer == pytest.approx(np.log((1 - theta) / 0.01) / theta, rel=0.05)
    assert served.tail(advice.buffer) <= 0.01 + 1e-12
    assert "too short to tell" in str(served.buffer_for(1e-6))


@pytest.mark.parametrize(
    ("values", "utilisation", "message"), [([-1, 0], 0.5, "mean above 0"), ([1], 1, "between")]
)
def test_refusals(values, utilisation, message):
    with pytest.raises(ValueError, match=message):
        lrdviz.queue(values, utilisation)
