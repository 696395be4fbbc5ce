"""The explorer from an installed wheel."""

import os
import subprocess
import sys

import pytest
from chromium import ROOT, free_port, serving


@pytest.mark.slow
def test_the_command_serves_from_an_installed_wheel_up_to_its_limit(open_tab, tmp_path):
    site, port = tmp_path / "site", free_port()
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", site, ROOT], check=True
    )
    environment = {**os.environ, "PYTHONPATH": str(site)}
    where = subprocess.check_output(
        [sys.executable, "-c", "import lrdviz; print(lrdviz.__file__)"], cwd=tmp_path, env=environment
    )
    assert str(site) in where.decode() and (site / "lrdviz" / "py.typed").exists()
    command = [
        sys.executable,
        "-m",
        "lrdviz",
        "explore",
        "--no-browser",
        "--port",
        str(port),
        "--max-visitors",
        "1",
    ]
    with serving(command, port, tmp_path / "log", cwd=tmp_path, env=environment):
        tab = open_tab(f"http://127.0.0.1:{port}/")
        late = open_tab(f"http://127.0.0.1:{port}/?hurst=0.6", wait=False)
        late.sees("This lrdviz server is full")
        assert late.page.evaluate("document.scripts.length") == 0
        tab.press("Lessons")
        tab.sees("Step 1 of")
        tab.page.goto("about:blank")
    assert f"127.0.0.1:{port}" in (tmp_path / "log").read_text()
