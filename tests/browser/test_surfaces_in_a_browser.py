import numpy as np
import pytest
from PIL import Image

from lrdviz.surfaces import Exact

DROP = "Drop or choose a height map to measure: TIFF, PNG, SRTM, RAW, .npy or text"


def relief(tab):
    return np.array(tab.source("map", "x (cells)")["image"])


def test_the_relief_morphs_in_few_bytes_and_a_click_moves_the_profile(open_tab, server):
    tab = open_tab(f"{server}?page=surfaces")
    box, *others = (plot["box"] for plot in tab.plots())
    assert 0.93 < box["height"] / box["width"] < 1.03 and box["width"] > 550
    assert len(others) == 3 and all(each["bottom"] <= 768 for each in (box, *others))

    before = relief(tab)
    tab.settle()
    tab.received.clear()
    tab.control("Hurst parameter H").press("ArrowLeft")
    tab.sees("Target H 0.79")
    tab.settle()
    assert 256**2 < sum(tab.received) < 150_000
    assert 0.98 < np.corrcoef(before, relief(tab))[0, 1] < 1

    with tab.changing_plots():
        tab.page.mouse.click(box["right"] - 40, box["top"] + 40)
    ends = tab.source("line", "x (cells)")
    assert ends["x"][1] > 220 and ends["y"][1] < 36 and ends["y"][0] == 128.5


@pytest.mark.slow
def test_a_map_goes_out_as_a_png_and_comes_back_measured_and_is_saved_offline(open_tab, server, tmp_path):
    tab = open_tab(f"{server}?page=surfaces&surfaces.hurst=0.4&surfaces.side=128")
    saved = tab.download("Download").rename(tmp_path / "terrain.png")
    with Image.open(saved) as picture:
        assert np.corrcoef(np.ravel(picture), Exact(hurst=0.4).sample(128, rng=1).ravel())[0, 1] > 1 - 1e-8

    tab.open_section("Share and keep")
    tab.choose("Slider to keep in the HTML", "Hurst parameter H")
    offline = open_tab(tab.download("Save as HTML").rename(tmp_path / "view.html").as_uri())
    offline.sees("Target H 0.40")
    assert np.array_equal(relief(offline), relief(tab))

    tab.control(DROP).set_input_files(saved)
    tab.sees("'terrain.png': 128 × 128 cells. lrdviz made it")
    tab.sees("H from 1 to 16 cells")
