"""Write one of the dashboard's plots as SVG or PDF, from a setting or a data file."""

import argparse
import os
import sys
from pathlib import Path
from urllib.parse import parse_qsl

from lrdviz.cli.inputs import add_input_options, explained_by, read_input
from lrdviz.cli.output import destination
from lrdviz.generators import GENERATORS
from lrdviz.messages import quoted
from lrdviz.settings import Settings, record

_FORMS = ("svg", "pdf")
_NARROWEST, _WIDEST = 50, 500  # millimetres


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "source",
        nargs="?",
        metavar="SOURCE",
        help='a data file, a settings file, a generator, or a link such as "generator=rmd&hurst=0.8"',
    )
    source.add_argument("--settings", type=Path, metavar="FILE", help="a saved setting")
    parser.add_argument("--plot", metavar="NAME", help="such as variance_time; default: the page's first")
    parser.add_argument("--width", type=float, metavar="MM", help="default: 86, which is one column")
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="ending in .svg or .pdf")
    add_input_options(parser)


def _is_settings(path: Path) -> bool:
    """Tell a settings file from a data file, by its first bytes."""
    if not path.is_file():  # a pipe can be read only once
        return False
    with path.open("rb") as file:
        start = file.read(2**16).replace(b"\0", b"")
    return b'"format"' in start and f'"{record.FORMAT}"'.encode() in start


def _setting(options: argparse.Namespace) -> Settings | dict[str, str] | None:
    """Give the settings or the link that the source stands for. It is None for a data file."""
    source = options.source
    if options.settings:
        return Settings.from_json(options.settings.read_bytes())
    if os.path.exists(source):  # unlike Path's, it takes a link that is too long for a name
        return Settings.from_json(Path(source).read_bytes()) if _is_settings(Path(source)) else None
    if source in GENERATORS:
        return {"generator": source}
    return dict(parse_qsl(source.rpartition("?")[2], keep_blank_values=True)) if "=" in source else None


def _refuse_input_options(options: argparse.Namespace) -> None:
    add_input_options(usual := argparse.ArgumentParser())
    for name, default in vars(usual.parse_args([])).items():
        if getattr(options, name) != default:
            raise ValueError("The options that read or treat a file do not apply to a setting.")


def run(options: argparse.Namespace) -> None:
    form = Path(options.output).suffix.lower().removeprefix(".")
    if form not in _FORMS:
        raise ValueError(f"The output must end in .svg or .pdf, and {quoted(options.output)} does not.")
    if options.width is not None and not _NARROWEST <= options.width <= _WIDEST:
        raise ValueError(f"--width is in millimetres, from {_NARROWEST} to {_WIDEST}.")
    from lrdviz.dashboard import figures
    from lrdviz.plots.drawing.paper import figure_file

    if (setting := _setting(options)) is not None:
        _refuse_input_options(options)
        chart = figures.of_setting(setting, options.plot)
    else:
        trace = read_input(options.source, options)
        with explained_by(trace):
            chart = figures.of_data(trace, options.plot, options.period)
        for note in trace.notes:
            print(f"- {note}", file=sys.stderr)
    with destination(options.output) as file:
        file.write(figure_file(chart, form, options.width))
