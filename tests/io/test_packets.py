import io
import itertools
import struct

import numpy as np
import pytest

import lrdviz
from lrdviz.io.each import read_each
from lrdviz.io.tables.table import ChoiceNeeded

RNG = np.random.default_rng(1)
MICROSECONDS = np.cumsum(np.append(0, RNG.integers(1, 9, 1999) * 1000))  # many lie on a bin's edge
SIZES = RNG.choice([60, 576, 1514], MICROSECONDS.size)
PACKETS = list(zip(MICROSECONDS.tolist(), SIZES.tolist(), strict=True))
EPOCH = 1_700_000_000_123_456


def plain_bins(width):
    bins = [0] * (PACKETS[-1][0] // width + 1)
    for time, size in PACKETS:
        bins[time // width] += size
    return bins[:-1]


def pcap(order="<", nano=False):
    """Only 20 bytes of each packet are captured, so its length on the wire must be read."""
    header = struct.pack(order + "IHHiIII", 0xA1B23C4D if nano else 0xA1B2C3D4, 2, 4, 0, 0, 20, 1)
    records = ((*divmod(EPOCH + time, 10**6), size) for time, size in PACKETS)
    return header + b"".join(
        struct.pack(order + "IIII", whole, part * (1000 if nano else 1), 20, size) + bytes(20)
        for whole, part, size in records
    )


def pcapng(order="<", used=(1,), names=(b"eth0", b"eth1")):
    """Two interfaces, whose clocks tick in microseconds and in nanoseconds. Those `used` see each packet."""

    def block(kind, body):
        return (
            struct.pack(order + "II", kind, len(body) + 12) + body + struct.pack(order + "I", len(body) + 12)
        )

    first, second = (struct.pack(order + "HHIHH4s", 1, 0, 20, 2, 4, name) for name in names)
    blocks = [block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1))]
    blocks += [block(1, first + bytes(4)), block(1, second + struct.pack(order + "HHB3xI", 9, 1, 9, 0))]
    for (time, size), index in itertools.product(PACKETS, used):
        ticks = (EPOCH + time) * 1000**index
        blocks.append(
            block(6, struct.pack(order + "IIIII", index, *divmod(ticks, 2**32), 20, size) + bytes(20))
        )
    return b"".join(blocks)


def listed(row, header="", packets=PACKETS):
    return (header + "\n".join(row(index, time, size) for index, (time, size) in enumerate(packets))).encode()


WIRESHARK = '"No.","Time","Source","Destination","Protocol","Length","Info"\n'
FORMS = {
    "pcap": pcap(),
    "big-endian pcap": pcap(">"),
    "nanosecond pcap": pcap(nano=True),
    "pcapng": pcapng(),
    "pcapng in microseconds": pcapng(used=(0,)),
    "big-endian pcapng": pcapng(">"),
    "Bellcore": listed(lambda _, time, size: f"{time / 1e6:12.6f} {size:5} "),
    "epoch seconds": listed(
        lambda _, time, size: f"{(EPOCH + time) / 1e6:.6f},{size}", "frame.time_epoch,frame.len\n"
    ),
    "milliseconds": listed(lambda _, time, size: f"{time // 1000};{size}", "time (ms);bytes\n"),
    "decimal commas": listed(lambda _, time, size: f"{time / 1e6:.6f}\t{size}".replace(".", ",")),
    "out of order": listed(
        lambda _, time, size: f"{time / 1e6:.6f} {size}",
        packets=[*PACKETS[:9], *PACKETS[9:14][::-1], *PACKETS[14:]],
    ),
    "Wireshark": listed(
        lambda index, time, size: (
            f'"{index + 1}","{time / 1e6:.9f}","::1","::1","TCP","{size}","80 → 5; [SYN, ACK] ""a"""'
        ),
        WIRESHARK,
    ),
    "Wireshark with times of day": listed(
        lambda index, time, size: f'"{index + 1}","10:00:{time / 1e6:09.6f}","a","b","UDP","{size}","x"',
        WIRESHARK,
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_packets_are_binned_by_length_on_the_wire(form):
    assert lrdviz.read_trace(FORMS[form], bin_width=0.01).values.tolist() == plain_bins(10_000)
    chosen = lrdviz.read_trace(FORMS[form])
    assert chosen.bin_width == 0.02 and chosen.values.tolist() == plain_bins(20_000)


@pytest.mark.parametrize("capture", [pcap(), pcapng()], ids=["pcap", "pcapng"])
def test_a_cut_capture_is_read_and_reported(capture):
    assert "cut short or damaged after packet 1,999" in lrdviz.read_trace(capture[:-7]).notes[0]
    with pytest.raises(ValueError, match="no readable packets"):
        lrdviz.read_trace(capture[:30])


def pcap_of_any_interface():
    """As "tcpdump -i any" writes it, with each packet on the interfaces 2 and 5."""
    records = [(*divmod(EPOCH + time, 10**6), size, index) for time, size in PACKETS for index in (2, 5)]
    return struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 20, 276) + b"".join(
        struct.pack("<IIII", whole, part, 20, size) + struct.pack(">HxxI12x", 0x800, index)
        for whole, part, size, index in records
    )


@pytest.mark.parametrize(
    ("capture", "names"),
    [
        (pcapng(used=(0, 1)), ["eth0", "eth1"]),
        (pcapng(used=(0, 1), names=(b"", b"")), ["0", "1"]),
        (pcapng(used=(0, 1), names=(b"eth0", b"eth0")), ["eth0", "eth0 (1)"]),
        (pcap_of_any_interface(), ["2", "5"]),
    ],
    ids=["named", "unnamed", "of two hosts", "any"],
)
def test_a_packet_that_two_interfaces_see_counts_once(capture, names):
    with pytest.raises(ChoiceNeeded, match="2 interfaces") as asked:
        lrdviz.read_trace(capture)
    assert list(asked.value.choices) == [*names, "(all together)"]
    for where, copies in zip(asked.value.choices.values(), (1, 1, 2), strict=True):
        values = lrdviz.read_trace(capture, where=where, bin_width=0.01).values
        assert (values / copies).tolist() == plain_bins(10_000)
    each = read_each(capture, bin_width=0.01)
    assert [(name, trace.values.tolist()) for name, trace in each] == [
        ([name], plain_bins(10_000)) for name in names
    ]
    for where, cause in (("interface=lo", "no interface 'lo'"), ("port=80", "only choose an interface")):
        with pytest.raises(ValueError, match=cause):
            lrdviz.read_trace(capture, where=where)


def busy_link():
    """Give times in microseconds, and sizes. Most packets follow back to back, and so look evenly spaced."""
    rng = np.random.default_rng(2)
    return np.cumsum(4000 + (rng.random(900) < 0.15) * rng.integers(1, 9000, 900)), rng.choice(
        [1040, 40], 900, p=[0.9, 0.1]
    )


@pytest.mark.parametrize(
    "row",
    [
        "r {:.6f} 2 3 tcp {} ------- 1 0.0 3.0 {at} {at}",
        "r {:.6f} _1_ AGT --- {at} cbr {} [0 0] ---",
        "{:.6f} {}",
    ],
)
def test_a_busy_link_is_binned(row):
    times, sizes = busy_link()
    lines = (
        row.format(time / 1e6, size, at=at) for at, (time, size) in enumerate(zip(times, sizes, strict=True))
    )
    trace = lrdviz.read_trace("\n".join(lines).encode())
    assert trace.values.tolist() == np.bincount(times // round(trace.bin_width * 1e6), sizes)[:-1].tolist()


def written_packets(form, most=9):
    counts = np.random.default_rng(3).integers(1, most, 300)
    lrdviz.packets(1500.0 * counts, 0.05, 1500).write(file := io.BytesIO(), form)
    return file.getvalue(), counts[:-1]


@pytest.mark.parametrize("form", ["pcap", "ns2", "ns3", "csv"])
@pytest.mark.parametrize("most", [9, 40, 200])
def test_the_packets_that_we_write_read_back(form, most):
    contents, counts = written_packets(form, most)
    trace = lrdviz.read_trace(contents)
    assert (trace.bin_width, trace.in_bytes) == (0.05, True)
    assert trace.values.tolist() == (1500 * counts).tolist()


def test_a_mahimahi_link_is_refused_by_name_and_the_advice_reads_it():
    contents, counts = written_packets("mahimahi")
    with pytest.raises(ValueError, match=r"bin_width.*Mahimahi.*time_unit set to ms"):
        lrdviz.read_trace(contents)
    assert lrdviz.read_trace(contents, bin_width=0.05, time_unit="ms").values.tolist() == counts.tolist()


def test_an_empty_record_does_not_end_a_capture():
    data, empty = pcap(), struct.pack("<IIII", EPOCH // 10**6, 0, 0, 0)
    trace = lrdviz.read_trace(data[: 24 + 36 * 9] + empty + bytes(16) + data[24 + 36 * 9 :], bin_width=0.01)
    assert trace.values.tolist() == plain_bins(10_000)


def test_a_comment_in_latin_1_does_not_damage_a_capture():
    old, new = struct.pack("<HHB3x", 9, 1, 9), struct.pack("<HH4s", 1, 4, "café".encode("latin-1"))
    data = pcapng().replace(old, new + old).replace(struct.pack("<II", 1, 40), struct.pack("<II", 1, 48), 1)
    assert lrdviz.read_trace(data, bin_width=0.01).values.tolist() == plain_bins(10_000)


def test_packets_without_times_are_refused_for_that_reason():
    data = pcapng()[:60] + b"".join(struct.pack("<IIII", 3, 16, size, 16) for size in SIZES)
    with pytest.raises(ValueError, match="have no times"):
        lrdviz.read_trace(data)
    assert lrdviz.read_trace(data, bin_width=0).values.tolist() == SIZES.tolist()


def test_zero_width_keeps_the_rows():
    for form in ("pcap", "Bellcore"):
        assert lrdviz.read_trace(FORMS[form], bin_width=0).values.tolist() == SIZES.tolist()


def test_beat_times_beside_their_intervals_are_not_packets():
    rng = np.random.default_rng(1)
    intervals = rng.integers(600, 1100, 300)
    text = "\n".join(
        f"{time / 1000:.3f} {each}" for time, each in zip(intervals.cumsum(), intervals, strict=True)
    )
    assert lrdviz.read_trace(text.encode()).values.tolist() == intervals.tolist()


@pytest.mark.parametrize(
    ("width", "message"), [(1e-8, "wider bin"), (100, "narrower bin"), (-1, "above 0"), (np.nan, "above 0")]
)
def test_unusable_widths(width, message):
    with pytest.raises(ValueError, match=message):
        lrdviz.read_trace(FORMS["pcap"], bin_width=width)
