"""When each value of a trace was taken, and lengths of time as people write and read them."""

import numbers
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.messages import number, quoted
from lrdviz.quantities import number_in

MINUTE, HOUR, DAY = 60.0, 3600.0, 86400.0
WEEK = 7 * DAY
YEAR = 365.2425 * DAY
MONTH = YEAR / 12
SECONDS = {
    "ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1.0, "min": MINUTE, "h": HOUR, "d": DAY, "week": WEEK,
    "month": MONTH, "year": YEAR,
}  # fmt: skip
_SECOND = r"[ _-]?(?:s|secs?|seconds?|sek\w*)"
_SPELLINGS = {
    "ns": rf"(?:n|nano){_SECOND}|nanos",
    "µs": rf"(?:[uµμ]|mi[ck]ro){_SECOND}|micros",
    "ms": rf"(?:m|milli){_SECOND}|millis",
    "s": _SECOND,
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "d": "d|days?",
    "week": "w|wks?|weeks?",
    "month": "mo|mons?|months?",
    "year": "y|yrs?|years?",
}
DATE = "date"


def unit_named(word: str) -> str | None:
    """Give the key of SECONDS for a unit, however it is spelt."""
    return next((unit for unit, forms in _SPELLINGS.items() if re.fullmatch(forms, word.strip(), re.I)), None)


def seconds_in(text: str) -> float | None:
    """Read a text that names its unit, such as "1.5 h" or "day", as seconds.

    It is None for any other text.
    """
    match = re.fullmatch(r"(.{0,80}?)([A-Za-zµμ]\D{0,20})", text.strip())
    if not match or not (unit := unit_named(match[2])):
        return None
    count = number_in(match[1]) if match[1] else 1.0
    return count * SECONDS[unit] if count is not None and 0 <= count < np.inf else None


def as_seconds(time: Any, name: str) -> float:
    """Check a user's time and convert it to seconds.

    It may be a number, a time span, or a text such as "10 ms".
    """
    seconds = _seconds(time)
    if seconds is None and isinstance(time, str):
        seconds = number_in(time)
    elif seconds is None and isinstance(time, numbers.Real) and not isinstance(time, bool):
        seconds = float(time)
    if seconds is None or not 0 <= seconds < np.inf:  # To some callers, 0 means "none".
        raise ValueError(f"{name} must be a time above 0, such as 10 ms or 0.01 seconds, not {quoted(time)}.")
    return seconds


def _seconds(length: Any) -> float | None:
    """Convert a text with a unit, or a time span, to seconds. It is None for a bare number."""
    if isinstance(length, np.timedelta64):
        if np.datetime_data(length.dtype)[0] in ("Y", "M"):
            return float(length / np.timedelta64(1, "M")) * MONTH
        return float(length / np.timedelta64(1, "s"))
    if hasattr(length, "total_seconds"):
        return length.total_seconds()
    return seconds_in(length) if isinstance(length, str) else None


def duration(seconds: float, digits: int = 2) -> str:
    """In the largest unit that fits.

    >>> duration(0.01), duration(5400), duration(3 * DAY), duration(30 * YEAR)
    ('10 ms', '1.5 h', '3 d', '30 years')
    """
    fitting = [unit for unit, size in SECONDS.items() if 0.995 * size <= seconds and unit != "week"]
    unit = fitting[-1] if fitting else "ns"
    count = number(seconds / SECONDS[unit], digits)
    return f"{count} {unit}{'s' if unit in ('month', 'year') and count != '1' else ''}"


@dataclass(frozen=True, eq=False)
class OpeningHours:
    """How many samples are due in a day and in a week, where nights or weekends have none."""

    a_day: float
    a_week: float
    # The time of the next value, after each holiday and each run of values in closed hours.
    reopenings: Array
    skipped_days: Array  # For each of those, the days that a weekly cycle must skip to stay in step.


@dataclass(frozen=True, eq=False)
class Timeline:
    """When each value of a trace was taken. The values lie on an even grid, which may have gaps."""

    places: Indices | None = None  # Each value's place on the grid. It is None if they are 0, 1, 2 …
    times: Array | None = None  # Each value's time. It is None if only their order is known.
    step: float = 1.0  # the time from one place to the next
    unit: str = ""  # The unit of the times: DATE for seconds since 1970, a key of SECONDS, or nothing.
    name: str = "time"
    opening: OpeningHours | None = None  # if the grid leaves out the times at which it is closed
    fewest_timed: float = (
        0  # Where the times are uneven, fewer samples than this take no steady length of time.
    )
    zone: str = ""  # such as "UTC", if the dates came with a time zone

    def taken(self, kept: Any, size: int) -> "Timeline":
        """Give the timeline of only the kept values, out of `size`."""
        times = None if self.times is None else self.times[kept]
        return replace(self, places=self.places_of(size)[kept], times=times)

    def places_of(self, size: int) -> Indices:
        return np.arange(size) if self.places is None else self.places

    @property
    def missing(self) -> int:
        """How many places between the first and the last have no value."""
        if self.places is None or not self.places.size:
            return 0
        return int(self.places[-1] - self.places[0]) + 1 - self.places.size

    @property
    def seconds(self) -> float | None:
        """The length of a step, if it is known."""
        size = 1.0 if self.unit == DATE else SECONDS.get(self.unit)
        return self.step * size if size else None

    def seconds_of(self, samples: float) -> float:
        """Give the time that so many samples take, with any nights and weekends. The step must be known."""
        assert self.seconds
        if self.opening is None or samples < self.opening.a_day:
            return samples * self.seconds
        if samples < self.opening.a_week:
            return samples / self.opening.a_day * DAY
        return samples / self.opening.a_week * WEEK

    def samples_of(self, seconds: float) -> float:
        """Give the number of samples in so many seconds. This is the reverse of `seconds_of`."""
        assert self.seconds
        if self.opening is None:
            return seconds / self.seconds
        if seconds < DAY:
            return min(seconds / self.seconds, self.opening.a_day)
        if seconds < WEEK:
            return min(seconds / DAY * self.opening.a_day, self.opening.a_week)
        return seconds / WEEK * self.opening.a_week

    def widened(self, count: float) -> "Timeline":
        """Give the timeline with a step so many times as long."""
        opening = self.opening
        if opening:
            opening = replace(opening, a_day=opening.a_day / count, a_week=opening.a_week / count)
        return replace(self, step=self.step * count, opening=opening, fewest_timed=self.fewest_timed / count)

    def label(self, time: float) -> str:
        """Write a time, as finely as the step needs."""
        if self.unit != DATE:
            text = number(time, 10 if self.step < 1e-4 * abs(time) else 6)
            return text.replace(",", "") if self.unit == "year" else f"{text} {self.unit}".strip()
        finest = {"Y": 0.9 * YEAR, "M": 0.9 * MONTH, "D": 0.9 * DAY, "m": MINUTE, "s": 1.0, "ms": 0.0}
        unit = next(unit for unit, size in finest.items() if self.step >= size)
        if unit == "ms" and self.fewest_timed and time % 1 == 0:  # many rows to a stamp in whole seconds
            unit = "s"
        return str(np.datetime64(round(time * 1000), "ms").astype(f"datetime64[{unit}]")).replace("T", " ")

    def where(self, index: int) -> str:
        """Name the place of a value by its date, its time or its number."""
        if self.times is None:
            return f"sample {index if self.places is None else self.places[index]:,}"
        parts = ("" if self.unit else self.name, self.label(self.times[index]), self.zone)
        return " ".join(filter(None, parts))

    def is_timed(self, samples: float) -> bool:
        """Tell whether so many samples take a known length of time."""
        return bool(self.seconds) and samples >= self.fewest_timed

    def length(self, samples: float, digits: int = 2) -> str:
        """Write a number of samples as a length of time, if that is known."""
        if self.is_timed(samples):
            return duration(self.seconds_of(samples), digits)
        return f"{number(samples)} sample{'' if samples == 1 else 's'}"

    def scales(self, fine: float, coarse: float) -> str:
        """Write a range of scales, such as "1 h to 3 d"."""
        if self.is_timed(coarse):
            return f"{self.length(fine)} to {self.length(coarse)}"
        return f"{fine:,.0f} to {coarse:,.0f} samples"

    def samples_in(self, length: Any, name: str) -> float:
        """Convert a user's length to samples. It may be a number of samples, or a time such as "1 d"."""
        if (seconds := _seconds(length)) is not None:
            samples = self.samples_of(seconds) if self.seconds else np.nan
        else:
            try:
                samples = float(number_in(length) if isinstance(length, str) else length)  # type: ignore[arg-type]
            except (TypeError, ValueError):
                samples = np.nan
        if not 0 < samples < np.inf:
            other = ", or a time such as '1 d'" if self.seconds else " (the data's times have no known unit)"
            raise ValueError(f"{name} must be a number of samples above 0{other}, not {quoted(length)}.")
        return float(round(samples)) if abs(samples - round(samples)) < 1e-6 * samples else samples
