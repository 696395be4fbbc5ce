"""Recompute the five papers' results beside the published values."""

import argparse

from lrdviz.cli.output import destination, progress_bar

PAPERS = ("perlin", "rmd", "sra", "micropulses", "circulant")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--only", nargs="+", choices=PAPERS, default=PAPERS, help="default: all five")
    parser.add_argument("--quick", action="store_true", help="a tenth of the papers' replicates")
    parser.add_argument("-o", "--output", metavar="FILE", help="write the Markdown here")


def run(options: argparse.Namespace) -> None:
    from lrdviz.studies.papers import reproductions

    jobs = reproductions(options.only)
    with destination(options.output) as file, progress_bar(len(jobs), "results") as bar:
        for job in jobs:
            file.write(job(0.1 if options.quick else 1.0).markdown().encode() + b"\n")
            file.flush()
            bar.update()
