import os
import re
from contextlib import contextmanager
from functools import partial

import pytest
from chromium import find_chromium, free_port, launch, panel_serve, serving
from driver import Tab
from helpers import missing_tool


@pytest.fixture(scope="session")
def chromium_found():
    if not find_chromium():
        missing_tool("no Chromium or Chrome on the PATH; install one, or set LRDVIZ_CHROMIUM to its path")


# Not for the whole session: Playwright keeps an event loop running, which other tests must not find.
@pytest.fixture(scope="module")
def browser(chromium_found):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield launch(playwright, "--disable-gpu")  # an emulated one only costs time


@contextmanager
def served(log, *apps, **environment):
    """Yields the server's address, and in the end checks that it logged no fault."""
    port = free_port()
    with serving(panel_serve(port, *apps), port, log, env=os.environ | environment):
        yield f"http://localhost:{port}"
        logged = log.read_text()
    # A tab that closes while a frame is on its way makes Tornado log a closed socket. That is no fault.
    faults = [
        line
        for line in re.findall(r"^[\w.]+(?:Error|Exception)\b.*", logged, re.M)
        if "ClosedError" not in line
    ]
    assert not faults and "does not fit" not in logged, logged


@pytest.fixture
def serve(chromium_found, tmp_path):
    """For a test that needs a process of its own. Its log is in tmp_path."""
    return partial(served, tmp_path / "log")


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with served(tmp_path_factory.mktemp("server") / "log", "apps/explore.py") as address:
        yield f"{address}/explore"


@pytest.fixture(scope="session")
def host(chromium_found, tmp_path_factory):
    with served(tmp_path_factory.mktemp("host") / "log", "tests/browser/host_app.py") as address:
        yield f"{address}/host_app"


@pytest.fixture
def open_tab(browser):
    """Opens tabs, and in the end checks that none had an error or asked another host for anything."""
    tabs = []

    def opened(url, **options):
        tabs.append(Tab(browser, url, **options))
        return tabs[-1]

    yield opened
    for tab in tabs:
        tab.page.context.close()
    problems = [problem for tab in tabs for problem in tab.errors + tab.outside_requests]
    assert not problems, "\n".join(problems)


@pytest.fixture
def tab(open_tab, server):
    return open_tab(server)
