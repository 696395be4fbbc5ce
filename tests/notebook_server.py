"""A real JupyterLab on loopback, for the browser tests and the benchmarks."""

import json
import os
import sys
from contextlib import contextmanager
from urllib.parse import urljoin

import nbformat
from chromium import ROOT, free_port, serving

# Each covariance heatmap that is drawn, from the top: its place on the screen, and its values row by row.
HEATMAPS = """() => [...window.Bokeh?.index.all_views() ?? []]
  .filter(({ model }) => model.type == "Plot" && model.renderers[0].name == "matrix")
  .filter(({ el }) => el.getBoundingClientRect().width > 0)
  .map(({ el, model }) => ({
    box: el.getBoundingClientRect().toJSON(), matrix: model.renderers[0].data_source.data.image[0]
  }))
  .sort((one, other) => one.box.top - other.box.top)"""
_IDLE = "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"


def code_cells(name):
    """The sources of one of our notebooks' code cells."""
    cells = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4).cells
    return [cell.source for cell in cells if cell.cell_type == "code"]


def notebook_of(*sources):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    notebook.metadata["kernelspec"] = {"name": "python3", "display_name": "Python 3"}
    return notebook


@contextmanager
def jupyterlab(folder):
    """Serves this folder. Yields a function that writes a notebook there, and returns its address."""
    settings = folder / "settings" / "@jupyterlab" / "apputils-extension"
    settings.mkdir(parents=True)
    quiet = {"fetchNews": "false", "checkForUpdates": False}
    (settings / "notification.jupyterlab-settings").write_text(json.dumps(quiet))
    own = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    environment = os.environ | {name: str(folder / name) for name in own}
    environment["JUPYTERLAB_SETTINGS_DIR"] = str(folder / "settings")
    port = free_port()
    options = (
        f"--no-browser --allow-root --ip=127.0.0.1 --port={port} --IdentityProvider.token=test "
        "--LabApp.extension_manager=readonly --LabApp.expose_app_in_browser=True"
    )
    command = [sys.executable, "-m", "jupyterlab", *options.split()]

    def address_of(name, *sources):
        nbformat.write(notebook_of(*sources), folder / f"{name}.ipynb")
        return f"http://127.0.0.1:{port}/lab/workspaces/{name}/tree/{name}.ipynb?token=test"

    with serving(command, port, folder / "log", cwd=folder, ready="/api", env=environment):
        yield address_of


def run(page, command="notebook:run-all-cells"):
    """Gives one of JupyterLab's commands once the kernel is idle, and waits for it."""
    page.wait_for_function(_IDLE, timeout=90_000)
    page.evaluate("async (command) => { await jupyterapp.commands.execute(command) }", command)
    page.wait_for_function(_IDLE, timeout=90_000)


def leave_and_shut_down(page):
    """Leaves a notebook's page, and only then stops its kernel.

    Jupyter interrupts a kernel before it stops it. That can cut one of Panel's messages in two,
    and a page that was still listening would log an error.
    """
    session = page.evaluate("jupyterapp.shell.currentWidget.sessionContext.session.id")
    address = urljoin(page.url, f"/api/sessions/{session}?token=test")
    page.goto("about:blank")
    assert page.request.delete(address).ok
