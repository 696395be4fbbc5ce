"""All that fixes a trace, as a JSON file and as the query of a link."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode

import numpy as np
import param

from lrdviz.arrays import Array, as_count
from lrdviz.generators import GENERATORS, Generator, generator_named
from lrdviz.generators.registry import name_of, sharing_key
from lrdviz.messages import quoted
from lrdviz.settings import python, twin_file
from lrdviz.settings.migration import VERSION, checked_version, current_record
from lrdviz.settings.values import from_text, plain, set_leniently, to_text
from lrdviz.traffic.shaping import shape

FORMAT = "lrdviz-settings"
MAX_SETTINGS_BYTES = 20 * 10**6


def _arguments_in(text: str | bytes) -> dict[str, Any]:
    """Read a settings file as the arguments of `Settings`."""
    if len(text) > MAX_SETTINGS_BYTES:
        raise ValueError(
            f"A settings file has at most {MAX_SETTINGS_BYTES:,} bytes. This is some other file."
        )
    try:
        record = json.loads(text.lstrip("\ufeff") if isinstance(text, str) else text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"The settings file is not valid JSON: {error}.") from None
    if isinstance(record, dict) and record.get("format") == twin_file.FORMAT:
        raise ValueError("This is a saved twin, not settings. Open it as a twin, as --twin does.")
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise ValueError(f'This is not a settings file: it lacks "format": "{FORMAT}".')
    checked_version(record.get("version"))
    if not all(isinstance(record.get(name, {}), dict) for name in ("parameters", "view")):
        raise ValueError('"parameters" and "view" must each be a JSON object.')
    record = current_record(record)
    kind, capacity = generator_named(record.get("generator")), record.get("capacity")
    parameters, view = record.get("parameters", {}), record.get("view", {})
    if capacity is not None and not isinstance(capacity, int | float):
        raise ValueError(f"The capacity must be a number or null, not {quoted(capacity)}.")
    for name, value in parameters.items():
        if isinstance(value, str) and name in kind._parameter_names():
            parameters[name] = from_text(kind.param[name], value)
        elif isinstance(value, list) and name in kind._parameter_names():  # JSON has no tuples or arrays
            declared = kind.param[name]
            if isinstance(declared, param.Tuple | param.Array):
                parameters[name] = tuple(value) if isinstance(declared, param.Tuple) else np.array(value)
    try:
        model = kind(**parameters)
    except (TypeError, OverflowError) as error:
        raise ValueError(f"A parameter has the wrong type: {quoted(error, 100)}.") from None
    arguments = {"model": model, "capacity": capacity, "view": view}
    for name, least in (("size", 1), ("seed", 0)):
        if name in record:
            value = record[name]
            arguments[name] = as_count(
                int(value) if isinstance(value, str) and value.isdecimal() else value, name, least
            )
    return arguments


def model_from_query(
    query: Mapping[str, str], problems: list[str], kinds: Mapping[str, type[Generator]] = GENERATORS
) -> Generator:
    """Build the generator of a current link.

    A bad value is added to `problems`, and falls back on the opening setting.
    """
    try:
        checked_version(query.get("v", VERSION))
    except ValueError as error:
        problems.append(str(error))
    try:
        kind = generator_named(query.get("generator", "circulant")[:40])
    except ValueError as error:
        problems.append(str(error))
        kind = generator_named("circulant")
    kind = kinds.get(name_of(kind), kind)
    model = kind(**kind.opening)
    set_leniently(model, {name: query[name] for name in kind._parameter_names() if name in query}, problems)
    try:
        model.check()
    except ValueError as error:
        problems.append(f"{error} The opening setting is shown instead.")
        return kind(**kind.opening)
    if "hurst" in query and "hurst" not in kind.param and kind._takes_hurst():
        return _tuned_by_link(model, query, problems)
    return model


def _tuned_by_link(model: Generator, query: Mapping[str, str], problems: list[str]) -> Generator:
    """Tune a generator for the H that a typed link gives, as `lrdviz generate --hurst` does."""
    size = query.get("size", "")
    named = {name: getattr(model, name) for name in model._parameter_names() if name in query}
    try:
        hurst = from_text(param.Number(label="the target H"), query["hurst"])
        return model._aiming_at(hurst, int(size[:9]) if size.isdecimal() else model.opening_size, **named)
    except ValueError as error:
        problems.append(f"{error} The setting is shown as it was before tuning.")
        return model


def names_in_a_link(kind: type[Generator]) -> list[str]:
    """List the names that `model_from_query` reads for this generator."""
    names = kind._parameter_names()
    return [*names, "hurst"] if kind._takes_hurst() else names


@dataclass
class Settings:
    """All that fixes a trace, and how the explorer shows it.

    >>> import lrdviz
    >>> text = Settings(lrdviz.SRA(hurst=0.7), size=1000, seed=3).to_json()
    >>> Settings.from_json(text).trace().shape
    (1000,)
    """

    model: Generator
    size: int = 2**16
    seed: int = 1
    capacity: float | None = None  # shape the trace to this
    view: dict[str, Any] = field(default_factory=dict)

    def trace(self, sources: int | None = None) -> Array:
        """The values, shaped if there is a capacity. With `sources`, so many independent rows."""
        values = self.model.sample(self.size, rng=self.seed, count=sources)
        return values if self.capacity is None else shape(values, self.capacity).reshape(values.shape)

    @property
    def generator(self) -> str:
        """The generator's name in files and links."""
        return name_of(type(self.model))

    def _fingerprint(self) -> tuple[Any, ...]:
        """Give a key that is equal for two settings of one generator if their parameters are."""
        return tuple(
            each.tobytes() if isinstance(each, np.ndarray) else each
            for each in self.model.parameters().values()
        )

    def _identity(self) -> tuple[Any, ...]:
        """Give a key that is equal for two settings with the same trace."""
        return type(self.model), self._fingerprint(), self.size, self.seed, self.capacity

    def _sharing_key(self) -> tuple[Any, ...] | None:
        """Give such a key if visitors may share this setting's results, and otherwise None."""
        model = sharing_key(self.model)
        return model and (model, self.size, self.seed, self.capacity)

    @property
    def _trace_arguments(self) -> dict[str, Any]:
        return {"size": self.size, "seed": self.seed, "capacity": self.capacity}

    def to_json(self) -> str:
        """The text of a settings file."""
        record = {
            "format": FORMAT,
            "version": VERSION,
            "generator": self.generator,
            "parameters": {name: plain(value) for name, value in self.model.parameters().items()},
            **self._trace_arguments,
            "view": {name: plain(value) for name, value in self.view.items()},
        }
        return json.dumps(record, indent=2, allow_nan=False) + "\n"

    @classmethod
    def from_json(cls, text: str | bytes) -> "Settings":
        """Read a settings file of any release so far."""
        return cls(**_arguments_in(text))

    def to_query(self) -> str:
        """What follows the question mark in a link."""
        # Every parameter is spelled out, so that a link outlives a change of defaults.
        values = {"v": VERSION, "generator": self.generator, **self.model.parameters()}
        values |= self._trace_arguments | self.view
        return urlencode({name: to_text(value) for name, value in values.items()}, safe=",()")

    def to_python(self) -> str:
        """The Python that makes the same trace, as `x`."""
        return str(self._script())

    def _script(self) -> python.Script:
        """Write the script of `to_python`, so that more lines can be added."""
        return python.Script().add_trace(self.model, **self._trace_arguments)
