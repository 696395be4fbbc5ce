"""The exported lines, run with the real libraries."""

import json
import re

import numpy as np
import pytest
import textbook
from noise import pnoise2
from pyfastnoiselite.pyfastnoiselite import FastNoiseLite, FractalType, NoiseType

from lrdviz import tune
from lrdviz.cli import main
from lrdviz.theory.lattice import Lattice
from lrdviz.theory.simplex import SIMPLEX_KINDS

slow = pytest.mark.slow


def made(tuning, name, seed=1):
    names = {}
    exec(tuning.python().replace("seed=1", f"seed={100 * seed}"), names)
    return names[name].astype(np.float64)


def fractal(setting, seed):
    noise = FastNoiseLite(seed=100 * seed)
    noise.noise_type = getattr(NoiseType, f"NoiseType_{setting['noise_type']}")
    noise.fractal_type = FractalType.FractalType_FBm
    noise.frequency = setting["frequency"]
    for name in ("octaves", "gain", "lacunarity"):
        setattr(noise, f"fractal_{name}", setting[name])
    return noise


def height_map(setting, seed, side=512):
    places = np.indices((side, side), np.float32).reshape(2, -1)
    return fractal(setting, seed).gen_from_coords(places).reshape(side, side).astype(np.float64)


def roughness(setting, *lags, maps=3):
    return np.mean([textbook.roughness(height_map(setting, seed), *lags) for seed in range(1, maps + 1)])


@pytest.mark.parametrize(
    ("fade", "value", "gradient"),
    [("linear", 2 / 3, 1 / 15), ("cubic", 26 / 35, 19 / 315), ("quintic", 181 / 231, 535 / 9009)],
)
def test_an_octaves_variance_against_its_integral(fade, value, gradient):
    assert Lattice(np.pi, fade).variance == pytest.approx(value, rel=1e-12)
    assert Lattice(np.pi, fade, gradient=True).variance == pytest.approx(gradient, rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("hurst", [0.2, *(pytest.param(each, marks=slow) for each in (0.35, 0.5, 0.7)), 0.9])
@pytest.mark.parametrize("noise", ["gradient", "value"])
@pytest.mark.parametrize("cell", [250, 256, pytest.param(97.3, marks=slow), pytest.param(96, marks=slow)])
def test_fastnoiselite_has_the_target_roughness(hurst, noise, cell, capsys):
    command = f"tune --hurst {hurst} --height --library fastnoiselite --noise {noise} --cell {cell} --json"
    assert main(command.split()) == 0
    setting = json.loads(capsys.readouterr().out)
    assert roughness(setting) == pytest.approx(hurst, abs=0.02)
    assert roughness(setting, *setting["lags"]) == pytest.approx(hurst, abs=0.02)


@pytest.mark.parametrize(
    "options",
    [
        {"octaves": 8, "cell": 251.3},
        {"octaves": 6, "cell": 200},
        {"lacunarity": 3, "cell": 243},
        {"lacunarity": 2.17, "noise": "value"},
    ],
)
def test_other_shapes_hold_over_their_lags(options):
    setting = tune(0.6, height=True, **options).as_dict(check=False)
    assert roughness(setting, *setting["lags"]) == pytest.approx(0.6, abs=0.02)


@pytest.mark.parametrize("noise", ["gradient", "value"])
def test_the_textbooks_gap_and_the_octaves_that_close_it(noise):
    setting = tune(0.5, height=True, noise=noise).as_dict(check=False)
    rule = setting["textbook"]
    usual = setting | {"gain": 2**-0.5, "octaves": 8}
    assert rule["octaves"] == 8 and roughness(usual) == pytest.approx(rule["hurst"], abs=0.01)
    assert rule["hurst"] == pytest.approx({"gradient": 0.68, "value": 0.85}[noise], abs=0.006)
    closing = rule["octaves_that_close_the_gap"]
    assert (
        roughness(usual | {"octaves": closing}) - 0.5
        < 0.025
        < roughness(usual | {"octaves": closing - 2}) - 0.5
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"gain": 0.5, "octaves": 8, "cell": 251.3},
        {"gain": 2**-0.3, "octaves": 9, "cell": 256},
        {"gain": 2**-0.3, "octaves": 9, "cell": 256, "noise": "value"},
        {"gain": 0.6, "octaves": 5, "cell": 100},
        {"gain": 0.5, "octaves": 5, "cell": 100, "noise": "opensimplex2s"},
        {"gain": 0.7, "octaves": 10, "cell": 256, "noise": "opensimplex2"},
    ],
)
def test_a_gain_is_read_backwards(options):
    tuning = tune(height=True, **options)
    # With the longest lags, one map's reading has a deviation of 0.015.
    found = roughness(tuning.setting, *tuning.roughness.holding, maps=10)
    assert found == pytest.approx(tuning.hurst, abs=0.015)
    check = tuning.checks["this setting"]
    assert abs(check.mean - tuning.hurst) < 4 * check.deviation / np.sqrt(check.traces) + 0.002


@pytest.mark.parametrize("noise", SIMPLEX_KINDS)
@pytest.mark.parametrize("cell", [37.3, 4, 1, 0.5])
def test_a_simplex_octaves_theory_and_our_drawing_of_it_agree_with_the_real_one(noise, cell):
    kind, lags = SIMPLEX_KINDS[noise], (1, 2, 8, 32)
    setting = {"noise_type": kind.name, "frequency": 1 / cell, "octaves": 1, "gain": 1, "lacunarity": 2}
    x, y = np.random.default_rng(1).integers(100, 3000, (2, 40_000))
    real = fractal(setting, 1)
    for at in (
        lambda lag: real.gen_from_coords(np.array([x + lag, y], np.float32)),
        lambda lag: kind((x + lag) / cell, y / cell),
    ):
        measured = [np.mean((at(-lag) - 2 * at(0) + at(lag)) ** 2) for lag in lags]
        assert measured == pytest.approx(kind.bends(cell, lags), rel=0.04)  # four standard errors


@pytest.mark.slow
@pytest.mark.parametrize("hurst", [0.2, 0.5, 0.9])
@pytest.mark.parametrize("noise", SIMPLEX_KINDS)
@pytest.mark.parametrize("shape", ["--cell 250", "--cell 256", "--cell 96", "--cell 100 --octaves 5"])
def test_real_simplex_noise_has_the_target_roughness(hurst, noise, shape, capsys):
    assert main(f"tune --hurst {hurst} --height --noise {noise} {shape} --json".split()) == 0
    setting = json.loads(capsys.readouterr().out)
    # At the lags of five octaves, one map's reading has a deviation of 0.01.
    found = roughness(setting, *setting["lags"], maps=12 if "octaves" in shape else 3)
    assert found == pytest.approx(hurst, abs=0.01)


def test_godot_gets_its_own_names_and_at_most_its_ten_octaves():
    tuning = tune(0.3, height=True, library="godot")
    typed = dict(re.findall(r"noise\.(\w+) = (\S+)", tuning.code()))
    assert (typed["noise_type"], tuning.headline()["Type"]) == (
        "FastNoiseLite.TYPE_SIMPLEX_SMOOTH",
        "Simplex Smooth",
    )
    setting = {name: float(typed[f"fractal_{name}"]) for name in ("gain", "lacunarity")}
    setting |= {"octaves": int(typed["fractal_octaves"]), "frequency": float(typed["frequency"])}
    assert setting["octaves"] == 10 < tune(0.3, height=True, noise="opensimplex2s").stack.octaves
    assert roughness(setting | {"noise_type": "OpenSimplex2S"}) == pytest.approx(0.3, abs=0.01)
    assert "stops at 10 octaves" in tune(0.3, height=True, library="godot", octaves=12).warnings[0]


def test_blenders_detail_is_one_less_than_the_octaves():
    tuning = tune(0.5, height=True, library="blender", octaves=9)
    assert tuning.headline() == {
        "Scale": "2.048",
        "Detail": "8",
        "Roughness": f"{tune(0.5, height=True, noise='gradient', octaves=9).stack.gain:.4f}",
        "Lacunarity": "2",
        "Dimensions": "2D",
    }
    assert 'inputs["Detail"].default_value = 8' in tuning.code() and tuning.spread.mean == 0.5
    assert "stops at 1" in tune(0.2, height=True, library="blender", octaves=9).warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        *({"height": True, "noise": noise, "cell": 20} for noise in ("gradient", "value", *SIMPLEX_KINDS)),
        *({"height": True, "library": name, "cell": 16} for name in ("fastnoiselite", "noise", "godot")),
        {"height": True, "library": "noise", "cell": 20},
        {"height": True, "noise": "opensimplex2", "cell": 20, "octaves": 1, "gain": 1},
        *({"library": name} for name in ("lrdviz", "fastnoiselite", "noise")),
        {"library": "fastnoiselite", "noise": "gradient"},
        {"library": "fastnoiselite", "matched": True},
    ],
    ids=str,
)
def test_the_stated_spread_is_that_of_the_exported_noise(options):
    """The cells are small, so that one map holds hundreds of them."""
    tuning = tune(None if "gain" in options else 0.6, **options)
    values, spread = made(tuning, "z" if options.get("height") else "x"), tuning.spread
    assert spread.deviation == pytest.approx(values.std(), rel=0.05)
    assert [spread.low, spread.high] == pytest.approx(np.quantile(values, [0.005, 0.995]), rel=0.1)


def test_an_h_that_is_only_an_average_is_said_to_be():
    uneven = tune(0.25, height=True, cell=256)
    slopes = [textbook.roughness(made(uneven, "z"), lag, 2 * lag) for lag in (1, 4)]
    said = re.search(r"runs from (\S+) to (\S+)\. ", uneven.advice).groups()
    assert slopes == pytest.approx([float(each) for each in said], abs=0.015)
    assert "average" not in tune(0.25, height=True).advice


@pytest.mark.parametrize("cell", [128, 256, 256.1])
def test_the_cell_that_a_warning_suggests_does_better(cell):
    (warning,) = tune(0.3, height=True, cell=cell).warnings
    better = tune(0.3, height=True, cell=float(warning.rpartition("cell of ")[2].split()[0].rstrip(".")))
    z = made(better, "z")
    assert not better.warnings
    assert [textbook.roughness(z, lag, 2 * lag) for lag in (1, 2, 4)] == pytest.approx([0.3] * 3, abs=0.04)


@pytest.mark.slow
@pytest.mark.parametrize("hurst", [0.2, 0.9])
@pytest.mark.parametrize("cell", [250, 256])
def test_the_noise_package_has_the_target_roughness(hurst, cell):
    z = made(tune(hurst, height=True, library="noise", cell=cell), "z")
    assert textbook.roughness(z) == pytest.approx(hurst, abs=0.02)


@pytest.mark.parametrize("hurst", [0.05, 0.5, 1])
@pytest.mark.parametrize("fade", ["linear", "quintic"])
def test_our_own_noise_as_a_height(hurst, fade):
    tuning = tune(hurst, height=True, library="lrdviz", fade=fade)
    z = tuning.model.sample(2**18, rng=1)
    assert textbook.roughness(z, *tuning.roughness.holding) == pytest.approx(hurst, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("hurst", [0.55, pytest.param(0.7, marks=slow), pytest.param(0.8, marks=slow), 0.95])
@pytest.mark.parametrize("noise", ["gradient", "value"])
@pytest.mark.parametrize("matched", [False, True])
@pytest.mark.parametrize(("longest", "seeds"), [(60_000, 4), pytest.param(10**6, 3, marks=slow)])
def test_fastnoiselites_traffic_reads_the_target(hurst, noise, matched, longest, seeds):
    tuning = tune(hurst, longest=longest, library="fastnoiselite", noise=noise, matched=matched)
    traces = [made(tuning, "x", seed) for seed in range(seeds)]
    assert not tuning.warnings
    for name, predicted in tuning.chosen.readings.items():
        reading = np.mean([getattr(textbook, name)(x) for x in traces])
        assert abs(reading - hurst) < 0.04 and abs(reading - predicted.hurst) < predicted.margin


@pytest.mark.parametrize(("hurst", "matched"), [(0.6, False), (0.9, True)])
def test_the_noise_packages_traffic_reads_the_target(hurst, matched):
    x = made(tune(hurst, longest=60_000, library="noise", matched=matched), "x")
    readings = [estimator(x) for estimator in (textbook.local_whittle, textbook.dfa, textbook.whittle)]
    assert readings == pytest.approx([hurst] * 3, abs=0.04)


def test_a_rates_gain_on_the_lattice_is_read_backwards():
    tuning = tune(gain=1.2311, octaves=17, cell=2**16, library="fastnoiselite", noise="gradient")
    predicted = tuning.single.readings["whittle"]
    assert predicted.hurst > 0.85  # the finest octave is lost
    reading = np.mean([textbook.whittle(made(tuning, "x", seed)) for seed in range(6)])
    assert abs(reading - predicted.hurst) < predicted.margin


def test_single_precision_is_warned_of():
    assert "single precision" in tune(0.7, longest=10**8, library="fastnoiselite").warnings[0]
    assert "single precision" in tune(gain=1, octaves=30, height=True).warnings[0]


KINDS = [("fastnoiselite", None), ("fastnoiselite", "gradient"), ("fastnoiselite", "value"), ("noise", None)]


@pytest.mark.slow
@pytest.mark.parametrize(("library", "noise"), KINDS)
@pytest.mark.parametrize("matched", [False, True])
@pytest.mark.parametrize("hurst", [0.55, *(pytest.param(each, marks=slow) for each in (0.7, 0.8, 0.95))])
def test_an_exported_rate_has_no_correlation_beyond_its_h(library, noise, matched, hurst):
    x = made(tune(hurst, library=library, noise=noise, matched=matched), "x")
    assert textbook.excess_correlation(x, hurst) < 0.08


@pytest.mark.slow
@pytest.mark.parametrize(("library", "noise"), KINDS[1:])
@pytest.mark.parametrize(
    ("hurst", "cell"),
    [
        (0.3, None),
        *(pytest.param(*each, marks=slow) for each in [(0.1, None), (0.9, None), (0.5, 256), (0.5, 96)]),
    ],
)
def test_an_exported_height_does_not_repeat_its_detail(library, noise, hurst, cell):
    z = made(tune(hurst, height=True, library=library, noise=noise, cell=cell), "z")
    assert textbook.repeating_detail(z) < 0.08


def test_the_libraries_own_sums_do_repeat_where_the_export_avoids_them():
    setting = tune(0.7, library="fastnoiselite", noise="gradient").setting
    row = np.array([np.arange(2**17), np.zeros(2**17)], np.float32)
    assert textbook.excess_correlation(fractal(setting, 1).gen_from_coords(row), 0.7) > 0.2
    places = np.arange(512) / 250
    z = np.array([[pnoise2(x, y, octaves=12, persistence=0.71) for x in places] for y in places])
    assert textbook.repeating_detail(z) > 0.5
