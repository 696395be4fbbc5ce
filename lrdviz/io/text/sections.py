"""Whether the lines between two runs of rows only interrupt a table, or start another."""

import re
from collections.abc import Mapping

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.io.ledger import Ledger
from lrdviz.io.tables.columns import Table
from lrdviz.io.text.layout import Layout, split
from lrdviz.io.text.rows import EMPTY, REMARK, WORDS
from lrdviz.messages import quoted

_HEADING = re.compile(r"\s*(\[.*\]|<.*>|[-=*_]{3,}.*|[^:]*:)[\s,;]*")
_MOST_BREAKS = 300
_CLEARLY_MAIN = 0.8


def _jumps(before: Array, after: Array) -> bool:
    """Whether the level changes by more than it ever does within the longer side. A burst is none."""
    before, after = before[np.isfinite(before)], after[np.isfinite(after)]
    longer = max(before, after, key=len)
    if min(before.size, after.size) < 5 or longer.size < 8:
        return False
    return bool(abs(np.median(before[-5:]) - np.median(after[:5])) > 1.5 * np.abs(np.diff(longer)).max())


def _sums_up(last: Array, before: Array) -> bool:
    """Whether a few last values hold the others' mean or median, as far as rounding shows."""
    before = before[np.isfinite(before)]
    if before.size < 8 or last.size > 2:
        return False
    return bool(np.any(np.abs(last[:, None] - [before.mean(), np.median(before)]) < 0.01 * before.std()))


def section_starts(table: Table, layout: Layout, others: Mapping[int, str], ledger: Ledger) -> list[int]:
    """The rows that start a new section. `others` says why each line between the rows is none."""
    numbers = np.array(sorted(others))
    rows = np.searchsorted(table.lines, numbers)
    breaks, firsts = np.unique(rows, return_index=True)
    groups = dict(zip(breaks.tolist(), np.split(numbers, firsts[1:]), strict=True))
    key = next(
        column
        for column in table.columns
        if column.position == layout.key + 1 or layout.key + 1 in column.parts
    )
    steps = np.diff(key.values)
    way = 1 if np.sum(steps > 0) >= np.sum(steps < 0) else -1
    inside = np.delete(steps, breaks[(breaks > 0) & (breaks <= steps.size)] - 1)
    ordered = (
        len(table.columns) > 1
        and inside.size > 0
        and np.mean(way * inside < 0) < 0.02 < np.mean(way * inside > 0)
    )
    header = ledger.line(ledger.header).strip() if ledger.header else ""
    values = table.columns[-1].values
    ends = [0, *breaks.tolist(), table.lines.size]

    def starts(index: int, row: int) -> bool:
        reasons = {others[number] for number in groups[row].tolist()}
        words = [
            text
            for number in groups[row][:50].tolist()
            if others[number] == WORDS and (text := ledger.line(number).strip()) != header
        ]
        if any(
            len(split(text, layout.separator)) == len(layout.kinds) > 1
            and header
            and not re.search(r"\d{2}", text)
            for text in words
        ):
            return True  # another header
        if ordered:
            return bool(way * steps[row - 1] < 0)
        like_header = any(header and text.split()[0] == header.split()[0] for text in words)
        if words and (EMPTY in reasons or like_header or any(map(_HEADING.fullmatch, words))):
            return True
        if len(groups) > _MOST_BREAKS:
            return False
        cut_off = bool(words) or (
            len(groups) == 1 and EMPTY in reasons and _sums_up(values[row:], values[:row])
        )
        stub = cut_off and min(row, table.lines.size - row) <= 2 < table.lines.size / 8
        titled = {EMPTY, REMARK} <= reasons and len(groups) < 10
        return stub or titled or _jumps(values[ends[index] : row], values[row : ends[index + 2]])

    return [row for index, row in enumerate(groups) if 0 < row < table.lines.size and starts(index, row)]


def main_section(lines: Indices, starts: list[int], ledger: Ledger) -> tuple[int, int]:
    """The first and last line of the one that holds nearly all the rows."""
    sections = np.split(lines, starts)
    main = max(sections, key=len)
    if main.size < _CLEARLY_MAIN * lines.size:

        def named(section: Indices) -> str:
            above = (
                ledger.line(number).strip() for number in range(section[0] - 1, max(section[0] - 3, 0), -1)
            )
            title = next(filter(None, above), "")
            return f"{section[0]}-{section[-1]}" + (f" under {quoted(title)}" if title else "")

        listed = "; ".join(map(named, sections[:6])) + (" …" if len(sections) > 6 else "")
        raise ValueError(
            f"The file has {len(sections):,} sections, on lines {listed}. Set rows to one of them, or to all "
            "of them if they are one series."
        )
    return int(main[0]), int(main[-1])
