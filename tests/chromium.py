"""A real server on loopback and a real browser, for the browser tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parent.parent
# The headless shell comes first. It is the same engine without the browser's own windows, and it is quicker.
_NAMES = (
    "chromium-headless-shell",
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
)


def find_chromium():
    return os.environ.get("LRDVIZ_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)


def launch(playwright, *flags):
    return playwright.chromium.launch(
        executable_path=find_chromium(), args=["--disable-background-networking", *flags]
    )


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(command, port, log, cwd=ROOT, ready="/static/js/bokeh.min.js", host="127.0.0.1", **popen):
    """Runs the command until the block ends, and yields its process."""
    with open(log, "w") as output:
        process = subprocess.Popen(command, cwd=cwd, stdout=output, stderr=subprocess.STDOUT, **popen)
        try:
            for _ in range(600):
                assert process.poll() is None, Path(log).read_text()
                try:
                    urllib.request.urlopen(f"http://{host}:{port}{ready}", timeout=30).close()
                    break
                except OSError:
                    time.sleep(0.2)
            yield process
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()


def panel_serve(port, *arguments):
    return [sys.executable, "-m", "panel", "serve", *arguments, "--address", "127.0.0.1", "--port", str(port)]


def lrdviz_explore(port, *arguments):
    return [sys.executable, "-m", "lrdviz", "explore", "--no-browser", f"--port={port}", *arguments]


def wait_until_drawn(page):
    page.wait_for_function("window.Bokeh?.documents?.[0]?.is_idle", polling=20, timeout=90_000)
