"""Reading a text table. Start at `read_delimited`, at the end. `_Reader.read` has the stages in order.

The first part of the module gives access to lines by number, and hands rows to pandas.
"""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from itertools import chain, islice, tee

import numpy as np
import pandas as pd

from lrdviz.arrays import Indices, thinned
from lrdviz.io import limits
from lrdviz.io.options import SPACES, ReadOptions
from lrdviz.io.quiet import quietly
from lrdviz.io.report import ReadReport
from lrdviz.io.tables.cells import Kind, kind_of
from lrdviz.io.tables.frames import doubt_about, formatted_columns, refuse_large, typed_table
from lrdviz.io.tables.table import Table, distinct_names, matching, position_of
from lrdviz.io.text import rows
from lrdviz.io.text.header import Labels, find_header
from lrdviz.io.text.layout import COMMENT, Layout, find_layout, split
from lrdviz.io.text.reports import one_table
from lrdviz.io.text.rows import main_section, section_starts
from lrdviz.messages import counted, option_name

_PIECE = 2**18
# pandas reads these as missing at full speed. Rarer spellings are left to `kind_of`.
_PLAINLY_MISSING = [
    "",
    "NA",
    "N/A",
    "n/a",
    "#N/A",
    "<NA>",
    "NaN",
    "nan",
    "-NaN",
    "-nan",
    "NULL",
    "null",
    "None",
]
_KEY_WITH_COLON = re.compile(rb"(?m)^( *[\d.]+): ")  # as rrdtool writes its times
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


class Lines:
    """The lines of a UTF-8 text, numbered from 1.

    Only their offsets are stored, so that millions are cheap.
    """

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
        stop = min(self._ends.item(number), start + limits.MAX_LINE_BYTES)
        return self.data[start:stop].decode(errors="replace")

    def joined(self, numbers: Indices, mended: Mapping[int, str]) -> tuple[bytes, int]:
        """Join these lines, which must rise, with those in `mended` replaced.

        It returns bytes and the offset at which the lines start in them, which saves copying a large file.
        """
        if not mended and numbers[-1] - numbers[0] + 1 == numbers.size:
            data = self.data if numbers[-1] == self.count else self.data[: self._ends[numbers[-1]]]
            return data, int(self._ends[numbers[0] - 1]) + 1
        starts = (self._ends[numbers - 1] + 1).tolist()
        stops = self._ends[numbers].tolist()
        return b"\n".join(
            mended[number].encode() if number in mended else self.data[start:stop]
            for number, start, stop in zip(numbers.tolist(), starts, stops, strict=True)
        ), 0


class UnclosedQuote(ValueError):
    """A quotation mark joins several lines, so that pandas finds too few rows."""

    def __str__(self) -> str:
        return (
            f"The table has a quotation mark that is never closed. Close it, or set {option_name('rows')} "
            "to pass over it."
        )


def first_record(lines: Iterable[str], separator: str) -> list[str]:
    """List the lines that the first row takes up. There are none if its quotation mark is never closed."""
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
    """Parse `count` lines from the offset `start` with pandas, and give one row for each.

    If any line has too many cells, the frame has one more column, which holds the next cell.
    """
    width, separator = layout.width, layout.separator
    spaces = separator == SPACES
    # pandas parses ISO dates quickest as it reads them. If one fails, it leaves the column as text.
    iso_dates = [
        at
        for at, kind in enumerate(layout.kinds)
        if kind == "time" and at not in as_text and all(map(_ISO_DATE.match, layout.cells(at)))
    ]
    # Among words, NA may be a name. The sample may have met no other, and taken the column for empty.
    labels = [at for at, kind in enumerate(layout.kinds) if kind in ("text", "empty")]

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
                parse_dates=iso_dates,
                date_format="ISO8601",
                keep_default_na=False,
                na_values={at: [""] if at in labels else _PLAINLY_MISSING for at in range(columns)},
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
        raise UnclosedQuote
    return frame


_SAMPLE = 90  # The layout is guessed from about so many lines.
_MOST_ODD = 0.1  # If more than this share of the rows have numbers in another shape, the layout is wrong.
_MOST_SUSPECTS = 5 * limits.MAX_OTHER_LINES
_WITHOUT_NUMBERS = (rows.EMPTY, rows.REMARK, rows.WORDS)


class NoRows(ValueError):
    """The text holds no table at all, as a sheet of notes does not."""

    def __str__(self) -> str:
        return (
            f"The file has no rows of numbers. If it has a column of values, set {option_name('separator')} "
            f"or {option_name('rows')}."
        )


def _with_one_separator(data: bytes, separator: str | None) -> tuple[bytes, str | None]:
    """Replace a separator of several bytes with a tab, since pandas is quick only with one byte."""
    if separator is None or len(separator.encode()) == 1:
        return data, separator
    if separator.isspace():
        return re.sub(rb"[ \t]{2,}", b"\t", re.sub(rb"(?m)^[ \t]+", b"", data)), "\t"
    return data.replace(b"\t", b" ").replace(separator.encode(), b"\t"), "\t"


class _Reader:
    """Reads one table from some of a text's lines."""

    def __init__(self, lines: Lines, options: ReadOptions, report: ReadReport) -> None:
        self.lines, self.options, self.report = lines, options, report
        self.others: dict[int, str] = {}  # for each line that is not a row, the reason
        self.mended: dict[int, str] = {}  # the rows that were rewritten for pandas

    def read(self, numbers: Indices, find_sections: bool = True) -> Table:
        """Read the table on the lines with these numbers."""
        options, report = self.options, self.report
        numbers = self._below_header(numbers)
        layout = self._layout(numbers)
        inner = self._trimmed(numbers, rows.RowShape(layout, bool(options.rows)), last=False)
        labels = find_header(int(inner[0]), layout, options, report)
        if options.where:
            return self._filtered(numbers, layout, labels)
        shape = rows.RowShape(layout, bool(options.rows))  # the header may have changed the width
        inner = self._trimmed(inner, shape, last=True)
        table = self._table_of_rows(inner, shape, labels)
        guessing = find_sections and not (options.rows or options.time_format)
        if guessing and (starts := section_starts(table, layout, self.others, report)):
            return self._main_section(numbers, table, starts)
        if layout.width == 1:
            table = self._with_stray_words(inner, table, layout, labels)
        self._report_left_out(self.others, table.lines)
        report.taken = table.lines
        return table

    def _below_header(self, numbers: Indices) -> Indices:
        """Drop the header that the user named, and the lines above it unless `rows` chose them."""
        header = self.options.header or 0
        passed = numbers == header if self.options.rows else numbers <= header
        if passed.all() or header > self.lines.count:
            raise ValueError(f"There is no line below the header. Change {option_name('header')}.")
        self.report.leave_out(numbers[passed], "it is above the header", quiet=True)
        return numbers[~passed] if header else numbers

    def _layout(self, numbers: Indices) -> Layout:
        # All through the file, so that no long preamble decides.
        for count in (_SAMPLE, 40 * _SAMPLE):
            picks = [numbers[0] if self.options.rows else 1, *thinned(numbers, count)[1:]]
            sample = [self.lines[each] for each in picks]
            layout = find_layout(sample, self.options.decimal, self.options.separator)
            if len(layout.sample) > 10 or len(picks) == numbers.size:
                break
        self.report.separator = layout.separator
        if not layout.typed:
            raise NoRows
        return layout

    def _trimmed(self, numbers: Indices, shape: rows.RowShape, last: bool) -> Indices:
        """Drop the lines at the start, or at the end if `last`, that are not rows."""
        inward = numbers[::-1] if last else numbers
        for index, number in enumerate(map(int, inward)):
            limits.refuse_past(
                limits.MAX_OTHER_LINES,
                index,
                "lines at one end that are not rows",
                f"Set {option_name('rows')}",
            )
            inner = [shape.layout.split(self.lines[each]) for each in inward[index + 1 : index + 3]]
            if not (reason := shape.judge_end(self.lines[number], inner, last)):
                return numbers[: numbers.size - index] if last else numbers[index:]
            self.others[number] = reason
        raise NoRows

    def _table(self, numbers: Indices, layout: Layout, labels: Labels) -> tuple[Table, Indices]:
        """Parse these lines as a table. Also list those that pandas did not read as plain, whole rows."""
        if not numbers.size:
            raise NoRows
        refuse_large(numbers.size, layout.width)
        usual, as_text = layout.decimal_marks(self.options.decimal)
        formatted = formatted_columns(self.options, labels)
        kinds: list[Kind] = ["text" if at in formatted else kind for at, kind in enumerate(layout.kinds)]
        frame = parsed(
            *self.lines.joined(numbers, self.mended), numbers.size, layout, usual, as_text + formatted
        )
        table = typed_table(frame, kinds, labels, numbers, self.options.decimal, usual)
        doubtful = layout.doubtful_cells() if usual == "." and not self.options.decimal else {}
        for column in table.columns:
            if cell := doubtful.get(column.position - 1):
                column.notes.append(doubt_about(cell, usual))
        absent = {column.position - 1: np.isnan(column.values) for column in table.columns}
        odd = absent.pop(layout.key, np.zeros(numbers.size, bool))
        if absent and layout.kinds[layout.key] == "number":
            odd |= np.logical_and.reduce(list(absent.values()))
        if layout.width in frame:
            odd |= frame[layout.width].notna().to_numpy()
        if layout.separator == SPACES:
            odd |= frame[layout.width - 1].isna().to_numpy() | layout.has_phrases
        unreadable = [number for column in table.columns for number in column.unreadable]
        return table, np.union1d(numbers[odd], np.array(unreadable, np.int64))

    def _with_closed_quotes(self, numbers: Indices, shape: rows.RowShape) -> Indices:
        """Join the lines of a quoted cell, and drop a line whose quotation mark is never closed.

        A cell may run over several lines, but never over another row.
        """
        layout, gone = shape.layout, set[int]()
        for number in numbers.tolist():
            if number in gone or '"' not in self.lines[number]:
                continue
            following = (self.lines[each] for each in range(number, min(number + 50, numbers[-1]) + 1))
            record = first_record(following, layout.separator)
            if COMMENT.match(self.lines[number]):
                self.mended[number] = "#"
            elif record and not any(map(shape.is_whole, record[1:])):
                self.mended[number] = " ".join(record)
                gone.update(range(number + 1, number + len(record)))
            else:
                self.others[number] = "it has a quotation mark that is never closed"
                gone.add(number)
        return numbers[~np.isin(numbers, list(gone))]

    def _table_of_rows(self, numbers: Indices, shape: rows.RowShape, labels: Labels) -> Table:
        """Parse these lines, judge those that pandas stumbled over, and keep the rows."""
        try:
            table, suspects = self._table(numbers, shape.layout, labels)
        except UnclosedQuote:
            numbers = self._with_closed_quotes(numbers, shape)
            table, suspects = self._table(numbers, shape.layout, labels)
        limits.refuse_past(
            _MOST_SUSPECTS,
            suspects.size,
            "irregular lines",
            f"Set {option_name('separator')}, {option_name('rows')} or {option_name('where')}",
        )
        judge, rewritten = cache(shape.judge), {}
        for number in suspects.tolist():
            verdict = judge(self.mended.get(number) or self.lines[number], number == numbers[-1])
            if verdict.reason == rows.SPLIT:
                raise ValueError(
                    f"Line {number:,} has more cells than the table's "
                    f"{counted(shape.layout.width, 'column')}. Put quotes around numbers that hold the "
                    f"separator, or set {option_name('rows')} to pass over it or to take it as it is."
                )
            if verdict.reason not in ("", rows.DAMAGED):
                self.others[number] = verdict.reason
            elif verdict.moved:
                rewritten[number] = " ".join(f'"{cell}"' for cell in verdict.moved)
        kept = ~np.isin(numbers, list(self.others))
        self.mended |= rewritten
        # The lines that are dropped must have no say in what a column's suffixes mean.
        has_suffixes = any(column.unit or column.notes for column in table.columns)
        if rewritten or (has_suffixes and kept.any() and not kept.all()):
            return self._table(numbers[kept], shape.layout, labels)[0]
        if not kept.all():
            table.keep_rows(kept)
        return table

    def _with_stray_words(self, numbers: Indices, table: Table, layout: Layout, labels: Labels) -> Table:
        """In a table of one column, keep a word among the values as a missing value."""
        words = [each for each, why in self.others.items() if why == rows.WORDS]
        inside = [each for each in words if numbers[0] <= each <= numbers[-1]]
        strays = [each for each in inside if self.lines[each].strip() != labels[0][0]]
        for number in strays:
            del self.others[number]
        return self._table(np.sort(np.append(table.lines, strays)), layout, labels)[0] if strays else table

    def _report_left_out(self, others: Mapping[int, str], taken: Indices) -> None:
        """Report the lines that are not rows. If too many of them hold numbers, refuse the file."""
        odd = [number for number, reason in others.items() if reason not in _WITHOUT_NUMBERS]
        among = [number for number in odd if taken.size and taken[0] < number < taken[-1]]
        too_many = len(among) > max(_MOST_ODD * taken.size, 2) or len(odd) > max(taken.size / 2, 12)
        if too_many or not taken.size:
            first = min(among or odd or others)
            raise ValueError(
                f"{counted(len(odd), 'line')} differ from the rows in shape, such as line {first:,}: "
                f"{others[first]}. Set {option_name('rows')} or {option_name('where')} to choose some, or "
                f"set {option_name('separator')}."
            )
        by_reason = defaultdict(list)
        for number in sorted(others.keys() - {self.report.header}):
            by_reason[others[number]].append(number)
        for index, (reason, numbers) in enumerate(by_reason.items()):
            outside = reason == rows.EMPTY and not any(taken[0] < number < taken[-1] for number in numbers)
            self.report.leave_out(numbers, reason, quiet=outside or index > 8)

    def _main_section(self, numbers: Indices, table: Table, starts: list[int]) -> Table:
        """Read the largest section again alone, since it may have its own header and layout."""
        first, last = main_section(table.lines, starts, self.report)
        before, after = table.lines[table.lines < first], table.lines[table.lines > last]
        self.report.leave_out(
            [*before, *after], "it belongs to another section", f"To read that, set {option_name('rows')}"
        )
        start = before.max(initial=0)
        stop = after.min(initial=self.lines.count + 1)
        self._report_left_out(
            {each: why for each, why in self.others.items() if not start < each < stop}, table.lines
        )
        again = _Reader(self.lines, self.options, self.report)
        return again.read(numbers[(numbers > start) & (numbers < stop)], find_sections=False)

    def _filtered(self, numbers: Indices, layout: Layout, labels: Labels) -> Table:
        """Keep the lines that `where` chooses, and read them afresh, since they may have their own layout."""
        below = numbers[numbers > (self.report.header or 0)]
        names = distinct_names([each[0] for each in labels])

        def cells_of(name: str) -> list[str]:
            position = (
                int(name) if name.isdecimal() and name not in names else position_of(name, names, "where")
            )
            return [
                "".join(layout.split(self.lines[each])[position - 1 : position]) for each in below.tolist()
            ]

        kept = matching(below, self.options.where, names, cells_of, self.report)
        again = self.options.replace(where=None, header=self.report.header or 0, separator=layout.separator)
        return _Reader(self.lines, again, self.report).read(kept, find_sections=False)


def _transposed(lines: Lines) -> bytes | None:
    """If the values lie along one to four long rows, rewrite them as columns. Otherwise return None."""
    if lines.count > 12 or len(lines.data) < 60:
        return None
    texts = [text.strip().strip("[]();").strip() for text in lines.data.decode(errors="replace").split("\n")]
    for pattern in (r"\s*;\s*", "\t", r",\s+", r"\s+", ","):
        long = [cells for text in texts if len(cells := re.split(pattern, text)) >= 20]
        numeric = [row for row in long if sum(kind_of(cell.strip('"')) != "text" for cell in row[1:20]) > 15]
        lengths = {*map(len, numeric)}
        if len(numeric) == 1 or (len(numeric) <= 4 and len(lengths) == 1 and min(lengths) >= 40):
            limits.refuse_past(limits.MAX_VALUES, len(numeric[0]), "values", "Split the file")
            return "\n".join(map("\t".join, zip(*numeric, strict=True))).encode()
    return None


def read_delimited(data: bytes, options: ReadOptions, report: ReadReport) -> Table:
    """Read the table in a UTF-8 text whose lines end in a line feed."""
    data, separator = _with_one_separator(data, options.separator)
    if separator is None and len(_KEY_WITH_COLON.findall(data[:4096])) > data[:4096].count(b"\n") / 2:
        data = _KEY_WITH_COLON.sub(rb"\1  ", data)
    lines = Lines(data)
    if not options.rows and (turned := _transposed(lines)):
        report.notes.append("The values lie along a row, and were read from left to right.")
        lines, separator = Lines(turned), "\t"
    report.count, report.line = lines.count, lines.__getitem__
    numbers = report.choose(options.rows)
    if not (separator or options.header) and (table := one_table(options, report)):
        lines = Lines(
            "\n".join(table.get(number, "") for number in range(1, lines.count + 1)).encode() + b"\n"
        )
        report.line, numbers = lines.__getitem__, numbers[np.isin(numbers, list(table))]
    return _Reader(lines, options.replace(separator=separator), report).read(numbers)
