"""Lengths of time, as people write and read them."""

import re

from lrdviz.messages import number

MINUTE, HOUR, DAY = 60.0, 3600.0, 86400.0
YEAR = 365.2425 * DAY
MONTH = YEAR / 12
SECONDS = {
    "ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1.0, "min": MINUTE, "h": HOUR, "d": DAY, "week": 7 * DAY,
    "month": MONTH, "year": YEAR,
}  # fmt: skip
_SECOND = r"[ _-]?(?:s|secs?|seconds?|sek\w*)"
_SPELLINGS = {
    "ns": rf"(?:n|nano){_SECOND}|nanos",
    "µs": rf"(?:[uµμ]|mi[ck]ro){_SECOND}|micros",
    "ms": rf"(?:m|milli){_SECOND}|millis",
    "s": _SECOND,
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "d": "d|days?",
    "week": "w|wks?|weeks?",
    "month": "mo|mons?|months?",
    "year": "y|yrs?|years?",
}


def unit_named(word: str) -> str | None:
    """The key of SECONDS for a unit however it is spelt."""
    return next((unit for unit, forms in _SPELLINGS.items() if re.fullmatch(forms, word.strip(), re.I)), None)


def seconds_in(text: str) -> float | None:
    """Of a text such as "1.5 h" or "day"."""
    match = re.fullmatch(r"\s*(\d*\.?\d+)?\s*(\D+)", text)
    unit = match and unit_named(match[2])
    return float(match[1] or 1) * SECONDS[unit] if match and unit else None


def duration(seconds: float) -> str:
    """In the largest unit that fits.

    >>> duration(0.01), duration(5400), duration(3 * DAY), duration(30 * YEAR)
    ('10 ms', '1.5 h', '3 d', '30 years')
    """
    fitting = [unit for unit, size in SECONDS.items() if 0.995 * size <= seconds and unit != "week"]
    unit = fitting[-1] if fitting else "ns"
    count = number(seconds / SECONDS[unit], 2)
    return f"{count} {unit}{'s' if unit in ('month', 'year') and count != '1' else ''}"
