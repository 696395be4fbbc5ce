"""Reading a counter as its steps.

A counter, such as SNMP's ifInOctets, holds the total so far. It falls only where it wraps past its largest
value, or where its device starts again.
"""

import re

import numpy as np

from lrdviz.arrays import Array
from lrdviz.messages import counted, option_name, quoted

_BITS = (16, 24, 31, 32, 64)  # Counters wrap at these powers of two.
_NAME = re.compile(r"total|octets|counter|cumul", re.IGNORECASE)
_FEWEST_RISES = 16
# At most these shares of a counter's moves are falls, and falls that are not wraps. Half of a noise's are.
_MOST_FALLS, _MOST_RESTARTS = 1 / 3, 0.05
_PLUNGE = 10  # times the largest rise. A counter has no smaller fall, but for a wrap or a new start.
_PLAUSIBLE = 1.5  # A step may be so many times the largest that is plainly seen.


def _without_failed_polls(values: Array) -> Array:
    """Put NaN in place of zeros after which a large total carries on."""
    counted_at = np.flatnonzero(values > 0)
    if counted_at.size < _FEWEST_RISES or not np.any(values == 0):
        return values
    totals, places = values[counted_at], np.arange(values.size)
    after = np.searchsorted(counted_at, places).clip(1, totals.size - 1)
    is_large = totals[after - 1] > 10 * np.median(np.abs(np.diff(totals)))
    is_between = (counted_at[0] < places) & (places < counted_at[-1])
    return np.where(
        (values == 0) & is_between & is_large & (totals[after] >= totals[after - 1]), np.nan, values
    )


def _modulus(totals: Array) -> float:
    """Give the value at which these totals could wrap. It is infinite if they are not whole."""
    needed = np.ptp(totals) if totals.min() < 0 else totals.max()
    fitting = [2.0**bits for bits in _BITS if needed < 2.0**bits]
    return fitting[0] if fitting and np.all(totals == np.rint(totals)) else np.inf


def _wraps_often(moves: Array, modulus: float) -> bool:
    """Tell whether the steps cluster at a large share of the modulus, as on a fast link with 32 bits."""
    mean = np.mean(np.exp(2j * np.pi * moves / modulus))
    return bool(modulus == 2**32 and abs(mean) > 0.5 and 0.2 < np.angle(mean) / (2 * np.pi) % 1 < 0.8)


class Counter:
    """A column, in time order, as it would be read if it were a counter."""

    def __init__(self, values: Array) -> None:
        self._size = values.size
        values = _without_failed_polls(values)
        self._rows = np.flatnonzero(~np.isnan(values))
        totals = values[self._rows]
        self._moves = moves = np.diff(totals)
        self._falls, self._modulus = moves < 0, _modulus(totals)
        self.is_whole = self._modulus < np.inf
        rises = moves[moves > 0] if np.any(moves > 0) else np.zeros(1)
        largest, wrapped = rises.max(), moves + self._modulus
        from_zero = np.abs(totals[1:]) <= _PLAUSIBLE * largest
        self._wraps = self._falls & (wrapped <= _PLAUSIBLE * largest)
        # The greatest burst is the likeliest step to wrap. It may be as far beyond the largest rise as
        # that is beyond the common ones.
        reach = largest**2 / (np.quantile(rises, 0.9) or 1)
        bursts = self._falls & ~self._wraps & (wrapped < self._modulus / 2)
        if self._wraps.any():
            self._wraps |= bursts & ~from_zero
        self._odd = self._falls & ~self._wraps & (~from_zero | (bursts & (wrapped <= reach)))
        self._dips = self._odd & ~from_zero & (moves > -_PLUNGE * largest)

    @property
    def falls(self) -> bool:
        return bool(self._falls.any())

    @property
    def is_likely(self) -> bool:
        """Whether the values rise by varying steps, and fall only as a counter can.

        A rare plunge is allowed, since a device may have restarted long before it was next read.
        """
        moving, rises = np.count_nonzero(self._moves), self._moves[self._moves > 0]
        if rises.size < _FEWEST_RISES or not np.ptp(self._moves[~self._falls]):
            return False
        if self._dips.any() and not self._wraps.any():
            return False
        if np.sum(self._falls & ~self._wraps) > _MOST_RESTARTS * moving:
            return False
        return bool(self._falls.sum() <= _MOST_FALLS * moving) or _wraps_often(self._moves, self._modulus)

    @property
    def speeds_up(self) -> bool:
        """Whether its steps grow throughout, as those of a price index or a population do."""
        usual = np.array([np.median(part) for part in np.array_split(self._moves, 4)])
        return bool(np.all(np.diff(usual) > 0) and usual[-1] > 2 * usual[0])

    @property
    def is_doubtful(self) -> bool:
        """Whether it has a fall that is neither a wrap nor a restart, or could be either."""
        return bool(self._odd.any())

    def steps(self) -> Array:
        """Give the step up to each row. It is NaN where that is not known, as at the first."""
        known = (np.diff(self._rows) == 1) & (self._wraps | ~self._falls)
        steps = np.full(self._size, np.nan)
        steps[self._rows[1:][known]] = np.where(self._wraps, self._moves + self._modulus, self._moves)[known]
        return steps

    def note(self, name: str) -> str:
        """Say that the steps were taken, and how often the counter wrapped or started again."""
        wraps, restarts = int(self._wraps.sum()), int(np.sum(self._falls & ~self._wraps))
        sentences = [f"{quoted(name)} is a counter, so its steps were taken."]
        if wraps:
            sentences.append(f"It wraps at 2^{np.log2(self._modulus):.0f}, {counted(wraps, 'time')}.")
        if restarts:
            sentences.append(f"It starts again {counted(restarts, 'time')}, where its step is missing.")
        return " ".join([*sentences, f"To keep it as it stands, set {option_name('counter')} to values."])


def could_count(values: Array, choice: str | None) -> bool:
    """Rule out most series at a glance, since they fall about as often as they rise.

    Only a counter of large values can wrap that often. `choice` is the option `counter`.
    """
    moves = np.diff(head := values[:1000])
    fewer, more = sorted((np.sum(moves < 0), np.sum(moves > 0)))
    return choice == "steps" or (choice is None and bool(fewer <= 0.6 * more or np.any(np.abs(head) > 2**30)))


def counter_steps(
    values: Array, name: str, choice: str | None, timed: bool, notes: list[str]
) -> Array | None:
    """Give the steps of a counter, or None if the values are not one. `choice` is the option `counter`.

    Without times beside them, values that only rise could also be times of arrival.
    """
    if not could_count(values, choice):
        return None
    counter = Counter(values)
    if choice is None:
        if not counter.is_likely:
            return None
        either = f"set {option_name('counter')} to steps if they are a counter"
        if counter.is_doubtful:
            raise ValueError(
                f"The values of {quoted(name)} only rise, but for falls that are not clearly a wrap or "
                f"a new start. To read them, {either}, or to values if they are not."
            )
        if not (counter.falls or _NAME.search(name) or (timed and not counter.speeds_up)):
            advice = (
                f"The values only rise. If they are arrival times, set {option_name('bin_width')} to count "
                f"them in bins. Or {either}"
            )
            if counter.is_whole and not timed:
                raise ValueError(
                    f"{advice}, or to values to keep them. A Mahimahi link holds arrival times, and needs "
                    f"{option_name('time_unit')} set to ms as well."
                )
            notes.append(f"{advice}.")
            return None
    notes.append(counter.note(name))
    return counter.steps()
