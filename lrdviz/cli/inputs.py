"""The options that say how a file is read and treated, for every command that reads one."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import lrdviz
from lrdviz.estimators.remedies import REMEDIES, TRANSFORMS
from lrdviz.traces.trace import Trace

_READING = ("column", "bin_width", "missing", "sentinels", "decimal", "sheet")


def _sentinels(text: str) -> list[float]:
    return [] if text == "none" else [float(part) for part in text.split(",")]


def add_input_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the file").add_argument
    add("--column", metavar="C", help="its name, or its position from 1")
    add("--bin-width", type=float, metavar="S", help="seconds, for packets; 0 keeps one sample a row")
    add("--missing", default="drop", metavar="drop|interpolate|zero|error", help="default: drop")
    add(
        "--sentinels", type=_sentinels, metavar="A,B|none", help="values that mean no reading; default: guess"
    )
    add("--decimal", choices=[".", ","], metavar=".|,", help="the decimal mark; default: detect")
    add("--sheet", help="of a workbook; default: the first with a table")

    add = parser.add_argument_group("remedies, applied in the order given").add_argument
    add("--transform", choices=list(TRANSFORMS.values()), default="none", help="applied before the others")
    for name, remedy in REMEDIES.items():
        if name != "wider_bins":
            flag = f"--{name.replace('_', '-')}"
            add(flag, dest="remedies", action="append_const", const=name, help=remedy.title.lower())
    add(
        "--wider-bins",
        dest="remedies",
        action="append",
        type="wider_bins={}".format,
        metavar="N",
        help="sum each N samples",
    )
    add("--period", metavar="P", help="of a known cycle: in samples, or such as 1d")


@contextmanager
def explained_by(trace: Trace) -> Iterator[None]:
    """An error may come from how the file was read, so it is followed by the notes."""
    try:
        yield
    except ValueError as error:
        raise ValueError("\n- ".join([str(error), *trace.notes])) from None


def read_input(path: str, options: argparse.Namespace) -> Trace:
    reading = {name: getattr(options, name) for name in _READING}
    trace = lrdviz.read_trace(sys.stdin.buffer if path == "-" else path, **reading)
    steps = [options.transform] * (options.transform != "none") + (options.remedies or [])
    given = {"remove_cycle": f"remove_cycle={options.period}"} if options.period else {}
    with explained_by(trace):
        return lrdviz.remedy(trace, [given.get(step, step) for step in steps])
