"""Learning opening hours from a series' times.

Nights, closed weekdays and holidays are not gaps, since no value was due then.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import scipy

from lrdviz.arrays import Array, Indices
from lrdviz.messages import counted, listed, number
from lrdviz.traces.timeline import DATE, DAY, HOUR, OpeningHours, Timeline

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_FIRST_WEEKDAY = 3  # 1970 began on a Thursday
_REPEATS = 3  # A long stretch that is empty so many times in a row is closed, and not missing by chance.
_REPEATS_IF_SHORT = 10
_LONG = 1 / 8  # A stretch is long from this share of a day.
# This share of the open times must have data. Emptier data could miss a time again and again by chance.
_LEAST_FILLED = 0.6
# Summer time moves opening hours in UTC. These zones stand for the three sets of dates on which it starts.
_SUMMER_TIMES = ("America/New_York", "Europe/London", "Australia/Sydney")
# Empty days are holidays if they are as short and as frequent as real ones: up to four open days at least
# three times a year, or up to seven once a year.
_HOLIDAYS = ((4, 3), (7, 1))
_MOST_HOLIDAYS = 0.12  # No calendar has a larger share of holidays among its open days.
_RARE = 1 / 4  # A time that has values at most this share as often as the others is closed.


def _rarely_used(slots: Indices, count: int) -> tuple[np.ndarray, Indices]:
    """Mark the values whose slot is used far less often than chance allows. Also count each one's slot."""
    uses = np.bincount(slots, minlength=count)
    most, usual = uses.max(), np.median(uses[slots])
    by_chance = count * scipy.special.bdtr(uses, most, usual / most) > 0.01
    return ((uses <= _RARE * usual) & ~by_chance)[slots], uses[slots]


def _strays(ticks: Indices, count: int) -> np.ndarray:
    """Mark the values that came outside the usual hours, as on one Saturday of a year.

    Late hours on each Thursday are rare among the days, but they come back every week.
    """
    rare_in_week, weeks_used = _rarely_used(ticks % (7 * count), 7 * count)
    rare_in_day, _ = _rarely_used(ticks % count, count)
    return rare_in_week | (rare_in_day & (weeks_used == 1))


def _open_hours(ticks: Indices, count: int) -> np.ndarray:
    """Mark which of a day's `count` slots are open.

    Empty slots count as closed only after several days, since one could be an outage.
    """
    seen = np.bincount(ticks % count, minlength=count) > 0
    days = 1 + np.count_nonzero(np.diff(ticks // count))
    proven = days >= (_REPEATS if 1 - seen.mean() >= _LONG else _REPEATS_IF_SHORT)
    return seen | (not proven or np.ptp(ticks) < 2 * count)


def _open_weekdays(days: Indices, has_nights: bool) -> np.ndarray:
    """Mark which weekdays are open.

    For a place that closes at night, one empty weekend is evidence enough.
    """
    seen = np.bincount(days % 7, minlength=7) > 0
    chances = (days[-1] - np.arange(7)) // 7 - (days[0] - 1 - np.arange(7)) // 7
    return seen | (chances < (1 if has_nights else _REPEATS))


def _open_week(ticks: Indices, count: int) -> np.ndarray:
    """Mark when a value is due, with a row for each weekday and a column for each slot of the day."""
    hours = _open_hours(ticks, count)
    due = np.outer(_open_weekdays(ticks // count, not hours.all()), hours)
    if np.ptp(ticks) >= _REPEATS * due.size:  # enough to show part of a day, such as Friday evening
        empty = (np.bincount(ticks % due.size, minlength=due.size) == 0) & np.tile(hours, 7)
        if np.ptp(ticks) < _REPEATS_IF_SHORT * due.size:
            empty = scipy.ndimage.grey_opening(empty, size=int(_LONG * count) + 1, mode="wrap")
        due &= ~empty.reshape(due.shape)
    return due


def _summer_times(seconds: Array) -> Iterator[Array]:
    """Yield, for each of a few zones, how far its clock is ahead of winter time at these moments."""
    days, day_of = np.unique(seconds // DAY, return_inverse=True)
    for name in _SUMMER_TIMES:
        with suppress(ZoneInfoNotFoundError, ValueError, OverflowError, OSError):
            noons = (datetime.fromtimestamp((day + 0.5) * DAY, UTC) for day in days)
            yield HOUR * np.array([bool(noon.astimezone(ZoneInfo(name)).dst()) for noon in noons])[day_of]


def _calendar(seconds: Array, count: int, dated: bool) -> tuple[Indices, np.ndarray]:
    """Give each value's slot, counted from a Monday, and the open week.

    The clock with the fewest open slots is taken, and then that with the fewest values outside them.
    """

    def on_clock(times: Array) -> tuple[Indices, np.ndarray]:
        step = DAY / count
        first = times[0] // step + _FIRST_WEEKDAY * count
        ticks = (first + np.rint((times - times[0]) / step)).astype(np.int64)
        return ticks, _open_week(ticks[~_strays(ticks, count)], count)

    def untidiness(calendar: tuple[Indices, np.ndarray]) -> tuple[int, int]:
        ticks, due = calendar
        return due.sum(), np.sum(~due.ravel()[ticks % due.size])

    found = [on_clock(seconds)]
    if dated and count > 1 and not found[0][1].all():
        found += [on_clock(seconds + ahead) for ahead in _summer_times(seconds)]
    in_order = [each for each in found if np.all(np.diff(each[0]) > 0)]
    return min(in_order or found, key=untidiness)


def _holidays(days: Indices, due: np.ndarray) -> Indices:
    """List the open days without a value, if they are as few and as short as holidays.

    Only a week with closed days has any.
    """
    lengths = due.sum(axis=1)
    span = np.arange(days[0], days[-1] + 1)
    whole = span[lengths[span % 7] == lengths.max()]
    runs, _ = scipy.ndimage.label(~np.isin(whole, days))
    sizes = np.bincount(runs)
    festive = np.zeros(sizes.size, dtype=bool)
    for longest, a_year in _HOLIDAYS:
        others = ~festive & (sizes <= longest) & (np.arange(sizes.size) > 0)
        if lengths.all() or int(others.sum()) < max(a_year * span.size / 365, 2 if festive.any() else 1):
            break
        festive |= others
    found = whole[festive[runs]]
    return found if found.size <= _MOST_HOLIDAYS * whole.size else found[:0]


def _closed_times(due: np.ndarray, holidays: int, dated: bool) -> list[str]:
    """Describe in words the hours and days at which no values are due."""
    hours, weekdays = due.any(axis=0), due.any(axis=1)
    closed = [f"{_WEEKDAYS[day]}s" for day in np.flatnonzero(~weekdays)]
    if closed and not dated:
        closed = [f"{counted(len(closed), 'day')} of each week"]
    if not hours.all():
        closed.insert(0, f"{number(24 * (1 - hours.mean()), 3)} h of each day")
    if part := 7 * 24 * np.mean(np.outer(weekdays, hours) & ~due):
        closed.append(f"{number(part, 3)} h more of each week")
    return [*closed, counted(holidays, "likely holiday")] if holidays else closed


def while_open(line: Timeline, notes: list[str]) -> Timeline | None:
    """Put the values on a grid that holds only the times when one was due.

    It is None if a value was always due.
    """
    if line.times is None or not line.seconds or not 1 <= line.seconds <= DAY:
        return None
    count, size = round(DAY / line.seconds), line.seconds / line.step
    if abs(count * line.seconds - DAY) > 1 or np.ptp(line.times) * size > 1e6 * DAY:
        return None
    ticks, due = _calendar(line.times * size, count, line.unit == DATE)
    if due.all() or np.any(np.diff(ticks) < 1):
        return None
    days, a_day = ticks // count, int(due.sum(axis=1).max())
    holidays = _holidays(days, due)
    a_week, strays = int(due.sum()), ~due.ravel()[ticks % due.size]
    places = days // 7 * a_week + np.cumsum(due)[ticks % due.size] - a_day * np.searchsorted(holidays, days)
    places += np.cumsum(strays)
    places -= places[0]
    if places.size < _LEAST_FILLED * places[-1]:
        return None
    closed = listed(_closed_times(due, holidays.size, line.unit == DATE))
    notes.append(f"These hold no values, and were taken as closed times, not as gaps: {closed}.")
    if strays.any():
        first = line.where(int(strays.argmax()))
        notes.append(f"Kept {counted(int(strays.sum()), 'value')} from closed times, the first at {first}.")
    # A holiday takes a day out of its week. After strays, the weekdays are in step again a week later.
    runs, _ = scipy.ndimage.label(strays[:-1])
    after_strays = np.flatnonzero(strays[:-1] & (np.diff(runs, append=0) < 0)) + 1
    reopenings = line.times[np.append(np.searchsorted(days, holidays), after_strays)]
    skipped = np.append(np.ones(holidays.size), -np.bincount(runs)[1:] % a_week / a_day)
    order = np.argsort(reopenings)
    return replace(
        line, places=places, opening=OpeningHours(a_day, a_week, reopenings[order], skipped[order])
    )
