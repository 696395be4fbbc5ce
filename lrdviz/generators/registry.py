"""The generators that the dashboard, the command, studies, settings and links know by name."""

import functools
import weakref
from collections.abc import Callable
from typing import Any, TypeVar, overload

from lrdviz.generators.base import Generator
from lrdviz.generators.own.function import class_of

Kind = TypeVar("Kind", bound=Callable[..., Any])
GENERATORS: dict[str, type[Generator]] = {}
# Any process can import these, and their code never changes while it runs.
BUILT_IN: set[type[Generator]] = set()
# Links and the command line set these beside a generator's parameters.
_RESERVED = {"v", "generator", "size", "seed", "capacity", "page", "theme", "lesson", "present", "peakedness"}
_RESERVED |= {"settings", "stream", "output", "format", "help", "run"}
_listeners: list[weakref.WeakMethod[Callable[[str], None]]] = []


def name_of(kind: type[Generator]) -> str:
    """Give a generator's name in links and settings."""
    return kind.__name__.lower()


def is_registered(kind: type[Generator]) -> bool:
    known = GENERATORS.get(name_of(kind))
    return known is not None and (known is kind or _run_again(known, kind))


def sharing_key(model: Generator) -> tuple[Any, ...] | None:
    """Give a key that is equal for models with the same traces, so that visitors can share results.

    It is None for a user's own generator, or for parameters that are arrays or objects.
    """
    values = tuple(model.parameters().items())
    plain = all(isinstance(value, str | int | float | tuple | None) for _, value in values)
    return (type(model), values) if plain and type(model) in BUILT_IN else None


def generator_named(name: object) -> type[Generator]:
    """Look up a registered generator.

    Parameters
    ----------
    name : str
        As in links and settings, such as "rmd".

    Returns
    -------
    subclass of Generator
        Call it to make a model.
    """
    if not isinstance(name, str) or name.strip().lower() not in GENERATORS:
        raise ValueError(
            f"There is no generator {name!r}. Choose from: {', '.join(GENERATORS)}. "
            "One of your own needs lrdviz.register first."
        )
    return GENERATORS[name.strip().lower()]


def on_register(listener: Callable[[str], None]) -> None:
    """Call this method with each name that is registered, for as long as its object lives."""
    _listeners[:] = [each for each in _listeners if each()] + [weakref.WeakMethod(listener)]


def _run_again(known: type[Generator], kind: type[Generator]) -> bool:
    """Tell whether two classes come from one definition.

    `panel serve` runs an app's script again for each visitor.
    """

    def source(each: type[Generator]) -> tuple[str, str | None]:
        code = next((value.__code__ for value in vars(each).values() if hasattr(value, "__code__")), None)
        return each.__qualname__, code and code.co_filename

    served = all(each.__module__.startswith("bokeh_app_") for each in (known, kind))
    return served and known.__module__ != kind.__module__ and source(known) == source(kind)


def _check(kind: Any) -> None:
    """Refuse a class that cannot work as a registered generator."""
    if not (isinstance(kind, type) and issubclass(kind, Generator)):
        raise ValueError(f"register takes a function or a subclass of lrdviz.Generator, not {kind!r}.")
    if not kind.drawn_by:
        raise ValueError(f"{kind.__name__} must define unit_noise(self, size, rng).")
    if reserved := _RESERVED.intersection(kind._parameter_names()):
        raise ValueError(
            f"{kind.__name__} has a parameter {min(reserved)!r}, a name that links and the "
            "command use. Rename it."
        )


@overload
def register(kind: Kind, *, replace: bool = False) -> Kind: ...
@overload
def register(*, replace: bool = False) -> Callable[[Kind], Kind]: ...
def register(kind: Any = None, *, replace: bool = False) -> Any:
    """Put a generator of your own in the explorer, studies, settings and links.

    Parameters
    ----------
    kind : function or subclass of Generator
        It goes by its name in lower case. A name that is taken is refused. `from_function` has the form of
        a function.
    replace : bool
        True replaces one of your own, as when you edit a notebook's cell.

    Returns
    -------
    function or subclass of Generator
        The same one, so that this works as a decorator.

    Examples
    --------
    >>> import lrdviz, numpy as np, param, scipy.signal
    >>> @lrdviz.register
    ... class AR1(lrdviz.Generator):
    ...     phi = param.Number(default=0.5, bounds=(-0.99, 0.99))
    ...
    ...     def unit_noise(self, size, rng):
    ...         shocks = rng.standard_normal(size)
    ...         shocks[1:] *= np.sqrt(1 - self.phi**2)
    ...         return scipy.signal.lfilter([1], [1, -self.phi], shocks)
    ...
    ...     def unit_autocovariance(self, size):
    ...         return self.phi ** np.arange(size)
    >>> lrdviz.Settings.from_json(lrdviz.Settings(AR1(phi=0.9)).to_json()).model.phi
    0.9
    """
    if kind is None:
        return functools.partial(register, replace=replace)
    _add(class_of(kind) if callable(kind) and not isinstance(kind, type) else kind, replace)
    return kind


def _add(kind: type[Generator], replace: bool) -> None:
    _check(kind)
    name = name_of(kind)
    known = GENERATORS.get(name)
    if known and is_registered(kind):
        GENERATORS[name] = kind  # the pages that are open keep the class that they have
        return
    if known and (known in BUILT_IN or not replace):
        other_way = "" if known in BUILT_IN else ", or use @lrdviz.register(replace=True)"
        raise ValueError(f"The name {name!r} is taken by another generator. Rename yours{other_way}.")
    if any(each.title == kind.title for each in GENERATORS.values() if each is not known):
        raise ValueError(f"The title {kind.title!r} is taken by another generator. Choose another.")
    GENERATORS[name] = kind
    for listener in filter(None, [each() for each in _listeners]):
        listener(name)
