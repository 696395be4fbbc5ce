"""What follows from a generator's class statement: its help, and what it keeps of its parent."""

import inspect
import operator
import textwrap
from typing import Any

import param
from param.parameterized import ParameterizedMetaclass, resolve_ref, resolve_value

PARAMETERS_HEADING = "Parameters\n----------"
# The hooks' names in release 0.1.0, which subclasses may still define and call
_OLDER_NAMES = {
    "unit_noise": "_noise",
    "unit_autocovariance": "_autocovariance",
    "unit_covariance_matrix": "_covariance_matrix",
    "unit_block_variances": "_block_variances",
    "unit_drift": "_drift",
    "make_sampler": "_sampler",
    "acts_gaussian": "_acts_gaussian",
    "upper_quantiles": "_upper_quantiles",
}
_DRAWING = {"sample", "unit_noise", "make_sampler"}
# These hold only for the way of drawing that they were written beside.
_CLAIMS = {"is_gaussian", "acts_gaussian", "block_covariance", "excess_scatter", "upper_quantiles"}
_CLAIMS |= {"make_rows_sampler"}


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


class GeneratorType(ParameterizedMetaclass):
    def __init__(cls: Any, name: str, bases: tuple[type, ...], namespace: dict[str, Any]) -> None:
        super().__init__(name, bases, namespace)
        parents = [each for each in cls.__mro__[1:] if isinstance(each, GeneratorType)]
        added = _added_by(cls, parents)
        own = inspect.cleandoc(namespace.get("__doc__") or "")
        if parents:
            _drop_claims_that_lapse(cls, added, parents)
            cls.how_it_works = cls.how_it_works or " ".join(own.partition("\n\n")[0].split())
        for hook, older in _OLDER_NAMES.items():
            if hook in added:
                setattr(cls, hook, added[hook])
                setattr(cls, older, added[hook])
        for parameter in added.values():
            if isinstance(parameter, param.Parameter):
                parameter.allow_refs = True
        if "equation" in added and "latex" not in added:
            cls.latex = ""
        cls.title = namespace.get("title", name)  # never inherited: the menu tells generators apart by it
        cls.__doc__ = _help(cls, own)

    def __call__(cls: Any, *args: Any, **params: Any) -> Any:
        """A constructor sees only values. The model follows any references once it is made."""
        given = params.keys() & {*cls.parameter_names(), "peakedness"}
        references = {name: params[name] for name in given if resolve_ref(params[name])}
        model = super().__call__(*args, **params | resolve_value(references))
        if "peakedness" in references:
            references["variance"] = param.bind(operator.mul, model.param.mean, references.pop("peakedness"))
        for name, reference in references.items():
            setattr(model, name, reference)
        return model

    @property
    def __signature__(cls: Any) -> inspect.Signature:  # type: ignore[override]
        defaults = {name: cls.param[name].default for name in cls.parameter_names()}
        defaults |= {"peakedness": None, "name": cls.__name__}
        kind = inspect.Parameter.KEYWORD_ONLY
        return inspect.Signature([inspect.Parameter(name, kind, default=defaults[name]) for name in defaults])


def _added_by(cls: type, parents: list[Any]) -> dict[str, Any]:
    """What the class and its mixins put before its parent's attributes, under today's names."""
    added: dict[str, Any] = {}
    for each in reversed(cls.__mro__[: cls.__mro__.index(parents[0]) if parents else 1]):
        own = vars(each)
        added |= {hook: own[older] for hook, older in _OLDER_NAMES.items() if callable(own.get(older))}
        added |= own
    return added


def _drop_claims_that_lapse(cls: Any, added: dict[str, Any], parents: list[Any]) -> None:
    """A subclass keeps its parent's claims unless it overrides the drawing, or a helper of the parent's."""
    base = parents[-1]
    helpers = {name for each in parents for name, value in vars(each).items() if inspect.isroutine(value)}
    helpers |= {name for each in parents for name, value in vars(each).items() if isinstance(value, property)}
    if added.keys() & (_DRAWING | (helpers - {*dir(base), "stream"})):
        if cls.drawn_by:
            added |= {name: getattr(base, name) for name in _CLAIMS - added.keys()}
            for name in _CLAIMS:
                setattr(cls, name, added[name])
        cls.drawn_by = cls


def _help(cls: Any, own: str) -> str:
    """The class's docstring with its parameters listed, for `help()` and `?`."""
    entries = [PARAMETERS_HEADING]
    for name in cls.parameter_names():
        parameter = cls.param[name]
        values = filter(None, [allowed_values(parameter), f"default {parameter.default!r}"])
        entries += [f"{name} : {'; '.join(values)}", *_indented(parameter.doc or "")]
    entries += ["peakedness : optional", *_indented("The traffic form: variance = mean × peakedness.")]
    return f"{own}\n\n".lstrip() + "\n".join(entries) + "\n"


def _indented(text: str) -> list[str]:
    return textwrap.wrap(" ".join(text.split()), 76, initial_indent="    ", subsequent_indent="    ")
