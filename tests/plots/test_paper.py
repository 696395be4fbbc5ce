"""Figures for a paper, from the library, the page and the command."""

import re
import zlib
from urllib.parse import parse_qsl

import numpy as np
import pytest
from helpers import missing_tool
from matplotlib.colors import to_rgb

import lrdviz
from lrdviz.cli import main
from lrdviz.dashboard import figures
from lrdviz.dashboard.pages import new_state, offscreen_page
from lrdviz.messages import number
from lrdviz.plots.chart import Axis, Chart
from lrdviz.plots.drawing import fonts, paper

LINK = "generator=rmd&size=1024"


def charts_of(query):
    state = new_state()
    assert state.load_query(dict(parse_qsl(query))) == []
    page = offscreen_page(state)
    charts = page.frame_ahead().charts
    assert set(charts) <= set(page.plot_names)
    return charts


def texts_in(svg):
    """Matplotlib draws text as shapes, and notes it in a comment."""
    return re.findall(r"<!-- (.*?) -->", svg.decode())


@pytest.mark.slow
@pytest.mark.parametrize(
    "query",
    [
        f"{LINK}&explore.row=3&explore.others=true",
        f"{LINK}&explore.view=construction",
        "page=compare&size=512&pin1=generator%3Dperlin%26size%3D512",
        "page=tune&tune.purpose=height",
        "page=measure&measure.trace=stock",
        "page=shape&size=1024",
    ],
)
def test_every_figure_fits_one_column_with_its_legend(query):
    for name, chart in charts_of(query).items():
        with paper.matplotlib.rc_context(paper._RC):
            figure = paper._figure(chart.alone(), paper.COLUMN_WIDTH)
            figure.draw_without_rendering()
            drawn = figure.get_tightbbox()
        assert min(drawn.x0, drawn.y0) > -0.02 and drawn.x1 < 86 / 25.4 + 0.02, name
        named = [text.get_text().replace("\n", " ") for each in figure.legends for text in each.get_texts()]
        assert named == [layer.label for layer in chart.key]


def test_lines_differ_in_grey():
    figure = paper._figure(charts_of(LINK)["periodogram"], paper.COLUMN_WIDTH)
    looks = [
        (
            np.dot(to_rgb(line.get_color()), [0.3, 0.59, 0.11]),
            (line.get_linestyle(), line.get_linewidth() > 2.5),
        )
        for line in figure.axes[0].lines
    ]
    assert len(looks) == 5
    for place, (grey, stroke) in enumerate(looks):
        assert all(stroke != other or abs(grey - shade) > 0.3 for shade, other in looks[:place])


@pytest.mark.slow
def test_the_command_writes_the_pages_figure(tmp_path):
    expected = paper.figure_file(charts_of(LINK)["variance_time"], "svg")
    assert {"Variance-time", "its theory", "90% of samples"} <= set(texts_in(expected))
    saved = tmp_path / "saved.json"
    saved.write_text(lrdviz.Settings(lrdviz.RMD(**lrdviz.RMD.opening), 1024, 1).to_json())
    for source in (
        [LINK],
        [f"http://localhost:5006/explore?{LINK}"],
        [str(saved)],
        ["--settings", str(saved)],
    ):
        assert main(["plot", *source, "--plot", "variance-time", "-o", str(tmp_path / "a.svg")]) == 0
        assert (tmp_path / "a.svg").read_bytes() == expected


@pytest.mark.slow
def test_a_figures_simulated_band_is_the_final_one():
    chart = figures.of_setting({"marginal": "uniform", "size": "64"}, "variance_time")
    high = lrdviz.chance(lrdviz.Circulant(hurst=0.85, marginal="uniform"), 64).variance_time.high
    assert chart.layers["chance"].columns["y"][: high.size] == pytest.approx(high, rel=1e-5)


@pytest.mark.slow
def test_a_figure_of_a_file_keeps_its_columns_name_as_text(tmp_path):
    path, name = tmp_path / "a=b.csv", r"$\cost$ <b>"
    path.write_text(f"{name}\n" + "\n".join(map(str, lrdviz.Circulant().sample(300, rng=1))))
    assert main(["plot", str(path), "-o", str(tmp_path / "a.svg")]) == 0
    assert r"$\cost$ &lt;b&gt;" in texts_in((tmp_path / "a.svg").read_bytes())
    assert (
        main(["plot", str(path), "--plot", "spectrum", "--width", "127", "-o", str(tmp_path / "a.pdf")]) == 0
    )
    assert re.search(rb"/MediaBox \[ 0 0 360 ", (tmp_path / "a.pdf").read_bytes())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("rmd -o a.png", ".svg or .pdf"),
        ("rmd --plot nothing -o a.svg", "It has trace, histogram, variance_time"),
        ("hurst=7 -o a.svg", "cannot be '7'"),
        ("rmd --width nan -o a.svg", "millimetres"),
        ("rmd --detrend -o a.svg", "do not apply to a setting"),
        ("absent.csv -o a.svg", "absent.csv"),
    ],
)
def test_the_command_refuses_with_the_cause(arguments, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["plot", *arguments.split()]) == 2
    assert cause in capsys.readouterr().err and not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_figure_that_cuts_off_a_tail_says_how_far_it_goes():
    charts = charts_of("marginal=pareto&hurst=0.8&explore.value_axis=linear")
    highest = lrdviz.Circulant(hurst=0.8, marginal="pareto").sample(2**16, rng=1).max()
    assert charts["trace"].y.limits[1] < highest / 2
    for name in ("trace", "histogram"):
        words = " ".join(texts_in(paper.figure_file(charts[name], "svg")))
        assert number(highest, 3) in words and "all values" not in words


CHINESE = Chart("Trace", "", Axis("时间", (0, 1)), Axis("流量 (kW)", (0, 1)), {})


@pytest.mark.slow
@pytest.mark.filterwarnings("error:Glyph")
def test_a_column_name_in_chinese_is_written_in_a_font_that_has_it():
    if fonts.fonts_for("流量").missing:
        missing_tool("no font on this machine has Chinese; install fonts-droid-fallback")
    streams = re.findall(rb"stream\n(.*?)\nendstream", paper.figure_file(CHINESE, "pdf"), re.DOTALL)
    characters = b"".join(zlib.decompress(each) for each in streams).lower()
    assert all(f"<{ord(each):04x}>".encode() in characters for each in "时间流量")


@pytest.mark.filterwarnings("ignore:Glyph")
def test_with_no_such_font_a_pdf_is_refused_and_an_svg_keeps_the_text(monkeypatch):
    monkeypatch.setattr(fonts.font_manager, "findSystemFonts", list)
    with pytest.raises(ValueError, match=r"No font .* has '时间流量'"):
        paper.figure_file(CHINESE, "pdf")
    assert ">流量 (kW)</text>" in paper.figure_file(CHINESE, "svg").decode()
