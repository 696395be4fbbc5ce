"""Runs the command line as `python -m lrdviz`."""

import sys

from lrdviz.cli import main

if __name__ == "__main__":
    sys.exit(main())
