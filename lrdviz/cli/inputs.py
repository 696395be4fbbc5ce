"""Reading a data file and applying its remedies, for every command that takes one."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

import lrdviz
from lrdviz.assessment.remedies import REMEDIES, chain_of
from lrdviz.cli.flags import add_flags, given_options, remedy_flag
from lrdviz.cli.output import printable
from lrdviz.io.options import ReadOptions
from lrdviz.io.report import ReadReport
from lrdviz.traces.trace import Trace


def add_input_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags of the reader, and those of the remedies."""
    reading = parser.add_argument_group("reading the file", "Whatever is not given is guessed.")
    add_flags(reading, ReadOptions)
    reading.add_argument(
        "--show", action="store_true", help="Show the first and last lines as they were read."
    )

    add = parser.add_argument_group("remedies, applied in the order given").add_argument
    for name, remedy in REMEDIES.items():
        if name != "wider_bins":
            add(
                remedy_flag(name),
                dest="remedies",
                action="append_const",
                const=name,
                help=remedy.title.lower(),
            )
    add(
        "--wider-bins",
        dest="remedies",
        action="append",
        type="wider_bins={}".format,
        metavar="N",
        help="sum each N samples, or such as 1s",
    )
    add("--period", metavar="P", help="of a known cycle: in samples, or such as 1d")


@contextmanager
def explained_by(trace: Trace) -> Iterator[None]:
    """Follow any error with the trace's notes, since it may come from how the file was read."""
    try:
        yield
    except ValueError as error:
        raise ValueError("\n- ".join([str(error), *trace.notes])) from None


def _show(report: ReadReport) -> None:
    """Print the file's first and last lines, with the data and the time marked."""
    marks = {"data": "[{}]", "time": "<{}>", "": "{}"}
    print("[the column], <its time>", file=sys.stderr)
    for line in report.preview():
        text = "".join(marks[role].format(piece) for piece, role in line.pieces).expandtabs(4)[:70]
        print(f"{line.number:>7}  {printable(text):<70}  {line.status}", file=sys.stderr)


def source_at(path: str) -> str | BinaryIO:
    """Give what to read for a path on the command line. The path "-" is standard input."""
    return sys.stdin.buffer if path == "-" else path


def read_input(path: str, options: argparse.Namespace, report: ReadReport | None = None) -> Trace:
    """Read the file as the flags say, and apply the remedies. Any `report` is filled in."""
    from lrdviz.io.reading import read_with_report  # pandas is slow to load, and most commands do without it.

    report = report or ReadReport()
    try:
        trace = read_with_report(report, source_at(path), **given_options(ReadOptions, options))
    finally:
        if options.show:
            _show(report)
    with explained_by(trace):
        return lrdviz.remedy(trace, chain_of(options.remedies or [], options.period))
