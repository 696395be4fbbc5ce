"""What ping, iperf, tcpdump and web servers print."""

import numpy as np
import pandas as pd
import pytest

import lrdviz

X = np.random.default_rng(3).normal(50, 5, 100).round(1)


def lines(*rows):
    return "\n".join(rows).encode()


def test_ping():
    replies = [
        f"64 bytes from a (192.0.2.1): icmp_seq={(65500 + at) % 65536} ttl=64 time={value} ms"
        for at, value in enumerate(X)
    ]
    trace = lrdviz.read_trace(
        lines(
            "PING a",
            *replies[:9],
            f"{replies[8]} (DUP!)",
            "no answer yet for icmp_seq=9",
            *replies[10:],
            "rtt min/avg = 1/2 ms",
        )
    )
    assert (trace.values.tolist(), trace.timeline.missing) == (np.delete(X, 9).tolist(), 1)
    windows = [f"Reply from 192.0.2.1: bytes=32 time={value:.0f}ms TTL=64" for value in X]
    trace = lrdviz.read_trace(lines(*windows[:9], "Request timed out.", *windows[10:]))
    assert (trace.values.tolist(), trace.timeline.missing) == (np.delete(X, 9).round().tolist(), 1)


def test_iperf():
    def row(stream, start, stop, rate, end=""):
        shown = f"{rate:.0f} Kbits/sec" if rate < 1000 else f"{rate / 1000:.3f} Mbits/sec"
        return f"[{stream:>3}] {start:6.2f}-{stop:<6.2f} sec   110 KBytes  {shown}    0   1.2 MBytes {end}"

    rates = (18 * X).round()
    rows = [
        row(stream, at, at + 1, rate / share)
        for at, rate in enumerate(rates)
        for stream, share in ((5, 2), (7, 2), ("SUM", 1))
    ]
    source = lines("Connecting to host", *rows, row("SUM", 100, 100.04, 7), row("SUM", 0, 100, 900, "sender"))
    assert lrdviz.read_trace(source).values == pytest.approx(rates)
    assert lrdviz.read_trace(source, where="stream=7").values == pytest.approx(rates / 2, abs=0.5)


@pytest.mark.parametrize("stamp", ["{:%H:%M:%S.%f}".format, lambda time: f"{time.timestamp():.6f}"])
def test_tcpdump(stamp):
    ticks = np.cumsum(np.append(0, np.random.default_rng(1).integers(1, 20, 399)))
    ends = ("Flags [P.], seq 1:9, win 5, length {}", "UDP, length {}", "7+ A? example.org. ({})")
    times = pd.Timestamp("2020-01-01 23:59:59") + pd.to_timedelta(ticks, "ms")
    rows = [
        f"{stamp(time)} IP 192.0.2.1.80 > 192.0.2.2.53: {ends[tick % 3].format(tick % 90)}"
        for time, tick in zip(times, ticks, strict=True)
    ]
    trace = lrdviz.read_trace(lines("listening on lo", *rows, "400 packets captured"), bin_width=0.05)
    assert trace.values.tolist() == np.bincount(ticks // 50, ticks % 90)[:-1].tolist()


WINDOWS = {
    "English": (
        ["", "Pinging 192.0.2.1 with 32 bytes of data:"],
        "Reply from 192.0.2.1: bytes=32 time={:.0f}ms TTL=57",
        ["General failure.", "PING: transmit failed.", "Reply from 192.0.2.9: TTL expired in transit."],
        ["", "Ping statistics for 192.0.2.1:", "    Packets: Sent = 4, Lost = 0 (0% loss),", "Control-Break"],
    ),
    "German": (
        ["Ping wird ausgeführt für 192.0.2.1 mit 32 Bytes Daten:"],
        "Antwort von 192.0.2.1: Bytes=32 Zeit={:.0f}ms TTL=57",
        ["Zeitüberschreitung der Anforderung.", "Allgemeiner Fehler."],
        [
            "",
            "Ping-Statistik für 192.0.2.1:",
            "    Pakete: Gesendet = 4",
            "    (0% Verlust),",
            "    Minimum = 1ms",
        ],
    ),
    "IPv6": (["A test of the link"], "Reply from 2001:db8::1: time={:.0f}ms", ["General failure."], ["^C"]),
}


@pytest.mark.parametrize("form", WINDOWS)
@pytest.mark.parametrize("lost", [[0, 1, 40, 41, 42, 77, 99], [*range(2, 70)]])
def test_any_line_in_place_of_a_reply_is_a_loss(form, lost):
    above, reply, failures, below = WINDOWS[form]
    rows = [failures[at % len(failures)] if at in lost else reply.format(X[at]) for at in range(100)]
    trace = lrdviz.read_trace(lines(*above, *rows[:75], *below, *rows[75:], *below), missing="zero")
    assert trace.values.tolist() == [0 if at in lost else round(X[at]) for at in range(100)]


def test_numbered_pings_can_be_lost_at_either_end():
    rows = [f"64 bytes from 192.0.2.1: icmp_seq={at} ttl=64 time={value} ms" for at, value in enumerate(X)]
    rows[0], rows[-1] = "Request timeout for icmp_seq 0", "From 192.0.2.9 icmp_seq=99 Destination Unreachable"
    late = "no answer yet for icmp_seq=50"
    trace = lrdviz.read_trace(lines("PING a", *rows[:50], late, *rows[50:]), missing="zero")
    assert trace.values.tolist() == [0, *X[1:-1], 0]


@pytest.mark.parametrize(
    "reply", ["64 bytes from {}: icmp_seq={} ttl=64 time={:.0f} ms", "Reply from {0}: time={2:.0f}ms TTL=57"]
)
def test_pings_of_two_hosts_are_two_series(reply):
    source = lines(*(reply.format(f"192.0.2.{at // 50}", at % 50, value) for at, value in enumerate(X)))
    with pytest.raises(ValueError, match=r"'host=192\.0\.2\.0', 'host=192\.0\.2\.1'"):
        lrdviz.read_trace(source)
    assert lrdviz.read_trace(source, where="host=192.0.2.1").values.tolist() == X[50:].round().tolist()


@pytest.mark.parametrize(
    ("tags", "where"), [(("[  5][TX-C]", "[  7][RX-C]"), "direction=RX-C"), (("[  4]", "[  5]"), "stream=5")]
)
def test_iperf_in_both_directions(tags, where):
    rows = [
        f"{tags[at % 2]} {at // 2:6.2f}-{at // 2 + 1:<6.2f} sec  1.1 MBytes  {value} Mbits/sec"
        for at, value in enumerate(X)
    ]
    with pytest.raises(ValueError, match=f"2 series.*'{where}'"):
        lrdviz.read_trace(lines(*rows))
    assert lrdviz.read_trace(lines(*rows), where=where).values.tolist() == X[1::2].tolist()


@pytest.mark.parametrize(
    "form",
    [
        '192.0.2.1 - - [{}] "GET / HTTP/1.1" 200 {}',
        '2001:db8::1 - ann [{}] "GET /a b HTTP/1.1" 404 {} "-" "it \\"quotes\\" (x; y)"',
        'example.org:80 192.0.2.1 - - [{}] "-" 400 {} "-" "-" 0.004 "192.0.2.7, 192.0.2.8"',
    ],
)
def test_an_access_log_as_bytes_or_requests(form):
    rng = np.random.default_rng(1)
    seconds = np.cumsum(np.append(0, rng.poisson(1, 399)))
    seconds[50:52] = seconds[51], seconds[50] - 3  # a line is written when its request ends
    sizes = (rng.pareto(0.8, 400) * 3).astype(int) * 10**4
    stamps = pd.Timestamp("2024-03-31 00:58Z") + pd.to_timedelta(seconds, "s")
    stamps = stamps.tz_convert("Europe/Berlin").strftime("%d/%b/%Y:%H:%M:%S %z")  # summer time begins
    rows = [form.format(stamp, size or "-") for stamp, size in zip(stamps, sizes, strict=True)]
    source = lines(*rows[:200], f'{rows[200]} "an agent cut sho', *rows[201:])
    bins, sizes = np.delete(seconds, 200) // 5, np.delete(sizes, 200)
    trace = lrdviz.read_trace(source, bin_width=5)
    assert trace.values.tolist() == np.bincount(bins, sizes)[:-1].tolist() and trace.in_bytes
    assert "Left out line 201" in " ".join(trace.notes) and trace.columns == ["bytes", "requests"]
    requests = lrdviz.read_trace(source, column="requests", bin_width=5)
    assert requests.values.tolist() == np.bincount(bins)[:-1].tolist() and not requests.in_bytes
    assert lrdviz.read_trace(source).bin_width == 5


@pytest.mark.parametrize(
    "form", ["%d/%b/%Y %H:%M:%S", "%d/%b/%Y:%H:%M:%S", "%Y-%m-%dT%H:%M:%S+01:00", "%Y-%m-%d %H:%M:%S.000Z"]
)
def test_an_access_log_with_another_clock(form):
    seconds = np.cumsum(np.append(0, np.random.default_rng(2).poisson(1, 99)))
    stamps = (pd.Timestamp("2024-02-29 23:59") + pd.to_timedelta(seconds, "s")).strftime(form)
    rows = [f'::1 - - [{stamp}] "GET / HTTP/1.1" 200 {at}' for at, stamp in enumerate(stamps)]
    trace = lrdviz.read_trace(lines(*rows), bin_width=5)
    assert trace.values.tolist() == np.bincount(seconds // 5, range(100))[:-1].tolist()
