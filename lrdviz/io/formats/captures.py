"""Reading each packet's time and its length on the wire, from pcap, pcapng or ns-2's traffic trace.

dpkt's readers drop the length on the wire, and assume one interface. So this module walks the records itself,
with dpkt's definitions of their headers.
"""

import struct
from array import array
from dataclasses import dataclass, field

import dpkt
import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.io.options import Where
from lrdviz.io.tables.table import ALL_TOGETHER, ANY, ChoiceNeeded, conditions, some_of
from lrdviz.messages import counted, option_name, quoted

_PCAPNG = struct.pack(">I", dpkt.pcapng.PCAPNG_BT_SHB)
_NANOSECOND_MAGICS = (dpkt.pcap.TCPDUMP_MAGIC_NANO, dpkt.pcap.PMUDPCT_MAGIC_NANO)
_LONGEST_PACKET = 2**24
_ANY_INTERFACE = 276  # The link type of "tcpdump -i any", in which each packet names its interface.
_NS2_RECORD = np.dtype([("gap", ">u4"), ("size", ">u4")])  # microseconds, and bytes


@dataclass
class _Packets:
    """The packets that have been read so far."""

    times: array = field(default_factory=lambda: array("q"))  # in nanoseconds
    sizes: array = field(default_factory=lambda: array("d"))
    interfaces: array = field(default_factory=lambda: array("l"))  # It stays empty if the file names none.
    names: dict[str, int] = field(default_factory=dict)  # Each interface's number in `interfaces`.
    untimed: array = field(default_factory=lambda: array("d"))  # The sizes of those stored without a time.

    def number_of(self, interface: str) -> int:
        return self.names.setdefault(interface, len(self.names))


def _is_ns2(data: bytes) -> bool:
    """Tell ns-2's traffic trace, which has no header, by its sizes. UTF-32 text has only small numbers."""
    if len(data) % _NS2_RECORD.itemsize or len(data) < 16 * _NS2_RECORD.itemsize:
        return False
    records = np.frombuffer(data, _NS2_RECORD)[:10_000]
    is_text = np.mean((records["gap"] < 128) & (records["size"] < 128)) > 0.9 and np.ptp(records["size"])
    return bool(np.all((records["size"] > 0) & (records["size"] < 2**20)) and not is_text)


def is_capture(data: bytes) -> bool:
    """Tell a file of packets by its first bytes."""
    pcapng = data[:4] == _PCAPNG and data[8:12] in (b"\x1a\x2b\x3c\x4d", b"\x4d\x3c\x2b\x1a")
    return pcapng or int.from_bytes(data[:4]) in dpkt.pcap.MAGIC_TO_PKT_HDR or _is_ns2(data)


def _read_pcap(data: bytes, packets: _Packets) -> int:
    """Append each packet of a pcap file. Return the offset at which reading stopped."""
    magic = int.from_bytes(data[:4])
    header = struct.Struct(dpkt.pcap.MAGIC_TO_PKT_HDR[magic].__hdr_fmt__)
    tick = 1 if magic in _NANOSECOND_MAGICS else 1000
    at = dpkt.pcap.FileHdr.__hdr_len__
    names_interfaces = (
        int.from_bytes(data[at - 4 : at], "little" if header.format[0] == "<" else "big") == _ANY_INTERFACE
    )
    while at + header.size <= len(data):
        seconds, ticks, captured, on_wire = header.unpack_from(data, at)[:4]
        if at + header.size + captured > len(data) or on_wire > _LONGEST_PACKET or ticks * tick > 10**9:
            break
        if not (seconds or ticks or captured or on_wire) and not data[at : at + 4 * header.size].strip(b"\0"):
            break  # space that was set aside and never written
        if on_wire or captured:
            packets.times.append(seconds * 10**9 + ticks * tick)
            packets.sizes.append(on_wire or captured)
            if names_interfaces:
                index = int.from_bytes(data[at + header.size + 4 : at + header.size + 8])
                packets.interfaces.append(packets.number_of(str(index)))
        at += header.size + captured
    return at


def _interface_of(block: bytes, order: str) -> tuple[str, int, int]:
    """Read an interface's block: its name, its clock's ticks in a second, and its offset in seconds."""
    options, at = {}, 16
    while at + 8 <= len(block):  # dpkt would decode the comments, and fail on one that is not UTF-8
        code, length = struct.unpack_from(order + "HH", block, at)
        options[code] = block[at + 4 : at + 4 + length]
        at += 4 + length + -length % 4  # padded to whole words
    resolution = options.get(dpkt.pcapng.PCAPNG_OPT_IF_TSRESOL, b"\x06")[0]
    (offset,) = struct.unpack(order + "q", options.get(dpkt.pcapng.PCAPNG_OPT_IF_TSOFFSET, bytes(8)))
    name = options.get(dpkt.pcapng.PCAPNG_OPT_IF_NAME, b"").decode(errors="replace").strip("\0 ")
    return name, (2 if resolution & 0x80 else 10) ** (resolution & 0x7F), offset


def _read_pcapng(data: bytes, packets: _Packets) -> int:
    """Append each packet of a pcapng file. Return the offset at which reading stopped."""
    at, order = 0, "<"
    interfaces: list[tuple[int, int, int]] = []  # Each one's number, and its clock.
    while at + 12 <= len(data):
        if data[at : at + 4] == _PCAPNG:
            order = "<" if data[at + 8] == 0x4D else ">"
            interfaces = []
        kind, length = struct.unpack_from(order + "II", data, at)
        if length < 12 or length % 4 or at + length > len(data):
            break
        try:
            if kind == dpkt.pcapng.PCAPNG_BT_IDB:
                name, ticks_a_second, offset = _interface_of(data[at : at + length], order)
                if name in packets.names and packets.names[name] in (each[0] for each in interfaces):
                    name += f" ({len(interfaces)})"  # Merged captures of two hosts may each have an eth0.
                interfaces.append((packets.number_of(name or str(len(interfaces))), ticks_a_second, offset))
            elif kind in (dpkt.pcapng.PCAPNG_BT_EPB, dpkt.pcapng.PCAPNG_BT_PB):
                fields = "IIIII" if kind == dpkt.pcapng.PCAPNG_BT_EPB else "HxxIIII"
                interface, high, low, _, on_wire = struct.unpack_from(order + fields, data, at + 8)
                number, ticks_a_second, offset = interfaces[interface]
                packets.times.append((high << 32 | low) * 10**9 // ticks_a_second + offset * 10**9)
                packets.sizes.append(on_wire)
                packets.interfaces.append(number)
            elif kind == dpkt.pcapng.PCAPNG_BT_SPB:
                packets.untimed.append(*struct.unpack_from(order + "I", data, at + 8))
        except (struct.error, IndexError, OverflowError):
            break
        at += length
    return at


def _read_ns2(data: bytes, packets: _Packets) -> int:
    """Append each packet of ns-2's traffic trace. Return the offset at which reading stopped."""
    records = np.frombuffer(data, _NS2_RECORD)
    packets.times.frombytes((1000 * np.cumsum(records["gap"], dtype=np.int64)).tobytes())
    packets.sizes.frombytes(records["size"].astype(np.float64).tobytes())
    return len(data)


def _on_one_interface(packets: _Packets, where: Where, notes: list[str]) -> np.ndarray | slice:
    """Mark the packets of the interface that `where` names. A packet that is forwarded is seen on two."""
    numbers = np.array(packets.interfaces)
    used = set(np.unique(numbers).tolist())
    names = [name for name, number in packets.names.items() if number in used]
    asked = dict(conditions(where, ["interface"]))
    wanted = asked.pop("interface", None)
    if asked:
        raise ValueError(
            f"In a capture, {option_name('where')} can only choose an interface. Filter it with tcpdump or "
            "Wireshark first."
        )
    if wanted == ANY or (wanted is None and len(names) < 2):
        return slice(None)
    if wanted in names:
        notes.append(f"Kept the packets of the interface {quoted(wanted)}.")
        return numbers == packets.names[wanted]
    if not names:
        raise ValueError(f"This capture names no interfaces. Leave {option_name('where')} out.")
    choices = {name: f"interface={name}" for name in names}
    raise ChoiceNeeded(
        f"The capture has no interface {quoted(wanted)}."
        if wanted
        else f"The capture holds {len(names):,} interfaces, and a packet may be seen on several.",
        f"Set {option_name('where')} to one of: {some_of(choices.values())}. 'interface=*' adds them up.",
        "where",
        choices | {ALL_TOGETHER: f"interface={ANY}"},
    )


def read_capture(data: bytes, where: Where, notes: list[str]) -> tuple[Indices, Array]:
    """Return each packet's time in nanoseconds, and its length on the wire.

    If no packet has a time, all the times are zero. A capture that is cut short is read as far as it goes.
    """
    packets = _Packets()
    if data[:4] == _PCAPNG:
        end = _read_pcapng(data, packets)
    elif int.from_bytes(data[:4]) in dpkt.pcap.MAGIC_TO_PKT_HDR:
        end = _read_pcap(data, packets)
    else:
        end = _read_ns2(data, packets)
        notes.append("This is a traffic trace for ns-2.")
    times, sizes, untimed = packets.times, packets.sizes, packets.untimed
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
    kept = _on_one_interface(packets, where, notes)
    return np.array(times)[kept], np.array(sizes)[kept]
