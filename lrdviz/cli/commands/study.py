"""Run generators × H × estimators × replicates, and report bias."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from pathlib import Path

from lrdviz.cli.output import destination, progress_bar
from lrdviz.estimators import METHODS
from lrdviz.generators import GENERATORS
from lrdviz.settings import Settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--generators", nargs="+", choices=list(GENERATORS), default=[], help="default: circulant"
    )
    parser.add_argument(
        "--settings",
        nargs="+",
        type=Path,
        default=[],
        metavar="FILE",
        help="saved settings, as further generators",
    )
    parser.add_argument(
        "--hurst", nargs="+", type=float, default=[0.6, 0.7, 0.8, 0.9], help="default: 0.6 0.7 0.8 0.9"
    )
    parser.add_argument(
        "--methods", nargs="+", choices=list(METHODS), default=list(METHODS), help="default: all"
    )
    parser.add_argument("--replicates", type=int, default=50, help="default: 50")
    parser.add_argument("--size", type=int, default=4096, help="default: 4096")
    parser.add_argument("--seed", type=int, default=1, help="default: 1")
    parser.add_argument("--textbook", action="store_true", help="do not correct the estimators' bias")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, help="local processes; default: threads in this one")
    where.add_argument("--dask", metavar="ADDRESS", help="a Dask scheduler, such as tcp://127.0.0.1:8786")
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="write every estimate as CSV; - for standard output"
    )
    parser.add_argument("--plot", metavar="FILE", help="write the plot of bias as HTML")


def run(options: argparse.Namespace) -> None:
    from lrdviz.studies.monte_carlo import dask_executor, study, summarise

    generators = options.generators + [
        Settings.from_json(path.read_bytes()).model for path in options.settings
    ]
    with ExitStack() as stack:
        # Opened first, so that a bad path does not cost a finished study.
        csv, plot = (
            stack.enter_context(destination(path)) if path else None
            for path in (options.output, options.plot)
        )
        executor = None
        if options.dask or options.workers is not None:
            executor = stack.enter_context(
                dask_executor(options.dask) if options.dask else ProcessPoolExecutor(options.workers)
            )
        with progress_bar(None, "traces") as bar:

            def advance(done: int, total: int) -> None:
                bar.total = total
                bar.update(done - bar.n)

            table = study(
                generators or ["circulant"],
                options.hurst,
                options.methods,
                options.replicates,
                size=options.size,
                seed=options.seed,
                corrected=not options.textbook,
                executor=executor,
                progress=advance,
            )
        summary = summarise(table)
        if csv:
            csv.write(table.to_csv(index=False, lineterminator="\n").encode())
        if plot:
            from lrdviz.plots import studies
            from lrdviz.plots.offline.page import Contents, offline_html

            plot.write(
                offline_html(
                    "lrdviz study", Contents({chart.title: chart for chart in studies.bias_charts(summary)})
                ).encode()
            )
    print(
        summary.to_string(index=False, float_format="{:.4f}".format),
        file=sys.stderr if options.output == "-" else None,
    )
