"""The periods that the calendar suggests, and their names."""

import numpy as np

from lrdviz.estimators.cycles.background import Background
from lrdviz.estimators.cycles.weekdays import Weekdays
from lrdviz.traces.timeline import DATE, DAY, WEEK, Timeline

_NAMES = ("day", "week", "year")
_FIRST_MONDAY = 4 * DAY  # of 1970
_USUAL_DAYS = (1440, 288, 144, 96, 48, 24)  # in samples of 1, 5, 10, 15, 30 and 60 minutes
FEWEST_REPEATS = 1.95  # two, though the last few samples may be missing


def periods(line: Timeline, size: int) -> dict[float, str]:
    """Those that a grid of this size can show, in samples and shortest first, with their names."""
    if not line.seconds:
        return {}
    lengths = {line.samples_in(f"1 {name}", name): name for name in _NAMES}
    return {period: name for period, name in lengths.items() if 2 <= period <= size / FEWEST_REPEATS}


def weekdays(line: Timeline, period: float) -> Weekdays | None:
    """If this period is a week, of days that hold several samples."""
    if not line.seconds or abs(period / line.samples_of(WEEK) - 1) > 1e-6:
        return None
    count = round(period / line.samples_of(DAY))
    if count < 2 or period < 2 * count:
        return None
    monday = 0.0
    if line.unit == DATE and line.times is not None and not line.opening:
        monday = (_FIRST_MONDAY - line.times[0]) % WEEK / WEEK
    return Weekdays(count, monday, 2 if count == 7 else 0)


def guessed(background: Background) -> Timeline:
    """For a series without times. One that repeats every 24 or 288 samples may well have a week too."""
    size, peaks = background.size, background.peaks()
    for count in _USUAL_DAYS:
        has_day = 7 * count <= size / FEWEST_REPEATS and np.any(np.abs(peaks - 2 * size / count) <= 1)
        if has_day and round(background.period_of(peaks) / count) in (1, 7):
            return Timeline(step=DAY / count, unit="s")
    return Timeline()
