"""Estimate H from a table, a packet list or a capture."""

import argparse
import json
import sys

import lrdviz
from lrdviz.analysis.measurement import ESTIMATE_HEADER, estimate_rows, overview
from lrdviz.cli.output import print_list, print_table
from lrdviz.estimators import METHODS, all_warnings
from lrdviz.estimators.transforms import TRANSFORMS, transformed


def _sentinels(text: str) -> list[float]:
    return [] if text == "none" else [float(part) for part in text.split(",")]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="CSV, TSV, text, .xlsx, .npy, pcap or pcapng; - for standard input"
    )
    parser.add_argument("--column", metavar="C", help="its name, or its position from 1")
    parser.add_argument(
        "--bin-width", type=float, metavar="S", help="seconds, for packets; 0 keeps one sample a row"
    )
    parser.add_argument(
        "--missing", default="drop", metavar="drop|interpolate|zero|error", help="default: drop"
    )
    parser.add_argument(
        "--sentinels", type=_sentinels, metavar="A,B|none", help="values that mean no reading; default: guess"
    )
    parser.add_argument(
        "--decimal", choices=[".", ","], metavar=".|,", help="the decimal mark; default: detect"
    )
    parser.add_argument("--sheet", help="of a workbook; default: the first with a table")
    parser.add_argument(
        "--transform", choices=list(TRANSFORMS.values()), default="none", help="for a path or a price"
    )
    parser.add_argument("--method", choices=list(METHODS), help="default: all seven")
    parser.add_argument(
        "--fit-range", type=float, nargs=2, metavar=("FINE", "COARSE"), help="scales, in samples"
    )
    parser.add_argument("--textbook", action="store_true", help="do not correct the estimators' bias")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: argparse.Namespace) -> None:
    reading = {
        name: getattr(options, name)
        for name in ("column", "bin_width", "missing", "sentinels", "decimal", "sheet")
    }
    trace = lrdviz.read_trace(sys.stdin.buffer if options.file == "-" else options.file, **reading)
    how = {"fit_range": options.fit_range, "corrected": not options.textbook}
    try:
        values = transformed(trace.values, options.transform)
        fits = (
            [lrdviz.estimate(values, options.method, **how)]
            if options.method
            else list(lrdviz.estimate_all(values, **how).values())
        )
    except ValueError as error:
        raise ValueError("\n- ".join([str(error), *trace.notes])) from None
    marginal = lrdviz.normality(values)
    if options.json:
        record = {
            "column": trace.column,
            "bin_width": trace.bin_width,
            "size": values.size,
            "mean": values.mean(),
            "variance": values.var(),
            "notes": trace.notes,
            "estimates": {fit.method: fit.as_dict() for fit in fits},
            "anderson_darling": {"statistic": marginal.statistic, "gaussian": marginal.passes},
            "warnings": all_warnings(fits),
        }
        print(json.dumps(record, indent=2, allow_nan=False))
        return
    print(overview(values), end="\n\n")
    print_table([ESTIMATE_HEADER, *estimate_rows(fits)])
    print_list("Warnings", all_warnings(fits))
    print_list("Notes", [*trace.notes, marginal.verdict])
