"""Numbers as people write them. Every control, link, flag and argument reads its figures here."""

import re
from contextlib import suppress

PREFIXES = ("", "k", "M", "G", "T")
_POWERS_OF_TEN = {"%": -2, "K": 3} | {prefix: 3 * place for place, prefix in enumerate(PREFIXES)}
_PLAIN_SIGNS = str.maketrans("−\xa0\u202f⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-  -0123456789")
_IN_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(?:[, ]\d{3})+(?:\.\d*)?")
_POWER = re.compile(r"(\d{1,2})(?:\^|\*\*)(\d{1,2})")
_NUMBER = re.compile(
    r"(?P<figure>[-+]?[\d.](?:[\d., ]{0,60}[\d.])?)"
    r"(?:(?:[eE]|×10)(?P<exponent>[-+]?\d{1,3}))?"
    r" ?(?P<suffix>[%kKMGT]?)"
)
_LARGEST_EXACT = 2**53  # Past this, a float no longer holds every whole number.


def number_in(text: str) -> float | None:
    """The number that a text stands for, or None if it is not a number.

    A comma parts thousands if it can, and is otherwise a decimal mark.

    >>> [number_in(text) for text in ("1,250,000", "64k", "1%", "0,7", "2^10", "−∞", "ten")]
    [1250000.0, 64000.0, 0.01, 0.7, 1024.0, -inf, None]
    """
    text = text.translate(_PLAIN_SIGNS).replace("∞", "inf").strip()
    with suppress(ValueError):
        return float(text)
    if power := _POWER.fullmatch(text):
        return float(int(power[1]) ** int(power[2]))
    match = _NUMBER.fullmatch(text)
    if not match:
        return None
    figure = match["figure"]
    figure = re.sub("[, ]", "", figure) if _IN_THOUSANDS.fullmatch(figure) else figure.replace(",", ".")
    exponent = int(match["exponent"] or 0) + _POWERS_OF_TEN[match["suffix"]]
    with suppress(ValueError):
        return float(f"{figure}e{exponent}")  # Multiplying would round: 1.1 × 1000 is not 1100.
    return None


def whole_number_in(text: str) -> int | None:
    """Read a count or a seed as `number_in` would, but keep every digit of a long one."""
    with suppress(ValueError):
        return int(text.replace(",", "") if _IN_THOUSANDS.fullmatch(text) else text)
    value = number_in(text)
    if value is None or not value.is_integer() or abs(value) > _LARGEST_EXACT:
        return None
    return int(value)
