"""Teaching with the page: from a lectern, on a phone, and from a file."""

import pytest
from driver import PLOTS

import lrdviz

LABELS = """() => [...Bokeh.index.all_views()].filter((view) => view.model.type == "LinearAxis")
  .flatMap((view) => view.model.formatter.doFormat(view.tick_coords.major[view.dimension], view))"""


def fits(tab, width=1366, height=768):
    return all(plot["box"]["bottom"] <= height + 1 and plot["box"]["right"] <= width for plot in tab.plots())


@pytest.mark.slow
def test_typing_sweeping_clicking_and_presenting(open_tab, server):
    tab = open_tab(f"{server}?generator=rmd&mean=2e8&variance=1e16")
    labels = tab.page.evaluate(LABELS)
    assert "2×10⁸" in labels and "10,000" in labels and not [each for each in labels if "e" in each]

    tab.type("Hurst parameter H, typed", "0.735")
    tab.sees("Target H 0.735")
    tab.press("Sweep Left neighbours m")
    tab.page.wait_for_function(
        "(slider) => slider.value >= 3", arg=tab.control("Left neighbours m").element_handle()
    )
    tab.type("Left neighbours m, typed", "1")
    tab.page.wait_for_url("**&m=1&**")

    box = tab.plots()[-1]["box"]
    tab.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 3)
    row = int(tab.sees("Against fGn's.").locator("..").inner_text().split()[1].strip("."))
    tab.settle()
    own = tab.page.evaluate(
        "[...[...Bokeh.documents[0].all_models].find((each) => each.name == 'own').data_source.data.y]"
    )
    assert own == pytest.approx(lrdviz.RMD(hurst=0.735, m=1, n=1).covariance_matrix(32)[row], abs=1e-6)

    tab.press("Present")
    tab.open_menu("periodogram")
    tab.press("Enlarge")
    tab.page.wait_for_function(f"({PLOTS})().length == 1")
    assert tab.plots()[0]["box"]["width"] > 1000 and fits(tab)
    tab.press("Present")
    tab.press("Show all the plots")
    tab.page.wait_for_function(f"({PLOTS})().length == 7")
    tab.press("Construction")
    tab.sees("1 of 6: draw the total")
    tab.press("Play")
    tab.sees("3 of 6: split into blocks of 8")
    assert tab.page.locator("math").filter(visible=True).count() == 1 and fits(tab)


@pytest.mark.slow
def test_a_simulated_band_arrives_by_itself(open_tab, server):
    tab = open_tab(f"{server}?marginal=lognormal&size=1024")
    tab.sees("90% of samples")
    tab.page.get_by_text("Simulating").wait_for(state="detached")
    high = lrdviz.chance(lrdviz.Circulant(hurst=0.85, marginal="lognormal"), 1024).variance_time.high
    assert tab.source("chance", "block size (samples)")["y"][: high.size] == pytest.approx(high, rel=1e-5)


@pytest.mark.slow
def test_compare_fits_a_projector(open_tab, server):
    tab = open_tab(
        f"{server}?page=compare" + "".join(f"&pin{seed}=size%3D4096%26seed%3D{seed}" for seed in range(1, 5))
    )
    tab.page.wait_for_function(f"({PLOTS})().length == 8")
    tab.settle()
    assert fits(tab)


def test_on_a_phone_the_slider_and_the_plots_are_in_view_together(open_tab, server):
    tab = open_tab(server, width=390, height=800)
    tab.press("Show or hide the controls")
    tab.control("Length").wait_for()
    tab.page.mouse.click(370, 400)  # beside the drawer
    tab.control("Length").wait_for(state="hidden")
    slider = tab.page.locator(".quick").get_by_label("Hurst parameter H", exact=True)
    with tab.changing_plots():
        slider.click()
    assert tab.plots()[0]["box"]["bottom"] < 800 and fits(tab, 390, 2000)
    tab.page.mouse.move(200, 200)
    tab.page.mouse.wheel(0, 600)
    tab.page.wait_for_function(f"({PLOTS})().at(-1).box.bottom < 800")
    assert 0 < slider.bounding_box()["y"] < 130
    tab.page.locator(".quick").get_by_label("Hurst parameter H, typed").fill("7")
    tab.page.keyboard.press("Enter")
    assert 0 < tab.sees("cannot be 7").bounding_box()["y"] < 200


@pytest.mark.slow
def test_on_a_phone_the_present_tab_and_the_modes_are_in_view(open_tab, server):
    tab = open_tab(f"{server}?page=queue", width=390, height=800)
    bar, button = (
        each.bounding_box()
        for each in (tab.page.locator(".tabs"), tab.page.get_by_role("button", name="Queue", exact=True))
    )
    assert bar["x"] <= button["x"] and button["x"] + button["width"] <= bar["x"] + bar["width"] <= 390
    for name in ("Present", "Lessons", "Dark theme"):
        box = tab.page.get_by_role("button", name=name, exact=True).bounding_box()
        assert box["x"] > 120 and box["x"] + box["width"] <= 390, name


def test_a_saved_page_keeps_a_slider_live(tab, open_tab, tmp_path):
    tab.open_section("Share and keep")
    tab.choose("Slider to keep in the HTML", "Hurst parameter H")
    offline = open_tab(tab.download("Save as HTML").rename(tmp_path / "live.html").as_uri())
    offline.sees("Target H 0.850")
    with offline.changing_plots():
        offline.control("Hurst parameter H").press("ArrowLeft")
    offline.sees("Target H 0.800")
    means = lrdviz.Circulant(hurst=0.8, mean=1).sample(2**16, rng=1).reshape(256, -1).mean(axis=1)
    assert offline.source("trace 0")["y"] == pytest.approx(means, abs=1e-5)
