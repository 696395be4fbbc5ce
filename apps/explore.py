"""Run with: panel serve apps/explore.py"""

from lrdviz.dashboard import Explorer

Explorer().page().servable(title="lrdviz")
