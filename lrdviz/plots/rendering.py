"""A chart as a HoloViews object, for notebooks and the dashboard alike."""

import threading
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh import models
from bokeh.document import Document

from lrdviz.plots import ticks
from lrdviz.plots.chart import Chart, Layer, padded

_DIVERGING = "RdBu_r"
_SEQUENTIAL = "viridis"
_EQUIPPED = "lrdviz"
_rendering = threading.Lock()  # HoloViews keeps options in one global store


def _element(layer: Layer, chart: Chart) -> Any:
    columns, style = layer.columns, layer.style
    stroke = {"color": style.colour, "alpha": style.alpha}
    if layer.kind == "line":
        curve = hv.Curve((columns["x"], columns["y"]), label=layer.label)
        return curve.opts(line_width=style.width, line_dash=style.dash, backend="bokeh", **stroke)
    if layer.kind == "area":
        half = columns["x"].size // 2
        between = hv.Area(
            (columns["x"][:half], columns["y"][half:][::-1], columns["y"][:half]),
            vdims=["y", "y2"],
            label=layer.label,
        )
        return between.opts(line_color=None, backend="bokeh", **stroke)
    if layer.kind == "points":
        scatter = hv.Scatter((columns["x"], columns["y"]), label=layer.label)
        return scatter.opts(size=style.size, marker=style.marker, backend="bokeh", **stroke)
    if layer.kind == "labels":
        texts = hv.Labels((columns["x"], columns["y"], columns["text"]), vdims=["text"])
        return texts.opts(
            text_color=style.colour,
            text_align="left",
            text_baseline="middle",
            text_font_size="13px",
            backend="bokeh",
        )
    if layer.kind == "boxes":
        return hv.Rectangles(tuple(columns.values())).opts(line_color=None, backend="bokeh", **stroke)
    if layer.kind == "segments":
        return hv.Segments(tuple(columns.values())).opts(
            line_width=style.width, line_dash=style.dash, backend="bokeh", **stroke
        )
    assert chart.colours is not None
    rows, cells = columns["image"].shape
    x = columns["x"] + (np.arange(cells) + 0.5) * columns["dw"] / cells
    y = columns["y"] + (np.arange(rows) + 0.5) * columns["dh"] / rows
    whole = "{0}" if columns["dw"][0] == cells else "{0.00}"
    tips = [
        (chart.xlabel, "$x" + whole),
        (chart.ylabel, "$y" + whole),
        (chart.colours.label, "@image{0.0000}"),
    ]
    return hv.Image((x, y, columns["image"])).opts(
        cmap=_DIVERGING if chart.colours.diverging else _SEQUENTIAL,
        clim=chart.colours.limits,
        colorbar=True,
        colorbar_opts={"width": 8, "padding": 2, "background_fill_alpha": 0},
        clabel="",
        tools=[models.HoverTool(tooltips=tips, visible=False)],
        backend="bokeh",
    )


def _finish(chart: Chart, figure: models.Plot) -> None:
    """What HoloViews has no option for."""
    if chart.ylim[0] > chart.ylim[1]:  # with HoloViews' own inversion, hovering misses an image
        figure.y_range.update(start=chart.ylim[0], end=chart.ylim[1], reset_start=None, reset_end=None)
    if chart.extent:
        figure.x_range.update(bounds=chart.extent, min_interval=8)
    if _EQUIPPED not in figure.tags:  # a DynamicMap calls this again with each update
        figure.tags = [*figure.tags, _EQUIPPED]
        _equip(chart, figure)
    name_ticks(chart, figure)


def name_ticks(chart: Chart, figure: models.Plot) -> None:
    if chart.xticks:
        axis = figure.below[0]
        axis.ticker.ticks, axis.major_label_overrides = (
            [place for place, _ in chart.xticks],
            dict(chart.xticks),
        )


def _equip(chart: Chart, figure: models.Plot) -> None:
    figure.output_backend = "canvas"  # quicker than WebGL at this size, and needs no GPU
    for name, renderer in zip(chart.layers, figure.renderers, strict=False):
        renderer.name = name
        renderer.selection_glyph = renderer.nonselection_glyph = renderer.muted_glyph = None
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
    plain = models.CustomJSTickFormatter(code=ticks.LINEAR_LABELS)
    for axis in (*figure.xaxis, *figure.yaxis):
        axis.formatter = plain
        axis.axis_label_text_font_style = "normal"
        if hasattr(axis.ticker, "desired_num_ticks") and not (chart.extent and axis in figure.xaxis):
            axis.ticker.desired_num_ticks = 4
        if isinstance(axis, models.LogAxis):
            ticker = models.CustomJSTicker(major_code=ticks.LOG_TICKS, minor_code="return []")
            for part in (*figure.select({"type": models.Grid, "ticker": axis.ticker}), axis):
                part.ticker = ticker
            axis.formatter = models.CustomJSTickFormatter(code=ticks.LOG_LABELS)
    for bar in figure.select(models.ColorBar):
        bar.formatter = plain
    if chart.bare_x:
        figure.xaxis.ticker = models.FixedTicker(ticks=[])
    elif chart.xticks:
        named = models.FixedTicker(ticks=[])
        for part in (*figure.xgrid, *figure.xaxis):
            part.ticker = named


def to_holoviews(chart: Chart, **options: Any) -> hv.Overlay:
    ylim = chart.ylim if chart.fixed_y else padded(chart.ylim, chart.logy)
    defaults: dict[str, Any] = {
        "title": chart.title,
        "xlabel": chart.xlabel,
        "ylabel": chart.ylabel,
        "xlim": chart.xlim,
        "ylim": (min(ylim), max(ylim)),
        "logx": chart.logx,
        "logy": chart.logy,
        "show_grid": chart.colours is None and not chart.bare_x,
        "show_legend": True,
        "legend_position": chart.legend or ("top_left" if chart.extent else "bottom_left"),
        "legend_opts": {
            "background_fill_alpha": 0.6,
            "border_line_alpha": 0,
            "spacing": 0,
            "click_policy": "none",
        },
        "shared_axes": False,  # or axes of the same name would link across plots
        "framewise": True,
        "toolbar": "above",
        "default_tools": [],
        "active_tools": [],
        "hooks": [lambda plot, _: _finish(chart, plot.state)],
    }
    if chart.yticks:
        defaults["yticks"] = list(enumerate(chart.yticks))
    elements = [
        _element(layer, chart).opts(default_tools=[], framewise=True, backend="bokeh")
        for layer in chart.layers.values()
    ]
    return hv.Overlay(elements).opts(backend="bokeh", **(defaults | options))


def to_bokeh(chart: Chart, **options: Any) -> models.Plot:
    with _rendering:
        # A document of its own, or HoloViews would tie the plot to whichever session is current.
        return (
            hv.Store.renderers["bokeh"]
            .instance(mode="server")
            .get_plot(to_holoviews(chart, **options), doc=Document())
            .state
        )
