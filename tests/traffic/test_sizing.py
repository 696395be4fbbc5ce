"""Each answer is followed on fresh traces, through the plain queues of textbook.py."""

import tracemalloc

import numpy as np
import pytest
import textbook

import lrdviz

MOMENTS = {"mean": 1, "variance": 0.25}
MODELS = {
    "gaussian": lambda hurst: lrdviz.Circulant(hurst=hurst, **MOMENTS),
    "lognormal": lambda hurst: lrdviz.Circulant(hurst=hurst, marginal="lognormal", **MOMENTS),
    "rmd": lambda hurst: lrdviz.RMD(hurst=hurst, **MOMENTS),
    "perlin": lambda hurst: lrdviz.Perlin.matched(hurst, 16, random_start=True, **MOMENTS),
}


def fresh(model, size, count=10_000):
    return model.sample(size, rng=2026, count=count)


@pytest.mark.slow
@pytest.mark.parametrize("hurst", [0.6, 0.9])
@pytest.mark.parametrize("name", MODELS)
def test_fresh_traffic_passes_the_buffer_as_often_as_was_asked(name, hurst):
    """The two simulations have errors of at most 8% and 5%, so 0.6% and 1.5% are over four errors away."""
    model = MODELS[name](hurst)
    sized = lrdviz.size_buffer(model, 512, utilisation=0.7, probability=0.01, rng=1)
    rows = fresh(model, 512, 20_000)
    assert sized.reliable and sized.capacity == pytest.approx(1 / 0.7)
    assert 0.006 < np.mean(textbook.backlogs(rows, 1 / 0.7) > sized.buffer) < 0.015
    assert sized.loss == pytest.approx(textbook.lost(rows, 1 / 0.7, sized.buffer), rel=0.35)


@pytest.mark.slow
@pytest.mark.parametrize(("buffer", "amount", "delay"), [(5000, 5000, 0), ("40 ms", 0, 4), (0, 0, 0)])
def test_fresh_traffic_keeps_to_a_buffer_at_the_capacity_for_it(buffer, amount, delay):
    model = MODELS["lognormal"](0.8)
    sized = lrdviz.size_capacity(model, "5 s", buffer, bin_width="10 ms", rate="800k", rng=1)
    rows, capacity = 1000 * fresh(model, 500), sized.bit_rate / 800
    assert sized.buffer == pytest.approx(amount + delay * capacity)
    assert sized.delay == pytest.approx(0.01 * sized.buffer / capacity)
    assert 0.006 < np.mean(textbook.backlogs(rows, capacity) > sized.buffer) < 0.015
    assert sized.loss == pytest.approx(textbook.lost(rows, capacity, sized.buffer), rel=0.35)
    assert sized.interval[0] < sized.capacity < sized.interval[1] and "Mbit/s" in str(sized)


@pytest.mark.slow
def test_independent_exponential_work_has_its_closed_form():
    """Against a rate of 2 the tail is (1 − θ)·exp(−θx), where 1 − θ = exp(−2θ)."""
    theta, model = 0.796812, lrdviz.Circulant(hurst=0.5, marginal="exponential")
    exact = np.log((1 - theta) / 0.001) / theta
    low, high = lrdviz.size_buffer(model, 2**14, 0.5, 0.001, rng=1).interval
    assert low < exact < high < 1.05 * low
    low, high = lrdviz.size_capacity(model, 2**14, exact, 0.001, rng=1).interval
    assert low < 2 < high < 1.02 * low


@pytest.mark.slow
def test_the_interval_covers():
    """Of 60 intervals of 95%, fewer than 52 cover once in 350 times."""
    model = MODELS["lognormal"](0.85)
    truth = np.quantile(textbook.backlogs(fresh(model, 1024, 50_000), 1 / 0.7), 0.99)
    intervals = np.array(
        [lrdviz.size_buffer(model, 1024, 0.7, traces=2048, rng=s).interval for s in range(60)]
    )
    assert np.sum((intervals[:, 0] < truth) & (truth < intervals[:, 1])) >= 52


def test_the_band_holds_nine_single_traces_in_ten():
    """Its ends are quantiles of 200 traces, so the share within has an error of 0.02."""
    model = MODELS["gaussian"](0.8)
    low, high = lrdviz.size_buffer(model, 2048, 0.8, rng=1).tails.singles
    own = np.quantile(textbook.backlogs(fresh(model, 2048, 2000), 1.25), 0.99, axis=1)
    assert np.mean((low < own) & (own < high)) == pytest.approx(0.9, abs=0.06)


@pytest.mark.slow
def test_so_does_the_band_of_capacities_though_many_lie_below_the_mean():
    model = MODELS["gaussian"](0.9)
    low, high = lrdviz.size_capacity(model, 2048, 200, rng=1).tails.singles
    traces = fresh(model, 2048, 2000)
    enough = [np.mean(textbook.backlogs(traces, each) > 200, axis=1) <= 0.01 for each in (low, high)]
    assert low < model.mean and np.mean(enough, axis=1) == pytest.approx([0.05, 0.95], abs=0.045)


@pytest.mark.slow
def test_memory_does_not_grow_with_the_traces():
    def peak(traces):
        tracemalloc.start()
        assert (
            lrdviz.size_buffer(
                lrdviz.Perlin(octaves=6, persistence=1.4, mean=1), 4096, traces=traces, rng=1
            ).traces
            >= traces
        )
        held = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return held

    peak(1)  # the loops are compiled
    assert peak(12_000) < 1.1 * peak(2000)


@pytest.mark.slow
def test_a_probability_that_is_too_small_says_so_and_its_way_out_works():
    model = lrdviz.Circulant(hurst=0.85, mean=1)
    with pytest.warns(UserWarning, match="too small for the work allowed"):
        sized = lrdviz.size_buffer(model, 2**14, 0.5, 1e-7, rng=1)
    assert not sized.reliable and sized.interval[1] == np.inf
    assert f"Ask for {sized.least_probability:g} or more" in sized.summary
    assert lrdviz.size_buffer(model, 2**14, 0.5, sized.least_probability, rng=2).reliable


def test_a_users_generator_that_makes_nan_is_refused():
    class Broken(lrdviz.Generator):
        def make_sampler(self, size):
            return lambda rng: np.full(size, np.nan)

    with pytest.raises(ValueError, match="Broken made a trace with NaN"):
        lrdviz.size_buffer(Broken(mean=1), 1000)


def test_a_queue_that_is_nearly_always_empty_needs_no_buffer():
    sized = lrdviz.size_buffer(lrdviz.Circulant(hurst=0.6, mean=1, variance=0.01), 1024, 0.5, rng=1)
    assert (sized.buffer, sized.interval, sized.loss, sized.reliable) == (0, (0, 0), 0, True)
    assert "the queue is empty" in str(sized)


def test_bytes_and_seconds_are_the_plain_answer_rescaled():
    model = MODELS["gaussian"](0.7)
    plain = lrdviz.size_buffer(model, 1000, 0.8, traces=1, rng=1)
    sized = lrdviz.size_buffer(model, "10 s", capacity="12.5M", bin_width=0.01, rate="10M", traces=1, rng=1)
    assert sized.buffer == pytest.approx(12_500 * plain.buffer) and sized.utilisation == pytest.approx(0.8)
    assert sized.delay == pytest.approx(8 * sized.buffer / 12.5e6) and plain.delay is plain.bit_rate is None
    assert all(word in sized.summary for word in ("12.5 Mbit/s", " kB (", "ms of delay", "traces of 10 s"))
    assert model.parameters() == MODELS["gaussian"](0.7).parameters()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model": np.ones(100)}, r"takes a generator.*lrdviz\.twin"),
        ({"model": lrdviz.RMD()}, "mean above 0"),
        ({"utilisation": 1}, "between 0 and 1"),
        ({"utilisation": 0.5, "capacity": 2}, "one or the other"),
        ({"capacity": 0.9}, "not above the mean"),
        ({"capacity": "20M"}, "Give a bin width"),
        ({"rate": "20M"}, "needs a bin width"),
        ({"bin_width": "wide"}, "must be a time"),
        ({"size": "1 min"}, "number of samples"),
        ({"probability": 0.7}, "between 0 and 0.5"),
        ({"probability": 1e-12}, "too small for the work allowed"),
        ({"size": 2**26}, "too long"),
        ({"traces": 1e12}, "Ask for fewer"),
        ({"buffer": -1}, "from 0 up"),
        ({"buffer": "20 ms"}, "needs a bin width"),
        ({"buffer": "64 kb", "bin_width": 1}, "bytes such as 64 kB"),
        ({"buffer": 1e6}, "even a server at the mean rate"),
    ],
)
def test_refusals(changes, message):
    function = lrdviz.size_capacity if "buffer" in changes else lrdviz.size_buffer
    with pytest.raises(ValueError, match=message):
        function(**{"model": lrdviz.RMD(mean=1), "size": 1024} | changes)
