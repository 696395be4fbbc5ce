"""Small helpers for the wording of errors and notes."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import SupportsFloat


def quoted(text: object, longest: int = 40) -> str:
    """Users' text for a message: short, and with control characters made visible."""
    text = str(text)
    return repr(text if len(text) <= longest else text[: longest - 1] + "…")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def listed(items: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def bulleted(sentences: Iterable[str]) -> list[str]:
    """A link or a flag stays whole, so that it can be copied."""
    wrapper = textwrap.TextWrapper(100, "- ", "  ", break_long_words=False, break_on_hyphens=False)
    return list(map(wrapper.fill, sentences))


def aligned(rows: Sequence[Sequence[object]]) -> list[str]:
    """A table as lines of text."""
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, map(str, row), widths)).rstrip() for row in rows]


def number(value: SupportsFloat, digits: int = 4) -> str:
    """With no e+08: 12,346 and 0.0123, or 1.235×10⁸ where that is shorter."""
    value = float(value)
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -5 < int(exponent) < 7:
        text = f"{value:,.{max(digits - 1 - int(exponent), 0)}f}"
        return text.rstrip("0").rstrip(".") if "." in text else text
    return (
        f"{float(mantissa):g}×10{str(int(exponent)).translate(str.maketrans('-0123456789', '⁻⁰¹²³⁴⁵⁶⁷⁸⁹'))}"
    )


def percent(share: float) -> str:
    """To two digits, however small: 12%, 0.031% or 1×10⁻⁷%."""
    return f"{number(100 * share, 2)}%"
