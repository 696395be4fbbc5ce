"""A plain function as a generator: its parameters, its measured theory, and what it is told when it fails."""

import copy
import functools
import pickle
import threading
import time

import numpy as np
import param
import pytest
import scipy.signal
from homework import fgn_covariance, midpoint
from hypothesis import given
from hypothesis import strategies as st

import lrdviz
from lrdviz.generators import GENERATORS
from lrdviz.generators.own import draws, trial
from lrdviz.generators.own.calls import timed_sample
from lrdviz.generators.own.trial import try_out


def ar1(size, rng, phi=0.5):
    shocks = rng.standard_normal(size)
    shocks[0] /= np.sqrt(1 - phi**2)
    return scipy.signal.lfilter([1], [1, -phi], shocks)


@given(st.integers(1, 300), st.integers(0, 2**32), st.floats(0.05, 0.95))
def test_its_trace_is_what_the_function_returns(size, seed, hurst):
    model = lrdviz.from_function(midpoint, hurst=hurst)
    assert np.array_equal(model.sample(size, seed), midpoint(size, np.random.default_rng(seed), hurst))


def test_classic_midpoint_displacement_gets_its_terraces():
    measured = lrdviz.from_function(midpoint).covariance_matrix(32) * 32**1.8  # Its steps last 1/32.
    assert np.abs(measured - lrdviz.RMD(hurst=0.9, m=0, n=1).covariance_matrix(32)).max() < 0.08


def test_the_measured_curves_are_about_its_own_mean_and_in_its_own_units():
    def shifted(size, rng):
        return 1000 + 3 * lrdviz.Circulant(hurst=0.85).sample(size, rng)

    model, draws_made = lrdviz.from_function(shifted), 2**22 // 1024
    error = 4 * 9 * np.sqrt(2 / draws_made)  # No statistic of a trace scatters more than one value's square.
    assert model.autocovariance(1024)[:256] == pytest.approx(9 * fgn_covariance(0.85, 256), abs=error)
    scales, variances = model.variance_time(1024)
    assert variances / scales**-0.3 == pytest.approx(9, abs=error)
    assert model.target_hurst == pytest.approx(0.85, abs=0.005)


def test_a_subclass_needs_only_its_noise():
    @lrdviz.register
    class Differenced(lrdviz.Generator):
        def unit_noise(self, size, rng):
            return np.diff(rng.standard_normal(size + 1)) / np.sqrt(2)

    matrix = Differenced(variance=4).covariance_matrix(3)
    assert matrix == pytest.approx(
        np.array([[4, -2, 0], [-2, 4, -2], [0, -2, 4]]), abs=16 * np.sqrt(2 / 2**14)
    )


def test_each_keyword_becomes_the_parameter_that_suits_its_default():
    def noise(n, g, H=0.7, order=3, width: float = 2, tilt=-0.2, *, wrap=True, kind="a", table=None, **more):
        return g.standard_normal(n)

    model = lrdviz.from_function(noise, H=0.6, width=0.5)
    kinds = {name: type(model.param[name]) for name in model._parameter_names()[:-2]}
    assert kinds == {
        "hurst": param.Number,
        "order": param.Integer,
        "width": param.Number,
        "tilt": param.Number,
        "wrap": param.Boolean,
        "kind": param.String,
        "table": param.Parameter,
    }
    assert model.target_hurst == 0.6 and model.param.tilt.softbounds == (-1, 1)
    assert model.replace(order=500).order == 500  # A slider's end is no limit.


def test_a_mean_and_a_variance_are_applied_once():
    def traffic(size, rng, mean=5.0, variance=4.0):
        return rng.normal(mean, np.sqrt(variance), size)

    normals = np.random.default_rng(1).standard_normal(9)
    assert lrdviz.from_function(traffic).sample(9, 1) == pytest.approx(5 + 2 * normals)
    assert lrdviz.from_function(traffic, mean=1, variance=9).sample(9, 1) == pytest.approx(1 + 3 * normals)
    assert lrdviz.from_function(ar1, phi=0.0, mean=1, variance=9).sample(9, 1) == pytest.approx(
        1 + 3 * normals
    )
    assert lrdviz.Circulant().mean == 0


def test_a_queue_is_not_sized_for_a_mean_that_the_traces_lack():
    def counts(size, rng):
        return rng.poisson(5, size)

    with pytest.raises(ValueError, match=r"mean of about 10, and its parameter mean is 5"):
        lrdviz.size_buffer(lrdviz.from_function(counts, mean=5), size=256)
    assert lrdviz.size_buffer(lrdviz.from_function(ar1, mean=5), size=256, traces=200).capacity == 6.25


def test_it_is_copied_pickled_registered_and_saved():
    model = lrdviz.from_function(functools.partial(ar1, phi=0.3), phi=0.8)
    for again in (copy.copy(model), pickle.loads(pickle.dumps(model))):
        assert np.array_equal(again.sample(50, 1), model.sample(50, 1))
    assert lrdviz.register(ar1) is ar1
    settings = lrdviz.Settings.from_json(lrdviz.Settings(lrdviz.from_function(ar1, phi=0.8), 50).to_json())
    assert type(settings.model) is GENERATORS["ar1"] and np.array_equal(settings.trace(), model.sample(50, 1))


def test_its_python_remakes_its_trace():
    settings, names = lrdviz.Settings(lrdviz.from_function(ar1, phi=0.8), 50), {"ar1": ar1}
    exec(settings.to_python(), names)
    assert np.array_equal(names["x"], settings.trace())


def test_a_study_takes_it_as_it_is():
    def exact(size, rng, H=0.8):
        return lrdviz.Circulant(hurst=H).sample(size, rng)

    own, ours = (lrdviz.study(each, [0.6, 0.9], ["whittle"], 3, size=256) for each in (exact, "circulant"))
    assert set(own.generator) == {"exact"} and own.estimate.equals(ours.estimate)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda size: 0, "must take the size and the rng first"),
        (lambda size, hurst=0.8: 0, "the size first and the rng second"),
        (lambda rng, size: 0, "the size first and the rng second"),
        (lambda size, hurst=0.8, rng=None: 0, "the size first and the rng second"),
        (lambda size, rng, order: 0, "no default for order"),
        (lambda size, rng, path=True: 0, "keyword 'path'"),
        (3, "made from a function"),
    ],
)
def test_a_function_of_another_form_is_refused(function, cause):
    with pytest.raises(ValueError, match=cause):
        lrdviz.from_function(function)


def off_the_end(size, rng, hurst=0.8):
    values = rng.standard_normal(size)
    return values[size]


def one_nan(size, rng):
    return np.where(np.arange(size) == 7, np.nan, rng.standard_normal(size))


LINE = off_the_end.__code__.co_firstlineno + 2
FAULTY = {
    rf"hurst=0.8\) raised IndexError in off_the_end, on line {LINE}": off_the_end,
    "NaN or infinity in 1 of 64 places, the first at 7": one_nan,
    "returned None": lambda size, rng: None,
    "returned 65, as a path would have.*np.diff": lambda size, rng: rng.standard_normal(size + 1),
    r"returned 63.*size \+ 1 points": lambda size, rng: np.diff(rng.standard_normal(size)),
    r"returned 128. Cut them": lambda size, rng: rng.standard_normal(2 * size),
    "complex": lambda size, rng: np.fft.fft(rng.standard_normal(size)),
    "a tuple of 2 things": lambda size, rng: (np.arange(size), rng.standard_normal(size)),
    r"shape \(64, 1\)": lambda size, rng: rng.standard_normal((size, 1)),
    "ignores its rng: the same seed": lambda size, rng: np.random.default_rng().standard_normal(size),
    "ignores its rng: two seeds": lambda size, rng: np.random.default_rng(0).standard_normal(size),
    "constant": lambda size, rng: 0 * rng.standard_normal(size),
    "returns a path.*np.diff": lambda size, rng: rng.standard_normal(size).cumsum(),
}


@pytest.mark.parametrize("cause", FAULTY)
@pytest.mark.parametrize("use", [lrdviz.study, lrdviz.plots.Plots])
def test_a_faulty_function_is_told_the_cause(cause, use):
    with pytest.raises(ValueError, match=cause):
        use(FAULTY[cause])


@pytest.mark.parametrize("hurst", [0.25, 0.5, 0.75, 0.95])
@pytest.mark.parametrize("size", [64, 4096])
def test_a_path_is_known_at_any_h(hurst, size):
    def path(size, rng):
        return lrdviz.Circulant(hurst=hurst).sample(size, rng).cumsum()

    with pytest.raises(ValueError, match="returns a path"):
        try_out(lrdviz.from_function(path), size)


NOISES = {
    "from rest": lambda size, rng: scipy.signal.lfilter([1], [1, -0.99], rng.standard_normal(size)),
    "slow": functools.partial(ar1, phi=0.999),
    "nearly 1/f": lrdviz.Circulant(hurst=0.99).sample,
    "smooth": lrdviz.Perlin(octaves=8, persistence=2, fade="quintic", random_start=False).sample,
    "heavy": lrdviz.Circulant(hurst=0.9, marginal="pareto", variance=20).sample,
    "rare": lambda size, rng: rng.random(size) < 0.002,
    "spawned": lambda size, rng: rng.spawn(1)[0].standard_normal(size).tolist(),
}


@pytest.mark.parametrize("name", NOISES)
def test_a_noise_is_not_mistaken_for_a_fault(name):
    model = lrdviz.from_function(lambda size, rng: NOISES[name](size, rng))
    try_out(model, 4096)
    assert np.ptp(model.sample(4096, 1)) > 0


def test_a_loop_that_never_ends_is_stopped(monkeypatch):
    monkeypatch.setattr(trial, "LONGEST_WAIT", 0.2)
    ended = threading.Event()

    def endless(size, rng):
        try:
            while True:
                size += 1
        finally:
            ended.set()

    with pytest.raises(ValueError, match=r"endless did not return 64 samples within 0.2 s.*never ends"):
        lrdviz.study(endless)
    assert ended.wait(60)


@pytest.fixture
def taking(monkeypatch):
    """Makes a function whose calls take so many seconds, by a clock that only they move."""
    now = [0.0]
    for clock in ("perf_counter", "process_time", "thread_time"):
        monkeypatch.setattr(time, clock, lambda: now[0])

    def make(seconds):
        def sluggish(size, rng):
            sluggish.sizes.append(size)
            now[0] += seconds(size)
            return rng.standard_normal(size)

        sluggish.sizes = []
        return sluggish

    return make


def test_a_slow_function_is_refused_before_the_long_call(taking):
    function = taking(lambda size: (size / 1000) ** 2)
    with pytest.raises(
        ValueError, match=r"sluggish is slow: 1,024 samples took 1 s, so 65,536 would take over"
    ):
        try_out(lrdviz.from_function(function), 2**16)
    assert max(function.sizes) == 1024
    try_out(lrdviz.from_function(function), 2048)


@pytest.mark.parametrize(("microseconds", "opening"), [(1, 4096), (10, 1024), (1000, 256)])
def test_a_slower_function_opens_on_a_shorter_trace(taking, microseconds, opening):
    function = taking(lambda size: size * microseconds / 1e6)
    assert trial.opening_size(lrdviz.from_function(function)) == opening


@pytest.mark.parametrize(("of_others", "counted"), [(0, 5), (4, 1), (9, 1)])
def test_waiting_counts_as_slow_but_not_for_another_thread(monkeypatch, of_others, counted):
    for clock, seconds in {"perf_counter": 5, "process_time": 1 + of_others, "thread_time": 1}.items():
        monkeypatch.setattr(time, clock, iter([0, seconds]).__next__)
    _, seconds = timed_sample(lrdviz.from_function(ar1), 8, np.random.default_rng(0))
    monkeypatch.undo()
    assert seconds == counted


def test_a_slow_function_is_measured_from_fewer_draws_or_not_at_all(taking):
    with pytest.warns(UserWarning, match=r"from 1,024 traces only.*is slow: 8 samples take 0.01 s"):
        assert len(draws.many_traces(lrdviz.from_function(taking(lambda _: 0.01)), 8)) == 1024
    function = taking(lambda _: 1)
    with pytest.raises(ValueError, match="is slow"):
        lrdviz.from_function(function).covariance_matrix(8)
    assert len(function.sizes) == 1
