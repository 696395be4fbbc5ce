"""Find the Perlin persistence for a target H."""

import argparse
import json

from lrdviz.analysis.tuning import tune
from lrdviz.cli.output import print_table
from lrdviz.generators import Perlin


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--hurst", type=float, required=True, help="the target H")
    for name in ("octaves", "factor"):
        parameter = Perlin.param[name]
        parser.add_argument(
            f"--{name}", type=int, default=parameter.default, help=f"{parameter.doc} Default: %(default)s."
        )
    criterion = Perlin.param["criterion"]
    parser.add_argument(
        "--criterion", choices=list(criterion.objects), default=criterion.default, help="default: %(default)s"
    )
    parser.add_argument(
        "--matched", action="store_true", help="fit each octave's strength, not one persistence"
    )
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: argparse.Namespace) -> None:
    tuning = tune(options.hurst, options.octaves, options.factor, options.criterion, options.matched)
    if options.json:
        print(json.dumps(tuning.as_dict(), indent=2))
    else:
        print_table(list(tuning.summary().items()))
        print("\n" + tuning.python(), end="")
