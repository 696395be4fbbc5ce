"""Axes in the data's own dates and units. A chart still counts in samples, and only its ticks change."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lrdviz.arrays import Array
from lrdviz.plots.chart import Chart
from lrdviz.traces.timeline import DATE, DAY, HOUR, MINUTE, MONTH, WEEK, YEAR, Timeline, duration

_MOST_TICKS = 6
# Each entry has a NumPy unit, its length in seconds, and the multiples of it that people count in.
_CALENDAR = (
    ("ms", 1e-3, (1, 2, 5, 10, 20, 50, 100, 200, 500)),
    ("s", 1.0, (1, 2, 5, 15, 30)),
    ("m", MINUTE, (1, 2, 5, 15, 30)),
    ("h", HOUR, (1, 3, 6, 12)),
    ("D", DAY, (1, 2, 4, 7, 14)),
    ("M", MONTH, (1, 2, 3, 6)),
    ("Y", YEAR, (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 10**6)),
)
_WITHIN_A_YEAR = (MINUTE, 10 * MINUTE, HOUR, 6 * HOUR, DAY, 7 * DAY, MONTH)
_LENGTHS = np.concatenate([10.0 ** np.arange(-9, 2), _WITHIN_A_YEAR, YEAR * 10.0 ** np.arange(7)])


def _dates(first: float, last: float) -> tuple[Array, list[str]]:
    """Return round dates between two times in seconds since 1970, as seconds and as labels."""
    unit, count = next(
        (unit, count) for unit, size, counts in _CALENDAR for count in counts
        if (last - first) / (size * count) <= _MOST_TICKS - (size < DAY)
    )  # fmt: skip
    start, stop = (
        np.datetime64(int(end * 1000), "ms").astype(f"datetime64[{unit}]").astype(np.int64)
        for end in (first, last)
    )
    before = (start + 1970 * (unit == "Y")) % count
    marks = np.arange(start - before, stop + 1, count).astype(f"datetime64[{unit}]")
    texts = np.datetime_as_string(marks, "m" if unit == "h" else None).tolist()
    if unit in ("m", "s", "ms"):  # the axis names the day
        texts = [text.partition("T")[2] for text in texts]
    return (marks - np.datetime64(0, "ms")) / np.timedelta64(1, "s"), [
        text.replace("T", " ") for text in texts
    ]


def _round_times(first: float, last: float) -> Array:
    """Return a few round numbers between two plain times."""
    least = (last - first) / _MOST_TICKS
    step = next(each for each in 10 ** np.floor(np.log10(least)) * np.array([1, 2, 5, 10]) if each >= least)
    return step * np.arange(np.ceil(first / step), last / step + 1)


def _relabelled(chart: Chart, label: str, ticks: Iterable[tuple[float, str]] = ()) -> Chart:
    return replace(chart, x=replace(chart.x, label=label), xticks=tuple(ticks))


def _pace(line: Timeline) -> float:
    """Return the mean step of the times, with any nights and weekends."""
    if line.opening and line.seconds:
        return line.step * WEEK / (line.opening.a_week * line.seconds)
    return line.step


def along_time(chart: Chart, line: Timeline) -> Chart:
    """Relabel a chart whose x is a sample's index, with the data's own dates or times."""
    if line.times is None:
        return _relabelled(chart, "time (samples, less the gaps)") if line.missing else chart
    ends = np.clip(np.array(chart.x.limits, dtype=np.int64), 0, line.times.size - 1)
    # Past the record's end, where a forecast is drawn, the time goes on at its usual pace.
    pace, final = _pace(line), line.times.size - 1
    first, last = line.times[ends] + pace * np.maximum(np.array(chart.x.limits) - line.times.size, 0)
    if first >= last:
        return chart
    if line.unit == DATE:
        times, texts = _dates(first, last)
        day = replace(line, step=DAY).label(first)
        label = "date" if "-" in texts[0][1:] or ":" not in texts[0] else f"time of day, from {day}"
        label += f" ({line.zone})" if line.zone else ""
    else:
        times = _round_times(first, last)
        plain = replace(line, unit=line.unit if line.unit == "year" else "")
        texts = [plain.label(time) for time in times]
        label = line.name + (
            f" ({line.unit})" if line.unit not in ("", "year") and "(" not in line.name else ""
        )
    places = np.searchsorted(line.times, times - 1e-6 * line.step)
    ticks: list[tuple[float, str]] = []
    for time, place, text in zip(times, places, texts, strict=True):
        if not first <= time <= last:
            continue
        if place > final:
            ticks.append((float(final + (time - line.times[-1]) / pace), text))
        # A tick that falls in a gap would put its date on another day's value.
        elif line.times[place] - time < max(1.5 * line.step, (last - first) / 100):
            ticks.append((float(place), text))
    return _relabelled(chart, label, ticks or [(float(ends[0]), line.where(ends[0]))])


def over_scales(chart: Chart, line: Timeline) -> Chart:
    """Relabel a chart whose x is a scale or a frequency, with durations such as "1 hour"."""
    if not line.is_timed(1):
        return chart
    spectral = chart.x.label.startswith("frequency")
    power = -1.0 if spectral else 1.0
    low, high = np.sort([line.seconds_of(end**power) for end in chart.x.limits])
    if not chart.x.log:
        size = _LENGTHS[max(np.searchsorted(_LENGTHS, high / 3) - 1, 0)]
        lengths = size * _round_times(0, high / size)[1:]
    else:
        lengths = _LENGTHS[(low <= _LENGTHS) & (high >= _LENGTHS)]
        lengths = lengths[:: -(-lengths.size // 4)] if lengths.size > 1 else np.geomspace(low, high, 5)[1::2]
    ticks = sorted({float(line.samples_of(length) ** power): duration(length) for length in lengths}.items())
    return _relabelled(chart, "period" if spectral else chart.x.label.removesuffix(" (samples)"), ticks)
