"""Drawing a chart with Bokeh, by way of HoloViews.

`element_of` converts one layer, and `to_bokeh` a whole chart. The dashboard uses `blank_figure`, and writes
each frame's data into the figure that it returns.
"""

import threading
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh import models
from bokeh.document import Document

from lrdviz.plots.chart import Chart, Colours, Layer

# Over less than two decades Bokeh's log axis falls back on linear ticks, which crowd at one end.
LOG_TICKS = """
const low = Math.log10(cb_data.start), high = Math.log10(cb_data.end), ticks = []
if (!isFinite(high - low)) return ticks
const stride = Math.max(Math.ceil((high - low) / 5), 1)
for (let power = stride * Math.floor(low / stride); power <= high; power += stride)
  for (const step of high - low < 1.4 ? [1, 2, 5] : high - low < 2.4 ? [1, 3] : [1])
    ticks.push(step * 10 ** power)
return ticks.filter((tick) => tick >= cb_data.start && tick <= cb_data.end)
"""
LOG_LABELS = """
const [digit, power] = tick.toExponential(0).split("e").map(Number)
if (power >= -2 && power <= 3) return String(Number(tick.toPrecision(1)))
const raised = [...String(power)].map((sign) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[sign] ?? "⁻").join("")
return `${digit === 1 ? "" : `${digit}×`}10${raised}`
"""
# Bokeh would write 2.000e+8. This uses the fewest digits that tell the ticks apart.
LINEAR_LABELS = """
const largest = Math.max(...ticks.map(Math.abs)), gap = Math.abs(ticks[1] - ticks[0]) || largest || 1
if (Math.abs(tick) < 1e-6 * gap) return "0"
let last = Math.floor(Math.log10(gap) + 1e-3)
if (Math.abs(gap / 10 ** last - Math.round(gap / 10 ** last)) > 0.01) last -= 1
const power = Math.floor(Math.log10(largest) + 1e-9), sign = tick < 0 ? "−" : ""
if ((power < 7 && power > -4) || (power - last > 3 && power < 15 && last > -10)) {
  const [whole, fraction] = Math.abs(tick).toFixed(Math.max(-last, 0)).split(".")
  return sign + whole.replace(/\\B(?=(\\d{3})+$)/g, ",") + (fraction ? `.${fraction}` : "")
}
const raised = [...String(power)].map((each) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[each] ?? "⁻").join("")
return `${sign}${(Math.abs(tick) / 10 ** power).toFixed(Math.min(Math.max(power - last, 0), 16))}×10${raised}`
"""
_EQUIPPED = "lrdviz"
# Bokeh names Helvetica alone. Firefox then falls back on a serif, where that font is not installed.
_FONT = "Helvetica, Arial, sans-serif"
_rendering = threading.Lock()  # HoloViews keeps options in one global store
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


def element_of(layer: Layer, chart: Chart) -> Any:
    """Convert a layer to a HoloViews element.

    HoloViews links the axes of plots whose dimensions agree. The dimensions carry the chart's labels, so that
    unrelated plots stay apart.
    """
    columns = layer.columns
    x = hv.Dimension("x", label=chart.x.label)
    y = hv.Dimension("y", label=chart.y.label or chart.title)
    corners = [x.clone("x0", label=x.label), y.clone("y0", label=y.label), "x1", "y1"]
    match layer.kind:
        case "line":
            return hv.Curve((columns["x"], columns["y"]), x, y, label=layer.label)
        case "points":
            return hv.Scatter((columns["x"], columns["y"]), x, y, label=layer.label)
        case "area":
            half = columns["x"].size // 2
            edges = columns["x"][:half], columns["y"][half:][::-1], columns["y"][:half]
            return hv.Area(edges, x, [y, "y2"], label=layer.label)
        case "labels":
            return hv.Labels((columns["x"], columns["y"], columns["text"]), [x, y], "text")
        case "boxes":
            return hv.Rectangles(tuple(columns.values()), corners)
        case "segments":
            return hv.Segments(tuple(columns.values()), corners)
    rows, cells = columns["image"].shape
    across = columns["x"] + (np.arange(cells) + 0.5) * columns["dw"] / cells
    up = columns["y"] + (np.arange(rows) + 0.5) * columns["dh"] / rows
    return hv.Image((across, up, columns["image"]), [x, y])


def colour_options(colours: Colours) -> dict[str, Any]:
    """Return HoloViews' options for an image's colour scale."""
    if colours.palette:
        return {"cmap": list(colours.palette), "clim": colours.limits, "colorbar": False}
    return {"cmap": "RdBu_r" if colours.diverging else "viridis", "clim": colours.limits, "colorbar": True}


def bokeh_style(layer: Layer, chart: Chart) -> dict[str, Any]:
    """Translate a layer's style into HoloViews' options for Bokeh."""
    style = layer.style
    paint = {"color": style.colour, "alpha": style.alpha}
    match layer.kind:
        case "line" | "segments":
            return paint | {"line_width": style.width, "line_dash": style.dash}
        case "points":
            return paint | {"size": style.size, "marker": style.marker}
        case "area" | "boxes":
            return paint | {"line_color": None}
        case "labels":
            return {
                "text_color": style.colour,
                "text_align": "left",
                "text_baseline": "middle",
                "text_font": _FONT,
                "text_font_size": "13px",
            }
    assert chart.colours is not None
    if chart.is_picture:
        return colour_options(chart.colours)
    whole = "{0}" if layer.columns["dw"][0] == layer.columns["image"].shape[1] else "{0.00}"
    tips = [
        (chart.x.label, "$x" + whole),
        (chart.y.label, "$y" + whole),
        (chart.colours.label, "@image{0.0000}"),
    ]
    return colour_options(chart.colours) | {
        "colorbar_opts": {"width": 8, "padding": 2, "background_fill_alpha": 0},
        "clabel": "",
        "tools": [models.HoverTool(tooltips=tips, visible=False)],
    }


def finish(chart: Chart, figure: models.Plot) -> None:
    """Apply to a Bokeh figure the settings for which HoloViews has no option."""
    if chart.y.limits[0] > chart.y.limits[1]:  # with HoloViews' own inversion, hovering misses an image
        figure.y_range.update(
            start=chart.y.limits[0], end=chart.y.limits[1], reset_start=None, reset_end=None
        )
    if chart.extent:
        figure.x_range.update(bounds=chart.extent, min_interval=8)
    if _EQUIPPED not in figure.tags:  # a DynamicMap calls this again with each update
        figure.tags = [*figure.tags, _EQUIPPED]
        _equip(chart, figure)
    name_ticks(chart, figure)


def name_ticks(chart: Chart, figure: models.Plot) -> None:
    """Put the chart's named ticks, if it has any, on the x axis."""
    if chart.xticks:
        axis = figure.below[0]
        axis.ticker.ticks = [place for place, _ in chart.xticks]
        axis.major_label_overrides = dict(chart.xticks)


def _equip(chart: Chart, figure: models.Plot) -> None:
    """Give a new figure its tools, fonts and tick formats."""
    figure.output_backend = "canvas"  # quicker than WebGL at this size, and needs no GPU
    tools = [models.SaveTool(filename=chart.title.lower().replace(" ", "-"))]
    if chart.extent:
        wheel = models.WheelZoomTool(
            dimensions="width", maintain_focus=False, zoom_on_axis=False, speed=1 / 400
        )
        tools = [
            models.PanTool(dimensions="width"),
            wheel,
            models.ResetTool(),
            *tools,
        ]
        figure.toolbar.active_scroll = wheel
    figure.toolbar.update(logo=None, autohide=not chart.extent, tools=[*figure.toolbar.tools, *tools])
    figure.toolbar_inner = True
    # Only its buttons take the pointer, or the strip that it lies on would hide hovering and drags.
    figure.stylesheets = [".bk-ToolbarPanel { pointer-events: none; }"]
    figure.toolbar.stylesheets = [":host { pointer-events: none; } :host > * { pointer-events: auto; }"]
    figure.toolbar.styles = {"background": "none", "--icon-color": "#888", "--divider-color": "#8884"}
    plain = models.CustomJSTickFormatter(code=LINEAR_LABELS)
    for axis in (*figure.xaxis, *figure.yaxis):
        axis.formatter = plain
        axis.update(
            axis_label_text_font_style="normal", axis_label_text_font=_FONT, major_label_text_font=_FONT
        )
        if hasattr(axis.ticker, "desired_num_ticks") and not (chart.extent and axis in figure.xaxis):
            axis.ticker.desired_num_ticks = 4
        if isinstance(axis, models.LogAxis):
            ticker = models.CustomJSTicker(major_code=LOG_TICKS, minor_code="return []")
            for part in (*figure.select({"type": models.Grid, "ticker": axis.ticker}), axis):
                part.ticker = ticker
            axis.formatter = models.CustomJSTickFormatter(code=LOG_LABELS)
    for bar in figure.select(models.ColorBar):
        bar.update(formatter=plain, major_label_text_font=_FONT)
    for legend in figure.select(models.Legend):
        legend.label_text_font = _FONT
    if figure.title:
        figure.title.text_font = _FONT
    if chart.bare_x:
        figure.xaxis.ticker = models.FixedTicker(ticks=[])
    elif chart.xticks:
        named = models.FixedTicker(ticks=[])
        for part in (*figure.xgrid, *figure.xaxis):
            part.ticker = named


def axes_options(chart: Chart) -> dict[str, Any]:
    """Return the axis options that both of HoloViews' back ends accept."""
    options = {
        "title": chart.title,
        "xlabel": chart.x.label,
        "ylabel": chart.y.label,
        "xlim": chart.x.limits,
        "ylim": tuple(sorted(chart.y.shown)),
        "logx": chart.x.log,
        "logy": chart.y.log,
        "show_grid": chart.colours is None and not chart.bare_x,
        "framewise": True,
    }
    return options | ({"yticks": list(enumerate(chart.yticks))} if chart.yticks else {})


def bokeh_options(chart: Chart) -> dict[str, Any]:
    """Return HoloViews' options for the whole plot in Bokeh."""
    return axes_options(chart) | {
        "shared_axes": False,
        "toolbar": "above",
        "default_tools": [],
        "active_tools": [],
    }


def to_bokeh(chart: Chart, **options: Any) -> models.Plot:
    """Convert a chart to a Bokeh figure. It has no title or legend, since the page's caption holds them."""
    with _rendering:
        elements = [
            element_of(layer, chart).opts(default_tools=[], backend="bokeh", **bokeh_style(layer, chart))
            for layer in chart.layers.values()
        ]
        options = bokeh_options(chart) | {"title": "", "show_legend": False, "responsive": True} | options
        overlay = hv.Overlay(elements).opts(backend="bokeh", **options)
        # A document of its own, or HoloViews would tie the plot to whichever session is current.
        figure = hv.Store.renderers["bokeh"].instance(mode="server").get_plot(overlay, doc=Document()).state
    finish(chart, figure)
    for name, renderer in zip(chart.layers, figure.renderers, strict=True):
        renderer.update(name=name, selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
    return figure


def ink(figure: models.Plot, dark: bool) -> None:
    """Colour the background and the text for the light or the dark theme."""
    colour, paper = ("#ddd", "#121212") if dark else ("#333", "#fff")
    figure.update(background_fill_color=paper, border_fill_color=paper)  # opaque, for saved images
    for axis in (*figure.below, *figure.left):
        axis.update(axis_label_text_color=colour, major_label_text_color=colour)
    for bar in figure.right:
        bar.major_label_text_color = colour


def set_large(figure: models.Plot, chart: Chart, large: bool) -> None:
    """Switch between the usual type and lines, and larger ones that can be read across a lecture room."""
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
    """Make a figure with the chart's structure and no data, for the dashboard to fill."""
    figure = to_bokeh(chart)
    figure.update(title=None, margin=0, min_border=6, min_border_right=10, styles=_FILL)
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
