"""Nights and weekends at which no value is ever due, as at a market, are no gaps."""

from dataclasses import replace

import numpy as np

from lrdviz.arrays import Indices
from lrdviz.traces.timeline import DATE, DAY, Opening, Timeline

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_FIRST_WEEKDAY = 3  # 1970 began on a Thursday
_REPEATS = 3  # a time that is empty so often in a row is closed, and not missing by chance
_SHORTEST_NIGHT = 1 / 8  # of a day
_LEAST_FILLED = 0.6  # of the open times; emptier data could miss a time again and again by chance


def _open_slots(slots: Indices, days: Indices, count: int) -> np.ndarray:
    """Which of a day's slots ever hold a value. One night could be an outage."""
    seen = np.bincount(slots, minlength=count) > 0
    two_nights = np.ptp(days * count + slots) >= 2 * count and np.unique(days).size >= _REPEATS
    return seen | (not two_nights or 1 - seen.mean() < _SHORTEST_NIGHT)


def _open_weekdays(days: Indices, has_nights: bool) -> np.ndarray:
    """Of a place that closes at night, one empty weekend is evidence enough."""
    seen = np.bincount(days % 7, minlength=7) > 0
    chances = (days[-1] - np.arange(7)) // 7 - (days[0] - 1 - np.arange(7)) // 7
    return seen | (chances < (1 if has_nights else _REPEATS))


def while_open(line: Timeline, notes: list[str]) -> Timeline:
    """The same values, on a grid that holds only the times of day and the weekdays that ever have one."""
    count = round(DAY / line.step)
    if line.unit != DATE or line.times is None or not 1 <= count <= DAY or abs(count * line.step - DAY) > 1:
        return line
    # Half a step of slack, so that a jittered time keeps its slot.
    start = line.times[0] % line.step - line.step / 2 if count > 1 else 0
    days, slots = np.divmod(((line.times - start) // line.step).astype(np.int64), count)
    days += _FIRST_WEEKDAY
    hours = _open_slots(slots, days, count)
    weekdays = _open_weekdays(days, not hours.all())
    opening = Opening(int(hours.sum()), int(hours.sum() * weekdays.sum()))
    open_days = days // 7 * weekdays.sum() + np.cumsum(weekdays)[days % 7]
    places = open_days * hours.sum() + np.cumsum(hours)[slots]
    places -= places[0]
    if opening.a_week == 7 * count or np.any(np.diff(places) < 1) or places.size < _LEAST_FILLED * places[-1]:
        return line
    closed = [f"{_WEEKDAYS[day]}s" for day in np.flatnonzero(~weekdays)]
    if not hours.all():
        closed.insert(0, f"{24 * (1 - hours.mean()):.3g} hours of each day")
    notes.append(f"These never hold a value, so they were not counted as gaps: {', '.join(closed)}.")
    return replace(line, places=places, opening=opening)
