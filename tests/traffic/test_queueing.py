import numpy as np
import pytest
import textbook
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


def test_the_buffer_against_its_closed_form():
    served = lrdviz.queue(np.random.default_rng(1).exponential(size=200_000), 0.5)
    advice = served.buffer_for(0.01)
    # Exponential work against a fixed rate of 2 has the tail (1 − θ)·exp(−θx), where 1 − θ = exp(−2θ).
    theta = 0.796812
    assert advice.buffer == pytest.approx(np.log((1 - theta) / 0.01) / theta, rel=0.05)
    assert served.tail(advice.buffer) <= 0.01 + 1e-12


@pytest.mark.parametrize(
    ("values", "utilisation", "message"), [([-1, 0], 0.5, "mean above 0"), ([1], 1, "between")]
)
def test_refusals(values, utilisation, message):
    with pytest.raises(ValueError, match=message):
        lrdviz.queue(values, utilisation)


@given(
    seed=st.integers(0, 99),
    buffer=st.sampled_from([0, 0.5, 7, "30 ms"]),
    marginal=st.sampled_from(["gaussian", "lognormal", "poisson(1)"]),
)
def test_the_capacity_for_a_buffer_is_the_least_that_keeps_to_it(seed, buffer, marginal):
    x = lrdviz.Circulant(marginal=marginal, mean=1).sample(999, rng=seed) + 2
    capacity = lrdviz.queue(x, bin_width=0.01).capacity_for(buffer, 0.05)

    def passed(rate):
        return np.mean(textbook.backlogs(x, rate) > (3 * rate if buffer == "30 ms" else buffer))

    assert passed(capacity + 1e-9) <= 0.05 < passed(capacity - 1e-9)


def test_a_finite_buffer_loses_less_than_the_unlimited_queues_tail():
    x = lrdviz.Circulant(hurst=0.7, marginal="exponential").sample(20_000, rng=1)
    served = lrdviz.queue(x, 0.7)
    level = served.buffer_for(0.01).buffer
    assert served.loss(level) == pytest.approx(textbook.lost(x[None], served.rate, level))
    assert 0 < served.loss(level) < 0.005


@given(seed=st.integers(0, 99), buffer=st.floats(0, 30), utilisation=st.floats(0.3, 0.99))
def test_the_loss_against_a_plain_finite_buffer(seed, buffer, utilisation):
    x = lrdviz.Circulant(hurst=0.7, mean=2, variance=4).sample(300, rng=seed)
    served = lrdviz.queue(x, utilisation)
    assert served.loss(buffer) == pytest.approx(textbook.lost(x[None], served.rate, buffer), abs=1e-12)


def test_advice_from_one_trace_speaks_of_that_trace_and_keeps_its_number():
    advice = lrdviz.queue(lrdviz.Circulant(hurst=0.85, mean=1).sample(2**16, rng=1), 0.5).buffer_for(0.01)
    assert (round(advice.buffer, 1), advice.episodes) == (13.2, 19) and not hasattr(advice, "reliable")
    assert str(advice).startswith("In this trace") and "sizes no buffer" in str(advice)


def test_a_trace_of_packets_brings_its_bytes_and_seconds(tmp_path):
    x = lrdviz.Circulant(hurst=0.7, marginal="lognormal").sample(4000, rng=1)
    lrdviz.packets(x, 0.01, 500, rate="4M").write(tmp_path / "load.csv")
    trace = lrdviz.read_trace(tmp_path / "load.csv", bin_width=0.01)
    served = lrdviz.queue(trace, capacity="8M")
    assert served.rate == 10_000 and served.loss("20 ms") == served.loss("20 kB") == served.loss(20_000) > 0
    assert served.loss("1 KiB") == served.loss(1024) and "ms of delay" in str(served.buffer_for(0.01))
    wider = lrdviz.remedy(trace, "wider_bins=5")
    assert wider.bin_width == 0.05 and lrdviz.queue(wider, capacity="8M").rate == 50_000
    with pytest.raises(ValueError, match="needs traffic in bytes"):
        lrdviz.queue(lrdviz.remedy(trace, "wider_bins=5", "log"), capacity="8M")
