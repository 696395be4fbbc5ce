"""The layering, the notebooks, and the docs' examples."""

import ast
import re
import subprocess
import sys

import nbclient
import nbformat
import pytest
from chromium import ROOT

from lrdviz.cli import main

LAYERS = [
    "cli",
    "dashboard",
    "plots",
    "studies",
    "analysis",
    "settings",
    "io",
    "traffic",
    "generators",
    "estimators",
    "theory",
]


def test_importing_loads_no_heavy_library():
    loaded = subprocess.check_output(
        [sys.executable, "-c", "import sys, lrdviz; print(*sys.modules)"], text=True
    ).split()
    assert not {"panel", "holoviews", "bokeh", "numba", "pandas"} & set(loaded)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_downward_only(layer):
    forbidden = {f"lrdviz.{above}" for above in LAYERS[: LAYERS.index(layer)]} | (
        {"panel"} if layer != "dashboard" else set()
    )
    for path in (ROOT / "lrdviz" / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [
                    f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
                    for alias in node.names
                ]
                assert not [
                    name for name in names for above in forbidden if f"{name}.".startswith(f"{above}.")
                ], path


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
@pytest.mark.one_python
def test_notebooks_are_clean_and_run(path, tmp_path):
    notebook = nbformat.read(path, 4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    nbclient.execute(notebook, cwd=tmp_path, timeout=300)
    assert notebook.cells[-1].outputs


@pytest.mark.parametrize(
    "path", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda path: path.stem
)
def test_the_docs_examples_run_and_their_links_lead_somewhere(path, tmp_path, monkeypatch):
    text, names = path.read_text(encoding="utf-8"), {}
    monkeypatch.chdir(tmp_path)
    for example in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(example, names)
    assert [
        link for link in re.findall(r"\]\((?!https:)([^)#]+)", text) if not (path.parent / link).exists()
    ] == []


def test_the_papers_page_holds_what_the_command_prints(capsys):
    assert main(["papers", "--only", "perlin"]) == 0
    assert capsys.readouterr().out.strip() in (ROOT / "docs" / "papers.md").read_text(encoding="utf-8")
