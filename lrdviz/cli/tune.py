"""Find the Perlin persistence for a target H, and the octaves for a range of time scales."""

import argparse
import json

from lrdviz.analysis.tuning.need import Need
from lrdviz.analysis.tuning.search import tune
from lrdviz.cli.inputs import add_input_options, explained_by, read_input
from lrdviz.cli.output import print_table
from lrdviz.generators import Perlin


def add_arguments(parser: argparse.ArgumentParser) -> None:
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument("--hurst", type=float, help="the target H")
    target.add_argument("--like", metavar="FILE", help="take H and the time scales from a measured trace")
    parser.add_argument("--interval", metavar="T", help="between samples, such as 10ms")
    parser.add_argument(
        "--longest", metavar="T", help="the longest time scale that matters; it sets the next two"
    )
    for name in ("octaves", "factor"):
        parameter = Perlin.param[name]
        parser.add_argument(f"--{name}", type=int, help=f"{parameter.doc} Default: {parameter.default}.")
    criterion = Perlin.param["criterion"]
    parser.add_argument(
        "--criterion", choices=list(criterion.objects), default=criterion.default, help="default: %(default)s"
    )
    parser.add_argument(
        "--matched", action="store_true", help="fit each octave's strength, not one persistence"
    )
    parser.add_argument(
        "--random-start",
        action=argparse.BooleanOptionalAction,
        help="for stationary noise; default: with --longest or --like",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_input_options(parser)


def run(options: argparse.Namespace) -> None:
    hurst, need = options.hurst, None
    given = {name: value for name in ("octaves", "factor") if (value := getattr(options, name)) is not None}
    if options.like:
        trace = read_input(options.like, options)
        with explained_by(trace):
            hurst, need = Need.like(trace)
    if options.longest:
        known = need.timeline.seconds if need else None
        need = Need.of(options.longest, options.interval or (f"{known:.9f}" if known else None))
    elif options.interval:
        raise ValueError("--interval goes with --longest, the longest time scale that matters.")
    if need and given:
        raise ValueError(f"--longest and --like choose the {min(given)}. Give one or the other.")
    random_start = bool(need) if options.random_start is None else options.random_start
    tuning = tune(
        hurst,
        **given,
        criterion=options.criterion,
        matched=options.matched,
        random_start=random_start,
        need=need,
    )
    if options.json:
        print(json.dumps(tuning.as_dict(), indent=2))
        return
    if need and need.origin:
        print(need.origin, end="\n\n")
    print_table([*tuning.headline().items(), *tuning.summary().items()])
    print("\n" + tuning.python(), end="")
