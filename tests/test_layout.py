"""The layout that docs/development.md describes: which package may import which, and no circles."""

import ast
import graphlib
import re
import subprocess
import sys
from collections import Counter

import pytest
from chromium import ROOT

# Each imports only those after it.
PACKAGES = [
    "cli",
    "dashboard",
    "plots",
    "studies",
    "tuning",
    "assessment",
    "exploration",
    "surfaces",
    "settings",
    "traffic",
    "io",
    "generators",
    "estimators",
    "theory",
    "traces",
]
DASHBOARD_PARTS = ["lessons", "pages", "linked", "sidebar", "board", "state", "widgets", "runtime"]
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "lrdviz").rglob("*.py")
}


def imported_by(path):
    """Every module that a file imports, also inside a function."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in SOURCES else node.module for name in names)


IMPORTS = {module: set(imported_by(path)) for module, path in SOURCES.items()}


def is_within(module, package):
    return f"{module}.".startswith(f"{package}.")


def imports_between(package, others):
    return [
        (module, name)
        for module, names in IMPORTS.items()
        for name in names
        if is_within(module, package) and any(is_within(name, other) for other in others)
    ]


def folders_in(*parts):
    return {path.parent.name for path in ROOT.joinpath(*parts).glob("*/__init__.py")}


def test_importing_loads_no_heavy_library():
    loaded = subprocess.check_output(
        [sys.executable, "-c", "import sys, lrdviz; print(*sys.modules)"], text=True
    ).split()
    assert not {"panel", "holoviews", "bokeh", "numba", "pandas", "scipy.special"} & set(loaded)


def test_every_package_has_its_place_in_the_order():
    assert folders_in("lrdviz") == set(PACKAGES) and folders_in("lrdviz", "dashboard") == set(DASHBOARD_PARTS)


@pytest.mark.parametrize("package", PACKAGES)
def test_imports_run_downward_only(package):
    above = [f"lrdviz.{each}" for each in PACKAGES[: PACKAGES.index(package)]]
    assert imports_between(f"lrdviz.{package}", above if package == "dashboard" else [*above, "panel"]) == []


def test_the_shared_helpers_import_no_package():
    helpers = [path.stem for path in (ROOT / "lrdviz").glob("[a-z]*.py")]
    packages = [f"lrdviz.{each}" for each in PACKAGES]
    assert (
        helpers and [pair for each in helpers for pair in imports_between(f"lrdviz.{each}", packages)] == []
    )


@pytest.mark.parametrize("part", DASHBOARD_PARTS)
def test_the_dashboards_parts_import_downward_only(part):
    above = [
        "app",
        "server",
        "figures",
        "live_plots",
        "notebook",
        "embedding",
        *DASHBOARD_PARTS[: DASHBOARD_PARTS.index(part)],
    ]
    assert imports_between(f"lrdviz.dashboard.{part}", [f"lrdviz.dashboard.{each}" for each in above]) == []


def test_no_tab_imports_another():
    tabs = {f"lrdviz.dashboard.pages.{each}" for each in folders_in("lrdviz", "dashboard", "pages")}
    assert tabs and [pair for tab in tabs for pair in imports_between(tab, tabs - {tab})] == []


def test_no_modules_import_each_other_in_a_circle():
    graph = {module: names & SOURCES.keys() for module, names in IMPORTS.items()}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(SOURCES)


def test_no_folder_has_more_than_a_dozen_modules():
    counts = Counter(path.parent for path in SOURCES.values())
    assert [folder for folder, count in counts.items() if count > 12] == []


def test_no_two_classes_share_a_name():
    sources = (path.read_text(encoding="utf-8") for path in SOURCES.values())
    names = Counter(name for text in sources for name in re.findall(r"^class ([A-Z]\w*)", text, re.MULTILINE))
    # A surface has the name of the generator whose algorithm it carries into two dimensions.
    assert {name: count for name, count in names.items() if count > 1} == {"Perlin": 2, "SRA": 2}
