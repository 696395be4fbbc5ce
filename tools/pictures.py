"""Write the README's pictures from the real page. Needs Chromium."""

import inspect
import io
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from chromium import ROOT, free_port, launch, panel_serve, serving
from driver import Tab
from homework import midpoint
from notebook_server import jupyterlab, run

# Each picture's link, and the last words to arrive on it
STILLS = {
    "teach": ("lesson=terrace.2", "the drop between neighbours"),
    "tune": ("page=tune&tune.purpose=height", "(theory "),
    "measure": ("page=measure&measure.trace=bursty", "95% interval"),
    "surfaces": ("page=surfaces&surfaces.kind=diamond-square", "rougher than its H says"),
}


def picture(tab):
    tab.settle()
    return Image.open(io.BytesIO(tab.page.screenshot()))


def scenes(tab):
    """Yields how many milliseconds to hold the page as it then stands."""
    for hurst in ("0.5", "0.6", "0.7", "0.8", "0.9"):
        tab.control("Hurst parameter H").fill(hurst)
        tab.sees(f"Target H {hurst}00")
        yield 1600 if hurst in ("0.5", "0.9") else 500
    tab.control("Show more samples").check()
    tab.sees("The others")
    yield 2500
    tab.press("Self-similarity")
    tab.sees("The same values, shuffled")
    yield 2500
    tab.choose("Generator", "Midpoint displacement (RMD)")
    tab.press("Construction")
    for step in range(1, 7):
        tab.control("Step").fill(str(step))
        tab.sees(f"{step} of 6")
        yield 2000 if step == 6 else 700


def in_jupyter(browser):
    cells = "import lrdviz, numpy as np", inspect.getsource(midpoint), "lrdviz.show(midpoint)"
    with tempfile.TemporaryDirectory() as folder, jupyterlab(Path(folder)) as address_of:
        tab = Tab(browser, address_of("homework", *cells), 1440, 900, wait=False)
        run(tab.page)
        tab.sees("90% of samples")
        tab.page.get_by_text("Simulating chance").wait_for(state="hidden")
        tab.page.locator(".jp-CodeCell").last.screenshot(path=ROOT / "docs" / "jupyter.png")


def main():
    port, frames, durations = free_port(), [], []
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(panel_serve(port, "apps/explore.py"), port, Path(folder, "log")),
        sync_playwright() as playwright,
    ):
        browser, address = launch(playwright), f"http://localhost:{port}/explore"
        for name, (query, last_words) in STILLS.items():
            tab = Tab(browser, f"{address}?{query}")
            tab.sees(last_words)
            picture(tab).save(ROOT / "docs" / f"{name}.png", optimize=True)
        in_jupyter(browser)
        tab = Tab(browser, address)
        for duration in scenes(tab):
            frames.append(picture(tab).quantize(255, dither=Image.Dither.NONE))
            durations.append(duration)
    frames[0].save(
        ROOT / "docs" / "explorer.gif", save_all=True, append_images=frames[1:], duration=durations, loop=0
    )


if __name__ == "__main__":
    main()
