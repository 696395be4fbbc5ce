"""Taking one table out of a monitor's repeated reports, as iostat and sar print them.

Each report has a block for each table: a header, some rows, and then an empty line. A line with only a time
may stand above the blocks.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache

from lrdviz.io import limits
from lrdviz.io.options import ReadOptions
from lrdviz.io.report import ReadReport
from lrdviz.io.tables.cells import kind_of
from lrdviz.io.tables.table import column_choice
from lrdviz.messages import quoted

Header = tuple[str, ...]
_LOOKED_AT = 400  # lines
_REPEATS = 3  # A header that comes so often in those lines belongs to a repeated report.
_TIME_WIDTH = 32  # characters, for the time that is put before each row


def _is_time(word: str) -> bool:
    return word in ("AM", "PM") or kind_of(word) == "time"


def _names_in(line: str) -> Header:
    """Give the names in a header, without the time that sar prints there. Any other line has none."""
    words = [word for word in line.split() if not _is_time(word)]
    return tuple(words) if len(words) > 1 and all(kind_of(word) != "number" for word in words) else ()


def _blocks(line: Callable[[int], str], count: int) -> Iterator[tuple[Header, str, list[int]]]:
    """Yield each block's names, the time above it, and the numbers of its lines from the header on."""
    names_in, time = cache(_names_in), ""
    numbers: list[int] = []
    for number in range(1, count + 2):
        text = line(number).strip() if number <= count else ""
        if text and not numbers and kind_of(text) == "time":
            time = text
        elif text:
            numbers.append(number)
        elif numbers:
            if len(numbers) > 1 and (names := names_in(line(numbers[0]))):
                yield names, time, numbers
            numbers = []


def _columns_of(headers: dict[Header, str]) -> list[str]:
    """List the columns of numbers in some tables. `headers` has a row of each.

    A first name may stand over labels, as "Device" does, or may only name the table.
    """
    columns: list[str] = []
    for names, row in headers.items():
        first = next((word for word in row.split() if not _is_time(word)), "")
        columns += names[1:] if names[0].endswith(":") or kind_of(first) == "text" else names
    return columns


def _chosen(headers: dict[Header, str], options: ReadOptions) -> Header:
    """Choose the table that has the column which the user names. `headers` has a row of each table."""
    wanted = str(options.column).lower()
    found = [names for names in headers if len(headers) == 1 or wanted in map(str.lower, names)]
    if len(found) == 1:
        return found[0]
    problem = f"The file holds {len(headers)} tables that take turns."
    if options.column is not None:
        problem += f" {'Several have' if found else 'None has'} a column {quoted(options.column)}."
    raise column_choice(problem, _columns_of(headers))


def one_table(options: ReadOptions, report: ReadReport) -> dict[int, str] | None:
    """Give the lines of one table by their numbers, each with its report's time if there is one.

    It is None unless tables take turns, or their times stand on lines of their own.
    """
    first = list(_blocks(report.line, min(report.count, _LOOKED_AT)))
    repeats = Counter(names for names, _, _ in first)
    headers = {names: report.line(numbers[1]) for names, _, numbers in first if repeats[names] >= _REPEATS}
    is_timed = len({time for _, time, _ in first}) >= _REPEATS
    if len(headers) < (1 if is_timed else 2):
        return None
    limits.refuse_past(limits.MAX_LOG_LINES, report.count, "lines of reports", "Split the file")
    chosen, lines, others = _chosen(headers, options), dict[int, str](), []
    for names, time, (header, *rows) in _blocks(report.line, report.count):
        if names != chosen:
            others += [header, *rows]
            continue
        stamped = {} if lines else {header: "time"}
        for number, stamp in (stamped | dict.fromkeys(rows, time)).items():
            lines[number] = (stamp.ljust(_TIME_WIDTH) if is_timed else "") + report.line(number)
    report.leave_out(others, "it belongs to another table")
    report.other_columns = _columns_of({names: row for names, row in headers.items() if names != chosen})
    return lines
