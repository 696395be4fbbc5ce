"""What the text in a cell means: a number, a time, a missing value or plain text.

The second half brings the numbers of one column to one unit, such as 894 kb/s beside 1.04 Mb/s.
"""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

import numpy as np

from lrdviz.arrays import Array
from lrdviz.messages import quoted
from lrdviz.traces.timeline import SECONDS, unit_named

Kind = Literal["empty", "missing", "number", "time", "text"]
TYPED = ("number", "time")

_MISSING = re.compile(
    r"[-+]?(nan|inf|infinity|∞)|n/?a|n\.a\.|null|none|nil|missing|n/?d|m|[-–—.?*]+|#[\w/]+[!?]?|<na>",
    re.IGNORECASE,
)
_DIGITS = r"(?:\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?|\d+(?:[.,]\d+)*\.?|[.,]\d+)(?:[eEdD][-+]?\d+)?"
_MARK = r"[*#†‡!?^]+|\(\w{1,3}\)|\[\w{1,3}\]"
FLAG = re.compile(rf"{_MARK}|[A-Za-z]")
_NUMBER = re.compile(
    rf"(?P<name>[A-Za-z_][\w.]*=)?(?P<about>[<>~≈≤≥] ?)?(?P<bracket>\()?(?P<sign>[-+]? ?[$€£¥]? ?[-+]?)"
    rf"(?P<digits>{_DIGITS})(?P<minus>-)? ?(?P<unit>[%$€£¥]|[°µμa-zA-Z][a-zA-Z/]{{0,9}})?(?(bracket)\))"
    rf" ?(?P<mark>{_MARK})?(?(name)[,;]?)"
)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
PERIOD = re.compile(r"(\d{4})[-/ :]?([MQW])(\d\d?)", re.IGNORECASE)
_DATE = (
    rf"\d{{4}}[-/]\d\d?(?:[-/]\d\d?)?|\d{{4}}\.\d\d?\.\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{{4}}|\d\d)|\d\d?/\d{{4}}"
    rf"|(?:\d\d?[- ]?)?{_MONTH}[- ]?(?:\d\d?,? )?\d{{2,4}}|\d{{4}}[- ]{_MONTH}(?:[- ]\d\d?)?|{PERIOD.pattern}"
)
_CLOCK = r"\d\d?(?::\d\d(?::\d\d(?:[.,]\d+)?)?|\.\d\d\.\d\d)(?: ?[ap]m)?"
_TIME = re.compile(
    rf"(?:{_DATE})(?:[T, ]+{_CLOCK}(?: "
    rf"?(?:[a-z]{{1,5}}|[-+]\d\d:?(?:\d\d)?))?)?|{_CLOCK}|\d{{8}}[T _]\d\d:?\d\d(?::?\d\d)?Z?",
    re.IGNORECASE,
)
CLOCK = re.compile(_CLOCK, re.IGNORECASE)
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:(?:\{mark}\d\d)*\{mark}\d{{3}})+") for mark in ".,"}
_PLAIN = re.compile(r"-?\d+(?:\.\d+)?")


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
    return Number(-value if negative else value, match["unit"] or "", flag, (match["name"] or "=")[:-1])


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


_PREFIXES = {"": 1, "m": 1e-3, "u": 1e-6, "μ": 1e-6, "n": 1e-9}
_PREFIXES |= {each: 1e3**power for power, pair in enumerate(["kK", "M", "Gg", "Tt"], 1) for each in pair}
_PREFIXES |= {f"{letter}i": 1024.0**power for power, letter in enumerate("KMGT", 1)}
_MULTIPLIERS = {"k": 1e3, "m": 1e6, "mn": 1e6, "b": 1e9, "bn": 1e9, "g": 1e9, "t": 1e12}
_BITS = {"b": 1, "bit": 1, "bits": 1, "B": 8, "byte": 8, "bytes": 8}


def _readings(unit: str) -> dict[str, float]:
    """List each base unit that this unit could be a multiple of, with the multiple."""
    found: dict[str, float] = {}
    if named := unit_named(unit):
        found["seconds"] = SECONDS[named]
    for prefix, factor in _PREFIXES.items():
        base = unit.removeprefix(prefix)
        if not unit.startswith(prefix) or not base:
            continue
        amount, _, per = (base[:-2] + "/s" if base.endswith("ps") else base).partition("/")
        if bits := _BITS.get(amount) or _BITS.get(amount.lower()):  # no one means millibits
            found[f"bits/{unit_named(per) or per}"] = bits * (1e6 if prefix == "m" else factor)
        elif prefix not in ("g", "t"):
            found.setdefault(base, factor)
    return found


def common_scale(units: list[str]) -> dict[str, float] | None:
    """Give the size of each unit in terms of the first. It is None if they measure different things."""
    readings = [_readings(unit) for unit in units]
    base = next((base for base in readings[0] if all(base in each for each in readings)), None)
    if base is None or (base == "seconds" and all(len(unit) == 1 and unit.isupper() for unit in units)):
        return None
    return {unit: each[base] / readings[0][base] for unit, each in zip(units, readings, strict=True)}


def brought_to_one(units: list[str]) -> str:
    """Write the note for a column whose units were converted."""
    listed = ", ".join(map(quoted, units[:8]))
    return f"The units {listed} were all brought to {quoted(units[0])}; a kilo is 1,000."


def _multiplied(groups: Mapping[str, Array]) -> dict[str, float] | None:
    """Give the factors of suffixes such as K, M and B, if they are powers of a thousand.

    One such letter alone is as likely a flag. It is a factor only if that fits the plain numbers better.
    """
    factors = {unit: _MULTIPLIERS.get(unit.lower(), 0) for unit in groups if unit}
    if "k" in map(str.lower, factors) and "B" in factors and np.abs(groups["B"]).max() > 99:
        factors["B"] = 1  # bytes, as du writes them
    if not all(factors.values()) or len(groups) < 2:
        return None
    if "k" in map(str.lower, factors) or "" not in groups:
        return factors
    largest = max(np.abs(groups[""]).max(), 1e-300)
    unit = min(factors, key=lambda each: factors[each])
    usual, smallest = (max(float(size(np.abs(groups[unit]))), 1e-300) for size in (np.median, np.min))
    plain = max(float(np.median(np.abs(groups[""]))), 1e-300)
    return factors if abs(np.log(smallest * factors[unit] / largest)) < abs(np.log(usual / plain)) else None


def factors_for(groups: Mapping[str, Array], notes: list[str]) -> tuple[dict[str, float], str]:
    """Decide what the suffixes in a column mean. `groups` has the values under each suffix.

    It returns the factor for each suffix, and the resulting unit. A suffix without a factor cannot be read.
    """
    units = sorted(filter(None, groups), key=lambda unit: -groups[unit].size)
    if not units:
        return {"": 1}, ""
    listed = ", ".join(map(quoted, units[:5]))
    total = sum(each.size for each in groups.values())
    if factors := _multiplied(groups):
        notes.append(f"The suffixes {listed} were read as powers of a thousand.")
        return {"": 1} | factors, ""
    if len(units) > 1 and (factors := common_scale(units)):
        notes.append(brought_to_one(units))
        return {"": 1} | factors, units[0]
    if len(units) == 1 and (groups[units[0]].size > total / 2 or len(units[0]) > 2):
        return {"": 1, units[0]: 1}, units[0]
    flags = [unit for unit in units if len(unit) <= 2 and (len(unit) == 1 or "" in groups)]
    if len(flags) == len(units):
        notes.append(f"The letters {listed} after some values were taken as flags, and the values kept.")
        return dict.fromkeys(groups, 1), ""
    if groups[units[0]].size < groups.get("", np.empty(0)).size:
        return dict.fromkeys(["", *flags], 1), ""
    kin = common_scale([unit for unit in units if common_scale([units[0], unit])] or units[:1]) or {}
    notes.append(f"The column mixes the units {listed}. Only those like {quoted(units[0])} were read.")
    return {"": 1, units[0]: 1} | kin, units[0]
