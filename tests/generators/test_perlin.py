import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lrdviz
from lrdviz import Perlin
from lrdviz.generators.perlin import tuning as perlin_tuning
from lrdviz.generators.perlin.source import OctaveSource
from lrdviz.theory import octaves


def test_the_variance():
    assert Perlin(octaves=6, factor=2, persistence=1.4).unscaled_variance == pytest.approx(
        16.575908, abs=1e-6
    )


@pytest.mark.parametrize(
    ("criterion", "reading", "persistence"),
    [("whittle", 0.714, 1.4395), ("variance_time", 0.663, 1.2925), ("asymptotic", 0.515, 1.2311)],
)
def test_the_tuning_table(criterion, reading, persistence):
    assert Perlin(persistence=1.4).hurst_by(criterion) == pytest.approx(reading, abs=5e-4)
    tuned = Perlin.for_hurst(0.7, octaves=6, factor=2, criterion=criterion)
    assert tuned.persistence == pytest.approx(persistence, abs=1e-4)
    assert tuned.target_hurst == pytest.approx(0.7, abs=1e-5)


class Recorder:
    """A random generator that remembers its draws."""

    def __init__(self):
        self.rng, self.draws = np.random.default_rng(1), []

    def random(self, count):
        self.draws.append(self.rng.random(count))
        return self.draws[-1].copy()


@given(
    count=st.integers(1, 5),
    factor=st.integers(2, 5),
    sizes=st.lists(st.integers(1, 90), min_size=1, max_size=5),
)
def test_blocks_against_plain_interpolation(count, factor, sizes):
    amplitudes, recorder = 0.7 ** np.arange(count), Recorder()
    source = OctaveSource(amplitudes, factor, recorder)
    trace = np.concatenate([source.next_block(size) for size in sizes])
    plain = np.zeros(trace.size)
    for octave, amplitude in enumerate(amplitudes):
        knots = 2 * np.concatenate(recorder.draws[octave::count]) - 1
        plain += amplitude * np.interp(np.arange(trace.size), factor**octave * np.arange(knots.size), knots)
    assert trace == pytest.approx(plain, abs=1e-12)


def test_the_octaves_add_up_to_the_trace():
    model = Perlin(mean=3, variance=2)
    assert 3 + model.sample_octaves(500, rng=4).sum(axis=0) == pytest.approx(model.sample(500, rng=4))


@pytest.mark.parametrize("spacing", [1, 2, 9])
@pytest.mark.parametrize("scale", [1, 2, 5, 40])
def test_sliding_block_variance_against_the_matrix(spacing, scale):
    factor = octaves.covariance_factor(spacing, spacing + scale)
    plain = np.mean([np.sum(factor[at : at + scale].mean(axis=0) ** 2) for at in range(spacing)])
    assert octaves.sliding_block_variance(spacing, scale) == pytest.approx(plain)


@pytest.mark.parametrize("hurst", [0.55, 0.6, 0.7, 0.8, 0.9])
@pytest.mark.parametrize(("count", "factor"), [(6, 2), (5, 3)])
def test_the_criterion_measured_on_fresh_traces(hurst, count, factor):
    by_whittle = Perlin.for_hurst(hurst, count, factor, "whittle").sample(2**18, rng=1)
    assert lrdviz.estimate(by_whittle).hurst == pytest.approx(hurst, abs=0.01)
    trace = Perlin.for_hurst(hurst, count, factor, "variance_time").sample(
        factor ** (count - 1) * 8000, rng=1
    )
    scales = factor ** np.arange(count)
    variances = [trace.reshape(-1, m).mean(axis=1).var() for m in scales]
    assert 1 + np.polyfit(np.log(scales), np.log(variances), 1)[0] / 2 == pytest.approx(hurst, abs=0.01)


@pytest.mark.parametrize("hurst", [0.5, 0.55, 0.6, 0.7, 0.8])
@pytest.mark.parametrize("count", [4, 6, 12])
def test_matched_octaves_follow_fgn_at_every_block_size(hurst, count):
    model = Perlin.matched(hurst, octaves=count)
    scales = np.arange(1, model.reach + 1)
    # A trace of very many periods stands for the average over position.
    covariance = model.autocovariance(2**21)[: model.reach]
    variances = np.cumsum(2 * np.cumsum(covariance) - covariance[0]) / scales**2
    assert np.abs(variances / scales ** (2 * hurst - 2) - 1).max() < 0.015


def largest_error(amplitudes, hurst):
    return np.abs(perlin_tuning.variance_time_error(amplitudes, 2, hurst)[1]).max()


@pytest.mark.parametrize(("hurst", "checked"), [(0.7, 0.003), (0.8, 0.009), (0.9, 0.031)])
def test_matching_is_as_close_as_the_checked_fit_and_one_persistence_is_not(hurst, checked):
    assert largest_error(Perlin.matched(hurst).amplitudes, hurst) <= checked
    assert largest_error(Perlin.for_hurst(hurst, octaves=12).amplitudes, hurst) > 10 * checked


def test_a_reach_longer_than_any_array():
    model = Perlin(octaves=40, persistence=1.1)
    assert model.variance_time(64)[1][0] == pytest.approx(np.diag(model.covariance_matrix(64)).mean())
    assert model.hurst_by("variance_time") == pytest.approx(model.hurst_by("asymptotic"), abs=0.01)
