"""From bytes in each bin to a file of packets. What does not fill a packet is carried to the next bin."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from lrdviz.arrays import Array, Indices, as_series
from lrdviz.io.writing import CHUNK, chunks_of, replacing
from lrdviz.messages import number, quoted
from lrdviz.traffic.packet_files import csv, mahimahi, ns2, ns3, pcap
from lrdviz.traffic.packing import MAHIMAHI_BYTES, USUAL_BIN_WIDTH, packing_for
from lrdviz.traffic.queueing import units_of
from lrdviz.traffic.units import positive

_PIECE = 2**12  # packets at a time
_ROUNDING = 1e-9  # of a packet
FORMATS = ("pcap", "ns2", "ns3", "mahimahi", "csv")
MAX_PACKETS = 10**9
MAX_LISTED = 2**27
_LONGEST = 2**32 * 10**9  # nanoseconds: a pcap counts its seconds in 32 bits


def refuse_negative(volumes: Array, first: int = 0) -> None:
    """Refuse traffic that has a negative bin. `first` is the number of the first bin, for the message."""
    if volumes.min(initial=0) < 0:
        at = int(np.argmax(volumes < 0))
        raise ValueError(
            f"Traffic cannot be negative, and bin {first + at:,} is. Shape it to a capacity first, or choose "
            "a marginal that is never negative, such as lognormal."
        )


def arrival_times(chunks: Iterable[Array], width: int, packet_size: int, most: int) -> Iterator[Indices]:
    """Yield the packets' times, in pieces. Each bin's packets are spread evenly from its start.

    The times and the bins' width are in nanoseconds.
    """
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
        carry = offered[-1] - ends[-1]
        bins += volumes.size
        sent += int(ends[-1])


@dataclass(frozen=True, eq=False)
class Packets:
    """Packets of one size, ready to write."""

    source: Any = field(repr=False)  # the bins, or a stream of them
    bins: int
    bin_width: float
    packet_size: int
    gain: float  # bytes for each unit of the source
    rate: float  # the mean, in bit/s
    _rate_is_open: bool = field(repr=False)  # it was chosen to keep H, and stands for no real rate

    @property
    def _width(self) -> int:
        return round(self.bin_width * 1e9)

    def _pieces(self, packet_size: int, most: int = MAX_PACKETS) -> Iterator[Indices]:
        if isinstance(self.source, np.ndarray):
            chunks = chunks_of(self.source)
        else:
            chunks = (self.source.take(min(CHUNK, self.bins - start)) for start in range(0, self.bins, CHUNK))
        return arrival_times((self.gain * chunk for chunk in chunks), self._width, packet_size, most)

    def times(self) -> Array:
        """When each packet is sent, in seconds."""
        return np.concatenate([[], *self._pieces(self.packet_size, MAX_LISTED)]) / 1e9

    def write(self, target: str | os.PathLike[str] | BinaryIO, format: str | None = None) -> int:
        """Write the packets for a simulator or a replay tool.

        Parameters
        ----------
        target : path or open binary file
            A path is replaced only once all is written.
        format : str, optional
            "pcap", "ns2", "ns3", "mahimahi" or "csv". By default it is the path's ending.

        Returns
        -------
        int
            How many packets were written.
        """
        is_path = isinstance(target, str | os.PathLike)
        form = format or (Path(target).suffix.lower().lstrip(".") if is_path else "")  # type: ignore[arg-type]
        if form not in FORMATS:
            raise ValueError(
                f"There is no packet format {quoted(form)}. Give one of {', '.join(FORMATS)}, "
                "or end the name with it."
            )
        size = self.packet_size
        fine = self._width % 1000 != 0
        count = 0
        pieces = self._pieces(MAHIMAHI_BYTES if form == "mahimahi" and not self._rate_is_open else size)
        if (first := next(pieces, None)) is None:
            raise ValueError(
                "All the traffic is less than one packet. Give a rate, or a smaller packet size."
            )

        def counted() -> Iterator[Indices]:
            nonlocal count
            for piece in chain([first], pieces):
                count += piece.size
                yield piece

        contents = {
            "pcap": lambda: pcap(counted(), size, fine),
            "ns2": lambda: ns2(counted(), size),
            "ns3": lambda: ns3(counted(), size),
            "mahimahi": lambda: mahimahi(counted()),
            "csv": lambda: csv(counted(), size, fine),
        }[form]()
        if is_path:
            with replacing(target) as file:  # type: ignore[arg-type]
                file.writelines(contents)
        else:
            target.writelines(contents)  # type: ignore[union-attr]
        return count


def packets(
    x: Any,
    bin_width: float | str | None = None,
    packet_size: int | None = None,
    *,
    rate: float | str | None = None,
    duration: float | None = None,
) -> Packets:
    """Turn bytes in each bin into packets. What does not fill a packet is carried, so no volume is lost.

    Parameters
    ----------
    x : array, Trace or Stream
        Bytes in each bin. A stream is written in constant memory, and moves on as it is written.
    bin_width : float or str, optional
        In seconds, or such as "10 ms". By default it is a Trace's own, or else 10 ms.
    packet_size : int, optional
        In bytes. By default it is the largest, from 64 to 1,000, at which whole packets keep the traffic's H.
    rate : float or str, optional
        In bit/s, such as "10M". x is first scaled to that mean. With neither this nor a bin width, values
        that are too small to be bytes are scaled to the least rate that keeps their H.
    duration : float, optional
        In seconds. A stream needs one.

    Returns
    -------
    Packets
        Its `times()` lists them, and its `write(path)` saves them. It has the `bin_width`, the
        `packet_size` and the `rate` that were taken.

    Examples
    --------
    >>> packets([2500, 0, 1500], bin_width=0.01, packet_size=1000).times().tolist()
    [0.0, 0.005, 0.02, 0.025]
    """
    units = units_of(x, bin_width)
    width = units.seconds or USUAL_BIN_WIDTH
    is_stream = hasattr(x, "take") and hasattr(x, "sources")
    several = x.sources if is_stream else np.ndim(getattr(x, "values", x)) == 2 and 1 not in np.shape(x)
    if several:
        raise ValueError("packets takes one source. Sum the sources, or write a file for each.")
    if is_stream and duration is None:
        raise ValueError("A stream is endless. Give a duration in seconds.")
    bins = None if duration is None else max(round(positive(duration, "duration") / width), 1)
    if not is_stream:
        x = as_series(x, least=bins or 1)[:bins]
        refuse_negative(x)
        bins = x.size
    assert bins is not None
    mean = float(x.mean if is_stream else x.mean())
    variance = float(getattr(x, "stream", x).variance if is_stream else x.var())
    packing = packing_for(mean, variance**0.5, units, packet_size, rate)
    size, gain = packing.packet_size, 1.0
    if packing.rate is not None:
        if mean <= 0:
            raise ValueError(
                "The traffic's mean is not above 0, so it cannot be scaled to a rate. Raise its mean."
            )
        gain = packing.rate * width / 8 / mean
    if width < 1e-6 or bins * width * 1e9 >= _LONGEST or size >= 2**31:
        raise ValueError(
            "A bin lasts at least a microsecond, all of them under 136 years, and a packet has under 2 GB."
        )
    if (expected := bins * mean * gain / size) > MAX_PACKETS:
        raise ValueError(
            f"That is {number(expected, 3)} packets, and the limit is {MAX_PACKETS:,}. "
            "Lower the rate or the length."
        )
    rate_is_open = rate is None and packing.rate is not None
    return Packets(x, bins, width, size, gain, 8 * gain * mean / width, rate_is_open)
