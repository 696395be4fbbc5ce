"""What each patch for speed is worth: a server that lacks it, beside one that has them all."""

import asyncio
import time
from contextlib import ExitStack

import numpy as np
from browser import Tab, median_steps
from chromium import launch
from playwright.sync_api import sync_playwright
from servers import server
from timing import table
from visitors import Visitor

ROUNDS, STAYING = 15, 60


async def opening(ports):
    """Milliseconds until a visitor has the page."""

    async def once(port):
        began = time.perf_counter()
        (await Visitor.join(port)).leave()
        return 1000 * (time.perf_counter() - began)

    return np.median([[await once(port) for port in ports] for _ in range(ROUNDS + 1)][1:], axis=0)


def painting(ports):
    """Milliseconds from a key to the last paint."""
    with sync_playwright() as playwright:
        browser = launch(playwright)
        return median_steps([Tab(browser, f"http://localhost:{port}/explore") for port in ports], 2 * ROUNDS)


async def stall(port):
    """Milliseconds of the slowest move in a hall, after someone has left it."""
    leaver, mover, *others = [await Visitor.join(port) for _ in range(STAYING)]
    await asyncio.sleep(10)  # for the workers to start
    leaver.leave()
    rng, times, end = np.random.default_rng(1), [], time.monotonic() + 12
    while time.monotonic() < end:
        times.append(await mover.move(0.1 + len(times) % 2 / 2 + round(rng.uniform(0, 0.3), 3)))
    for visitor in (mover, *others):
        visitor.leave()
    return 1000 * max(times)


MEASURES = {
    "opening a page": (
        ["make_models_lazily", "send_own_values", "visit_own_references"],
        lambda ports: asyncio.run(opening(ports)),
    ),
    "slider to paint": (["lighter_painting"], painting),
    f"the slowest move of {STAYING} when one leaves": (
        ["collect_garbage_seldom"],
        lambda ports: [asyncio.run(stall(port)) for port in ports],
    ),
}


def main():
    rows = []
    for what, (names, measure) in MEASURES.items():
        soon = (
            ["--unused-session-lifetime", "2000", "--check-unused-sessions", "1000"]
            if "leaves" in what
            else []
        )
        with ExitStack() as stack:
            ports = [stack.enter_context(server("--warm", *soon, patches_off=off))[0] for off in ("", *names)]
            whole, *lacking = measure(ports)
        rows += [
            [name, what, f"{whole:.0f}", f"{each / whole:.2f}"]
            for name, each in zip(names, lacking, strict=True)
        ]
    table(["patch", "measure", "with all, ms", "without it, over that (≥ 1.1)"], rows)
