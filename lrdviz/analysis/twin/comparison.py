"""The data beside traces of its twin: correlation, variance-time and the buffer that they need."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lrdviz.analysis.curves import EDGES
from lrdviz.analysis.measurement import Measurement
from lrdviz.analysis.twin.buffers import FEWEST_FOR_A_RANGE, Buffers
from lrdviz.analysis.twin.fitting import twin_of
from lrdviz.arrays import Array, powers_of_two
from lrdviz.estimators.series import halvings
from lrdviz.generators.twin import Twin
from lrdviz.messages import counted
from lrdviz.theory.stationary import lag_sums
from lrdviz.traces.trace import by_weekday

SEED = 1
LAGS = 100
_MOST_TRACES, _MOST_SAMPLES = 40, 2**21


@dataclass(frozen=True, eq=False)
class Compared:
    x: Array
    data: Array
    twins: Array  # a row for each trace

    @property
    def middle(self) -> Array:
        return np.median(self.twins, axis=0)

    @property
    def spread(self) -> Array | None:
        """Where 90% of the traces lie, if there are enough of them to say."""
        return np.quantile(self.twins, EDGES, axis=0) if len(self.twins) >= FEWEST_FOR_A_RANGE else None


@dataclass(frozen=True, eq=False)
class Comparison:
    model: Twin
    size: int  # of the data, with its gaps
    cautions: list[str]
    trace: Array  # one, to draw beside the data
    acf: Compared
    variance_time: Compared
    buffers: Buffers
    summary: str

    @classmethod
    def of(cls, measurement: Measurement) -> "Comparison":
        series = measurement.untreated.series
        model, cautions = twin_of(measurement)
        data = series.raw
        places = by_weekday(series.trace)._grid_places
        count = int(np.clip(_MOST_SAMPLES // data.size, 1, _MOST_TRACES))
        # The twins get the data's gaps, so that closing them up does the same to both.
        traces = model.sample(places[-1] + 1, rng=SEED, count=count)[:, places]

        def compared(x: Array, statistic: Callable[[Array], Array]) -> Compared:
            return Compared(x, statistic(data), np.array([statistic(trace) for trace in traces]))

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
            model, int(places[-1]) + 1, cautions, traces[0], acf, variances, Buffers.of(data, traces), summary
        )
