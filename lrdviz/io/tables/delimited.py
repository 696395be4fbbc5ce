"""CSV, TSV and whitespace columns, parsed by pandas once their layout is known."""

import io
import re
from collections import Counter

import numpy as np
import pandas as pd

from lrdviz.arrays import Array
from lrdviz.io import limits
from lrdviz.io.tables.cells import CLOCK, decimal_mark, kind_of, parse_number, parse_times, tidy
from lrdviz.io.tables.columns import Column, Table, distinct_names
from lrdviz.io.tables.layout import COMMENT, SPACES, Layout, column_names, find_layout, first_data_line, split
from lrdviz.messages import counted, quoted

_HEAD_BYTES = 2**19
_MOST_FOOTER = 500
_MOST_SPARE_COLUMNS = 4
_MOST_ODD_CELLS = 1_500_000  # distinct cells in a column that need parsing one by one


def _head(data: bytes) -> list[str]:
    """Enough lines to get well past the titles."""
    lines = data[:_HEAD_BYTES].decode(errors="replace").split("\n")
    if len(data) > _HEAD_BYTES and len(lines) > 1:
        lines.pop()
    numeric = [
        number
        for number, line in enumerate(lines[:2500])
        if re.search(r"\d", line) and not COMMENT.match(line)
    ]
    return lines[: numeric[:200][-1] + 1] if numeric else lines[:200]


def _one_row_as_a_column(data: bytes) -> bytes:
    if len(data) > 100 and b"\n" not in data[:_HEAD_BYTES].strip():
        for separator in (rb"\s*;\s*", rb"\t", rb"\s*,\s*", rb"\s+"):
            if len(re.findall(separator, data[:4000])) >= 20:
                return re.sub(separator, b"\n", data.strip().strip(b"[]"))
    return data


def _body(data: bytes, head: list[str], first: int, layout: Layout, notes: list[str]) -> bytes:
    """The rows alone. Comments become empty lines, so that line numbers hold."""
    start, end = sum(len(line.encode()) + 1 for line in head[:first]), len(data)
    footer: list[str] = []
    while end > start and len(footer) < _MOST_FOOTER:
        line_start = max(data.rfind(b"\n", start, end) + 1, start)
        line = data[line_start:end].decode()
        if layout.holds_data(line):
            break
        footer.insert(0, line)
        end = line_start - 1
    written = [line for line in footer if split(line, layout.separator)]
    if written:
        notes.append(
            f"Skipped {counted(len(written), 'line')} below the data, such as {quoted(written[0].strip())}."
        )
    if bare := sum(bool(line.strip()) for line in footer) - len(written):
        notes.append(f"Skipped {counted(bare, 'empty row')} below the data.")
    body = data[start:end]
    if any(mark in body for mark in (b"#", b"%", b"/", b"`")):
        body, comments = re.subn(b"(?im)^" + COMMENT.pattern.encode() + b".*", b"", body)
        if comments:
            notes.append(f"Skipped {counted(comments, 'comment line')} among the data.")
    return body


def _read_frame(body: bytes, layout: Layout, first: int, decimal: str, as_text: list[int]) -> pd.DataFrame:
    rows = body.count(b"\n") + 1
    limits.refuse_past(limits.MAX_VALUES, rows, "rows", "Split the file, or sum it into wider bins")
    probe, separator = body[:_HEAD_BYTES].split(b"\n", 300)[:300], layout.separator.encode()
    spaces = layout.separator == SPACES
    first_row = (
        len(split(probe[0].decode(errors="replace"), SPACES)) if spaces else probe[0].count(separator) + 1
    )
    width = max(len(layout.kinds), first_row)
    limits.refuse_past(limits.MAX_CELLS, rows * width, "cells", "Keep only the columns you need")
    limits.refuse_past(limits.MAX_COLUMNS, width, "columns", "Keep the ones you need")
    # Spare columns, for longer rows further down, and skipping spaces both slow pandas, so only on need.
    for spare in (0, _MOST_SPARE_COLUMNS):
        try:
            return pd.read_csv(
                io.BytesIO(body),
                sep=r"\s+" if spaces else layout.separator,
                header=None,
                names=range(width + spare),
                index_col=False,
                decimal=decimal if decimal != layout.separator else ".",
                dtype=dict.fromkeys(as_text, str),
                skip_blank_lines=False,
                skipinitialspace=not spaces and any(separator + b" " in line for line in probe),
                low_memory=False,
            )
        except pd.errors.ParserError as error:
            found = re.search(r"in line (\d+), saw (\d+)", str(error))
            if not found:
                raise ValueError(
                    "The table has a quotation mark that is never closed. Remove it or close it."
                ) from None
    raise _too_long(first + int(found[1]), len(layout.kinds))  # type: ignore[index]


def _too_long(line: int, width: int) -> ValueError:
    return ValueError(
        f"Line {line:,} has more cells than the table's {counted(width, 'column')}. Remove the stray "
        "separator, or put quotes around numbers that contain it."
    )


def _from_text(cells: pd.Series, column: Column, lines: np.ndarray, decimal: str | None, usual: str) -> Array:
    """The slow way, for columns that pandas could not read as numbers."""
    codes, distinct = pd.factorize(cells)
    texts = [str(text) for text in distinct]
    marked = [text for text in texts[:200_000] if "," in text or "." in text]
    sample = marked[:: 1 + len(marked) // 1000] + texts[:500]
    mark = decimal or decimal_mark(sample)
    if mark is None and any("," in text or (usual == "," and "." in text) for text in marked):
        role = "a decimal mark" if usual in marked[0] else "a thousands separator"
        column.notes.append(
            f"In {quoted(marked[0])} the mark was read as {role}. If that is wrong, set the decimal mark."
        )
    mark = mark or usual
    other = "," if mark == "." else "."
    plain = pd.Series([None if other in text else text.replace(",", ".") for text in texts], dtype=object)
    values = np.append(pd.to_numeric(plain, errors="coerce").to_numpy(np.float64, na_value=np.nan), np.nan)
    odd = np.flatnonzero(np.isnan(values[:-1]))
    limits.refuse_past(
        _MOST_ODD_CELLS, odd.size, "numbers with units or separators", "Save them as plain numbers"
    )
    parsed = {index: parse_number(texts[index], mark) for index in odd}
    units = Counter(each[1] for each in parsed.values() if each and each[1])
    if len(units) > 1 and units.most_common(2)[1][1] > 1:
        first, second = (quoted(unit) for unit, _ in units.most_common(2))
        column.notes.append(
            f"The column mixes the units {first} and {second}. Only cells in {first} were read."
        )
    unit = next((unit for unit, count in units.most_common(1) if count > len(texts) / 2), "")
    bad = np.zeros(values.size, dtype=bool)
    for index, each in parsed.items():
        if each and each[1] in ("", unit):
            values[index] = each[0]
        else:
            bad[index] = kind_of(texts[index]) not in ("empty", "missing")
    column.unreadable = {int(lines[row]): texts[codes[row]] for row in np.flatnonzero(bad[codes])[:100_000]}
    if mark == "," and marked:
        column.notes.append("The decimal mark is a comma.")
    return values[codes]


def _decimal_marks(layout: Layout, decimal: str | None) -> tuple[str, list[int]]:
    """The table's usual decimal mark, and the columns that pandas must leave as text."""
    numeric = {at: layout.cells(at) for at, kind in enumerate(layout.kinds) if kind == "number"}
    marks = {at: decimal or decimal_mark(cells) for at, cells in numeric.items()}
    proven = Counter(filter(None, marks.values())).most_common(1)
    has_commas = any("," in cell for cells in numeric.values() for cell in cells)
    usual = proven[0][0] if proven else "," if has_commas and layout.separator == ";" else "."

    def in_doubt(at: int) -> bool:
        if at not in numeric:
            return layout.kinds[at] != "empty"
        marked = any(re.search("[.,]", cell) for cell in numeric[at])
        unsure = usual == "," and marked and (marks[at] is None or layout.separator == ",")
        return unsure or marks[at] not in (None, usual)

    return usual, list(filter(in_doubt, range(len(layout.kinds))))


def _refuse_stray_numbers(frame: pd.DataFrame, width: int, lines: np.ndarray) -> None:
    """A remark beside a row does no harm, but a number there is part of a cell that was split."""
    beyond = frame.iloc[:, width:]
    for row, cells in beyond[beyond.notna().any(axis=1)].head(1000).iterrows():
        if any(kind_of(str(cell)) == "number" for cell in cells):
            raise _too_long(int(lines[row]), width)


def _empty_rows(frame: pd.DataFrame, body: bytes, layout: Layout) -> np.ndarray:
    """pandas reads "NaN" as empty too, but that is a missing value, so the lines themselves decide."""
    empty = np.ones(len(frame), dtype=bool)
    for at in range(len(layout.kinds)):
        empty &= frame[at].isna().to_numpy()
        if not empty.any():
            return empty
    raw = body.split(b"\n")
    filler = b" \t" + layout.separator.encode() + (b'"' if len(layout.kinds) > 1 else b"")
    if len(raw) == len(frame):
        empty[empty] = [not raw[row].strip(filler) for row in np.flatnonzero(empty)]
    return empty


def read_delimited(data: bytes, notes: list[str], decimal: str | None, separator: str | None = None) -> Table:
    """`data` is UTF-8 with plain line ends."""
    data = _one_row_as_a_column(data)
    head = _head(data)
    layout = find_layout(head, decimal, separator)
    first = first_data_line(head, layout)
    layout.widen_to_header(head[:first])
    labels = column_names(head[:first], layout, notes)
    body = _body(data, head, first, layout, notes)
    usual, as_text = _decimal_marks(layout, decimal)
    frame = _read_frame(body, layout, first, usual, as_text)
    table = Table([], first + 1 + np.arange(len(frame)))
    _refuse_stray_numbers(frame, len(layout.kinds), table.lines)

    for at, name in enumerate(distinct_names([each[0] for each in labels])):
        kind = layout.kinds[at]
        column = Column(name, np.empty(0), kind == "time", tuple(filter(None, labels[at])), at + 1)
        if kind == "text":
            table.text_columns.append(name)
            continue
        if kind == "time":
            example = next(tidy(cell) for cell in layout.cells(at) if kind_of(cell) == "time")
            column.values = parse_times(frame[at], example)
            if table.columns and table.columns[-1].is_date and CLOCK.fullmatch(example):
                table.columns[-1].values = (
                    table.columns[-1].values + column.values
                )  # a date, then its time of day
                continue
        elif frame[at].dtype.kind in "iuf":
            column.values = frame[at].to_numpy(np.float64)
            if usual == "," and any("," in cell for cell in layout.cells(at)):
                column.notes.append("The decimal mark is a comma.")
        else:
            column.values = _from_text(frame[at], column, table.lines, decimal, usual)
        table.columns.append(column)

    empty = _empty_rows(frame, body, layout)
    if empty.any():
        notes.append(
            f"Skipped {counted(int(empty.sum()), 'empty row')}, the first on line {table.lines[empty][0]:,}."
        )
        table.keep_rows(~empty)
    return table
