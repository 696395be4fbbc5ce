"""The mean, the trend and the forecast of one series, each beside the usual figure."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.assessment.checks.diagnosis import Diagnosis
from lrdviz.assessment.outlook.kriging import BlockMeans
from lrdviz.assessment.remedies import NextStep
from lrdviz.cache import lazy
from lrdviz.estimators.result import Z_95
from lrdviz.messages import number, quoted
from lrdviz.traces.trace import by_weekday

_FEWEST_BLOCKS = 16  # A short forecast takes wider blocks until it has so many that differ.
_USUAL_SHARE = 8  # Unless a length is given, the forecast looks ahead by the record's length over this.
# The forecast carries a trend on if it is so many times its margin. A fainter one is too often chance.
_CLEAR_TREND = 1.5
_FURTHEST = 10  # times the record's length
_MOST_DECIMALS = 8  # Past so many, a figure is written with a power of ten.
HEADER = ("", "value", "95% interval", "if the values were independent")


@dataclass(frozen=True)
class Inference:
    """A figure in the data's own units, with a 95% interval that allows for the memory.

    `usual_value` and `usual_interval` are the textbook ones, which take the values to be independent.
    """

    value: float
    interval: tuple[float, float]
    usual_value: float
    usual_interval: tuple[float, float]

    @classmethod
    def beside(cls, points: Array, usual_value: float, usual_error: float) -> "Inference":
        """Set a low end, a value and a high end beside the usual figure and its standard error."""
        low, value, high = points.tolist()
        usual = float(usual_value - Z_95 * usual_error), float(usual_value + Z_95 * usual_error)
        return cls(value, (low, high), float(usual_value), usual)

    def as_dict(self) -> dict[str, Any]:
        return {name: list(each) if isinstance(each, tuple) else each for name, each in vars(self).items()}

    def cells(self) -> tuple[str, ...]:
        """Write the value and both intervals, to the second digit of the narrower one's width."""
        widths = np.ptp([self.interval, self.usual_interval], axis=1)
        least = max(widths.min(), widths.max() / 100, 1e-10 * abs(self.value), 1e-300)
        decimals = 1 - int(np.floor(np.log10(least)))
        groups = ((self.value,), self.interval, self.usual_interval)
        return tuple(" to ".join(_rounded(each, decimals) for each in group) for group in groups)

    def __repr__(self) -> str:
        return "{} (95% interval {}; {} if the values were independent)".format(*self.cells())


def _rounded(value: float, decimals: int) -> str:
    """Write a number to so many decimals, which are negative for tens or hundreds."""
    value = round(value, decimals) + 0.0  # Adding 0 turns −0 into 0.
    text = f"{value:,.{max(decimals, 0)}f}" if abs(decimals) < _MOST_DECIMALS else number(value, 12)
    return text.replace("-", "−")


class Outlook:
    """Computes the mean, the trend and the forecasts of a series, each only when it is asked for."""

    def __init__(self, diagnosis: Diagnosis, step: NextStep | None) -> None:
        self._trace, self._cycles = diagnosis.trace, diagnosis.cycles
        self._rest = diagnosis.rest.whole.raw  # without the cycles, but with any outliers
        self._is_path = diagnosis.level == "path"
        self._is_lopsided = "skew" in diagnosis.findings or "empty" in diagnosis.findings
        # The steps of a price grow with its level, so its early steps say nothing of the next. Its logs' do.
        self._in_logs = step is not None and step.remedy == "log_returns"

    @lazy
    def _grid(self) -> Array:
        return self._trace.with_gaps(self._rest)

    @lazy
    def _blocks(self) -> BlockMeans:
        return BlockMeans.of_whole(self._grid)

    @lazy
    def _places(self) -> Indices:
        """Each value's place, as the cycles count them."""
        return by_weekday(self._trace)._grid_places

    @lazy
    def moments(self) -> tuple[float, float]:
        """The mean and the standard deviation of the values as they are."""
        return float(self._trace.values.mean()), float(self._trace.values.std(ddof=1))

    def _possible(self, points: Array) -> Array:
        """Cut an interval off at zero, if the values pile up against zero and never pass it."""
        return np.maximum(points, 0) if self._is_lopsided and self._trace.values.min() >= 0 else points

    @lazy
    def mean(self) -> Inference | None:
        """The level of the process. It is None for a path, which has none."""
        if self._is_path:
            return None
        (mean, deviation), level = self.moments, float(self._rest.mean())
        value = mean
        if self._cycles.named:  # The record may hold some parts of a cycle more often than others.
            value += self._cycles.imbalance(level, self._places)
        low, _, high = self._blocks.level() + value - level
        points = self._possible(np.array([min(low, value), value, max(high, value)]))
        return Inference.beside(points, mean, deviation / np.sqrt(self._rest.size))

    @lazy
    def trend(self) -> Inference:
        """The rise of a straight trend, from the record's start to its end."""
        places, (mean, deviation) = self._trace._grid_places, self.moments
        ramp = (places - places.mean()) / places[-1]
        squares = ramp @ ramp
        rise = ramp @ (self._trace.values - mean) / squares
        left = max(deviation**2 * (ramp.size - 1) - rise**2 * squares, 0) / (ramp.size - 2)
        return Inference.beside(self._blocks.slope() * places[-1], rise, np.sqrt(left / squares))

    def samples_ahead(self, length: Any = None) -> int:
        """Check how far a user wants to look ahead, and give that in samples."""
        size, name = self._grid.size, "The length ahead"
        count = (
            size // _USUAL_SHARE if length is None else round(self._trace.timeline.samples_in(length, name))
        )
        if not 1 <= count <= _FURTHEST * size:
            raise ValueError(
                f"{name} must lie between 1 sample and {_FURTHEST} times the record, which is "
                f"{self._trace.timeline.length(_FURTHEST * size)}, not {quoted(length)}."
            )
        return count

    def _blocks_for(self, count: int) -> BlockMeans:
        """Give blocks for a forecast of so many samples. A short one takes finer, more recent blocks."""
        width = max(count // 2, 1)
        while width < self._blocks.width:
            recent = BlockMeans.of(self._grid, width)
            if np.count_nonzero(np.diff(recent.means)) >= _FEWEST_BLOCKS:
                return recent
            width *= 2
        return self._blocks

    def _forecast(self, blocks: BlockMeans, start: int, stop: int) -> Array:
        """Predict the mean from `start` up to `stop` samples past the record's end, with its cycles."""
        low, high = self.trend.interval
        with_trend = abs(self.trend.value) > _CLEAR_TREND * (high - low) / 2
        if self._in_logs:
            points = np.exp(replace(blocks, means=np.log(blocks.means)).mean_between(start, stop, with_trend))
        else:
            points = blocks.mean_between(start, stop, with_trend)
        if self._cycles.named:
            points = self._cycles.mean_over(points, self._places[-1] + 1 + np.arange(start, stop))
        return self._possible(points)

    def ahead(self, length: Any = None) -> Inference:
        """Predict the mean over the next so many samples, or over a time such as "1 d"."""
        count, (mean, deviation) = self.samples_ahead(length), self.moments
        points = self._forecast(self._blocks_for(count), 0, count)
        return Inference.beside(points, mean, deviation * np.sqrt(1 / count + 1 / self._rest.size))

    def fan(self, length: Any, parts: int) -> tuple[Array, Array]:
        """Cut a length ahead into at most so many stretches, and predict the mean of each.

        Return their edges in samples past the record's end, and a row each of low ends, values and high ends.
        """
        count = self.samples_ahead(length)
        edges = np.unique(np.arange(parts + 1) * count // parts)
        blocks = self._blocks_for(count)
        return edges * 1.0, np.transpose([self._forecast(blocks, *ends) for ends in pairwise(edges.tolist())])

    def rows(self, length: Any = None) -> list[tuple[str, ...]]:
        """Write the three as rows of text, under `HEADER`."""
        horizon = self._trace.timeline.length(self.samples_ahead(length))
        low, high = self.trend.interval
        shown = "may be chance" if low <= 0 <= high else "beyond chance"
        return [
            ("mean", *self.mean.cells()) if self.mean else ("mean", "none", "a path has no steady mean", ""),
            (f"rise from start to end ({shown})", *self.trend.cells()),
            (f"mean of the next {horizon}", *self.ahead(length).cells()),
        ]

    def as_dict(self, length: Any = None) -> dict[str, Any]:
        """Give the three as records for JSON."""
        return {
            "mean": self.mean and self.mean.as_dict(),
            "trend": self.trend.as_dict(),
            "ahead": {"samples": self.samples_ahead(length), **self.ahead(length).as_dict()},
        }
