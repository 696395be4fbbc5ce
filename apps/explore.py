"""Run with: panel serve apps/explore.py"""

from lrdviz.dashboard.server import page

page().servable(title="lrdviz")
