"""A model's help, written from its declarations."""

import inspect
import textwrap
from typing import Any

import param
from param.parameterized import ParameterizedMetaclass

PARAMETERS_HEADING = "Parameters\n----------"


def _end(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) and abs(value) < 1e12 else f"{value:g}"


def allowed_values(parameter: Any) -> str:
    """Such as "0.01 to 0.99", or empty if anything of its type will do."""
    if isinstance(parameter, param.Selector):
        return ", ".join(map(repr, parameter.objects))
    low, high = getattr(parameter, "bounds", None) or (None, None)
    closed = getattr(parameter, "inclusive_bounds", (True, True))
    if low is not None and high is not None and all(closed):
        return f"{_end(low)} to {_end(high)}"
    ends = zip((low, high), closed, (("above", "at least"), ("below", "at most")), strict=True)
    return " and ".join(f"{words[shut]} {_end(end)}" for end, shut, words in ends if end is not None)


class Documented(ParameterizedMetaclass):
    """Lists the parameters in each class's docstring and signature, for `help()` and `?`."""

    def __init__(cls: Any, name: str, bases: tuple[type, ...], namespace: dict[str, Any]) -> None:
        super().__init__(name, bases, namespace)
        own = inspect.cleandoc(namespace.get("__doc__") or "")
        # The menu tells generators apart by title, so a subclass never inherits one.
        cls.title = namespace.get("title", name)
        if not cls.how_it_works and cls.__module__ != "lrdviz.generators.base":
            cls.how_it_works = " ".join(own.partition("\n\n")[0].split())
        entries = [PARAMETERS_HEADING]
        for each in cls.parameter_names():
            parameter = cls.param[each]
            values = filter(None, [allowed_values(parameter), f"default {parameter.default!r}"])
            entries += [f"{each} : {'; '.join(values)}", *_indented(parameter.doc or "")]
        entries += ["peakedness : optional", *_indented("The traffic form: variance = mean × peakedness.")]
        cls.__doc__ = f"{own}\n\n".lstrip() + "\n".join(entries) + "\n"

    @property
    def __signature__(cls: Any) -> inspect.Signature:  # type: ignore[override]
        defaults = {name: cls.param[name].default for name in cls.parameter_names()}
        return inspect.Signature(
            [
                inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
                for name, default in (defaults | {"peakedness": None, "name": cls.__name__}).items()
            ]
        )


def _indented(text: str) -> list[str]:
    return textwrap.wrap(" ".join(text.split()), 76, initial_indent="    ", subsequent_indent="    ")
