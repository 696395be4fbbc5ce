"""Servers on loopback: of this checkout, or of a released commit."""

import os
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psutil
from chromium import ROOT, free_port, panel_serve, serving

LAST_RELEASE = "4b006a7"


@contextmanager
def server(*options, apps=("apps/explore.py",), root=ROOT, patches_off=""):
    """Yields its port, its process and its log."""
    port = free_port()
    environment = os.environ | {"PYTHONPATH": str(root), "LRDVIZ_PATCHES_OFF": patches_off}
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        with serving(panel_serve(port, *apps, *options), port, log, cwd=root, env=environment) as process:
            yield port, psutil.Process(process.pid), log


@contextmanager
def last_release():
    """Yields a folder that holds it."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", LAST_RELEASE], cwd=ROOT)
        subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
        yield folder
