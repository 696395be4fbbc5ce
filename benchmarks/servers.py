"""A server of this checkout, on loopback."""

import os
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psutil
from chromium import ROOT, free_port, panel_serve, serving


@contextmanager
def server(*options, apps=("apps/explore.py",), patches_off=""):
    """Yields its port, its process and its log."""
    port = free_port()
    environment = os.environ | {"PYTHONPATH": str(ROOT), "LRDVIZ_PATCHES_OFF": patches_off}
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        with serving(panel_serve(port, *apps, *options), port, log, env=environment) as process:
            yield port, psutil.Process(process.pid), log
