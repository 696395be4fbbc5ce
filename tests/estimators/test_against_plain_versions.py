"""Each textbook estimator against a slow, obvious implementation; and the calibration against theory."""

import numpy as np
import pandas as pd
import pytest
import pywt
import scipy
from helpers import plain_fgn, plain_fgn_matrix
from hypothesis import given
from hypothesis import strategies as st

import lrdviz
from lrdviz.estimators import METHODS, rs
from lrdviz.estimators.fitting import calibration
from lrdviz.estimators.fitting.inversion import HURST_GRID
from lrdviz.estimators.wavelet import log_energies

X = lrdviz.Circulant(hurst=0.75, mean=3).sample(3001, rng=1)
SCALES = 2 ** np.arange(2, 9)
NU = np.arange(1, 1501) / X.size
POWER = np.abs(np.fft.rfft(X)[1:]) ** 2 / X.size


def textbook(method, fit_range=(4, 256)):
    return lrdviz.estimate(X, method, fit_range=fit_range, corrected=False).hurst


def slope(statistic):
    values = [statistic(X[: X.size // m * m].reshape(-1, m)) for m in SCALES]
    return np.polyfit(np.log(SCALES), np.log(values), 1)[0]


def minimum(function):
    return scipy.optimize.minimize_scalar(function, bounds=(0.01, 0.99), options={"xatol": 1e-8}).x


def test_variance_time():
    assert textbook("variance_time") == pytest.approx(1 + slope(lambda rows: rows.mean(axis=1).var()) / 2)


def test_rescaled_range():
    assert textbook("rs") == pytest.approx(
        slope(lambda rows: np.mean([np.ptp(np.cumsum(row - row.mean())) / row.std() for row in rows]))
    )


def test_dfa():
    assert textbook("dfa") == pytest.approx(
        slope(lambda rows: np.sqrt(np.mean(scipy.signal.detrend(rows.cumsum(axis=1)) ** 2)))
    )


def test_periodogram_and_local_whittle():
    low = NU <= 1 / 8
    assert textbook("periodogram", (4, 1e9)) == pytest.approx(
        (1 - np.polyfit(np.log(NU[low]), np.log(POWER[low]), 1)[0]) / 2, abs=1e-4
    )
    plain = minimum(
        lambda h: np.log(np.mean(POWER[low] * NU[low] ** (2 * h - 1))) - (2 * h - 1) * np.log(NU[low]).mean()
    )
    assert textbook("local_whittle", (4, 1e9)) == pytest.approx(plain, abs=1e-4)


def test_whittle():
    def deviance(hurst):
        shape = np.sin(np.pi * NU) ** 2 * (
            scipy.special.zeta(2 * hurst + 1, NU) + scipy.special.zeta(2 * hurst + 1, 1 - NU)
        )
        return np.log(np.mean(POWER / shape)) + np.log(shape).mean()

    assert lrdviz.estimate(X, "whittle").hurst == pytest.approx(
        minimum(deviance), abs=1e-4
    )  # the binning moves it by well under 1% of its error


def test_wavelet():
    wavelet, smooth, energies, counts = pywt.Wavelet("db2"), X, [], []
    for _ in range(8):
        smooth, details = (
            np.convolve(smooth, taps, "valid")[::2] for taps in (wavelet.dec_lo, wavelet.dec_hi)
        )
        energies.append(np.mean(details**2))
        counts.append(details.size)
    half = np.array(counts[1:]) / 2
    logs = np.log(energies[1:]) - scipy.special.digamma(half) + np.log(half)
    plain = np.polyfit(np.log(SCALES), logs, 1, w=scipy.special.polygamma(1, half) ** -0.5)[0]
    assert textbook("wavelet") == pytest.approx((plain + 1) / 2)


def test_anderson_darling():
    for values in (X, np.exp(X)):
        statistic = scipy.stats.goodness_of_fit(
            scipy.stats.norm, values, statistic="ad", n_mc_samples=2, rng=1
        ).statistic
        assert lrdviz.normality(values).statistic == pytest.approx(
            statistic * (1 + 0.75 / X.size + 2.25 / X.size**2)
        )
    assert not lrdviz.normality(np.exp(X)).passes


@pytest.mark.parametrize("row", [0, 4, 8, 12])
def test_the_calibration_against_closed_forms(row):
    hurst, wavelet = HURST_GRID[row], pywt.Wavelet("db2")
    for octave in (2, 5, 9):
        m = 2**octave
        residuals = scipy.signal.detrend(np.tril(np.ones((m, m))), axis=0)
        taps = np.array(wavelet.dec_hi)
        for _ in range(octave - 1):
            taps = np.convolve(np.insert(taps, np.arange(1, taps.size), 0), wavelet.dec_lo)
        fluctuation = np.trace(residuals @ plain_fgn_matrix(hurst, m) @ residuals.T) / m
        energy = np.correlate(taps, taps, "full") @ plain_fgn(hurst, np.arange(1 - taps.size, taps.size))
        octaves = np.array([octave])
        assert calibration.log_means("dfa", octaves, 2 * HURST_GRID)[row, 0] == pytest.approx(
            np.log(fluctuation), abs=0.01
        )
        assert log_energies(octaves)[row, 0] == pytest.approx(np.log(energy), abs=1e-5)


def test_the_rescaled_range_table_against_anis_and_lloyd():
    for octave in (2, 6, 10):
        m = 2**octave
        ratio = np.exp(scipy.special.gammaln((m - 1) / 2) - scipy.special.gammaln(m / 2)) / np.sqrt(np.pi)
        exact = ratio * np.sqrt(m / np.arange(1, m) - 1).sum()
        assert calibration.log_means("rs", np.array([octave]), HURST_GRID)[6, 0] == pytest.approx(
            np.log(exact), abs=0.003
        )


def test_rescaled_ranges_across_pieces():
    values = np.random.default_rng(1).standard_normal(150_001)
    rows = values[: values.size // 4096 * 4096].reshape(-1, 4096)
    plain = np.mean([np.ptp(np.cumsum(row - row.mean())) / row.std() for row in rows])
    assert rs.rescaled_ranges(values, 2 ** np.arange(2, 13))[-1] == pytest.approx(plain)


@given(
    unit=st.sampled_from([1e-12, 1e-3, -1, 7, 1e12]),
    offset=st.sampled_from([0, -5, 1e6]),
    method=st.sampled_from(list(METHODS)),
)
def test_offset_and_unit_do_not_matter(unit, offset, method):
    moved, plain = lrdviz.estimate(unit * (X + offset), method), lrdviz.estimate(X, method)
    assert (moved.hurst, *moved.interval) == pytest.approx((plain.hurst, *plain.interval), abs=1e-6)
    assert moved.findings.keys() == plain.findings.keys()


def test_a_huge_offset_on_whole_numbers():
    counts = np.rint(100 * X)
    assert lrdviz.estimate(counts + 1e12, "whittle").hurst == lrdviz.estimate(counts, "whittle").hurst


def test_every_usual_container():
    counts = np.rint(100 * X).astype(np.int32)
    dated = pd.Series(counts, index=pd.date_range("2020-01-01", periods=counts.size))[::-1]
    forms = [counts.tolist(), counts, counts[:, None], dated, dated.astype("Int64"), dated.to_frame()]
    assert {lrdviz.estimate(form, "whittle").hurst for form in forms} == {
        lrdviz.estimate(counts.astype(float), "whittle").hurst
    }
