"""Writing text, progress and files from a command."""

import errno
import json
import os
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from tqdm import tqdm

import lrdviz
from lrdviz.io.writing import replacing
from lrdviz.messages import aligned, bulleted


def tolerate_legacy_consoles() -> None:
    """Print a question mark for a character that the console's encoding lacks, such as ε in cp1252."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")


def progress_bar(total: int | None, unit: str) -> Any:
    """Make a progress bar. It shows only on a terminal, and only once the work has taken a moment."""
    return tqdm(
        total=total, unit=f" {unit}", unit_scale=True, delay=0.5, disable=None, leave=False, miniters=0
    )


def printable(text: str) -> str:
    """Replace the control characters in a user's text, which a terminal would obey."""
    return "".join(each if each.isprintable() else "?" for each in text)


def print_json(record: dict[str, Any]) -> None:
    """Print a record as JSON, with the version of lrdviz that made it."""
    print(json.dumps(record | {"lrdviz_version": lrdviz.__version__}, indent=2, allow_nan=False))


def print_table(rows: Sequence[Sequence[object]]) -> None:
    for line in aligned(rows):
        print(line)


def print_list(heading: str, sentences: Iterable[str]) -> None:
    if items := bulleted(sentences):
        print(f"\n{heading}", *items, sep="\n")


@contextmanager
def standard_output() -> Iterator[None]:
    """Raise BrokenPipeError when the reader has closed the pipe, also on Windows, which reports EINVAL."""
    try:
        yield
    except OSError as error:
        if error.errno == errno.EINVAL and error.filename is None:
            raise BrokenPipeError from error
        raise


def _cannot_write(path: str, reason: str | None) -> ValueError:
    return ValueError(f"Cannot write {path}: {reason}. Any file of that name is unchanged.")


def refuse_unwritable(*paths: str | None) -> None:
    """Refuse a file that could not be written, so that a bad path does not cost finished work."""
    for path in paths:
        if path is None or path == "-":
            continue
        target = Path(path)
        try:
            if target.is_dir():
                raise _cannot_write(path, os.strerror(errno.EISDIR))
            if target.is_file() or not target.exists():  # Opening a pipe would end its reader.
                tempfile.TemporaryFile(dir=target.resolve().parent).close()
        except OSError as error:
            raise _cannot_write(path, error.strerror) from None


@contextmanager
def destination(path: str | None) -> Iterator[BinaryIO]:
    """Open a file that is replaced only once all is written, or standard output for None and "-"."""
    if path in (None, "-"):
        with standard_output():
            yield sys.stdout.buffer
        return
    try:
        with replacing(str(path)) as file:
            yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _cannot_write(str(path), error.strerror) from error
