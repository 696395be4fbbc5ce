"""Turning a Chart into the objects of a plotting library.

- `rendering` makes the Bokeh figures of the dashboard.
- `overlays` makes HoloViews objects, for notebooks.
- `paper` writes SVG and PDF figures with Matplotlib, using the fonts that `fonts` finds.
"""
