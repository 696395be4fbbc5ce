"""The plots of a height map. Its first row is at the top, as in a picture."""

from dataclasses import replace

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.cache import cached_table
from lrdviz.messages import number
from lrdviz.plots.chart import (
    STYLES,
    Axis,
    Chart,
    Colours,
    Style,
    band,
    image,
    limits_of,
    line,
    points,
)
from lrdviz.surfaces import views
from lrdviz.surfaces.heights import unit_for

_RELIEF_SIDE, _CURVATURE_SIDE = 512, 86
# Each cell is sent as one byte. The byte picks a tint for the cell's height, and a shade for its lighting.
_TINTS = (
    "#5d9c73",
    "#79ad78",
    "#9bbe80",
    "#bccb8b",
    "#d8d398",
    "#ddc48e",
    "#d2aa80",
    "#cfb09c",
    "#e3d6cd",
    "#fff",
)
_SHADES = 25
_NO_DATA = len(_TINTS) * _SHADES
_LINE = Style("#0a3fa8", width=2, size=9)


@cached_table
def _relief_palette() -> tuple[str, ...]:
    """Return every shade of every tint, and then the colour of a cell with no data."""
    tints = np.array([list(bytes.fromhex(each[1:].ljust(6, "f"))) for each in _TINTS])
    shades = tints[:, None] * np.linspace(0.3, 1.12, _SHADES)[:, None]
    colours = ["#" + bytes(each).hex() for each in np.minimum(shades, 255).astype(np.uint8).reshape(-1, 3)]
    return (*colours, "#a9c4dc")


def _map_axes(shape: tuple[int, ...]) -> tuple[Axis, Axis]:
    """Return two axes that are both as long as the map's longer side, so that the cells are square."""
    (top, bottom), across = ((each / 2 - max(shape) / 2, each / 2 + max(shape) / 2) for each in shape)
    return Axis("x (cells)", across), Axis("y (cells)", (bottom, top), fixed=True)


def relief(heights: Array) -> Chart:
    """Draw the map as a landscape, tinted by height and lit from one side."""
    shown, block = views.shrunk(heights, _RELIEF_SIDE)
    low, high = np.nanmin(shown), np.nanmax(shown)
    tints = np.minimum(np.floor((shown - low) / (high - low or 1) * len(_TINTS)), len(_TINTS) - 1)
    shades = np.rint(views.lighting(shown) * (_SHADES - 1))
    levels = np.nan_to_num(tints * _SHADES + shades, nan=_NO_DATA).astype(np.uint8)
    layer = image(levels, (0, block * shown.shape[1]), (0, block * shown.shape[0]))
    colours = Colours("", (-0.5, _NO_DATA + 0.5), palette=_relief_palette())
    caption = "Green is low, and white is high."
    return Chart("Relief", caption, *_map_axes(heights.shape), {"map": layer}, colours=colours)


def with_line(chart: Chart, ends: Array) -> Chart:
    """Add the line along which the profile is taken to a relief chart."""
    x, y = (ends + 0.5).T
    drawn = {
        "line": line(x, y, _LINE, "the profile's line"),
        "start": points(x[:1], y[:1], _LINE, "its start"),
    }
    return replace(chart, layers=chart.layers | drawn, hint="Click to move the line's nearer end.")


def profile(heights: Array, ends: Array, cell_size: tuple[float, float] | None) -> Chart:
    """Draw the heights along the line between two points of the map."""
    distances, values = views.profile(heights, ends, cell_size or (1, 1))
    unit, size = unit_for(distances[-1]) if cell_size else ("cells", 1)
    distances = distances / size
    layers = {"profile": line(distances, values, replace(STYLES["sample"], width=1.5))}
    x_axis = Axis(f"distance ({unit})", (0, max(distances[-1], 1)))
    return Chart(
        "Profile",
        "Along the blue line, from its dot.",
        x_axis,
        Axis("height", limits_of(values[~np.isnan(values)])),
        layers,
    )


def curvature(heights: Array, fold: bool) -> Chart:
    """Draw the squared curvature.

    With `fold`, it is averaged over blocks of the map, which shows any artefact that repeats with the grid.
    """
    squares, label = views.curvature(heights), "curvature² / its mean"
    if fold:
        shown = views.folded(squares)
        span = -len(shown) / 2, len(shown) / 2
        axes = Axis("x within a block", span), Axis("y within a block", span[::-1], fixed=True)
        layer, caption = (
            image(shown, span, span),
            f"Averaged over blocks of {len(shown) - 1}. Bright dots are spikes.",
        )
    else:
        shown, block = views.shrunk(squares, _CURVATURE_SIDE)
        axes, caption = _map_axes(heights.shape), "Sharp places are bright."
        layer = image(shown, (0, block * shown.shape[1]), (0, block * shown.shape[0]))
    return Chart("Curvature", caption, *axes, {"map": layer}, colours=Colours(label, (0, 4)))


def structure_function(
    lags: Indices, curves: dict[str, Array], fitted: tuple[int, int], order: int, cell_size: float | None
) -> Chart:
    """Draw the mean squared difference of this `order` against the lag.

    `curves` holds the "sample", and may hold the "theory" and the "target". `fitted` is the range of lags
    from which H is read. The lags are labelled as lengths if a `cell_size` in metres is given.
    """
    ylim, nothing = limits_of(*curves.values(), log=True), np.empty(0)
    theory, target = curves.get("theory", nothing), curves.get("target", nothing)
    layers = {
        "range": band(fitted if order == 2 else None, ylim, True, label="where H is read"),
        "target": line(lags[: target.size], target, STYLES["fgn"], "target"),
        "theory": line(lags[: theory.size], theory, STYLES["theory"], "theory"),
        "sample": points(lags, curves["sample"], replace(STYLES["sample"], size=8), "sample"),
    }
    label, caption = "mean squared bend", "How much the ground bends over each lag. The slope is 2H."
    if order == 1:
        label, caption = "mean squared step", "A tilt adds to the steps, so H is not read from them."
    y_axis = Axis(label, ylim, log=True)
    unit, size = unit_for(cell_size) if cell_size else ("cells", 1)
    ticks = tuple((float(lag), number(lag * (cell_size or 1) / size, 3)) for lag in lags)
    x_axis = Axis(f"lag ({unit})", (0.85, 1.2 * lags[-1]), log=True)
    return Chart("Structure function", caption, x_axis, y_axis, layers, xticks=ticks, legend="top_left")
