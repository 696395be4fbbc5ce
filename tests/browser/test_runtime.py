"""The behaviour that each workaround for Panel is for. dashboard/test_patches.py has the patches."""

import re

import pytest
from bokeh.document import Document
from bokeh.models import ImportedStyleSheet
from chromium import ROOT
from driver import PANEL_SLIDER, PLOTS
from panel.io.state import set_curdoc

from lrdviz.dashboard.server import page


@pytest.mark.slow
def test_an_idle_visitor_receives_nothing_while_another_drags(open_tab, server):
    idle, busy = open_tab(server), open_tab(server)
    idle.settle()
    idle.received.clear()
    for hurst in ("0.8", "0.7", "0.6"):
        busy.control("Hurst parameter H").fill(hurst)
        busy.sees(f"Target H {hurst}00")
    idle.page.wait_for_timeout(500)
    assert idle.received == []


@pytest.mark.slow
def test_the_page_neither_restyles_the_plots_nor_loads_extras(tab):
    tab.settle()
    axes = "[...Bokeh.documents[0].all_models].filter((each) => each.type.endsWith('Axis'))"
    assert set(tab.page.evaluate(f"{axes}.map((axis) => axis.major_label_text_color)")) == {"#333"}
    scripts = tab.page.evaluate("[...document.scripts].map((script) => script.src).join()")
    assert "tabulator" not in scripts and "plotly" not in scripts


@pytest.mark.slow
def test_a_session_that_served_no_html_still_asks_no_other_host():
    document = Document()
    with set_curdoc(document):
        page().server_doc(document)
    urls = [model.url for model in document.models if isinstance(model, ImportedStyleSheet)]
    assert urls and not [url for url in urls if url.startswith("http")]


@pytest.mark.slow
def test_a_slow_link_is_drawn_whenever_its_work_ends(open_tab, server):
    for size in (2**17, 2**18, 2**19):  # so that some end before the page has loaded, and some after
        tab = open_tab(f"{server}?page=compare&size={size}&pin1=generator%3Dsra%26size%3D{size}")
        tab.sees("SRA: H = 0.9")
        tab.page.wait_for_function(f"({PLOTS})().length == 6")


@pytest.mark.slow
@pytest.mark.parametrize("show", ["late", "deferred"])
def test_an_explorer_made_after_the_page_has_loaded_responds(open_tab, host, show):
    tab = open_tab(f"{host}?show={show}")
    if show == "late":
        tab.press("Open")
    tab.sees("Target H 0.850")
    tab.page.wait_for_function(f"({PLOTS})().length == 6")
    with tab.changing_plots():
        tab.control("Hurst parameter H").fill("0.6")
    assert tab.sees("Target H 0.600").is_visible()


@pytest.mark.slow
def test_a_frame_goes_as_one_message(tab):
    tab.settle()
    tab.patches.clear()
    with tab.changing_plots():
        tab.control("Hurst parameter H").press("ArrowLeft")
    tab.settle()
    assert len([header for header in tab.patches if header.get("num_buffers")]) == 1


@pytest.mark.slow
def test_the_page_works_with_every_patch_off(open_tab, serve, tmp_path):
    with serve("apps/explore.py", LRDVIZ_PATCHES_OFF="all") as address:
        open_tab(f"{address}/explore").page.goto("about:blank")
        tab = open_tab(f"{address}/explore")
        with tab.changing_plots():
            tab.control("Hurst parameter H").fill("0.6")
        tab.sees("Target H 0.600")
        tab.press("Measure")
        tab.sees("points to long memory")
        tab.page.goto("about:blank")
    sources = (ROOT / "lrdviz/dashboard/runtime" / name for name in ("patches.py", "shortcuts.py"))
    every = re.findall(
        r"^@patch\ndef (\w+)", "".join(path.read_text("utf-8") for path in sources), re.MULTILINE
    )
    every.remove("build_per_display")  # which only LivePlots needs
    assert sorted(re.findall(r"without its patch (\w+)", (tmp_path / "log").read_text())) == sorted(every)


@pytest.mark.slow
def test_so_do_live_plots(open_tab, serve):
    with serve("apps/own_app.py", LRDVIZ_PATCHES_OFF="all") as address:
        tab = open_tab(f"{address}/own_app")
        tab.page.locator(PANEL_SLIDER).first.press("ArrowLeft")
        assert tab.sees("Target H 0.890").is_visible()
        tab.page.goto("about:blank")
