"""Whether the lines between two runs of rows only interrupt a table, or start another."""

import re
from collections import defaultdict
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


def _stands_alone(before: Array, after: Array) -> bool:
    """Whether the shorter side is long, or unlike the longer. A few values that fit are data."""
    shorter, longer = sorted((before[np.isfinite(before)], after[np.isfinite(after)]), key=len)
    is_unlike = shorter.size > 2 and not longer.min() <= np.median(shorter) <= longer.max()
    return is_unlike or shorter.size > longer.size / 4


def _ordered_steps(table: Table, layout: Layout, breaks: Indices) -> Array | None:
    """The steps of the key, if it runs one way between the breaks. Those against that way are negative."""
    key = next(each for each in table.columns if layout.key + 1 in (each.position, *each.parts))
    steps = np.diff(key.values)
    steps *= 1 if np.sum(steps > 0) >= np.sum(steps < 0) else -1
    inside = np.delete(steps, breaks - 1)
    is_ordered = len(table.columns) > 1 and inside.size and np.mean(inside < 0) < 0.02 < np.mean(steps > 0)
    return steps if is_ordered else None


def section_starts(table: Table, layout: Layout, others: Mapping[int, str], ledger: Ledger) -> list[int]:
    """The rows that start a new section. `others` says why each line that is no row is none."""
    numbers = sorted(others)
    before: dict[int, list[int]] = defaultdict(list)  # the lines between each row and the one above it
    for row, number in zip(np.searchsorted(table.lines, numbers).tolist(), numbers, strict=True):
        if 0 < row < table.lines.size:
            before[row].append(number)
    if not before:
        return []
    steps = _ordered_steps(table, layout, np.array(list(before)))
    header = ledger.line(ledger.header).strip() if ledger.header else ""
    runs = np.split(table.columns[-1].values, list(before))

    def is_another_header(text: str) -> bool:
        return (
            bool(header)
            and len(split(text, layout.separator)) == layout.width > 1
            and not re.search(r"\d{2}", text)
        )

    def starts(index: int, row: int) -> bool:
        reasons = {others[number] for number in before[row]}
        texts = [ledger.line(number).strip() for number in before[row][:50] if others[number] == WORDS]
        words = [text for text in texts if text != header]
        if any(map(is_another_header, words)):
            return True
        if steps is not None:
            return bool(steps[row - 1] < 0)
        like_header = any(text.split()[:1] == header.split()[:1] for text in words)
        if words and (EMPTY in reasons or like_header or any(map(_HEADING.fullmatch, words))):
            return True
        stub = bool(words) and min(row, table.lines.size - row) <= 2 < table.lines.size / 8
        titled = (
            {EMPTY, REMARK} <= reasons and len(before) < 10 and _stands_alone(runs[index], runs[index + 1])
        )
        return len(before) <= _MOST_BREAKS and (stub or titled or _jumps(runs[index], runs[index + 1]))

    return [row for index, row in enumerate(before) if starts(index, row)]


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
