"""Measure the H and the fractal dimension of a height map."""

import argparse

import lrdviz
from lrdviz.cli.inputs import source_at
from lrdviz.cli.output import print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a TIFF, a grey PNG, .hgt, .r16, .npy or text; - for standard input")
    add("--lags", type=int, nargs=2, metavar=("FIRST", "LAST"), help="powers of two; default: 1 8")
    add("--no-data", type=float, metavar="V", help="the code for no data, or nan for none; default: a guess")
    add("--uncorrected", action="store_true", help="keep any rounding, bow, scars and offsets of scan lines")
    add("--json", action="store_true", help="print JSON")


def run(options: argparse.Namespace) -> None:
    heights = lrdviz.read_heights(source_at(options.file), no_data=options.no_data)
    found = lrdviz.surfaces.roughness(heights, options.lags, corrected=not options.uncorrected)
    if options.json:
        print_json(found.as_dict())
    else:
        print(found)
