"""Marking the assessment's findings on the plots: gaps, outliers, a shift of level, and cycles."""

from dataclasses import replace

import numpy as np

from lrdviz.assessment.checks.diagnosis import Diagnosis
from lrdviz.assessment.checks.findings import cycle_lengths
from lrdviz.messages import listed
from lrdviz.plots.chart import STYLES, Chart, Layer, line, points, segments
from lrdviz.traces.trace import Trace

_THIN = replace(STYLES["mark"], width=1, alpha=0.6)
_MOST_MARKS = 400
_MARK_LABELS = {"gaps": "gaps", "outliers": "outliers", "shift": "the shift"}


def _gaps(chart: Chart, data: Trace) -> Layer:
    """Mark the gaps with short ticks below the trace."""
    gaps = np.flatnonzero(np.diff(data._grid_places) > 1) + 0.5
    gaps = gaps[(gaps > chart.x.limits[0]) & (gaps < chart.x.limits[1])]
    gaps = gaps[:: gaps.size // _MOST_MARKS + 1]
    low, high = chart.y.limits
    return segments(gaps, low / 1e3 if chart.y.log else 2 * low - high, gaps, low, _THIN)


def _outliers(chart: Chart, diagnosis: Diagnosis | None, start: int) -> Layer:
    """Mark the outliers. One that runs off the plot is marked at its edge."""
    style = replace(STYLES["mark"], size=9)
    if diagnosis is None or "outliers" not in diagnosis.findings:
        return points([], [], style)
    places = diagnosis.rest.outliers[:_MOST_MARKS]
    return points(start + places, np.clip(diagnosis.series.raw[places], *chart.y.limits), style)


def _shift(chart: Chart, diagnosis: Diagnosis | None, start: int) -> Layer:
    """Draw the level before and after a step, or along a trend."""
    style = replace(STYLES["mark"], width=2.5)
    if diagnosis is None or diagnosis.level != "shift":
        return line([], [], style)
    shift = diagnosis.shift
    corners = (
        [0, shift.size - 1] if shift.start is None else [0, shift.start - 1, shift.start, shift.size - 1]
    )
    levels = diagnosis.rest.series.raw.mean() + (shift.shape - shift.shape.mean())[corners]
    return line(start + np.array(corners), np.clip(levels, *chart.y.limits), style)


def marked_trace(chart: Chart, data: Trace, diagnosis: Diagnosis | None = None, start: int = 0) -> Chart:
    """Add the marks to a trace chart. `diagnosis` is of the stretch that begins at `start`."""
    marks = {
        "gaps": _gaps(chart, data),
        "outliers": _outliers(chart, diagnosis, start),
        "shift": _shift(chart, diagnosis, start),
    }
    marks = {name: replace(layer, label=_MARK_LABELS[name]) for name, layer in marks.items()}
    shown = [layer.label for layer in marks.values() if not layer.is_empty]
    caption = f"{chart.caption} In orange: {listed(shown)}." if shown else chart.caption
    return replace(chart, caption=caption, layers=chart.layers | marks)


def marked_spectrum(chart: Chart, diagnosis: Diagnosis) -> Chart:
    """Add a vertical line to a spectrum at each cycle that was taken out."""
    cycles = diagnosis.cycles
    frequencies = np.array([1 / cycle.period for cycle in cycles.named])
    low, high = chart.y.limits
    lines = replace(segments(frequencies, low / 1e3, frequencies, high * 1e3, _THIN, "cycle"), backdrop=True)
    said = (
        f" In orange: {cycle_lengths(cycles, diagnosis.trace.timeline)}, taken out." if cycles.named else ""
    )
    return replace(chart, caption=chart.caption + said, layers=chart.layers | {"cycles": lines})
