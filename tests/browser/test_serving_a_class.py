"""What a server does for several visitors, seen from their browsers."""

import re
import signal
import socket
from contextlib import contextmanager, suppress

import psutil
import pytest
from chromium import free_port, lrdviz_explore, serving
from driver import LAID_OUT, PLOTS

from lrdviz.dashboard.pages.queue.frames import EARLIER

pytestmark = pytest.mark.slow
# A link to a step builds only that step's figures, so any figure out of view is for the next.
HAS_A_SPARE = f"""[...Bokeh.documents[0].all_models].filter((each) => each.type == "Plot").length
  > ({PLOTS})().length"""


@contextmanager
def explore_command(log, address="127.0.0.1"):
    """Yields the address of `lrdviz explore`, and its process."""
    port, host = free_port(), f"[{address}]" if ":" in address else address
    with serving(lrdviz_explore(port, f"--address={address}"), port, log, host=host) as process:
        yield f"http://{host}:{port}", process


def seen(tab):
    tab.settle()
    tab.page.evaluate(LAID_OUT)
    return [
        (plot["label"], plot["digest"], round(plot["box"]["x"]), round(plot["box"]["height"]))
        for plot in tab.plots()
    ]


@pytest.mark.parametrize(
    ("before", "after"), [("bursts.2", "bursts.3"), ("bursts.4", "bursts.5"), ("terrace.2", "terrace.3")]
)
def test_a_step_that_was_prepared_looks_as_one_that_was_not(before, after, open_tab, server):
    tab = open_tab(f"{server}?lesson={before}")
    reading = seen(tab)
    tab.page.wait_for_function(HAS_A_SPARE)
    assert seen(tab) == reading
    with tab.changing_plots():
        tab.press("Next")
    assert seen(tab) == seen(open_tab(f"{server}?lesson={after}"))


def test_the_queues_curve_stays_in_view_until_the_next_arrives(open_tab, server):
    def curves():
        return {name for name in ("interim", "all") if tab.source(name, "buffer")["x"]}

    tab = open_tab(f"{server}?lesson=queue.1")
    assert len(curves()) == 1
    tab.page.get_by_text("Simulating…").wait_for(state="detached")
    assert curves() == {"all"}
    tab.page.get_by_role("slider", name="Utilisation").press("ArrowRight")
    tab.sees(EARLIER)
    assert curves() and tab.page.get_by_text("Tail of an unlimited queue").filter(visible=True).count() == 1
    tab.page.get_by_text(EARLIER).filter(visible=True).wait_for(state="detached")
    assert curves() == {"all"}


def test_a_worker_that_dies_is_replaced_and_files_come_from_another(open_tab, tmp_path):
    with explore_command(tmp_path / "log") as (address, process):
        tab = open_tab(f"{address}/?size=512&mean=1")
        tab.choose("Marginal", "lognormal")
        retry = tab.page.get_by_role("button", name="Try again")
        for _ in range(300):
            for child in psutil.Process(process.pid).children():
                with suppress(psutil.Error):
                    if "spawn_main" in " ".join(child.cmdline()):
                        child.kill()
            if retry.is_visible():
                break
            tab.page.wait_for_timeout(100)
        tab.sees("A worker process ended early")
        retry.click()
        tab.sees("Simulating chance…").wait_for(state="detached")
        assert tab.source("chance", "lag (samples)")["x"] and not retry.is_visible()

        tab.open_menu("periodogram")
        alone = tab.download("Save PDF").read_bytes()
        other = open_tab(f"{address}/?size=512&mean=1&marginal=lognormal&explore.matrix_size=16")
        other.open_menu("periodogram")
        assert other.download("Save PDF").read_bytes() == alone
        other.page.keyboard.press("Escape")
        other.choose("Marginal", "gaussian")
        other.open_section("Share and keep")
        other.choose("Slider to keep in the HTML", "Hurst parameter H")
        saved = open_tab(other.download("Save as HTML").rename(tmp_path / "saved.html").as_uri())
        saved.page.locator("#slider[aria-busy=false]").wait_for()
        with saved.changing_plots():
            saved.page.get_by_role("slider").press("ArrowLeft")
        for each in (tab, other):  # They would try to reach the server after it has stopped.
            each.page.goto("about:blank")
    assert "Traceback" not in (tmp_path / "log").read_text()


def test_it_serves_on_an_ipv6_address_and_stops_quietly_in_the_middle_of_a_job(open_tab, tmp_path):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6 loopback")
    with explore_command(tmp_path / "log", "::1") as (address, process):
        tab = open_tab(f"{address}/?generator=micropulses&epsilon=0.092&size=256", offline_errors=True)
        tab.control("Length").press("End")
        tab.sees("Working…")
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
    log = (tmp_path / "log").read_text()
    assert re.findall(r"http://\S+\d", log) == [address] and "Traceback" not in log
