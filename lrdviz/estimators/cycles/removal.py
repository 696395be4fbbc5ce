"""Whether the cycles add or multiply, and what is left without them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lrdviz.arrays import Array
from lrdviz.estimators.cycles import calendar
from lrdviz.estimators.cycles.search import Cycle, CycleSearch
from lrdviz.traces.timeline import Timeline


def _lift(values: Array) -> float | None:
    """What to add before taking logs, so that zeros do not lie far below the rest. None for signed values."""
    known = values[~np.isnan(values)]
    lowest = float(known.min())
    if lowest < 0 or not known.any():
        return None
    return max(float(np.quantile(known[known > 0], 0.02)) / 2 - lowest, 0.0)


def _multiplies(logs: Array, fit: CycleSearch) -> bool:
    """Whether the shocks grow with the level: as its root, as in counts, or faster."""
    shocks = fit.background.flat
    known = shocks != 0
    levels = (logs[1:] - shocks)[known]
    growth = np.exp(np.clip(levels - levels.mean(), -50, 50))
    squares = shocks[known] ** 2
    return bool(squares @ growth <= squares @ growth**2)


@dataclass(frozen=True, eq=False)
class Cycles:
    """What repeats in a series on an even grid. NaN is a gap, and stays one."""

    named: list[Cycle]  # those large enough to matter, the strongest first
    removed: Array | None = None  # at each place, with the small ones; in logs, if they multiply
    lift: float | None = None  # None if they add. Otherwise they multiply the values plus this.

    @classmethod
    def of(cls, values: Array, line: Timeline, given: Sequence[float] = (), search: bool = True) -> "Cycles":
        for period in given:
            if not 2 <= period <= values.size / calendar.FEWEST_REPEATS:
                raise ValueError(
                    f"A period must lie between 2 samples and half of the series, {values.size // 2:,}, "
                    f"not {period:g}."
                )
        lift = _lift(values)
        read = values if lift is None else np.log(values + lift)
        fit = CycleSearch(read, line)
        fit.take(given, search)
        if fit.shapes and lift is not None and not _multiplies(read, fit):
            lift, read, fit = None, values, CycleSearch(values, line)
            fit.take(given, search)
        if not fit.shapes:
            return cls([])
        return cls(fit.worth_naming(given), np.nan_to_num(read - fit.rest), lift)

    def without(self, values: Array) -> Array:
        """The values with the cycles taken out, about the same mean."""
        if self.removed is None:
            return values
        if self.lift is None:
            return values - self.removed
        factors = np.exp(self.removed)
        return (values + self.lift) / factors * factors.mean() - self.lift

    def restored(self, rest: Array) -> Array:
        """The reverse of `without`."""
        if self.removed is None:
            return rest
        if self.lift is None:
            return rest + self.removed
        factors = np.exp(self.removed)
        return np.maximum((rest + self.lift) * factors / factors.mean() - self.lift, 0)

    def share(self, values: Array) -> float:
        """Of the values' variance."""
        repeating = self.restored(np.full(values.size, np.nanmean(self.without(values))))
        return min(float(np.var(repeating[~np.isnan(values)]) / np.nanvar(values)), 1.0)
