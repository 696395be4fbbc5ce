"""A text by its line numbers, and its rows as a frame of cells."""

import csv
import io
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import chain, islice, tee

import numpy as np
import pandas as pd

from lrdviz.arrays import Indices
from lrdviz.io import limits
from lrdviz.io.quiet import quietly
from lrdviz.io.steering import SPACES
from lrdviz.io.text.layout import Layout, split

_PIECE = 2**18
_LONGEST_LINE = 2**20
_MANY_ROWS = 50_000


class Lines:
    """Of UTF-8 with plain line ends, numbered from 1, and with no Python object for each."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        ends = [np.array([-1])]
        count = 0
        for start in range(0, len(data), _PIECE):
            piece = np.frombuffer(data, np.uint8, min(_PIECE, len(data) - start), start)
            ends.append(start + np.flatnonzero(piece == ord("\n")))
            count += ends[-1].size
            limits.refuse_past(
                limits.MAX_VALUES + limits.MAX_OTHER_LINES, count, "lines or more", "Split the file"
            )
        if not data.endswith(b"\n"):
            ends.append(np.array([len(data)]))
        self._ends = np.concatenate(ends)
        self.count = self._ends.size - 1

    def __getitem__(self, number: int) -> str:
        start = self._ends.item(number - 1) + 1
        return self.data[start : min(self._ends.item(number), start + _LONGEST_LINE)].decode(errors="replace")

    def joined(self, numbers: Indices, mended: Mapping[int, str]) -> tuple[bytes, int]:
        """These lines, in rising order, with some rewritten. They start at the offset, which saves a copy."""
        if not mended and numbers[-1] - numbers[0] + 1 == numbers.size:
            data = self.data if numbers[-1] == self.count else self.data[: self._ends[numbers[-1]]]
            return data, int(self._ends[numbers[0] - 1]) + 1
        starts = (self._ends[numbers - 1] + 1).tolist()
        stops = self._ends[numbers].tolist()
        return b"\n".join(
            mended[number].encode() if number in mended else self.data[start:stop]
            for number, start, stop in zip(numbers.tolist(), starts, stops, strict=True)
        ), 0


def _by_arrow(data: bytes, start: int, count: int, layout: Layout) -> pd.DataFrame | None:
    """If pyarrow is installed, it reads plain dates and numbers in one pass. None if the
    rows are less plain."""
    try:
        import pyarrow
        import pyarrow.csv
    except ImportError:
        return None
    names = pyarrow.csv.ReadOptions(column_names=list(map(str, range(layout.width))))
    try:
        table = pyarrow.csv.read_csv(
            pyarrow.py_buffer(data)[start:], names, pyarrow.csv.ParseOptions(delimiter=layout.separator)
        )
    except pyarrow.ArrowException:
        return None
    frame = table.to_pandas(date_as_object=False).set_axis(range(layout.width), axis=1)
    plain = all(frame[at].dtype.kind in ("M" if layout.kinds[at] == "time" else "if") for at in layout.typed)
    return frame if plain and len(frame) == count else None


class OpenQuote(ValueError):
    """Quotation marks join some lines."""

    def __str__(self) -> str:
        return "The table has a quotation mark that is never closed. Close it, or set rows to pass over it."


def first_record(lines: Iterable[str], separator: str) -> list[str]:
    """The lines that the first row takes up. There are none if its quotation mark is never closed."""
    lines, again = tee(lines)
    reader = csv.reader(chain(lines, [""]), delimiter=separator, skipinitialspace=True)
    with suppress(csv.Error):
        next(reader)
        if len(record := list(islice(again, reader.line_num))) == reader.line_num:
            return record
    return []


def parsed(
    data: bytes, start: int, count: int, layout: Layout, decimal: str, as_text: list[int]
) -> pd.DataFrame:
    """A row for each of the `count` lines from `start` on.

    If any line is too long, there is a further column with what comes next in it.
    """
    width, separator = layout.width, layout.separator
    spaces = separator == SPACES
    quick = count > _MANY_ROWS and "time" in layout.kinds and not (spaces or as_text or decimal != ".")
    if quick and (frame := _by_arrow(data, start, count, layout)) is not None:
        return frame

    def read(text: bytes, offset: int, columns: int, **more: object) -> pd.DataFrame | None:
        file = io.BytesIO(text)
        file.seek(offset)
        with quietly(), suppress(pd.errors.ParserError):
            return pd.read_csv(
                file,
                sep=r"\s+" if spaces else separator,
                header=None,
                names=range(columns),
                index_col=False,
                decimal=decimal if decimal != separator else ".",
                dtype=dict.fromkeys(as_text, object),
                skip_blank_lines=False,
                skipinitialspace=not spaces and any(f"{separator} " in line for line in layout.lines),
                **more,
            )
        return None

    # pandas cuts a long first row short in silence, and raises for any other.
    first = data[start : start + 100_000].partition(b"\n")[0].decode(errors="replace")
    cells = split(first, separator) if spaces else next(csv.reader([first], delimiter=separator))
    frame = read(data, start, width) if len(cells) <= width else None
    numeric = [
        at for at, kind in enumerate(layout.kinds) if kind not in ("text", "time") and at not in as_text
    ]
    if frame is None:
        full = separator.join(["NaN"] * (width + 1)).encode() + b"\n"
        frame = read(full + data[start:], 0, width + 1, usecols=range(width + 1), low_memory=False)
        frame = None if frame is None else frame.iloc[1:].reset_index(drop=True)
    elif count > 1000 and any(frame[at].dtype == object for at in numeric):
        # In pieces it is quicker, but then one piece of a column can be numbers and another text.
        frame = read(data, start, width, low_memory=False)
    if frame is None or len(frame) != count:
        raise OpenQuote
    return frame
