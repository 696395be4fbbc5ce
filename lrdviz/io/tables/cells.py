"""What the text in a cell means: a number, a time, a missing value or plain text."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import Literal, NamedTuple

Kind = Literal["empty", "missing", "number", "time", "text"]
TYPED = ("number", "time")

_MISSING = re.compile(
    r"[-+]?(nan|inf|infinity|∞)|n/?a|n\.a\.|null|none|nil|missing|n/?d|m|[-–—.?*]+|#[\w/]+[!?]?|<na>"
    r"|-?1\.#[a-z]+0*",  # as old Windows programs print NaN
    re.IGNORECASE,
)
_DIGITS = r"(?:\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?|\d+(?:[.,]\d+)*\.?|[.,]\d+)(?:[eEdD][-+]?\d+)?"
_MARK = r"[*#†‡!?^]+|\(\w{1,3}\)|\[\w{1,3}\]"
# A multiplier may stand before a unit, as in "1.2K req/s".
_UNIT = r"[%$€£¥]|(?:Tsd|Mio|Mrd)\.|(?:(?:[kKMBT]|[MB]il) )?[°µμa-zA-Z][a-zA-Z/]{0,9}(?:/[a-z]{1,6})?"
FLAG = re.compile(rf"{_MARK}|[A-Za-z]")
_NUMBER = re.compile(
    rf"(?P<name>[A-Za-z_][\w.]*=)?(?P<about>[<>~≈≤≥] ?)?(?P<bracket>\()?(?P<sign>[-+]? ?[$€£¥]? ?[-+]?)"
    rf"(?P<digits>{_DIGITS})(?P<minus>-)? ?(?P<unit>{_UNIT})?"
    rf"(?(bracket)\)) ?(?P<mark>{_MARK})?(?(name)[,;]?)"
)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
PERIOD = re.compile(r"(\d{4})[-/ :]?([MQW])(\d\d?)", re.IGNORECASE)
_DATE = (
    rf"\d{{4}}[-/]\d\d?(?:[-/]\d\d?)?|\d{{4}}\.\d\d?\.\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{{4}}|\d\d)|\d\d?/\d{{4}}"
    rf"|(?:\d\d?[- ]?)?{_MONTH}[- ]?(?:\d\d?,? )?\d{{2,4}}|\d{{4}}[- ]{_MONTH}(?:[- ]\d\d?)?|{PERIOD.pattern}"
)
_CLOCK = r"\d\d?(?::\d\d(?::\d\d(?:[.,]\d+)?)?|\.\d\d\.\d\d)(?: ?[ap]m)?"
# A time since the start, such as 100:15:00 or "4 days 04:15:00".
_ELAPSED = r"(?:\d{1,5} days?,? \d\d?|\d{3,5}):\d\d:\d\d(?:[.,]\d+)?"
_TIME = re.compile(
    rf"(?:{_DATE})(?:[T, ]+{_CLOCK}(?: "
    rf"?(?:[a-z]{{1,5}}|[-+]\d\d:?(?:\d\d)?))?)?|{_CLOCK}|{_ELAPSED}"
    rf"|\d{{8}}[T _]\d\d:?\d\d(?::?\d\d)?Z?",
    re.IGNORECASE,
)
CLOCK = re.compile(f"{_CLOCK}|{_ELAPSED}", re.IGNORECASE)
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:(?:\{mark}\d\d)*\{mark}\d{{3}})+") for mark in ".,"}
_PLAIN = re.compile(r"-?\d+(?:\.\d+)?")
_LIKE_A_NUMBER = re.compile(r"\s*[-+]?[$€£¥]?\d")


class Number(NamedTuple):
    """A number, with what was written around it."""

    value: float
    unit: str = ""  # It may also be a flag of one letter.
    mark: str = ""  # Such as * or <.
    name: str = ""  # From a cell such as rtt=12.


def tidy(cell: str) -> str:
    """Strip a cell, and replace Unicode's variants of digits, blanks and the minus sign with
    the plain ones.
    """
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("\ufeff", "")
    return cell.strip()


def kind_of(cell: str) -> Kind:
    """Tell whether a cell is empty, missing, a number, a time or text."""
    cell = tidy(cell)
    if not cell:
        return "empty"
    if len(cell) > 60:
        return "text"
    if _PLAIN.fullmatch(cell):
        return "number"
    if _MISSING.fullmatch(cell.rpartition("=")[2] or "-"):
        return "missing"
    if _TIME.fullmatch(cell.rpartition("=")[2]):
        return "time"
    return "number" if any_number(cell) else "text"


def starts_with_digit(cell: str) -> bool:
    """Tell whether a cell starts as a number does. It is then a value, even if it cannot be read."""
    return bool(_LIKE_A_NUMBER.match(cell))


def any_number(cell: str) -> Number | None:
    """Parse a number with whichever decimal mark works."""
    return parse_number(cell, ".") or parse_number(cell, ",")


def parse_number(cell: str, decimal: str) -> Number | None:
    """Parse a number with this decimal mark. The other mark is accepted only between thousands."""
    match = _NUMBER.fullmatch(tidy(cell)) if len(cell) <= 100 else None
    if not match:
        return None
    thousands = "," if decimal == "." else "."
    whole, mark, fraction = re.sub("[ '’]", "", match["digits"]).lower().replace("d", "e").partition(decimal)
    if thousands in whole and not _GROUPED[thousands].fullmatch(whole):
        return None
    try:
        value = float(whole.replace(thousands, "") + ("." if mark else "") + fraction)
    except ValueError:
        return None
    if math.isinf(value):
        return None
    negative = match["bracket"] or match["minus"] or "-" in match["sign"]
    flag = (match["mark"] or match["about"] or "").strip()
    return Number(
        -value if negative else value, (match["unit"] or "").rstrip("."), flag, (match["name"] or "=")[:-1]
    )


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Find the decimal mark that a column's cells prove. It is None if all could be read either way."""
    votes, small, marked = {".": 0, ",": 0}, set(), []
    for cell in cells:
        as_point, as_comma = parse_number(cell, "."), parse_number(cell, ",")
        if as_point and as_comma and as_point != as_comma:
            marked.append(("." if "." in cell else ",", as_point.unit))
        elif as_point and as_comma and abs(as_point.value) < 1000:
            small.add(as_point.unit)
        elif bool(as_point) != bool(as_comma):
            votes["." if as_point else ","] += 1
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark])
    # Three digits after every mark, beside small numbers in that unit that have none: it parts thousands.
    doubtful = Counter(mark for mark, unit in marked if unit in small)
    if doubtful[","] >= 5:
        return "."
    return "," if doubtful["."] >= 5 else None
