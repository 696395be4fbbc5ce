"""An API that can be found."""

import inspect
import pydoc
import re
import runpy

import pytest
from chromium import ROOT

import lrdviz
from lrdviz.generators import GENERATORS
from lrdviz.surfaces.setting import SURFACES

REFERENCE = runpy.run_path(str(ROOT / "tools" / "reference.py"))


def test_the_reference_page_is_current():
    assert REFERENCE["PAGE"].read_text(encoding="utf-8") == REFERENCE["page"](), "run tools/reference.py"


def test_every_public_name_has_a_docstring():
    things = {
        f"{module}.{name}": thing
        for module, names in REFERENCE["public_names"]()
        for name, thing in names.items()
    }
    for name, kind in list(things.items()):
        if inspect.isclass(kind):
            things |= {f"{name}.{member}": value for member, value in REFERENCE["members"](kind).items()}
    # A dataclass with no docstring is given its signature.
    assert [name for name, thing in things.items() if re.match(r"$|\w+\(", thing.__doc__ or "")] == []


def test_dir_lists_every_name_and_each_loads():
    assert {*lrdviz.__all__, "plots", "dashboard"} <= set(dir(lrdviz))
    assert all(getattr(lrdviz, name) for name in dir(lrdviz))


@pytest.mark.parametrize("kind", [*GENERATORS.values(), *SURFACES.values()])
def test_help_lists_every_parameter(kind):
    text = " ".join(pydoc.plain(pydoc.render_doc(kind)).replace("|", " ").split())
    for name in kind._parameter_names():
        assert f"{name} : " in text and kind.param[name].doc in text
        assert inspect.signature(kind).parameters[name].default == kind.param[name].default


@pytest.mark.parametrize(
    "module", [lrdviz, lrdviz.plots, lrdviz.generators, lrdviz.surfaces], ids=lambda each: each.__name__
)
def test_every_public_function_lists_its_parameters_and_what_it_returns(module):
    for function in filter(inspect.isfunction, (getattr(module, name) for name in module.__all__)):
        listed, _, returned = inspect.getdoc(function).partition("\nReturns\n-------\n")
        entries = re.findall(
            r"^\*?([\w, ]+) : ", listed.partition("Parameters\n----------\n")[2], re.MULTILINE
        )
        assert ", ".join(entries).split(", ") == list(inspect.signature(function).parameters) and returned
