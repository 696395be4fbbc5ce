"""Settings as JSON, as a link, and as the Python that remakes the trace. docs/settings.md has the format."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode

import numpy as np
import param

from lrdviz.arrays import Array, as_count
from lrdviz.generators import Generator, generator_named
from lrdviz.generators.parameters import Numbers
from lrdviz.messages import quoted
from lrdviz.traffic.shaping import shape

FORMAT, VERSION = "lrdviz-settings", 1
MAX_SETTINGS_BYTES = 20 * 10**6


def to_text(value: Any) -> str:
    """A parameter's value as people type it."""
    if isinstance(value, np.ndarray | tuple | list):
        return ",".join(map(to_text, value.tolist() if isinstance(value, np.ndarray) else value))
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def from_text(parameter: param.Parameter, text: str) -> Any:
    """The inverse of `to_text`. The parameter itself checks the bounds when it is set."""
    text = text.strip()
    try:
        if (
            parameter.allow_None
            and not isinstance(parameter, param.Selector)
            and text.lower() in ("", "none")
        ):
            return None
        if isinstance(parameter, param.Boolean):
            return {"true": True, "false": False}[text.lower()]
        if isinstance(parameter, param.Integer):
            return int(text)
        if isinstance(parameter, param.Number):
            return float(text)
        if isinstance(parameter, param.Range):
            low, high = map(int, text.split(","))
            if low >= high:
                raise ValueError
            return low, high
        if isinstance(parameter, param.ListSelector):
            return [part for part in text.split(",") if part]
        if isinstance(parameter, Numbers):
            return tuple(float(part) for part in re.split(r"[,;\s]+", text) if part)
    except (KeyError, ValueError):
        form = (
            " Write two whole numbers, the lower first, such as 0,500."
            if isinstance(parameter, param.Range)
            else ""
        )
        raise ValueError(f"{quoted(text)} is not a valid value for {parameter.label}.{form}") from None
    if isinstance(parameter, param.Selector):
        return next((option for option in parameter.objects if to_text(option) == text), text)
    return text


def _plain(value: Any) -> Any:
    """As strict JSON can hold it."""
    if isinstance(value, np.ndarray | tuple):
        return np.asarray(value).tolist()
    if isinstance(value, float) and not math.isfinite(value):
        return to_text(value)
    if value is not None and not isinstance(value, str | int | float | list):
        raise ValueError("A SciPy distribution object cannot be saved. Give it as text, such as 'gamma(2)'.")
    return value


@dataclass
class Settings:
    """All that fixes a trace, and how the explorer shows it."""

    model: Generator
    size: int = 2**16
    seed: int = 1
    capacity: float | None = None  # shape the trace to this
    view: dict[str, Any] = field(default_factory=dict)

    def trace(self) -> Array:
        values = self.model.sample(self.size, rng=self.seed)
        return values if self.capacity is None else shape(values, self.capacity)

    @property
    def generator(self) -> str:
        return type(self.model).__name__.lower()

    def fingerprint(self) -> tuple[Any, ...]:
        """Equal for two settings of one generator if their parameters are."""
        return tuple(
            each.tobytes() if isinstance(each, np.ndarray) else each
            for each in self.model.parameters().values()
        )

    def to_json(self) -> str:
        record = {
            "format": FORMAT,
            "version": VERSION,
            "generator": self.generator,
            "parameters": {name: _plain(value) for name, value in self.model.parameters().items()},
            "size": self.size,
            "seed": self.seed,
            "capacity": self.capacity,
            "view": {name: _plain(value) for name, value in self.view.items()},
        }
        return json.dumps(record, indent=2, allow_nan=False) + "\n"

    @classmethod
    def from_json(cls, text: str | bytes) -> "Settings":
        if len(text) > MAX_SETTINGS_BYTES:
            raise ValueError(
                f"A settings file has at most {MAX_SETTINGS_BYTES:,} bytes. This is some other file."
            )
        try:
            record = json.loads(text.lstrip("\ufeff") if isinstance(text, str) else text)
        except (ValueError, RecursionError) as error:
            raise ValueError(f"The settings file is not valid JSON: {error}.") from None
        if not isinstance(record, dict) or record.get("format") != FORMAT:
            raise ValueError(f'This is not a settings file: it lacks "format": "{FORMAT}".')
        _check_version(record.get("version"))
        kind, capacity = generator_named(record.get("generator")), record.get("capacity")
        parameters, view = record.get("parameters", {}), record.get("view", {})
        if not isinstance(parameters, dict) or not isinstance(view, dict):
            raise ValueError('"parameters" and "view" must each be a JSON object.')
        if capacity is not None and not isinstance(capacity, int | float):
            raise ValueError(f"The capacity must be a number or null, not {quoted(capacity)}.")
        for name, value in parameters.items():
            if isinstance(value, str) and name in kind.parameter_names():
                parameters[name] = from_text(kind.param[name], value)
        try:
            model = kind(**parameters)
        except (TypeError, OverflowError) as error:
            raise ValueError(f"A parameter has the wrong type: {quoted(error, 100)}.") from None
        size, seed = (record.get(name, default) for name, default in (("size", cls.size), ("seed", cls.seed)))
        size, seed = (
            int(each) if isinstance(each, str) and each.isdecimal() else each for each in (size, seed)
        )
        size, seed = as_count(size, "size"), as_count(seed, "seed", least=0)
        return cls(model, size, seed, capacity, view)

    def to_query(self) -> str:
        """Every parameter is spelled out, so that a link outlives a change of defaults."""
        head = {"v": VERSION, "generator": self.generator, **self.model.parameters()}
        tail = {"size": self.size, "seed": self.seed, "capacity": self.capacity, **self.view}
        return urlencode({name: to_text(value) for name, value in (head | tail).items()}, safe=",()")

    def to_python(self) -> str:
        arguments = []
        for name, value in self.model.parameters().items():
            literal = _plain(value)
            infinite = isinstance(value, float) and isinstance(literal, str)
            arguments.append(f'{name}=float("{literal}")' if infinite else f"{name}={literal!r}")
        call = f"lrdviz.{type(self.model).__name__}({', '.join(arguments)})"
        if len(call) > 70:
            call = (
                f"lrdviz.{type(self.model).__name__}(\n"
                + "".join(f"    {each},\n" for each in arguments)
                + ")"
            )
        lines = ["import lrdviz", "", f"model = {call}", f"x = model.sample({self.size}, rng={self.seed})"]
        if self.capacity is not None:
            lines.append(f"x = lrdviz.shape(x, capacity={self.capacity!r})")
        return "\n".join(lines) + "\n"


def _check_version(version: Any) -> None:
    if to_text(version) != str(VERSION):
        raise ValueError(
            f"These settings have version {quoted(version)}, and this lrdviz reads version {VERSION}. "
            "Upgrade lrdviz."
        )


def set_leniently(owner: param.Parameterized, values: Mapping[str, Any], problems: list[str]) -> None:
    """Set each value that is valid, text or not. The others keep what they had, and are reported."""
    for name, value in values.items():
        parameter = owner.param[name]
        try:
            setattr(owner, name, from_text(parameter, to_text(value)))
        except (ValueError, TypeError, OverflowError):
            problems.append(
                f"{parameter.label} cannot be {quoted(to_text(value))}, so it is "
                f"{to_text(getattr(owner, name))}."
            )


def model_from_query(query: Mapping[str, str], problems: list[str]) -> Generator:
    """A link's generator. Whatever is wrong falls back to the opening setting."""
    try:
        _check_version(query.get("v", VERSION))
    except ValueError as error:
        problems.append(str(error))
    try:
        kind = generator_named(query.get("generator", "circulant")[:40])
    except ValueError as error:
        problems.append(str(error))
        kind = generator_named("circulant")
    model = kind(**kind.opening)
    set_leniently(model, {name: query[name] for name in kind.parameter_names() if name in query}, problems)
    try:
        model.check()
    except ValueError as error:
        problems.append(f"{error} The opening setting is shown instead.")
        return kind(**kind.opening)
    return model
