"""Write the lessons as one HTML file that needs no Python and no network."""

import argparse

from lrdviz.cli.output import destination, progress_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", default="lessons.html", help="default: %(default)s")


def run(options: argparse.Namespace) -> None:
    from lrdviz.dashboard.lessons.course import lessons
    from lrdviz.dashboard.lessons.takeaway import slides
    from lrdviz.plots.offline.slides import slides_html

    count = sum(len(lesson.steps) for lesson in lessons())
    made = []
    with destination(options.output) as file, progress_bar(count, "steps") as bar:
        for slide in slides():
            made.append(slide)
            bar.update()
        file.write(slides_html("Long-range dependence", made).encode())
