"""A few trial calls of a user's generator, before a page, a plot or a study relies on it.

They find what one call cannot: that it is too slow, that it ignores its rng, or that it returns a path.
"""

import ctypes
import threading
from concurrent.futures import Future, wait
from contextlib import suppress

import numpy as np

from lrdviz.arrays import Array
from lrdviz.generators.base import Generator
from lrdviz.generators.own.calls import TAKE_STEPS, timed_sample
from lrdviz.generators.own.draws import SHORT_TRACE, TooSlow
from lrdviz.messages import number

LONGEST_WAIT = 10  # seconds, for one trace
_SHORTEST, _GROWTH = 64, 4  # Each trial is so many times as long as the last.
_ENOUGH_TO_JUDGE = 0.3  # seconds. A shorter time may be a pause of the machine's.
_QUICK = 0.02  # seconds. A thousand such traces can be drawn in the background.
_GLANCE = 2  # seconds
_PATH_SIZE, _PATH_TRACES = 4096, 32
_MEAN_TRACES = 100


def try_out(model: Generator, size: int) -> None:
    """Raise ValueError, with the cause, if a user's code cannot give traces of this size."""
    if not model._has_users_code:
        return
    size = model._checked_size(size)
    _refuse_ignored_rng(model, min(size, _SHORTEST))
    quick = _longest_quick_trial(model, size)
    if quick:
        _refuse_path(model, min(_GROWTH * quick, _PATH_SIZE, model.max_size))


def opening_size(model: Generator) -> int:
    """Choose the length that a view opens on. It is short enough for a theory to be measured."""
    usual = min(model.opening_size, model.max_size)
    if model._declares_theory():
        return usual
    size, rng = min(SHORT_TRACE, usual), np.random.default_rng(0)
    with suppress(ValueError):  # The page tells the cause.
        _sample_in_time(model, size, rng, _GLANCE)  # A first call may import or compile.
        while size < usual:
            longer = min(_GROWTH * size, usual)
            if _sample_in_time(model, longer, rng, _GLANCE)[1] > _QUICK:
                break
            size = longer
    return size


def refuse_mean_of_its_own(model: Generator) -> None:
    """Refuse a generator with no theory whose traces do not have its `mean`, which a utilisation rests on."""
    if model._declares_theory():
        return
    rng = np.random.default_rng(0)
    means = np.array([model.sample(_SHORTEST, rng).mean() for _ in range(_MEAN_TRACES)])
    if abs(means.mean() - model.mean) > 6 * means.std() / np.sqrt(_MEAN_TRACES) + 0.01 * abs(model.mean):
        raise ValueError(
            f"The traces of {type(model).__name__} have a mean of about {number(means.mean(), 2)}, and its "
            f"parameter mean is {model.mean:g}. Return a noise of mean 0, and set the mean on the model."
        )


def _sample_in_time(
    model: Generator, size: int, rng: np.random.Generator, seconds: float = 0
) -> tuple[Array, float]:
    """Draw and time one trace in a thread of its own, so that a loop that never ends can be stopped.

    It waits so many seconds, or by default the longest that one trace may take.
    """
    result = Future[tuple[Array, float]]()

    def draw() -> None:
        try:
            result.set_result(timed_sample(model, size, rng))
        except BaseException as error:
            result.set_exception(error)

    thread = threading.Thread(target=draw, name="lrdviz-trial", daemon=True)
    thread.start()
    try:
        if not wait([result], seconds or LONGEST_WAIT).done:
            raise TooSlow(
                f"{type(model).__name__} did not return {size:,} samples within {LONGEST_WAIT} s. It is too "
                "slow, or one of its loops never ends."
            )
    finally:
        if not result.done():  # Only Python's C interface can raise an exception in another thread.
            stop = ctypes.py_object(SystemExit)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident or 0), stop)
    return result.result()


def _refuse_ignored_rng(model: Generator, size: int) -> None:
    name, unused = type(model).__name__, np.random.default_rng(0)
    rng = np.random.default_rng(0)
    first, _ = _sample_in_time(model, size, rng)
    if not np.allclose(first, model.sample(size, 0), rtol=0, atol=1e-9 * np.abs(first).max()):
        raise ValueError(
            f"{name} ignores its rng: the same seed gave two different traces. Take every random number "
            "from rng, as in rng.standard_normal(size), and none from np.random or random."
        )
    if rng.random() == unused.random() and np.array_equal(first, model.sample(size, 1)):
        raise ValueError(
            f"{name} ignores its rng: two seeds gave the same trace. Take every random number from rng, and "
            "set no seed of your own."
        )


def _longest_quick_trial(model: Generator, size: int) -> int:
    """Time ever longer traces, and refuse a size that would take too long.

    Return the longest that was quick, or 0.
    """
    length, quick, before = _SHORTEST, 0, float(LONGEST_WAIT)  # so the first trial shows no growth
    while length < min(max(size, _PATH_SIZE), model.max_size):
        _, seconds = _sample_in_time(model, length, np.random.default_rng(0))
        seconds = max(seconds, 1e-9)  # A coarse clock can give 0.
        # The time is taken to grow as it has just done, but no faster than the length squared.
        power = np.clip(np.log(seconds / before) / np.log(_GROWTH), 0, 2)
        expected = seconds * (size / length) ** power
        if seconds > _ENOUGH_TO_JUDGE and expected > LONGEST_WAIT:
            raise TooSlow(
                f"{type(model).__name__} is slow: {length:,} samples took {number(seconds, 2)} s, so "
                f"{size:,} would take over {LONGEST_WAIT} s. Choose a shorter trace."
            )
        if seconds < _QUICK:
            quick = length
        elif _GROWTH * length >= size:
            break
        length, before = _GROWTH * length, seconds
    return quick


def _refuse_path(model: Generator, size: int) -> None:
    """Refuse a running sum.

    Its values lie further apart at every longer lag, as those of a smooth noise also do. But only a path
    spreads ever more widely along the trace.
    """
    rng = np.random.default_rng(0)
    trace, _ = _sample_in_time(model, size, rng)
    near, far = (np.abs(trace[lag:] - trace[:-lag]).mean() for lag in (max(size // 256, 1), size // 16))
    if far <= 1.3 * near:
        return
    traces = np.array([model.sample(size, rng) for _ in range(_PATH_TRACES)])
    spread = np.abs(traces - traces.mean(axis=0)).mean(axis=0)
    first, early, middle = spread[0], spread[size // 32 : size // 16].mean(), spread[size // 4 : -size // 4]
    if middle.mean() > max(1.4 * early, 2.5 * first):
        raise ValueError(
            f"{type(model).__name__} returns a path, and not a noise: its values spread ever more widely "
            f"along the trace. {TAKE_STEPS}"
        )
