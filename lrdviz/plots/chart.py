"""A plot as plain data: screen-sized arrays and their meanings, with no plotting library in sight."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

Kind = Literal["line", "area", "points", "boxes", "segments", "image", "labels"]
Limits = tuple[float, float]


@dataclass(frozen=True)
class Style:
    """How a layer is painted. Widths and sizes are in pixels, and the names are Bokeh's."""

    colour: str
    dash: str = "solid"
    marker: str = "circle"
    width: float = 2
    alpha: float = 1
    size: float = 6  # of a marker


# After Okabe and Ito's colour-blind-safe set, at a lightness that works on white and on near-black.
STYLES = {
    "sample": Style("#2385c4", width=1),
    "theory": Style("#e0650f"),
    "fgn": Style("#8a8a8a", dash="dashed"),
    "fit": Style("#00a077", dash="dotted", width=3),
    "range": Style("#00a077", alpha=0.09),
    "chance": Style("#e0650f", alpha=0.2, width=9),
    "other": Style("#cc79a7", dash="dashdot", marker="triangle", width=1.5),
    "faint": Style("#8a8a8a", width=1, alpha=0.55),
    "more": Style("#2385c4", width=1.25, alpha=0.4),
    "mark": Style("#e0650f", marker="diamond", size=12),
}
_SERIES = (
    *(("#2385c4", "solid", "circle"), ("#e0650f", "dashed", "square"), ("#00a077", "dotted", "triangle")),
    *(("#cc79a7", "dashdot", "diamond"), ("#c9a000", "dotdash", "inverted_triangle")),
    *(("#56b4e9", "dashed", "hex"), ("#8a8a8a", "solid", "plus"), ("#9a6fd8", "dotted", "star")),
)
# Matplotlib's dashes and markers, under Bokeh's names for them.
DASHES = {"solid": "-", "dashed": "--", "dotted": ":", "dashdot": "-.", "dotdash": (0, (1, 1.5, 5, 1.5))}
MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "diamond": "D",
    "inverted_triangle": "v",
    "hex": "h",
    "plus": "P",
    "star": "*",
}


def series_style(index: int) -> Style:
    """Return the style of the index-th of several like things, such as generators in a comparison."""
    return Style(*_SERIES[index % len(_SERIES)])


@dataclass(frozen=True, eq=False)
class Layer:
    """One set of marks in a chart, such as a line or a band. The functions below make each kind."""

    kind: Kind
    style: Style
    columns: dict[str, np.ndarray]  # under the names that Bokeh's glyph reads
    label: str = ""
    backdrop: bool = False  # True for shading that runs past the top and bottom of the plot

    @property
    def is_empty(self) -> bool:
        return not len(next(iter(self.columns.values())))


def _for_screen(values: ArrayLike) -> np.ndarray:
    """Convert to float32, which halves what is sent to the browser, unless that would blur the values."""
    array = np.asarray(values, dtype=np.float64)
    low, high = (float(array.min()), float(array.max())) if array.size else (0, 0)
    largest = max(-low, high)
    fits = 1e-20 < largest < 1e30 and high - low > 1e-3 * largest
    return array.astype(np.float32) if fits else array


def line(x: ArrayLike, y: ArrayLike, style: Style, label: str = "") -> Layer:
    return Layer("line", style, {"x": _for_screen(x), "y": _for_screen(y)}, label)


def area(x: ArrayLike, low: ArrayLike, high: ArrayLike, style: Style, label: str = "") -> Layer:
    """Make a shaded area between two curves. It is stored as its outline: along the top, then back."""
    x, low, high = np.broadcast_arrays(x, low, high)
    outline = {"x": np.concatenate([x, x[::-1]]), "y": np.concatenate([high, low[::-1]])}
    return Layer("area", style, {name: _for_screen(values) for name, values in outline.items()}, label)


def points(x: ArrayLike, y: ArrayLike, style: Style, label: str = "") -> Layer:
    return Layer("points", style, {"x": _for_screen(x), "y": _for_screen(y)}, label)


def boxes(
    left: ArrayLike, bottom: ArrayLike, right: ArrayLike, top: ArrayLike, style: Style, label: str = ""
) -> Layer:
    sides = map(_for_screen, np.broadcast_arrays(left, bottom, right, top))
    return Layer("boxes", style, dict(zip(("left", "bottom", "right", "top"), sides, strict=True)), label)


def segments(
    x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike, style: Style, label: str = ""
) -> Layer:
    ends = map(_for_screen, np.broadcast_arrays(x0, y0, x1, y1))
    return Layer("segments", style, dict(zip(("x0", "y0", "x1", "y1"), ends, strict=True)), label)


def labels(x: ArrayLike, y: ArrayLike, texts: list[str], style: Style) -> Layer:
    """Make text labels. Each starts just to the right of its point."""
    return Layer(
        "labels",
        style,
        {"x": _for_screen(x), "y": _for_screen(y), "text": np.array([f"  {text}" for text in texts])},
    )


def image(values: np.ndarray, xlim: Limits, ylim: Limits) -> Layer:
    """Make a heatmap or picture, with row 0 at the lower y. An array of bytes is sent as bytes."""
    frame = {"x": xlim[0], "y": ylim[0], "dw": xlim[1] - xlim[0], "dh": ylim[1] - ylim[0]}
    columns = {name: np.array([value]) for name, value in frame.items()}
    sent = values if values.dtype == np.uint8 else values.astype(np.float32)
    return Layer("image", STYLES["sample"], {"image": sent, **columns})


def band(
    span: Limits | None, ylim: Limits, logy: bool, style: Style = STYLES["range"], label: str = "fit range"
) -> Layer:
    """Shade a stretch of the x axis, well past the top and bottom. With no `span`, the layer is empty."""
    if logy:
        low, high = ylim[0] / 1e6, ylim[1] * 1e6
    else:
        low, high = 3 * ylim[0] - 2 * ylim[1], 3 * ylim[1] - 2 * ylim[0]
    layer = boxes([span[0]], low, span[1], high, style) if span else boxes([], [], [], [], style)
    return replace(layer, label=label, backdrop=True)


def limits_of(*arrays: ArrayLike, log: bool = False, decades: float = 12) -> Limits:
    """Return axis limits that cover the values.

    A log axis covers only the positive values, and at most `decades` decades below the largest.
    """
    values = np.concatenate([np.ravel(array) for array in arrays]).astype(np.float64)
    values = values[values > 0] if log else values
    if not values.size:
        return (0.001, 1.0) if log else (0.0, 1.0)
    low, high = float(values.min()), float(values.max())
    if log:
        return min(max(low, high / 10**decades), high / 10), high
    return (low, high) if high > low else (low - max(abs(low), 1) / 2, high + max(abs(low), 1) / 2)


def padded(limits: Limits, log: bool, share: float = 0.06) -> Limits:
    """Widen the limits at each end by a share of their span."""
    low, high = np.log(limits) if log else limits
    wider = np.array([low - share * (high - low), high + share * (high - low)])
    low, high = np.exp(wider) if log else wider
    return float(low), float(high)


@dataclass(frozen=True)
class Colours:
    """The colour scale of an image."""

    label: str
    limits: Limits
    diverging: bool = False
    palette: tuple[str, ...] = ()  # For a picture, whose values index these colours. It is drawn square.


@dataclass(frozen=True)
class Axis:
    """One axis of a chart."""

    label: str
    limits: Limits
    log: bool = False
    fixed: bool = False  # Otherwise a y axis adds a margin to its limits. An x axis never does.
    shared_label: str = ""  # used when the chart is shown without the neighbour that labels this axis
    quantity: str = ""  # What it measures, if its label changes while that does not.

    @property
    def shown(self) -> Limits:
        """The limits of a y axis, with its margin."""
        return self.limits if self.fixed else padded(self.limits, self.log)


@dataclass(frozen=True, eq=False)
class Chart:
    """Everything that a plot shows: its words, axes and layers. Later layers are drawn on top."""

    title: str
    caption: str  # one sentence on what to look for
    x: Axis
    y: Axis
    layers: dict[str, Layer]
    colours: Colours | None = None
    yticks: tuple[str, ...] = ()  # names for 0, 1, 2 … in place of numbers
    xticks: tuple[tuple[float, str], ...] = ()  # places and their names, in place of the usual ones
    left_margin: int = 0  # in pixels, to line up with a plot above or below
    bare_x: bool = False  # its x has no meaning of its own, so no ticks
    extent: Limits | None = None  # of the whole x axis, if the plot can be zoomed
    legend: str | None = None  # the corner for one, if the chart needs a key of its own
    row_height: float = 0  # If each y tick has a trace, this is a row's height in the units of their values.
    breadth: float = 1  # its share of a row, in an export
    hint: str = ""  # what the pointer can do, on a served page
    subtitles: tuple[str, ...] = ()  # for a saved figure, which lacks the page's captions

    def alone(self) -> "Chart":
        """Return the chart with the axis label and legend that its page would otherwise supply."""
        y = replace(self.y, label=self.y.label or self.y.shared_label)
        return replace(self, y=y, legend=self.legend or ("top_left" if self.extent else "bottom_left"))

    @property
    def is_picture(self) -> bool:
        return bool(self.colours and self.colours.palette)

    @property
    def is_matrix(self) -> bool:
        """Whether it is a heatmap with the same range on both axes, which should be drawn square."""
        return bool(self.colours) and sorted(self.x.limits) == sorted(self.y.limits)

    @property
    def key(self) -> list[Layer]:
        """The layers that a legend names, one for each name."""
        return list(
            {each.label: each for each in self.layers.values() if each.label and not each.is_empty}.values()
        )

    @property
    def structure(self) -> tuple[object, ...]:
        """A key for the chart's make-up.

        Charts with equal keys differ only in data, limits and words, so one Bokeh figure can show either.
        """
        layers = tuple((name, layer.kind, layer.style) for name, layer in self.layers.items())
        colours = self.colours and (self.colours.label, self.colours.diverging, self.is_picture, self.x.label)
        axes = self.x.log, self.y.log, self.yticks, bool(self.xticks), self.bare_x, self.left_margin
        return layers, colours, axes, self.extent is None
