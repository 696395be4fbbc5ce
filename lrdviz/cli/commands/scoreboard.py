"""Compare every generator's error against fGn, and its cost."""

import argparse

from lrdviz.cli.output import print_json, print_list, print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--hurst", type=float, default=0.8, help="default: 0.8")
    parser.add_argument("--size", type=float, default=4096, help="default: 4096")
    parser.add_argument("--seed", type=int, default=1, help="of the queues; default: 1")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print JSON")
    form.add_argument("--markdown", action="store_true", help="print the page of the manual")


def run(options: argparse.Namespace) -> None:
    from lrdviz.studies.scoreboard import HEADER, Report, scoreboard

    table = scoreboard(options.hurst, options.size, seed=options.seed)
    report = Report.of(table)
    if options.json:
        print_json({**table.attrs, "generators": table.drop(columns="model").to_dict("index")})
    elif options.markdown:
        rows = ("| " + " | ".join(row) + " |" for row in (HEADER, ["---"] * len(HEADER), *report.rows))
        source = (
            "`lrdviz scoreboard --markdown` writes this page, and the Study page has it for any H and length."
        )
        print(
            "# Which generator should I use?",
            report.advice,
            "\n".join(rows),
            *report.notes,
            source,
            sep="\n\n",
        )
    else:
        print(report.advice, end="\n\n")
        print_table([row[:-1] for row in (HEADER, *report.rows)])
        print()
        print_table([(row[0], row[-1]) for row in (HEADER, *report.rows)])
        print_list("Notes", report.notes)
