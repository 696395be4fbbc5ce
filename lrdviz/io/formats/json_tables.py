"""Finding a table in JSON or JSON Lines. It is the longest list or dated mapping, however deep that lies."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import pandas as pd

from lrdviz.io import limits
from lrdviz.io.formats.archives import one_of
from lrdviz.io.options import ReadOptions
from lrdviz.io.tables.cells import kind_of
from lrdviz.io.tables.frames import refuse_large
from lrdviz.io.tables.table import conditions
from lrdviz.messages import option_name

_START = re.compile(rb'\s*(\{\s*["}]|\[\s*([\[{"]|(-?[\d.eE+-]+|null|NaN)\s*,))')
_REMARK = re.compile(rb"(?m)^[ \t]*(//|#|```).*")
_DEEPEST = 12
_SHORTEST_SERIES = 8


class _Found(NamedTuple):
    """A part of the document that could be the table."""

    path: str
    labels: dict[str, Any]  # The plain values beside it, such as a series' host.
    size: int
    table: Any

    @property
    def place(self) -> str:
        """Its path without the positions in lists, which the series of one document share."""
        return re.sub(r"(?<![^.])\d+(?![^.])", "*", self.path)

    @property
    def title(self) -> str:
        return ", ".join(each for each in self.labels.values() if isinstance(each, str))


def looks_like_json(data: bytes) -> bool:
    """Tell JSON by its start, after any comments."""
    return bool(_START.match(_REMARK.sub(b"", data[:4096])))


def _loaded(data: bytes, notes: list[str]) -> Any:
    """Parse one JSON document, or else one on each line. A damaged last line is left out."""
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
    """Tell whether a mapping's keys are times or numbers. Those of a record are names."""
    return (
        isinstance(value, dict)
        and len(value) > 2
        and all(kind_of(key) in ("number", "time") for key in list(value)[:20])
    )


def _is_flat(value: Any) -> bool:
    """Tell whether a value is a list of scalars."""
    return isinstance(value, list) and not any(isinstance(each, list | dict) for each in value[:20])


def _items(value: Any) -> Iterable[tuple[Any, Any]]:
    if isinstance(value, dict):
        return value.items()
    return enumerate(value) if isinstance(value, list) else ()


def _scalars(record: Any) -> dict[str, Any]:
    """Give the scalar values of a record, and of the records directly inside it, by their names."""
    found: dict[str, Any] = {}
    for name, each in _items(record):
        if not isinstance(each, list) and not _is_keyed(each):
            found |= each if isinstance(each, dict) else {name: each}
    return found


def _holds_series(value: Any, depth: int) -> bool:
    """Tell whether each item is a whole series with its labels, as in Prometheus, and not a row."""
    first = next((each for _, each in _items(value)), None)
    longest = (
        0 if _is_flat(first) else max((each.size for each in _tables(first, "", {}, depth + 1)), default=0)
    )
    has_numbers = any(isinstance(each, int | float) for each in _scalars(first).values())
    return longest >= _SHORTEST_SERIES and (longest > len(value) or not has_numbers)


def _tables(value: Any, path: str, labels: dict[str, Any], depth: int = 0) -> Iterator[_Found]:
    """Yield every part of the document that could be the table."""
    if depth > _DEEPEST or not isinstance(value, list | dict):
        return
    is_index = _holds_series(value, depth)
    inner = dict(_items(value)) if is_index or len(value) <= 50 else {}
    if (
        isinstance(value, list)
        and len(value) > 1
        and all(_is_flat(each) and len(each) == len(value[0]) > len(value) for each in value)
    ):
        yield _Found(path, labels, len(value[0]), list(zip(*value, strict=True)))  # a few long rows
        return
    if isinstance(value, list) or _is_keyed(value):
        if not is_index:
            yield _Found(path, labels, len(value), value)
    elif (
        isinstance(value.get("data"), list) and _is_flat(value.get("columns")) and not _is_flat(value["data"])
    ):
        rows = [dict(zip(map(str, value["columns"]), row, strict=False)) for row in value["data"]]
        for key, row in zip(value.get("index") or (), rows, strict=False):
            row["index"] = key
        yield _Found(path, labels, len(rows), rows)
        return
    else:
        own = _scalars(value)
        labels = own if any(isinstance(each, str) for each in own.values()) else labels | own
        flat = {
            name: each
            for name, each in value.items()
            if _is_flat(list(each.values()) if _is_keyed(each) else each)
        }
        if longest := max(map(len, flat.values()), default=0):
            columns = {name: each for name, each in flat.items() if len(each) == longest}
            yield _Found(path, labels, longest, columns)
            inner = {name: each for name, each in inner.items() if name not in columns}
    for key, each in inner.items():
        yield from _tables(each, f"{path}.{key}".lstrip("."), labels, depth + 1)


def _frame(value: Any) -> pd.DataFrame:
    """Turn a mapping by time, a mapping of columns, a list of records or a list of rows into a DataFrame."""
    if isinstance(value, pd.DataFrame):
        return value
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


def _joined(pieces: list[_Found]) -> pd.DataFrame | None:
    """Join the pieces of one series, as an export by the hour has them. It is None if their times overlap.

    Two pieces may share the row at which they meet.
    """
    frames = [_frame(each.table) for each in pieces]
    names = frames[0].columns
    if names.size < 2 or not names.is_unique or not all(names.equals(each.columns) for each in frames):
        return None
    whole = pd.concat(frames, ignore_index=True)
    whole = whole[~whole.astype(str).duplicated()]
    rising = [
        name
        for name in names
        if all(each[name].is_monotonic_increasing and each[name].astype(str).is_unique for each in frames)
    ]
    return whole if rising and all(whole[name].astype(str).is_unique for name in rising) else None


def _with_pieces_joined(found: list[_Found], notes: list[str]) -> list[_Found]:
    """Join the lists that lie at like places and have the same labels. Each keeps its first piece's path."""
    alike = defaultdict(list)
    for each in found:
        alike[each.place, str(sorted(map(str, each.labels.items())))].append(each)
    series, joined = [], 0
    for pieces in alike.values():
        are_long = len(pieces) > 1 and max(each.size for each in pieces) >= _SHORTEST_SERIES
        whole = _joined(pieces) if are_long else None
        joined += 0 if whole is None else len(pieces)
        series += pieces if whole is None else [pieces[0]._replace(size=len(whole), table=whole)]
    if joined:
        notes.append(f"Joined {joined:,} lists that are pieces of longer series, by their labels.")
    return series


def _long_table(series: list[_Found]) -> pd.DataFrame:
    """Put the series below each other, with a column for each label, so that `where` can choose."""
    refuse_large(sum(each.size for each in series), len(series[0].labels))
    frames = [_frame(each.table) for each in series]
    labels = pd.DataFrame([each.labels for each in series]).astype("string")
    rows = labels.loc[labels.index.repeat(list(map(len, frames)))].reset_index(drop=True)
    table = pd.concat(frames, ignore_index=True).rename(
        columns=lambda name: name if isinstance(name, str) else ""
    )
    return pd.concat([table, rows], axis=1)


def read_json(data: bytes, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    """Read the document's one long table, or the series that `sheet` or `where` chooses."""
    wanted = options.sheet
    try:
        found = list(_tables(_loaded(data, notes), "", {}))
    except json.JSONDecodeError as error:
        raise ValueError(
            f"The JSON is damaged on line {error.lineno:,}: {error.msg}. If it is a plain table, set "
            f"{option_name('separator')}."
        ) from None
    except RecursionError:
        raise ValueError("The JSON is nested too deeply. Save the table as CSV.") from None
    joined = _with_pieces_joined(found, notes)
    # A later piece can still be read alone, by its own path.
    found = joined if wanted in (None, *(each.path for each in joined)) else found
    if options.where and not wanted and (longest := max(found, key=lambda each: each.size, default=None)):
        labels = list(map(str, longest.labels))
        if any(name in labels for name, _ in conditions(options.where, labels)):
            return _long_table([each for each in found if each.place == longest.place])
    shortest = 1 if wanted else max((each.size / 4 for each in found), default=0)
    tables = {each.path or "top": each for each in found if each.size > max(shortest, 1)}
    if list(tables) == ["top"] and wanted is None:
        return _frame(tables["top"].table)
    titles = {path: each.title for path, each in tables.items()}
    return _frame(tables[one_of(titles, wanted, "list", notes)].table)
