"""The Panel dashboard: state, controls, pages and lessons, and no mathematics."""

from lrdviz.dashboard.app import Explorer
from lrdviz.dashboard.live_plots import LivePlots

__all__ = ["Explorer", "LivePlots"]
