from decimal import Decimal, localcontext

import numpy as np
import pytest
import scipy
from helpers import (
    UnitVector,
    assert_mean_agrees,
    block_mean_squares,
    lag_products,
    plain_fgn,
    plain_fgn_matrix,
)
from hypothesis import given
from hypothesis import strategies as st

from lrdviz import Circulant
from lrdviz.theory import covariances, embedding, fgn, hermite, marginals

MARGINALS = list(marginals.NAMED)


def test_checked_fgn_covariances():
    assert fgn.covariance_at(0.8, [1, 10]) == pytest.approx([0.5157165665104, 0.19118086146521], abs=1e-13)
    assert fgn.covariance_at(0.99, [4_000_000])[0] == pytest.approx(0.71584677125398, abs=1e-13)


@given(hurst=st.floats(0.01, 0.99), lag=st.sampled_from([1, 2, 3, 63, 64, 16383, 16384, 10**7]))
def test_fgn_covariance_against_sixty_digits(hurst, lag):
    with localcontext(prec=60):
        low, middle, high = (Decimal(lag + step) ** Decimal(2 * hurst) for step in (-1, 0, 1))
        exact = float((low - 2 * middle + high) / 2)
    assert fgn.covariance_at(hurst, [lag])[0] == pytest.approx(exact, rel=1e-12, abs=1e-40)


@pytest.mark.parametrize("hurst", [0.01, 0.3, 0.5, 0.8, 0.99])
def test_fgn_spectrum_against_hurwitz_zeta(hurst):
    nu, order = np.geomspace(1e-7, 0.5, 50), 2 * hurst + 1
    zetas = scipy.special.zeta(order, nu) + scipy.special.zeta(order, 1 - nu)
    exact = (
        4
        * scipy.special.gamma(order)
        * np.sin(np.pi * hurst)
        / (2 * np.pi) ** order
        * np.sin(np.pi * nu) ** 2
    )
    assert fgn.spectrum(hurst, nu) == pytest.approx(exact * zetas, rel=1e-10)


@pytest.mark.parametrize("hurst", [0.01, 0.5, 0.99])
@pytest.mark.parametrize("size", [2, 7, 33])
def test_the_algorithm_has_exactly_the_covariance(hurst, size):
    made = embedding.Embedding.of(fgn.autocovariance(hurst, size))
    factor = np.array([made.draw(UnitVector(index)) for index in range(2 * size - 2)])
    assert factor.T @ factor == pytest.approx(plain_fgn_matrix(hurst, size), abs=1e-11)


def hartley_wave(frequency, size):
    angles = np.pi * (frequency * np.arange(size + 1) % (2 * size)) / size
    return np.cos(angles) + np.sin(angles)


@pytest.mark.parametrize("size", [10, 8192, 3 * 2**14, 2**17, 5**4 * 2**7, 2 * 3**9])
def test_the_fast_transforms_against_plain_ffts(size):
    values = np.random.default_rng(1).standard_normal(size + 1)
    row = np.concatenate([values, values[-2:0:-1]])
    assert np.abs(embedding.eigenvalues(values) - np.fft.rfft(row).real).max() < 1e-9

    # Each normal must give one Hartley basis wave, at its own frequency and with that frequency's weight.
    made, found = embedding.Embedding(np.abs(values) + 1, 0, 0), set()
    indices = {0, 1, 7, size - 1, size, size + 2, 2 * size - 1}
    for index in indices:
        wave = made.draw(UnitVector(index))
        peak = int(np.abs(np.fft.rfft(wave[:-1], 2 * size)).argmax())
        candidates = np.concatenate([peak + np.arange(-1, 2), -peak + np.arange(-1, 2)]) % (2 * size)
        frequency = min(candidates, key=lambda k: np.abs(wave - wave[0] * hartley_wave(k, size)).max())
        weight = made.amplitudes[min(frequency, 2 * size - frequency)]
        assert np.abs(wave - weight * hartley_wave(frequency, size)).max() < 1e-9
        found.add(frequency)
    assert len(found) == len(indices)


@pytest.mark.slow
@pytest.mark.parametrize("hurst", [0.01, 0.99])
def test_exact_at_four_million_samples(hurst):
    size, model = 2**22, Circulant(hurst=hurst)
    report = model.embedding(size)
    assert report.exact and report.negative_eigenvalues == 0
    target = fgn.autocovariance(hurst, size + 1)
    assert np.abs(embedding.Embedding.of(target).autocovariance() - target).max() < 1e-9
    steps = np.diff(model.sample(size, rng=1))
    assert np.mean(steps**2) == pytest.approx(2 - 2 * plain_fgn(hurst, 1), rel=5 * np.sqrt(4 / size))


@pytest.mark.parametrize("marginal", [name for name in MARGINALS if name != "pareto"])
def test_marginals_have_the_mean_variance_and_hurst(marginal):
    traces = Circulant(hurst=0.85, marginal=marginal, mean=1, variance=1).sample(2048, rng=5, count=1500) - 1
    assert_mean_agrees(traces.mean(axis=1), 0)
    scales = 4 ** np.arange(5)
    squares = np.transpose([block_mean_squares(traces, m) for m in scales])
    assert_mean_agrees(squares, scales ** (2 * 0.85 - 2))
    assert 1 + np.polyfit(np.log(scales), np.log(squares.mean(axis=0)), 1)[0] / 2 == pytest.approx(
        0.85, abs=0.01
    )


def test_pareto_by_quantiles_and_logarithm():
    """It has no fourth moment here, so a sample variance would not settle."""
    index = 1 + np.sqrt(2)
    law = scipy.stats.pareto(index, scale=(index - 1) / index)
    assert (law.mean(), law.var()) == pytest.approx((1, 1))
    traces = Circulant(hurst=0.85, marginal="pareto").sample(1024, rng=6, count=1500)
    levels = np.array([0.05, 0.25, 0.5, 0.9, 0.99])
    assert_mean_agrees((traces[:, :, None] < law.ppf(levels)).mean(axis=1), levels)
    lags = np.array([0, 1, 4, 30, 500])
    target = plain_fgn(0.85, lags)
    square = (index - 1) ** 2 * target / (index**2 - 2 * index + target)  # (91)
    exponentials = index * np.log(traces / law.support()[0]) - 1
    assert_mean_agrees(np.transpose([lag_products(exponentials, lag) for lag in lags]), square)


@pytest.mark.parametrize(
    ("marginal", "variance", "law"),
    [
        ("lognormal", 1, scipy.stats.lognorm(np.sqrt(np.log(2)), scale=0.5**0.5)),
        ("uniform", 1 / 3, scipy.stats.uniform(0, 2)),
        ("exponential", 1, scipy.stats.expon()),
        ("weibull", 5, scipy.stats.weibull_min(0.5, scale=0.5)),
    ],
)
def test_marginal_shapes(marginal, variance, law):
    trace = Circulant(hurst=0.5, marginal=marginal, mean=1, variance=variance).sample(20_000, rng=1)
    assert scipy.stats.kstest(trace, law.cdf).pvalue > 0.01


@pytest.mark.parametrize("marginal", MARGINALS)
@pytest.mark.parametrize("hurst", [0.5, 0.51, 0.85, 0.99])
def test_each_marginal_works_alone_and_is_exact(marginal, hurst):
    assert Circulant(hurst=hurst, marginal=marginal).embedding(65_537).exact
    changed = Circulant(hurst=hurst)
    changed.marginal = marginal
    assert np.isfinite(changed.sample(100, rng=1)).all()


@pytest.mark.parametrize("marginal", ["lognormal", "uniform", "pareto", "weibull"])
@pytest.mark.parametrize("variance", [1e-6, 0.01, 1, 30, 1e4])
def test_prewarping_inverts_warping(marginal, variance):
    shape, target = marginals.NAMED[marginal](1, variance), np.geomspace(1e-8, 1, 300)
    assert shape.warp(shape.prewarp(target)) == pytest.approx(target, rel=1e-6)


def test_weibull_warping_against_its_closed_form():
    square = np.linspace(0, 1, 30)  # s = 2: the series ends after two terms
    assert marginals.Weibull(1, 5).warp_square(square) == pytest.approx((4 * square + square**2) / 5)


def test_the_lognormal_embeds_only_so_far_below_one_half():
    assert Circulant(hurst=0.45, marginal="lognormal").embedding(4096).exact
    with pytest.raises(ValueError, match=r"negative eigenvalues.*clip"):
        Circulant(hurst=0.4, marginal="lognormal").sample(4096)


def test_asymptotic_fgn():
    def model(p):
        return Circulant(hurst=0.75, covariance="asymptotic", short_memory=p)

    assert model(0.5).acf(100)[1:4] == pytest.approx([0.680, 0.428, 0.330], abs=5e-4)
    assert model(0.8).embedding(4096).exact
    for invalid in (0.85, 0.9):
        with pytest.raises(ValueError, match="Lower short_memory"):
            model(invalid).sample(4096)


@pytest.mark.parametrize(
    ("fine", "coarse", "start", "end"), [(0.9, 0.6, 64, 337), (0.75, 0.9, 32, 248), (0.75, 0.6, 32, 80)]
)
def test_kinked_fgn(fine, coarse, start, end):
    assert covariances.shortest_kink(fine, coarse, start).end == end
    model = Circulant(hurst=fine, covariance="kinked", coarse_hurst=coarse, kink=start)
    assert model.embedding(2**16).exact
    assert np.diff(model.acf(2000), 2).min() > -1e-14
    scales, variances = model.variance_time(2**18)
    slopes = 1 + np.diff(np.log2(variances)) / 2
    assert slopes[scales[1:] <= start] == pytest.approx(fine)
    assert slopes[-1] == pytest.approx(coarse, abs=2e-3)


@pytest.mark.parametrize(("fine", "start"), [(0.9, 64), (0.6, 5), (0.99, 1)])
def test_a_coarse_h_of_a_half_ends_the_memory(fine, start):
    model = Circulant(hurst=fine, covariance="kinked", coarse_hurst=0.5, kink=start)
    kink, acf = covariances.shortest_kink(fine, 0.5, start), model.acf(2**14)
    assert acf[: start + 1] == pytest.approx(plain_fgn(fine, np.arange(start + 1)))
    assert acf[kink.end - 1] > 0 and not acf[kink.end :].any() and np.diff(acf, 2).min() > -1e-14
    assert model.embedding(2**14).exact and kink.gain == pytest.approx(2 * acf.sum() - 1)
    assert np.log2(model.variance_time(2**18)[1][-2:]) @ [-1, 1] == pytest.approx(-1, abs=2e-3)
    assert acf == pytest.approx(model.replace(coarse_hurst=0.5 + 1e-7).acf(2**14), abs=1e-5)


@pytest.mark.parametrize(
    ("fine", "coarse", "start", "valid"),
    [(0.75, 0.9, 32, True), (0.75, 0.6, 32, True), (0.9, 0.6, 8, False), (0.9, 0.5, 64, False)],
)
def test_with_no_transition_the_covariance_jumps_and_may_be_none(fine, coarse, start, valid):
    lags = np.arange(256)
    gain = (start ** (2 * fine) - (start - 1) ** (2 * fine)) / (
        start ** (2 * coarse) - (start - 1) ** (2 * coarse)
    )
    row = np.where(lags <= start, plain_fgn(fine, lags), gain * plain_fgn(coarse, lags))
    model = Circulant(hurst=fine, covariance="kinked", coarse_hurst=coarse, kink=start, transition=False)
    assert model.target_acf(256) == pytest.approx(row, abs=1e-10)
    assert model.embedding(256).exact == (np.linalg.eigvalsh(scipy.linalg.toeplitz(row))[0] > 0) == valid
    if not valid:
        with pytest.raises(ValueError, match=r"negative eigenvalues.*Turn on transition"):
            model.sample(256)
        assert model.replace(transition=True).embedding(256).exact


def test_the_papers_kink_gain():
    assert covariances.kink_ending_at(0.9, 0.6, 64, 340).gain == pytest.approx(38.6255, abs=1e-4)


def test_arfima_against_the_gamma_function():
    d, lags, gamma = 0.3, np.arange(50), scipy.special.gamma
    exact = gamma(1 - d) * gamma(lags + d) / (gamma(d) * gamma(lags + 1 - d))
    assert Circulant(hurst=0.8, covariance="arfima").acf(50) == pytest.approx(exact)


def test_an_own_sequence_brings_its_variance():
    sequence = 4 * plain_fgn(0.95, np.arange(100))
    model = Circulant(covariance=sequence)
    assert model.embedding(100).exact
    assert model.covariance_matrix(100)[0] == pytest.approx(sequence)


def test_clipping_reports_the_papers_error():
    model = Circulant(covariance=[1, 0.9, 0.1], clip=True)
    row = np.zeros(32)
    row[[0, 1, 2, -2, -1]] = 1, 0.9, 0.1, 0.1, 0.9
    spectrum = np.fft.fft(row).real
    report = model.embedding(17)
    assert not report.exact and report.negative_eigenvalues == np.sum(spectrum < 0)
    assert report.squared_error == pytest.approx(np.sum((np.fft.ifft(spectrum.clip(0)).real - row) ** 2))
    assert "Not exact" in model._remarks(17)[0]


@pytest.mark.parametrize("marginal", [scipy.stats.gamma(0.7, scale=3), "gamma(0.7, 0, 3)"])
def test_a_gamma_marginal_has_the_target_acf(marginal):
    law, lags = scipy.stats.gamma(0.7, scale=3), [0, 1, 2, 10, 100]
    traces = Circulant(hurst=0.8, marginal=marginal).sample(256, rng=7, count=1000)
    assert scipy.stats.kstest(traces[:, 0], law.cdf).pvalue > 0.01
    scores = (traces - law.mean()) / law.std()
    assert_mean_agrees(np.transpose([lag_products(scores, lag) for lag in lags]), plain_fgn(0.8, lags))


@pytest.mark.parametrize(
    ("law", "warp"),
    [
        (scipy.stats.uniform(), lambda rho: 6 / np.pi * np.arcsin(rho / 2)),
        (scipy.stats.Uniform(a=0, b=1), lambda rho: 6 / np.pi * np.arcsin(rho / 2)),
        (scipy.stats.lognorm(1), lambda rho: np.expm1(rho) / np.expm1(1)),
        (scipy.stats.bernoulli(0.5), lambda rho: 2 / np.pi * np.arcsin(rho)),
    ],
)
def test_hermite_prewarping_against_closed_forms(law, warp):
    rho = np.linspace(-0.9, 0.97, 40)
    assert hermite.HermiteMarginal(hermite.of_scipy(law), 0, 1).prewarp(warp(rho)) == pytest.approx(
        rho, abs=1e-7
    )


def test_many_traces_are_consecutive_draws():
    model, rng = Circulant(marginal="weibull"), np.random.default_rng(1)
    assert np.array_equal(model.sample(50, rng=1, count=3), [model.sample(50, rng) for _ in range(3)])


@pytest.mark.parametrize("hurst", [0.01, 0.49, 0.8, 0.99])
def test_the_interpolated_covariance_is_the_series_at_every_lag(hurst):
    assert np.allclose(
        fgn.autocovariance(hurst, 50_001), fgn.covariance_at(hurst, np.arange(50_001)), 2e-14, 0
    )


@pytest.mark.parametrize("half", [2**16, 2**18, 3 * 2**17])
def test_a_long_draw_is_one_plain_transform_of_its_normals(half):
    made, rows = embedding.Embedding.of(fgn.autocovariance(0.8, half + 1)), half // 1024
    normals = np.random.default_rng(1).standard_normal((rows, 2048)).T.ravel()
    weights = np.sqrt(
        np.fft.fft(fgn.autocovariance(0.8, half + 1)[np.r_[: half + 1, half - 1 : 0 : -1]]).real
    )
    transform = np.fft.rfft(normals * weights / np.sqrt(2 * half))
    assert np.allclose(made.draw(np.random.default_rng(1)), transform.real - transform.imag, 0, 1e-9)
    assert np.allclose(made.amplitudes, weights[: half + 1] / np.sqrt(2 * half))
