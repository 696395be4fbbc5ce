"""Find the Perlin noise that measures as a target H, as a rate or as a height; or read a setting's H."""

import argparse

from lrdviz.cli.flags import add_flags, given_options
from lrdviz.cli.inputs import add_input_options, explained_by, read_input
from lrdviz.cli.output import print_json
from lrdviz.tuning import tune
from lrdviz.tuning.options import NoRate, TuningOptions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_flags(parser.add_argument_group("the noise", "Give --hurst, --like FILE or --gain."), TuningOptions)
    add_input_options(parser)


def run(options: argparse.Namespace) -> None:
    arguments = given_options(TuningOptions, options)
    if options.like:
        arguments["like"] = read_input(options.like, options)
        with explained_by(arguments["like"]):
            tuning = tune(**arguments)
    else:
        try:
            tuning = tune(**arguments)
        except NoRate as error:
            raise ValueError(f"{error} Add --height for that.") from None
    if options.json:
        print_json(tuning.as_dict())
    else:
        print(tuning)
