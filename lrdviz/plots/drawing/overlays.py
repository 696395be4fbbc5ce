"""A chart as a HoloViews object that a user can combine with others, in Bokeh or in Matplotlib.

An Overlay loses its own options when it is multiplied, and takes them from its elements instead. So every
element carries all the options.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import holoviews as hv

from lrdviz.plots.chart import DASHES, MARKERS, Chart, Layer
from lrdviz.plots.drawing import rendering

_USUAL_WIDTH = 384  # Matplotlib's four inches, in pixels. HoloViews' fig_size is a percentage of it.
_QUIET_LEGEND = {"background_fill_alpha": 0.6, "border_line_alpha": 0, "spacing": 0, "click_policy": "none"}


def _matplotlib_style(layer: Layer, chart: Chart) -> dict[str, Any]:
    """Translate a layer's style into HoloViews' options for Matplotlib."""
    style = layer.style
    paint = {"color": style.colour, "alpha": style.alpha}
    match layer.kind:
        case "line" | "segments":
            return paint | {"linewidth": 0.75 * style.width, "linestyle": DASHES[style.dash]}
        case "points":
            return paint | {"s": (0.75 * style.size) ** 2, "marker": MARKERS[style.marker]}
        case "area" | "boxes":
            return paint | {"facecolor": style.colour, "linewidth": 0}
        case "labels":
            return {"color": style.colour, "horizontalalignment": "left"}
    assert chart.colours is not None
    return rendering.colour_options(chart.colours) | {"clabel": chart.colours.label}


def _finish_bokeh(chart: Chart, plot: Any, _element: Any) -> None:
    rendering.finish(chart, plot.state)
    for legend in plot.state.legend:
        legend.update(**_QUIET_LEGEND)


def _finish_matplotlib(chart: Chart, plot: Any, _element: Any) -> None:
    if chart.bare_x:
        plot.handles["axis"].set_xticks([])


def to_overlay(chart: Chart, width: int, height: int) -> hv.Overlay:
    """Convert a chart to an Overlay of the given size in pixels, styled for both back ends."""
    import holoviews.plotting.mpl  # noqa: F401  It is slow to load, and the dashboard never needs it.

    chart = chart.alone()
    bokeh = rendering.bokeh_options(chart) | {"width": width, "height": height}
    matplotlib = rendering.axes_options(chart) | {
        # HoloViews reckons the aspect wrongly when just one axis is logarithmic.
        "aspect": width / height if chart.x.log == chart.y.log else "auto",
        "fig_size": 100 * width / _USUAL_WIDTH,
        "invert_yaxis": bool(chart.y.limits[0] > chart.y.limits[1]),
        "show_legend": True,
        "hooks": [partial(_finish_matplotlib, chart)],
    }
    # Of two overlaid plots, one's options would win. The ranges of their dimensions are joined instead.
    limits = [bokeh.pop(name) for name in ("xlim", "ylim")]
    del matplotlib["xlim"], matplotlib["ylim"]
    elements = []
    for layer in chart.layers.values():
        unnamed = layer.is_empty or chart.yticks  # a legend would hide the rows, which have names
        element = rendering.element_of(replace(layer, label="") if unnamed else layer, chart)
        element = element.redim.range(**dict(zip(element.dimensions(label="name"), limits, strict=False)))
        if layer.kind == "boxes" and not (unnamed or layer.backdrop):
            element = element.relabel(layer.label)
        element.opts(backend="bokeh", **bokeh, **rendering.bokeh_style(layer, chart))
        element.opts(backend="matplotlib", **matplotlib, **_matplotlib_style(layer, chart))
        if layer.kind in ("points", "boxes"):  # the kinds that take this option
            element.opts(backend="bokeh", legend_position=chart.legend)
        elements.append(element)
    elements[-1].opts(backend="bokeh", hooks=[partial(_finish_bokeh, chart)])
    return hv.Overlay(elements).opts(backend="bokeh", legend_position=chart.legend)


def to_layout(plots: list[hv.Overlay]) -> hv.Layout:
    """Arrange plots in two columns, each with its own axes."""
    for plot in plots:  # With axes of its own, a plot in a DynamicMap follows only these options.
        xlim, ylim = (hv.core.util.max_range([each.range(axis) for each in plot]) for axis in (0, 1))
        for backend in ("bokeh", "matplotlib"):
            plot.opts(backend=backend, xlim=xlim, ylim=ylim)
    layout = hv.Layout(plots).cols(2).opts(backend="bokeh", shared_axes=False, merge_tools=False)
    return layout.opts(backend="matplotlib", shared_axes=False, sublabel_format="", hspace=0.4, vspace=0.4)
