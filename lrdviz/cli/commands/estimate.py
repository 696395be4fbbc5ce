"""Say how far memory is seen in a table, a packet list or a capture, and what follows from it."""

import argparse
import textwrap
from typing import Any

from lrdviz.assessment.estimation import all_warnings
from lrdviz.assessment.measurement import (
    Measurement,
    estimator_warnings,
    overview,
)
from lrdviz.assessment.outlook.series import HEADER
from lrdviz.assessment.rolling import as_table, rolling_estimates
from lrdviz.cli.flags import given_options, remedy_flag
from lrdviz.cli.inputs import add_input_options, explained_by, read_input
from lrdviz.cli.many import run_many
from lrdviz.cli.output import print_json, print_list, print_table
from lrdviz.estimators import METHODS, TITLES, Estimate, estimator_named
from lrdviz.estimators.result import ESTIMATE_HEADER, estimate_rows
from lrdviz.io.options import ReadOptions
from lrdviz.io.report import ReadReport
from lrdviz.traces.trace import Trace


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="a table, a log or a capture; - for standard input"
    )
    parser.add_argument(
        "--ahead",
        metavar="LENGTH",
        help="of the forecast: in samples, or such as 1d; default: 1/8 of the record",
    )
    parser.add_argument("--method", choices=list(TITLES), help="default: the first seven")
    parser.add_argument("--order", type=int, nargs=2, metavar=("P", "Q"), help="for arfima; default: 1 0")
    parser.add_argument(
        "--fit-range", nargs=2, metavar=("FINE", "COARSE"), help="scales: in samples, or such as 100ms 3s"
    )
    parser.add_argument("--textbook", action="store_true", help="do not correct the estimators' bias")
    parser.add_argument(
        "--rolling", metavar="WINDOW", help="also give H over time: in samples, such as 30d, or auto"
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    many = parser.add_argument_group(
        "many series", "Several files, or either flag, give a row for each series."
    )
    many.add_argument("--each", action="store_true", help="take every column and every label of each file")
    many.add_argument("-o", "--output", metavar="FILE", help="write the table as CSV; - for standard output")
    add_input_options(parser)


def _estimates(measurement: Measurement, options: argparse.Namespace) -> list[Estimate]:
    methods = [options.method or "arfima"] if options.method or options.order else list(METHODS)
    estimator_named(methods[0], options.order)  # refuses an order that the method does not take
    fits, refusals = measurement.estimates(methods, options.fit_range, not options.textbook, options.order)
    if refusals:
        raise ValueError(refusals[0])
    return list(fits.values())


def _assessment(measurement: Measurement, ahead: str | None) -> dict[str, Any]:
    """Give the assessment as a record. If there can be none, say why, since the estimators may still run."""
    try:
        answer = measurement.answer
    except ValueError as error:
        return {
            "hurst": None,
            "interval": None,
            "verdict": "cannot tell",
            "summary": f"No assessment. {error}",
            "findings": {name: each.fact for name, each in measurement.diagnosis.findings.items()},
            "remedies": [measurement.step.remedy] if measurement.step else [],
        }
    return answer.as_dict(ahead)


def _over_time(measurement: Measurement, window: str) -> dict[str, Any]:
    rolling = rolling_estimates(measurement, None if window == "auto" else window)
    table = as_table(rolling, measurement.series.trace)
    centres = table.index.astype(str) if table.index.dtype.kind == "M" else table.index
    return {
        **table.attrs,
        "zone": measurement.series.trace.timeline.zone or None,
        "centre": centres.tolist(),
        **table.to_dict("list"),
    }


def _print_answer(answer: dict[str, Any]) -> None:
    summary = answer["summary"]
    if answer["remedies"] and answer["hurst"] is not None:  # the summary ends on that step
        summary = f"{summary.removesuffix('.')} ({remedy_flag(answer['remedies'][0])})."
    print(textwrap.fill(summary, 100, break_on_hyphens=False))
    print_list("Findings", answer["findings"].values())


def _print_over_time(rolling: dict[str, Any]) -> None:
    print("", textwrap.fill(rolling["summary"], 100), sep="\n")
    rows = zip(rolling["centre"], rolling["hurst"], rolling["low"], rolling["high"], strict=True)
    shown = [(centre, f"{hurst:.3f}", f"{low:.3f} to {high:.3f}") for centre, hurst, low, high in rows]
    print_table(
        [(f"centre ({rolling['zone']})" if rolling["zone"] else "centre", "H", "95% interval"), *shown[::8]]
    )


def _read_one(options: argparse.Namespace, report: ReadReport) -> Trace:
    """Read the one series. If the file holds several, also say how to take them all."""
    from lrdviz.io.tables.table import ChoiceNeeded  # This loads pandas, which most commands do without.

    try:
        return read_input(options.files[0], options, report)
    except ChoiceNeeded as error:
        if error.option == "sheet" or len(error.choices) < 2:
            raise
        raise ValueError(f"{error} For a table of them all, add --each.") from None


def run(options: argparse.Namespace) -> None:
    if len(options.files) > 1 or options.each or options.output:
        return run_many(options)
    report = ReadReport()
    trace = _read_one(options, report)
    with explained_by(trace):
        measurement = Measurement(trace, options.period)
        fits, answer = _estimates(measurement, options), _assessment(measurement, options.ahead)
        rolling = {"rolling": _over_time(measurement, options.rolling)} if options.rolling else {}
    values, marginal = trace.values, measurement.normality
    if options.json:
        record = {
            "assessment": answer,
            "file": options.files[0],
            "sheet": report.sheet or options.sheet,
            "where": options.where,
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
        return print_json(record | rolling)
    _print_answer(answer)
    print()
    if answer["hurst"] is not None:
        print_table([HEADER, *measurement.answer.outlook.rows(options.ahead)])
        print()
    print_table([ESTIMATE_HEADER, *estimate_rows(fits)])
    print_list("Warnings on these estimators", estimator_warnings(fits))
    for each in rolling.values():
        _print_over_time(each)
    title = report.series_title(options.files[0], given_options(ReadOptions, options), trace)
    print_list("Notes", [f"Measured {title}.", f"{overview(values)}; {marginal.in_brief}.", *trace.notes])
