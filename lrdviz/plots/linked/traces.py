"""The chart of the trace itself.

A long trace has more values than the screen has pixels. It is drawn as a line of local means inside a shaded
envelope of all the values.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lrdviz.arrays import Array, thinned
from lrdviz.cache import lazy
from lrdviz.messages import number
from lrdviz.plots.chart import STYLES, Axis, Chart, Layer, Limits, Style, area, band, limits_of, line

BARS = 48
VALUE_AXES = {"automatic": "automatic", "linear": "linear", "log scale": "log"}
ENVELOPE_CAPTION = "The line is the local mean, and long memory makes it swell; the shade holds every value."
_MOST_DRAWN = 1030  # values, one by one
_COLUMNS = 256  # about three pixels each
_STROKES = 500
_DECADES = 7
_ALL_VALUES = "all values"


@dataclass(frozen=True, eq=False)
class ShownTrace:
    """A trace as the plot shows it: one value for every `step` samples."""

    values: Array
    step: int = 1
    path: bool = False
    start: int = 0

    @classmethod
    def of(cls, values: Array, mean: float, aggregation: int = 1, path: bool = False) -> "ShownTrace":
        """Average the trace over blocks of `aggregation` samples, or with `path`, sum it about its mean."""
        step = max(min(aggregation, values.size // 8), 1)
        if path:
            return cls(np.cumsum(values - mean)[step - 1 :: step], step, path)
        return cls(
            values if step == 1 else values[: values.size // step * step].reshape(-1, step).mean(axis=1), step
        )

    @property
    def extent(self) -> Limits:
        return self.start, self.start + self.values.size * self.step

    def _within(self, window: Limits | None) -> tuple[int, Array]:
        """Return the index of the first value in the window, and the values, with one more at each end."""
        low, high = (np.array(window or self.extent) - self.start) / self.step
        first = max(int(low) - 1, 0)
        return first, self.values[first : int(high) + 2]

    def columns(self, window: Limits | None = None) -> tuple[Array, Array, tuple[Array, Array] | None]:
        """Return the times, the values and the extremes to draw in the window.

        If the values fit the screen, they are returned as they are, and the extremes are None. Otherwise they
        are grouped into columns, each with its mean, lowest and highest value.
        """
        first, values = self._within(window)
        if values.size <= _MOST_DRAWN:
            return (
                self.start + self.step * np.arange(first, first + values.size, dtype=np.float64),
                values,
                None,
            )
        edges = np.arange(_COLUMNS + 1) * values.size // _COLUMNS
        places = (edges[:-1] + edges[1:] - 1) / 2
        places[[0, -1]] = 0, values.size - 1
        lows, sums, highs = (each.reduceat(values, edges[:-1]) for each in (np.minimum, np.add, np.maximum))
        return self.start + self.step * (first + places), sums / np.diff(edges), (lows, highs)

    def envelope(self, window: Limits | None = None) -> tuple[Array, Array]:
        """Return a single line for the window: every value if they fit, or else each column's extremes."""
        first, values = self._within(window)
        if values.size <= _MOST_DRAWN:
            return self.columns(window)[:2]
        edges = np.arange(_STROKES) * values.size // _STROKES
        pairs = np.column_stack([np.minimum.reduceat(values, edges), np.maximum.reduceat(values, edges)])
        pairs[1::2] = pairs[1::2, ::-1]  # up one column and down the next, so that no stroke is drawn twice
        return np.repeat(self.start + self.step * (first + edges), 2).astype(np.float64), pairs.ravel()

    @lazy
    def sample(self) -> Array:
        """Enough of the values for a histogram."""
        return thinned(self.values, 2**16)

    @lazy
    def ends(self) -> Limits:
        """The lowest and the highest value."""
        return float(self.values.min()), float(self.values.max())

    @lazy
    def bulk(self) -> Limits:
        """The range of the values, without any outlying tail that is longer than the rest of the range."""
        low, high = map(float, np.quantile(thinned(self.sample, 2**13), [0.002, 0.998]))
        (lowest, highest), span = self.ends, high - low
        return low if low - lowest > span > 0 else lowest, high if highest - high > span > 0 else highest

    def wants_log(self, axis: str) -> bool:
        """Say whether the value axis should be logarithmic.

        With "automatic", it is if half of the values would otherwise share the histogram's lowest bar.
        """
        if axis not in VALUE_AXES.values():
            raise ValueError(f"The axis is one of {', '.join(VALUE_AXES.values())}, not {axis!r}.")
        if self.path or self.ends[1] <= 0:
            return False
        if axis != "automatic":
            return axis == "log"
        low, high = self.bulk
        return (
            low > 0 and high < self.ends[1] and bool(np.mean(self.sample < low + (high - low) / BARS) > 0.5)
        )


DrawnTrace = tuple[ShownTrace, Style, str]


def value_limits(traces: Sequence[DrawnTrace], log: bool) -> Limits:
    """Return the limits of the value axis, which the trace and its histogram share."""
    if log:
        positive = (shown.values[shown.values > 0] for shown, _, _ in traces)
        return limits_of(
            *([each.min(), each.max()] for each in positive if each.size), log=True, decades=_DECADES
        )
    return limits_of(*(shown.ends if shown.path else shown.bulk for shown, _, _ in traces))


def _layers(
    name: str, columns: tuple[Array, Array, tuple[Array, Array] | None], style: Style, label: str = ""
) -> dict[str, Layer]:
    """Return the envelope and the line of one trace."""
    x, middle, extremes = columns
    light = replace(style, alpha=0.24)
    envelope = area([], [], [], light)
    if extremes and label:
        envelope, label = area(x, *extremes, light, f"{label}: {_ALL_VALUES}"), f"{label}: local mean"
    elif extremes:
        envelope = area(x, *extremes, light)
    return {
        f"envelope {name}": envelope,
        f"trace {name}": line(x, middle, replace(style, dash="solid", width=2), label),
    }


def chart(
    traces: Sequence[DrawnTrace],
    window: Limits | None = None,
    selection: Limits | None = None,
    log: bool = False,
    spikes: bool = False,
) -> Chart:
    """Draw one or more traces, with the last on top.

    A long tail is allowed to run off the plot, with a note, unless `spikes` asks to show it all.
    """
    top = traces[-1][0]
    extent = top.start, max(shown.extent[1] for shown, _, _ in traces)
    limits, layers = value_limits(traces, log), dict[str, Layer]()
    floor = limits[0] / 100 if log else -np.inf
    for index, (shown, style, label) in enumerate(traces):
        x, middle, extremes = shown.columns(window)
        extremes = extremes and (np.maximum(extremes[0], floor), np.maximum(extremes[1], floor))
        layers |= _layers(str(index), (x, np.maximum(middle, floor), extremes), style, label)
    ylim = whole = limits_of(*(layer.columns["y"] for layer in layers.values()), log=log, decades=_DECADES)
    caption = "Long memory shows as slow swells that survive averaging."
    left_out = ""  # A figure has no caption, so it says this under its title.
    if extremes:
        caption = ENVELOPE_CAPTION
        if (
            not (log or spikes or top.path)
            and top.bulk != top.ends
            and limits[0] < whole[1]
            and whole[0] < limits[1]
        ):
            ylim = max(whole[0], limits[0]), min(whole[1], limits[1])
            left_out = f"Spikes run off the plot, as far as {number(max(whole, key=abs), 3)}."
            caption = f"The line is the local mean. {left_out}"
    if log and top.ends[0] <= 0:
        caption = left_out = (
            f"A log scale cannot show the {np.mean(top.sample <= 0):.0%} of the values that are "
            "not above zero."
        )
    if left_out:
        layers = {
            name: replace(layer, label=layer.label.replace(_ALL_VALUES, "range of values"))
            for name, layer in layers.items()
        }
    layers["selection"] = band(selection, ylim, log, replace(STYLES["sample"], alpha=0.18), "selected")
    quantity = "sum, less the mean" if top.path else "value"
    ylabel = quantity if top.path or top.step == 1 else f"mean of {top.step:,}"
    x_axis = Axis("time (samples)", window or extent)
    y_axis = Axis(f"{ylabel} (log scale)" if log else ylabel, ylim, log=log, quantity=quantity)
    return Chart(
        "Trace",
        caption,
        x_axis,
        y_axis,
        layers,
        extent=extent,
        breadth=3.6,
        hint="Scroll to zoom; drag to select.",
        subtitles=(left_out,) if left_out else (),
    )


def with_others(chart: Chart, others: Sequence[ShownTrace], window: Limits | None, label: str) -> Chart:
    """Add more samples to a trace chart, as faint lines beneath its own."""
    layers = {}
    for index, shown in enumerate(others):
        x, middle, _ = shown.columns(window)
        floor = chart.y.limits[0] / 100 if chart.y.log else -np.inf
        layers[f"more {index}"] = line(x, np.maximum(middle, floor), STYLES["more"], label)
    heights = (layer.columns["y"] for layer in layers.values())
    limits = limits_of(chart.y.limits, *heights, log=chart.y.log, decades=_DECADES)
    return replace(chart, layers=layers | chart.layers, y=replace(chart.y, limits=limits))


def stacked(traces: Mapping[str, tuple[ShownTrace, Style]]) -> Chart:
    """Draw centred traces one above the other, on one scale."""
    columns = [shown.columns() for shown, _ in traces.values()]
    scale = 0.49 / (max(float(np.abs(extremes or middle).max()) for _, middle, extremes in columns) or 1)
    layers: dict[str, Layer] = {}
    for place, ((name, (_, style)), (x, middle, extremes)) in enumerate(
        zip(traces.items(), columns, strict=True)
    ):
        extremes = extremes and (place - scale * extremes[0], place - scale * extremes[1])
        layers |= _layers(name, (x, place - scale * middle, extremes), style)
    xlim = (0, max(shown.extent[1] for shown, _ in traces.values()))
    ylim = (len(traces) - 0.5, -0.5)
    caption = "All on one scale. Average over more samples, and see which swells survive."
    x_axis = Axis("time (samples)", xlim)
    y_axis = Axis("", ylim, fixed=True)
    return Chart(
        "Traces", caption, x_axis, y_axis, layers, yticks=tuple(traces), row_height=1 / scale, breadth=1.4
    )
