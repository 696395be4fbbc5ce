"""The Measure page: one answer for a file or an example, and all that lies behind it."""

from lrdviz.dashboard.pages.measure.page import MeasurePage

__all__ = ["MeasurePage"]
