import numpy as np
import pytest
import scipy
from helpers import assert_mean_agrees, block_mean_squares, plain_fgn_matrix

from lrdviz import RMD, ARSum, Circulant, MGInfinity, Perlin, Wavelet, Weierstrass


@pytest.mark.slow
def test_haars_wavelet_is_classic_rmd():
    haar, classic = Wavelet(wavelet="haar"), RMD(m=0, n=1)
    assert haar.covariance_matrix(512) == pytest.approx(classic.covariance_matrix(512), abs=1e-10)
    assert haar.variance_time(4096)[1] == pytest.approx(classic.variance_time(4096)[1])


@pytest.mark.parametrize(
    ("wavelet", "least", "most", "error"),
    [("haar", 0.129, 0.516, 0.387), ("db2", 0.363, 0.664, 0.454), ("db4", 0.350, 0.585, 0.255)],
)
def test_wavelets_against_an_independent_implementation(wavelet, least, most, error):
    matrix = Wavelet(hurst=0.8, wavelet=wavelet).covariance_matrix(64)
    found = (
        np.diagonal(matrix, 1).min(),
        np.diagonal(matrix, 1).max(),
        np.abs(matrix - plain_fgn_matrix(0.8, 64)).max(),
    )
    assert found == pytest.approx((least, most, error), abs=5e-4)


@pytest.mark.parametrize(
    "model", [Wavelet(hurst=0.05), Wavelet(hurst=0.97, wavelet="sym4"), Wavelet(wavelet="db8")]
)
@pytest.mark.parametrize("size", [700, 1024])
def test_a_long_wavelet_traces_curves_follow_its_matrix(model, size):
    matrix, (scales, variances) = model.covariance_matrix(size), model.variance_time(size)
    diagonals = [np.diagonal(matrix, lag).mean() for lag in range(size // 4)]
    assert model.autocovariance(size)[: size // 4] == pytest.approx(diagonals, abs=0.002)
    blocks = [
        np.mean([matrix[at : at + m, at : at + m].mean() for at in range(0, size - m + 1, m)]) for m in scales
    ]
    assert variances == pytest.approx(blocks, rel=0.01)


@pytest.mark.parametrize(("ratio", "ripple"), [(1.1, "0.03"), (1.5, "0.85"), (2, "2.8"), (3, "6.5")])
def test_the_weierstrass_ripple(ratio, ripple):
    model = Weierstrass(hurst=0.8, ratio=ratio)
    assert 100 * model.ripple == pytest.approx(
        float(ripple), abs=0.5 * 10.0 ** -len(ripple.partition(".")[2])
    )
    angles = float(ratio) ** np.arange(int(-80 / np.log(ratio)), int(25 / np.log(ratio)))
    plain = np.array([np.sum(angles**-1.6 * np.sin(angles * m / 2) ** 2) for m in (1, 3, 10, 50)])
    matrix = model.covariance_matrix(64)
    assert [matrix[:m, :m].sum() for m in (1, 3, 10, 50)] == pytest.approx(plain / plain[0], rel=1e-6)


@pytest.mark.parametrize(("terms", "least_squares"), [(4, 0.2), (6, 0.036), (8, 0.01), (12, 0.003)])
def test_a_sum_of_ars_is_at_least_as_close_as_plain_least_squares(terms, least_squares):
    model = ARSum(hurst=0.8, terms=terms, reach=2**16)
    scales, variances = model.variance_time(2**16)
    assert (
        0.7 * model.error < np.abs(variances / scales**-0.4 - 1).max() <= model.error + 1e-9 <= least_squares
    )


def test_mg_infinity_is_poisson_from_its_first_sample():
    model = MGInfinity(hurst=0.9, rate=0.5, shortest=1.5)
    counts = (
        model.replace(mean=model.mean_busy, variance=model.mean_busy).sample(40, rng=1, count=5000).round(9)
    )
    for time in (0, 39):
        assert_mean_agrees(
            counts[:, time, None] == np.arange(9), scipy.stats.poisson(model.mean_busy).pmf(np.arange(9))
        )
    service = scipy.stats.pareto(1.2, scale=1.5)
    plain = [0.5 * scipy.integrate.quad(service.sf, lag, np.inf)[0] for lag in (1, 2, 30)]
    assert model.mean_busy * model.autocovariance(31)[[1, 2, 30]] == pytest.approx(plain, rel=1e-4)


@pytest.mark.parametrize(("ar", "ma"), [([0.5], [-0.2]), ([1.2, -0.5], []), ([], [0.7, 0.3]), ([0.98], [])])
def test_arfima_against_the_integral_of_its_spectrum(ar, ma):
    def covariance(lag):
        def smooth(angle):
            gain = np.abs(
                np.polyval([*ma[::-1], 1], z := np.exp(1j * angle)) / np.polyval([*-np.array(ar[::-1]), 1], z)
            )
            return gain**2 * np.sinc(angle / 2 / np.pi) ** -0.4 * np.cos(lag * angle)

        return scipy.integrate.quad(smooth, 0, np.pi, weight="alg", wvar=(-0.4, 0), limit=300)[0]

    model = Circulant(hurst=0.7, covariance="arfima", ar=ar, ma=ma)
    assert model.acf(21)[[1, 2, 20]] == pytest.approx(
        [covariance(lag) / covariance(0) for lag in (1, 2, 20)], abs=1e-7
    )
    assert all(model.embedding(size).exact for size in (2, 21, 1000))


@pytest.mark.parametrize(
    ("ar", "message"),
    [([1.0], "is unstable"), ([0.6, 0.5], "is unstable"), ([0.9999], "nearly"), ("a", "list")],
)
def test_an_unusable_filter_is_refused(ar, message):
    with pytest.raises(ValueError, match=message):
        Circulant(covariance="arfima", ar=ar)


def test_a_random_start_makes_matched_octaves_as_close_as_the_tuner_says():
    errors = []
    for random_start in (False, True):
        scales, variances = Perlin.matched(0.8, 12, random_start=random_start).variance_time(2**13)
        errors.append(np.abs(variances / scales**-0.4 - 1)[:12].max())
    assert errors[0] > 0.05 and errors[1] < 0.01


def test_staggered_perlin_sources_are_stationary_across_their_blocks():
    model = Perlin(octaves=7, factor=3, persistence=1.1, random_start=True)
    traces = model.stream(rng=1, sources=4000).take(300)
    assert_mean_agrees(
        traces[:, [0, 60, 63, 250]] * traces[:, [0, 70, 64, 299]], model.autocovariance(50)[[0, 10, 1, 49]]
    )
    assert_mean_agrees(block_mean_squares(traces, 256), model.variance_time(256)[1][-1])
