"""Monte Carlo studies: each estimator on many traces of each generator, at each H.

`plan` cuts a study into batches, `study` runs them on any executor, and `summarise` reduces the resulting
table to bias, error and coverage.
"""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import scipy

from lrdviz.arrays import as_count
from lrdviz.cancelling import checkpoint
from lrdviz.estimators import METHODS, Method, estimator_named, method_name
from lrdviz.estimators.series import SHORTEST, Series
from lrdviz.generators import Generator, generator_named
from lrdviz.generators.own.function import as_model
from lrdviz.generators.own.trial import try_out
from lrdviz.studies.background import naming_a_missing_guard

MAX_ROWS = 10**7
COLUMNS = ["generator", "hurst", "method", "replicate", "estimate", "low", "high"]
_BATCH_COST = 2**17  # small enough that cancelling is prompt
_LOCAL_THREADS = 2
Studied = str | Generator | Callable[..., Any]  # a generator's name, a model, or a user's function


@dataclass(frozen=True)
class Batch:
    """A few replicates of one setting. It is plain data, so any executor can send it to a worker."""

    label: str
    model: Generator
    hurst: float
    size: int
    seed: int
    replicates: range
    methods: dict[str, Method]  # by their names in the table
    corrected: bool


def run_batch(batch: Batch) -> list[tuple[Any, ...]]:
    """Generate the batch's traces, and return a row of the table for each trace and estimator."""
    rows = []
    for replicate in batch.replicates:
        # The seed depends on the replicate alone: not on the worker, nor on what else is in the study.
        series = Series(batch.model.sample(batch.size, rng=np.random.SeedSequence([batch.seed, replicate])))
        for name, method in batch.methods.items():
            fit = estimator_named(method)(series, None, batch.corrected)
            low, high = fit.interval or (None, None)
            rows.append((batch.label, batch.hurst, name, replicate, fit.hurst, low, high))
    return rows


def _label(model: Generator) -> str:
    """Name a model by its class, and by the changed parameters that the study does not set itself."""
    plain = type(model)().parameters()
    changed = [
        f"{name}={value}" if isinstance(value, str | int | float) else name
        for name, value in model.parameters().items()
        if name not in ("hurst", "persistence", "longest") and not np.array_equal(value, plain.get(name, ()))
    ]
    return type(model).__name__ + (f"({', '.join(changed)})" if changed else "")


def _listed(values: Any, what: str) -> list[Any]:
    """Turn one value or several into a list without repeats."""
    lone = isinstance(values, str | int | float | Generator) or callable(values)
    listed = [values] if lone else list(values)
    if not listed:
        raise ValueError(f"A study needs at least one {what}.")
    return list(dict.fromkeys(listed))


def _told_apart(labels: list[str]) -> list[str]:
    """Number any labels that are the same, so that their rows are not merged."""
    return [f"{label} #{at}" if labels.count(label) > 1 else label for at, label in enumerate(labels, 1)]


def _aimed(given: Studied, hursts: list[Any], size: int) -> list[tuple[float, Generator]]:
    """Return the generator aimed at each H, as pairs of H and model.

    A model keeps its other parameters. For a bare name they may be chosen to suit each H. A generator with no
    H to set runs once, against the H that Whittle's estimator expects of it.
    """
    model = _model_of(given)
    try_out(model, size)
    if not model._takes_hurst():
        return [(round(model.target_hurst, 3), model.replace())]
    kept = model.parameters() if model is given else {}
    kept.pop("hurst", None)
    return [(hurst, model._aiming_at(float(hurst), size, **kept)) for hurst in hursts]


def _model_of(given: Studied) -> Generator:
    return as_model(given) or generator_named(given)()


def plan(
    generators: Any, hursts: Any, methods: Any, replicates: int, size: int, seed: int, corrected: bool
) -> list[Batch]:
    """Cut a study into batches. Every setting is checked here, before any work starts."""
    hursts, methods = _listed(hursts, "H"), _listed(methods, "estimator")
    generators = _listed(generators, "generator")
    labels = _told_apart([_label(_model_of(each)) for each in generators])
    replicates = as_count(replicates, "replicates")
    size = as_count(size, "size", SHORTEST)
    seed = as_count(seed, "seed", 0)
    for method in methods:
        estimator_named(method)
    if len(generators) * len(hursts) * len(methods) * replicates > MAX_ROWS:
        raise ValueError(f"A study has at most {MAX_ROWS:,} rows. Use fewer replicates or settings.")
    batches = []
    named = dict(zip(_told_apart(list(map(method_name, methods))), methods, strict=True))
    for label, given in zip(labels, generators, strict=True):
        for hurst, aimed in _aimed(given, hursts, size):
            step = int(np.clip(_BATCH_COST // aimed._cost(aimed._checked_size(size)), 1, 10))
            for first in range(0, replicates, step):
                numbers = range(first, min(first + step, replicates))
                batches.append(Batch(label, aimed, float(hurst), size, seed, numbers, named, corrected))
    return batches


def study(
    generators: Iterable[Studied] = ("circulant",),
    hursts: Iterable[float] = (0.6, 0.7, 0.8, 0.9),
    methods: Iterable[Method] = tuple(METHODS),
    replicates: int = 50,
    *,
    size: int = 4096,
    seed: int = 1,
    corrected: bool = True,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
    cancel: threading.Event | None = None,
    in_flight: int = 256,
) -> pd.DataFrame:
    """Estimate H on many traces.

    Parameters
    ----------
    generators : list of str, Generator or function
        Names, models whose other parameters are kept, or your own functions, as for `from_function`.
    hursts : list of float
        Each generator is aimed at each.
    methods : list of str or function
        Names of estimators, or your own functions from an array to H.
    replicates, size, seed : int
        How many traces there are of each setting, their length, and their seed.
    corrected : bool
        False keeps the textbook form, and its bias.
    executor : concurrent.futures.Executor, optional
        By default two local threads.
    progress : function, optional
        Called with the traces done and their total.
    cancel : threading.Event, optional
        Setting it ends the study early, with the rows so far and `attrs["complete"]` false.
    in_flight : int
        The most batches that are handed to the executor at once.

    Returns
    -------
    DataFrame
        A row for each generator, H, method and replicate, with its `estimate`, `low` and `high`.

    Examples
    --------
    >>> study(["sra"], [0.9], ["whittle"], replicates=3).shape
    (3, 7)
    """
    batches = plan(generators, hursts, methods, replicates, size, seed, corrected)
    total = sum(len(batch.replicates) for batch in batches)
    done = 0
    waiting = iter(enumerate(batches))
    results: dict[int, list[tuple[Any, ...]]] = {}
    running: dict[Future[list[tuple[Any, ...]]], int] = {}
    with naming_a_missing_guard(), ExitStack() as stack:
        pool = executor or stack.enter_context(ThreadPoolExecutor(_LOCAL_THREADS))
        stack.callback(lambda: [future.cancel() for future in running])
        while len(results) < len(batches) and not (cancel and cancel.is_set()):
            checkpoint()
            for index, batch in islice(waiting, in_flight - len(running)):
                running[pool.submit(run_batch, batch)] = index
            for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                index = running.pop(future)
                results[index] = future.result()
                done += len(batches[index].replicates)
                if progress:
                    progress(done, total)
    table = pd.DataFrame([row for index in sorted(results) for row in results[index]], columns=COLUMNS)
    table = _with_absent_ends(table)
    table.attrs["complete"] = len(results) == len(batches)
    return table


def _with_absent_ends(table: pd.DataFrame) -> pd.DataFrame:
    """Mark missing interval ends as absent.

    A user's function gives no interval. Left as NaN, its ends would count as an interval that misses.
    """
    return table.astype({"low": "Float64", "high": "Float64"}) if table["low"].isna().any() else table


def _margin(errors: pd.Series) -> float:
    """Return the half-width of the 95% interval of the mean error."""
    return scipy.special.stdtrit(len(errors) - 1, 0.975) * errors.sem() if len(errors) > 1 else 1.0


def summarise(table: pd.DataFrame) -> pd.DataFrame:
    """How well each estimator did in a study.

    Parameters
    ----------
    table : DataFrame
        As `study` returns it.

    Returns
    -------
    DataFrame
        For each generator, H and method: the `bias` with its 95% `margin`, the `rmse` and the
        `coverage`.
    """
    table = _with_absent_ends(table)
    errors = table.assign(
        error=table["estimate"] - table["hurst"],
        covered=(table["low"] <= table["hurst"]) & (table["hurst"] <= table["high"]),
    )
    groups = errors.groupby(["generator", "hurst", "method"], sort=False)
    summary = groups.agg(
        replicates=("error", "size"),
        bias=("error", "mean"),
        margin=("error", _margin),
        rmse=("error", lambda error: np.sqrt(np.mean(error**2))),
        coverage=("covered", "mean"),
    )
    return summary.reset_index()


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """Connect to the Dask scheduler at this address, and lend its executor. Its workers need lrdviz."""
    try:
        from distributed import Client
    except ImportError:
        raise ValueError(
            "Dask is not installed. Install lrdviz with its dask extra: pip install '.[dask]'."
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except OSError as error:
        raise ValueError(f"No Dask scheduler answers at {address}: {error}") from None
    with client, client.get_executor(pure=False) as executor:
        yield executor
