"""Unpacking gzip, bzip2, xz and zip, and choosing one of several tables in a file."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Mapping
from contextlib import suppress

from lrdviz.io import limits
from lrdviz.io.tables.table import ChoiceNeeded
from lrdviz.messages import option_name, quoted

_PACKERS = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh\d1AY&SY", bz2.open),
    "xz": (rb"\xfd7zXZ\0", lzma.open),
}
_NO_TABLE = re.compile(
    r"(^|/)(\.|__MACOSX|read_?me|licen[cs]e)|/$|\.(pdf|md|html?|png|jpe?g|docx?|names)$", re.IGNORECASE
)
_FAULTS = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError)


def damaged(kind: str) -> ValueError:
    """Make the error for a file of this kind that does not open."""
    return ValueError(f"The {kind} file is damaged or cut short. Fetch or save it again, or as CSV.")


def refuse_unpacked(size: int, suggestion: str = "Unpack it first, or save it as CSV") -> None:
    """Refuse a file that would be too large once it is unpacked."""
    limits.refuse_past(limits.MAX_UNPACKED_BYTES, size, "bytes or more once unpacked", suggestion)


def unpacked(data: bytes) -> bytes:
    """Undo gzip, bzip2 or xz. Any other bytes are returned as they are."""
    for name, (magic, opened) in _PACKERS.items():
        if re.match(magic, data):
            try:
                data = opened(io.BytesIO(data)).read(limits.MAX_UNPACKED_BYTES + 1)  # type: ignore[operator]
            except _FAULTS:
                raise damaged(name) from None
            refuse_unpacked(len(data))
    return data


def unpacked_size(data: bytes, most: int) -> int:
    """Count a file's bytes once it is unpacked, up to `most`. A damaged file counts as it stands."""
    size = len(data)
    with suppress(*_FAULTS):
        if size < most and data.startswith(b"PK"):
            size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        for magic, opened in _PACKERS.values():
            if size < most and re.match(magic, data):
                size = len(opened(io.BytesIO(data)).read(most))  # type: ignore[operator]
    return min(size, most)


def opened_zip(data: bytes) -> zipfile.ZipFile:
    """Open a zip, unless its members are too large together."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except _FAULTS:
        raise damaged("workbook or zip") from None
    refuse_unpacked(sum(member.file_size for member in archive.infolist()))
    return archive


def member(archive: zipfile.ZipFile, name: str) -> bytes:
    """Read one member of a zip, and no more bytes than it claims to have."""
    try:
        with archive.open(name) as file:
            return file.read(archive.getinfo(name).file_size)
    except RuntimeError as error:
        raise ValueError(
            f"The zip file has a password, or a rare compression: {quoted(error, 60)}. Unpack it first."
        ) from None
    except (*_FAULTS, KeyError):
        raise damaged("workbook or zip") from None


def one_of(titles: Mapping[str, str], wanted: str | None, what: str, notes: list[str]) -> str:
    """Choose the table that the option `sheet` names, or the only one. Otherwise the user must choose.

    `titles` maps each table's name to a description, which may be empty. `what` is the word for one, such as
    "array".
    """
    found = [name for name in titles if wanted in (None, name)] or [
        name for name in titles if wanted in (name.rpartition("/")[2], name.removesuffix(".npy"))
    ]
    if not titles:
        raise ValueError(f"The file holds no {what}s.")
    if len(found) != 1:
        problem = (
            f"There is no {what} {quoted(wanted)}" if wanted else f"The file holds {len(titles):,} {what}s"
        )
        shown = {f"{name} ({title})" if title else name: name for name, title in titles.items()}
        listed = [f"{quoted(name)} ({title[:80]})".removesuffix(" ()") for name, title in titles.items()]
        some = ", ".join(listed[:20]) + " …" * (len(listed) > 20)
        raise ChoiceNeeded(f"{problem}.", f"Set {option_name('sheet')} to one of: {some}.", "sheet", shown)
    notes.append(f"Read the {what} {quoted(found[0])}.")
    return found[0]


def table_in(archive: zipfile.ZipFile, wanted: str | None, notes: list[str]) -> tuple[bytes, str | None]:
    """Read the zip's only table, or the member that is wanted.

    The second result is `wanted` again if it names no member, since it may name a sheet inside the only one.
    """
    names = [name for name in archive.namelist() if not _NO_TABLE.search(name) or name == wanted]
    inner = wanted if len(names) == 1 and wanted not in (names[0], names[0].removesuffix(".npy")) else None
    return member(archive, one_of(dict.fromkeys(names, ""), None if inner else wanted, "table", notes)), inner
