"""The trace, and its marginal histogram."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lrdviz.arrays import Array
from lrdviz.plots.chart import STYLES, Chart, Layer, Limits, Style, band, boxes, limits_of, line

COLUMNS = 500  # about two pixels each
_BARS = 48


@dataclass(frozen=True, eq=False)
class Shown:
    """A trace as the plot shows it: one value for every `step` samples."""

    values: Array
    step: int = 1
    path: bool = False
    start: int = 0

    @classmethod
    def of(cls, values: Array, mean: float, aggregation: int = 1, path: bool = False) -> "Shown":
        step = max(min(aggregation, values.size // 8), 1)
        if path:
            return cls(np.cumsum(values - mean)[step - 1 :: step], step, path)
        return cls(
            values if step == 1 else values[: values.size // step * step].reshape(-1, step).mean(axis=1), step
        )

    @property
    def extent(self) -> Limits:
        return self.start, self.start + self.values.size * self.step

    def envelope(self, window: Limits | None = None) -> tuple[Array, Array]:
        """Every value in the window if they fit the screen, or else each column's extremes."""
        low, high = (np.array(window or self.extent) - self.start) / self.step
        first, last = max(int(low) - 1, 0), min(int(high) + 2, self.values.size)
        values = self.values[first:last]
        if values.size <= 2 * COLUMNS:
            return self.start + self.step * np.arange(first, first + values.size, dtype=np.float64), values
        edges = np.arange(COLUMNS) * values.size // COLUMNS
        pairs = np.column_stack([np.minimum.reduceat(values, edges), np.maximum.reduceat(values, edges)])
        pairs[1::2] = pairs[1::2, ::-1]  # up one column and down the next, so that no stroke is drawn twice
        return np.repeat(self.start + self.step * (first + edges), 2).astype(np.float64), pairs.ravel()


Drawn = tuple[Shown, Style, str]


def chart(traces: Sequence[Drawn], window: Limits | None = None, selection: Limits | None = None) -> Chart:
    """The last trace lies on top."""
    top = traces[-1][0]
    extent = top.start, max(shown.extent[1] for shown, _, _ in traces)
    layers: dict[str, Layer] = {}
    for index, (shown, style, label) in enumerate(traces):
        thin = replace(style, dash="solid", width=1, alpha=min(style.alpha, 1 if len(traces) == 1 else 0.8))
        layers[f"trace {index}"] = line(*shown.envelope(window), thin, label)
    ylim = limits_of(*(layer.columns["y"] for layer in layers.values()))
    layers["selection"] = band(selection, ylim, logy=False, style=replace(STYLES["sample"], alpha=0.18))
    ylabel = (
        "sum, less the mean" if top.path else "value" if top.step == 1 else f"mean of {top.step:,} samples"
    )
    caption = "Long memory shows as slow swells that survive averaging."
    hint = "Scroll to zoom; drag to measure a stretch."
    return Chart(
        "Trace", caption, "time (samples)", ylabel, layers, window or extent, ylim, extent=extent, hint=hint
    )


def _density(values: Array, limits: Limits) -> tuple[Array, Array]:
    # An odd stride, so as not to lock onto knots or midpoints
    sample = values[:: (values.size >> 16) | 1]
    bar = np.minimum(((sample - limits[0]) * (_BARS / (limits[1] - limits[0]))).astype(np.intp), _BARS - 1)
    counts = np.bincount(bar[(sample >= limits[0]) & (sample <= limits[1])], minlength=_BARS)
    return np.linspace(*limits, _BARS + 1), 100 * counts / sample.size


def histogram(traces: Sequence[Drawn]) -> Chart:
    """On its side, to share the trace's vertical axis. The last trace is filled and the others outlined."""
    limits = limits_of(*([shown.values.min(), shown.values.max()] for shown, _, _ in traces))
    layers, tallest = {}, 0.0
    for index, (shown, style, _) in reversed(list(enumerate(traces))):
        edges, shares = _density(shown.values, limits)
        tallest = max(tallest, float(shares.max()))
        if index == len(traces) - 1:
            layers["bars"] = boxes(0, edges[:-1], shares, edges[1:], replace(style, alpha=0.7))
        else:
            layers[f"outline {index}"] = line(
                np.repeat(shares, 2), np.repeat(edges, 2)[1:-1], replace(style, dash="solid", width=2)
            )
    widest = next(limit for limit in (5, 10, 20, 40, 70, 100.1) if tallest <= limit)
    return Chart("Marginal", "Value counts.", "share (%)", "", layers, (0, widest), limits)


def stacked(traces: Mapping[str, tuple[Shown, Style]]) -> Chart:
    """Centred traces, one above the other on one scale."""
    envelopes = [shown.envelope() for shown, _ in traces.values()]
    scale = 0.49 / max(float(np.abs(y).max()) or 1 for _, y in envelopes)
    layers = {
        name: line(x, place - scale * y, replace(style, dash="solid", width=1))
        for place, ((name, (_, style)), (x, y)) in enumerate(zip(traces.items(), envelopes, strict=True))
    }
    xlim, ylim = (0, max(shown.extent[1] for shown, _ in traces.values())), (len(traces) - 0.5, -0.5)
    caption = "All on one scale. Average over more samples, and see which bursts survive."
    return Chart(
        "Traces", caption, "time (samples)", "", layers, xlim, ylim, fixed_y=True, yticks=tuple(traces)
    )
