"""The explorer and LivePlots as parts of someone else's app."""

import pytest
from driver import PANEL_SLIDER

from lrdviz.generators import GENERATORS


@pytest.fixture
def host(server):
    return server.replace("/explore", "/host_app")


def test_an_embedded_explorer_responds_and_leaves_the_address_alone(open_tab, host):
    url = f"{host}?show=embedded&size=large#part"
    for _ in range(2):  # the script, and so its call to register, runs for each visitor
        tab = open_tab(url)
        with tab.changing_plots():
            tab.control("Weight").fill("0.9")
        tab.settle()
        assert tab.page.url == url and not tab.page.locator(".warning, .error").filter(visible=True).count()


def test_panels_own_widgets_drive_live_plots_for_every_generator(open_tab, host):
    tab = open_tab(f"{host}?show=each")
    for name, kind in GENERATORS.items():
        tab.page.get_by_label("Kind").select_option(label=name)
        tab.page.get_by_text(kind.__name__, exact=True).first.wait_for()
        tab.sees("Whittle, all scales")
        tab.settle()
        with tab.changing_plots():
            tab.page.locator(PANEL_SLIDER).first.press("ArrowLeft")


def test_a_model_that_visitors_share_moves_every_page(open_tab, host):
    lecturer, student = open_tab(f"{host}?show=shared"), open_tab(f"{host}?show=shared")
    lecturer.page.locator(PANEL_SLIDER).first.press("ArrowLeft")
    assert student.sees("Target H 0.790").is_visible() and lecturer.sees("Target H 0.790").is_visible()
