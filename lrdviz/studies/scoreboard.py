"""Which generator to use: each one's error against fGn, beside its cost."""

import math
import time
import tracemalloc
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from lrdviz.arrays import Array, as_count, as_number
from lrdviz.estimators import whittle
from lrdviz.estimators.result import HIGHEST_HURST, LOWEST_HURST
from lrdviz.exploration.conclusion import on_declared_theory
from lrdviz.exploration.measured.stages import checked_theory
from lrdviz.exploration.trace_analysis import Theory
from lrdviz.generators import Circulant, Generator
from lrdviz.generators.own.trial import try_out
from lrdviz.generators.registry import BUILT_IN
from lrdviz.studies.contenders import contenders, horizon_of, sliding_error
from lrdviz.theory import fgn
from lrdviz.traffic.queueing import backlog

SMALLEST, LARGEST = 256, 2**18
SPARE = 0.5  # how far the queue's service rate lies above the mean, in σ
PROBABILITY = 0.01  # the share of time that the backlog may exceed the buffer
_BUDGET = 2**22  # for each generator's queues, in samples of circulant embedding
_TURNS = 20
_FEWEST, _MOST = 8, 1000
_CORNER = 256
EXACT = 1e-6  # an error below this is rounding
_CLOSE, _CLOSE_HURST = 0.05, 0.01  # to fGn's variance-time curve and to its H, for a stream to be recommended
_BEYOND_CHANCE = 0.001  # a p-value; with a dozen rows, 0.05 would blame one in every other table
HEADER = (
    "generator",
    "covariance error",
    "variance-time error",
    "Whittle expects",
    "queue error",
    "ns a sample",
    "bytes a sample",
    "error as a stream",
    "stationary",
    "call",
)
METHOD = (
    "The covariance error is the largest, over the variance, in the matrix of 256 samples and in the mean at "
    "each lag up to a quarter of the length. The variance-time error is the largest, relative, up to that "
    "scale; as a stream, up to {horizon:,} samples. The queue error is that of the level which a typical "
    f"trace's backlog passes {PROBABILITY:.0%} of the time, when served at its mean plus {SPARE} σ, against "
    "exact fGn's, with its 95% margin. Where chance could explain it, only its upper limit is given. Time "
    "and peak memory are for one trace, on the computer that made the table."
)


def _doubt_about(model: Generator, size: int) -> str:
    """Say why a user's generator has no exact errors to list. It is empty if its theory can be used."""
    if not model._declares_theory():
        try_out(model, size)  # A fault in its code is the first thing to tell.
        return "It declares no theory, so its errors are not known exactly. lrdviz.show measures them."
    _, evidence = checked_theory(model, size)
    return on_declared_theory(evidence) or evidence.problem if evidence else ""


def _errors(model: Generator, hurst: float, size: int) -> dict[str, Any]:
    """Return a generator's exact errors against fGn, and whether it streams and is stationary."""
    theory = Theory(model, size)
    matrix = model.covariance_matrix(_CORNER) / model.variance
    covariance = theory.autocovariance[: size // 4] / model.variance
    aligned = theory.curves.variances / model.variance / theory.curves.scales ** (2.0 * hurst - 2)
    streams, far = hasattr(model, "stream"), min(horizon_of(size), model.max_size)
    return {
        "covariance_error": max(
            np.abs(matrix - fgn.covariance_matrix(hurst, _CORNER)).max(),
            np.abs(covariance - fgn.autocovariance(hurst, size // 4)).max(),
        ),
        "variance_time_error": max(np.abs(aligned - 1).max(), sliding_error(covariance, hurst)),
        "whittle_hurst": whittle.expect(size, theory.periodogram).hurst,
        "streams": streams,
        "stream_error": sliding_error(model.autocovariance(far) / model.variance, hurst) if streams else None,
        "stationary": np.allclose(matrix[1:, 1:], matrix[:-1, :-1], rtol=0, atol=1e-9),
    }


def _nanoseconds(models: list[Generator], size: int) -> list[float]:
    """Return each generator's best time per sample.

    The generators take turns, so that a slow moment on the machine does not change their order.
    """

    def once(model: Generator) -> float:
        start = time.thread_time_ns(), time.perf_counter_ns()
        model.sample(size, rng=0)
        own, wall = time.thread_time_ns() - start[0], time.perf_counter_ns() - start[1]
        return min(own or wall, wall)  # its own time leaves out other work, but on Windows it is too coarse

    times: list[list[float]] = [[] for _ in models]
    for _ in range(_TURNS):
        for model, own in zip(models, times, strict=True):
            if len(own) * model._cost(size) < _BUDGET / 8:
                own += [once(model), once(model)]  # the first brings it into the processor's cache
    return [min(each) / size for each in times]


def _bytes(model: Generator, size: int) -> float:
    """Return the peak memory per sample while one trace is made."""
    tracing = tracemalloc.is_tracing()
    tracemalloc.start()
    tracemalloc.reset_peak()
    before = tracemalloc.get_traced_memory()[0]
    model.sample(size, rng=0)
    peak = tracemalloc.get_traced_memory()[1] - before
    if not tracing:
        tracemalloc.stop()
    return peak / size


def _log_buffers(model: Generator, size: int, seed: list[int], effort: float) -> Array:
    """Return, for many traces, the log of the buffer that each needs.

    One σ is added to each buffer first, so that a queue that stays empty still has a logarithm.
    """
    count = int(np.clip(effort * _BUDGET / model._cost(size), _FEWEST, effort * _MOST))
    rng = np.random.default_rng(seed)
    step = max(2**18 // size, 1)
    pieces = (model.sample(size, rng, count=min(step, count - done)) for done in range(0, count, step))
    traces = ((trace - model.mean) / np.sqrt(model.variance) for piece in pieces for trace in piece)
    rank = int((1 - PROBABILITY) * size)
    return np.log1p([np.partition(backlog(trace, SPARE), rank)[rank] for trace in traces])


def _queue_error(own: Array, exact: Array) -> dict[str, Any]:
    """Compare a generator's log buffers with those of exact fGn, by Welch's t-test."""
    test = scipy.stats.ttest_ind(own, exact, equal_var=False)
    interval = test.confidence_interval()
    middle, low, high = (
        np.expm1(exact.mean() + np.array([own.mean() - exact.mean(), *interval])) / np.expm1(exact.mean()) - 1
    )
    return {
        "queue_error": middle,
        "queue_margin": max(middle - low, high - middle),
        "queue_differs": test.pvalue < _BEYOND_CHANCE,
    }


def scoreboard(hurst: float = 0.8, size: int = 4096, *, seed: int = 1) -> pd.DataFrame:
    """Each generator's errors against fGn, and its costs.

    Parameters
    ----------
    hurst : float
        Of the fGn that they are held against.
    size : int
        The length of a trace, from 256 to 2^18.
    seed : int
        Of the queues.

    Returns
    -------
    DataFrame
        A row for each generator, with `covariance_error`, `variance_time_error`, `whittle_hurst`,
        `queue_error` with its 95% `queue_margin` and whether it `queue_differs` beyond chance,
        `nanoseconds` and `bytes` a sample, `streams` and its `stream_error`, `stationary`, and the `model`
        with its `call`. Relative errors are shares of 1. `attrs["absent"]` says why any generator has no row.
    """
    if not 0.01 <= as_number(hurst, "hurst") <= 0.99:
        raise ValueError(f"hurst must lie between 0.01 and 0.99, not {hurst!r}.")
    if not SMALLEST <= (size := as_count(size, "size")) <= LARGEST:
        raise ValueError(f"A scoreboard takes {SMALLEST} to {LARGEST:,} samples, not {size:,}.")
    exact = _log_buffers(Circulant(hurst=hurst), size, [as_count(seed, "seed", 0), 0], effort=4)
    rows = {}
    absent = {}
    for name, model in contenders(hurst, size).items():
        if isinstance(model, str) or model._cost(size) > _BUDGET:
            absent[name] = model if isinstance(model, str) else "It is too slow at this length."
            continue
        try:
            if doubt := _doubt_about(model, size):
                absent[name] = doubt
                continue
            own = _log_buffers(model, size, [seed, 1], effort=1)
            scores = _errors(model, hurst, size) | _queue_error(own, exact)
            rows[name] = scores | {"bytes": _bytes(model, size), "call": repr(model), "model": model}
        except Exception as error:
            if type(model) in BUILT_IN:
                raise
            absent[name] = f"It failed with {type(error).__name__}: {error}"  # the other rows still stand
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("generator")
    table["stream_error"] = np.array([row["stream_error"] for row in rows.values()], object)  # None, not NaN
    table.insert(list(table).index("bytes"), "nanoseconds", _nanoseconds(list(table.model), size))
    table.attrs = {"hurst": hurst, "size": size, "absent": absent}
    return table


def _share(error: float) -> str:
    return "exact" if error < EXACT else f"{error:.1%}"


def _queue_cell(row: Any) -> str:
    """Format a queue error, or only its upper limit if chance could explain it."""
    if row.queue_differs:
        return f"{row.queue_error:+.0%} ± {max(row.queue_margin, 0.01):.0%}"
    limit = math.ceil(100 * (abs(row.queue_error) + row.queue_margin))
    return f"none seen (< {limit}%)" if limit < 100 else "too few traces"


def _cells(name: str, row: Any) -> tuple[str, ...]:
    """Format one row of the table."""
    at_bound = row.whittle_hurst in (LOWEST_HURST, HIGHEST_HURST)
    return (
        name,
        "exact" if row.covariance_error < EXACT else f"{row.covariance_error:.3f}",
        _share(row.variance_time_error),
        f"its bound, {row.whittle_hurst:g}" if at_bound else f"{row.whittle_hurst:.3f}",
        _queue_cell(row),
        f"{row.nanoseconds:,.0f}",
        f"{row.bytes:,.0f}",
        _share(row.stream_error) if row.streams else "no stream",
        "yes" if row.stationary else "no",
        row.call,
    )


def recommended_stream(table: pd.DataFrame) -> str | None:
    """Return the quickest stream that follows fGn far past the table's length, in its queue as well."""
    streams = table[table.streams & ~table.queue_differs]
    misread = (streams.whittle_hurst - table.attrs["hurst"]).abs()
    close = streams[(streams.stream_error < _CLOSE) & (misread < _CLOSE_HURST)]
    return str(close.nanoseconds.idxmin()) if len(close) else None


@dataclass(frozen=True)
class Report:
    """A scoreboard in words, as the page, the command and the manual show it."""

    advice: str
    rows: list[tuple[str, ...]]
    notes: list[str]

    @classmethod
    def of(cls, table: pd.DataFrame) -> "Report":
        hurst, size, absent = (table.attrs[name] for name in ("hurst", "size", "absent"))
        exact = table[table.covariance_error < EXACT]
        advice = f"For exact fGn use {exact.nanoseconds.idxmin()}."
        if stream := recommended_stream(table):
            advice += f" The quickest stream that follows it up to {horizon_of(size):,} samples is "
            advice += f"{table.call[stream]}."
        setting = f"At H = {hurst:g} and {size:,} samples. {METHOD.format(horizon=horizon_of(size))}"
        return cls(
            advice,
            [_cells(str(name), row) for name, row in table.iterrows()],
            [setting, *(f"{name} is left out. {why}" for name, why in absent.items())],
        )
