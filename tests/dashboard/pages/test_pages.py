import io
import json
from urllib.parse import parse_qsl

import holoviews as hv
import numpy as np
import pytest
from tabs import PAGES

import lrdviz
from lrdviz.dashboard import Explorer
from lrdviz.generators import GENERATORS
from lrdviz.messages import number
from lrdviz.plots import Plots, plot_estimate, plot_study
from lrdviz.plots.words import as_html

TRAP = "<b>=1+1</b>"


def run(code):
    made = {}
    exec(code, made)
    return made


@pytest.mark.slow
def test_no_choice_from_a_default_lands_in_an_error(visitor):
    for label in ("Marginal", "Covariance"):
        for option in [*visitor.part(label).options, visitor.part(label).options[0]]:
            visitor.enter(label, option)
            assert ("prewarping" in visitor.frame.charts) == (label == "Marginal" and option != "gaussian")
    for page in ("Explore", "Shape", "Queue", "Compare"):
        visitor.press(page)
        for kind in GENERATORS.values():
            visitor.enter("Generator", kind.title)
            assert visitor.frame and kind.citation in visitor.html()


@pytest.mark.parametrize("kind", GENERATORS.values())
def test_the_code_shown_gives_the_trace_downloaded(visitor, kind):
    visitor.enter("Generator", kind.title)
    visitor.enter("Length", "1,024")
    visitor.press("Draw afresh")
    visitor.enter("Format", "npy")
    trace = np.load(io.BytesIO(visitor.download("Download")))
    assert np.array_equal(run(visitor.part("Python").text)["x"], trace)
    assert visitor.frame.charts["trace"].layers["trace 0"].columns["y"].max() == np.float32(trace.max())


def test_shaping(visitor):
    visitor.enter("Generator", "Perlin noise")
    visitor.press("Shape")
    visitor.press("Use the Perlin paper's traffic")
    shaped = lrdviz.read_trace(visitor.download("Download")).values
    assert np.array_equal(run(visitor.part("Python").text)["x"], shaped)
    assert number(shaped.var()) in visitor.html() and shaped.var() == pytest.approx(0.083, abs=0.002)
    visitor.enter("Peakedness", "0.1")
    assert visitor.explorer.model.variance == pytest.approx(0.038)
    visitor.enter("Mean", "1.5")
    assert "not between 0 and the capacity" in visitor.html()


def test_only_what_a_change_affects_is_computed(visitor, monkeypatch):
    visitor.press("Tune Perlin")
    visitor.press("Explore")
    before = visitor.frame
    monkeypatch.setattr(lrdviz.Generator, "sample", lambda *_, **__: pytest.fail("a new trace was made"))
    visitor.enter("Fit range", ["2", "64"])
    assert all(
        visitor.frame.charts[name] is before.charts[name] for name in ("trace", "histogram", "covariance")
    )
    before = visitor.frame
    visitor.enter("Averaged over", "16")
    visitor.enter("Covariance size", "64 × 64")
    assert all(
        visitor.frame.charts[name] is before.charts[name] for name in ("variance_time", "periodogram", "acf")
    )
    visitor.explorer.state.options["tune"].hurst = 0.8
    assert set(visitor.explorer.pages) == {"explore", "tune"}


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES.values())
def test_links_and_settings_restore_every_page(visitor, another_visitor, page):
    state = visitor.explorer.state
    query = f"generator=perlin&octaves=9&persistence=3.7&mean=1&size=5000&seed=8&page={page}"
    query += "&tune.factor=3&study.methods=rs,dfa"
    assert (
        state.load_query(
            dict(parse_qsl(f"{query}&explore.window=5,90&measure.twin=true&pin1=generator%3Dsra"))
        )
        == []
    )
    assert another_visitor.explorer.state.load_query(dict(parse_qsl(visitor.explorer.state.to_query()))) == []
    if page == "study":
        for each in (visitor, another_visitor):
            each.press("Run the study")
    assert (
        another_visitor.explorer.state.to_query() == state.to_query()
        and another_visitor.frame.charts.keys() == visitor.frame.charts.keys()
    )
    another_visitor.explorer.state.load_query({})
    another_visitor.upload("Load settings", "s.json", visitor.download("Save settings"))
    assert another_visitor.download("Save settings") == visitor.download("Save settings")


def test_bad_links_fall_back(visitor):
    query = "generator=rmd&m=99&hurst=nan&size=1e99&seed=-1&page=nowhere"
    query += "&explore.fit_range=9,3&explore.matrix_size=9999&what=1"
    assert len(visitor.explorer.state.load_query(dict(parse_qsl(query)))) == 8
    assert visitor.frame.settings.model.parameters() == lrdviz.RMD(**lrdviz.RMD.opening).parameters()
    assert "opening setting" in visitor.explorer.state.load_query({"marginal": "pareto", "hurst": "0.2"})[0]
    visitor.upload("Load settings", "s.json", b"{")
    assert "Nothing was changed" in visitor.html()


@pytest.mark.slow
def test_an_upload_stays_text_and_stays_private(visitor, another_visitor):
    values = lrdviz.Circulant(hurst=0.7, mean=9).sample(1000, rng=1)
    visitor.press("Measure")
    visitor.upload("Drop or choose", f"{TRAP}.csv", "\n".join([TRAP, *map(repr, values.tolist())]).encode())
    assert visitor.frame.estimates["rs"].hurst == lrdviz.estimate(values, "rs").hurst
    for page in ("Measure", "Compare"):
        visitor.press(page)
        if page == "Compare":
            visitor.press("Pin the Measure page's trace")
        for shown in (visitor.html(), visitor.download("Save as HTML").decode()):
            assert TRAP not in shown and "&lt;b&gt;=1+1" in shown
    visitor.press("Queue")
    visitor.enter("Traffic from", "the Measure page's trace")
    assert visitor.frame.buffers["this trace"] == lrdviz.queue(values, 0.5).buffer_for(0.01)

    another_visitor.press("Measure")
    assert another_visitor.explorer.state.load_query({"page": "measure", "measure.trace": "upload"})
    assert "1+1" not in another_visitor.html() + str(another_visitor.part("Trace").options)


def test_a_prices_returns_are_measured_and_have_no_twin(visitor):
    visitor.press("Measure")
    visitor.enter("Trace", "Trap: a price (synthetic)")
    assert "log returns" in visitor.html()
    visitor.press("Take log returns")
    assert visitor.frame.estimates["whittle"].hurst == pytest.approx(0.5, abs=0.03)
    visitor.enter("Fit range", ["16", "512"])
    assert {fit.fit_range for fit in visitor.frame.estimates.values() if not fit.points.spectral} == {
        (16, 512)
    }
    visitor.press("Make a synthetic twin")
    assert visitor.frame.twin is None and "the remedy log_returns has made another" in visitor.html()


def test_comparing_four(visitor):
    visitor.press("Compare")
    visitor.press("Unpin A")
    for kind in (lrdviz.RMD, lrdviz.SRA, lrdviz.Paxson, lrdviz.Perlin):
        visitor.enter("Generator", kind.title)
        visitor.press("Pin this setting")
    assert "Pin this setting" not in visitor.labels() and "0.3155" in visitor.html()
    assert len({visitor.frame.charts[letter].colours for letter in "ABCD"}) == 1
    visitor.press("Unpin A")
    assert "RMD" not in as_html(visitor.frame.words["table"])


def test_the_tuner_hands_over_to_the_explorer(visitor):
    visitor.press("Tune Perlin")
    visitor.enter("Start from", "octaves and a factor")
    visitor.enter("Octaves n", 6)
    visitor.enter("Random start", False)
    visitor.enter("Criterion for H", "variance-time")
    visitor.enter("Target H", 0.98)
    assert "add octaves" in visitor.html()
    visitor.enter("Target H", 0.8)
    visitor.enter("Match the octaves to fGn", True)
    visitor.press("Open in Explore")
    assert (
        visitor.frame.settings.model.parameters()
        == lrdviz.Perlin.matched(0.8, 6, mean=1, random_start=False).parameters()
    )


def test_the_tuner_starts_from_a_need_or_from_a_measured_trace(visitor):
    visitor.press("Tune Perlin")
    visitor.enter("Longest scale", "1 min")
    model = visitor.frame.tuning.model
    assert model.reach >= 6000 and visitor.html().count(f"Persistence <b>{model.persistence:.4f}") == 1
    visitor.enter("Start from", "the Measure page's trace")
    tuned, words = visitor.frame.tuning.hurst, visitor.html()
    visitor.press("Measure")
    assert tuned == pytest.approx(visitor.frame.assessment.hurst, abs=0.001) and visitor.frame.source in words


def test_the_tuner_asks_what_the_noise_is_for_and_shows_only_what_bears_on_it(visitor):
    def labels():
        return {getattr(part, "label", "") for part in visitor.parts()}

    visitor.press("Tune Perlin")
    assert list(visitor.frame.charts) == ["noise", "by_scale"] and "fresh traces" in visitor.html()
    assert "Longest scale" in labels() and not {"Cell", "Gain", "Octaves n"} & labels()
    visitor.enter("Plots show", "the criteria's curves")
    assert "criteria" in visitor.frame.charts
    visitor.enter("The noise is", "a height, such as terrain")
    visitor.enter("Target H", 0.3)
    assert visitor.frame.code == lrdviz.tune(0.3, height=True).python()
    assert "Cell" in labels() and not {"Longest scale", "Fade", "Open in Explore"} & labels()
    visitor.enter("Start from", "a gain, to read its H")
    visitor.enter("Octaves n", 12)
    assert "has H = 1.00" in visitor.html()
    assert "Open in Surfaces" in labels()
    visitor.enter("Kind", "OpenSimplex2")
    assert "Type <b>OpenSimplex2</b>" in visitor.html() and "Open in Surfaces" not in labels()


def test_the_tuner_speaks_each_librarys_language(visitor):
    visitor.press("Tune Perlin")
    assert visitor.part("Library").options == ["lrdviz", "FastNoiseLite", "the noise package"]
    visitor.enter("The noise is", "a height, such as terrain")
    for title, (name, language) in {
        "Godot": ("godot", "GDScript"),
        "a shader's loop": ("glsl", "GLSL"),
    }.items():
        visitor.enter("Library", title)
        tuning = lrdviz.tune(0.5, height=True, library=name)
        assert visitor.copy(language) == tuning.code() and str(tuning.spread) in visitor.html()
        assert json.loads(visitor.copy("JSON")) == json.loads(json.dumps(tuning.as_dict()))


def test_a_link_cannot_name_a_function_and_an_old_one_opens_on_simplex(visitor):
    state, link = visitor.explorer.state, {"page": "tune", "tune.purpose": "height"}
    assert state.load_query(link | {"tune.noise": "os.system"}) and state.options["tune"].noise is None
    assert state.load_query(link | {"tune.noise": "simplex", "v": "1"}) == []
    assert visitor.frame.tuning.setting["noise_type"] == "OpenSimplex2"


def test_the_code_shown_gives_the_packets_downloaded(visitor, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    visitor.enter("Length", "1,024")
    visitor.enter("Format", "pcap")
    visitor.press("Download")
    assert "Traffic cannot be negative" in visitor.html()
    visitor.enter("Marginal", "lognormal")
    visitor.enter("Rate (bit/s)", "4M")
    run(visitor.part("Python").text)
    assert (tmp_path / "trace.pcap").read_bytes() == visitor.download("Download")


def test_the_menu_puts_the_five_papers_first(visitor):
    groups = visitor.part("Generator").groups
    assert groups == ["The five papers"] * 5 + ["Methods that they review"] * 7


def test_a_study_past_the_budget_is_refused(visitor):
    visitor.explorer.state.load_query({"page": "study", "study.replicates": "1000", "study.size": "262144"})
    visitor.press("Run the study")
    assert "too long" in visitor.html()


def test_the_explorer_follows_its_model():
    explorer = Explorer(lrdviz.SRA(hurst=0.6))
    explorer.model.hurst = 0.75
    assert "Target H <b>0.750" in as_html(explorer._current.frame.words["readout"])


def test_the_notebook_plots_hold_the_same_numbers():
    model = lrdviz.RMD(hurst=0.9, m=0, n=1)
    plots = Plots(model, size=4096)
    assert plots.variance_time().get("Curve.Its_theory")["y"] == pytest.approx(
        model.variance_time(4096)[1][:-2]
    )
    assert plots.covariance().get(0).dimension_values(2, flat=False) == pytest.approx(
        model.covariance_matrix(32)
    )
    data = Plots(model.sample(500, rng=1))
    others = [
        data.layout(),
        data.qq(),
        data.estimates(),
        data.acf(log=False),
        plot_estimate(lrdviz.estimate(model.sample(500, rng=1), "whittle")),
    ]
    assert all(hv.render(plot, backend="bokeh") for plot in (*others, plot_study(lrdviz.study(replicates=2))))


def test_the_fitted_line_runs_through_the_points_shown(visitor):
    visitor.enter("Hurst parameter H", 0.97)
    layers = visitor.frame.charts["variance_time"].layers
    assert layers["fit"].columns["y"] == pytest.approx(layers["curve 0"].columns["y"][2:9], rel=0.03)


def test_perlins_target_and_persistence_follow_each_other(visitor):
    visitor.enter("Generator", "Perlin noise")
    assert visitor.part("Target H").value == "0.8"
    setting = {
        "Octaves n": 6,
        "Persistence p": 1.4,
        "Criterion for H": "variance-time",
        "Random start": False,
    }
    for label, value in setting.items():
        visitor.enter(label, value)
    assert visitor.part("Target H").value == "0.663"
    visitor.enter("Target H", "0.7")
    assert visitor.part("Persistence p").value == pytest.approx([1.2925], abs=1e-4)
    visitor.enter("Criterion for H", "Whittle")
    assert visitor.part("Target H").value == "0.758"
