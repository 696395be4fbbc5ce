"""Write docs/reference.md from the public names' docstrings."""

import dataclasses
import importlib
import inspect
import re
from pathlib import Path

import param
from panel.viewable import Layoutable

from lrdviz.generators.model import Model
from lrdviz.parameters import PARAMETERS_HEADING, allowed_values

PAGE = Path(__file__).parent.parent / "docs" / "reference.md"
MODULES = ("lrdviz", "lrdviz.surfaces", "lrdviz.plots", "lrdviz.dashboard")
_HEAD = """# Reference

Every public name, as `help()` describes it. `python tools/reference.py` writes this page."""


def _signature(function):
    def bare(parameter):
        return parameter.replace(annotation=parameter.empty)

    listed = [bare(each) for name, each in inspect.signature(function).parameters.items() if name != "self"]
    return str(inspect.Signature(listed))


def _paragraph(text):
    """As Markdown. A NumPy-style section becomes a table, or a block of code."""
    heading, rule, body = re.match(r"(?:(\w+)\n(-+)\n)?(.*)", text, re.DOTALL).groups()
    if body.startswith(">>>"):
        return f"```pycon\n{body}\n```"
    if rule:
        entries = re.findall(r"^(\S.*)\n((?: +.*\n?)+)", body, re.MULTILINE)
        return _table([heading.lower(), "meaning"], [[f"`{name}`", meaning] for name, meaning in entries])
    return text


def _text(thing):
    text = inspect.getdoc(thing) or ""
    if inspect.isclass(thing) and issubclass(thing, Model):  # its parameters get a fuller table
        text = text.partition(PARAMETERS_HEADING)[0]
    return "\n\n".join(map(_paragraph, text.strip().split("\n\n")))


def _table(header, rows):
    rows = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(" ".join(cell.split()) for cell in row) + " |" for row in rows)


def _base_of(kind):
    """The public class whose entry has all that this one shares with its like."""
    return next((each for each in kind.__mro__[1:] if Model in each.__bases__), None)


def members(kind):
    """The public methods and properties that the class adds."""
    own = vars(Model) | vars(kind) if Model in kind.__bases__ else vars(kind)
    return {
        name: getattr(kind, name)
        for name, value in own.items()
        if not name.startswith("_")
        and not hasattr(_base_of(kind), name)
        and (inspect.isfunction(value) or isinstance(value, property | classmethod))
    }


def _parameters(kind):
    """Less those that its base has, and Panel's own."""
    shared = getattr(_base_of(kind), "param", ())
    left_out = {"name", *shared, *(Layoutable.param if issubclass(kind, Layoutable) else ())}
    declared = [each for name, each in kind.param.objects(False).items() if name not in left_out]
    return [[f"`{each.name}`", f"`{each.default!r}`", allowed_values(each), each.doc] for each in declared]


def _entry(name, thing):
    is_model = inspect.isclass(thing) and issubclass(thing, Model)
    shown = "" if is_model else _signature(thing.__init__ if inspect.isclass(thing) else thing)
    if dataclasses.is_dataclass(thing):
        shown = f"({', '.join(each.name for each in dataclasses.fields(thing))})"
    parts = [f"### {name}", *([f"`{name}{shown}`"] if shown else []), _text(thing)]
    if inspect.isclass(thing):
        if issubclass(thing, param.Parameterized) and (rows := _parameters(thing)):
            parts.append(_table(["parameter", "default", "values", "meaning"], rows))
        rows = [
            [
                f"`{member}{'' if isinstance(value, property) else _signature(value)}`",
                _text(value).split("\n\n")[0],
            ]
            for member, value in members(thing).items()
        ]
        parts += [_table(["member", "meaning"], rows)] if rows else []
    return "\n\n".join(parts)


def public_names():
    for module in map(importlib.import_module, MODULES):
        yield module.__name__, {name: getattr(module, name) for name in module.__all__}


def page():
    parts = [_HEAD]
    for module, names in public_names():
        parts += [f"## {module}", *(_entry(name, thing) for name, thing in names.items())]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
