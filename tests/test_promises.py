"""Seeds keep their traces, and saved settings keep opening. Add to these records; never change them."""

import base64
import json
from dataclasses import astuple
from importlib import import_module
from urllib.parse import parse_qsl

import pytest

import lrdviz
from lrdviz.cli import main
from lrdviz.dashboard.lessons.course import checked_lessons, lessons
from lrdviz.dashboard.state.visitor import State
from lrdviz.generators import GENERATORS

# With the default parameters and seed 1: the size, the first value and the last
TRACES = [
    ("circulant", 65536, -0.639368872, 1.265239001),
    ("rmd", 65536, 0.272205594, -0.006345931),
    ("sra", 65536, 0.826577443, -0.876293159),
    ("micropulses", 1000, 0.087044854, 1.432442807),
    ("perlin", 65536, 1.044949463, 0.585886403),
    ("paxson", 65536, -1.290720866, -1.484143133),
    ("onoff", 65536, 0.000000000, -0.365148372),
    ("hosking", 1000, 0.345584192, -0.482649381),
    ("circulant", 1000, -0.091638208, 0.295052673),
    ("wavelet", 65536, -0.378777240, -1.411317819),
    ("weierstrass", 65536, -0.743363304, 1.748468212),
    ("arsum", 65536, 0.527484198, -0.250753737),
    ("mginfinity", 65536, -0.801783726, 0.534522484),
]
# With seed 1: the 70,000th value
STREAMS = [
    ("rmd", -1.023020313),
    ("micropulses", 0.132613223),
    ("perlin", -1.234716677),
    ("arsum", 1.354707280),
    ("mginfinity", -0.000000000),
]
# Of 4b006a7, for a subclass that overrides nothing, with seed 1: the last value of three traces of 100
SUBCLASS_ROWS = [
    ("circulant", -1.682677409),
    ("rmd", -0.325826473),
    ("sra", -0.010557849),
    ("micropulses", -1.40419076),
    ("perlin", -0.509365057),
    ("paxson", -1.427502634),
    ("onoff", -0.365148372),
    ("hosking", 0.049645207),
    ("wavelet", -0.462305134),
    ("weierstrass", 0.467758456),
    ("arsum", 1.916054625),
    ("mginfinity", -0.801783726),
]
# Each `__all__` of release 4b006a7
OFFERED = {
    "lrdviz": (
        "RMD SRA ARSum Assessment Circulant Estimate Generator Hosking MGInfinity Micropulses OnOff "
        "Paxson Perlin Settings Shaper Trace Wavelet Weierstrass assess chance estimate estimate_all fit "
        "normality packets queue read_trace register remedy rolling scoreboard shape study summarise "
        "twin"
    ),
    "lrdviz.dashboard": "Explorer LivePlots",
    "lrdviz.dashboard.pages.measure": "MeasurePage",
    "lrdviz.generators": (
        "GENERATORS RMD SRA ARSum Circulant Generator Hosking MGInfinity Micropulses OnOff Paxson Perlin "
        "Wavelet Weierstrass generator_named register"
    ),
    "lrdviz.plots": "Plots plot_estimate plot_study",
    "lrdviz.settings": "Settings",
    "lrdviz.studies.practice": "PRACTICE",
}
# With the default parameters, a side of 64 and seed 1: the height at x = 40 and y = 9
SURFACES = [
    ("Exact", 14.028329475),
    ("DiamondSquare", 13.060227799),
    ("SRA", 18.42671767),
    ("Fourier", -5.459184447),
    ("Perlin", -0.068671158),
]
# A PNG of 2 × 2 heights from −1.5 to 3, with the record of version 1
VERSION_1_PNG = (
    "iVBORw0KGgoAAAANSUhEUgAAAAIAAAACEAAAAAAHTY67AAAAc3RFWHREZXNjcmlwdGlvbgB7ImZvcm1hdCI6ICJscmR2aXotaGVp"
    "Z2h0cyIsICJ2ZXJzaW9uIjogMSwgImxpbmsiOiAidj0xJnBhZ2U9c3VyZmFjZXMiLCAibG93ZXN0IjogLTEuNSwgImhpZ2hlc3Qi"
    "OiAzLjB9M6S2aQAAABJJREFUeAFjYGAIDWVYter/fwAL/gP9/Wu5JgAAAABJRU5ErkJggg=="
)
VERSION_1_FILE = """{
  "format": "lrdviz-settings", "version": 1, "generator": "micropulses",
  "parameters": {"hurst": 0.7, "epsilon": 0.5, "cutoff": null, "past": "-inf", "fill_cutoff": false,
                 "mean": 2.0, "variance": 3.0},
  "size": 5000, "seed": 7, "capacity": null,
  "view": {"page": "compare", "explore.fit_range": [2, 64], "explore.window": null, "compare.path": true,
           "study.methods": ["rs"], "pin1": "v=1&generator=sra&hurst=0.6&size=512&seed=2&capacity=none"}
}"""
VERSION_1_LINK = (
    "v=1&generator=micropulses&hurst=0.7&epsilon=0.5&cutoff=none&past=-inf&fill_cutoff=false&mean=2"
    "&variance=3&size=5000&seed=7&capacity=none&page=compare&explore.fit_range=2,64&explore.window=none"
    "&compare.path=true&study.methods=rs&pin1=v%3D1%26generator%3Dsra%26hurst%3D0.6%26size%3D512%26seed%3D2"
)
VERSION_1_TWIN = """{
  "format": "lrdviz-twin", "version": 1, "hurst": 0.7, "period": 4.0, "bin_width": 0.01, "mean": 3.5,
  "variance": 8.916666666666666, "gains": [0.5, 0.0, -1.0], "frequencies": [0.01, 0.1, 0.4],
  "cycle": [0.0, 0.0, 1.0, 1.0], "groups": [0.0, 0.0, 0.0, 1.0, 1.0, 1.0],
  "observed": [0.0, 1.0, 2.0, 3.0, 7.0, 8.0]
}"""
VERSION_1_LESSONS = """format = "lrdviz-lessons"
version = 1
[[lesson]]
title = "Seams"
key = "seams"
part = "Week 3"
view = "generator=sra & size=512"
[[lesson.step]]
text = "The whole page."
[[lesson.step]]
text = "Two plots."
view = "v=1&hurst=0.6&explore.row=15"
plots = ["covariance", "row"]
words = ["readout"]
omit = ["fGn"]
mark = { plot = "row", text = "here", x = [15, 17], y = [-0.5, 0] }
control = "hurst"
values = [0.5, 0.6]
try = "Lower H."
predict = { question = "Blank?", choices = ["yes", "no"], answer = "no" }
"""
# The steps that release 4b006a7 could name in a link
LESSON_STEPS = (
    "bursts.4 chance.3 terrace.4 seams.4 micropulses.4 perlin.4 embedding.2 marginals.3 kink.2 "
    "short-memories.3 false-memory.3 stock.3 queue.3"
)


@pytest.mark.parametrize(("name", "size", "first", "last"), TRACES)
def test_a_seed_keeps_its_trace(name, size, first, last):
    assert GENERATORS[name]().sample(size, rng=1)[[0, -1]] == pytest.approx([first, last], abs=1e-8)


@pytest.mark.parametrize(("name", "value"), STREAMS)
def test_a_seed_keeps_its_stream(name, value):
    model = lrdviz.Micropulses(epsilon=1) if name == "micropulses" else GENERATORS[name]()
    assert model.stream(rng=1).take(70_000)[-1] == pytest.approx(value, abs=1e-8)


@pytest.mark.parametrize(("name", "value"), SUBCLASS_ROWS)
def test_a_seed_keeps_a_subclasss_traces(name, value):
    class Mine(GENERATORS[name]):
        pass

    assert Mine().sample(100, rng=1, count=3)[2, -1] == pytest.approx(value, abs=1e-8)


@pytest.mark.parametrize("form", ["file", "link"])
def test_version_1_opens_whole(form):
    state = State()
    if form == "file":
        assert state.load(lrdviz.Settings.from_json(VERSION_1_FILE)) == []
    else:
        assert state.load_query(dict(parse_qsl(VERSION_1_LINK))) == []
    model = lrdviz.Micropulses(hurst=0.7, epsilon=0.5, fill_cutoff=False, mean=2, variance=3)
    assert state.model.parameters() == model.parameters()
    assert (state.source.size, state.source.seed, state.page) == (5000, 7, "compare")
    assert state.options["explore"].fit_range == (2, 64) and state.options["compare"].path
    assert state.options["study"].methods == ["rs"] and state.pins[0].label == "SRA: H = 0.6"


def test_a_twin_file_of_version_1_opens_whole(tmp_path):
    (tmp_path / "twin.json").write_text(VERSION_1_TWIN)
    twin = lrdviz.load_twin(tmp_path / "twin.json")
    assert twin.sample(12, rng=1).tolist() == [2, 0, 8, 8, 2, 2, 8, 7, 2, 2, 3, 3]
    assert json.loads(lrdviz.save_twin(twin, tmp_path / "again.json").read_text()) == json.loads(
        VERSION_1_TWIN
    )


def test_a_lesson_file_of_version_1_opens_whole():
    [lesson] = checked_lessons(VERSION_1_LESSONS.encode())
    first, second = lesson.steps
    assert (lesson.title, lesson.key, lesson.part, first.focus) == ("Seams", "seams", "Week 3", None)
    assert second.open_in(state := State()) == [] and state.options["explore"].row == 15
    assert (type(state.model), state.model.hurst, state.source.size) == (lrdviz.SRA, 0.6, 512)
    focus = second.focus
    assert (focus.plots, focus.words, focus.omit) == (("covariance", "row"), ("readout",), ("fGn",))
    assert astuple(focus.mark) == ("row", "here", (15, 17), (-0.5, 0))
    assert (second.control, second.values, second.task) == ("hurst", ("0.5", "0.6"), "Lower H.")
    assert astuple(second.prediction) == ("Blank?", ("yes", "no"), "no")


@pytest.mark.parametrize(("name", "height"), SURFACES)
def test_a_seed_keeps_its_surface(name, height):
    assert getattr(lrdviz.surfaces, name)().sample(64, rng=1)[9, 40] == pytest.approx(height, abs=1e-8)


def test_a_seed_keeps_its_parabolas():
    assert lrdviz.Micropulses(pulse="parabola").sample(2000, rng=1)[-1] == pytest.approx(
        0.990370671, abs=1e-8
    )


def test_a_png_of_version_1_opens_with_its_heights_and_its_link():
    heights = lrdviz.read_heights(base64.b64decode(VERSION_1_PNG))
    assert heights.values.ravel() == pytest.approx([-1.5, 0, 1.5, 3])
    assert "v=1&page=surfaces" in heights.notes[0]


def test_a_link_to_a_surface_opens_whole():
    state = State()
    query = "v=1&seed=3&page=surfaces&surfaces.kind=perlin&surfaces.hurst=0.6&surfaces.tuned=false"
    query += "&surfaces.noise=value&surfaces.octaves=5&surfaces.gain=0.7&surfaces.lacunarity=2.5"
    query += "&surfaces.cell=40&surfaces.side=128&surfaces.no_data=-9&surfaces.lags=2,16&surfaces.order=1"
    query += "&surfaces.line=0,0.25,1,1&surfaces.fold=false&surfaces.form=tif"
    assert state.load_query(dict(parse_qsl(query))) == []
    assert set(parse_qsl(query)) <= set(parse_qsl(state.to_query()))


def test_every_released_step_is_still_there():
    counts = {lesson.key: len(lesson.steps) for lesson in lessons()}
    assert all(counts[key] >= int(last) for key, last in (each.split(".") for each in LESSON_STEPS.split()))


def test_a_queue_link_from_before_sizing_opens_whole():
    state = State()
    query = "v=1&page=queue&queue.window=0,500&queue.traffic=generator"
    query += "&queue.utilisation=0.7&queue.probability=0.001"
    assert state.load_query(dict(parse_qsl(query))) == [] and state.options["queue"].start == "utilisation"
    assert set(parse_qsl(query)) <= set(parse_qsl(state.to_query()))


def test_the_first_releases_entry_points_still_import():
    from lrdviz.dashboard import Explorer
    from lrdviz.dashboard.server import page
    from lrdviz.plots import Plots, plot_estimate, plot_study
    from lrdviz.studies.papers import reproductions

    assert all(map(callable, (Explorer, page, Plots, plot_estimate, plot_study, reproductions)))
    released = (
        "RMD SRA Circulant Estimate Generator Hosking Micropulses OnOff Paxson Perlin Settings Shaper Trace"
    )
    released += " estimate estimate_all fit normality queue read_trace shape study summarise"
    assert all(callable(getattr(lrdviz, name)) for name in released.split())


@pytest.mark.parametrize("module", OFFERED)
def test_the_second_releases_names_are_still_offered(module):
    found = import_module(module)
    assert set(OFFERED[module].split()) <= set(found.__all__) & set(dir(found))


def test_a_link_to_a_lesson_and_its_view_opens_whole():
    state = State()
    query = "v=1&generator=rmd&page=explore&lesson=terrace.2&present=true"
    query += "&explore.view=construction&explore.step=3&explore.build_size=64&explore.row=15"
    query += "&explore.focus=0.25&explore.value_axis=log&explore.marginal_view=tail"
    assert state.load_query(dict(parse_qsl(query))) == []
    assert set(parse_qsl(query)) <= set(parse_qsl(state.to_query()))


def test_a_link_to_a_measurement_with_remedies_opens_whole():
    state = State()
    query = "v=1&generator=circulant&page=measure&measure.trace=stock&measure.transform=log_returns"
    query += "&measure.remedies=abs,detrend%3D2&measure.period=7+d&measure.rolling_window=512"
    query += "&measure.method=arfima&measure.ar_order=2&measure.ma_order=1&measure.twin=true"
    assert state.load_query(dict(parse_qsl(query))) == []
    assert set(parse_qsl(query)) <= set(parse_qsl(state.to_query()))


def test_a_tuner_link_from_before_needs_keeps_its_octaves_and_its_persistence():
    state = State()
    query = (
        "v=1&page=tune&tune.hurst=0.7&tune.octaves=6&tune.factor=2"
        "&tune.criterion=variance_time&tune.matched=false"
    )
    assert state.load_query(dict(parse_qsl(query))) == []
    tuner = state.options["tune"]
    assert (tuner.start, tuner.octaves, tuner.random_start) == ("octaves", 6, False)


def test_a_tuner_link_with_a_need_opens_whole():
    state = State()
    query = "v=1&page=tune&tune.start=scales&tune.interval=1+ms&tune.longest=10+s&tune.random_start=true"
    query += "&tune.hurst=0.8&tune.octaves=6&tune.factor=2&tune.criterion=variance_time&tune.matched=true"
    assert state.load_query(dict(parse_qsl(query))) == []
    assert set(parse_qsl(query)) <= set(parse_qsl(state.to_query()))


@pytest.mark.parametrize("flags", ["", "--longest 1000", "--matched --octaves 8 --factor 3 --random-start"])
def test_the_tuners_json_keeps_its_keys(flags, capsys):
    assert main(f"tune --hurst 0.7 --json {flags}".split()) == 0
    record = json.loads(capsys.readouterr().out)
    released = "target_hurst octaves factor criterion persistence amplitudes unscaled_variance reach"
    released += " random_start longest_scale hurst_by_criterion largest_variance_time_error check"
    assert set(released.split()) <= set(record) and isinstance(record["factor"], int)
    assert set(record["check"]) == {"mean", "deviation", "size", "measure", "expected", "traces"}


def test_the_estimates_json_keeps_its_keys(tmp_path, capsys):
    (path := tmp_path / "x.txt").write_text("\n".join(map(str, lrdviz.Circulant().sample(1000, rng=1))))
    assert main(["estimate", str(path), "--json", "--rolling", "auto"]) == 0
    record = json.loads(capsys.readouterr().out)
    released = {
        "assessment column bin_width size mean variance notes estimates anderson_darling warnings": record,
        "hurst interval verdict summary findings remedies periods": record["assessment"],
        "method hurst interval fit_range corrected warnings remedies": record["estimates"]["dfa"],
        "changes p_value summary window centre hurst low high": record["rolling"],
    }
    assert all(set(keys.split()) <= set(part) for keys, part in released.items())
