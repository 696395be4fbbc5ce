"""A setting as a JSON file."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import param

from lrdviz.arrays import as_count
from lrdviz.generators import Generator, generator_named
from lrdviz.messages import quoted
from lrdviz.settings.values import from_text, plain
from lrdviz.settings.versions import VERSION, check_version

FORMAT = "lrdviz-settings"
MAX_SETTINGS_BYTES = 20 * 10**6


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
