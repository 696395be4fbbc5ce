"""Which generator to use: each one's error against fGn, beside its cost."""

import time
import tracemalloc
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from lrdviz.analysis.subject import Theory
from lrdviz.arrays import Array, as_count, as_number, log_spaced
from lrdviz.estimators import whittle
from lrdviz.generators import GENERATORS, RMD, ARSum, Circulant, Generator, Perlin
from lrdviz.generators.registry import BUILT_IN
from lrdviz.theory import fgn, stationary
from lrdviz.traffic.queueing import backlog

SMALLEST, LARGEST = 256, 2**18
SPARE, OVERFLOW = 0.5, 0.01  # the server's rate over the mean, in σ; and the share of time above the buffer
_BUDGET = 2**22  # for each generator's queues, in samples of circulant embedding
_TURNS = 20
_FEWEST, _MOST = 8, 1000
_CORNER = 256
EXACT = 1e-6  # an error below this is rounding
HEADER = (
    "generator",
    "covariance error",
    "variance-time error",
    "Whittle expects",
    "queue error",
    "ns a sample",
    "bytes a sample",
    "streams",
    "stationary",
)
METHOD = (
    "The covariance error is the largest, over the variance, in the matrix of 256 samples and in the mean at "
    "each lag up to a quarter of the length. The variance-time error is the largest, relative, up to that "
    f"scale. The queue error is that of the buffer which a typical trace passes {OVERFLOW:.0%} of the time, "
    f"when served at its mean plus {SPARE} σ, against exact fGn's, with its 95% margin. Time and peak memory "
    "are for one trace, on the computer that made the table."
)


def contenders(hurst: float, size: int) -> dict[str, Generator | str]:
    """Each method at a setting that suits this length, or why it cannot take part."""
    settings: dict[str, tuple[type[Generator], dict[str, Any]]] = {}
    for kind in GENERATORS.values():
        if kind is RMD:
            settings |= {f"RMD({m}, {n})": (RMD, {"m": m, "n": n}) for m, n in ((0, 1), (4, 3))}
        elif kind is Perlin:
            reaching = {"octaves": (size // 4 - 1).bit_length() + 1, "random_start": True}
            settings |= {
                "Perlin": (Perlin, reaching),
                "Perlin, matched": (Perlin, reaching | {"matched_hurst": 0.5}),
            }
        else:
            settings[kind.__name__] = kind, {"reach": max(size, 2**16)} if kind is ARSum else {}
    found: dict[str, Generator | str] = {}
    for name, (kind, params) in settings.items():
        try:
            found[name] = model = kind.aiming_at(hurst, **params) if kind.takes_hurst() else kind()
            model.checked_size(size)
        except ValueError as error:
            lowest = kind.param["hurst"].bounds[0] if "hurst" in kind.param else 0.5
            found[name] = f"It needs H of {lowest:g} or more." if hurst < lowest else str(error)
    return found


def _errors(model: Generator, hurst: float, size: int) -> dict[str, Any]:
    theory = Theory(model, size)
    matrix = model.covariance_matrix(_CORNER) / model.variance
    covariance = theory.autocovariance[: size // 4] / model.variance
    aligned = theory.curves.variances / model.variance / theory.curves.scales ** (2.0 * hurst - 2)
    scales = log_spaced(1, size // 4, 200)  # between the powers of two as well, where some methods ripple
    sliding = stationary.block_variances(covariance, scales) / scales ** (2.0 * hurst - 2)
    return {
        "covariance_error": max(
            np.abs(matrix - fgn.covariance_matrix(hurst, _CORNER)).max(),
            np.abs(covariance - fgn.autocovariance(hurst, size // 4)).max(),
        ),
        "variance_time_error": np.abs(np.concatenate([aligned, sliding]) - 1).max(),
        "whittle_hurst": whittle.expect(size, theory.periodogram).hurst,
        "streams": hasattr(model, "stream"),
        "stationary": np.allclose(matrix[1:, 1:], matrix[:-1, :-1], rtol=0, atol=1e-9),
    }


def _nanoseconds(models: list[Generator], size: int) -> list[float]:
    """The quickest time a sample of each. They take turns, so that a slow moment does not
    change their order."""

    def once(model: Generator) -> float:
        start = time.thread_time_ns(), time.perf_counter_ns()
        model.sample(size, rng=0)
        own, wall = time.thread_time_ns() - start[0], time.perf_counter_ns() - start[1]
        return min(own or wall, wall)  # its own time leaves out other work, but on Windows it is too coarse

    times: list[list[float]] = [[] for _ in models]
    for _ in range(_TURNS):
        for model, own in zip(models, times, strict=True):
            if len(own) * model.cost(size) < _BUDGET / 8:
                own += [once(model), once(model)]  # the first brings it into the processor's cache
    return [min(each) / size for each in times]


def _bytes(model: Generator, size: int) -> float:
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
    """The log of each trace's buffer, plus one σ so that an idle queue counts."""
    count = int(np.clip(effort * _BUDGET / model.cost(size), _FEWEST, effort * _MOST))
    rng = np.random.default_rng(seed)
    step = max(2**18 // size, 1)
    pieces = (model.sample(size, rng, count=min(step, count - done)) for done in range(0, count, step))
    traces = ((trace - model.mean) / np.sqrt(model.variance) for piece in pieces for trace in piece)
    rank = int((1 - OVERFLOW) * size)
    return np.log1p([np.partition(backlog(trace, SPARE), rank)[rank] for trace in traces])


def _queue_error(own: Array, exact: Array) -> dict[str, float]:
    interval = scipy.stats.ttest_ind(own, exact, equal_var=False).confidence_interval()
    middle, low, high = (
        np.expm1(exact.mean() + np.array([own.mean() - exact.mean(), *interval])) / np.expm1(exact.mean()) - 1
    )
    return {"queue_error": middle, "queue_margin": max(middle - low, high - middle)}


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
        `queue_error` and its 95% `queue_margin`, `nanoseconds` and `bytes` a sample, `streams`,
        `stationary` and the `model`. Relative errors are shares of 1. `attrs["absent"]` says why
        any generator has no row.
    """
    if not 0.01 <= as_number(hurst, "hurst") <= 0.99:
        raise ValueError(f"hurst must lie between 0.01 and 0.99, not {hurst!r}.")
    if not SMALLEST <= (size := as_count(size, "size")) <= LARGEST:
        raise ValueError(f"A scoreboard takes {SMALLEST} to {LARGEST:,} samples, not {size:,}.")
    exact = _log_buffers(Circulant(hurst=hurst), size, [as_count(seed, "seed", 0), 0], effort=4)
    rows = {}
    absent = {}
    for name, model in contenders(hurst, size).items():
        if isinstance(model, str) or model.cost(size) > _BUDGET:
            absent[name] = model if isinstance(model, str) else "It is too slow at this length."
            continue
        try:
            own = _log_buffers(model, size, [seed, 1], effort=1)
            scores = _errors(model, hurst, size) | _queue_error(own, exact)
            rows[name] = scores | {"bytes": _bytes(model, size), "model": model}
        except Exception as error:
            if type(model) in BUILT_IN:
                raise
            absent[name] = f"It failed with {type(error).__name__}: {error}"  # the other rows still stand
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("generator")
    table.insert(list(table).index("bytes"), "nanoseconds", _nanoseconds(list(table.model), size))
    table.attrs = {"hurst": hurst, "size": size, "absent": absent}
    return table


@dataclass(frozen=True)
class Report:
    """A scoreboard in words, as the page, the command and the manual show it."""

    advice: str
    rows: list[tuple[str, ...]]
    notes: list[str]

    @classmethod
    def of(cls, table: pd.DataFrame) -> "Report":
        exact = table[table.covariance_error < EXACT]
        streams = table[table.streams]
        close = streams[streams.variance_time_error < 0.05]
        advice = f"For exact fGn use {exact.nanoseconds.idxmin()}."
        if len(close):
            name = close.nanoseconds.idxmin()
            advice += f" The quickest stream within 5% of its variance-time curve is {name}."
        rows: list[tuple[str, ...]] = [
            (
                str(name),
                "exact" if row.covariance_error < EXACT else f"{row.covariance_error:.3f}",
                "exact" if row.variance_time_error < EXACT else f"{row.variance_time_error:.1%}",
                f"{row.whittle_hurst:.3f}",
                f"{row.queue_error:+.0%} ± {row.queue_margin:.0%}",
                f"{row.nanoseconds:,.0f}",
                f"{row.bytes:,.0f}",
                "yes" if row.streams else "no",
                "yes" if row.stationary else "no",
            )
            for name, row in table.iterrows()
        ]
        setting = f"At H = {table.attrs['hurst']:g} and {table.attrs['size']:,} samples. {METHOD}"
        return cls(
            advice,
            rows,
            [setting, *(f"{name} is left out. {why}" for name, why in table.attrs["absent"].items())],
        )
