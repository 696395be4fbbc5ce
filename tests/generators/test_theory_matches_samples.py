"""Every generator's claims about itself, against the mean of its own samples."""

import numpy as np
import pytest
from helpers import assert_mean_agrees, block_mean_squares, lag_products
from hypothesis import given
from hypothesis import strategies as st

from lrdviz import (
    RMD,
    SRA,
    ARSum,
    Circulant,
    Hosking,
    MGInfinity,
    Micropulses,
    OnOff,
    Paxson,
    Perlin,
    Wavelet,
    Weierstrass,
)
from lrdviz.generators import GENERATORS

MODELS = {
    "circulant": Circulant(hurst=0.9, mean=3, variance=4),
    "circulant rough": Circulant(hurst=0.05),
    "lognormal": Circulant(hurst=0.8, marginal="lognormal", variance=0.2),
    "uniform": Circulant(hurst=0.8, marginal="uniform"),
    "exponential": Circulant(hurst=0.7, marginal="exponential"),
    "weibull": Circulant(hurst=0.8, marginal="weibull", variance=0.3),
    "pareto": Circulant(hurst=0.7, marginal="pareto", variance=0.005),
    "poisson": Circulant(hurst=0.8, marginal="poisson(1)"),
    "kinked": Circulant(hurst=0.9, covariance="kinked", kink=8),
    "kinked with a jump": Circulant(
        hurst=0.7, covariance="kinked", coarse_hurst=0.5, kink=4, transition=False
    ),
    "arfima": Circulant(hurst=0.8, covariance="arfima", marginal="uniform"),
    "asymptotic": Circulant(hurst=0.75, covariance="asymptotic"),
    "clipped": Circulant(covariance=[1, 0.9, 0.1], marginal="beta(2, 2)", clip=True),
    "rmd classic": RMD(hurst=0.9, m=0, n=1),
    "rmd(1,1)": RMD(hurst=0.8, m=1, n=1, mean=-1, variance=0.25),
    "rmd(4,3) rough": RMD(hurst=0.2),
    "sra": SRA(hurst=0.9, mean=2, variance=9),
    "sra rough": SRA(hurst=0.3),
    "micropulses": Micropulses(hurst=0.8, epsilon=0.5, mean=1, variance=2),
    "micropulses cut": Micropulses(hurst=0.2, epsilon=0.5, fill_cutoff=False),
    "micropulses short past": Micropulses(hurst=0.85, epsilon=0.4, past=-3.3, fill_cutoff=False),
    "parabolas": Micropulses(hurst=0.3, epsilon=0.5, pulse="parabola"),
    "parabolas cut": Micropulses(hurst=0.85, epsilon=0.4, past=-3.3, fill_cutoff=False, pulse="parabola"),
    "perlin": Perlin(mean=5, variance=3),
    "perlin from a knot": Perlin(octaves=6, persistence=1.4, random_start=False),
    "perlin far": Perlin(octaves=9, factor=3, persistence=1.2, random_start=False),
    "perlin matched": Perlin.matched(0.8),
    "paxson": Paxson(hurst=0.9),
    "onoff": OnOff(hurst=0.8, sources=3, shortest=2.5),
    "hosking": Hosking(hurst=0.9),
    "perlin cubic": Perlin(octaves=5, factor=3, persistence=0.9, fade="cubic", random_start=False),
    "perlin quintic": Perlin(octaves=12, persistence=1.1, fade="quintic", random_start=True),
    "perlin from a random start": Perlin(octaves=5, factor=3, random_start=True),
    "arfima(1, d, 1)": Circulant(hurst=0.7, ar=[0.9], ma=[-0.2], marginal="gamma(9)"),
    "wavelet": Wavelet(hurst=0.85, mean=1, variance=2),
    "wavelet rough": Wavelet(hurst=0.3, wavelet="db6"),
    "weierstrass": Weierstrass(hurst=0.85, mean=1, variance=2),
    "weierstrass rough": Weierstrass(hurst=0.1, ratio=1.3),
    "ar sum": ARSum(hurst=0.85, terms=4, mean=1, variance=2),
    "m/g/infinity": MGInfinity(hurst=0.8, rate=1.5, shortest=2.5),
}
each_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


def test_every_generator_is_covered():
    assert {type(model) for model in MODELS.values()} == set(GENERATORS.values())


@pytest.mark.slow
@each_model
def test_covariance_matrix(model):
    size = 12
    traces = model.sample(size, rng=1, count=3000) - model.expected_trace(size)
    assert_mean_agrees(traces, 0)
    assert_mean_agrees(traces[:, :, None] * traces[:, None, :], model.covariance_matrix(size))


@pytest.mark.slow
@each_model
def test_curves(model):
    size = 1500
    traces = model.sample(size, rng=2, count=600) - model.mean
    scales, variances = model.variance_time(size)
    assert_mean_agrees(np.transpose([block_mean_squares(traces, m) for m in scales]), variances)

    lags = [0, 1, 2, 3, 5, 8, 16, 31, 64, 200, 700, 1400]
    products = np.transpose([lag_products(traces, lag) for lag in lags])
    assert_mean_agrees(products, model.acf(size)[lags] * model.autocovariance(size)[0])

    frequencies, spectrum = model.spectrum(size)
    assert frequencies[[0, -1]] == pytest.approx([1 / size, 0.5])
    power = np.abs(np.fft.rfft(traces)[:, 1:]) ** 2 / size
    starts = [0, 1, 2, 4, 8, 16, 32, 64, 128, 256, 400, 600, 749]
    assert_mean_agrees(np.add.reduceat(power, starts, axis=1), np.add.reduceat(spectrum, starts))


@each_model
@pytest.mark.parametrize("size", [1, 2, 3, 37, 256])
def test_curves_follow_from_the_matrix(model, size):
    drift = model.expected_trace(size) - model.mean
    moments = model.covariance_matrix(size) + np.outer(drift, drift)
    diagonals = [np.diagonal(moments, lag).mean() for lag in range(size)]
    assert model.autocovariance(size) == pytest.approx(diagonals, abs=1e-9)
    for scale, variance in zip(*model.variance_time(size), strict=True):
        blocks = [
            moments[at : at + scale, at : at + scale].mean() for at in range(0, size - scale + 1, scale)
        ]
        assert variance == pytest.approx(np.mean(blocks), rel=2e-6, abs=1e-12)


@given(
    kind=st.sampled_from(list(GENERATORS.values())),
    hurst=st.floats(0.55, 0.9),
    size=st.integers(1, 700),
    seed=st.integers(0, 2**32),
)
def test_any_size_gives_a_finite_repeatable_trace(kind, hurst, size, seed):
    model = kind._aiming_at(hurst)
    trace = model.sample(size, rng=seed)
    assert trace.shape == (size,) and trace.dtype == np.float64 and np.isfinite(trace).all()
    assert np.array_equal(trace, model.replace().sample(size, rng=np.random.default_rng(seed)))
    assert model.replace(mean=7, variance=4).sample(size, rng=seed) == pytest.approx(7 + 2 * trace)


@pytest.mark.parametrize(
    "model",
    [
        Circulant(marginal="pareto", variance=0.005),
        Circulant(),
        RMD(),
        SRA(),
        Perlin(factor=3),
        Wavelet(),
        Weierstrass(),
        Paxson(),
        Hosking(hurst=0.99, mean=2),
    ],
)
def test_traces_drawn_one_by_one_have_the_covariance_of_a_batch(model):
    """Short batches are drawn together, by code of their own, and the tests above take those."""
    rng = np.random.default_rng(1)
    traces = np.array([model.sample(300, rng) for _ in range(400)]) - model.mean
    for lag in (0, 1, 7, 100):
        assert_mean_agrees(lag_products(traces, lag), model.autocovariance(300)[lag])
    assert model.sample(1, rng=1, count=30).shape == (30, 1)


def test_a_path_has_the_variance_of_fbm():
    times, paths = Circulant(hurst=0.3, mean=2, variance=9).path(50, rng=1, duration=7, count=3000)
    assert times == pytest.approx(np.arange(51) * 0.14) and not paths[:, 0].any()
    assert_mean_agrees(paths, 2 * times)
    assert_mean_agrees((paths - 2 * times) ** 2, 9 * times**0.6)
    with pytest.raises(ValueError, match="duration"):
        SRA().path(10, duration=0)


@pytest.mark.parametrize("kind", GENERATORS.values())
def test_a_small_change_morphs_the_trace(kind):
    few_switches = {"shortest": 4} if kind is OnOff else {}  # each switch that moves shifts all later ones
    before, after = (kind._aiming_at(hurst, **few_switches).sample(1024, rng=3) for hurst in (0.7, 0.7002))
    assert np.corrcoef(before, after)[0, 1] > 0.9


@pytest.mark.parametrize("kind", [Circulant, RMD, SRA, Micropulses, Paxson, Hosking, Wavelet, Weierstrass])
@pytest.mark.parametrize("hurst", [0.01, 0.5, 0.99])
def test_the_extremes_of_hurst_stay_finite(kind, hurst):
    model = kind(hurst=hurst, **{k: v for k, v in kind.opening.items() if k != "hurst"})
    for values in (model.sample(3000, rng=1), model.spectrum(3000)[1], model.variance_time(3000)[1]):
        assert np.isfinite(values).all()
