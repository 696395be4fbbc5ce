"""What ping, iperf and tcpdump print."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd

from lrdviz.io import limits
from lrdviz.io.ledger import Ledger
from lrdviz.io.steering import Steering
from lrdviz.io.tables.columns import Column, Table
from lrdviz.io.tables.dates import parse_times, past_midnight
from lrdviz.io.tables.units import common_scale
from lrdviz.io.text.parsing import Lines

Found = dict[int, re.Match[str]]  # by line
_PING = re.compile(
    r"from \S+.*?(?:seq=(?P<seq>\d+).*?)? time[=<](?P<value>[\d.]+) ?ms(?!.*DUP!)|(?P<lost>^Request "
    r"timed out|[Uu]nreachable\.$)"
)
_IPERF = re.compile(
    r"\[ *(?P<stream>\d+|SUM)\](?:\[\S+\])? +(?P<time>[\d.]+) *- *(?P<end>[\d.]+) +sec "
    r"+(?P<amount>[\d.]+) (?P<bytes>[KMGT]?)Bytes +"
    r"(?P<value>[\d.]+) (?P<unit>[KMGT]?(?:bits|Bytes)/sec)(?!.*(?:sender|receiver|omitted))"
)
_TCPDUMP = re.compile(
    r"^ *(?P<time>(?:\d{4}-\d\d-\d\d )?[\d:]+\.\d+) (?=.*(?: > |IP6? \(|ARP))(?:.*?\blength:? |.*: "
    r"(?:tcp|UDP,?) |.*\((?=\d+\)$))(?P<value>\d+)"
)
_MOST_LINES = 3_000_000


def _numbers(found: Found, group: str) -> np.ndarray:
    return np.array([float(each[group] or "nan") for each in found.values()])


def _column(found: Found, group: str, name: str, values: np.ndarray, role: str = "") -> Column:
    """Its position is that of its word in most lines."""
    some = [each for each in list(found.values())[:200] if each[group]]
    places = Counter(len(each.string[: each.start(group) + 1].split()) for each in some)
    return Column(
        name, values, labels=(name,), position=places.most_common(1)[0][0] if some else 0, role=role
    )


def _ping(found: Found, ledger: Ledger) -> tuple[Found, list[Column]]:
    if any(each["seq"] for each in found.values()):
        found = {number: each for number, each in found.items() if each["seq"]}
        counts = np.unwrap(_numbers(found, "seq"), period=65536)
    else:
        counts = np.arange(len(found), dtype=np.float64)
    ledger.notes.append("This is ping's output. The values are round trips in ms, and a lost reply is a gap.")
    return found, [
        _column(found, "seq", "icmp_seq", counts, "counter"),
        _column(found, "value", "time (ms)", _numbers(found, "value"), "data"),
    ]


def _iperf(found: Found, ledger: Ledger) -> tuple[Found, list[Column]]:
    streams = Counter(each["stream"] for each in found.values())
    stream = "SUM" if streams["SUM"] > 2 else streams.most_common(1)[0][0]
    lengths = {
        number: float(each["end"]) - float(each["time"])
        for number, each in found.items()
        if each["stream"] == stream
    }
    usual = np.median(list(lengths.values()))
    whole = {
        number: found[number] for number, length in lengths.items() if abs(length - usual) <= 0.3 * usual
    }
    ledger.leave_out(sorted(lengths.keys() - whole.keys()), "it is a summary, or part of an interval")
    ledger.leave_out(
        sorted(found.keys() - lengths.keys()),
        f"it is not of the stream {stream}",
        "To choose one, set where to such as stream=5",
    )
    units = [unit for unit, _ in Counter(each["unit"] for each in whole.values()).most_common()]
    # iperf counts bytes in 1,024s, and bits in 1,000s.
    factors = common_scale([re.sub("(?<=[KMGT])(?=Bytes)", "i", unit) for unit in units]) or {}
    sizes = dict(zip(units, factors.values(), strict=True))
    rates = _numbers(whole, "value") * [sizes[each["unit"]] for each in whole.values()]
    amounts = _numbers(whole, "amount") * [
        1024.0 ** " KMGT".index(each["bytes"] or " ") for each in whole.values()
    ]
    ledger.notes.append("This is iperf's output.")
    return whole, [
        _column(whole, "time", "time (s)", _numbers(whole, "time"), "time"),
        _column(whole, "amount", "transfer (bytes)", amounts),
        _column(whole, "value", f"rate ({units[0]})", rates, "data"),
    ]


def _tcpdump(found: Found, ledger: Ledger) -> tuple[Found, list[Column]]:
    stamps = pd.Series([each["time"] for each in found.values()])
    times = parse_times(stamps, stamps[0]) if ":" in stamps[0] else stamps.astype(float).to_numpy()
    if np.mean(np.diff(times) < 0) > 0.2:  # -ttt prints the time since the packet before
        times = np.cumsum(times)
    ledger.notes.append(
        "This is tcpdump's output. Its lengths leave out the headers, unless it ran with -e; "
        "a capture has them."
    )
    times = past_midnight(times) if ":" in stamps[0] and "-" not in stamps[0] else times
    return found, [
        _column(found, "time", "time (s)", times, "time"),
        _column(found, "value", "length", _numbers(found, "value"), "data"),
    ]


_LOGS: dict[re.Pattern[str], Callable[[Found, Ledger], tuple[Found, list[Column]]]] = {
    _PING: _ping,
    _IPERF: _iperf,
    _TCPDUMP: _tcpdump,
}


def _field(match: re.Match[str], name: str) -> str | None:
    """By its name in the pattern, or by its word's position."""
    if name.isdecimal():
        return "".join(match.string.split()[int(name) - 1 : int(name)])
    return match.groupdict().get(name)


def read_log(data: bytes, steering: Steering, ledger: Ledger) -> Table | None:
    """None if it is no such text."""
    head = [line[:500] for line in data[:20_000].decode(errors="replace").split("\n")[:100]]
    pattern = next(
        (each for each in _LOGS if sum(bool(each.search(line)) for line in head) > max(len(head) / 5, 2)),
        None,
    )
    if pattern is None:
        return None
    lines = Lines(data)
    limits.refuse_past(_MOST_LINES, lines.count, "lines of a log", "Split the file")
    ledger.count, ledger.line = lines.count, lines.__getitem__
    chosen = steering.chosen(lines.count).tolist()
    found = {number: each for number in chosen if (each := pattern.search(lines[number][:2000]))}
    ledger.leave_out(
        [number for number in chosen if number not in found and lines[number].strip()],
        "it holds no measurement",
    )
    for name, value in steering.where:
        found = {number: each for number, each in found.items() if _field(each, name) == value}
    if len(found) < 2:
        raise ValueError(
            "Too few lines of the log are left. Change rows, or give where a word's position, such as 2=IP."
        )
    found, columns = _LOGS[pattern](found, ledger)
    ledger.taken = np.array(list(found))
    names = {column.position: column.name for column in columns}
    return Table(
        columns,
        ledger.taken,
        [names.get(position, f"column {position}") for position in range(1, max(names) + 1)],
    )
