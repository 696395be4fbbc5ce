import numpy as np
import param
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lrdviz
from lrdviz import Perlin
from lrdviz.generators.perlin import criteria
from lrdviz.generators.perlin.model import PAPERS_SETTING
from lrdviz.generators.perlin.source import OctaveSource, SmoothSource
from lrdviz.theory import lattice, octaves


def test_the_variance():
    assert Perlin(octaves=6, factor=2, persistence=1.4)._unscaled_variance == pytest.approx(
        16.575908, abs=1e-6
    )


@pytest.mark.parametrize(
    ("criterion", "reading", "persistence"),
    [("whittle", 0.714, 1.4395), ("variance_time", 0.663, 1.2925), ("asymptotic", 0.515, 1.2311)],
)
def test_the_tuning_table(criterion, reading, persistence):
    assert Perlin(**PAPERS_SETTING).hurst_by(criterion) == pytest.approx(reading, abs=5e-4)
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


FADES = {
    "linear": lambda u: u,
    "cubic": lambda u: u * u * (3 - 2 * u),
    "quintic": lambda u: u**3 * (u * (6 * u - 15) + 10),
}
SMOOTH = ["cubic", "quintic"]


def plain_octave(knots, spacing, size, fade):
    cells, phases = np.divmod(np.arange(size), spacing)
    share = FADES[fade](phases / spacing)
    return (
        knots[..., cells] * (1 - share)
        + np.insert(knots, knots.shape[-1], 0, axis=-1)[..., cells + 1] * share
    )


def plain_factor(spacing, size, fade):
    return plain_octave(np.eye(size // spacing + 2), spacing, size, fade).T / np.sqrt(3)


@given(
    count=st.integers(1, 6),
    factor=st.integers(2, 5),
    sizes=st.lists(st.integers(1, 90), min_size=1, max_size=8),
    fade=st.sampled_from(SMOOTH),
)
def test_smooth_blocks_against_plain_interpolation(count, factor, sizes, fade):
    amplitudes, recorder = 0.7 ** np.arange(count), Recorder()
    source = SmoothSource(fade, amplitudes, factor, recorder)
    trace = np.concatenate([source.next_block(size) for size in sizes])
    plain = np.zeros(trace.size)
    for octave, amplitude in enumerate(amplitudes):
        knots = 2 * np.concatenate(recorder.draws[octave::count]) - 1
        plain += amplitude * plain_octave(knots, factor**octave, trace.size, fade)
    assert trace == pytest.approx(plain, abs=1e-12)


@pytest.mark.parametrize("fade", SMOOTH)
def test_a_fade_keeps_the_seeds_knots(fade):
    straight, smooth = Perlin(**PAPERS_SETTING), Perlin(**PAPERS_SETTING, fade=fade)
    knots = [
        each.sample_octaves(500, rng=1)[0, ::32] / each._octave_weights[0] for each in (straight, smooth)
    ]
    assert knots[0] == pytest.approx(knots[1])


@pytest.mark.slow
@pytest.mark.parametrize("fade", FADES)
@pytest.mark.parametrize("spacing", [1, 2, 9, 1100])
def test_an_octaves_theory_against_its_matrix(fade, spacing):
    octave = octaves.octaves_of(2, spacing, fade)[0]
    for size in (7, 40, 2500):
        factor = plain_factor(spacing, size, fade)
        sums = [np.sum(factor[lag:] * factor[: size - lag]) for lag in range(min(size, 2 * spacing))]
        assert octave.lag_sums(size) == pytest.approx(sums, abs=1e-8)
        for scale in (1, 2, 5):
            means = factor[: size // scale * scale].reshape(size // scale, scale, -1).mean(axis=1)
            assert octave.block_variance(scale, size // scale) == pytest.approx(np.sum(means**2) / len(means))
    scales = np.array([1, 2, 5, 40, 1500, 2600])
    factor = plain_factor(spacing, spacing + scales[-1], fade)
    totals = np.insert(factor.cumsum(axis=0), 0, 0, axis=0)
    sliding = [np.sum((totals[m : m + spacing] - totals[:spacing]) ** 2) / spacing / m**2 for m in scales]
    assert octave.sliding_block_variances(scales) == pytest.approx(sliding, rel=1e-10)
    lagged = [np.sum(factor[:spacing] * factor[lag : lag + spacing]) / spacing for lag in range(2 * spacing)]
    assert octave.stationary_covariance(2 * spacing) == pytest.approx(lagged, abs=1e-11)
    assert octave.variance() == pytest.approx(lagged[0], rel=1e-11)
    frequencies = np.array([0.01, 0.2, 0.45]) / spacing
    waves = np.cos(2 * np.pi * np.outer(frequencies, np.arange(2 * spacing)))
    assert octave.spectrum(frequencies, 0 * frequencies) == pytest.approx(
        2 * waves @ lagged - lagged[0], rel=1e-3
    )


@pytest.mark.parametrize("fade", FADES)
def test_the_variance_time_criterion_against_the_traces_own_curve(fade):
    model = Perlin(octaves=13, fade=fade, random_start=False)
    _, variances = model.variance_time(4 * model.reach)
    assert model._criterion_variances() / model._unscaled_variance == pytest.approx(variances[:13], rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("fade", SMOOTH)
@pytest.mark.parametrize("random_start", [False, True])
def test_many_smooth_streams_have_the_theorys_covariance(fade, random_start):
    model = Perlin(octaves=4, factor=3, persistence=0.8, fade=fade, random_start=random_start)
    rows = model.stream(rng=1, sources=20_000).take(300)
    for first in (0, 54, 243):  # the last two lie across the joins of blocks
        piece = rows[:, first : first + 27]
        # A product of two samples has a deviation of at most 2, and each mean is of 20,000.
        assert piece.T @ piece / len(piece) == pytest.approx(model.covariance_matrix(27), abs=0.05)


@pytest.mark.parametrize("fade", SMOOTH)
def test_smooth_knots_are_tuned_by_their_own_theory(fade):
    by_whittle = Perlin.for_hurst(0.8, criterion="whittle", fade=fade)
    assert lrdviz.estimate(by_whittle.sample(2**18, rng=1), "whittle").hurst == pytest.approx(0.8, abs=0.005)
    by_slope = Perlin.for_hurst(0.8, octaves=6, fade=fade)
    assert by_slope.hurst_in(by_slope.sample(2**18, rng=1)) == pytest.approx(0.8, abs=0.005)
    scales, variances = Perlin.matched(0.8, 14, fade=fade, random_start=True).variance_time(1024)
    assert variances == pytest.approx(scales**-0.4, rel=0.015)


@pytest.mark.parametrize("hurst", [0.55, 0.6, 0.7, 0.8, 0.9])
@pytest.mark.parametrize(("count", "factor"), [(6, 2), (5, 3)])
def test_the_criterion_measured_on_fresh_traces(hurst, count, factor):
    by_whittle = Perlin.for_hurst(hurst, count, factor, "whittle").sample(2**18, rng=1)
    assert lrdviz.estimate(by_whittle, "whittle").hurst == pytest.approx(hurst, abs=0.01)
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
    return np.abs(criteria.variance_time_error(amplitudes, 2, hurst)[1]).max()


@pytest.mark.parametrize(("hurst", "checked"), [(0.7, 0.003), (0.8, 0.009), (0.9, 0.031)])
def test_matching_is_as_close_as_the_checked_fit_and_one_persistence_is_not(hurst, checked):
    assert largest_error(Perlin.matched(hurst, 12).amplitudes, hurst) <= checked
    assert largest_error(Perlin.for_hurst(hurst, 12, 2, "variance_time").amplitudes, hurst) > 10 * checked


def test_a_reach_longer_than_any_array():
    model = Perlin(octaves=40, persistence=1.1)
    assert model.variance_time(64)[1][0] == pytest.approx(np.diag(model.covariance_matrix(64)).mean())
    assert model.hurst_by("variance_time") == pytest.approx(model.hurst_by("asymptotic"), abs=0.01)


def test_the_default_is_the_tuners_answer_for_the_default_h():
    assert Perlin().parameters() == Perlin.for_hurst(0.8, 22, longest=2**20).parameters()


@pytest.mark.parametrize("how", ["stream", "sample"])
def test_many_sources_do_not_have_their_knots_in_step(how):
    """In step, the variance over the sources is far larger on a knot than between two."""
    model = Perlin(octaves=4, persistence=0.5)
    rows = model.stream(1, sources=20_000).take(32) if how == "stream" else model.sample(32, 1, count=20_000)
    assert rows.var(axis=0) == pytest.approx(np.ones(32), abs=4.5 * np.sqrt(2 / 20_000))
    assert np.ptp(model.replace(random_start=False).sample(32, 1, count=20_000).var(axis=0)) > 0.3


@pytest.mark.parametrize("factor", [3, 8, 32])
def test_any_factor_works_with_the_default_octaves(factor):
    assert 10**6 < Perlin(factor=factor).reach <= 2**50
    assert Perlin().replace(factor=Perlin.param.factor.softbounds[1]).octaves == Perlin().octaves


def test_matched_octaves_follow_a_reference():
    level = param.rx(0.7)
    model = Perlin.matched(level)
    level.rx.value = 0.9
    assert model.target_hurst == 0.9


@pytest.mark.parametrize("fade", SMOOTH)
@pytest.mark.parametrize("random_start", [False, True])
def test_octaves_that_outlast_a_long_trace_against_plain_sums(fade, random_start):
    size, lags = 5000, np.array([0, 1, 2, 77, 2500, 4990, 4999])
    model = Perlin(octaves=11, factor=3, persistence=1.5, fade=fade, random_start=random_start)
    assert sum(layer.outlasts(size) for layer in model._layers) == 3
    expected = np.zeros(lags.size)
    for weight, layer in zip(model._octave_weights, model._layers, strict=True):
        # A random start falls anywhere in a cell, so one cell's pairs are the mean.
        counts = np.full(lags.size, layer.spacing) if random_start else size - lags
        for place, (lag, count) in enumerate(zip(lags, counts, strict=True)):
            expected[place] += weight**2 * plain_covariances(layer.spacing, fade, lag, count).mean()
    assert model.unit_autocovariance(size)[lags] == pytest.approx(expected, rel=1e-10)


def plain_covariances(spacing, fade, lag, count):
    """Of x[t] and x[t + lag] in one octave, for t below `count`."""
    (early, u), (late, v) = (np.divmod(np.arange(count) + shift, spacing) for shift in (0, lag))
    u, v = (lattice.FADES[fade](each / spacing) for each in (u, v))
    return np.select([late == early, late == early + 1], [u * v + (1 - u) * (1 - v), u * (1 - v)]) / 3


@pytest.mark.parametrize("fade", FADES)
@pytest.mark.parametrize(("scale", "blocks"), [(1, 5000), (4, 4096), (3, 6561)])
def test_many_blocks_between_two_knots_against_plain_means(fade, scale, blocks):
    factor = plain_factor(3**9, scale * blocks, fade)
    means = factor.reshape(blocks, scale, -1).mean(axis=1)
    found = octaves.octaves_of(10, 3, fade)[0].block_variance(scale, blocks)
    assert found == pytest.approx(np.sum(means**2) / blocks, rel=1e-12)
