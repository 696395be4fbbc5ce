"""Small helpers for the wording of errors and notes."""

import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import SupportsFloat

# Takes an option's name and its value, which may be empty, and gives the words for them.
Spelling = Callable[[str, str], str]


def as_in_python(name: str, value: str) -> str:
    """Spell an option for the library's users: "rows", or with a value "the remedy detrend"."""
    return f"the {name} {value}" if value else name


_spelling: ContextVar[Spelling] = ContextVar("spelling", default=as_in_python)


def option_name(name: str, value: str = "") -> str:
    """Name an option in a message, as its reader would give it.

    >>> option_name("time_unit"), option_name("remedy", "detrend")
    ('time_unit', 'the remedy detrend')
    """
    return _spelling.get()(name, value)


@contextmanager
def spelling_options(spelling: Spelling) -> Iterator[None]:
    """Make `option_name` use this spelling. The command does so, to speak of --time-unit."""
    token = _spelling.set(spelling)
    try:
        yield
    finally:
        _spelling.reset(token)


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
