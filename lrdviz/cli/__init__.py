"""The `lrdviz` command: arguments in, library calls, text out.

`main` builds the parser from the modules in `commands/`. They share `flags.py`, which makes flags from
declared parameters, `inputs.py`, which reads a data file, and `output.py`, which writes to the terminal or a
file. `many.py` is the estimate command for several series.
"""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor

import lrdviz
from lrdviz.cli.commands import (
    estimate,
    explore,
    generate,
    lessons,
    papers,
    plot,
    roughness,
    scoreboard,
    study,
    surface,
    tune,
)
from lrdviz.cli.flags import as_flag
from lrdviz.cli.output import refuse_unwritable, standard_output, tolerate_legacy_consoles
from lrdviz.messages import spelling_options

_NEGATIVE = re.compile(r"-(\.?\d|inf)")
_OUTPUT_OPTIONS = ("output", "save_settings", "save_twin")  # In any command, these name a file to write.
_OUT_OF_MEMORY = "There is not enough memory for this. Ask for less at once, or use a smaller file."
_WORKER_LOST = (
    "A worker process ended early, perhaps for lack of memory. Use fewer workers or shorter traces."
)


def _parser() -> argparse.ArgumentParser:
    """Build the parser, with one subcommand for each module of `commands`."""
    parser = argparse.ArgumentParser(prog="lrdviz", description=lrdviz.__doc__)
    parser.add_argument("--version", action="version", version=f"lrdviz {lrdviz.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (
        explore,
        lessons,
        generate,
        tune,
        estimate,
        surface,
        roughness,
        plot,
        study,
        scoreboard,
        papers,
    ):
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        command.set_defaults(run=module.run)
        module.add_arguments(command)
    return parser


def _join_negatives(arguments: Sequence[str]) -> list[str]:
    """Join a value such as -1e10 or -inf to its flag. argparse would take it for another flag."""
    joined: list[str] = []
    for argument in arguments:
        if joined and _NEGATIVE.match(argument) and re.fullmatch(r"--[\w-]+", joined[-1]):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status. Bad input gets a message and the status 2."""
    tolerate_legacy_consoles()
    options = _parser().parse_args(_join_negatives(sys.argv[1:] if arguments is None else arguments))
    try:
        with spelling_options(as_flag):
            refuse_unwritable(*(getattr(options, name, None) for name in _OUTPUT_OPTIONS))
            options.run(options)
        with standard_output():
            sys.stdout.flush()
    except BrokenPipeError:  # the reader has had enough; keep the last flush from failing too
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    except MemoryError:
        print(f"lrdviz: {_OUT_OF_MEMORY}", file=sys.stderr)
        return 2
    except BrokenExecutor:
        print(f"lrdviz: {_WORKER_LOST}", file=sys.stderr)
        return 2
    except (ValueError, OSError) as error:
        print(f"lrdviz: {error}", file=sys.stderr)
        return 2
    return 0
