"""What monitors export: shortened peaks, counters, tables that take turns, and series in pieces."""

import json

import numpy as np
import pandas as pd
import pytest
from sample_files import LESSON, settings, twin

import lrdviz
from lrdviz.io.each import read_each
from lrdviz.io.tables.table import ChoiceNeeded

RNG = np.random.default_rng(4)
SIZE = 200
SECONDS = 1_700_000_100 + 300 * np.arange(SIZE + 1)
STAMPS = pd.to_datetime(SECONDS, unit="s").strftime("%Y-%m-%dT%H:%M")
LOAD = RNG.integers(200, 999, SIZE) * 1000.0
LOAD[[0, 70, -1]] = 1_210_000, 4_500_000, 2_050_000


def read(rows, header="", **options):
    return lrdviz.read_trace("\n".join([header, *rows]).strip().encode(), **options)


def timed(cells, between=","):
    return [f"{stamp}{between}{cell}" for stamp, cell in zip(STAMPS, cells, strict=False)]


# The suffix of the usual values and of the peaks, and the number that the usual one is read as.
SUFFIXES = [
    (" K", " Mil", 1e3),
    (" Mil", " Bil", 1e6),
    ("", " K", 1),
    ("", " thousand", 1),
    (" req/s", "K req/s", 1),
    ("K ops/s", "M ops/s", 1),
    (" kB/s", " MB/s", 1),
    (" Tsd.", " Mio.", 1e3),
    (" packets/sec", "K packets/sec", 1),
]


def shortened(usual, peak):
    return [f"{value / 1e3:.0f}{usual}" if value < 1e6 else f"{value / 1e6:.2f}{peak}" for value in LOAD]


@pytest.mark.parametrize(("usual", "peak", "scale"), SUFFIXES)
@pytest.mark.parametrize("header", ["", "Time,load"])
def test_a_peak_is_read_whatever_its_suffix(usual, peak, scale, header):
    cells = shortened(usual, peak)
    assert read(timed(cells), header).values == pytest.approx(LOAD / 1e3 * scale)
    assert read(cells, header[5:]).values == pytest.approx(LOAD / 1e3 * scale)


@pytest.mark.parametrize(("usual", "peak", "scale"), SUFFIXES[:4])
def test_a_blank_may_part_a_peak_from_its_suffix_as_it_parts_the_columns(usual, peak, scale):
    assert read(timed(shortened(usual, peak), " ")).values == pytest.approx(LOAD / 1e3 * scale)


@pytest.mark.parametrize(
    ("usual", "peak"), [(" K", " lakh"), ("", " lakh"), ("", " x"), ("m", ""), (" K", " in all")]
)
def test_a_peak_that_cannot_be_read_is_a_refusal_and_not_a_gap(usual, peak):
    rows = timed(shortened(usual, peak))
    with pytest.raises(
        ValueError, match=r"3 cells with no readable number, such as '1\.21.*' on line 2.*unreadable"
    ):
        read(rows, "Time,load")
    assert read(rows, "Time,load", unreadable="missing").values.size == SIZE - 3


@pytest.mark.parametrize("peaks", [[70], range(0, SIZE, 2)], ids=["one", "many"])
def test_an_unknown_suffix_after_a_blank_is_not_a_remark(peaks):
    cells = [f"{value / 1e5:.2f} lakh" if at in peaks else f"{value:.0f}" for at, value in enumerate(LOAD)]
    with pytest.raises(ValueError, match=r"no readable number, such as '[\d.]+ lakh'"):
        read(timed(cells, " "))


def test_a_word_without_digits_is_still_a_gap():
    assert read(timed([*LOAD[1:50], "offline", "-1.#IND", *LOAD[50:]]), "Time,load").timeline.missing == 2


STEPS = RNG.lognormal(18, 0.5, SIZE).round()


def totals(steps=STEPS, start=1_234_567):
    return np.cumsum(np.append(start, steps)).astype(np.int64)


COUNTERS = {
    "32 bits": (totals() % 2**32, STEPS),
    "signed": ((totals() + 2**31) % 2**32 - 2**31, STEPS),
    "64 bits, which never wrap": (totals(start=10**14), STEPS),
    "16 bits": (totals(STEPS // 10**5) % 2**16, STEPS // 10**5),
    "a wrap at every other poll": (totals(STEPS + 2**31) % 2**32, STEPS + 2**31),
    "fractions": (totals() / 8, STEPS / 8),
    "mostly idle": (totals(STEPS * (STEPS > 9e7)), STEPS * (STEPS > 9e7)),
}


@pytest.mark.parametrize(("counter", "steps"), COUNTERS.values(), ids=COUNTERS)
@pytest.mark.parametrize("order", [1, -1])
def test_a_counter_is_read_as_its_steps(counter, steps, order):
    rows = timed(counter)[::order]
    trace = read(rows, "time,in")
    assert (trace.values.tolist(), trace.timeline.missing, trace.timeline.seconds) == (steps.tolist(), 0, 300)
    assert read(rows, "time,in", counter="values").values.tolist() == counter.tolist()
    assert read(rows, "time,in", bin_width=300).values.tolist() == [0, *steps[:-1]]


def test_a_wrapping_counter_keeps_its_traffics_h():
    traffic = lrdviz.Circulant(hurst=0.8, mean=6e7, variance=1e14).sample(4096, rng=1).round()
    rows = (
        f"{1_700_000_000 + 60 * at} {total % 2**32} {2 * total % 2**32}"
        for at, total in enumerate(totals(traffic))
    )
    answer = lrdviz.assess(read(rows, column=2))
    assert answer.interval[0] < 0.8 < answer.interval[1] and answer.verdict == "yes"


def test_a_step_that_is_not_known_is_a_gap():
    counter = totals(start=10**12).astype(float)
    counter[50:] -= counter[50] - 1000  # a restart
    counter[120] = 0  # a poll that failed
    rows = timed(counter)
    trace = read(rows[:80] + rows[83:], "time,in")
    assert trace.values.tolist() == np.delete(STEPS, [49, 79, 80, 81, 82, 119, 120]).tolist()
    assert trace.timeline.missing == 7 and "starts again 1 time" in " ".join(trace.notes)


def test_a_counter_that_is_polled_unevenly_gives_its_rate():
    times = np.cumsum(np.random.default_rng(1).integers(10, 200, SIZE))
    rates = STEPS[1:] / 1e5
    trace = read(map("{},{}".format, times, totals(rates * np.diff(times) * 1000)), "time,bytes")
    assert trace.values / trace.timeline.step == pytest.approx(1000 * rates, rel=1e-4)


def test_counters_are_added_up_by_their_steps():
    ports = {"eth0": totals() % 2**32, "eth1": totals(STEPS[::-1], 4 * 10**9) % 2**32}
    rows = sorted(
        row for port, counter in ports.items() for row in timed(f"{port},{each}" for each in counter)
    )
    both = (STEPS + STEPS[::-1]).tolist()
    assert read(rows, "time,port,in", where="port=*").values.tolist() == both
    assert read(rows, "time,port,in", where="port=*", bin_width=300).values.tolist() == [0, *both[:-1]]


GAUGES = {
    "noise that fills 32 bits": RNG.integers(0, 2**32, SIZE),
    "a walk": 10**9 + np.cumsum(RNG.integers(-900, 1000, SIZE)),
    "rare events": RNG.poisson(0.2, SIZE),
    "a price index": (100 * np.cumprod(1 + RNG.uniform(0, 0.02, SIZE))).round(2),
}


@pytest.mark.parametrize("values", GAUGES.values(), ids=GAUGES)
def test_other_series_are_not_taken_for_counters(values):
    assert read(timed(values), "time,v").values.tolist() == values.tolist()


def test_what_may_or_may_not_be_a_counter_is_refused():
    leak = 10**9 + totals(STEPS // 10_000, 0) % (9 * 10**5)
    glitch = totals() % 2**32
    glitch[30] = glitch[29] - 5
    for rows, values in ((timed(leak), leak), (timed(glitch), glitch), (list(map(str, totals())), totals())):
        with pytest.raises(ValueError, match="counter to steps"):
            read(rows)
        assert read(rows, counter="values").values.tolist() == values.tolist()
    assert read(map(str, totals()), counter="steps").values.tolist() == STEPS.tolist()


def test_a_counters_differences_are_not_taken_twice():
    rows = timed(totals())
    assert lrdviz.remedy(read(rows), "differences").values.tolist() == STEPS.tolist()
    assert (
        lrdviz.remedy(read(rows, counter="steps"), "differences").values.tolist() == np.diff(STEPS).tolist()
    )
    with pytest.raises(ValueError, match="counter to values"):
        lrdviz.remedy(read(rows), "log_returns")


USER, READS = RNG.uniform(1, 90, (2, SIZE)).round(2)


def iostat(disks=("vda",), stamped=False):
    for stamp, user, reads in zip(pd.to_datetime(STAMPS), USER, READS, strict=False):
        yield from [f"{stamp:%m/%d/%Y %I:%M:%S %p}"] * stamped
        yield from ["avg-cpu:  %user   %idle", f"{user:15.2f}{100 - user:8.2f}", ""]
        yield "Device      r/s     w/s"
        yield from (f"{disk:7}{reads + at:8.2f}{user:8.2f}" for at, disk in enumerate(disks))
        yield from ["", ""]


@pytest.mark.parametrize("stamped", [False, True])
def test_tables_that_take_turns(stamped):
    title = "Linux 6.1.0 (box) \t11/14/2023 \t_x86_64_\t(4 CPU)\n"
    with pytest.raises(ChoiceNeeded, match="2 tables") as asked:
        read(iostat(stamped=stamped), title)
    assert list(asked.value.choices) == ["%user", "%idle", "r/s", "w/s"]
    for column, values in (("r/s", READS), ("%user", USER)):
        trace = read(iostat(stamped=stamped), title, column=column)
        assert (trace.values.tolist(), trace.timeline.seconds) == (values.tolist(), 300 if stamped else None)
        assert sorted(trace.columns) == sorted(asked.value.choices)
    two = list(iostat(("vda", "sdb"), stamped))
    assert read(two, title, column="r/s", where="Device=sdb").values == pytest.approx(READS + 1)
    names = [name for name, _ in read_each("\n".join(two).encode())]
    assert names == [["%user"], ["%idle"], ["vda", "r/s"], ["sdb", "r/s"], ["vda", "w/s"], ["sdb", "w/s"]]


def test_sars_tables_have_the_time_in_their_headers():
    rows = []
    for stamp, user, reads in zip(STAMPS, USER, READS, strict=False):
        clock = f"{stamp[-5:]}:00"
        rows += [
            f"{clock}   CPU   %user",
            f"{clock}   all{user:8}",
            "",
            f"{clock}   tps   rtps",
            f"{clock}{reads:6}{user:7}",
            "",
        ]
    with pytest.raises(ChoiceNeeded) as asked:
        read(rows)
    assert list(asked.value.choices) == ["%user", "tps", "rtps"]
    assert read(rows, column="tps").values.tolist() == READS.tolist()


@pytest.mark.parametrize("names", [["in"], ["in", "a_long_name_for_out"]])
def test_rrdtool_fetch(names):
    header = " " * 11 + "".join(name.rjust(20) for name in names) + "\n"
    rows = [
        f"{time}:" + f" {value:.10e}" * len(names)
        for time, value in zip(SECONDS, [*READS, np.nan], strict=True)
    ]
    trace = lrdviz.read_trace("\n".join([header, *rows]).encode(), column=names[-1])
    assert (trace.values.tolist(), trace.timeline.seconds) == (READS.tolist(), 300)


def prometheus(overlap):
    """Two series, each in four pieces."""
    return [
        {
            "metric": {"__name__": "load", "instance": name},
            "values": [
                [int(SECONDS[at]), str(values[at])] for at in range(start, min(start + 50 + overlap, SIZE))
            ],
        }
        for start in range(0, SIZE, 50)
        for name, values in (("a", USER), ("b", READS))
    ]


@pytest.mark.parametrize("overlap", [0, 1])
@pytest.mark.parametrize("as_lines", [False, True])
def test_pieces_with_the_same_labels_are_one_series(overlap, as_lines):
    pieces = prometheus(overlap)
    rows = list(
        map(json.dumps, pieces if as_lines else [{"data": {"resultType": "matrix", "result": pieces}}])
    )
    with pytest.raises(ChoiceNeeded, match="2 lists") as asked:
        read(rows)
    assert [read(rows, sheet=each).values.tolist() for each in asked.value.choices.values()] == [
        USER.tolist(),
        READS.tolist(),
    ]
    assert read(rows, where="instance=b").values.tolist() == READS.tolist()
    assert read(rows, where="instance=*").values == pytest.approx(USER + READS)
    assert read([json.dumps(pieces[::2])]).values.tolist() == USER.tolist()


def test_a_text_as_long_as_a_raw_map_is_still_a_table():
    table = "\n".join(["город,v", *(f"Новосибирск,{value}" for value in USER)]).encode()
    assert lrdviz.read_trace(table.ljust(2 * 60**2, b"\n")).values.tolist() == USER.tolist()


def test_lists_at_the_same_times_are_not_pieces():
    with pytest.raises(ChoiceNeeded, match="2 lists"):
        read([json.dumps([{"metric": {}, "values": each["values"]} for each in prometheus(0)[:2]])])


def iperf_text(rates):
    yield "[  5] local 192.0.2.1 port 5 connected to 192.0.2.2 port 5201"
    yield from (
        f"[  5] {at:6.2f}-{at + 1:<6.2f} sec  1.1 MBytes  {rate} Mbits/sec" for at, rate in enumerate(rates)
    )
    yield f"[  5]   0.00-{len(rates)}.00 sec  220 MBytes  45 Mbits/sec   sender"


def test_iperfs_server_copy_and_further_tests_are_series_of_their_own():
    both = [*iperf_text(USER), "Server output:", *iperf_text(READS)]
    assert read(both).values.tolist() == USER.tolist()
    assert read(both, where="run=server").values.tolist() == READS.tolist()
    twice = [*iperf_text(USER), *iperf_text(READS)]
    with pytest.raises(ChoiceNeeded, match="'run=1', 'run=2'"):
        read(twice)
    assert read(twice, where="run=2").values.tolist() == READS.tolist()


def test_iperfs_omitted_intervals_are_left_out_of_its_json():
    starts, rates = [0, 1, 2, *range(SIZE)], [1, 2, 3, *USER]
    sums = (
        {"start": start, "end": start + 1, "bytes": rate / 8, "bits_per_second": rate, "omitted": at < 3}
        for at, (start, rate) in enumerate(zip(starts, rates, strict=True))
    )
    trace = read([json.dumps({"intervals": [{"streams": [each], "sum": each} for each in sums]})])
    assert (trace.values.tolist(), trace.timeline.seconds) == (USER.tolist(), 1)


def test_iperfs_csv_loses_its_totals_and_keeps_its_streams_apart():
    ends = "192.0.2.1,5,192.0.2.2,5001"
    rows = [
        f"202401011200{at // 10:02},{ends},{stream},{at / 10:.1f}-{at / 10 + 0.1:.1f},9,{rates[at]}"
        for at in range(SIZE)
        for stream, rates in ((1, USER), (2, READS))
    ]
    rows += [f"20240101120020,{ends},{stream},0.0-20.0,1800,45.5" for stream in (1, 2)]
    with pytest.raises(ChoiceNeeded, match="'6=1', '6=2'"):
        read(rows, column=9)
    trace = read(rows, column=9, where="6=2")
    assert trace.values.tolist() == READS.tolist() and trace.timeline.seconds == pytest.approx(0.1)


def test_a_row_of_totals_shows_in_any_column():
    rows = [*map("{},{}".format, USER, READS), f"{USER.sum():.2f},{READS.mean():.2f}"]
    assert read(rows, "bytes,rate", column="rate").values.tolist() == READS.tolist()


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (settings, "saved setting"),
        pytest.param(twin, "saved twin", marks=pytest.mark.slow),
        (lambda: LESSON, "lesson file"),
        (lambda: b"%PDF-1.4\n1 0 obj", "a figure"),
        (lambda: b'<?xml version="1.0"?>\n<!DOCTYPE svg PUBLIC "a"\n "b">\n<svg>', "a figure"),
        (lambda: b"<!DOCTYPE html>\n<html>", "web page"),
    ],
)
def test_our_other_files_are_refused_by_name(make, name):
    with pytest.raises(ValueError, match=name):
        lrdviz.read_trace(make())
