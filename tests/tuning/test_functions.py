"""`tune` with a user's function as the noise. Its exported loop is run, and the map is measured."""

import math

import numpy as np
import pytest
import textbook

from lrdviz import tune


def hashed(x, y):
    return np.sin(x * 12.9898 + y * 78.233) * 43758.5453 % 1


def shader_noise(x, y):
    """Value noise from 0 to 1, as shaders write it."""
    (i, u), (j, v) = np.divmod(x, 1), np.divmod(y, 1)
    u, v = u * u * (3 - 2 * u), v * v * (3 - 2 * v)
    top, bottom = ((1 - u) * hashed(i, row) + u * hashed(i + 1, row) for row in (j, j + 1))
    return (1 - v) * top + v * bottom


def worley(x, y):
    """The distance to the nearest of some scattered points, one in each cell."""
    cells = [(np.floor(x) + right, np.floor(y) + down) for right in (-1, 0, 1) for down in (-1, 0, 1)]
    return np.min([np.hypot(i + hashed(i, j) - x, j + hashed(j, i + 0.5) - y) for i, j in cells], axis=0)


def ridges(x, y):
    return 1 - np.abs(2 * shader_noise(0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y) - 1)


def quilt(x, y):
    """A repeating pattern, whose overtones are its finer octaves."""
    return np.abs(np.sin(3 * x) * np.sin(3 * y))


def blocks(x, y):
    return hashed(np.floor(x), np.floor(y))


def made(tuning, function):
    names = {function.__name__: function}
    exec(tuning.code(), names)
    return names["z"]


@pytest.mark.slow
@pytest.mark.parametrize("function", [shader_noise, worley, ridges, quilt])
@pytest.mark.parametrize(("hurst", "cell"), [(0.2, 250), (0.5, 256), (0.8, 100)])
def test_a_function_reads_its_target(function, hurst, cell):
    tuning = tune(hurst, height=True, noise=function, cell=cell)
    assert textbook.roughness(made(tuning, function)) == pytest.approx(hurst, abs=0.02)
    check = tuning.checks["this setting"]
    assert abs(check.mean - hurst) < 4 * check.deviation / np.sqrt(check.traces) + 0.01


def test_a_gain_is_read_backwards_and_the_spread_has_the_functions_own_mean():
    tuning = tune(gain=0.6, octaves=4, cell=12, height=True, noise=shader_noise)
    z, spread = made(tuning, shader_noise), tuning.spread
    assert textbook.roughness(z, *tuning.roughness.holding) == pytest.approx(tuning.hurst, abs=0.02)
    assert (spread.mean, spread.deviation) == pytest.approx((z.mean(), z.std()), rel=0.05)
    assert [spread.low, spread.high] == pytest.approx(np.quantile(z, [0.005, 0.995]), abs=0.03)
    assert "probes of each octave" in repr(tuning) and tuning.as_dict()["noise_type"] == "shader_noise"


def test_the_spread_allows_for_octaves_that_are_alike():
    def arches(x, y):
        return np.abs(np.sin(np.pi * x)) + np.abs(np.sin(np.pi * y))

    tuning = tune(0.5, height=True, noise=arches, cell=25)
    assert tuning.spread.deviation == pytest.approx(made(tuning, arches).std(), rel=0.05)


def test_a_noise_that_jumps_is_refused_with_the_h_that_it_reaches():
    with pytest.raises(
        ValueError, match=r"can reach H = 0.00 to 0\.(48|49|50|51|52)\. A sum is never smoother"
    ):
        tune(0.8, height=True, noise=blocks)
    assert textbook.roughness(made(tune(0.3, height=True, noise=blocks), blocks)) == pytest.approx(
        0.3, abs=0.02
    )


def test_a_function_that_changes_its_arguments_is_tuned_as_one_that_does_not():
    def careless(x, y):
        values = shader_noise(x, y)
        x[:] = y[:] = 0
        return values

    careful, changing = (
        tune(0.5, height=True, noise=each, cell=20).stack for each in (shader_noise, careless)
    )
    assert (careful.gain, careful.octaves) == (changing.gain, changing.octaves)


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (lambda x, y: math.sin(x + y), {}, "TypeError.*numpy.vectorize"),
        (lambda x: x, {}, "failed on arrays x and y"),
        (lambda x, y: 0.5, {}, "one value for each"),
        (lambda x, y: np.where(x > 9, np.nan, x), {}, "returned nan at x = "),
        (lambda x, y: 0 * x + 2, {}, "is 2 everywhere"),
        (lambda x, y: np.random.default_rng().random(x.size), {}, "other values each time"),
        (lambda x, y: x + y, {}, "a plane"),
        (shader_noise, {"height": False}, "only as a height"),
        (shader_noise, {"library": "godot"}, "cannot be summed in Godot"),
    ],
)
def test_a_refusal_names_its_cause(function, options, message):
    with pytest.raises(ValueError, match=message):
        tune(0.5, noise=function, **{"height": True} | options)
