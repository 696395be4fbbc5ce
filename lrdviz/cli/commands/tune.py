"""Find the Perlin noise that measures as a target H, as a rate or as a height; or read a setting's H."""

import argparse
import inspect
import json

from lrdviz.cli.inputs import add_input_options, explained_by, read_input
from lrdviz.generators.perlin.tuner import CRITERIA
from lrdviz.theory.lattice import FADES
from lrdviz.tuning import tune
from lrdviz.tuning.libraries import LIBRARIES, NOISES
from lrdviz.tuning.options import NoRate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--hurst", type=float, help="the target H")
    add("--like", metavar="FILE", help="take H and the time scales from a measured trace")
    add("--gain", type=float, help="read the H of this gain, or persistence, with --octaves")
    parser.add_argument("--json", action="store_true", help="print JSON")

    add = parser.add_argument_group("for a rate, such as traffic").add_argument
    add(
        "--longest",
        metavar="T",
        help="the longest time scale that matters, such as 10min; default: 2^20 samples",
    )
    add("--interval", metavar="T", help="between samples, such as 10ms")
    add("--matched", action="store_true", help="lead with the matched octaves, not one persistence")
    add(
        "--criterion",
        choices=list(CRITERIA.values()),
        help="default: usual, or variance_time for --octaves that reach under 1,024 samples",
    )

    add = parser.add_argument_group("for a height, such as terrain, a texture or motion").add_argument
    add("--height", action="store_true", help="H is the roughness, from 0.05 to 1")
    add("--cell", type=float, help="samples between the coarsest knots, or 1 / frequency; default: 250")

    add = parser.add_argument_group("the noise").add_argument
    add("--library", choices=list(LIBRARIES), help="default: lrdviz for a rate, fastnoiselite for a height")
    add("--noise", choices=NOISES, help="a library's kind; default: value for a rate, gradient for a height")
    add("--octaves", type=int, help="default: as many as needed")
    add("--lacunarity", type=float, help="or factor: how many times finer each octave is")
    add("--fade", choices=list(FADES), help="how lrdviz joins its knots; default: linear")
    add(
        "--random-start",
        action=argparse.BooleanOptionalAction,
        help="for stationary noise; default: on for a rate",
    )
    add_input_options(parser)


def run(options: argparse.Namespace) -> None:
    names = inspect.signature(tune).parameters.keys() - {"like"}
    arguments = {name: value for name, value in vars(options).items() if name in names}
    if options.like:
        trace = read_input(options.like, options)
        with explained_by(trace):
            tuning = tune(like=trace, **arguments)
    else:
        try:
            tuning = tune(**arguments)
        except NoRate as error:
            raise ValueError(f"{error} Add --height for that.") from None
    print(json.dumps(tuning.as_dict(), indent=2) if options.json else tuning)
