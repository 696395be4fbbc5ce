"""Undoing summer time in dates that name no zone.

A local clock repeats an hour in autumn, and skips one in spring. No time was repeated or lost then.
"""

from contextlib import suppress

import numpy as np

from lrdviz.arrays import Array
from lrdviz.traces.spacing import Row, is_regular
from lrdviz.traces.timeline import HOUR, MINUTE

# Each stands for all the zones whose clocks change at the same local moments.
_ZONES = (
    "America/New_York", "Europe/Berlin", "Europe/London", "Europe/Athens", "Australia/Sydney",
    "Pacific/Auckland", "America/Santiago", "America/Sao_Paulo", "America/Mexico_City", "America/Havana",
    "America/Asuncion", "Europe/Moscow", "Asia/Jerusalem", "Asia/Beirut", "Asia/Tehran", "Africa/Cairo",
)  # fmt: skip
_RARE = 0.01  # If a larger share of the steps skip an hour, any one of them is likely an outage.
_LATEST = 4e9  # seconds since 1970. Summer time is not known far ahead, or before 1970.


def _offsets(times: Array, zone: str, first_pass: np.ndarray | str) -> Array:
    """Give a zone's offset from UTC at these local times. It is NaN at a time that the clock skips.

    `first_pass` marks the times in a repeated hour that come before the change. "NaT" gives NaN for them all.
    """
    import pandas as pd

    local = pd.DatetimeIndex(np.floor(times).astype(np.int64).astype("datetime64[s]"))
    zoned = local.tz_localize(zone, ambiguous=first_pass, nonexistent="NaT")
    return (local - zoned.tz_convert(None)).total_seconds().to_numpy()


def _first_pass(times: Array) -> np.ndarray:
    """Mark the times that the clock shows for the first time."""
    steps = np.diff(times, prepend=-np.inf)
    last_turn = np.maximum.accumulate(np.where(steps < -HOUR / 4, times, -np.inf))
    # Even rows repeat their stamps, if they are hourly or have been sorted. Events share stamps by chance.
    repeats = (steps == 0) & is_regular(times)
    return (times - last_turn >= HOUR) & ~repeats


def _unevenness(times: Array, usual: float) -> float:
    return float(np.abs(np.diff(times) - usual).sum())


def on_steady_clock(times: Array, row: Row, notes: list[str]) -> Array:
    """Put local times on the clock of the earliest, if they follow some zone's changes of clock."""
    if times.size < 3 or not 0 < times.min() < times.max() < _LATEST:
        return times
    if times[0] > times[-1]:
        return on_steady_clock(times[::-1], lambda at: row(times.size - 1 - at), notes)[::-1]
    steps = np.diff(times)
    if steps.min() > 0 and steps.max() <= HOUR:
        return times
    usual = float(np.median(steps[:50_000]))
    skips = (steps > HOUR + usual / 2) & (steps < HOUR + max(1.5 * usual, MINUTE))
    turns = (steps < -HOUR / 4) | ((steps == 0) & (usual > MINUTE / 2))
    suspects = np.flatnonzero(turns | (skips & (skips.sum() <= max(_RARE * steps.size, 1))))
    if usual > HOUR + MINUTE or not suspects.size:
        return times
    middles, first_pass = times[suspects] + steps[suspects] / 2, _first_pass(times)
    for zone in _ZONES:
        with suppress(KeyError):  # This computer does not know the zone.
            if not np.isnan(_offsets(middles, zone, "NaT")).any():
                continue
            offsets = _offsets(times, zone, first_pass)
            steady = times - (offsets - offsets[0])
            gains = (
                _unevenness(order(times), usual) - _unevenness(order(steady), usual)
                for order in (np.asarray, np.sort)
            )
            if any(gain > HOUR / 2 for gain in gains):
                notes.append(
                    f"The clock changes by an hour on {row(int(np.argmax(steady != times)))}, as in {zone}. "
                    "All times are shown on the clock of the start."
                )
                return steady
    return times
