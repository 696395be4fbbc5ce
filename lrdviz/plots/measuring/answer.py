"""What supports an assessment: the spectrum, the odds of each H, H over time, and the twin."""

from dataclasses import replace

import numpy as np

from lrdviz.arrays import Array
from lrdviz.assessment.answer import Assessment
from lrdviz.assessment.averaging.families import HURSTS
from lrdviz.assessment.rolling import Rolling
from lrdviz.assessment.twin.comparison import PROBABILITY, BufferComparison, ComparedCurve, TwinComparison
from lrdviz.plots.chart import (
    STYLES,
    Axis,
    Chart,
    Limits,
    area,
    boxes,
    limits_of,
    line,
    padded,
    points,
    segments,
)

_BAR = replace(STYLES["sample"], width=1.2, alpha=0.6)
_INTERVAL = replace(STYLES["range"], alpha=0.2)
_MOST_WINDOWS = 600
_TWIN = replace(STYLES["other"], width=2.5)


def spectrum_chart(answer: Assessment) -> Chart:
    """Draw the low-frequency spectrum, with the slope of H and the fan of slopes in its interval."""
    shown = answer.points
    assert shown.low is not None and shown.high is not None
    pivot = max(shown.x.size // 6, 2)
    turns = (shown.x[: pivot + 1] / shown.x[pivot]) ** (
        2 * (answer.hurst - np.array(answer.interval))[:, None]
    )
    fan = shown.fitted[: pivot + 1] * turns
    layers = {
        "interval": area(shown.x[: pivot + 1], fan[0], fan[1], _INTERVAL, "95% interval"),
        "level": line(shown.x[[0, -1]], shown.fitted[[pivot, pivot]], STYLES["fgn"], "no memory"),
        "errors": segments(shown.x, shown.low, shown.x, shown.high, _BAR),
        "points": points(shown.x, shown.y, STYLES["sample"], "data"),
        "fit": line(shown.x, shown.fitted, STYLES["fit"], "the slope of H"),
    }
    caption = "Long memory keeps climbing to the left."
    x_axis = Axis("frequency (cycles a sample)", padded(limits_of(shown.x, log=True), True, 0.04), log=True)
    y_axis = Axis("power", limits_of(shown.low, shown.high, log=True), log=True)
    return Chart("Spectrum", caption, x_axis, y_axis, layers, legend="bottom_left", breadth=2)


def hurst_limits(answer: Assessment, rolling: Rolling | None) -> Limits:
    """Return the limits of the H axis that the charts of H over time, overall and by scale share."""
    spans = (rolling.low, rolling.high) if rolling else ()
    by_scale = [part.interval for part in answer.scales]
    return padded(limits_of(answer.interval, [0.5, 1], by_scale, answer.doublings.hursts, *spans), False)


def scales_chart(answer: Assessment, ylim: Limits) -> Chart:
    """Draw H at each doubling of scale, and over each range of scales that one H describes."""
    each = answer.doublings
    middles = each.scales[:-1] * np.sqrt(2)
    firsts, lasts, hursts = np.array([(part.first, part.last, part.hurst) for part in answer.scales]).T
    lows, highs = np.array([part.interval for part in answer.scales]).T
    xlim = padded((firsts[0], lasts[-1]), True, 0.03)
    layers = {
        "intervals": boxes(firsts, lows, lasts, highs, _INTERVAL, "95% interval"),
        "independent": line(xlim, [0.5, 0.5], STYLES["fgn"], "no memory"),
        "errors": segments(middles, each.hursts - each.margins, middles, each.hursts + each.margins, _BAR),
        "doublings": points(middles, each.hursts, STYLES["sample"], "each doubling"),
        "ranges": segments(firsts, hursts, lasts, hursts, replace(STYLES["fit"], dash="solid"), "one H"),
    }
    x_axis = Axis("scale (samples)", xlim, log=True)
    return Chart(
        "H by scale",
        "Memory ends where it falls to 0.5.",
        x_axis,
        Axis("H", ylim, fixed=True),
        layers,
        breadth=2,
    )


def odds_chart(answer: Assessment, ylim: Limits) -> Chart:
    """Draw how likely each H is. The chart lies on its side, to share the axis of H over time."""
    density = answer.posterior.density.reshape(-1, 2).mean(axis=1)
    middles = HURSTS.reshape(-1, 2).mean(axis=1)
    half = HURSTS[1] - HURSTS[0]
    likely = density > 0.002 * density.max()
    bars = boxes(
        0,
        middles[likely] - half,
        density[likely] / density.max(),
        middles[likely] + half,
        replace(STYLES["fit"], alpha=0.7),
    )
    layers = {"independent": line([0, 1.05], [0.5, 0.5], STYLES["fgn"], "no memory"), "odds": bars}
    x_axis = Axis("how likely", (0, 1.05))
    y_axis = Axis("", ylim, fixed=True, shared_label="H")
    return Chart("Overall H", "", x_axis, y_axis, layers, xticks=((0.0, "0"),), breadth=0.8)


def rolling_chart(answer: Assessment, rolling: Rolling, places: Array, xlim: Limits, ylim: Limits) -> Chart:
    """Draw H in a sliding window. `places` are the windows' centres on the trace's time axis."""
    kept = slice(None, None, -(-places.size // _MOST_WINDOWS))
    x = places[kept]
    layers = {
        "band": area(
            x, rolling.low[kept], rolling.high[kept], replace(STYLES["sample"], alpha=0.24), "95% band"
        ),
        "independent": line(xlim, [0.5, 0.5], STYLES["fgn"], "no memory"),
        "overall": line(xlim, [answer.hurst] * 2, STYLES["fit"], "overall"),
        "rolling": line(x, rolling.hurst[kept], replace(STYLES["sample"], width=2), "in a window"),
    }
    caption = rolling.verdict
    if abs(rolling.hurst.mean() - answer.hurst) > 0.1:
        caption += " A window sees only the finer scales."
    x_axis = Axis("time (samples)", xlim)
    y_axis = Axis("H (95% band)", ylim, fixed=True)
    return Chart("H over time", caption, x_axis, y_axis, layers, breadth=3.6)


def _twin_chart(title: str, caption: str, xlabel: str, ylabel: str, each: ComparedCurve, log: bool) -> Chart:
    """Draw one curve of the data against the same curve of its twins."""
    middle, spread = each.middle, each.spread
    ylim = limits_of(each.data, middle, *(() if log or spread is None else spread), log=log, decades=6)
    floor = ylim[0] / 100 if log else -np.inf
    shade = replace(_TWIN, alpha=0.22)
    layers = {
        "twins": area([], [], [], shade)
        if spread is None
        else area(each.x, np.maximum(spread[0], floor), np.maximum(spread[1], floor), shade),
        "twin": line(
            each.x,
            np.maximum(middle, floor),
            _TWIN,
            "twin, with 90% of its traces" if spread is not None else "twin",
        ),
        "data": line(each.x, np.maximum(each.data, floor), replace(STYLES["sample"], width=2), "data"),
    }
    xlim = float(each.x[0]), float(each.x[-1])
    x_axis = Axis(xlabel, xlim, log=log)
    y_axis = Axis(ylabel, ylim, log=log)
    return Chart(title, caption, x_axis, y_axis, layers, legend="bottom_left", breadth=1.5)


def _buffer_chart(buffers: BufferComparison) -> Chart:
    """Draw the buffer that the data needs against its twins', with each half of the data for scale."""
    compared = ComparedCurve(buffers.x, buffers.data, buffers.twins)
    caption = f"The backlog exceeded {PROBABILITY:.0%} of the time."
    xlabel = "load" if buffers.by_load else "rate above the mean (σ)"
    chart = _twin_chart("Buffer", caption, xlabel, "buffer", compared, True)
    thin = replace(STYLES["sample"], dash="dotted", width=1.5)
    halves = {
        "first half": line(buffers.x, buffers.halves[0], thin, "its halves"),
        "second half": line(buffers.x, buffers.halves[1], thin),
    }
    spread = () if compared.spread is None else compared.spread
    limits = limits_of(buffers.data, buffers.halves, compared.middle, *spread, log=True)
    # What counts as no buffer falls below the axis.
    y_axis = Axis(
        "buffer", (max(limits[0] / 1.2, 1.1 * buffers.least), 1.5 * limits[1]), log=True, fixed=True
    )
    return replace(chart, x=replace(chart.x, log=False), y=y_axis, layers=chart.layers | halves)


def twin_charts(twin: TwinComparison) -> dict[str, Chart]:
    """Compare a twin with the data: in short memory, in long memory and in a queue."""
    return {
        "twin acf": _twin_chart(
            "Autocorrelation", "The short memory.", "lag (samples)", "correlation", twin.acf, False
        ),
        "twin variance": _twin_chart(
            "Variance-time",
            "The long memory.",
            "block size (samples)",
            "variance of block means",
            twin.variance_time,
            True,
        ),
        "twin queue": _buffer_chart(twin.buffers),
    }
