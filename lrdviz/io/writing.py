"""Traces out, as CSV, plain text or .npy."""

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
    return (values[start : start + CHUNK] for start in range(0, values.size, CHUNK))


def write_chunks(file: BinaryIO, chunks: Iterable[Array], form: str, size: int | None) -> None:
    """Text keeps every digit, so it reads back exactly."""
    if form == "npy":
        if size is None:
            raise ValueError("A .npy file states its length first. Give a size, or write csv or txt.")
        np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": (size,)})
    elif form == "csv":
        file.write(b"value\n")
    for chunk in chunks:
        file.write(
            chunk.astype("<f8").tobytes()
            if form == "npy"
            else ("\n".join(map(repr, chunk.tolist())) + "\n").encode()
        )


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Write beside the file and swap at the end, so that a failure leaves what was there."""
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
