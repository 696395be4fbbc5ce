"""A twin as a JSON file of its own kind."""

import json
import os
import re
from pathlib import Path

from lrdviz.generators.twin import Twin
from lrdviz.io import limits
from lrdviz.io.writing import replacing
from lrdviz.messages import quoted
from lrdviz.settings.values import plain, to_text

VERSION = 2
FORMAT = "lrdviz-twin"
USUAL_NAME = "lrdviz-twin.json"
_LISTS = ("observed", "groups", "cycle", "frequencies", "gains")
NUMBERS = ("hurst", "period", "bin_width", "in_bytes", "mean", "variance")


def is_twin_file(contents: bytes) -> bool:
    return bool(re.search(rb'"format"\s*:\s*"%s"' % FORMAT.encode(), contents.replace(b"\0", b"")))


def twin_to_json(twin: Twin) -> str:
    """One line for each parameter, the long ones last."""
    if not isinstance(twin, Twin):
        raise ValueError(
            f"Only a twin, from lrdviz.twin, is saved this way: not {quoted(type(twin).__name__)}. "
            "For other generators use lrdviz.Settings."
        )
    twin.check()
    record = {"format": FORMAT, "version": VERSION}
    record |= {name: plain(getattr(twin, name)) for name in (*NUMBERS, *reversed(_LISTS))}
    lines = (f'  "{name}": {json.dumps(value, separators=(",", ":"))}' for name, value in record.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _is_number(value: object) -> bool:
    return type(value) in (int, float)


def twin_from_json(contents: bytes) -> Twin:
    """Read and check a twin file."""
    try:
        record = json.loads(contents)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"This is not a twin file, or it is damaged: its JSON fails with {error}.") from None
    if not isinstance(record, dict) or record.pop("format", None) != FORMAT:
        raise ValueError(f'This is not a twin file: it lacks "format": "{FORMAT}".')
    version = record.pop("version", None)
    if to_text(version) == "1":  # it kept a bin width only for bytes
        record["in_bytes"] = record.get("bin_width") is not None
    elif to_text(version) != str(VERSION):
        raise ValueError(
            f"This twin file has version {quoted(version)}, and this lrdviz reads versions up to {VERSION}. "
            "Upgrade lrdviz."
        )
    if odd := record.keys() ^ {*_LISTS, *NUMBERS}:
        fault = "has the unknown entry" if min(odd) in record else "lacks"
        raise ValueError(f"The twin file {fault} {quoted(min(odd))}. Save the twin again.")
    for name in _LISTS:
        if not (isinstance(record[name], list) and record[name] and all(map(_is_number, record[name]))):
            raise ValueError(f"In the twin file, {name!r} must be a list of numbers. Save the twin again.")
    try:
        return Twin(**record)
    except (ValueError, OverflowError) as error:
        raise ValueError(f"The twin file is damaged. {error}") from None


def save_twin(twin: Twin, path: str | os.PathLike[str]) -> Path:
    """Write a twin to a JSON file, which every later release opens.

    Parameters
    ----------
    twin : Generator
        From `twin`. The file holds the data's values, but not their order.
    path : path
        It is replaced only once all is written.

    Returns
    -------
    Path
        Of the file.
    """
    text = twin_to_json(twin)
    with replacing(path) as file:
        file.write(text.encode())
    return Path(path)


def load_twin(path: str | os.PathLike[str]) -> Twin:
    """Open a saved twin. The file is only data: nothing in it is run.

    Parameters
    ----------
    path : path
        As `save_twin`, the Measure page or `lrdviz generate --save-twin` wrote it.

    Returns
    -------
    Generator
        The same seed gives the same trace as before it was saved.
    """
    size = Path(path).stat().st_size
    limits.refuse_past(limits.MAX_FILE_BYTES, size, "bytes", "A twin file is never so large")
    return twin_from_json(Path(path).read_bytes())
