"""Chance bands, and the margins of the readings, from many simulated samples.

This serves whatever is not Gaussian.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from lrdviz.arrays import Array
from lrdviz.cache import CACHE
from lrdviz.estimators import FitRange
from lrdviz.estimators.result import Expectation
from lrdviz.exploration import readings
from lrdviz.exploration.curves import EDGES, Band, Chance, heights
from lrdviz.exploration.trace_analysis import Theory, TraceAnalysis
from lrdviz.generators import Circulant, Generator
from lrdviz.generators.registry import sharing_key

FEWEST, MOST = 200, 1000  # traces
_USUAL_COST, _MAX_COST, _BATCH_COST = 2e8, 2e9, 2**18  # in samples of circulant embedding
_SALT = 2**40 + 90  # so that no seed that a user picks is among them
Rows = dict[str, Array]  # a row for each trace: by curve, and by "H" and the method


@dataclass(frozen=True)
class SimulationBatch:
    """Some traces to simulate. It is plain data, so that another process can run it."""

    model: Generator
    size: int
    mean: float  # that the curves are taken about
    stretch: tuple[int, int] | None
    fit_range: FitRange | None  # None for the bands alone
    numbers: range


def plan(theory: Theory, fit_range: FitRange | None) -> list[SimulationBatch]:
    """Split the simulation into batches.

    A costly setting gets fewer traces, and a very costly one is refused.
    """
    model, size, stretch = theory.model, theory.size, None
    if theory.whole and model.drawn_by is not Circulant:  # whose every stretch is like a short trace
        size = theory.whole.size
        stretch = (theory.start, theory.start + theory.size)
    cost = theory.cost if model._has_users_code else model._cost(size)
    if FEWEST * cost > _MAX_COST:
        raise ValueError(
            f"Chance bands for this setting need {FEWEST} traces, which would take too long. Choose a "
            "shorter trace."
        )
    count = int(np.clip(_USUAL_COST / cost, FEWEST, MOST))
    step = int(np.clip(_BATCH_COST / cost, 1, 50))
    return [
        SimulationBatch(model, size, theory.mean, stretch, fit_range, range(first, min(first + step, count)))
        for first in range(0, count, step)
    ]


def run(batch: SimulationBatch) -> Rows:
    """Simulate one batch, and give each trace's curves and readings."""
    theory = Theory(batch.model, batch.size)
    theory.mean = batch.mean
    rows = []
    for number in batch.numbers:
        analysis = TraceAnalysis.generated(theory, np.random.SeedSequence([_SALT, number])).stretch(
            batch.stretch
        )
        if np.ptp(analysis.values) == 0:  # as one ON/OFF source can be; no page shows its curves
            continue
        rows.append(heights(analysis.curves))
        if batch.fit_range:
            read = readings.read(analysis, batch.fit_range, analysis.ranged_fits(batch.fit_range))
            rows[-1] |= {f"H {method}": np.array(hurst) for method, hurst in read.items()}
    return {name: np.array([row[name] for row in rows]) for name in (rows[0] if rows else ())}


def _quantiles(rows: Array, shares: Sequence[float]) -> Array:
    return np.quantile(rows, shares, axis=0, method="weibull")  # the method whose coverage is unbiased


def _gathered(results: Sequence[Rows], name: str) -> Array:
    if not any(results):
        raise ValueError(
            "Every simulated trace is constant, so there are no chance bands. Use a longer trace."
        )
    return np.concatenate([each[name] for each in results if each])


def bands(theory: Theory, results: Sequence[Rows]) -> Chance:
    curves = theory.curves
    places = {"variance_time": curves.scales, "periodogram": curves.frequencies, "acf": curves.lags}
    rows = {name: _gathered(results, name) for name in places}
    found = {name: Band(x, *_quantiles(rows[name], EDGES)) for name, x in places.items()}
    return Chance(**found, size=theory.size, mean=theory.mean, traces=len(rows["acf"]))


def margins(results: Sequence[Rows], expected: Mapping[str, Expectation]) -> dict[str, float]:
    """Give the distance from the expected H within which 95% of each method's readings lie."""
    return {
        method: float(_quantiles(np.abs(_gathered(results, f"H {method}") - each.hurst), [0.95])[0])
        for method, each in expected.items()
    }


@dataclass(frozen=True, eq=False)
class Simulated:
    """The bands and the margins so far. It is `final` once all the traces are in."""

    theory_key: Hashable
    fit_range: FitRange
    chance: Chance
    margins: dict[str, float]
    medians: dict[str, float]  # of the readings, which a heavy tail pulls from what the theory expects
    final: bool


def in_stages(
    theory: Theory,
    fit_range: FitRange,
    expected: Mapping[str, Expectation],
    runner: Callable[[SimulationBatch], Rows] = run,
) -> Iterator[Simulated | None]:
    """Run the batches, and yield after each.

    It yields a first result once there are enough traces, the final one, or None.
    """
    batches, results = plan(theory, fit_range), []
    setting = sharing_key(theory.model)  # a class mostly looks at the same few
    for batch in batches:
        key = setting, batch.size, batch.stretch, batch.fit_range, batch.numbers
        results.append(CACHE.get(key, partial(runner, batch)) if setting else runner(batch))
        final = batch is batches[-1]
        if final or FEWEST - 1 in batch.numbers:
            found = bands(theory, results), margins(results, expected)
            medians = {method: float(np.median(_gathered(results, f"H {method}"))) for method in expected}
            yield Simulated(theory.key, fit_range, *found, medians, final)
        else:
            yield None
