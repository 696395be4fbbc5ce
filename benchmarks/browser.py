"""The dashboard in Chromium, beside the pages in baselines/."""

import tempfile
import time
from pathlib import Path

import numpy as np
from chromium import free_port, launch, panel_serve, serving, wait_until_drawn
from playwright.sync_api import sync_playwright
from timing import table

GENERATORS = ("circulant", "rmd", "sra", "micropulses", "perlin")
APPS = ("apps/explore.py", *(f"benchmarks/baselines/{name}.py" for name in ("minimal", "usual", "empty")))
VIEWPORT = {"width": 1366, "height": 768}
ROUNDS = 20

# A change counts as painted at the end of the frame in which any canvas was last drawn on.
WATCH = """
window.clock = {}
addEventListener("keydown", () => { clock = { pressed: performance.now() } }, true)
for (const name of ["stroke", "drawImage"]) {
  const draw = CanvasRenderingContext2D.prototype[name]
  CanvasRenderingContext2D.prototype[name] = function (...rest) {
    if (!clock.waiting) {
      clock.waiting = true
      setTimeout(() => Object.assign(clock, { waiting: false, painted: performance.now() }))
    }
    return draw.apply(this, rest)
  }
}
"""


class Tab:
    def __init__(self, browser, url, quiet=400):
        self.page, self.quiet, self.received, self.steps = browser.new_page(viewport=VIEWPORT), quiet, [], 0
        self.page.add_init_script(WATCH)
        self.page.on(
            "websocket",
            lambda socket: socket.on("framereceived", lambda frame: self.received.append(len(frame))),
        )
        self.page.goto(url)
        wait_until_drawn(self.page)
        sliders = self.page.get_by_role("slider")
        (sliders.nth(2) if "explore?generator=perlin" in url else sliders.first).focus()
        self.page.wait_for_timeout(1500)

    def step(self):
        """Milliseconds from key to paint, and bytes received. Each step is to a value not seen before."""
        self.received.clear()
        self.page.keyboard.press("ArrowLeft")
        settled = f"clock.painted && performance.now() - clock.painted > {self.quiet}"
        self.page.wait_for_function(settled, polling=200, timeout=120_000)
        return self.page.evaluate("clock.painted - clock.pressed"), sum(self.received)


def slider_to_paint(browser, base):
    rows = []
    for generator in GENERATORS:
        tabs = {
            app: Tab(browser, f"{base}/{app}?generator={generator}", 1500 if app == "usual" else 400)
            for app in ("explore", "minimal", "usual")[: 3 if generator == GENERATORS[0] else 2]
        }
        # The pages share the library's cache, so each starts some steps from the others.
        for distance, tab in enumerate(tabs.values()):
            for _ in range(distance * (ROUNDS + 1)):
                tab.page.keyboard.press("ArrowLeft")
            tab.page.wait_for_timeout(2000 * distance**2)
        steps = [[tab.step()[0] for tab in tabs.values()] for _ in range(ROUNDS + 1)][1:]
        ours, minimal, *usual = np.median(steps, axis=0)
        for tab in tabs.values():
            tab.page.close()
        sent = []
        for size in (2**12, 2**20):
            tab = Tab(browser, f"{base}/explore?generator={generator}&size={size}")
            tab.page.get_by_text("Whittle, all scales").wait_for(timeout=120_000)
            tab.page.wait_for_timeout(1500)
            sent.append(f"{tab.step()[1] / 1000:.0f}")
            tab.page.close()
        rows.append(
            [
                generator,
                f"{ours / minimal:.2f}",
                f"{usual[0] / ours:.1f}" if usual else "",
                f"{ours:.0f}",
                *sent,
            ]
        )
    table(
        ["generator", "ours / minimal (≤ 1.1)", "usual / ours (≥ 8)", "ours, ms", "kB at 2^12", "kB at 2^20"],
        rows,
    )


def first_screen(browser, base):
    def load(app):
        page, began = browser.new_page(viewport=VIEWPORT), time.perf_counter()
        page.goto(f"{base}/{app}", wait_until="commit")
        answered = time.perf_counter() - began
        wait_until_drawn(page)
        drawn = time.perf_counter() - began
        page.wait_for_timeout(1000)
        page.close()
        return answered, drawn

    ours, empty = np.median([[load("explore"), load("empty")] for _ in range(8)][1:], axis=0)
    rows = [
        [name, f"{times[0]:.2f}", f"{times[1]:.2f}", f"{times[1] / empty[1]:.2f}"]
        for name, times in (("explorer", ours), ("empty page", empty))
    ]
    table(["first screen", "server answers, s", "drawn, s", "ratio (≤ 1.5)"], rows)


def main(parts=(first_screen, slider_to_paint)):
    port = free_port()
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(panel_serve(port, *APPS), port, Path(folder, "log")),
        sync_playwright() as playwright,
    ):
        browser = launch(playwright)
        for part in parts:
            part(browser, f"http://localhost:{port}")
