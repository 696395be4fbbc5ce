"""Each surface's theory, against its own algorithm laid bare, its samples, and values found elsewhere."""

import copy
import pickle

import numpy as np
import param
import pytest
from helpers import UnitVector, assert_mean_agrees
from hypothesis import given
from hypothesis import strategies as st

import lrdviz
from lrdviz.surfaces import SRA, DiamondSquare, Exact, Fourier, Perlin
from lrdviz.surfaces.generators import exact

KINDS = [Exact, DiamondSquare, SRA, Fourier, Perlin]
each_kind = pytest.mark.parametrize("kind", KINDS)


def responses(model, side):
    """The map that each normal makes alone."""
    draw, counter = model._drawer(side), UnitVector(-1)
    draw(counter)
    return np.array([draw(UnitVector(index)) for index in range(counter.drawn)])


def mean_squared_step(maps, dx, dy):
    side = maps.shape[-1]
    return ((maps[:, dy:, dx:] - maps[:, : side - dy, : side - dx]) ** 2).mean(axis=(1, 2))


@pytest.mark.slow
@pytest.mark.parametrize("hurst", [0.01, 0.3, 0.75, 0.9, 0.99])
@pytest.mark.parametrize("side", [2, 5, 12])
def test_exact_has_the_power_law_between_every_two_cells(hurst, side):
    columns = responses(Exact(hurst=hurst), side).reshape(-1, side**2)
    covariance, (y, x) = columns.T @ columns, np.indices((side, side)).reshape(2, -1)
    implied = np.add.outer(np.diag(covariance), np.diag(covariance)) - 2 * covariance
    dx, dy = np.subtract.outer(x, x), np.subtract.outer(y, y)
    assert implied == pytest.approx((dx**2 + dy**2) ** hurst, abs=1e-9)
    assert Exact(hurst=hurst).structure_function(side, dx, dy) == pytest.approx(implied, abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("hurst", [0.2, 0.75, 0.95])
def test_exacts_far_corners_have_their_whole_variance(hurst):
    maps = Exact(hurst=hurst).sample(33, rng=1, count=2000)
    for step in (maps[:, -1, -1] - maps[:, 0, 0], maps[:, 0, -1] - maps[:, -1, 0]):
        assert_mean_agrees(step**2, (32 * 2**0.5) ** (2 * hurst))


@given(st.floats(0.01, 0.99), st.integers(2, 200))
def test_exacts_eigenvalues_are_never_negative(hurst, side):
    assert exact.eigenvalues(hurst, side).min() > 0


def test_negative_eigenvalues_are_refused(monkeypatch):
    monkeypatch.setattr(exact, "REACH", 1.0001)
    with pytest.raises(ValueError, match="negative eigenvalues"):
        Exact(hurst=0.9).sample(65)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "side"), [(DiamondSquare, 16), (SRA, 16), (Fourier, 16), (Fourier, 9)])
@pytest.mark.parametrize("hurst", [0.2, 0.8])
def test_a_torus_has_its_structure_function_at_every_lag_and_so_tiles(kind, side, hurst):
    model = kind(hurst=hurst)
    maps, lags = responses(model, side), np.arange(side)
    implied = [
        [((np.roll(maps, (dy, dx), (1, 2)) - maps) ** 2).sum() / side**2 for dx in lags] for dy in lags
    ]
    assert model.structure_function(side, lags, lags[:, None]) == pytest.approx(np.array(implied), abs=1e-9)
    assert model.tiles(side)


@each_kind
@pytest.mark.parametrize("side", [64, 48])
def test_it_says_whether_it_tiles(kind, side):
    maps = kind().sample(side, rng=1, count=50)
    seam = np.mean((maps[:, 0] - maps[:, -1]) ** 2) / mean_squared_step(maps, 0, 1).mean()
    assert kind().tiles(side) == (seam < 3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        Exact(hurst=0.3),
        DiamondSquare(),
        SRA(hurst=0.4),
        Fourier(),
        Perlin(cell=20.7, octaves=6),
        Perlin(cell=16, octaves=6, gain=0.9),
        Perlin(cell=16, octaves=6, gain=0.9, noise="value"),
        Perlin(cell=31, octaves=5, lacunarity=2.7, noise="value", hurst=0.3),
    ],
    ids=lambda model: model.title,
)
def test_samples_have_the_structure_function(model):
    side = 21
    maps = model.sample(side, rng=1, count=2500)
    for dx, dy in [(1, 0), (0, 1), (1, 1), (4, 3), (0, 10), (20, 20)]:
        assert_mean_agrees(mean_squared_step(maps, dx, dy), model.structure_function(side, dx, dy))
    for lag in (1, 5):
        bends = maps[..., 2 * lag :] - 2 * maps[..., lag:-lag] + maps[..., : -2 * lag]
        assert_mean_agrees((bends**2).mean(axis=(1, 2)), model.second_differences(side, lag))


def test_diamond_squares_checked_values():
    values = DiamondSquare(hurst=0.8).structure_function(16, [0, 1, 0], [1, 1, 4])
    assert values == pytest.approx([3.342269, 4.792781, 12.704516], abs=1e-6)


@pytest.mark.parametrize(
    ("kind", "setting", "lags", "read"),
    [
        (Exact, {}, (1, 8), {0.2: 0.2, 0.8: 0.8}),
        (DiamondSquare, {}, (1, 8), {0.2: 0.277, 0.5: 0.424, 0.8: 0.627}),
        (SRA, {}, (4, 32), {0.2: 0.230, 0.5: 0.461, 0.8: 0.749}),
        (Fourier, {}, (1, 8), {0.2: 0.417, 0.5: 0.631, 0.8: 0.876}),
        (Perlin, {"cell": 251.3, "tuned": False}, (1, 8), {0.3: 0.557, 0.5: 0.684, 0.8: 0.904}),
        (
            Perlin,
            {"cell": 251.3, "noise": "value", "octaves": 12, "tuned": False},
            (1, 8),
            {0.3: 0.335, 0.8: 0.802},
        ),
    ],
)
def test_the_real_h_is_the_checked_one(kind, setting, lags, read):
    for hurst, real in read.items():
        assert kind(hurst=hurst, **setting).real_hurst(256, lags) == pytest.approx(real, abs=5e-4)


@pytest.mark.parametrize("noise", ["gradient", "value"])
def test_perlins_real_h_is_what_fastnoiselite_makes(noise):
    tuning, names = lrdviz.tune(height=True, gain=0.7, octaves=8, noise=noise), {}
    exec(tuning.python(), names)
    low, high = lrdviz.surfaces.roughness(names["z"]).interval
    real = Perlin(gain=0.7, noise=noise).real_hurst(512)
    assert abs(real - (low + high) / 2) < high - low


@each_kind
def test_a_change_of_h_keeps_the_landscape(kind):
    one, near, other = (kind(hurst=h).sample(64, rng) for h, rng in [(0.74, 1), (0.76, 1), (0.74, 2)])
    assert np.corrcoef(one.ravel(), near.ravel())[0, 1] > 0.99 and not np.allclose(one, other)


@each_kind
def test_it_has_the_generators_habits(kind):
    class Source(param.Parameterized):
        value = param.Number(0.3)

    source = Source()
    model = kind(hurst=source.param.value)
    source.value = 0.6
    first = model.sample(16, rng=1)
    for again in (kind(hurst=0.6), model.replace(), copy.copy(model), pickle.loads(pickle.dumps(model))):
        assert np.array_equal(again.sample(16, rng=1, count=2)[0], first)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: Exact().sample(4098), "at most 4,097"),
        (lambda: Fourier().real_hurst(10**9), "at most 4,097"),
        (lambda: SRA().sample(2.5), "whole number"),
        (lambda: SRA().sample(4096, count=100), "fewer maps"),
        (lambda: Exact(hurst=1), "at most 0.99"),
        (lambda: Exact(H=0.5), "no parameter 'H'"),
        (lambda: Exact().structure_function(16, 16), "up to 15"),
        (lambda: Exact().structure_function(16, 0.5), "whole number"),
        (lambda: Exact().real_hurst(64, (3, 9)), "powers of two"),
        (lambda: Perlin(octaves=32), "fewer octaves"),
    ],
)
def test_bad_input_is_refused_with_its_cause(ask, message):
    with pytest.raises(ValueError, match=message):
        ask()
