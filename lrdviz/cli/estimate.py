"""Say whether a table, a packet list or a capture has long memory, and estimate H."""

import argparse
import json
import textwrap
from typing import Any

import lrdviz
from lrdviz.analysis.measurement import ESTIMATE_HEADER, estimate_rows, overview
from lrdviz.cli.inputs import add_input_options, explained_by, read_input
from lrdviz.cli.output import print_list, print_table
from lrdviz.estimators import TITLES, Estimate, all_warnings
from lrdviz.traces.trace import Trace


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a table, a log or a capture; - for standard input")
    parser.add_argument("--method", choices=list(TITLES), help="default: the first seven")
    parser.add_argument("--order", type=int, nargs=2, metavar=("P", "Q"), help="for arfima; default: 1 0")
    parser.add_argument(
        "--fit-range", type=float, nargs=2, metavar=("FINE", "COARSE"), help="scales, in samples"
    )
    parser.add_argument("--textbook", action="store_true", help="do not correct the estimators' bias")
    parser.add_argument(
        "--rolling", metavar="WINDOW", help="also give H over time: in samples, such as 30d, or auto"
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_input_options(parser)


def _estimates(trace: Trace, options: argparse.Namespace) -> list[Estimate]:
    how = {"fit_range": options.fit_range, "corrected": not options.textbook}
    if options.method or options.order:
        return [lrdviz.estimate(trace, options.method or "arfima", order=options.order, **how)]
    return list(lrdviz.estimate_all(trace, **how).values())


def _assessment(trace: Trace, period: str | None) -> dict[str, Any]:
    """The estimators can run on some series that cannot be assessed, so this only says why not."""
    try:
        return lrdviz.assess(trace, period=period).as_dict()
    except ValueError as error:
        if period:
            raise
        return {
            "hurst": None,
            "interval": None,
            "verdict": "cannot tell",
            "summary": f"No assessment. {error}",
        }


def _over_time(trace: Trace, options: argparse.Namespace) -> dict[str, Any]:
    table = lrdviz.rolling(
        trace, None if options.rolling == "auto" else options.rolling, period=options.period
    )
    centres = table.index.astype(str) if table.index.dtype.kind == "M" else table.index
    return {**table.attrs, "centre": centres.tolist(), **table.to_dict("list")}


def run(options: argparse.Namespace) -> None:
    trace = read_input(options.file, options)
    with explained_by(trace):
        fits, answer = _estimates(trace, options), _assessment(trace, options.period)
        rolling = {"rolling": _over_time(trace, options)} if options.rolling else {}
    values, marginal = trace.values, lrdviz.normality(trace)
    if options.json:
        record = {
            "assessment": answer,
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
        print(json.dumps(record | rolling, indent=2, allow_nan=False))
        return
    print(textwrap.fill(answer["summary"], 100), overview(values), sep="\n\n", end="\n\n")
    print_table([ESTIMATE_HEADER, *estimate_rows(fits, trace.timeline)])
    for each in rolling.values():
        print("", textwrap.fill(each["summary"], 100), sep="\n")
        rows = zip(each["centre"], each["hurst"], each["low"], each["high"], strict=True)
        shown = [(centre, f"{hurst:.3f}", f"{low:.3f} to {high:.3f}") for centre, hurst, low, high in rows]
        print_table([("centre", "H", "95% interval"), *shown[::8]])
    print_list("Warnings (each remedy is a flag, such as --cap-outliers)", all_warnings(fits))
    print_list("Notes", [*trace.notes, marginal.verdict])
