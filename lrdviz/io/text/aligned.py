"""Columns that are lined up with blanks. There, position says which column a word belongs to."""

import re
from collections.abc import Container
from itertools import pairwise

import numpy as np

from lrdviz.io.tables.cells import FLAG, TYPED, kind_of

Span = tuple[int, int]  # of characters
_LINED_UP = 0.8  # of the lines


def _is_one_cell(text: str) -> bool:
    words = text.split()
    flagged = len(words) == 2 and FLAG.fullmatch(words[1])
    return len(words) < 2 or bool(flagged) or all(kind_of(word) not in TYPED for word in words)


def _plain(line: str) -> str:
    return line.expandtabs().replace('"', " ").rstrip()


def cut(line: str, spans: list[Span], texts: Container[int] = ()) -> list[str] | None:
    """The line's cell in each column. None if it does not line up. Columns of `texts` may hold any words."""
    line = _plain(line).ljust(spans[-1][1])
    edges = [0]
    for at, ((_, end), (start, next_end)) in enumerate(pairwise(spans), 1):
        blanks = max(re.finditer(" +", line[end:start]), key=lambda found: len(found[0]), default=None)
        if not blanks and " " in line[start:next_end] and at not in texts:
            return None  # a cell that runs into the one before must fill its column
        edges.append(end + (blanks.start() if blanks else 0))
    cells = [line[start:end].strip() for start, end in pairwise([*edges, len(line)])]
    for at, (cell, (start, end)) in enumerate(zip(cells, spans, strict=True)):
        if cell and at not in texts and (line[start:end].isspace() or not _is_one_cell(cell)):
            return None
    return cells


def find_spans(lines: list[str]) -> list[Span]:
    """The columns under which most lines line up. None are found in lines that are not padded."""
    lines = [_plain(line) for line in lines if len(line) < 20_000]
    if not any("  " in line for line in lines):
        return []
    filled = np.zeros(max(map(len, lines)))
    for line in lines[len(lines) // 10 : len(lines) - len(lines) // 10]:  # titles and totals lie at the ends
        filled[: len(line)] += np.array(list(line)) != " "
    # A column with many blank cells needs a low bar, and cells that often run together a high one.
    bars = [max(share * len(lines), 1) for share in (0.4, 0.15, 0.07, 0)]
    marks = dict.fromkeys((filled > bar).tobytes() for bar in bars)
    tries = [[found.span() for found in re.finditer(b"\1+", each)] for each in marks]
    counts = [sum(cut(line, spans) is not None for line in lines) if spans else 0 for spans in tries]
    return tries[np.argmax(counts)] if max(counts) >= _LINED_UP * len(lines) else []


def _names_by_column(words: list[re.Match[str]], spans: list[Span]) -> dict[int, re.Match[str]]:
    """Empty if two names stand over one column, or a name of several words over two."""
    starts, ends = np.array(spans).T
    names: dict[int, re.Match[str]] = {}
    for word in words:
        overlaps = np.minimum(ends, word.end()) - np.maximum(starts, word.start())
        at, touched = int(overlaps.argmax()), np.sum(overlaps > 0)
        if touched and (at in names or (touched > 1 and " " in word[0])):
            return {}
        if touched:
            names[at] = word
    return names


def names_over(line: str, spans: list[Span], needed: list[int]) -> list[str] | None:
    """The name over each column. None unless the `needed` have one each, or all end with their columns."""
    line = _plain(line)
    starts, ends = zip(*spans, strict=True)
    # A name may hold a blank, so the line is parted at wide gaps first, and then at the columns' edges too.
    for partings in ((), {*ends}, {at - 1 for at in starts}, range(len(line))):
        parted = "".join("\n" if each == " " and at in partings else each for at, each in enumerate(line))
        names = _names_by_column(list(re.finditer(r"\S+( \S+)*", parted)), spans)
        flush = len(names) > 2 and all(name.end() == ends[at] for at, name in names.items())
        if flush or names.keys() >= set(needed):
            return [names[at][0] if at in names else "" for at in range(len(spans))]
    return None
