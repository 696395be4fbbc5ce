"""Encoding packets in the formats of simulators and replay tools.

Each function takes the packets' times in nanoseconds, in pieces, and yields the bytes of the file.
"""

import socket
from collections.abc import Iterable, Iterator

import dpkt
import numpy as np

from lrdviz.arrays import Indices

HEADERS = 14 + 20 + 8  # Ethernet, IPv4 and UDP
_LARGEST_FRAME = 14 + 65535
Pieces = Iterable[Indices]


def pcap(pieces: Pieces, size: int, nanoseconds: bool) -> Iterator[bytes]:
    """Encode UDP frames of this size for tcpdump, Wireshark and tcpreplay."""
    if not HEADERS <= size <= _LARGEST_FRAME:
        raise ValueError(
            f"A UDP frame has {HEADERS} to {_LARGEST_FRAME:,} bytes, not {size:,}. Change the packet size."
        )
    # Addresses that are reserved for documentation, and the port that discards
    source, target = map(socket.inet_aton, ("192.0.2.1", "192.0.2.2"))
    datagram = dpkt.udp.UDP(sport=40000, dport=9, ulen=size - HEADERS + 8, data=bytes(size - HEADERS))
    packet = dpkt.ip.IP(src=source, dst=target, p=dpkt.ip.IP_PROTO_UDP, data=datagram)
    frame = bytes(dpkt.ethernet.Ethernet(src=b"\2\0\0\0\0\1", dst=b"\2\0\0\0\0\2", data=packet))
    magic = dpkt.pcap.TCPDUMP_MAGIC_NANO if nanoseconds else dpkt.pcap.TCPDUMP_MAGIC
    yield bytes(dpkt.pcap.LEFileHdr(magic=magic, snaplen=2**18, linktype=dpkt.pcap.DLT_EN10MB))
    for piece in pieces:
        for times in np.array_split(piece, 1 + piece.size * size // 2**22):
            records = np.empty(times.size, [("time", "<u4", 2), ("lengths", "<u4", 2), ("frame", f"V{size}")])
            records["time"] = np.column_stack([times // 10**9, times % 10**9 // (1 if nanoseconds else 1000)])
            records["lengths"], records["frame"] = size, np.void(frame)
            yield records.tobytes()


def ns2(pieces: Pieces, size: int) -> Iterator[bytes]:
    """Encode ns-2's traffic trace: each packet's gap in microseconds and its size, as big-endian integers."""
    last = 0
    for times in pieces:
        gaps = np.diff(times // 1000, prepend=last)
        last = times[-1] // 1000
        if gaps.max() >= 2**32:
            raise ValueError(
                "ns-2 cannot hold a silence of over 71 minutes. Use a smaller packet size, or a higher rate."
            )
        yield np.column_stack([gaps, np.full(gaps.size, size)]).astype(">u4").tobytes()


def ns3(pieces: Pieces, size: int) -> Iterator[bytes]:
    """Encode the frames that ns-3's UdpTraceClient reads, with times in milliseconds."""
    count = 0
    for times in pieces:  # it drops a first row numbered 0
        yield "".join(
            f"{count + at} I {time} {size}\n" for at, time in enumerate((times // 10**6).tolist(), 1)
        ).encode()
        count += times.size


def mahimahi(pieces: Pieces) -> Iterator[bytes]:
    """Encode a Mahimahi link: the millisecond of each chance to deliver a packet."""
    last = 0
    for times in pieces:
        yield "".join(f"{time}\n" for time in (times // 10**6).tolist()).encode()
        last = times[-1] // 10**6
    if not last:
        raise ValueError("A Mahimahi link must last over a millisecond. Use more bins, or wider ones.")


def csv(pieces: Pieces, size: int, nanoseconds: bool) -> Iterator[bytes]:
    """Encode each packet's time in seconds and its length."""
    yield b"time (s),length\n"
    digits, tick = (9, 1) if nanoseconds else (6, 1000)
    for times in pieces:
        yield "".join(
            f"{time // 10**9}.{time % 10**9 // tick:0{digits}},{size}\n" for time in times.tolist()
        ).encode()
