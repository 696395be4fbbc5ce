"""A chart as an SVG or a PDF for a paper: one column wide, with its legend, and readable in grey."""

import io
import textwrap
import threading
from typing import Any

import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from lrdviz.messages import quoted
from lrdviz.plots.chart import DASHES, MARKERS, STYLES, Chart, Layer
from lrdviz.plots.drawing.fonts import fonts_for

COLUMN_WIDTH = 86  # millimetres
# The screen's colours are all of about one lightness, to suit both themes. Print needs them to differ.
INKS = {
    STYLES["sample"].colour: "#12477a",
    STYLES["theory"].colour: "#f08c2e",
    STYLES["fgn"].colour: "#111111",
    STYLES["fit"].colour: "#00865f",
    STYLES["other"].colour: "#d893ba",
}
_POINTS_A_PIXEL = 0.6
_LETTERS_AN_INCH = 17  # in the legend
_RC: Any = {
    "font.size": 8,
    "axes.titlesize": 8,
    "legend.fontsize": 7,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": True,
    "text.usetex": False,
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "svg.hashsalt": "lrdviz",  # the same chart gives the same bytes
}
_NO_DATE = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_drawing = threading.Lock()  # Matplotlib has one set of settings for all threads


def _draw(axes: Axes, layer: Layer) -> Any:
    """Draw one layer, and return the artist that stands for it in the legend."""
    columns, style = layer.columns, layer.style
    paint: dict[str, Any] = {"color": INKS.get(style.colour, style.colour), "alpha": style.alpha}
    stroke: dict[str, Any] = paint | {
        "linewidth": style.width * _POINTS_A_PIXEL,
        "linestyle": DASHES[style.dash],
    }
    match layer.kind:
        case "line":
            return axes.plot(columns["x"], columns["y"], **stroke)[0]
        case "points":
            marker, size = MARKERS[style.marker], style.size * _POINTS_A_PIXEL
            return axes.plot(columns["x"], columns["y"], marker, ms=size, mew=0, zorder=3, **paint)[0]
        case "segments":
            pen_up = np.full(columns["x0"].size, np.nan)
            x, y = (np.column_stack([columns[f"{each}0"], columns[f"{each}1"], pen_up]) for each in "xy")
            return axes.plot(x.ravel(), y.ravel(), **stroke)[0]
        case "area":
            return axes.fill(columns["x"], columns["y"], linewidth=0, **paint)[0]
        case "boxes" if style == STYLES["range"]:  # in grey, its shade would look like a band's
            ends = columns["left"][0], columns["right"][0]
            along = axes.get_xaxis_transform()
            return axes.plot(
                ends, (0.02, 0.02), color=paint["color"], transform=along, lw=3, solid_capstyle="butt"
            )[0]
        case "boxes":
            x = np.array([columns[side] for side in ("left", "right", "right", "left")])
            y = np.array([columns[side] for side in ("bottom", "bottom", "top", "top")])
            return axes.fill(x, y, linewidth=0, **paint)[0]
    for place_x, place_y, text in zip(columns["x"], columns["y"], columns["text"], strict=True):
        axes.text(place_x, place_y, text, va="center", fontsize=6, parse_math=False)
    return None


def _draw_image(figure: Figure, axes: Axes, layer: Layer, chart: Chart) -> None:
    """Draw a heatmap or a picture.

    A heatmap uses viridis, which runs from dark to light. Red and blue would print as the same grey.
    """
    assert chart.colours is not None
    x, y, width, height = (float(layer.columns[name][0]) for name in ("x", "y", "dw", "dh"))
    picture = axes.imshow(
        layer.columns["image"],
        extent=(x, x + width, y, y + height),
        origin="lower",
        aspect="equal" if chart.is_picture else "auto",
        interpolation="none",
        cmap=ListedColormap(chart.colours.palette) if chart.is_picture else "viridis",
    )
    picture.set_clim(*chart.colours.limits)
    if not chart.is_picture:
        figure.colorbar(picture, label=chart.colours.label, pad=0.02)


def _label_axes(axes: Axes, chart: Chart) -> None:
    """Set the title, labels, ticks and limits. Users' text is never parsed as mathematics."""
    for axis, declared in ((axes.xaxis, chart.x), (axes.yaxis, chart.y)):
        axis.set_label_text(declared.label, parse_math=False)
        if not declared.log:
            axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))
            continue
        axis.set_minor_formatter(ticker.NullFormatter())
        if declared.limits[1] < 100 * declared.limits[0]:  # the powers of ten would be too few
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter("{x:g}")
    if chart.yticks:
        axes.set_yticks(range(len(chart.yticks)), chart.yticks, parse_math=False)
    if chart.xticks or chart.bare_x:
        axes.set_xticks([place for place, _ in chart.xticks], [name for _, name in chart.xticks])
        axes.xaxis.set_minor_locator(ticker.NullLocator())
    axes.set(xlim=chart.x.limits, ylim=chart.y.shown)
    title = "\n".join([chart.title, *(textwrap.fill(each, 46) for each in chart.subtitles)])
    axes.set_title(title, loc="left", parse_math=False)


def _add_legend(figure: Figure, handles: dict[str, Any]) -> None:
    """Put the legend below the plot, where it hides nothing, and make the figure taller to hold it."""
    room = int(_LETTERS_AN_INCH * figure.get_figwidth())
    labels = [textwrap.fill(label, room - 7) for label in handles]
    count = max(room // (max(map(len, labels)) + 6), 1)
    legend = figure.legend(
        handles.values(), labels, loc="outside lower center", ncols=count, frameon=False, columnspacing=1
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    lines = sum(label.count("\n") + 1 for label in labels)
    figure.set_figheight(figure.get_figheight() + 0.1 + 0.15 * -(-lines // count))


def _figure(chart: Chart, millimetres: float) -> Figure:
    """Draw the whole chart as a Matplotlib figure of the given width."""
    inches = millimetres / 25.4
    height = 0.85 * inches if chart.is_picture else min(0.72 * inches, 3.2)
    figure = Figure((inches, height + 0.14 * len(chart.subtitles)), layout="constrained")
    axes = figure.add_subplot(
        xscale="log" if chart.x.log else "linear", yscale="log" if chart.y.log else "linear"
    )
    handles = {}
    for layer in chart.layers.values():
        if layer.kind == "image":
            _draw_image(figure, axes, layer, chart)
        elif not layer.is_empty:
            handles[layer.label] = _draw(axes, layer)
    _label_axes(axes, chart)
    if chart.key:
        _add_legend(figure, {layer.label: handles[layer.label] for layer in chart.key})
    return figure


def _font_settings(chart: Chart, form: str) -> dict[str, Any]:
    """Return Matplotlib settings that can write every character in the chart.

    If no font has one of them, a PDF would show empty boxes, so that raises a ValueError.
    """
    labels = [chart.title, chart.x.label, chart.y.label, *chart.subtitles, *chart.yticks]
    fonts = fonts_for("".join([*labels, *(layer.label for layer in chart.key)]))
    if fonts.missing and form == "pdf":
        raise ValueError(
            f"No font on the machine that runs lrdviz has {quoted(fonts.missing)}. Install one, such as Noto "
            "Sans CJK for Chinese, or save the figure as SVG."
        )
    settings: dict[str, Any] = {"font.family": fonts.families}
    if fonts.missing:  # The text stays text, for the viewer's own fonts to draw.
        settings["svg.fonttype"] = "none"
    if not fonts.are_truetype:  # Type 42 holds only TrueType outlines.
        settings["pdf.fonttype"] = 3
    return settings


def figure_file(chart: Chart, form: str, millimetres: float | None = None, source: str = "") -> bytes:
    """Return the bytes of the chart as a file. `form` is "svg" or "pdf".

    By default it is one column wide, or two if the chart has text labels on it. `source` goes into the file's
    properties and not onto the figure, since a paper has its own caption.
    """
    named = any(layer.kind == "labels" for layer in chart.layers.values())
    file = io.BytesIO()
    chart = chart.alone()
    with _drawing, matplotlib.rc_context(_RC | _font_settings(chart, form)):
        figure = _figure(chart, millimetres or COLUMN_WIDTH * (2 if named else 1))
        figure.savefig(file, format=form, metadata=_NO_DATE[form] | ({"Title": source} if source else {}))
    return file.getvalue()
