"""Write the lessons, or your own, as one HTML file that needs no Python and no network."""

import argparse
from pathlib import Path

from lrdviz.cli.output import destination, progress_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group()
    source.add_argument("file", nargs="?", type=Path, metavar="FILE", help="your own lessons; default: ours")
    source.add_argument("--lessons", type=Path, metavar="FILE", help="the same")
    parser.add_argument("-o", "--output", metavar="FILE", default="lessons.html", help="default: %(default)s")


def run(options: argparse.Namespace) -> None:
    from lrdviz.dashboard.lessons import course, takeaway
    from lrdviz.plots.offline.slides import slides_html

    path = options.file or options.lessons
    if path and path.resolve() == Path(options.output).resolve():
        raise ValueError("The HTML would take the place of the lesson file. Give -o another name.")
    lessons = course.read_lessons(path) if path else course.lessons()
    count = sum(len(lesson.steps) for lesson in lessons)
    made = []
    with destination(options.output) as file, progress_bar(count, "steps") as bar:
        for slide in takeaway.slides(lessons):
            made.append(slide)
            bar.update()
        file.write(slides_html("Long-range dependence", made).encode())
