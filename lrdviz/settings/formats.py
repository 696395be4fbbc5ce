"""A setting as a JSON file and as the query of a link, and which versions of them this release reads."""

import json
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

import numpy as np
import param

from lrdviz.arrays import as_count
from lrdviz.generators import GENERATORS, Generator, generator_named
from lrdviz.generators.registry import name_of
from lrdviz.messages import quoted
from lrdviz.settings.values import from_text, plain, set_leniently, to_text

VERSION = 1
FORMAT = "lrdviz-settings"
MAX_SETTINGS_BYTES = 20 * 10**6


def check_version(version: Any) -> None:
    if to_text(version) != str(VERSION):
        raise ValueError(
            f"These settings have version {quoted(version)}, and this lrdviz reads version {VERSION}. "
            "Upgrade lrdviz."
        )


def to_json(generator: str, model: Generator, trace: Mapping[str, Any], view: Mapping[str, Any]) -> str:
    """`trace` holds the size, the seed and the capacity."""
    record = {
        "format": FORMAT,
        "version": VERSION,
        "generator": generator,
        "parameters": {name: plain(value) for name, value in model.parameters().items()},
        **trace,
        "view": {name: plain(value) for name, value in view.items()},
    }
    return json.dumps(record, indent=2, allow_nan=False) + "\n"


def from_json(text: str | bytes) -> dict[str, Any]:
    """The arguments of `Settings` that the file gives."""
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
    check_version(record.get("version"))
    kind, capacity = generator_named(record.get("generator")), record.get("capacity")
    parameters, view = record.get("parameters", {}), record.get("view", {})
    if not isinstance(parameters, dict) or not isinstance(view, dict):
        raise ValueError('"parameters" and "view" must each be a JSON object.')
    if capacity is not None and not isinstance(capacity, int | float):
        raise ValueError(f"The capacity must be a number or null, not {quoted(capacity)}.")
    for name, value in parameters.items():
        if isinstance(value, str) and name in kind.parameter_names():
            parameters[name] = from_text(kind.param[name], value)
        elif isinstance(value, list) and name in kind.parameter_names():  # JSON has no tuples or arrays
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


def to_query(generator: str, model: Generator, others: Mapping[str, Any]) -> str:
    """Every parameter is spelled out, so that a link outlives a change of defaults."""
    values = {"v": VERSION, "generator": generator, **model.parameters(), **others}
    return urlencode({name: to_text(value) for name, value in values.items()}, safe=",()")


def model_from_query(
    query: Mapping[str, str], problems: list[str], kinds: Mapping[str, type[Generator]] = GENERATORS
) -> Generator:
    """A link's generator. Whatever is wrong falls back to the opening setting."""
    try:
        check_version(query.get("v", VERSION))
    except ValueError as error:
        problems.append(str(error))
    try:
        kind = generator_named(query.get("generator", "circulant")[:40])
    except ValueError as error:
        problems.append(str(error))
        kind = generator_named("circulant")
    kind = kinds.get(name_of(kind), kind)
    model = kind(**kind.opening)
    set_leniently(model, {name: query[name] for name in kind.parameter_names() if name in query}, problems)
    try:
        model.check()
    except ValueError as error:
        problems.append(f"{error} The opening setting is shown instead.")
        return kind(**kind.opening)
    return model
