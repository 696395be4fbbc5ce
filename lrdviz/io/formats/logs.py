"""Reading the text that ping, iperf, tcpdump and web servers print.

Each kind has a pattern for its lines, and a function that makes columns from the pattern's fields.
"""

import re

import numpy as np
import pandas as pd

from lrdviz.arrays import Array
from lrdviz.io import limits
from lrdviz.io.options import ReadOptions
from lrdviz.io.report import ReadReport
from lrdviz.io.tables.dates import parse_times, parsed_times, past_midnight
from lrdviz.io.tables.suffixes import common_scale
from lrdviz.io.tables.table import Column, Table, matching, position_of
from lrdviz.io.text.delimited import Lines
from lrdviz.messages import option_name

_PING = re.compile(
    r"^(?=.*(?:from \S.* time[=<]|(?:ms|мс) TTL=))(?:.*?(?P<host>[\da-f]*[.:][\da-f.:]+)\)? ?: )?"
    r"(?:.*?seq=(?P<seq>\d+))?.*?[=<](?P<value>[\d.]+) ?(?:ms|мс)(?!.*DUP!)"
)
_IPERF = re.compile(
    r"\[ *(?P<stream>\d+|SUM)\](?:\[(?P<direction>\S+)\])? +(?P<time>[\d.]+) *- *(?P<end>[\d.]+) +sec "
    r"+(?P<amount>[\d.]+) (?P<bytes>[KMGT]?)Bytes +"
    r"(?P<value>[\d.]+) (?P<unit>[KMGT]?(?:bits|Bytes)/sec)(?!.*(?:sender|receiver|omitted))"
)
_TCPDUMP = re.compile(
    r"^ *(?P<time>(?:\d{4}-\d\d-\d\d )?[\d:]+\.\d+) (?=.*(?: > |IP6? \(|ARP))(?:.*?\blength:? |.*: "
    r"(?:tcp|UDP,?) |.*\((?=\d+\)$))(?P<value>\d+)"
)
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_ACCESS = re.compile(
    r"^(?P<host>\S*).*?\[(?P<time>\d\d/\w{3}/\d{4}[: ][\d:]{8}|\d{4}-\d\d-\d\d[T ][\d:.]{8,})"
    r" ?(?P<zone>[-+]\d\d:?\d\d|Z)?\] "
    rf'(?P<request>".*?") (?P<status>\d{{3}}|-) (?P<value>\d+|-)(?: (?:[^"]|{_QUOTED})*)?$'
)


class _Log:
    """A log's lines, and the fields of those that hold a measurement. Both are indexed by line number."""

    def __init__(self, text: pd.Series, pattern: re.Pattern[str], report: ReadReport) -> None:
        self.text, self.pattern, self.report = text, pattern, report
        self.fields = text.str.extract(pattern).dropna(subset="value")

    def numbers(self, field: str) -> Array:
        return pd.to_numeric(self.fields[field], errors="coerce").to_numpy(np.float64, na_value=np.nan)

    def cells(self, name: str) -> pd.Series:
        """Give a field by its name, or each line's word at a position such as "3"."""
        if name.isdecimal():
            return self.text[self.fields.index].str.split().str[int(name) - 1]
        return self.fields.iloc[:, position_of(name, list(self.fields), "where") - 1]

    def keep(self, kept: np.ndarray, reason: str) -> None:
        """Keep only these lines, and report why the others are left out."""
        self.report.leave_out(self.fields.index[~kept].to_numpy(), reason)
        self.fields = self.fields[kept]

    def column(self, field: str, name: str, values: Array, role: str = "") -> Column:
        """Make a column from a field.

        For the preview, its position is that of its word in most lines. A quotation counts as one word.
        """
        found = filter(None, map(self.pattern.search, self.text[self.fields.index[:200]]))
        before = [re.sub(_QUOTED, "_", each.string[: each.start(field) + 1]) for each in found if each[field]]
        position = int(np.bincount([len(each.split()) for each in before] or [0]).argmax())
        return Column(name, values, labels=(name,), position=position, role=role)


def _with_losses(log: _Log) -> pd.DataFrame:
    """Add a row without a value for each lost ping.

    A loss is any other line in a reply's place. Windows prints no sequence numbers, so there they are
    counted.
    """
    text = log.text[log.text.str.strip() != ""]
    fields = log.fields.reindex(text.index)
    replied = fields["value"].notna()
    fields["host"] = fields["host"].ffill().bfill()
    if fields["seq"].notna().any():
        fields["seq"] = text.str.extract(r"seq[= ](\d+)")[0]
        answered = replied.groupby([fields["host"], fields["seq"]]).transform("any").fillna(True).astype(bool)
        return fields[replied | ~(answered | fields.duplicated(["host", "seq"]))]
    clocked = text.str.contains(r"\d:\d\d:\d\d\b(?!:)")
    remark = text.str.contains(r":\s*$| = |^#|Control-|\^C|>") & ~replied
    among_replies = replied.groupby(remark.cumsum()).transform("any") & (
        (replied | remark).cummax() | text.duplicated(False)
    )
    fields = fields[replied | (among_replies & ~remark & (clocked == clocked[replied].iloc[0]))]
    return fields.assign(seq=fields.groupby("host", dropna=False).cumcount())


def _ping(log: _Log) -> list[Column]:
    log.report.notes.append("This is ping's output. The values are round trips in ms, and a loss is missing.")
    return [
        log.column("seq", "icmp_seq", np.unwrap(log.numbers("seq"), period=65536), "counter"),
        log.column("value", "time (ms)", log.numbers("value"), "data"),
    ]


def _with_runs(log: _Log) -> pd.DataFrame:
    """Number the tests in iperf's output. The server's copy of a client's test is the run "server"."""
    is_start = log.text.str.contains(r"local \S+ port \d+ connected")
    is_measured = pd.Series(log.text.index.isin(log.fields.index), log.text.index)
    starts_before = is_start.cumsum()[is_measured]
    is_copy = log.text.str.extract(r"^(Server output|Connecting to host)")[0].ffill() == "Server output"
    runs = starts_before[~is_copy].rank(method="dense").astype(int).astype(str)
    return log.fields.assign(run=runs.reindex(log.fields.index, fill_value="server"))


def _iperf(log: _Log) -> list[Column]:
    """Return the columns of iperf's output, without its summaries and partial intervals."""
    log.report.notes.append("This is iperf's output.")
    if not (is_copy := (log.fields["run"] == "server").to_numpy()).all():
        log.keep(~is_copy, f"it is the server's copy; for that, set {option_name('where')} to run=server")
    is_sum = log.fields["stream"] == "SUM"
    has_sums = is_sum.groupby(log.fields["run"]).transform("sum") > 4
    reason = f"it is part of a sum; for one stream, set {option_name('where')}, as in stream=5"
    log.keep((is_sum | ~has_sums).to_numpy(), reason)
    lengths = log.numbers("end") - log.numbers("time")
    usual = np.quantile(lengths, 0.5, method="lower")
    log.keep(np.abs(lengths - usual) <= 0.3 * usual, "it is a summary, or part of an interval")
    units = log.fields["unit"].value_counts().index.tolist()
    # iperf counts bytes in 1,024s, and bits in 1,000s.
    factors = common_scale([re.sub("(?<=[KMGT])(?=Bytes)", "i", unit) for unit in units]) or {}
    sizes = log.fields["unit"].map(dict(zip(units, factors.values(), strict=True))).to_numpy(np.float64)
    powers = [" KMGT".index(prefix or " ") for prefix in log.fields["bytes"].fillna("")]
    return [
        log.column("time", "time (s)", log.numbers("time"), "time"),
        log.column("amount", "transfer (bytes)", log.numbers("amount") * np.power(1024.0, powers), "spare"),
        log.column("value", f"rate ({units[0]})", log.numbers("value") * sizes, "data"),
    ]


def _tcpdump(log: _Log) -> list[Column]:
    """Return the columns of tcpdump's text output."""
    log.report.notes.append(
        "This is tcpdump's output. Its lengths leave out the headers, unless it ran with -e; "
        "a capture has them."
    )
    first = log.fields["time"].iloc[0]
    times = parse_times(log.fields["time"], first) if ":" in first else log.numbers("time")
    if np.mean(np.diff(times) < 0) > 0.2:  # -ttt prints the time since the packet before
        times = np.cumsum(times)
    elif ":" in first and "-" not in first:
        times = past_midnight(times)
    return [
        log.column("time", "time (s)", times, "time"),
        log.column("value", "length", log.numbers("value"), "data"),
    ]


def _access(log: _Log) -> list[Column]:
    """Return the bytes and the requests of a web server's access log."""
    log.report.notes.append("This is a web server's log. Its columns are 'bytes' and 'requests'.")
    stamps = log.fields["time"] + log.fields["zone"].fillna("Z")
    if "/" in stamps.iloc[0]:
        times = parsed_times(stamps.str.replace(" ", ":"), format="%d/%b/%Y:%H:%M:%S%z")
    else:
        times = parsed_times(stamps, format="ISO8601")
    time = log.column("time", "time", times, "time")
    time.is_date, time.in_utc = True, bool(log.fields["zone"].notna().any())
    return [
        time,
        log.column("value", "bytes", np.nan_to_num(log.numbers("value")), "data"),
        log.column("request", "requests", np.ones(times.size), "spare"),
    ]


# For each pattern: what makes its columns, and the word for a line if lines are summed in bins.
_KINDS = {
    _PING: (_ping, ""),
    _IPERF: (_iperf, ""),
    _TCPDUMP: (_tcpdump, "packet"),
    _ACCESS: (_access, "request"),
}


def read_log(data: bytes, options: ReadOptions, report: ReadReport) -> Table | None:
    """Read a log of a known kind. Return None if the text is not such a log."""
    windows = (data[start : start + 20_000] for start in (0, len(data) // 2))
    sample = [line[:2000] for each in windows for line in each.decode(errors="replace").split("\n")[:100]]
    enough = max(len(sample) / 8, 4)
    pattern = next((each for each in _KINDS if len(list(filter(each.search, sample))) > enough), None)
    if pattern is None:
        return None
    lines = Lines(data)
    limits.refuse_past(limits.MAX_LOG_LINES, lines.count, "lines of a log", "Split the file")
    report.count, report.line = lines.count, lines.__getitem__
    numbers = report.choose(options.rows)
    log = _Log(
        pd.Series([lines[each][:20_000] for each in numbers.tolist()], numbers, object), pattern, report
    )
    if len(log.fields) < 2:
        raise ValueError(f"Too few lines of the log hold a measurement. Change {option_name('rows')}.")
    if pattern is _PING:
        log.fields = _with_losses(log)
    if pattern is _IPERF:
        log.fields = _with_runs(log)
    others = log.text.drop(log.fields.index).str.strip()
    report.leave_out(others.index[others != ""].to_numpy(), "it holds no measurement, or is damaged")
    log.fields = log.fields.loc[
        matching(log.fields.index.to_numpy(), options.where, list(log.fields), log.cells, report)
    ]
    columns_of, events = _KINDS[pattern]
    columns = columns_of(log)
    report.taken = log.fields.index.to_numpy()
    names = {column.position: column.name for column in columns}
    table = Table(
        columns,
        report.taken,
        [names.get(at, f"column {at}") for at in range(1, max(names) + 1)],
        events=events,
    )
    for label in ("run", "direction", "stream", "host"):
        if label in log.fields and not events:
            table.names.append(label)
            table.texts[len(table.names)] = log.fields[label]
    return table
