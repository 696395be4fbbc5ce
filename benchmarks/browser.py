"""The dashboard in Chromium, beside the pages in baselines/."""

import time
from pathlib import Path

import numpy as np
from chromium import launch, wait_until_drawn
from playwright.sync_api import sync_playwright
from servers import server
from timing import table

GENERATORS = ("circulant", "rmd", "sra", "micropulses", "perlin")
BASELINES = [f"benchmarks/baselines/{name}.py" for name in ("minimal", "usual", "empty")]
VIEWPORT = {"width": 1366, "height": 768}
ROUNDS = 20
TUNER = {
    "a rate": "tune.hurst=0.9",
    "a rate in FastNoiseLite": "tune.hurst=0.9&tune.library=fastnoiselite",
    "a height": "tune.purpose=height&tune.roughness=0.9",
    "a simplex height": "tune.purpose=height&tune.roughness=0.9&tune.noise=opensimplex2s",
}
SURFACES = ("exact", "diamond-square", "sra", "fourier", "perlin", "perlin&surfaces.tuned=false")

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


def median_steps(tabs, rounds=ROUNDS):
    """The tabs take turns, so that they share the machine's moods. It closes them."""
    steps = [[tab.step()[0] for tab in tabs] for _ in range(rounds + 1)][1:]
    for tab in tabs:
        tab.page.close()
    return np.median(steps, axis=0)


def slider_to_paint(browser, urls):
    rows = []
    for generator in GENERATORS:
        names = ("explore", "minimal", "usual")[: 3 if generator == GENERATORS[0] else 2]
        tabs = [
            Tab(browser, f"{urls[name]}?generator={generator}", 1500 if name == "usual" else 400)
            for name in names
        ]
        for tab in tabs[2:]:  # it shares the library's cache with the minimal page, so it starts further on
            for _ in range(ROUNDS + 1):
                tab.page.keyboard.press("ArrowLeft")
            tab.page.wait_for_timeout(8000)
        ours, minimal, *usual = median_steps(tabs)
        sent = []
        for size in (2**12, 2**20):
            tab = Tab(browser, f"{urls['explore']}?generator={generator}&size={size}")
            tab.page.get_by_text("This sample reads").wait_for(timeout=120_000)
            tab.page.wait_for_timeout(1500)
            sent.append(f"{tab.step()[1] / 1000:.0f}")
            tab.page.close()
        ratios = f"{ours / minimal:.2f}", f"{usual[0] / ours:.1f}" if usual else ""
        rows.append([generator, *ratios, f"{ours:.0f}", *sent])
    header = ["ours / minimal (≤ 1.1)", "usual / ours (≥ 8)"]
    table(["generator", *header, "ours, ms", "kB at 2^12", "kB at 2^20"], rows)


class TunerTab(Tab):
    def step(self):
        """It waits for the check on fresh noise, which would else slow the next tab's step."""
        measured = super().step()
        self.page.get_by_text("(theory ").wait_for()
        return measured


def tuner(browser, urls):
    tabs = [TunerTab(browser, f"{urls['explore']}?page=tune&{query}") for query in TUNER.values()]
    explorer, *tuners = median_steps([Tab(browser, urls["explore"]), *tabs])
    rows = [[name, f"{each / explorer:.2f}", f"{each:.0f}"] for name, each in zip(TUNER, tuners, strict=True)]
    table(["the tuner, for", "over the explorer (≤ 1.5)", "ms"], rows)


def surfaces(browser, urls):
    tabs = [Tab(browser, f"{urls['explore']}?page=surfaces&surfaces.kind={kind}") for kind in SURFACES]
    sent = [max(tab.step()[1] for _ in range(3)) for tab in tabs]
    explorer, *times = median_steps([Tab(browser, urls["explore"]), *tabs])
    rows = [
        [kind, f"{each / explorer:.2f}", f"{each:.0f}", f"{size / 1000:.0f}"]
        for kind, each, size in zip(SURFACES, times, sent, strict=True)
    ]
    table(["a surface of 256²", "over the explorer (≤ 2)", "ms", "kB (< 150)"], rows)


def first_screen(browser, urls):
    def load(app):
        page, began = browser.new_page(viewport=VIEWPORT), time.perf_counter()
        page.goto(urls[app], wait_until="commit")
        answered = time.perf_counter() - began
        wait_until_drawn(page)
        drawn = time.perf_counter() - began
        page.wait_for_timeout(1000)
        page.close()
        return answered, drawn

    times = [[load("explore"), load("empty")] for _ in range(8)]
    ours, empty = np.median(times[1:], axis=0)
    rows = [
        [name, f"{times[0]:.2f}", f"{times[1]:.2f}", f"{times[1] / empty[1]:.2f}"]
        for name, times in (("explorer", ours), ("empty page", empty))
    ]
    table(["first screen", "server answers, s", "drawn, s", "ratio (≤ 1.5)"], rows)


def main(parts=(first_screen, slider_to_paint, tuner, surfaces)):
    """The explorer has a server to itself, as under `make run`."""
    with (
        server() as (ours, _, _),
        server(apps=BASELINES) as (baselines, _, _),
        sync_playwright() as playwright,
    ):
        urls = {Path(app).stem: f"http://localhost:{baselines}/{Path(app).stem}" for app in BASELINES}
        urls["explore"] = f"http://localhost:{ours}/explore"
        browser = launch(playwright)
        for part in parts:
            part(browser, urls)
