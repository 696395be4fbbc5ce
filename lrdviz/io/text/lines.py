"""A text by its line numbers, without a Python object for each line."""

from collections.abc import Mapping

import numpy as np

from lrdviz.arrays import Indices
from lrdviz.io import limits

_PIECE = 2**18
_LONGEST_LINE = 2**20


class Lines:
    """Of UTF-8 with plain line ends. They are numbered from 1."""

    def __init__(self, data: bytes) -> None:
        self.data, ends, count = data, [np.array([-1])], 0
        for start in range(0, len(data), _PIECE):
            piece = np.frombuffer(data, np.uint8, min(_PIECE, len(data) - start), start)
            ends.append(start + np.flatnonzero(piece == ord("\n")))
            count += ends[-1].size
            limits.refuse_past(
                limits.MAX_VALUES + limits.MAX_OTHER_LINES, count, "lines or more", "Split the file"
            )
        if not data.endswith(b"\n"):
            ends.append(np.array([len(data)]))
        self._ends = np.concatenate(ends)
        self.count = self._ends.size - 1

    def __getitem__(self, number: int) -> str:
        start = self._ends[number - 1] + 1
        return self.data[start : min(self._ends[number], start + _LONGEST_LINE)].decode(errors="replace")

    def joined(self, numbers: Indices, mended: Mapping[int, str]) -> tuple[bytes, int]:
        """These lines, in rising order, with some rewritten. They start at the offset, which saves a copy."""
        if not mended and numbers[-1] - numbers[0] + 1 == numbers.size:
            data = self.data if numbers[-1] == self.count else self.data[: self._ends[numbers[-1]]]
            return data, int(self._ends[numbers[0] - 1]) + 1
        starts, stops = (self._ends[numbers - 1] + 1).tolist(), self._ends[numbers].tolist()
        return b"\n".join(
            mended[number].encode() if number in mended else self.data[start:stop]
            for number, start, stop in zip(numbers.tolist(), starts, stops, strict=True)
        ), 0
