"""The two promises of docs/development.md: documented names keep working, and what was stored opens whole.

The files in stored/ are of each format's versions. Those named after a commit were written by that release,
with the traces that it gave. Add to them, and never change one.
"""

import json
import re
from dataclasses import astuple
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest
from chromium import ROOT

import lrdviz
from lrdviz.cli import main
from lrdviz.dashboard.lessons.course import checked_lessons, lessons
from lrdviz.dashboard.lessons.file import lessons_to_toml
from lrdviz.dashboard.pages import new_state

STORED = Path(__file__).parent / "stored"
SETTINGS = {
    f"{path.stem}-{place}": entry
    for path in sorted(STORED.glob("settings-*.json"))
    for place, entry in enumerate(json.loads(path.read_text()))
}
# The names of `lrdviz` that the manual of release 7034609 shows
RELEASED_NAMES = (
    "RMD SRA ARSum Assessment Circulant Generator Hosking MGInfinity Micropulses OnOff Paxson Perlin "
    "Settings Shaper Trace Wavelet Weierstrass assess chance dashboard estimate estimate_all fit load_twin "
    "normality packets plots queue read_heights read_trace register remedy rolling save_heights save_twin "
    "scoreboard shape size_buffer size_capacity study summarise surfaces tune twin"
)
# The last step of each lesson that a released link can name
LESSON_STEPS = (
    "bursts.5 chance.3 terrace.4 seams.4 micropulses.4 perlin.5 embedding.2 marginals.3 kink.3 "
    "short-memories.3 false-memory.3 stock.3 queue.3 landscape.5"
)
# Links of version 1 whose every value stays as it is
UNCHANGED_VIEWS = [
    "seed=3&page=surfaces&surfaces.kind=perlin&surfaces.hurst=0.6&surfaces.tuned=false&surfaces.noise=value"
    "&surfaces.octaves=5&surfaces.gain=0.7&surfaces.lacunarity=2.5&surfaces.cell=40&surfaces.side=128"
    "&surfaces.no_data=-9&surfaces.lags=2,16&surfaces.order=1&surfaces.line=0,0.25,1,1&surfaces.fold=false"
    "&surfaces.form=tif",
    "page=queue&queue.window=0,500&queue.traffic=generator&queue.utilisation=0.7&queue.probability=0.001",
    "generator=rmd&page=explore&lesson=terrace.2&present=true&explore.view=construction&explore.step=3"
    "&explore.build_size=64&explore.row=15&explore.focus=0.25&explore.value_axis=log"
    "&explore.marginal_view=tail",
    "page=measure&measure.trace=stock&measure.remedies=abs,detrend%3D2&measure.period=7+d"
    "&measure.rolling_window=512&measure.method=arfima&measure.ar_order=2&measure.ma_order=1&measure.twin=true",
    "page=tune&tune.start=scales&tune.interval=1+ms&tune.longest=10+s&tune.random_start=true&tune.hurst=0.8"
    "&tune.octaves=6&tune.factor=2&tune.criterion=variance_time&tune.matched=true",
]
# Links of version 1 that lean on its defaults or its names, and what they must open on
MIGRATED_VIEWS = {
    "page=measure&measure.transform=log_returns&measure.remedies=abs": {"remedies": "log_returns, abs"},
    "page=measure&measure.transform=differences": {"remedies": "differences", "twin_size": 65536},
    "page=measure&measure.transform=none&measure.remedies=none": {"remedies": None},
    "page=tune&tune.octaves=9": {"start": "octaves", "random_start": False, "criterion": "variance_time"},
    "page=tune&tune.start=gain&tune.library=fastnoiselite": {"octaves": 6, "noise": "gradient"},
    "page=surfaces&surfaces.kind=perlin": {"tuned": False, "octaves": 8},
    "page=surfaces&surfaces.tuned=true&surfaces.octaves=5&surfaces.gain=0.7": {"octaves": None, "gain": None},
}
# What release 7034609 drew at x = 40 and y = 9, with a side of 64 and seed 1
SURFACES = {
    "exact": 14.028329475,
    "diamond-square": 13.060227799,
    "sra": 18.42671767,
    "fourier": -5.459184447,
    "perlin": -0.068671158,
    "perlin&surfaces.tuned=true&surfaces.octaves=5&surfaces.gain=0.7": -0.069668904,
}


def opened(query):
    state = new_state()
    assert state.load_query(dict(parse_qsl(query))) == []
    return state


def marks_of(trace):
    return [trace[0], trace[-1], trace.std()]


@pytest.mark.parametrize("name", RELEASED_NAMES.split())
def test_a_released_name_still_works_or_has_its_step_in_the_changelog(name):
    assert hasattr(lrdviz, name) or f"`lrdviz.{name}`" in (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")


def test_the_changelog_opens_on_this_version():
    changelog = (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
    assert re.search(r"^## (\S+)", changelog, re.MULTILINE)[1] == lrdviz.__version__


@pytest.mark.parametrize("name", SETTINGS)
def test_a_stored_setting_gives_the_same_trace_also_when_it_is_saved_again(name):
    stored = SETTINGS[name]
    if "link" in stored:
        state = opened(stored["link"])
    else:
        settings, state = lrdviz.Settings.from_json(json.dumps(stored["file"])), new_state()
        assert marks_of(settings.trace()) == pytest.approx(stored["trace"], abs=1e-8)
        assert state.load(settings) == []
    again = opened(state.to_query()).setting(), lrdviz.Settings.from_json(state.to_settings().to_json())
    for settings in (state.setting(), *again):
        assert marks_of(settings.trace()) == pytest.approx(stored["trace"], abs=1e-8)


@pytest.mark.parametrize("form", ["file", "link"])
def test_a_view_of_version_1_opens_whole(form):
    if form == "file":
        state = new_state()
        assert state.load(lrdviz.Settings.from_json((STORED / "view-1.json").read_bytes())) == []
    else:
        state = opened(
            "v=1&generator=micropulses&hurst=0.7&epsilon=0.5&cutoff=none&past=-inf&fill_cutoff=false&mean=2"
            "&variance=3&size=5000&seed=7&capacity=none&page=compare&explore.fit_range=2,64"
            "&explore.window=none&compare.path=true&study.methods=rs"
            "&pin1=v%3D1%26generator%3Dsra%26hurst%3D0.6%26size%3D512%26seed%3D2"
        )
    model = lrdviz.Micropulses(hurst=0.7, epsilon=0.5, fill_cutoff=False, mean=2, variance=3)
    assert state.model.parameters() == model.parameters()
    assert (state.source.size, state.source.seed, state.page) == (5000, 7, "compare")
    assert state.options["explore"].fit_range == (2, 64) and state.options["compare"].path
    assert state.options["study"].methods == ["rs"] and state.pins[0].label == "SRA: H = 0.6"


@pytest.mark.parametrize("query", UNCHANGED_VIEWS)
def test_a_link_of_version_1_keeps_its_values(query):
    assert set(parse_qsl(query)) <= set(parse_qsl(opened(f"v=1&{query}").to_query()))


@pytest.mark.parametrize(("query", "wanted"), MIGRATED_VIEWS.items())
def test_a_view_of_version_1_keeps_what_it_left_out(query, wanted):
    record = {"format": "lrdviz-settings", "version": 1, "generator": "sra", "view": dict(parse_qsl(query))}
    from_file = new_state()
    assert from_file.load(lrdviz.Settings.from_json(json.dumps(record))) == []
    for state in (opened(f"v=1&{query}"), from_file):
        assert {name: getattr(state.options[state.page], name) for name in wanted} == wanted


def test_a_link_with_no_version_is_current_unless_it_names_the_transform():
    assert opened("generator=perlin").model.parameters() == lrdviz.Perlin().parameters()
    assert opened("page=measure&measure.transform=differences").options["measure"].remedies == "differences"


@pytest.mark.parametrize(("kind", "height"), SURFACES.items())
def test_a_stored_surface_gives_the_same_heights(kind, height, tmp_path):
    link = f"v=1&seed=1&page=surfaces&surfaces.side=64&surfaces.kind={kind}"
    assert main(["surface", "--settings", link, "-o", str(tmp_path / "z.npy")]) == 0
    assert np.load(tmp_path / "z.npy")[9, 40] == pytest.approx(height, abs=1e-8)


def test_stored_parabolas_give_the_same_trace():
    trace = (
        opened("v=1&generator=micropulses&pulse=parabola&size=2000&past=-inf&fill_cutoff=true")
        .setting()
        .trace()
    )
    assert trace[-1] == pytest.approx(0.990370671, abs=1e-8)


@pytest.mark.parametrize("ending", ["png", "tif"])
def test_a_map_of_version_1_opens_with_its_heights_and_its_link(ending):
    heights = lrdviz.read_heights(STORED / f"heights-1.{ending}")
    assert heights.values.ravel() == pytest.approx([-1.5, 0, 1.5, 3])
    assert "v=1&page=surfaces" in heights.notes[0]


@pytest.mark.parametrize(("version", "in_bytes"), [(1, True), (2, False)])
def test_a_twin_file_opens_whole(version, in_bytes, tmp_path):
    twin = lrdviz.load_twin(path := STORED / f"twin-{version}.json")
    assert twin.sample(12, rng=1).tolist() == [2, 0, 8, 8, 2, 2, 8, 7, 2, 2, 3, 3]
    again = json.loads(lrdviz.save_twin(twin, tmp_path / "again.json").read_text())
    assert again == json.loads(path.read_text()) | {"version": 2, "in_bytes": in_bytes}


@pytest.mark.parametrize("version", [1, 2])
def test_a_lesson_file_opens_whole(version):
    lesson = checked_lessons((STORED / f"lessons-{version}.toml").read_bytes())[0]
    first, second = lesson.steps
    assert (lesson.title, lesson.key, lesson.part, first.focus) == ("Seams", "seams", "Week 3", None)
    assert second.open_in(state := new_state()) == [] and state.options["explore"].row == 15
    assert (type(state.model), state.model.hurst, state.source.size) == (lrdviz.SRA, 0.6, 512)
    focus = second.focus
    assert (focus.plots, focus.words, focus.omit) == (("covariance", "row"), ("readout",), ("fGn",))
    assert astuple(focus.mark) == ("row", "here", (15, 17), (-0.5, 0))
    assert (second.control, second.values, second.task) == ("hurst", ("0.5", "0.6"), "Lower H.")
    assert astuple(second.prediction) == ("Blank?", ("yes", "no"), "no")


def test_a_lesson_of_version_1_keeps_its_defaults_and_its_transform_also_when_it_is_saved_again():
    link = "v=1&generator=perlin&size=1500&seed=7"
    released = next(each["trace"] for each in SETTINGS.values() if each.get("link") == link)
    read = checked_lessons((STORED / "lessons-1.toml").read_bytes())
    for found in (read, checked_lessons(lessons_to_toml(read).encode())):
        noise, price = found[1].steps
        assert noise.open_in(state := new_state()) == [] and state.pins[0].settings.model.shortest == 4
        assert marks_of(state.setting().trace()) == pytest.approx(released, abs=1e-8)
        assert price.open_in(state) == [] and state.options["measure"].remedies == "log_returns, abs"
        assert price.control == "measure.remedies"
        assert price.values == ("abs", "differences, abs", "log_returns, abs")


def test_every_released_step_is_still_there():
    counts = {lesson.key: len(lesson.steps) for lesson in lessons()}
    assert all(counts[key] >= int(last) for key, last in (each.split(".") for each in LESSON_STEPS.split()))


@pytest.mark.parametrize("flags", ["", "--longest 1000", "--matched --octaves 8 --lacunarity 3"])
def test_the_tuners_json_has_its_documented_keys_once(flags, capsys):
    assert main(f"tune --hurst 0.7 --json {flags}".split()) == 0
    record = json.loads(capsys.readouterr().out)
    documented = "noise_type octaves gain lacunarity frequency cell lags advice warnings check answers"
    documented += " recommended trace_size hurst_by_criterion largest_variance_time_error"
    assert set(documented.split()) <= set(record) and not {"persistence", "factor", "reach"} & set(record)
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
