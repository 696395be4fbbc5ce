"""Rates, amounts and delays as an engineer writes and reads them."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from lrdviz.arrays import as_number
from lrdviz.messages import number, quoted
from lrdviz.quantities import PREFIXES, number_in
from lrdviz.traces.timeline import Timeline, as_seconds, duration, seconds_in

_BIT_RATE = "bps|bits?/s|b/s"
_BYTES = "B|bytes?"


def positive(value: Any, name: str) -> float:
    """Check that a user's value is a finite number above 0."""
    if not 0 < as_number(value, name) < np.inf:
        raise ValueError(f"{name} must be a number above 0, not {value!r}.")
    return float(value)


def _plain(value: Any) -> Any:
    """Convert a text that is only a number. Anything else is returned as it is."""
    figure = number_in(value) if isinstance(value, str) else None
    return value if figure is None else figure


def _amount_of(unit: str, text: str) -> float | None:
    """Read the amount in a text such as "1.5 Mbit/s" or "64 KiB".

    `unit` is a pattern for what follows the prefix.
    """
    match = re.fullmatch(rf"(.{{1,80}}?)(?:([kKmMgGtT])(i?))?(?:{unit})", text.strip())
    figure = number_in(match[1]) if match else None
    if not match or figure is None:
        return None
    # No one counts traffic in thousandths of a bit, so "mbps" means megabits.
    power = "KMGT".index(match[2].upper()) + 1 if match[2] else 0
    return figure * (1024 if match[3] else 1000) ** power


def _thousands(value: float) -> int:
    return sum(value >= 999.5 * 1000**each for each in range(len(PREFIXES) - 1))


def _prefixed(value: float, unit: str, digits: int) -> str:
    power = _thousands(value)
    return f"{number(value / 1000**power, digits)} {PREFIXES[power]}{unit}"


def bits_a_second(rate: float | str, name: str = "rate") -> float:
    """Check a user's rate, which is a number or a text such as "10M", "1.5 Gbit/s" or "64,000"."""
    bits = _plain(rate)
    if isinstance(bits, str) and (bits := _amount_of(_BIT_RATE, bits)) is None:
        raise ValueError(f"A {name} is in bit/s, such as 64000 or 10M, not {quoted(rate)}.")
    return positive(bits, name)


@dataclass(frozen=True)
class Units:
    """What a trace's samples stand for.

    The library itself counts time in samples, and leaves amounts as they are.
    """

    seconds: float | None = None  # that a sample lasts
    in_bytes: bool = False

    @classmethod
    def of(cls, bin_width: Any) -> "Units":
        """Give the units of bytes in bins of this width, in seconds or such as "10 ms".

        None gives no units.
        """
        if bin_width is None:
            return cls()
        return cls(positive(as_seconds(bin_width, "The bin width"), "The bin width"), True)

    def need_bytes(self, given: Any) -> float:
        """Return the bin width. If the traffic is not in bytes a bin, refuse the value that needs that."""
        if not (self.in_bytes and self.seconds):
            raise ValueError(
                f"{quoted(given)} needs traffic in bytes a bin. Give a bin width, or a plain number."
            )
        return self.seconds

    def rate_from(self, rate: Any, name: str) -> float:
        """Convert a user's rate to an amount a sample. For bytes in bins, it is given in bit/s."""
        if isinstance(rate, Capacity):  # It is not in bit/s, although it may print so.
            rate = rate.bit_rate if self.in_bytes and rate.bit_rate else float(rate)
        if not self.in_bytes and not isinstance(_plain(rate), str):
            return positive(_plain(rate), f"The {name}")
        return bits_a_second(rate, name) * self.need_bytes(rate) / 8

    def buffer_from(self, buffer: Any) -> tuple[float, float]:
        """Read a buffer such as 50, "64 kB" or "20 ms".

        It gives an amount and a delay in samples, of which one is 0.
        """
        given = _plain(buffer)
        if isinstance(given, str) and (in_bytes := _amount_of(_BYTES, given)) is not None:
            self.need_bytes(given)
            given = in_bytes
        if not isinstance(given, str):
            if not 0 <= as_number(given, "The buffer") < np.inf:
                raise ValueError(f"The buffer must be a number from 0 up, not {buffer!r}.")
            return float(given), 0.0
        if (delay := seconds_in(given)) is None:
            raise ValueError(
                f"A buffer is a number, bytes such as 64 kB, or a delay such as 20 ms; not {quoted(given)}."
            )
        if not self.seconds:
            raise ValueError(f"A delay of {quoted(given)} needs a bin width. Give one, or a plain number.")
        return 0.0, delay / self.seconds

    @property
    def timeline(self) -> Timeline:
        return Timeline(step=self.seconds, unit="s") if self.seconds else Timeline()

    def amount(self, value: float, digits: int = 3) -> str:
        return _prefixed(value, "B", digits) if self.in_bytes else number(value, digits)

    def rate(self, value: float, digits: int = 4) -> str:
        if self.in_bytes and self.seconds:
            return _prefixed(8 * value / self.seconds, "bit/s", digits)
        return number(value, digits)

    def served(self, capacity: float) -> str:
        return self.rate(capacity) + ("" if self.in_bytes else " a sample")

    def rate_axis(self, largest: float) -> tuple[float, str]:
        """Give the factor and the unit with which to plot rates up to this one."""
        if not (self.in_bytes and self.seconds):
            return 1.0, "a sample"
        power = _thousands(8 * largest / self.seconds)
        return 8 / self.seconds / 1000**power, f"{PREFIXES[power]}bit/s"

    def level(self, buffer: float, capacity: float) -> str:
        """Write a buffer, with the time that it takes to drain."""
        if self.seconds and buffer and capacity:
            return f"{self.amount(buffer)} ({duration(buffer / capacity * self.seconds)} of delay)"
        return self.amount(buffer)


class Capacity(float):
    """The amount that is served in each sample. It prints with its unit, which is bit/s for bytes in bins."""

    units: Units

    def __new__(cls, value: float, units: Units | None = None) -> "Capacity":
        capacity = super().__new__(cls, value)
        capacity.units = units or Units()
        return capacity

    @property
    def bit_rate(self) -> float | None:
        """The capacity in bit/s, for bytes in bins."""
        return 8 * self / self.units.seconds if self.units.in_bytes and self.units.seconds else None

    def __repr__(self) -> str:
        return self.units.served(self)
