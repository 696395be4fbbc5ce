"""How soon a student's own function shows its terrace in JupyterLab, against the served explorer's step."""

import inspect
import tempfile
from pathlib import Path

import numpy as np
from browser import Tab
from chromium import launch
from homework import midpoint
from notebook_server import HEATMAPS, jupyterlab, run
from playwright.sync_api import sync_playwright
from servers import server
from timing import table

ROUNDS = 10
# Milliseconds from the key to the end of the frame in which the last heatmap is a new one with a terrace.
UNTIL_TERRACE = f"""() => new Promise((resolve) => {{
  const last = () => ({HEATMAPS})().at(-1)?.matrix
  const before = last()
  addEventListener("keydown", () => {{
    const pressed = performance.now()
    const look = () => {{
      const matrix = last()
      const hasTerrace = matrix && matrix !== before && matrix[14 * 32 + 15] - matrix[15 * 32 + 16] > 0.1
      if (hasTerrace) requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - pressed)))
      else requestAnimationFrame(look)
    }}
    look()
  }}, {{ capture: true, once: true }})
}})"""


def until_terrace(page, key):
    """It then waits for the measuring and the bands, which would else slow the explorer's step."""
    page.evaluate(f"() => {{ window.terrace = ({UNTIL_TERRACE})() }}")
    page.keyboard.press(key)
    taken = page.evaluate("window.terrace")
    cell = page.locator(".jp-CodeCell").last
    cell.get_by_text("From 16,384 draws").wait_for(timeout=120_000)
    cell.get_by_text("90% of samples").wait_for(timeout=120_000)
    cell.get_by_text("Simulating chance").wait_for(state="hidden", timeout=120_000)
    return taken


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        jupyterlab(Path(folder)) as address_of,
        server() as (port, _, _),
        sync_playwright() as playwright,
    ):
        browser = launch(playwright)
        explorer = Tab(browser, f"http://localhost:{port}/explore")
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        start = "import lrdviz, numpy as np\nlrdviz.show(lrdviz.Circulant())"
        page.goto(address_of("homework", start, inspect.getsource(midpoint), "lrdviz.show(midpoint)"))
        run(page)
        times = []
        for _ in range(ROUNDS):
            page.locator(".jp-CodeCell .cm-content").last.click()
            from_cell = until_terrace(page, "Control+Enter")
            page.get_by_role("slider", name="Hurst parameter H").last.focus()
            times.append([until_terrace(page, "ArrowLeft"), from_cell, explorer.step()[0]])
    from_slider, from_cell, step = np.median(times, axis=0)
    rows = [
        [name, f"{each / step:.1f}", f"{each:.0f}"]
        for name, each in (("a step of its slider (≤ 10)", from_slider), ("running its cell", from_cell))
    ]
    table(["a function's terrace, after", "over the explorer's step", "ms"], rows)
