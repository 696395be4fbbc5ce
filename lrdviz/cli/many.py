"""The estimate command for many series: a table with a row for each."""

import argparse
import json
import os
from collections.abc import Iterator
from contextlib import nullcontext
from typing import Any

from lrdviz.assessment.many import SeriesRow, as_table
from lrdviz.assessment.remedies import chain_of, parsed
from lrdviz.cli.flags import flag_for, given_options
from lrdviz.cli.inputs import source_at
from lrdviz.cli.output import destination, print_json, print_list, print_table, printable, progress_bar
from lrdviz.io.options import ReadOptions
from lrdviz.messages import quoted

_FOR_ONE_SERIES = ("method", "order", "textbook", "rolling", "ahead", "show")
_HEADER = ("series", "shared H", "s.e.", "long-run H", "95% interval", "long memory", "findings")


def _series_in(path: str, options: argparse.Namespace) -> list[tuple[str, Any]]:
    """Read a file's series, each with its name. One that cannot be read is stood for by its error."""
    from lrdviz.io.each import read_each  # pandas is slow to load, and most commands do without it.
    from lrdviz.io.reading import read_trace

    given = given_options(ReadOptions, options)
    try:
        found = (
            read_each(source_at(path), **given)
            if options.each
            else [([], read_trace(source_at(path), **given))]
        )
    except ValueError as error:
        found = [([], error)]
    file = [path] if len(options.files) > 1 else []
    return [(", ".join([*file, *name]) or path, trace) for name, trace in found]


def _rows(options: argparse.Namespace) -> Iterator[tuple[str, SeriesRow]]:
    """Read and assess each series in turn, under a progress bar."""
    remedies = chain_of(options.remedies or [], options.period)
    with progress_bar(len(options.files), "series") as bar:
        for path in options.files:
            series = _series_in(path, options)
            bar.total += len(series) - 1
            for name, trace in series:
                failed = isinstance(trace, ValueError)
                yield (
                    name,
                    SeriesRow.failed(trace) if failed else SeriesRow.of(trace, options.period, remedies),
                )
                bar.update()


def _cells(row: Any) -> tuple[str, ...]:
    """Write one row of the table for a terminal."""
    shared = (f"{row.shared_hurst:.3f}", f"{row.shared_error:.3f}") if row.shared_span else ("", "")
    if not row.verdict:
        return printable(row.Index), *shared, "", "", "", "see below"
    return (
        printable(row.Index),
        *shared,
        f"{row.hurst:.2f}",
        f"{row.low:.2f} to {row.high:.2f}",
        row.verdict,
        row.findings,
    )


def _print(table: Any) -> None:
    print_table([_HEADER, *map(_cells, table.itertuples())])
    if span := next(filter(None, table.shared_span), None):
        print(f"\nThe shared H is over the scales from {span}. It is the one to compare.")
    print_list("Problems", [f"{printable(name)}: {text}" for name, text in table.problem.items() if text])


def _refuse_unsuitable_flags(options: argparse.Namespace) -> None:
    """Refuse a fault in the flags at once, so that it is not reported in every row."""
    if name := next((each for each in _FOR_ONE_SERIES if getattr(options, each)), None):
        raise ValueError(f"{flag_for(name)} is for one series, and not for a table of them. Leave it out.")
    if options.json and options.output == "-":
        raise ValueError("--json and -o - would both write to standard output. Choose one.")
    if options.output not in (None, "-") and os.path.realpath(options.output) in map(
        os.path.realpath, options.files
    ):
        raise ValueError(f"-o would overwrite the input {quoted(options.output, 200)}. Choose another name.")
    parsed(options.remedies or [])
    ReadOptions.of(**given_options(ReadOptions, options))


def run_many(options: argparse.Namespace) -> None:
    """Assess every series, and write the table. It fails only if no series could be assessed."""
    _refuse_unsuitable_flags(options)
    # Opened first, so that a bad path does not cost a finished table.
    with destination(options.output) if options.output else nullcontext() as file:
        table = as_table(list(_rows(options)), options.fit_range)
        if not table.verdict.any():
            problems = (f"{printable(name)}: {text}" for name, text in table.problem.items())
            raise ValueError("\n- ".join(["No series could be assessed.", *problems]))
        if file:
            file.write(table.to_csv(lineterminator="\n").encode())
    if options.json:
        print_json({"series": json.loads(table.reset_index().to_json(orient="records", double_precision=15))})
    elif options.output != "-":
        _print(table)
