"""The same explorer in JupyterLab, and from an installed wheel."""

import json
import os
import subprocess
import sys

import nbformat
import pytest
from chromium import ROOT, free_port, serving
from driver import PANEL_SLIDER

OWN_GENERATOR = """
import numpy as np, param, scipy.signal
import pytest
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


@pytest.mark.slow
def test_a_slider_works_in_jupyterlab(open_tab, tmp_path):
    cells = [
        cell.source
        for cell in nbformat.read(ROOT / "notebooks" / "tour.ipynb", 4).cells
        if cell.cell_type == "code"
    ]
    notebook = nbformat.v4.new_notebook(
        cells=[
            nbformat.v4.new_code_cell(source) for source in (cells[0], cells[-1], OWN_GENERATOR, OWN_PARTS)
        ]
    )
    notebook.metadata["kernelspec"] = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "explorer.ipynb")
    settings = tmp_path / "settings" / "@jupyterlab" / "apputils-extension"
    settings.mkdir(parents=True)
    (settings / "notification.jupyterlab-settings").write_text(
        json.dumps({"fetchNews": "false", "checkForUpdates": False})
    )
    folders = {
        name: str(tmp_path / name)
        for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    }
    environment = {**os.environ, **folders, "JUPYTERLAB_SETTINGS_DIR": str(tmp_path / "settings")}
    port = free_port()
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        f"--port={port}",
    ]
    command += [
        "--IdentityProvider.token=test",
        "--LabApp.extension_manager=readonly",
        "--LabApp.expose_app_in_browser=True",
    ]
    with serving(command, port, tmp_path / "log", cwd=tmp_path, ready="/api", env=environment):
        tab = open_tab(
            f"http://127.0.0.1:{port}/lab/tree/explorer.ipynb?token=test", width=1500, height=4200, wait=False
        )
        tab.page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
        )
        tab.page.evaluate("() => { jupyterapp.commands.execute('notebook:run-all-cells') }")
        tab.sees("Whittle, all scales")
        tab.page.wait_for_function(
            "jupyterapp.shell.currentWidget.sessionContext.kernelDisplayStatus == 'idle'"
        )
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
        tab.page.goto("about:blank")


@pytest.mark.slow
def test_the_command_serves_from_an_installed_wheel_up_to_its_limit(open_tab, tmp_path):
    site, port = tmp_path / "site", free_port()
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", site, ROOT], check=True
    )
    environment = {**os.environ, "PYTHONPATH": str(site)}
    where = subprocess.check_output(
        [sys.executable, "-c", "import lrdviz; print(lrdviz.__file__)"], cwd=tmp_path, env=environment
    )
    assert str(site) in where.decode() and (site / "lrdviz" / "py.typed").exists()
    command = [
        sys.executable,
        "-m",
        "lrdviz",
        "explore",
        "--no-browser",
        "--port",
        str(port),
        "--max-visitors",
        "1",
    ]
    with serving(command, port, tmp_path / "log", cwd=tmp_path, env=environment):
        tab = open_tab(f"http://127.0.0.1:{port}/")
        late = open_tab(f"http://127.0.0.1:{port}/?hurst=0.6", wait=False)
        late.sees("This lrdviz server is full")
        assert late.page.evaluate("document.scripts.length") == 0
        tab.press("Lessons")
        tab.sees("Step 1 of")
        tab.page.goto("about:blank")
    assert f"127.0.0.1:{port}" in (tmp_path / "log").read_text()
