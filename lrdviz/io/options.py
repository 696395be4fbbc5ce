"""What the user can say about a file, in place of the reader's guesses."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lrdviz.arrays import as_count
from lrdviz.messages import quoted
from lrdviz.traces.timeline import SECONDS, as_seconds, unit_named

MISSING_POLICIES = {
    "leave out": "drop",
    "interpolate": "interpolate",
    "count as zero": "zero",
    "refuse": "error",
}
SPACES = " "  # stands for any run of blanks
_SEPARATORS = {
    "tab": "\t",
    r"\t": "\t",
    "space": SPACES,
    "spaces": SPACES,
    "comma": ",",
    "semicolon": ";",
    "wide": "  ",
}
_END = 2**62
Spans = tuple[tuple[int, int], ...]
Where = str | Mapping[str | int, Any] | None


def _spans(rows: Any) -> Spans:
    if isinstance(rows, str):
        found = [re.fullmatch(r"(\d*) *(?:([-–:]|to) *(\d*))?", part.strip()) for part in rows.split(",")]
        pairs = [
            (each[1] or 1, (each[3] or _END) if each[2] else each[1]) if each else ("", "") for each in found
        ]
    else:
        pairs = [tuple(rows)] if np.iterable(rows) else [("", "")]
    try:
        spans = tuple(
            (int(first or (1 if first is None else 0)), int(_END if last is None else last))
            for first, last in pairs
        )
    except (TypeError, ValueError):
        spans = ((0, 0),)
    if not all(1 <= first <= last for first, last in spans):
        raise ValueError(
            f"rows must be line numbers from 1, such as (5, 200), '5-200' or '5-90,95-', not {quoted(rows)}."
        )
    return spans


@dataclass(frozen=True)
class Steering:
    """The arguments of `read_trace`, checked."""

    column: str | int | None = None
    bin_width: float | None = None
    missing: str = "drop"
    sentinels: Sequence[float] | None = None
    decimal: str | None = None
    sheet: str | None = None
    rows: Spans = ()
    header: int | None = None  # 0 for none
    separator: str | None = None
    time_columns: tuple[str, ...] | None = None  # empty for none
    time_unit: str | None = None
    time_format: str | None = None
    where: Where = None

    @classmethod
    def of(
        cls,
        *,
        rows: Any = None,
        header: Any = None,
        separator: Any = None,
        time_column: Any = None,
        time_unit: Any = None,
        bin_width: Any = None,
        **plain: Any,
    ) -> "Steering":
        if time_column is None and plain.get("time_format"):
            time_column = 1
        if time_column is not None:
            names = time_column if isinstance(time_column, list | tuple) else str(time_column).split("+")
            time_column = () if names in (["none"], ["0"]) else tuple(str(name).strip() for name in names)
        if time_unit is not None and not (unit := unit_named(str(time_unit))):
            raise ValueError(f"time_unit must be one of {', '.join(SECONDS)}, not {quoted(time_unit)}.")
        if separator is not None and not (
            isinstance(separator, str)
            and 0 < len(separator) < 10
            and (separator.isprintable() or separator == "\t")
            and '"' not in separator
        ):
            raise ValueError(
                f"separator must be a few characters, or tab, space or wide, not {quoted(separator)}."
            )
        if header is not None:
            header = 0 if header in ("none", False) else as_count(header, "header", 0)
        return cls(
            bin_width=None if bin_width is None else as_seconds(bin_width, "The bin width"),
            rows=() if rows is None else _spans(rows),
            header=header,
            separator=separator and _SEPARATORS.get(separator.lower(), separator),
            time_columns=time_column,
            time_unit=None if time_unit is None else unit,
            **plain,
        )

    def __post_init__(self) -> None:
        if self.missing not in MISSING_POLICIES.values():
            raise ValueError(
                f"missing must be one of {', '.join(MISSING_POLICIES.values())}, not {self.missing!r}."
            )
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"The decimal mark must be '.' or ',', not {self.decimal!r}.")
        if not (isinstance(self.where, Mapping | None) or re.match(r"\s*[^=\s].*=", str(self.where))):
            raise ValueError(
                f"where must name a column and a value, such as 'event=r' or '1=r', not {quoted(self.where)}."
            )
        if self.time_format is not None and "%" not in str(self.time_format):
            raise ValueError(
                f"time_format takes codes such as %d/%m/%Y, not {quoted(self.time_format)}. "
                "For a unit, set time_unit."
            )
