"""What the text in a cell means: a number, a time, a missing value or plain text."""

import re
import unicodedata
import warnings
from collections.abc import Iterable
from typing import Literal

import numpy as np
import pandas as pd

from lrdviz.arrays import Array

Kind = Literal["empty", "missing", "number", "time", "text"]

_MISSING = re.compile(
    r"[-+]?(nan|inf|infinity|∞)|n/?a|n\.a\.|null|none|nil|missing|n/?d|m|[-–—.?*]+|#[\w/]+[!?]?|<na>",
    re.IGNORECASE,
)
_DIGITS = r"(?:\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?|\d+(?:[.,]\d+)*\.?|[.,]\d+)(?:[eEdD][-+]?\d+)?"
_NUMBER = re.compile(
    rf"(\()?([-+]?) ?[$€£¥]? ?([-+]?)({_DIGITS}) ?([%$€£¥]|[°µμa-zA-Z][a-zA-Z/]{{0,6}})?(?(1)\))"
)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = (
    rf"\d{{4}}[-/]\d\d?(?:[-/]\d\d?)?|\d{{4}}\.\d\d?\.\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{{4}}|\d\d)|\d\d?/\d{{4}}"
    rf"|(?:\d\d?[- ])?{_MONTH}[- ](?:\d\d?,? )?\d{{2,4}}"
)
_CLOCK = r"\d\d?(?::\d\d(?::\d\d(?:[.,]\d+)?)?|\.\d\d\.\d\d)(?: ?[ap]m)?"
_TIME = re.compile(
    rf"(?:{_DATE})(?:[T, ]+{_CLOCK}(?: ?(?:[a-z]{{1,5}}|[-+]\d\d:?(?:\d\d)?))?)?|{_CLOCK}", re.IGNORECASE
)
CLOCK = re.compile(_CLOCK, re.IGNORECASE)
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:(?:\{mark}\d\d)*\{mark}\d{{3}})+") for mark in ".,"}


def tidy(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("\ufeff", "")
    return cell.strip()


def kind_of(cell: str) -> Kind:
    cell = tidy(cell)
    if not cell:
        return "empty"
    if len(cell) > 60:
        return "text"
    if _MISSING.fullmatch(cell):
        return "missing"
    if _TIME.fullmatch(cell):
        return "time"
    return "number" if any(parse_number(cell, mark) is not None for mark in ".,") else "text"


def parse_number(cell: str, decimal: str) -> tuple[float, str] | None:
    """The value and its unit, or None. The other mark is accepted only between thousands."""
    match = _NUMBER.fullmatch(tidy(cell)) if len(cell) <= 100 else None
    if not match:
        return None
    thousands = "," if decimal == "." else "."
    whole, mark, fraction = re.sub("[ '’]", "", match[4]).lower().replace("d", "e").partition(decimal)
    if thousands in whole and not _GROUPED[thousands].fullmatch(whole):
        return None
    try:
        value = float(whole.replace(thousands, "") + ("." if mark else "") + fraction)
    except ValueError:
        return None
    return -value if match[1] or "-" in match[2] + match[3] else value, match[5] or ""


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that the cells prove. None if they hold no mark, or only ones like 1,234."""
    votes, unmarked, doubtful = {".": 0, ",": 0}, 0, {".": 0, ",": 0}
    for cell in cells:
        as_point, as_comma = parse_number(cell, "."), parse_number(cell, ",")
        if as_point and as_comma:
            unmarked += as_point == as_comma and abs(as_point[0]) < 1000
            doubtful["." if "." in cell else ","] += as_point != as_comma
        elif as_point or as_comma:
            votes["." if as_point else ","] += 1
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark])
    # Three digits after every mark, beside small numbers that have none: the mark parts thousands.
    if unmarked and doubtful[","] >= 5:
        return "."
    return "," if unmarked and doubtful["."] >= 5 else None


def _parsed_times(cells: pd.Series, **how: object) -> Array:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # pandas remarks on each format that it infers
        times = pd.to_datetime(cells, errors="coerce", utc=True, **how)
    return ((times - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(seconds=1)).to_numpy(
        np.float64, na_value=np.nan
    )


def parse_times(cells: pd.Series, example: str) -> Array:
    """Seconds, and NaN where a cell is no time. Day and month take the order that fits better."""
    example = tidy(example)
    if CLOCK.fullmatch(example):
        cells = "1970-01-01 " + cells.str.replace(r"^\s*(\d\d?)\.(\d\d)\.(\d\d)", r"\1:\2:\3", regex=True)
        return _parsed_times(cells.str.replace(",", "."))
    if re.match(r"\d{4}-", example) and not re.search("[a-y]{2}", example, re.IGNORECASE):
        return _parsed_times(cells, format="ISO8601")
    readings = []
    for dayfirst in (False, True) if re.match(r"\d\d?[-/.]\d", example) else (False,):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            pattern = pd.tseries.api.guess_datetime_format(example, dayfirst=dayfirst)
        if pattern or cells.size <= 100_000:  # without a pattern each cell is parsed alone, slowly
            readings.append(_parsed_times(cells.str.strip(), format=pattern or "mixed", dayfirst=dayfirst))

    def oddness(times: Array) -> tuple[int, float]:
        steps = np.abs(np.diff(times[np.isfinite(times)]))
        steps = steps[steps > 0]
        return int(np.isnan(times).sum()), float(steps.max() / steps.min()) if steps.size else 0.0

    return min(readings, key=oddness, default=np.full(cells.size, np.nan))
