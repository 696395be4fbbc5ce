"""The explorer and LivePlots as parts of someone else's app."""

import pytest
from driver import PANEL_SLIDER

from lrdviz.generators import GENERATORS


@pytest.mark.slow
def test_an_embedded_explorer_responds_and_leaves_the_address_alone(open_tab, host):
    url = f"{host}?show=embedded&size=large#part"
    for _ in range(2):  # the script, and so its call to register, runs for each visitor
        tab = open_tab(url)
        with tab.changing_plots():
            tab.control("Weight").fill("0.9")
        tab.settle()
        assert tab.page.url == url and not tab.page.locator(".warning, .error").filter(visible=True).count()


@pytest.mark.slow
def test_panels_own_widgets_drive_live_plots_for_every_generator(open_tab, host):
    tab = open_tab(f"{host}?show=each")
    for name, kind in GENERATORS.items():
        tab.page.get_by_label("Kind").select_option(label=name)
        tab.page.get_by_text(kind.__name__, exact=True).first.wait_for()
        tab.sees("This sample reads")
        tab.settle()
        with tab.changing_plots():
            tab.page.locator(PANEL_SLIDER).first.press("ArrowLeft")


@pytest.mark.slow
def test_a_model_that_visitors_share_moves_every_page(open_tab, host):
    lecturer, student = open_tab(f"{host}?show=shared"), open_tab(f"{host}?show=shared")
    lecturer.page.locator(PANEL_SLIDER).first.press("ArrowLeft")
    assert student.sees("Target H 0.790").is_visible() and lecturer.sees("Target H 0.790").is_visible()


def test_a_visit_to_the_explorer_leaves_the_servers_other_app_as_it_was(open_tab, serve):
    def look():
        tab = open_tab(f"{address}/other_app")
        tab.page.locator(PANEL_SLIDER).wait_for()
        tab.settle()
        loaded = tab.page.locator("script, link").evaluate_all(
            "(all) => all.map((each) => each.src ?? each.href)"
        )
        return tab.sees("Facts").inner_text(), loaded, tab.page.screenshot()

    with serve("apps/explore.py", "tests/browser/other_app.py", OPENBLAS_NUM_THREADS="2") as address:
        before = look()
        explorer = open_tab(f"{address}/explore")
        with explorer.changing_plots():
            explorer.control("Hurst parameter H").fill("0.6")
        explorer.page.goto("about:blank")
        after = look()
    assert after[0] == before[0] and "lrdviz" not in after[0]
    assert after[1:] == before[1:]


@pytest.mark.slow
def test_eight_parts_on_a_busy_host_are_one_quiet_visitor(open_tab, serve):
    with serve("tests/browser/host_app.py") as address:
        tab = open_tab(f"{address}/host_app?show=busy")
        tab.sees("90% of samples")  # which are simulated
        assert max(plot["box"]["right"] for plot in tab.plots()) <= 600
        tab.page.evaluate(
            """() => { window.added = []
              new MutationObserver((all) => added.push(...all.flatMap((each) => [...each.addedNodes])))
                .observe(document.body, { childList: true }) }"""
        )
        tab.press("Work")
        assert tab.sees("Done").inner_text() == "Done: 1 visitor, 0 workers"
    tab.page.wait_for_timeout(1000)  # the server has gone, too
    assert tab.page.evaluate("added.map((each) => each.textContent)") == []
