"""TODO"""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1251", "cp932", "gb18030", "cp949"]
# Text from a web page is padded with no-break spaces. Those between thousands alone part no cells.
_NO_BREAK_BLANK = re.compile(rb"(?<!\d)\xc2\xa0|\xc2\xa0(?!\d{3}(?!\d))")
_NOT_TEXT = "The file is not text, nor any other kind that can be read."


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(data: bytes) -> str:
    """Digits are the same in all of them, so a wrong guess can only garble names."""
    others = re.sub(r"[\0-\x7f]", "", data[: 2**16].decode(errors="replace"))
    if others and others.count("\ufffd") <= len(others) / 2:
        return "utf-8-sig"  # with a stray byte
    if not re.search(rb"[\x80-\xff]{3}", data[: 2**16]):
        return "cp1252"  # lone accents, °, µ and no-break spaces
    import charset_normalizer

    lines = [line for line in data[: 2**16].splitlines() if not line.isascii()]
    guess = charset_normalizer.from_bytes(b"\n".join(lines), cp_isolation=_CODE_PAGES).best()
    return guess.encoding if guess else "cp1252"


def as_utf8(data: bytes, notes: list[str]) -> bytes:
    wide = _wide_encoding(data[:2000])
    if wide:
        data = data.decode(wide, errors="replace").encode()
    elif not data.isascii():
        try:
            data = data.decode("utf-8-sig").encode()
        except UnicodeDecodeError:
            encoding = _code_page(data)
            notes.append(f"Some bytes are not UTF-8. Names were read as {encoding.removesuffix('-sig')}.")
            data = data.decode(encoding, errors="replace").encode()
    if b"\xc2\xa0" in data[: 2**16] and _NO_BREAK_BLANK.search(data[: 2**16]):
        data = data.replace("\xa0".encode(), b" ")
    data = data.rstrip(b"\0\x1a")
    if b"\0" in data and data.count(b"\0") <= min(10, len(data) // 500):
        data = data.replace(b"\0", "\ufffd".encode())  # a stray one spoils only its own cell
    if b"\0" in data or len(re.findall(rb"[\x01-\x08\x0e-\x1a]", data[:2000])) > 20:
        raise ValueError(f"{_NOT_TEXT} It may be damaged; save it again as CSV.")
    if b"\r" in data:
        data = re.sub(rb"\r+\n", b"\n", data) if b"\r\r\n" in data else data.replace(b"\r\n", b"\n")
        data = data.replace(b"\r", b"\n")
    return data
