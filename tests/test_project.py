"""The layering, the notebooks, and the docs' examples."""

import ast
import re
import subprocess
import sys
from collections import Counter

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
    "surfaces",
    "generators",
    "estimators",
    "theory",
    "traces",
]
DASHBOARD_PARTS = ["lessons", "pages", "pages/views", "state", "widgets", "runtime"]


def test_importing_loads_no_heavy_library():
    loaded = subprocess.check_output(
        [sys.executable, "-c", "import sys, lrdviz; print(*sys.modules)"], text=True
    ).split()
    assert not {"panel", "holoviews", "bokeh", "numba", "pandas", "scipy.special"} & set(loaded)


def imports_of(folder):
    for path in (ROOT / "lrdviz" / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from (f"{prefix}{alias.name}." for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_downward_only(layer):
    forbidden = [f"lrdviz.{above}." for above in LAYERS[: LAYERS.index(layer)]] + ["panel."] * (
        layer != "dashboard"
    )
    assert not [name for name in imports_of(layer) if name.startswith(tuple(forbidden))]


@pytest.mark.parametrize("part", DASHBOARD_PARTS)
def test_the_dashboards_parts_import_downward_only(part):
    allowed = tuple(
        f"lrdviz.dashboard.{each.replace('/', '.')}."
        for each in DASHBOARD_PARTS[DASHBOARD_PARTS.index(part) :]
    )
    own = [name for name in imports_of(f"dashboard/{part}") if name.startswith("lrdviz.dashboard.")]
    assert not [name for name in own if not name.startswith(allowed)]


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_are_clean_and_run(path, tmp_path):
    notebook = nbformat.read(path, 4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    nbclient.execute(notebook, cwd=tmp_path, timeout=300)
    assert notebook.cells[-1].outputs


@pytest.mark.parametrize(
    "path",
    [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))],
    ids=lambda path: path.stem,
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


def test_no_two_classes_share_a_name():
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "lrdviz").rglob("*.py"))
    names = Counter(name for text in sources for name in re.findall(r"^class ([A-Z]\w*)", text, re.MULTILINE))
    # A surface has the name of the generator whose algorithm it carries into two dimensions.
    assert {name: count for name, count in names.items() if count > 1} == {"Perlin": 2, "SRA": 2}
