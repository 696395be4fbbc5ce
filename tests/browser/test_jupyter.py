"""`show`, `LivePlots` and the explorer in a real JupyterLab, and in a notebook that has no kernel."""

import inspect

import nbclient
import nbconvert
import numpy as np
import pytest
from driver import PANEL_SLIDER
from homework import midpoint
from notebook_server import HEATMAPS, code_cells, jupyterlab, leave_and_shut_down, notebook_of, run

import lrdviz

pytestmark = pytest.mark.slow
SCREEN = {"width": 1440, "height": 900}
NO_KERNEL = "No kernel answers"
ARRIVED = f"(value) => ({HEATMAPS})().some(({{ matrix }}) => Math.abs(matrix[6] - value) < 1e-6)"
CLASSIC = "import lrdviz\nlrdviz.show(lrdviz.RMD(hurst=0.9, m=0, n=1))"
BY_HAND = """
import holoviews as hv, panel as pn, lrdviz
from lrdviz.dashboard import Explorer

hv.extension("bokeh", inline=True)
pn.extension(inline=True)
"""
OWN_GENERATOR = """
import numpy as np, param, scipy.signal
from lrdviz.dashboard import LivePlots

@lrdviz.register
class AR1(lrdviz.Generator):
    phi = param.Number(default=0.5, bounds=(-0.99, 0.99))

    def unit_noise(self, size, rng):
        return scipy.signal.lfilter([np.sqrt(1 - self.phi**2)], [1, -self.phi], rng.standard_normal(size))

    def unit_autocovariance(self, size):
        return self.phi ** np.arange(size)

model = AR1()
pn.Row(pn.Param(model), LivePlots(model))
"""
OWN_PARTS = """
class Mine(lrdviz.Circulant):
    pass

def halves(x):
    return 1 + np.log2(x.reshape(-1, 2).mean(axis=1).var() / x.var()) / 2

slider = pn.widgets.FloatSlider(start=0.1, end=0.9, step=0.01, value=0.33, css_classes=["mine"])
studied = lrdviz.summarise(lrdviz.study([Mine()], [0.5], [halves], replicates=20))
print(f"{studied.method[0]} is off by {abs(studied.bias[0]):.1f}, and covers {studied.coverage[0]}")
pn.Column(slider, LivePlots(Mine(hurst=slider), css_classes=["mine"]))
"""


@pytest.fixture(scope="module")
def address_of(chromium_found, tmp_path_factory):
    with jupyterlab(tmp_path_factory.mktemp("notebooks")) as address_of:
        yield address_of


@pytest.fixture
def notebook(address_of, open_tab, request):
    """Opens a notebook of these cells, and runs it. In the end its kernel is shut down."""
    tabs = []

    def opened(*cells, **screen):
        tabs.append(open_tab(address_of(request.node.name, *cells), wait=False, **SCREEN | screen))
        run(tabs[-1].page)
        return tabs[-1]

    yield opened
    for tab in tabs:
        leave_and_shut_down(tab.page)


def cell(tab, number):
    """Scrolls a cell's code to the top of the notebook."""
    found = tab.page.locator(".jp-CodeCell").nth(number)
    before = None
    while before != (before := found.bounding_box()):  # The cells that come into view take their sizes.
        found.evaluate("(cell) => cell.scrollIntoView()")
        tab.page.wait_for_timeout(500)
    return found


def is_in_view(tab, box):
    window = tab.page.locator(".jp-Notebook .jp-WindowedPanel-outer").bounding_box()
    return window["y"] <= box["y"] and box["y"] + box["height"] <= window["y"] + window["height"]


def heatmap_in_view(tab):
    listed = f"({HEATMAPS})().map(({{ box, matrix }}) => ({{ box, matrix: [...matrix] }}))"
    (found,) = [each for each in tab.page.evaluate(listed) if is_in_view(tab, each["box"])]
    return np.reshape(found["matrix"], (32, 32))


def drag(tab, slider, share):
    box = slider.bounding_box()
    tab.page.mouse.move(box["x"] + 8, box["y"] + box["height"] / 2)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=6)
    tab.page.mouse.up()


def test_the_tour_fits_each_view_in_one_screen_and_a_drag_changes_the_terrace(notebook):
    cells = code_cells("tour")
    tab = notebook(*cells)
    for call in ("show(model)", "show(explorer)", "show(spectral)", "show(x)"):
        shown = cell(tab, next(at for at, source in enumerate(cells) if source.endswith(call)))
        assert is_in_view(tab, shown.locator(".jp-OutputArea-output").last.bounding_box())
        assert sum(is_in_view(tab, each["box"]) for each in tab.plots()) == 6  # with the marginal
        if call in ("show(model)", "show(explorer)"):
            slider, before = shown.get_by_label("Left neighbours m", exact=True), heatmap_in_view(tab)
            assert is_in_view(tab, slider.bounding_box()) and before[14, 15] - before[15, 16] > 0.3
            drag(tab, slider, 0.15 if call == "show(model)" else 0.1)
            exact = lrdviz.RMD(hurst=0.9, m=int(slider.input_value()), n=1).covariance_matrix(32)
            tab.page.wait_for_function(ARRIVED, arg=exact[0, 6])
            assert heatmap_in_view(tab) == pytest.approx(exact, abs=1e-6) and exact[15, 16] > 0.6
    assert not tab.page.get_by_text(NO_KERNEL).filter(visible=True).count()


def test_a_students_function_gets_its_terrace_and_its_controls_work(notebook):
    tab = notebook("import lrdviz, numpy as np", inspect.getsource(midpoint), "lrdviz.show(midpoint)")
    cell(tab, 2)
    for hurst in (0.9, 0.7):
        tab.control("Hurst parameter H").fill(str(hurst))
        tab.sees(f"Target H {hurst}00")
        tab.sees("From 16,384 draws")
        exact = lrdviz.RMD(hurst=hurst, m=0, n=1).covariance_matrix(32)
        assert np.abs(heatmap_in_view(tab) - exact).max() < 0.08
        tab.sees("has a fault: its covariance varies along the trace (samples 15 and 16")
    tab.sees("90% of samples")
    for press in (lambda: tab.press("Draw afresh"), tab.control("Show more samples").check):
        with tab.changing_plots():
            press()
    with tab.changing_plots():
        tab.type("Length, typed", "1024")
    tab.open_section("Download the trace")
    assert len(np.loadtxt(tab.download("Download"), skiprows=1)) == 1024
    tab.open_section("How it works")
    tab.sees("Classic random midpoint displacement, one point at a time")
    assert (
        tab.page.locator(".jp-CodeCell").last.get_by_text("This sample reads").count() == 1
    )  # It is drawn once.


def test_the_controls_change_the_very_model_and_follow_it(notebook):
    tab = notebook("import lrdviz\nmodel = lrdviz.Perlin()", "lrdviz.show(model)")
    tab.type("Target H", "0.6")
    tab.sees("Target H 0.600")
    with tab.changing_plots():
        tab.choose("Fade", "cubic")
    execute = (
        "(code) => { jupyterapp.shell.currentWidget.sessionContext.session.kernel.requestExecute({ code }) }"
    )
    with tab.changing_plots():
        tab.page.evaluate(execute, "model.octaves = 3 if model.fade == 'cubic' else 4")
    assert tab.control("Octaves n").input_value() == "3"


def test_frames_that_are_made_before_the_browser_listens_end_on_the_last(notebook):
    changes = [f"model.hurst = 0.{tenths}; import time; time.sleep(0.3)" for tenths in range(1, 8)]
    tab = notebook("import lrdviz\nmodel = lrdviz.SRA()\nlrdviz.show(model, size=1024)", *changes)
    cell(tab, 0)
    tab.sees("Target H 0.700")
    tab.settle()
    assert heatmap_in_view(tab) == pytest.approx(lrdviz.SRA(hurst=0.7).covariance_matrix(32), abs=1e-6)
    assert tab.control("Hurst parameter H").input_value() == "0.7"


def test_a_cell_that_is_run_again_keeps_the_scripts_and_a_lost_kernel_is_told(notebook):
    tab = notebook(CLASSIC, CLASSIC)
    sizes = "[...jupyterapp.shell.currentWidget.model.cells].map((each) => JSON.stringify(each).length > 2e6)"
    run(tab.page)
    assert tab.page.evaluate(sizes)[:2] == [True, False]
    slider = cell(tab, 0).get_by_label("Hurst parameter H", exact=True)
    slider.fill("0.6")
    tab.sees("Target H 0.600")
    tab.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    slider.fill("0.7")
    tab.sees(NO_KERNEL)
    tab.errors.clear()  # The browser has logged that it cannot send.
    run(tab.page)
    cell(tab, 0).get_by_label("Hurst parameter H", exact=True).fill("0.55")
    tab.sees("Target H 0.550")
    assert not tab.page.get_by_text(NO_KERNEL).filter(visible=True).count()


def test_a_notebook_that_was_converted_to_html_says_that_it_has_no_kernel(open_tab, tmp_path):
    executed = nbclient.execute(notebook_of(CLASSIC), cwd=tmp_path, timeout=300)
    # nbconvert's own page would fetch these three.
    exporter = nbconvert.HTMLExporter(require_js_url="data:,", mathjax_url="data:,", mermaid_js_url="data:,")
    (tmp_path / "page.html").write_text(exporter.from_notebook_node(executed)[0], encoding="utf-8")
    tab = open_tab((tmp_path / "page.html").as_uri(), wait=False, **SCREEN)
    tab.sees("Target H 0.900")
    tab.sees(NO_KERNEL)
    faded = """() => [...Bokeh.index.all_views()]
      .some(({ el }) => el instanceof Element && getComputedStyle(el).filter.includes("grayscale"))"""
    assert not tab.page.evaluate(faded)
    tab.control("Hurst parameter H").fill("0.7")
    tab.page.wait_for_function(faded)


def test_the_explorer_and_live_plots_work_after_panels_own_set_up(notebook):
    tab = notebook(BY_HAND, "Explorer(lrdviz.RMD(m=0, n=1))", OWN_GENERATOR, OWN_PARTS, height=4200)
    tab.sees("Whittle, all scales")
    with tab.changing_plots():
        tab.control("Hurst parameter H").fill("0.6")
    assert tab.sees("Target H 0.600").is_visible()
    tab.press("Tune Perlin")
    tab.sees("(theory 0.700)")  # the check, which follows the frame
    tab.press("Explore")
    tab.choose("Generator", "AR1")  # registered after this explorer was drawn
    tab.sees("Nearest fGn's H")
    tab.settle()
    with tab.changing_plots():
        tab.control("Phi").fill("0.9")
    handle = tab.page.locator(PANEL_SLIDER).first
    handle.scroll_into_view_if_needed()
    tab.settle()
    with tab.changing_plots():
        handle.press("ArrowLeft")
    tab.sees("halves is off by 0.0, and covers <NA>")
    mine = tab.page.locator(".mine")
    mine.locator(PANEL_SLIDER).press("ArrowLeft")
    mine.get_by_text("Target H 0.320").wait_for()
    assert mine.get_by_text("90% of samples").is_visible() and not mine.get_by_text("Simulating").count()
