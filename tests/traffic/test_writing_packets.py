import io
import os
import re
import shutil
import subprocess
import tracemalloc

import numpy as np
import pytest
import textbook
from helpers import missing_tool
from hypothesis import given
from hypothesis import strategies as st

import lrdviz

X = lrdviz.Circulant(hurst=0.8, marginal="lognormal", mean=5000, variance=9e6).sample(600, rng=1)
COUNT = int(X.sum() // 1000)


def tool(name):
    if not (path := shutil.which(name)):
        missing_tool(f"{name} is not on the PATH; Debian has it in tcpdump or ns2")
    return path


def written(packets, form):
    file = io.BytesIO()
    packets.write(file, form)
    return file.getvalue()


@given(
    volumes=st.lists(st.integers(0, 5000), min_size=1, max_size=40), size=st.sampled_from([64, 1000, 1500])
)
def test_the_remainder_is_carried(volumes, size):
    carry, plain = 0, []
    for index, volume in enumerate(volumes):
        count, carry = divmod(carry + volume, size)
        plain += [(index + each / count) * 0.25 for each in range(count)]
    assert lrdviz.packets(volumes, 0.25, size).times() == pytest.approx(plain, abs=1.1e-6)


@pytest.mark.parametrize("form", ["pcap", "csv"])
@pytest.mark.parametrize("width", [0.01, 1 / 3000])
def test_read_trace_gives_back_the_bins(form, width):
    bins = lrdviz.read_trace(written(lrdviz.packets(X, width), form), bin_width=width).values
    assert (
        bins.size == X.size - 1 and np.abs(bins - X[:-1]).max() < 1000
    )  # the last bin has no end in the file


def test_tcpdump_counts_every_packet_and_byte():
    capture = written(lrdviz.packets(X, packet_size=1000), "pcap")
    said = subprocess.run(
        [tool("tcpdump"), "-nevv", "-tt", "-r", "-"], input=capture, capture_output=True, check=True
    ).stdout.decode()
    lengths = re.findall(r"ethertype IPv4 \(0x0800\), length (\d+)", said)
    assert (len(lengths), sum(map(int, lengths))) == (COUNT, 1000 * COUNT)
    assert said.count("[udp sum ok]") == COUNT and "bad" not in said
    assert np.abs(lrdviz.read_trace(said.encode(), bin_width=0.01).values - X[:-1]).max() < 1000


NS2 = """
set ns [new Simulator]
set from [$ns node]; set to [$ns node]
$ns duplex-link $from $to 10Gb 0ms DropTail
set udp [new Agent/UDP]; $udp set packetSize_ 1200; $ns attach-agent $from $udp
set sink [new Agent/LossMonitor]; $ns attach-agent $to $sink; $ns connect $udp $sink
set file [new Tracefile]; $file filename load.ns2
set traffic [new Application/Traffic/Trace]; $traffic attach-agent $udp; $traffic attach-tracefile $file
$ns at 0 "$traffic start"
$ns at %s "puts \\"\\[$sink set npkts_\\] \\[$sink set bytes_\\] \\[$sink set nlost_\\]\\"; exit 0"
$ns run
"""


def test_ns2_receives_every_packet(tmp_path):
    packets = lrdviz.packets(X, packet_size=1200)
    count = packets.write(tmp_path / "load.ns2")
    (tmp_path / "run.tcl").write_text(
        NS2 % (packets.times()[-1] + 1e-5)
    )  # once round, from wherever it starts
    said = subprocess.check_output([tool("ns"), "run.tcl"], cwd=tmp_path, text=True)
    assert list(map(int, said.split())) == [count, 1200 * count, 0] and count == X.sum() // 1200


def test_the_text_formats():
    packets = lrdviz.packets([0, 3000, 1500], bin_width=0.01, packet_size=1000)
    assert written(packets, "ns3") == b"1 I 10 1000\n2 I 13 1000\n3 I 16 1000\n4 I 20 1000\n"
    assert written(packets, "mahimahi") == b"10\n15\n20\n"


def test_a_rate_sets_the_mean():
    times = lrdviz.packets(X / X.mean(), bin_width=0.5, packet_size=1000, rate="2M").times()
    assert times.size * 8000 / 300 == pytest.approx(2e6, rel=1e-4)


@pytest.mark.slow
def test_a_stream_is_written_in_constant_memory():
    def peak(duration):
        stream = lrdviz.shape(lrdviz.Perlin(octaves=6, mean=0.4, variance=0.05).stream(rng=1))
        tracemalloc.start()
        with open(os.devnull, "wb") as file:
            count = lrdviz.packets(stream, 0.001, 1000, rate=8e6, duration=duration).write(file, "ns2")
        held = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert count == pytest.approx(1000 * duration, rel=0.02)
        return held

    assert peak(300) * 1.2 > peak(3000)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        ([5, -1], {}, "bin 1 is. Shape it"),
        (lrdviz.RMD(mean=1).stream(1), {"duration": 9}, "cannot be negative"),
        (lrdviz.RMD(mean=1).stream(1), {}, "Give a duration"),
        (lrdviz.RMD(mean=1).stream(1, sources=2), {"duration": 9}, "one source"),
        ([0.4] * 99, {}, "less than one packet"),
        (X, {"packet_size": 20}, "UDP frame"),
        (X, {"rate": "fast"}, "bit/s"),
        (X, {"rate": 1e18}, "the limit is"),
        (X, {"bin_width": 0}, "above 0"),
    ],
)
def test_refusals_leave_no_file(x, options, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        lrdviz.packets(x, **options).write(tmp_path / "load.pcap")
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize("hurst", [0.55, 0.93])
@pytest.mark.parametrize(("mean", "variance"), [(1, 1), (100, 900), (2000, 4e6)])
@pytest.mark.parametrize("form", ["pcap", "csv"])
def test_a_file_with_no_options_reads_back_with_its_h(hurst, mean, variance, form):
    x = lrdviz.Circulant(hurst=hurst, marginal="lognormal", mean=mean, variance=variance).sample(8192, rng=1)
    packets = lrdviz.packets(x)
    trace = lrdviz.read_trace(written(packets, form))
    assert trace.bin_width == 0.01
    assert textbook.whittle(trace.values) == pytest.approx(textbook.whittle(x), abs=0.015)
    if mean > 1000:  # such values are bytes
        assert packets.rate == pytest.approx(800 * x.mean()) == pytest.approx(800 * trace.values.mean(), 1e-3)


def test_a_link_for_mahimahi_keeps_h_too():
    x = lrdviz.Circulant(hurst=0.9, marginal="lognormal").sample(8192, rng=1)
    chances = np.bincount(np.array(written(lrdviz.packets(x), "mahimahi").split(), int) // 10)
    assert textbook.whittle(chances * 1.0) == pytest.approx(textbook.whittle(x), abs=0.015)


def test_light_traffic_that_is_known_to_be_bytes_keeps_its_rate_and_its_bins():
    light = X / 50
    given = lrdviz.packets(light, "50 ms")
    assert given.rate == pytest.approx(160 * light.mean())
    again = lrdviz.packets(lrdviz.read_trace(written(given, "pcap"), bin_width=0.05))
    assert (again.bin_width, again.rate) == (0.05, pytest.approx(given.rate, rel=0.01))


def test_packets_at_random_times_are_not_taken_for_paced_ones():
    times = np.random.default_rng(1).exponential(0.001, 20_000).cumsum()
    for digits in (3, 6):
        text = "time (s),length\n" + "".join(f"{time:.{digits}f},500\n" for time in times)
        assert lrdviz.read_trace(text.encode()).bin_width == 0.005
