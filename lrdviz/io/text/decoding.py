"""From a file's bytes to UTF-8 text with plain line ends."""

import math
import re

from charset_normalizer import CharsetMatch, from_bytes

# The encodings that are tried, each with its rank: the lowest that fits is taken. The Chinese and Korean code
# pages are left out, since a Western "21.5°C" is valid in them too, and its number would be lost.
_ENCODINGS = {"utf_8": 0, "utf_16": 1, "utf_32": 1, "cp1252": 2, "cp1251": 3, "cp932": 3}
# UTF-16 without a byte order mark comes last, since nearly any bytes are valid in it.
_ENCODINGS |= {"utf_16_le": 4, "utf_16_be": 4}
_MOST_CHAOS = 0.2  # The library's usual limit on how garbled a text may look.
# Text from a web page is padded with no-break spaces. This finds one that is not a thousands separator.
_NO_BREAK_BLANK = re.compile(r"(?<!\d)\xa0|\xa0(?!\d{3}(?!\d))")
_NOT_TEXT = (
    "The file is not text, nor a workbook, a capture, or a .npy, .mat (up to version 7) or Parquet file. "
    "If it is of another kind, or damaged, open it with the program that made it and save the table as CSV."
)


def _is_plausible(match: CharsetMatch) -> bool:
    """UTF-8, or a file with a byte order mark, is taken however odd its text is. Neither occurs by chance."""
    is_utf8 = "utf_8" in match.could_be_from_charset and b"\0" not in match.raw.rstrip(b"\0")
    return is_utf8 or match.bom or match.chaos < _MOST_CHAOS


def _rank(match: CharsetMatch) -> tuple[int, float]:
    """A table has too few words for the library's own ranking, which goes by language."""
    return min(_ENCODINGS[name] for name in match.could_be_from_charset), match.chaos


def as_utf8(data: bytes, notes: list[str]) -> bytes:
    """Decode a text file, and tidy its line ends, its no-break spaces and the zeros that pad it."""
    matches = from_bytes(data, cp_isolation=list(_ENCODINGS), threshold=math.inf, preemptive_behaviour=False)
    match = min(filter(_is_plausible, matches), key=_rank, default=None)
    if match is None:
        raise ValueError(_NOT_TEXT)
    if match.encoding.startswith("cp"):
        notes.append(f"The file is not UTF-8. Its names were read as {match.encoding}.")
    text = str(match).rstrip("\0\x1a")
    if _NO_BREAK_BLANK.search(text[: 2**16]):
        text = text.replace("\xa0", " ")
    if "\r" in text:
        text = re.sub(r"\r+\n", "\n", text) if "\r\r\n" in text else text.replace("\r\n", "\n")
        text = text.replace("\r", "\n")
    # pandas would end a cell at a stray zero, and read the digits before it as the whole number.
    return text.replace("\0", "\ufffd").encode()
