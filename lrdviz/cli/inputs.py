"""The options that say how a file is read and treated, for every command that reads one."""

import argparse
import inspect
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import param

import lrdviz
from lrdviz.assessment.remedies import REMEDIES, USUAL_WIDTH, chain_of
from lrdviz.io.report import ReadReport
from lrdviz.settings.values import to_text
from lrdviz.traces.trace import Trace


def _sentinels(text: str) -> list[float]:
    return [] if text == "none" else [float(part) for part in text.split(",")]


def remedy_flag(step: str) -> str:
    """Such as --wider-bins 100 for wider_bins=100. A cycle's period comes from --period."""
    name, _, argument = step.partition("=")
    flag = f"--{name.replace('_', '-')}"
    return f"{flag} {argument or USUAL_WIDTH}" if name == "wider_bins" else flag


def in_flags(message: str) -> str:
    """The library names its remedies and methods, which the command takes as flags."""
    message = re.sub(r"the remedy (\w+)", lambda found: remedy_flag(found[1]), message)
    return message.replace("the method ", "--method ").replace("fit_range", "--fit-range")


def add_parameter_option(group: Any, parameter: Any, destination: str) -> None:
    """A flag from a parameter's declaration. Its value stays text, unless it is on or off."""
    flag = "--" + parameter.name.replace("_", "-")
    text = f"{parameter.doc or ''} Default: {to_text(parameter.default) or 'none'}.".replace("%", "%%")
    if isinstance(parameter, param.Boolean):
        group.add_argument(flag, dest=destination, action=argparse.BooleanOptionalAction, help=text)
    elif isinstance(parameter, param.Selector):
        group.add_argument(
            flag, dest=destination, metavar="|".join(map(to_text, parameter.objects)), help=text
        )
    else:
        group.add_argument(flag, dest=destination, metavar=parameter.name.upper(), help=text)


def add_input_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the file").add_argument
    add("--column", metavar="C", help="its name, or its position from 1")
    add(
        "--bin-width",
        metavar="T",
        help="seconds or such as 10ms, for packets or arrival times; 0 keeps one sample a row",
    )
    add("--missing", default="drop", metavar="drop|interpolate|zero|error", help="default: drop")
    add(
        "--sentinels", type=_sentinels, metavar="A,B|none", help="values that mean no reading; default: guess"
    )
    add("--decimal", choices=[".", ","], metavar=".|,", help="the decimal mark; default: detect")
    add("--sheet", help="of a workbook; or a zip's member, a .mat variable or a path in JSON")
    add("--rows", metavar="A-B", help="the lines to take as they are, such as 5-200 or 5-90,95-")
    add("--header", type=int, metavar="LINE", help="0 for none")
    add("--separator", metavar="S", help="a few characters, or tab, space or wide")
    add("--time-column", metavar="C", help="a name or position, several such as year+month, or none")
    add("--time-unit", metavar="U", help="such as ms")
    add("--time-format", metavar="F", help="such as %%d/%%m/%%Y")
    add("--where", metavar="C=V", help="keep the rows where this column has this value, such as one label")
    add("--show", action="store_true", help="show the file's first and last lines, as they were read")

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
    """An error may come from how the file was read, so it is followed by the notes."""
    try:
        yield
    except ValueError as error:
        raise ValueError("\n- ".join([in_flags(str(error)), *trace.notes])) from None


def _show(report: ReadReport) -> None:
    marks = {"data": "[{}]", "time": "<{}>", "": "{}"}
    print("[the column], <its time>", file=sys.stderr)
    for line in report.preview():
        text = "".join(marks[role].format(piece) for piece, role in line.pieces).expandtabs(4)[:70]
        printable = "".join(each if each.isprintable() else "?" for each in text)
        print(f"{line.number:>7}  {printable:<70}  {line.status}", file=sys.stderr)


def read_input(path: str, options: argparse.Namespace) -> Trace:
    from lrdviz.io.reading import (  # pandas is slow to load, and most commands need none
        read_trace,
        read_with_report,
    )

    names = list(inspect.signature(read_trace).parameters)[1:]
    reading = {name: getattr(options, name) for name in names}
    report = ReadReport()
    try:
        trace = read_with_report(report, sys.stdin.buffer if path == "-" else path, **reading)
    except ValueError as error:
        flags = re.sub(
            rf"(?<=[sS]et )({'|'.join(names)})\b",
            lambda name: f"--{name[0].replace('_', '-')}",
            str(error),
        )
        raise ValueError(flags) from None
    finally:
        if options.show:
            _show(report)
    with explained_by(trace):
        return lrdviz.remedy(trace, chain_of(options.remedies or [], options.period))
