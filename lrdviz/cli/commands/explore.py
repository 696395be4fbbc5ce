"""Serve the dashboard."""

import argparse
from pathlib import Path
from urllib.parse import urlsplit

from lrdviz.settings import Settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=5006, help="default: 5006")
    parser.add_argument(
        "--address", default="127.0.0.1", help="to listen on; the default is this machine only"
    )
    parser.add_argument(
        "--allow-origin",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="a name that visitors reach it by",
    )
    parser.add_argument(
        "--processes", type=int, default=1, help="server processes; more than one needs Linux or macOS"
    )
    parser.add_argument("--max-visitors", type=int, metavar="N", help="open pages at once; default: 250")
    parser.add_argument(
        "--upload-megabytes", type=int, metavar="MB", help="memory for all visitors' uploads; default: 3000"
    )
    parser.add_argument("--settings", type=Path, metavar="FILE", help="open on a saved setting")
    parser.add_argument("--lessons", type=Path, metavar="FILE", help="offer your own lessons first")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(options: argparse.Namespace) -> None:
    if not 0 < options.port < 65536 or options.processes < 1:
        raise ValueError("The port must be from 1 to 65535, and the processes at least 1.")
    limits = options.max_visitors, options.upload_megabytes
    if any(limit is not None and limit < 1 for limit in limits):
        raise ValueError("--max-visitors and --upload-megabytes must be at least 1.")
    settings = Settings.from_json(options.settings.read_bytes()) if options.settings else None
    origins = [urlsplit(origin).netloc if "//" in origin else origin for origin in options.allow_origin]
    print("Starting the dashboard. Loading Panel and drawing the plots takes some seconds.", flush=True)
    from lrdviz.dashboard.lessons.course import read_lessons
    from lrdviz.dashboard.server import serve

    own = read_lessons(options.lessons) if options.lessons else None
    show = not options.no_browser
    serve(options.address, options.port, origins, options.processes, show, settings, *limits, lessons=own)
