"""Comparing the data with traces of its twin: the buffer that they need, their ACF and their variance-time
curve.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lrdviz.arrays import Array, powers_of_two
from lrdviz.assessment.measurement import Measurement
from lrdviz.assessment.twin.fitting import twin_of
from lrdviz.estimators.series import halvings
from lrdviz.exploration.curves import EDGES
from lrdviz.generators.twin import Twin
from lrdviz.messages import counted, number
from lrdviz.theory.stationary import lag_sums
from lrdviz.traces.trace import by_weekday
from lrdviz.traffic.queueing import backlog

PROBABILITY = 0.01
FEWEST_FOR_A_RANGE = 20  # With fewer traces, no 90% range is given.
_LOADS = np.array([0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95])
# A series that is not traffic is served at so many σ above its mean.
_SPARES = np.array([0.1, 0.25, 0.5, 0.75, 1, 1.5, 2])
_APART = 1.5  # Buffers within this factor of each other would lead to the same purchase.


@dataclass(frozen=True, eq=False)
class BufferComparison:
    """The buffer at each load, for the data, its two halves and the twin's traces.

    Each trace is served in proportion to its own mean, as the data is.
    """

    by_load: bool  # If this is False, x is the spare rate in σ.
    x: Array
    data: Array
    halves: Array  # two rows
    twins: Array  # a row for each trace
    least: float  # a buffer below this counts as none

    @classmethod
    def of(cls, data: Array, traces: Array) -> "BufferComparison":
        by_load = bool(data.min() >= 0 and np.mean(data > data.mean() / 0.8) > 0.05)
        deviation = float(data.std())
        least = deviation / 4

        def needs(values: Array) -> Array:
            rates = values.mean() / _LOADS if by_load else values.mean() + deviation * _SPARES
            return np.maximum([np.quantile(backlog(values, rate), 1 - PROBABILITY) for rate in rates], least)

        halves, twins = (
            np.array([needs(each) for each in rows]) for rows in (np.array_split(data, 2), traces)
        )
        return cls(by_load, _LOADS if by_load else _SPARES, needs(data), halves, twins, least)

    def _where(self, chosen: np.ndarray) -> str:
        """Describe the chosen loads, as in "at load 0.2 to 0.4"."""
        places = np.flatnonzero(chosen)
        runs = np.split(self.x[places], np.flatnonzero(np.diff(places) > 1) + 1)
        spans = " and ".join(f"{run[0]:g}" if run.size == 1 else f"{run[0]:g} to {run[-1]:g}" for run in runs)
        return f"at {'load' if self.by_load else 'a spare rate of'} {spans}{'' if self.by_load else ' σ'}"

    @property
    def twin_sentence(self) -> str:
        ratios = self.data / np.median(self.twins, axis=0)
        gaps = [
            f"up to {number(times.max(), 2)} times too {word} {self._where(times > _APART)}"
            for word, times in (("small", ratios), ("large", 1 / ratios))
            if times.max() > _APART
        ]
        if not gaps:
            return f"The twin's typical buffer is within {_APART} times the data's throughout."
        sentence = f"The twin's typical buffer is {', and '.join(gaps)}."
        if len(self.twins) < FEWEST_FOR_A_RANGE:
            return f"{sentence} That is from {counted(len(self.twins), 'trace')}, so chance may explain it."
        low, high = np.quantile(self.twins, EDGES, axis=0)
        if (outside := (self.data < low) | (self.data > high)).any():
            return f"{sentence} The data lies outside the twin's range {self._where(outside)}."
        return f"{sentence} The data stays within the twin's range."

    @property
    def halves_sentence(self) -> str:
        times = self.halves.max(axis=0) / self.halves.min(axis=0)
        if times.max() <= _APART:
            fact = f"The data's two halves agree within {_APART} times."
        else:
            fact = f"The data's two halves differ by up to {number(times.max(), 2)} times, "
            fact += f"{self._where(times > _APART)}."
        return f"{fact} The twin's range is not a forecast of later traffic."

    @property
    def summary(self) -> str:
        return f"{self.twin_sentence} {self.halves_sentence}"


SEED = 1
LAGS = 100
_MOST_TRACES, _MOST_SAMPLES = 40, 2**21


@dataclass(frozen=True, eq=False)
class ComparedCurve:
    """One statistic of the data, and of each of the twin's traces."""

    x: Array
    data: Array
    twins: Array  # a row for each trace

    @property
    def middle(self) -> Array:
        return np.median(self.twins, axis=0)

    @property
    def spread(self) -> Array | None:
        """The band in which 90% of the traces lie. It is None if there are too few of them."""
        return np.quantile(self.twins, EDGES, axis=0) if len(self.twins) >= FEWEST_FOR_A_RANGE else None


@dataclass(frozen=True, eq=False)
class TwinComparison:
    """A twin, and all that the Measure page and the command say about it."""

    model: Twin
    size: int  # of the data, with its gaps
    cautions: list[str]
    trace: Array  # one, to draw beside the data
    acf: ComparedCurve
    variance_time: ComparedCurve
    buffers: BufferComparison
    summary: str

    @classmethod
    def of(cls, measurement: Measurement) -> "TwinComparison":
        series = measurement.untreated.series
        model, cautions = twin_of(measurement)
        data = series.raw
        places = by_weekday(series.trace)._grid_places
        count = int(np.clip(_MOST_SAMPLES // data.size, 1, _MOST_TRACES))
        # The twins get the data's gaps, so that closing them up does the same to both.
        traces = model.sample(places[-1] + 1, rng=SEED, count=count)[:, places]

        def compared(x: Array, statistic: Callable[[Array], Array]) -> ComparedCurve:
            return ComparedCurve(x, statistic(data), np.array([statistic(trace) for trace in traces]))

        def correlations(values: Array) -> Array:
            sums = lag_sums(values - values.mean(), lags.size + 1)
            return sums[1:] / (sums[0] or 1)

        lags = np.arange(1.0, min(LAGS, data.size // 4) + 1)
        scales = powers_of_two(data.size // 4)
        acf = compared(lags, correlations)
        variances = compared(
            scales * 1.0, lambda values: np.array([each.var() for each in halvings(values, scales.size)])
        )
        error = np.sqrt(np.mean((acf.twins.mean(axis=0) - acf.data) ** 2))
        whose = "data's" if measurement.untreated is measurement else "untreated data's"
        summary = (
            f"The twin takes the {whose} values{' and cycle' if model.period > 1 else ''}. Over "
            f"{counted(count, 'trace')}, its correlation is within {error:.3f} of the data's (RMS)."
        )
        return cls(
            model,
            int(places[-1]) + 1,
            cautions,
            traces[0],
            acf,
            variances,
            BufferComparison.of(data, traces),
            summary,
        )
