import numpy as np
import pytest
import scipy
from helpers import assert_mean_agrees, plain_fgn_matrix

import lrdviz
from lrdviz import Micropulses
from lrdviz.theory import pulses

OUTLINES = {"triangle": lambda t: np.minimum(t, 1 - t), "parabola": lambda t: t * (1 - t)}
each_shape = pytest.mark.parametrize("pulse", OUTLINES)


@pytest.mark.parametrize(
    ("hurst", "constant"), [(0.2, 0.681583), (0.8, 1.918588), (0.5, np.log(2)), (0.5 + 1e-13, np.log(2))]
)
def test_the_constant(hurst, constant):
    assert pulses.SHAPES["triangle"].variance_constant(hurst) == pytest.approx(constant, abs=1e-6)


@pytest.mark.parametrize(("hurst", "constant"), [(0.5, 0.25), (0.8, 0.65651)])
def test_the_parabolas_constant(hurst, constant):
    assert pulses.SHAPES["parabola"].variance_constant(hurst) == pytest.approx(constant, abs=5e-6)


@each_shape
@pytest.mark.parametrize("hurst", [0.2, 0.9])
def test_the_trace_is_the_plain_sum_of_its_pulses_from_block_to_block(pulse, hurst):
    model = Micropulses(hurst=hurst, pulse=pulse, epsilon=1, past=-1e4, fill_cutoff=False)
    seen, trace = [], []
    source = model._pulse_source(
        np.random.default_rng(1), lambda starts, widths: seen.append((starts + len(trace), widths))
    )
    for _ in range(4):
        trace.extend(source.next_block(100))
    starts, widths = map(np.concatenate, zip(*seen, strict=True))
    heights = widths * OUTLINES[pulse](np.clip((np.arange(401)[:, None] - starts) / widths, 0, 1))
    assert trace == pytest.approx(source.height * np.diff(heights[:, starts >= -1e4].sum(axis=1)), abs=1e-7)


@pytest.mark.parametrize(
    ("hurst", "kept"), [(0.1, 0.2666), (0.2, 0.4723), (0.5, 0.83), (0.8, 0.963), (0.9, 0.9836)]
)
def test_variance_kept(hurst, kept):
    model = Micropulses(hurst=hurst, fill_cutoff=False)
    assert model._pulse_rate == pytest.approx(100)
    assert model.covariance_matrix(1)[0, 0] == pytest.approx(kept, abs=5e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("hurst", "fill", "checked"),
    [(0.2, False, 0.322), (0.8, False, 0.832), (0.2, True, 0.2), (0.8, True, 0.801)],
)
def test_whittle(hurst, fill, checked):
    traces = Micropulses(hurst=hurst, fill_cutoff=fill).sample(2**13, rng=1, count=12)
    values = [lrdviz.estimate(trace, "whittle").hurst for trace in traces]
    assert np.mean(values) == pytest.approx(checked, abs=3.5 * np.std(values) * np.sqrt(2 / 12))


@each_shape
def test_the_defaults_are_exactly_fgn(pulse):
    model = Micropulses(hurst=0.3, pulse=pulse, epsilon=0.3)
    assert model.covariance_matrix(20) == pytest.approx(plain_fgn_matrix(0.3, 20))
    values = [lrdviz.estimate(trace, "whittle").hurst for trace in model.sample(2**13, rng=1, count=12)]
    assert_mean_agrees(values, 0.3)


@pytest.mark.slow
def test_a_finite_past_drifts():
    model = Micropulses(hurst=0.8, past=-100)
    assert model.expected_trace(1)[0] == pytest.approx(0.49, abs=0.005)
    assert_mean_agrees(model.sample(1, rng=1, count=3000), model.expected_trace(1))


@pytest.mark.slow
@pytest.mark.parametrize(("hurst", "past"), [(0.8, -1), (0.5, -2.5), (0.2, -1), (0.9, -70)])
@each_shape
def test_the_lost_past_against_direct_integration(hurst, past, pulse):
    """Integrates the product of two increments of a pulse over its age and width, on a fine grid."""
    size, delta = 8, 3 - 2 * hurst
    # With P(width > w) ∝ w^(1−δ) for the pulses alive at T, and their ages uniform, the grid is even.
    log_width, step = np.linspace(0, 16, 3001, retstep=True)
    widths = -past * np.exp(log_width[:-1] + step / 2)
    total, (nodes, weights) = np.zeros((size, size)), np.polynomial.legendre.leggauss(3)
    for width in widths:
        # The increments are piecewise quadratic in the age, so three Gauss points a piece are exact.
        corners = np.subtract.outer([width / 2, width], np.arange(size + 1)).ravel()
        edges = np.unique(np.clip([-past, *corners], -past, width))
        ages = (edges[:-1, None] + np.diff(edges)[:, None] * (nodes + 1) / 2).ravel()
        heights = width * OUTLINES[pulse](np.minimum((ages[:, None] + np.arange(size + 1)) / width, 1))
        increments = np.diff(heights, axis=1)
        total += (
            (increments.T * np.outer(np.diff(edges) / 2, weights).ravel()) @ increments * width**-delta * step
        )
    mean_square_slope = {"triangle": 1, "parabola": 1 / 3}[pulse]  # a wider pulse keeps its slope throughout
    total += mean_square_slope * (-past * np.exp(16)) ** (1 - delta) / (delta - 1)
    model = Micropulses(hurst=hurst, past=past, pulse=pulse)
    lost = plain_fgn_matrix(hurst, size) - model.covariance_matrix(size)
    assert lost == pytest.approx(total / pulses.SHAPES[pulse].variance_constant(hurst), abs=2e-5)


def test_few_tall_pulses_are_far_from_gaussian():
    few, many = (Micropulses(hurst=0.5, epsilon=e, fill_cutoff=False).sample(20_000, rng=1) for e in (3, 0.1))
    assert scipy.stats.kurtosis(few) > 3 and abs(scipy.stats.kurtosis(many)) < 0.15
