import io
from urllib.parse import parse_qsl

import numpy as np
import pytest

import lrdviz
from lrdviz.cli import main
from lrdviz.surfaces import DiamondSquare, Exact
from lrdviz.surfaces.setting import SURFACE_TITLES


@pytest.fixture
def page(visitor):
    visitor.press("Surfaces")
    return visitor.explorer._current


def column(frame, chart, layer, name):
    return frame.charts[chart].layers[layer].columns[name]


def as_npy(heights):
    np.save(file := io.BytesIO(), heights)
    return file.getvalue()


@pytest.mark.parametrize("title", [*SURFACE_TITLES, "Hills in Tennessee (real)"])
def test_the_code_and_the_download_give_the_map_in_view(visitor, page, title, capsys):
    visitor.enter("Surface", title)
    visitor.enter("Format", "NumPy .npy")
    exec(page.code(), names := {})
    assert np.array_equal(np.load(io.BytesIO(visitor.download("Download"))), names["z"])
    assert capsys.readouterr().out.strip() == str(visitor.frame.roughness)


def test_it_says_what_h_is_really_got_and_draws_the_gap(visitor, page):
    visitor.enter("Surface", "Diamond-square")
    assert (
        "Asked for 0.80, it gives 0.63 at lags 1 to 8: rougher" in visitor.html()
        and "tiles" in visitor.html()
    )
    for layer, hurst in {"theory": 0.627, "target": 0.8, "sample": visitor.frame.roughness.hurst}.items():
        lags, squares = (column(visitor.frame, "structure", layer, name)[:4] for name in "xy")
        assert np.polyfit(np.log(lags), np.log(squares), 1)[0] / 2 == pytest.approx(hurst, abs=1e-3)
    visitor.enter("Differences", "first: steps")
    theory = DiamondSquare().structure_function(256, [1, 2, 4])
    assert column(visitor.frame, "structure", "theory", "y")[:3] == pytest.approx(theory)
    assert column(visitor.frame, "structure", "sample", "y")[:3] == pytest.approx(theory, rel=0.1)


@pytest.mark.parametrize(
    ("title", "spiked"), [("Exact", False), ("Diamond-square", True), ("Fourier filter", False)]
)
def test_the_curvature_shows_spikes_only_where_there_are_some(visitor, page, title, spiked):
    visitor.enter("Surface", title)
    shown = column(visitor.frame, "curvature", "map", "image")
    assert shown[16, 16] > 3 if spiked else shown.max() < 2


def test_a_click_moves_the_nearer_end_of_the_profile(visitor, page):
    heights = Exact().sample(256, rng=1)
    page.charts["relief"]._on_tap(-20, 0)
    page.charts["relief"]._on_tap(300, 300)
    assert column(visitor.frame, "profile", "profile", "y") == pytest.approx(np.diag(heights), abs=1e-5)
    visitor.enter("Line", "0, 1, 2")
    assert "four numbers from 0 to 1" in page.problem


def test_a_slope_that_faces_the_sun_is_lighter(visitor, page):
    y, x = np.indices((64, 64)) - 32
    hill = 100 * np.exp(-(x**2 + y**2) / 300) + Exact().sample(64, rng=1) / 100
    visitor.upload("Drop or choose a height map", "hill.npy", as_npy(hill))
    tints, shades = np.divmod(column(visitor.frame, "relief", "map", "image"), 25)
    assert shades[24, 24] > shades[0, 0] > shades[40, 40] and (tints[0, 0], tints[32, 32]) == (0, 9)


@pytest.mark.parametrize(
    ("start", "roughness"), [("the target alone", 0.3), ("my octaves", 0.6), ("the target alone", 1)]
)
def test_the_tuners_height_opens_here_with_its_h(visitor, start, roughness):
    visitor.press("Tune Perlin")
    assert "Open in Surfaces" not in visitor.labels()
    visitor.enter("The noise is", "a height, such as terrain")
    visitor.enter("Target H", roughness)
    visitor.enter("Start from", start)
    visitor.enter("Kind", "value")
    tuning = visitor.frame.tuning
    visitor.press("Open in Surfaces")
    model, found = visitor.frame.ground.model, visitor.frame.roughness
    assert model._stack() == tuning.stack and model.noise == "value"
    assert abs(found.hurst - roughness) < found.interval[1] - found.interval[0]


def test_a_tuned_surface_takes_as_many_octaves_as_the_tuner_can_ask_for(visitor):
    query = (
        "page=surfaces&surfaces.kind=perlin&surfaces.tuned=true&surfaces.lacunarity=1.25&surfaces.cell=9000"
    )
    visitor.explorer.state.load_query(dict(parse_qsl(query)))
    assert (
        visitor.frame.ground.model._stack().octaves > 32
        and "It has the H that is asked for" in visitor.html()
    )


def test_an_upload_is_measured_and_a_bad_one_loses_nothing(visitor, page):
    heights = Exact(hurst=0.4).sample(700, rng=2)[:300]
    heights[:100, :200] = -9999
    visitor.upload("Drop or choose a height map", "<b>.npy", as_npy(heights))
    assert visitor.frame.roughness.hurst == lrdviz.surfaces.roughness(heights).hurst
    assert "&lt;b&gt;.npy" in visitor.html() and "20,000 cells with no data" in visitor.html()
    assert "never hold a measured" in visitor.html() and b"Bokeh" in visitor.download("Save as HTML")
    visitor.upload("Drop or choose a height map", "small.npy", as_npy(heights[-20:]))
    assert "too small" in page.problem
    visitor.enter("Surface", "Exact")
    assert visitor.frame.ground.target == 0.8


def test_a_map_with_a_cell_size_is_shown_in_metres(visitor, page, tmp_path):
    heights = lrdviz.surfaces.HeightMap(Exact().sample(128, rng=1), cell_size=(15, 30))
    visitor.upload(
        "Drop or choose a height map", "a.tif", lrdviz.save_heights(heights, tmp_path / "a.tif").read_bytes()
    )
    charts = visitor.frame.charts
    assert "H from 30 m to" in visitor.html() and "RMS height" in visitor.html()
    assert (charts["structure"].x.label, charts["structure"].xticks[1]) == ("lag (m)", (2, "60"))
    assert column(visitor.frame, "profile", "profile", "x")[-1] == pytest.approx(101 * 15 / 1000)
    visitor.enter("Differences", "first: steps")
    steps = heights.values[:, 2:] - heights.values[:, :-2], np.diff(heights.values, axis=0)  # both over 30 m
    expected = np.mean([np.mean(each**2) for each in steps])
    assert column(visitor.frame, "structure", "sample", "y")[0] == pytest.approx(expected, rel=1e-4)
    visitor.enter("Format", "16-bit RAW")
    assert len(visitor.download("Download")) == 2 * 128**2


def test_a_stored_link_to_the_real_grounds_coarsest_lags_opens(visitor):
    query = {"v": "1", "page": "surfaces", "surfaces.kind": "jacksboro", "surfaces.lags": "16,64"}
    assert visitor.explorer.state.load_query(query) == []
    assert visitor.frame.roughness.lags == (16, 64) and "1.48 km to 5.92 km" in visitor.html()


def test_a_link_cannot_ask_for_a_large_map_or_hold_a_file(visitor):
    state = visitor.explorer.state
    assert "Side cannot be '4096'" in state.load_query({"page": "surfaces", "surfaces.side": "4096"})[0]
    [problem] = state.load_query({"page": "surfaces", "surfaces.kind": "upload", "surfaces.lags": "8,32"})
    assert "Choose it again on the Surfaces page" in problem and visitor.frame.roughness.lags == (1, 8)
    visitor.enter("Surface", "Your file")
    assert "No height map is open" in visitor.explorer._current.problem


def test_the_page_and_the_command_share_links_and_settings(visitor, another_visitor, page, tmp_path):
    for label, value in {"Surface": "Perlin noise", "Tune it for H": True, "Hurst parameter H": 0.4}.items():
        visitor.enter(label, value)
    visitor.press("Draw afresh")
    (settings := tmp_path / "a.json").write_bytes(visitor.download("Save settings"))
    for source in (str(settings), visitor.explorer.state.to_query()):
        assert main(["surface", "--settings", source, "-o", str(tmp_path / "a.png")]) == 0
        assert (tmp_path / "a.png").read_bytes() == visitor.download("Download")
    assert another_visitor.explorer.state.load_query(dict(parse_qsl(visitor.frame.ground.link))) == []
    assert np.array_equal(another_visitor.frame.ground.map, visitor.frame.ground.map)


@pytest.mark.parametrize("plot", ["relief", "structure", "profile", "curvature"])
def test_each_plot_is_a_figure_too(plot, tmp_path):
    assert (
        main(["plot", "page=surfaces&surfaces.side=64", "--plot", plot, "-o", str(tmp_path / "a.svg")]) == 0
    )
    assert plot.title() in (tmp_path / "a.svg").read_text(encoding="utf-8")
