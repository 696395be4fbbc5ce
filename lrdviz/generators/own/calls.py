"""Calling code that a user wrote, and saying in one sentence why its result cannot be used."""

import time
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np

from lrdviz.arrays import Array

TAKE_STEPS = "Return the steps, as np.diff(path) gives them."


class CodeFailed(ValueError):
    """A user's code has raised an error. `outline` leaves out its message, which may be private."""

    outline = ""


def called(function: Callable[..., Any], model: object, size: int, *arguments: Any, **keywords: Any) -> Any:
    """Call a user's function for this size. If it raises, name the error, its line and the setting."""
    try:
        return function(size, *arguments, **keywords)
    except MemoryError:
        raise
    except Exception as error:
        # The first frame is this one, and the second is the user's own.
        frames = traceback.extract_tb(error.__traceback__)[1:]
        own = [frame for frame in frames if frame.filename == frames[0].filename]
        place = f" in {own[-1].name}, on line {own[-1].lineno}" if own else ""
        outline = f"{model!r} raised {type(error).__name__}{place}, for {size:,} samples"
        failure = CodeFailed(f"{outline}: {str(error).rstrip('.')}." if str(error) else f"{outline}.")
        # A ValueError is how a generator refuses a setting, so its message is meant to be read.
        failure.outline = str(failure) if isinstance(error, ValueError) else f"{outline}."
        raise failure from error


def timed_sample(model: Any, size: int, rng: np.random.Generator) -> tuple[Array, float]:
    """Draw one trace, and give the seconds that it took.

    The time in which other threads held the interpreter is left out. Otherwise a generator would seem slow
    while another cell runs.
    """
    clocks = time.perf_counter, time.process_time, time.thread_time
    before = [clock() for clock in clocks]
    trace = model.sample(size, rng)
    passed, of_all, own = (clock() - start for clock, start in zip(clocks, before, strict=True))
    return trace, max(passed - (of_all - own), min(own, passed))


def checked_values(returned: Any, size: int, name: str, model: object) -> Array:
    """Check that the function of this name has returned `size` finite numbers, and give them as floats."""
    if fault := _wrong_form(returned, size):
        raise ValueError(f"{name} must return {size:,} real numbers, but it returned {fault}")
    values = np.asarray(returned, dtype=np.float64)
    if not np.isfinite(values).all():
        bad = ~np.isfinite(values)
        raise ValueError(
            f"{name} returned NaN or infinity in {bad.sum():,} of {size:,} places, the first at "
            f"{bad.argmax():,}, for {model!r}."
        )
    return values


def _wrong_form(returned: Any, size: int) -> str:
    """Describe a result of the wrong type or length, with the likely way out. It is empty for a right one."""
    if returned is None:
        return "None. End it with a return statement."
    if isinstance(returned, tuple) and not all(map(np.isscalar, returned)):
        return f"a tuple of {len(returned)} things. Return the noise alone."
    values = np.asarray(returned)
    if values.dtype.kind == "c":
        return "complex ones. Return their real part."
    if values.dtype.kind not in "fiub":
        return f"a {type(returned).__name__} that does not hold numbers."
    if values.ndim != 1:
        return f"an array of shape {values.shape}." if values.ndim else "a single one."
    if values.size == size + 1:
        return f"{values.size:,}, as a path would have. {TAKE_STEPS}"
    if values.size == size - 1:
        return f"{values.size:,}. If they are the steps of a path, give that size + 1 points."
    if values.size != size:
        return f"{values.size:,}." + (" Cut them with [:size]." if values.size > size else "")
    return ""
