"""RMD and SRA against their papers and against plain loops."""

import numpy as np
import pytest
from helpers import UnitVector, plain_fgn_matrix

import lrdviz
from lrdviz import RMD, SRA
from lrdviz.generators.rmd import source as rmd_stream
from lrdviz.generators.rmd.bisection import Bisection


def split_plainly(hurst, halves, parents, k, m, n, width):
    """(2.1) in the paper: the weighted neighbours, and the deviation left, for the left half of parent k."""
    left, right = range(max(2 * k - m, 0), 2 * k), range(k, min(k + n, len(parents)))
    spans = np.array([(2 * k, 2 * k + 1), *((j, j + 1) for j in left), *((2 * j, 2 * j + 2) for j in right)])
    start, end = (width * spans).T

    def power(a, b):
        return np.abs(np.subtract.outer(a, b)) ** (2 * hurst)

    gram = (power(start, end) + power(end, start) - power(start, start) - power(end, end)) / 2
    weights = np.linalg.solve(gram[1:, 1:], gram[0, 1:])
    known = [halves[j] for j in left] + [parents[j] for j in right]
    return weights @ np.array(known), np.sqrt(gram[0, 0] - weights @ gram[0, 1:])


def plain_rmd(hurst, m, n, normals):
    size, draws = len(normals), iter(normals)
    parents = [next(draws) * size**hurst]
    while len(parents) < size:
        halves = []
        for k, parent in enumerate(parents):
            mean, deviation = split_plainly(hurst, halves, parents, k, m, n, size / len(parents) / 2)
            halves.append(mean + deviation * next(draws))
            halves.append(parent - halves[-1])
        parents = halves
    return np.array(parents)


@pytest.mark.parametrize(("m", "n"), [(0, 1), (0, 3), (1, 1), (1, 2), (4, 3), (7, 2), (50, 25)])
@pytest.mark.parametrize("hurst", [0.2, 0.9])
def test_rmd_against_a_plain_loop(hurst, m, n):
    plain = plain_rmd(hurst, m, n, np.random.default_rng(1).standard_normal(256))
    assert RMD(hurst=hurst, m=m, n=n).sample(256, rng=1) == pytest.approx(plain, abs=1e-8)


def test_a_short_trace_is_the_start_of_the_next_power_of_two():
    model = RMD(hurst=0.8, m=2, n=3)
    assert model.covariance_matrix(37) == pytest.approx(model.covariance_matrix(64)[:37, :37])


def test_the_terrace():
    matrix = RMD(hurst=0.9, m=0, n=1).covariance_matrix(32)
    terrace = [0.741101, 0.645166, 0.561650, 0.488944, 0.425651]
    assert matrix[0, [1, 2, 4, 8, 16]] == pytest.approx(terrace, abs=1e-6)
    assert matrix[15, 16] == pytest.approx(0.425651, abs=1e-6)


@pytest.mark.parametrize(
    ("m", "n", "error"),
    [(0, 1, 0.315450), (1, 1, 0.161691), (1, 2, 0.056107), (2, 2, 0.047002), (4, 3, 0.033399), (32, 16, 0)],
)
def test_largest_error_against_fgn(m, n, error):
    difference = RMD(hurst=0.9, m=m, n=n).covariance_matrix(32) - plain_fgn_matrix(0.9, 32)
    assert np.abs(difference).max() == pytest.approx(error, abs=1e-6)


@pytest.mark.parametrize(("size", "span"), [(32, (0.956627, 1.023255)), (1024, (0.929560, 1.027840))])
def test_figure_2_7(size, span):
    diagonal = np.diag(RMD(hurst=0.75, m=1, n=1).covariance_matrix(size))
    assert (diagonal.min(), diagonal.max()) == pytest.approx(span, abs=1e-6)


def test_table_3_1():
    table = {(0, 1): 0.2253, (2, 2): 0.0132, (4, 3): 0.0057, (6, 4): 0.0030, (8, 5): 0.0021, (10, 6): 0.0015}
    reference = RMD(hurst=0.8, m=50, n=25).sample(2**14, rng=1, count=20)
    for (m, n), checked in table.items():
        traces = RMD(hurst=0.8, m=m, n=n).sample(2**14, rng=1, count=20)
        errors = np.abs(traces - reference).sum(axis=1) / np.abs(reference).sum(axis=1)
        # Both figures are means of 20, and the table is rounded to four places.
        assert errors.mean() == pytest.approx(checked, abs=3.5 * errors.std() * np.sqrt(2 / 20) + 5e-5)


@pytest.mark.slow
@pytest.mark.parametrize(("m", "n"), [(0, 1), (1, 1), (1, 2), (4, 3), (20, 10), (50, 1), (50, 25)])
@pytest.mark.parametrize(
    ("hurst", "size", "bound"), [(0.01, 513, 0.02), (0.1, 2048, 1e-3), (0.75, 1100, 1e-3), (0.99, 1024, 1e-3)]
)
def test_long_curves_stay_within_the_stated_bound_of_the_matrix(hurst, size, bound, m, n):
    model = RMD(hurst=hurst, m=m, n=n)
    matrix = model.covariance_matrix(size)
    diagonals = np.array([np.diagonal(matrix, lag).mean() for lag in range(size // 4)])
    assert np.abs(model.autocovariance(size)[: size // 4] - diagonals).max() < bound
    for scale, variance in zip(*model.variance_time(size), strict=True):
        blocks = [matrix[at : at + scale, at : at + scale].mean() for at in range(0, size - scale + 1, scale)]
        assert variance == pytest.approx(np.mean(blocks), rel=bound)


@pytest.mark.slow
@pytest.mark.parametrize(("m", "n"), [(0, 1), (1, 2), (4, 3), (50, 25)])
def test_the_stream_has_the_covariance_of_a_whole_trace(m, n, monkeypatch):
    monkeypatch.setattr(rmd_stream, "_LONGEST_BLOCK", 64)
    bisection, rows = Bisection(0.85, m, n), []
    for index in range(256):
        source = rmd_stream.LeftmostSource(bisection, UnitVector(index), doublings=8)
        rows.append(np.concatenate([source.next_block() for _ in range(4)]))
    whole = RMD(hurst=0.85, m=m, n=n).covariance_matrix(256)
    assert np.array(rows).T @ np.array(rows) == pytest.approx(whole, abs=1e-9)


def mean_whittle(model, size, count):
    values = [lrdviz.estimate(trace, "whittle").hurst for trace in model.sample(size, rng=1, count=count)]
    return np.mean(values), np.std(values) / np.sqrt(count)


@pytest.mark.parametrize(("m", "n", "checked"), [(0, 1, 0.741), (1, 1, 0.777), (1, 2, 0.802), (4, 3, 0.802)])
def test_rmd_whittle(m, n, checked):
    mean, error = mean_whittle(RMD(hurst=0.8, m=m, n=n), 2**14, 20)
    assert mean == pytest.approx(checked, abs=3 * np.sqrt(2) * error + 5e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("hurst", "paper"), [(0.5, 0.5), (0.55, 0.538), (0.7, 0.656), (0.9, 0.825), (0.95, 0.869)]
)
def test_sra_table_5(hurst, paper):
    mean, error = mean_whittle(SRA(hurst=hurst), 2**15, 40)
    assert mean == pytest.approx(paper, abs=3.5 * error * np.sqrt(1 + 40 / 100) + 5e-4)


def test_sra_covariances():
    smooth, white = SRA(hurst=0.9).covariance_matrix(32), SRA(hurst=0.5).covariance_matrix(32)
    assert np.diag(smooth) == pytest.approx(1)
    assert (smooth[0, 1], smooth[15, 16]) == pytest.approx((0.805826, 0.25), abs=1e-6)
    assert (white[0, 1], white[15, 16]) == pytest.approx((0.25, -0.453125))


def test_sra_against_the_papers_four_steps():
    hurst, depth, rng = 0.7, 6, np.random.default_rng(1)
    path = np.array([0, rng.standard_normal()])
    for level in range(1, depth + 1):
        path = np.interp(np.arange(2**level + 1) / 2, np.arange(path.size), path)
        path += np.sqrt(0.5 * 2.0 ** (-2 * hurst * level) * (1 - 2 ** (2 * hurst - 2))) * rng.standard_normal(
            path.size
        )
    assert SRA(hurst=hurst).sample(2**depth, rng=1) == pytest.approx(np.diff(path) * 2 ** (depth * hurst))
