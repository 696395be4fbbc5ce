import struct

import numpy as np
import pytest

import lrdviz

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


def pcapng(order="<"):
    """Two interfaces, whose clocks tick in microseconds and in nanoseconds."""

    def block(kind, body):
        return (
            struct.pack(order + "II", kind, len(body) + 12) + body + struct.pack(order + "I", len(body) + 12)
        )

    interface = struct.pack(order + "HHI", 1, 0, 20)
    blocks = [block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1)), block(1, interface)]
    blocks.append(block(1, interface + struct.pack(order + "HHB3xI", 9, 1, 9, 0)))
    for index, (time, size) in enumerate(PACKETS):
        ticks = (EPOCH + time) * (1000 if index % 2 else 1)
        blocks.append(
            block(6, struct.pack(order + "IIIII", index % 2, *divmod(ticks, 2**32), 20, size) + bytes(20))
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


def test_an_empty_record_does_not_end_a_capture():
    data, empty = pcap(), struct.pack("<IIII", EPOCH // 10**6, 0, 0, 0)
    trace = lrdviz.read_trace(data[: 24 + 36 * 9] + empty + bytes(16) + data[24 + 36 * 9 :], bin_width=0.01)
    assert trace.values.tolist() == plain_bins(10_000)


def test_a_comment_in_latin_1_does_not_damage_a_capture():
    old, new = struct.pack("<HHB3x", 9, 1, 9), struct.pack("<HH4s", 1, 4, "café".encode("latin-1"))
    data = pcapng().replace(old, new + old).replace(struct.pack("<II", 1, 32), struct.pack("<II", 1, 40), 1)
    assert lrdviz.read_trace(data, bin_width=0.01).values.tolist() == plain_bins(10_000)


def test_packets_without_times_are_refused_for_that_reason():
    data = pcapng()[:48] + b"".join(struct.pack("<IIII", 3, 16, size, 16) for size in SIZES)
    with pytest.raises(ValueError, match="have no times"):
        lrdviz.read_trace(data)
    assert lrdviz.read_trace(data, bin_width=0).values.tolist() == SIZES.tolist()


def test_zero_width_keeps_the_rows():
    for form in ("pcap", "Bellcore"):
        assert lrdviz.read_trace(FORMS[form], bin_width=0).values.tolist() == SIZES.tolist()


def test_beat_times_beside_their_intervals_are_not_packets():
    intervals = RNG.integers(600, 1100, 300)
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
