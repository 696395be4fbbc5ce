"""Empty Bokeh figures that fill their box, for charts to be written into."""

from typing import Any

from bokeh import models

from lrdviz.plots.chart import Chart
from lrdviz.plots.rendering import to_bokeh

_QUIET_AXIS: dict[str, Any] = {
    "axis_line_color": None,
    "major_tick_line_color": None,
    "minor_tick_line_color": None,
    "major_tick_out": 0,
    "major_label_standoff": 4,
    "axis_label_standoff": 3,
    "major_label_text_font_size": "12px",
    "axis_label_text_font_size": "12px",
}
_FILL = {"position": "absolute", "inset": "0", "width": "100%", "height": "100%"}


def ink(figure: models.Plot, dark: bool) -> None:
    colour, paper = ("#ddd", "#121212") if dark else ("#333", "#fff")
    figure.update(background_fill_color=paper, border_fill_color=paper)  # opaque, for saved images
    for axis in (*figure.below, *figure.left):
        axis.update(axis_label_text_color=colour, major_label_text_color=colour)
    for bar in figure.right:
        bar.major_label_text_color = colour


def set_large(figure: models.Plot, chart: Chart, large: bool) -> None:
    """Type and lines for the back of a room."""
    size, label_size = ("16px", "14px") if large else ("12px", "12px")  # larger labels would be cut off
    for axis in (*figure.below, *figure.left):
        axis.update(major_label_text_font_size=size, axis_label_text_font_size=label_size)
    for bar in figure.right:
        bar.major_label_text_font_size = size
    for renderer, layer in zip(figure.renderers, chart.layers.values(), strict=True):
        if layer.kind in ("line", "segments"):
            renderer.glyph.line_width = layer.style.width * (1.8 if large else 1)
        elif layer.kind == "points":
            renderer.glyph.size = layer.style.size * (1.5 if large else 1)


def blank_figure(chart: Chart) -> models.Plot:
    figure = to_bokeh(chart, title="", responsive=True, show_legend=False)
    figure.update(name="lrdviz", title=None, margin=0, min_border=6, min_border_right=10, styles=_FILL)
    figure.update(outline_line_color=None, min_border_left=chart.left_margin or None)
    figure.center = [part for part in figure.select(models.Grid) if part.grid_line_color]
    # A page's cost grows with its number of models, so those without state are shared.
    labels, indices, policy = models.NoOverlap(), models.AllIndices(), models.UnionRenderers()
    for axis in (*figure.below, *figure.left):
        axis.update(major_label_policy=labels, **_QUIET_AXIS)
    for grid in figure.center:
        grid.update(grid_line_color="#888", grid_line_alpha=0.22)
    for bar in figure.right:
        bar.update(major_tick_line_color=None, bar_line_color=None)
    ink(figure, dark=False)
    for renderer in figure.renderers:
        renderer.data_source.update(data={}, selection_policy=policy)
        renderer.view.filter = indices
    if chart.xticks:
        figure.below[0].ticker.ticks, figure.below[0].major_label_overrides = [], {}
    for tool in figure.select(models.SaveTool):
        tool.filename = "lrdviz"
    return figure
