"""Measure the H and the fractal dimension of a height map."""

import argparse
import json
import sys

import lrdviz


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a grey PNG, a TIFF, .npy or a text grid; - for standard input")
    add("--lags", type=int, nargs=2, metavar=("FIRST", "LAST"), help="powers of two; default: 1 8")
    add("--no-data", type=float, metavar="V", help="the code for no data, or nan for none; default: a guess")
    add("--json", action="store_true", help="print JSON")


def run(options: argparse.Namespace) -> None:
    source = sys.stdin.buffer if options.file == "-" else options.file
    found = lrdviz.surfaces.roughness(lrdviz.read_heights(source, no_data=options.no_data), options.lags)
    print(json.dumps(found.as_dict(), indent=2, allow_nan=False) if options.json else found)
