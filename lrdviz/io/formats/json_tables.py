"""JSON and JSON Lines. The table is the longest list, or the longest mapping, wherever it lies."""

import json
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from lrdviz.io import limits
from lrdviz.io.formats.archives import one_of
from lrdviz.io.tables.cells import kind_of
from lrdviz.io.tables.frames import refuse_large

_START = re.compile(rb'\s*(\{\s*["}]|\[\s*([\[{"]|(-?[\d.eE+-]+|null|NaN)\s*,))')
_REMARK = re.compile(rb"(?m)^[ \t]*(//|#|```).*")
_DEEPEST = 12


def looks_like_json(data: bytes) -> bool:
    return bool(_START.match(_REMARK.sub(b"", data[:4096])))


def _loaded(data: bytes, notes: list[str]) -> Any:
    limits.refuse_past(limits.MAX_JSON_BYTES, len(data), "bytes of JSON", "Save the table as CSV")
    count = sum(data.count(mark) for mark in (b",", b"[", b"{"))
    limits.refuse_past(limits.MAX_JSON_VALUES, count, "JSON values", "Save the table as CSV")
    data = _REMARK.sub(b"", data)
    try:
        return json.loads(data)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    records = []
    lines = [(number, line) for number, line in enumerate(data.split(b"\n"), 1) if line.strip()]
    for number, line in lines:
        try:
            records.append(json.loads(line))
        except json.JSONDecodeError as error:
            if number != lines[-1][0] or len(records) < 2:
                error.lineno = number
                raise
            notes.append(f"Left out line {number:,}, which is damaged or cut short.")
    return records


def _is_keyed(value: Any) -> bool:
    """By times or numbers, where a record is keyed by names."""
    return (
        isinstance(value, dict)
        and len(value) > 2
        and all(kind_of(key) in ("number", "time") for key in list(value)[:20])
    )


def _is_flat(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(each, list | dict) for each in value[:20])


def _tables(value: Any, path: str, depth: int = 0) -> Iterator[tuple[str, int, Any]]:
    """Each thing that could be a table: its path, its number of rows, and itself."""
    if depth > _DEEPEST:
        return
    if isinstance(value, list) or _is_keyed(value):
        yield path, len(value), value
        if (
            isinstance(value, list)
            and len(value) > 1
            and all(_is_flat(each) and len(each) == len(value[0]) > len(value) for each in value)
        ):
            yield path, len(value[0]), list(zip(*value, strict=True))
            return
    elif isinstance(value, dict):
        columns = {
            name: each
            for name, each in value.items()
            if _is_flat(each) or (_is_keyed(each) and _is_flat(list(each.values())))
        }
        longest = max(map(len, columns.values()), default=0)
        if (
            isinstance(value.get("data"), list)
            and _is_flat(value.get("columns"))
            and not _is_flat(value["data"])
        ):
            keys = value.get("index") or [None] * len(value["data"])
            yield (
                path,
                len(keys),
                [
                    {"index": key} | dict(zip(map(str, value["columns"]), row, strict=False))
                    for key, row in zip(keys, value["data"], strict=False)
                ],
            )
            return
        if longest:
            yield path, longest, {name: each for name, each in columns.items() if len(each) == longest}
            value = {name: each for name, each in value.items() if name not in columns or len(each) < longest}
    if isinstance(value, list | dict) and len(value) <= 50:
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _tables(inner, f"{path}.{key}".lstrip("."), depth + 1)


def _frame(value: Any) -> pd.DataFrame:
    if _is_keyed(value):
        frame = _frame(list(value.values()))
        frame = frame.set_axis([name if isinstance(name, str) else "" for name in frame.columns], axis=1)
        return pd.concat([pd.Series(list(value), name="time"), frame], axis=1)
    if isinstance(value, dict):
        frame = pd.DataFrame(value)
        if isinstance(frame.index, pd.RangeIndex):
            return frame
        return frame.rename_axis("time").reset_index(allow_duplicates=True)
    if all(isinstance(row, dict) for row in value):
        refuse_large(len(value), len({name for row in value for name in row}))
        return pd.json_normalize(value, max_level=2)
    rows = [row if isinstance(row, list | tuple) else [row] for row in value]
    refuse_large(len(rows), max(map(len, rows)))
    named = (
        len(rows) > 2
        and all(isinstance(cell, str) and kind_of(cell) == "text" for cell in rows[0])
        and len(rows[0]) == max(map(len, rows))
    )
    return pd.DataFrame(rows[1:], columns=rows[0]) if named else pd.DataFrame(rows)


def read_json(data: bytes, wanted: str | None, notes: list[str]) -> pd.DataFrame:
    try:
        loaded = _loaded(data, notes)
        found = sorted(_tables(loaded, ""), key=lambda each: each[1])
    except json.JSONDecodeError as error:
        raise ValueError(
            f"The JSON is damaged on line {error.lineno:,}: {error.msg}. If it is a plain table, "
            "set separator."
        ) from None
    except RecursionError:
        raise ValueError("The JSON is nested too deeply. Save the table as CSV.") from None
    if isinstance(loaded, dict) and loaded.get("format") == "lrdviz-twin":
        raise ValueError(
            "This is a saved twin, not a trace. Load it as a generator, and measure a trace of it."
        )
    tables = {
        path or "top": each for path, size, each in found if size > 1 and (wanted or size > found[-1][1] / 4)
    }
    if list(tables) == ["top"] and wanted is None:
        return _frame(tables["top"])
    return _frame(tables[one_of(dict.fromkeys(tables, ""), wanted, "list", notes)])
