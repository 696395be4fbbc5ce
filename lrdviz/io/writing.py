"""Writing a trace as CSV, plain text or .npy, and replacing a file safely."""

import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

from lrdviz.arrays import Array

FORMATS = ("csv", "txt", "npy")
CHUNK = 2**16


def chunks_of(values: Array) -> Iterator[Array]:
    """Cut a trace, or rows of traces, into pieces that are small enough to write at once."""
    step = chunk_length(values.size // values.shape[-1])
    return (values[..., start : start + step] for start in range(0, values.shape[-1], step))


def chunk_length(sources: int | None) -> int:
    """Give the length of a piece that holds about `CHUNK` values over all the sources."""
    return max(CHUNK // (sources or 1), 1)


def write_chunks(
    file: BinaryIO, chunks: Iterable[Array], form: str, size: int | None, sources: int | None = None
) -> None:
    """Write pieces of a trace to an open file. With several sources, each becomes a column.

    Text keeps every digit, so it reads back exactly.
    """
    if form == "npy":
        if size is None:
            raise ValueError("A .npy file states its length first. Give a size, or write csv or txt.")
        shape = (size, sources) if sources else (size,)
        np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": shape})
    elif form == "csv":
        names = [f"source_{number}" for number in range(1, sources + 1)] if sources else ["value"]
        file.write(f"{','.join(names)}\n".encode())
    between = "," if form == "csv" else " "
    for chunk in chunks:
        if form == "npy":
            file.write(chunk.T.astype("<f8").tobytes())
            continue
        if sources:
            lines = (between.join(map(repr, row)) for row in chunk.T.tolist())
        else:
            lines = (repr(value) for value in chunk.tolist())
        file.write(("\n".join(lines) + "\n").encode())


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a draft beside the file, and swap it in at the end. A failure then leaves the old file whole."""
    target = Path(path)
    if target.exists() and not target.is_file():  # a pipe or a device
        with target.open("wb") as file:
            yield file
        return
    target = target.resolve()
    draft = target.with_name(f".{uuid.uuid4().hex[:12]}.part")
    try:
        with draft.open("xb") as file:
            yield file
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
