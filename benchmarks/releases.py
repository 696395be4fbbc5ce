"""An earlier release, loaded beside the present one so that both can be timed in one run."""

import importlib
import io
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path


def _forget():
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] == "lrdviz"}


def release(commit):
    """Its `lrdviz`. Only what that imports at once can be used."""
    root = Path(__file__).parent.parent
    archive = subprocess.check_output(["git", "archive", commit, "lrdviz"], cwd=root)
    present = _forget()
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        sys.path.insert(0, folder)
        try:
            return importlib.import_module("lrdviz")
        finally:
            sys.path.remove(folder)
            _forget()
            sys.modules.update(present)
