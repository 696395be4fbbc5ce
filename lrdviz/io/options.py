"""The options of `read_trace`: what a user can say about a file, in place of the reader's guesses.

Each declaration in `ReadOptions` also becomes a flag of the commands that read a file, a control on the
Measure page, and an entry in saved settings.
"""

import re
from collections.abc import Callable, Mapping
from typing import Any, Self

import param

from lrdviz.io.limits import MAX_VALUES
from lrdviz.messages import option_name, quoted
from lrdviz.parameters import Numbers, Options, Seconds, TextLike
from lrdviz.traces.timeline import SECONDS, as_seconds, unit_named

SPACES = " "  # As a separator, this stands for any run of blanks.
_SEPARATOR_NAMES = {
    "tab": "\t",
    r"\t": "\t",
    "space": SPACES,
    "spaces": SPACES,
    "comma": ",",
    "semicolon": ";",
    "wide": "  ",
}
_LAST_LINE = 2**62  # It ends an open span, such as "95-".
_SPAN = re.compile(r"(?P<first>\d*) *(?:(?P<dash>[-–:]|to) *(?P<last>\d*))?")

Spans = tuple[tuple[int, int], ...]  # Each is a first and a last line.
Where = str | Mapping[str | int, Any] | None


class ReadOptions(Options):
    """How to read a file. Whatever is left at None is guessed. Lines and columns count from 1."""

    column = TextLike(
        default=None,
        label="Column",
        doc="The name or the position of the data's column. It is needed only if several could be the data.",
    )
    rows = TextLike(
        default=None, label="Rows", doc="The lines to take as they are, such as 5-200 or 5-90,95-."
    )
    header = param.Integer(
        default=None,
        bounds=(0, MAX_VALUES),
        label="Header line",
        doc="The line that names the columns, or 0 if there is none.",
    )
    separator = TextLike(
        default=None,
        label="Separator",
        doc="The characters between two cells. Or write tab, space, or wide for two blanks or more.",
    )
    where = TextLike(
        default=None,
        label="Only rows where",
        doc="Keeps the rows in which a column has a value, such as event=r or 1=r. It is needed if a label "
        "tells several series apart. The value * adds them up at each time.",
    )
    time_column = TextLike(
        default=None,
        label="Time column",
        doc="The name or the position of the times, several such as year+month, or 0 if there are none.",
    )
    time_unit: param.Selector = param.Selector(
        objects={"detect": None} | {unit: unit for unit in SECONDS},
        label="Time unit",
        doc="The unit of times that are written as plain numbers.",
    )
    time_format = TextLike(
        default=None, label="Time format", doc="How the dates are written, such as %d/%m/%Y %H:%M."
    )
    bin_width = Seconds(
        default=None,
        bounds=(0, 1e9),
        label="Bin width (s)",
        doc="Packets or arrival times are summed in bins of this length, such as 10 ms. "
        "With 0, each row is one sample.",
    )
    missing: param.Selector = param.Selector(
        objects={
            "leave out": "drop",
            "interpolate": "interpolate",
            "count as zero": "zero",
            "refuse": "error",
        },
        label="Missing values and gaps",
        doc="What to do with missing values, and with gaps in time.",
    )
    sentinels = Numbers(
        default=None,
        label="Codes for no reading",
        doc="The values that mean no reading, such as -999. An empty list, typed as a lone comma, keeps "
        "every value.",
    )
    unreadable: param.Selector = param.Selector(
        objects={"refuse": "error", "count as missing": "missing"},
        label="Unreadable numbers",
        doc="What to do with a cell that holds digits, but no number that can be read.",
    )
    counter: param.Selector = param.Selector(
        objects={"detect": None, "its steps": "steps", "its values": "values"},
        label="Counter",
        doc="Whether to read a column that only rises as its steps, past any wrap, or as its values.",
    )
    decimal: param.Selector = param.Selector(
        objects={"detect": None, "point": ".", "comma": ","},
        label="Decimal mark",
        doc="It is needed only if the file leaves a doubt, as 1,234 does.",
    )
    sheet = TextLike(
        default=None,
        label="Sheet",
        doc="The sheet of a workbook, the member of a zip, the variable of a .mat file, or a path in JSON.",
    )

    @classmethod
    def of(cls, **given: Any) -> Self:
        """Parse and check the arguments of `read_trace`, before any of the file is read."""
        for name, parse in _PARSERS.items():
            if given.get(name) is not None:
                given[name] = parse(given[name])
        return super().of(**given)

    @property
    def time_columns(self) -> tuple[str, ...] | None:
        """The columns that spell the time. It is empty if there are none, and None is a guess."""
        if self.time_column is None and self.time_format:
            return ("1",)
        return self.time_column


def _parse_span(text: str) -> tuple[Any, Any]:
    """Split "5-90", "95-", "-90" or "7" into its ends. An open end is None."""
    found = _SPAN.fullmatch(text.strip())
    if not found:
        raise ValueError(text)
    last = (found["last"] or None) if found["dash"] else found["first"]
    return found["first"] or None, last


def _parse_rows(rows: Any) -> Spans:
    """Return the `rows` option as pairs of first and last line numbers."""
    try:
        pairs = map(_parse_span, rows.split(",")) if isinstance(rows, str) else [tuple(rows)]
        spans = tuple(
            (1 if first is None else int(first), _LAST_LINE if last is None else int(last))
            for first, last in pairs
        )
    except (TypeError, ValueError):
        spans = ()
    if not spans or not all(1 <= first <= last for first, last in spans):
        raise ValueError(
            f"{option_name('rows')} must be line numbers from 1, such as 5-200 or 5-90,95-, not "
            f"{quoted(rows)}."
        )
    return spans


def _parse_header(header: Any) -> Any:
    return 0 if header in ("none", False) else header


def _parse_separator(separator: Any) -> str:
    is_short_text = isinstance(separator, str) and 0 < len(separator) < 10
    if not (is_short_text and (separator.isprintable() or separator == "\t") and '"' not in separator):
        raise ValueError(
            f"{option_name('separator')} must be a few characters, or tab, space or wide, not "
            f"{quoted(separator)}."
        )
    return _SEPARATOR_NAMES.get(separator.lower(), separator)


def _parse_where(where: Any) -> Where:
    if not (isinstance(where, Mapping) or re.match(r"\s*[^=\s].*=", str(where))):
        raise ValueError(
            f"{option_name('where')} must name a column and a value, such as 'event=r' or '1=r', not "
            f"{quoted(where)}."
        )
    return where


def _parse_time_column(column: Any) -> tuple[str, ...]:
    names = column if isinstance(column, list | tuple) else str(column).split("+")
    if names in (["none"], ["0"]):
        return ()
    return tuple(str(name).strip() for name in names)


def _parse_time_format(form: Any) -> str:
    if "%" not in str(form):
        raise ValueError(
            f"{option_name('time_format')} takes codes such as %d/%m/%Y, not {quoted(form)}. For a unit, "
            f"set {option_name('time_unit')}."
        )
    return form


# An option that can be written in several ways is brought to one of them here.
_PARSERS: dict[str, Callable[[Any], Any]] = {
    "rows": _parse_rows,
    "header": _parse_header,
    "separator": _parse_separator,
    "where": _parse_where,
    "time_column": _parse_time_column,
    "time_unit": lambda unit: unit_named(str(unit)) or unit,
    "time_format": _parse_time_format,
    "bin_width": lambda width: as_seconds(width, "The bin width"),
}
