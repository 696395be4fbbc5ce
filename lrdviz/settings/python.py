"""A setting as the Python that remakes its trace."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import param

from lrdviz.generators import Generator
from lrdviz.generators.own.function import FunctionGenerator
from lrdviz.generators.registry import BUILT_IN, is_registered, name_of
from lrdviz.generators.twin import Twin
from lrdviz.parameters import scipy_call
from lrdviz.settings import twin_file
from lrdviz.settings.values import is_plain


class Script:
    """Lines of Python, with the imports that they need gathered at the top."""

    def __init__(self) -> None:
        self.imports = {"import lrdviz"}
        self.lines: list[str] = []

    def add(self, *lines: str, imports: Iterable[str] = ()) -> "Script":
        self.lines += lines
        self.imports.update(imports)
        return self

    def extend(self, other: "Script") -> "Script":
        return self.add(*other.lines, imports=other.imports)

    def __str__(self) -> str:
        imports = sorted(self.imports, key=lambda line: ("lrdviz" in line, line.startswith("from"), line))
        return "\n".join([*imports, "", *self.lines, ""])

    def add_model(self, model: Generator, variable: str = "model") -> "Script":
        """Add the lines that build the model, with every parameter spelled out."""
        kind = type(model)
        if kind is Twin:  # its values are too many to spell out
            changes = ", ".join(f"{name}={getattr(model, name)!r}" for name in twin_file.NUMBERS)
            return self.add(f"{variable} = lrdviz.load_twin({twin_file.USUAL_NAME!r}).replace({changes})")
        arguments = [f"{name}={self._literal(model, name)}" for name in model.parameters()]
        if kind in BUILT_IN:
            maker = f"lrdviz.{kind.__name__}"
        else:
            if is_registered(kind):
                maker = f"lrdviz.generators.GENERATORS[{name_of(kind)!r}]"
            elif issubclass(kind, FunctionGenerator):
                maker, arguments = "lrdviz.from_function", [kind.__name__, *arguments]
            else:
                maker = kind.__name__
            self.add(f"# {kind.__name__} is your own generator: run its definition first.")
        if len(call := f"{maker}({', '.join(arguments)})") > 70:
            call = f"{maker}(\n" + "".join(f"    {each},\n" for each in arguments) + ")"
        return self.add(f"{variable} = {call}")

    def add_trace(self, model: Generator, size: int, seed: int, capacity: float | None) -> "Script":
        """Add the lines that build the model, sample it into `x`, and shape it if there is a capacity."""
        self.add_model(model).add(f"x = model.sample({size}, rng={seed})")
        return self if capacity is None else self.add(f"x = lrdviz.shape(x, capacity={capacity!r})")

    def _literal(self, model: Generator, name: str) -> str:
        """Return the Python for one parameter's value, and add any import that it needs.

        A value that cannot be written out gets a comment that asks the user to define it.
        """
        value: Any = getattr(model, name)
        if isinstance(value, np.ndarray):
            if isinstance(model.param[name], param.Array):
                self.add(imports=["import numpy as np"])
                return f"np.array({value.tolist()})"
            return repr(value.tolist())
        if isinstance(value, float) and not math.isfinite(value):
            return f'float("{value}")'
        if is_plain(value):
            return repr(value)
        if call := scipy_call(value):
            self.add(imports=["import scipy.stats"])
            return f"scipy.stats.{call}"
        self.add(f"# Set {name} to your own {type(value).__name__} object first.")
        return name
