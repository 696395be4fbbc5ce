"""The data beside traces of its twin: correlation, variance-time and the tail of a queue."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lrdviz.analysis.curves import EDGES
from lrdviz.analysis.measurement import Measurement
from lrdviz.analysis.twin.fitting import twin_of
from lrdviz.arrays import Array, powers_of_two
from lrdviz.estimators.series import halvings
from lrdviz.generators.twin import Twin
from lrdviz.messages import counted, number
from lrdviz.theory.stationary import lag_sums
from lrdviz.traffic.queueing import Queue, backlog

SEED = 1
LOAD, LAGS = 0.8, 100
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
        return np.quantile(self.twins, EDGES, axis=0) if len(self.twins) >= 20 else None


@dataclass(frozen=True, eq=False)
class Comparison:
    model: Twin
    cautions: list[str]
    trace: Array  # one, to draw beside the data
    acf: Compared
    variance_time: Compared
    queue: Compared
    server: str  # its rate, in words
    summary: str

    @classmethod
    def of(cls, measurement: Measurement) -> "Comparison":
        series = measurement.series
        model, cautions = twin_of(measurement)
        data = series.raw
        places = series.trace.timeline.places_of(series.size)
        count = int(np.clip(_MOST_SAMPLES // data.size, 1, _MOST_TRACES))
        # The twins get the data's gaps, so that closing them up does the same to both.
        traces = model.sample(places[-1] - places[0] + 1, rng=SEED, count=count)[:, places - places[0]]

        def compared(x: Array, statistic: Callable[[Array], Array]) -> Compared:
            return Compared(x, statistic(data), np.array([statistic(trace) for trace in traces]))

        def correlations(values: Array) -> Array:
            sums = lag_sums(values - values.mean(), lags.size + 1)
            return sums[1:] / (sums[0] or 1)

        is_traffic = data.min() >= 0 and np.mean(data > data.mean() / LOAD) > 0.05

        def queue(values: Array) -> Queue:
            rate = float(values.mean() / LOAD if is_traffic else values.mean() + data.std() / 2)
            return Queue(rate, backlog(values, rate))

        lags = np.arange(1.0, min(LAGS, data.size // 4) + 1)
        scales = powers_of_two(data.size // 4)
        acf = compared(lags, correlations)
        variances = compared(
            scales * 1.0, lambda values: np.array([each.var() for each in halvings(values, scales.size)])
        )
        levels = np.geomspace(data.std() / 10, 3 * max(queue(data).backlog.max(), data.std()), 80)
        needs = compared(levels[:1], lambda values: np.quantile(queue(values).backlog, [0.99]))
        server = f"at load {LOAD}" if is_traffic else "served at the mean plus half a standard deviation"
        summary = (
            f"The twin has the data's values, spectrum{' and cycle' if model.period > 1 else ''}, and H = "
            f"{model.hurst:.2f} beyond its length. Over {counted(count, 'trace')}, its mean "
            f"correlation is within {np.sqrt(np.mean((acf.twins.mean(axis=0) - acf.data) ** 2)):.3f} of the "
            f"data's (RMS). A queue {server} passes {number(needs.data[0], 3)} for 1% of the time with the "
            f"data, and typically {number(needs.middle[0], 3)} with the twin."
        )
        tails = compared(levels, lambda values: queue(values).tail(levels))
        return cls(model, cautions, traces[0], acf, variances, tails, server, summary)
