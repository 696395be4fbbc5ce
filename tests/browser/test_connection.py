"""A page never lies about being alive."""

import re
import time
from contextlib import closing

import pytest
from chromium import free_port, panel_serve, serving
from driver import PANEL_SLIDER
from relay import Relay

import lrdviz

TOKEN_SECONDS = 30
LOST = re.compile("connection .* lost")
FILTERS = """() => { const view = [...Bokeh.index.all_views()].find((each) => each.model.type == "Plot")
  let filters = ""
  for (let node = view.el; node; node = node.parentElement ?? node.getRootNode().host)
    filters += getComputedStyle(node).filter
  return filters }"""
VALUES = "\n".join(map(str, lrdviz.Circulant().sample(700, rng=1))).encode()


def upload(tab):
    tab.press("Measure")
    tab.page.get_by_label("Drop or choose a file: a table").set_input_files(
        {"name": "mine.txt", "mimeType": "text/plain", "buffer": VALUES}
    )
    tab.sees("700 values")


@pytest.fixture
def relay():
    with closing(Relay(free_port())) as relay:
        yield relay


def served(relay, log, *options):
    origin = f"--allow-websocket-origin=localhost:{relay.port}"
    apps = ("apps/explore.py", "apps/own_app.py")
    return serving(panel_serve(relay.target, *apps, origin, *options), relay.target, log)


@pytest.mark.slow
def test_a_stall_a_cut_and_a_restart_are_survived(open_tab, relay, tmp_path):
    # Tokens expire soon here, as they do five minutes into a lecture.
    # A token is dated before its page is built, so a cold server could spend all of its life on imports.
    with served(relay, tmp_path / "log", "--warm", f"--session-token-expiration={TOKEN_SECONDS}"):
        tab = open_tab(f"http://localhost:{relay.port}/explore", offline_errors=True)
        opened = time.monotonic()
        upload(tab)
        tab.press("Explore")
        tab.control("Hurst parameter H").wait_for()  # a busy server is as quiet as a finished one
        tab.settle()

        relay.stall()
        tab.control("Hurst parameter H").fill("0.7")
        tab.sees(LOST)
        assert "grayscale(1)" in tab.page.evaluate(FILTERS)
        relay.mend()
        tab.sees("Target H 0.700")
        tab.page.get_by_text(LOST).wait_for(state="detached")
        assert "grayscale" not in tab.page.evaluate(FILTERS)

        time.sleep(max(opened + TOKEN_SECONDS - time.monotonic(), 0))
        relay.cut()
        tab.sees(LOST)  # before the user does anything
        assert "grayscale(1)" in tab.page.evaluate(FILTERS)
        tab.control("Hurst parameter H").fill("0.6")
        time.sleep(2)
        relay.mend()
        tab.sees("Target H 0.600")
        assert tab.control("Hurst parameter H").input_value() == "0.6" and "session" not in tab.page.url
        tab.press("Measure")
        tab.sees("700 values")

        tab.press("Lessons")
        tab.choose(
            "Lesson",
            next(each for each in tab.control("Lesson").inner_text().split("\n") if "terrace" in each),
        )
        tab.press("Next")
        tab.sees("Step 2 of")
        tab.press("Whole page")
        tab.open_section("Mean, variance, seed")
        tab.control("Right neighbours n").fill("5")
        tab.page.wait_for_url("**n=5**")
        tab.sees("Row 15.")
        tab.settle()
    tab.sees(LOST)
    tab.type("Seed", "77")
    with served(relay, tmp_path / "log"):
        tab.sees("The uploaded file 'mine.txt' is not kept")
        tab.sees("Step 2 of")
        tab.page.wait_for_url("**seed=77**")
        tab.settle()
        matrix = lrdviz.RMD(hurst=0.9, m=0, n=5).covariance_matrix(32).ravel()
        assert tab.source("matrix", "sample (column)")["image"] == pytest.approx(matrix, abs=1e-6)
        assert not tab.page.get_by_text(LOST).count()
        with tab.changing_plots():
            tab.control("Hurst parameter H").fill("0.55")

        tab.page.goto(f"http://localhost:{relay.port}/own_app?mine=1")
        tab.sees("Target H 0.900")
        tab.page.locator(PANEL_SLIDER).first.press("ArrowLeft")
        tab.sees("Target H 0.890")
        # A failing network lets one request through. A reload then would end on the browser's error page.
        tab.page.route("**/bokeh.min.js", lambda route: route.fulfill(), times=1)
        relay.cut()
        tab.page.wait_for_timeout(1500)
        tab.sees(LOST)
        relay.mend()
        tab.page.get_by_text(LOST).wait_for(state="detached")
        tab.sees("Target H 0.890")
        tab.page.locator(PANEL_SLIDER).first.press("ArrowLeft")
        tab.sees("Target H 0.880")
        assert tab.page.url.endswith("/own_app?mine=1")
        tab.page.goto("about:blank")
    assert "Traceback" not in re.sub(r"(?s)Traceback.*?ClosedError", "", (tmp_path / "log").read_text())


@pytest.mark.slow
def test_work_that_a_cut_has_stopped_goes_on_afterwards(open_tab, relay, tmp_path):
    with served(relay, tmp_path / "log"):
        address = f"http://localhost:{relay.port}/explore?generator=micropulses&epsilon=0.092&size=256"
        tab = open_tab(address, offline_errors=True)
        tab.control("Length").fill("12")  # the stop for 2^20
        tab.sees("Working…")
        relay.cut()
        tab.sees(LOST)
        time.sleep(1)
        relay.mend()
        tab.page.wait_for_url(f"**size={2**20}**")
        assert tab.source("trace 0")["x"][-1] > 10**6
