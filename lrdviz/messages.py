"""Helpers for writing errors, notes and reports: users' text, counts, numbers and the names of options."""

import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from html import escape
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
    """Quote a user's text for a message. It is cut short, and its control characters are made visible."""
    text = str(text)
    return repr(text if len(text) <= longest else text[: longest - 1] + "…")


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, such as "1 row" or "1,200 rows"."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def listed(items: Sequence[str]) -> str:
    """Join items as in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def bulleted(sentences: Iterable[str]) -> list[str]:
    """Wrap each sentence as a bullet for a terminal.

    A link or a flag is never broken, so it can be copied.
    """
    wrapper = textwrap.TextWrapper(100, "- ", "  ", break_long_words=False, break_on_hyphens=False)
    return list(map(wrapper.fill, sentences))


def aligned(rows: Sequence[Sequence[object]]) -> list[str]:
    """Lay out a table as lines of text."""
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, map(str, row), widths)).rstrip() for row in rows]


def html_list(sentences: Iterable[str]) -> str:
    """Write sentences as an HTML list. They are escaped, so that users' text stays text."""
    items = "".join(f"<li>{escape(sentence)}</li>" for sentence in sentences)
    return f"<ul>{items}</ul>" if items else ""


def html_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Lay out a table as HTML. Its cells are escaped, so that users' text stays text."""

    def row(cells: Sequence[object], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    head = row(header, "th") if header else ""
    return f"<table>{head}{''.join(row(each, 'td') for each in rows)}</table>"


def number(value: SupportsFloat, digits: int = 4) -> str:
    """Write a number for people: 12,346 or 0.0123, and 1.235×10⁸ in place of 1.235e+08."""
    value = float(value)
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -5 < int(exponent) < 7:
        text = f"{value:,.{max(digits - 1 - int(exponent), 0)}f}"
        return text.rstrip("0").rstrip(".") if "." in text else text
    return (
        f"{float(mantissa):g}×10{str(int(exponent)).translate(str.maketrans('-0123456789', '⁻⁰¹²³⁴⁵⁶⁷⁸⁹'))}"
    )


def percent(share: float) -> str:
    """Write a share to two digits, however small it is: 12%, 0.031% or 1×10⁻⁷%."""
    return f"{number(100 * share, 2)}%"
