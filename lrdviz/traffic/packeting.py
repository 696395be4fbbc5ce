"""From bytes in each bin to packets of one size. What does not fill a packet is carried to the next bin."""

from collections.abc import Iterable, Iterator

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.messages import number

_PIECE = 2**12  # packets at a time
_ROUNDING = 1e-9  # of a packet


def refuse_negative(volumes: Array, first: int = 0) -> None:
    if volumes.min(initial=0) < 0:
        at = int(np.argmax(volumes < 0))
        raise ValueError(
            f"Traffic cannot be negative, and bin {first + at:,} is. Shape it to a capacity first, or choose "
            "a marginal that is never negative, such as lognormal."
        )


def arrival_times(chunks: Iterable[Array], width: int, packet_size: int, most: int) -> Iterator[Indices]:
    """In nanoseconds, like the width. A bin's packets are evenly spread from its start."""
    carry, bins, sent = 0.0, 0, 0
    tick = 1000 if width % 1000 == 0 else 1  # most formats hold only microseconds
    for volumes in chunks:
        refuse_negative(volumes, bins)
        offered = carry + np.cumsum(volumes / packet_size)
        if sent + offered[-1] > most:
            raise ValueError(
                f"That is {number(sent + offered[-1], 3)} packets or more, and the limit is {most:,}. "
                "Lower the rate or the length."
            )
        ends = np.maximum(np.floor(offered + _ROUNDING), 0).astype(np.int64)
        counts = np.diff(ends, prepend=0)
        for first in range(0, ends[-1], _PIECE):
            numbers = np.arange(first, min(first + _PIECE, ends[-1]))
            at = np.searchsorted(ends, numbers, side="right")
            shares = (numbers - ends[at] + counts[at]) / counts[at]
            yield (bins + at) * width + (shares * (width // tick)).astype(np.int64) * tick
        carry, bins, sent = offered[-1] - ends[-1], bins + volumes.size, sent + int(ends[-1])
