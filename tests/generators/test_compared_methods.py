"""The generators that the papers compare against."""

import numpy as np
import pytest
from helpers import assert_mean_agrees, plain_fgn_matrix

from lrdviz import Hosking, OnOff, Paxson
from lrdviz.theory import renewal


@pytest.mark.parametrize("hurst", [0.05, 0.9])
def test_hosking_is_the_cholesky_factor(hurst):
    plain = np.linalg.cholesky(plain_fgn_matrix(hurst, 200)) @ np.random.default_rng(1).standard_normal(200)
    assert Hosking(hurst=hurst).sample(200, rng=1) == pytest.approx(plain, abs=1e-8)


def test_paxson_wraps_around():
    matrix = Paxson(hurst=0.9).covariance_matrix(64)
    assert matrix[0, 63] == pytest.approx(matrix[0, 1]) and matrix[0, 63] > 0.3
    assert Paxson().sample(101, rng=1).mean() == pytest.approx(0, abs=1e-12)


def test_on_off_correlation_against_a_plain_renewal_recursion():
    index, shortest, size = 1.4, 2.5, 100
    tail = np.array([min(1, (shortest / k) ** index) if k else 1 for k in range(200_000)])
    mean = tail.sum() + shortest**index * (tail.size - 0.5) ** (1 - index) / (index - 1)
    fresh, plain = [], []  # the mean sign k steps after a switch, and after a random moment
    for k in range(size):
        fresh.append(tail[k] - sum((tail[j - 1] - tail[j]) * fresh[k - j] for j in range(1, k + 1)))
        plain.append(1 - sum(tail[j - 1] / mean * (1 + fresh[k - j]) for j in range(1, k + 1)))
    assert renewal.autocorrelation(index, shortest, size) == pytest.approx(plain, abs=1e-9)


def test_on_off_starts_in_equilibrium():
    traces = OnOff(hurst=0.8, sources=1, shortest=4).sample(60, rng=1, count=4000)
    assert set(np.unique(traces)) == {-1, 1}
    assert_mean_agrees(traces[:, 1:] != traces[:, :-1], 1 / renewal.mean_period(1.4, 4))


def test_on_off_converges_slowly():
    slopes = 1 + np.diff(np.log2(OnOff(hurst=0.7, shortest=4).variance_time(2**18)[1])) / 2
    assert slopes[0] > 0.9
    assert slopes[-1] == pytest.approx(0.7, abs=0.01)
