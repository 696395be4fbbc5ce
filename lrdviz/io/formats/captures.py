"""Reading each packet's time and its length on the wire from pcap and pcapng.

dpkt's readers drop the length on the wire, and assume one interface. So this module walks the records itself,
with dpkt's definitions of their headers.
"""

import struct
from array import array

import dpkt
import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.messages import counted

_PCAPNG = struct.pack(">I", dpkt.pcapng.PCAPNG_BT_SHB)
_NANOSECOND_MAGICS = (dpkt.pcap.TCPDUMP_MAGIC_NANO, dpkt.pcap.PMUDPCT_MAGIC_NANO)
_LONGEST_PACKET = 2**24


def is_capture(data: bytes) -> bool:
    """Tell pcap and pcapng by their first bytes."""
    pcapng = data[:4] == _PCAPNG and data[8:12] in (b"\x1a\x2b\x3c\x4d", b"\x4d\x3c\x2b\x1a")
    return pcapng or int.from_bytes(data[:4]) in dpkt.pcap.MAGIC_TO_PKT_HDR


def _read_pcap(data: bytes, times: array, sizes: array) -> int:
    """Append each packet of a pcap file to `times` and `sizes`.

    Return the offset at which reading stopped.
    """
    magic = int.from_bytes(data[:4])
    header = struct.Struct(dpkt.pcap.MAGIC_TO_PKT_HDR[magic].__hdr_fmt__)
    tick = 1 if magic in _NANOSECOND_MAGICS else 1000
    at = dpkt.pcap.FileHdr.__hdr_len__
    while at + header.size <= len(data):
        seconds, ticks, captured, on_wire = header.unpack_from(data, at)[:4]
        if at + header.size + captured > len(data) or on_wire > _LONGEST_PACKET or ticks * tick > 10**9:
            break
        if not (seconds or ticks or captured or on_wire) and not data[at : at + 4 * header.size].strip(b"\0"):
            break  # space that was set aside and never written
        if on_wire or captured:
            times.append(seconds * 10**9 + ticks * tick)
            sizes.append(on_wire or captured)
        at += header.size + captured
    return at


def _clock_of(block: bytes, order: str) -> tuple[int, int]:
    """Read an interface's clock from its block: its ticks in a second, and its offset in seconds."""
    options, at = {}, 16
    while at + 8 <= len(block):  # dpkt would decode the comments, and fail on one that is not UTF-8
        code, length = struct.unpack_from(order + "HH", block, at)
        options[code] = block[at + 4 : at + 4 + length]
        at += 4 + length + -length % 4  # padded to whole words
    resolution = options.get(dpkt.pcapng.PCAPNG_OPT_IF_TSRESOL, b"\x06")[0]
    (offset,) = struct.unpack(order + "q", options.get(dpkt.pcapng.PCAPNG_OPT_IF_TSOFFSET, bytes(8)))
    return (2 if resolution & 0x80 else 10) ** (resolution & 0x7F), offset


def _read_pcapng(data: bytes, times: array, sizes: array, untimed: array) -> int:
    """Append each packet of a pcapng file to `times` and `sizes`. Return the offset at which reading stopped.

    A simple packet block has no time, so its length goes to `untimed`.
    """
    at, order = 0, "<"
    clocks: list[tuple[int, int]] = []
    while at + 12 <= len(data):
        if data[at : at + 4] == _PCAPNG:
            order = "<" if data[at + 8] == 0x4D else ">"
            clocks = []
        kind, length = struct.unpack_from(order + "II", data, at)
        if length < 12 or length % 4 or at + length > len(data):
            break
        try:
            if kind == dpkt.pcapng.PCAPNG_BT_IDB:
                clocks.append(_clock_of(data[at : at + length], order))
            elif kind in (dpkt.pcapng.PCAPNG_BT_EPB, dpkt.pcapng.PCAPNG_BT_PB):
                fields = "IIIII" if kind == dpkt.pcapng.PCAPNG_BT_EPB else "HxxIIII"
                interface, high, low, _, on_wire = struct.unpack_from(order + fields, data, at + 8)
                ticks_a_second, offset = clocks[interface]
                times.append((high << 32 | low) * 10**9 // ticks_a_second + offset * 10**9)
                sizes.append(on_wire)
            elif kind == dpkt.pcapng.PCAPNG_BT_SPB:
                untimed.append(*struct.unpack_from(order + "I", data, at + 8))
        except (struct.error, IndexError, OverflowError):
            break
        at += length
    return at


def read_capture(data: bytes, notes: list[str]) -> tuple[Indices, Array]:
    """Return each packet's time in nanoseconds, and its length on the wire.

    If no packet has a time, all the times are zero. A capture that is cut short is read as far as it goes.
    """
    times, sizes, untimed = array("q"), array("d"), array("d")
    end = _read_pcapng(data, times, sizes, untimed) if data[:4] == _PCAPNG else _read_pcap(data, times, sizes)
    if untimed and not times:
        times = array("q", bytes(8 * len(untimed)))
        sizes = untimed
    elif untimed:
        notes.append(f"Left out {counted(len(untimed), 'packet')} stored without a time.")
    if not times:
        raise ValueError("The capture holds no readable packets. It may be empty or damaged.")
    if end < len(data):
        notes.append(
            f"The capture is cut short or damaged after packet {len(times):,}; the last {len(data) - end:,} "
            "bytes were left out."
        )
    return np.array(times), np.array(sizes)
