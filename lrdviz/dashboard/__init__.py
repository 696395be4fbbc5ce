"""The Panel dashboard: state, controls, pages and lessons, and no mathematics."""

from lrdviz.dashboard.app import Explorer

__all__ = ["Explorer"]
