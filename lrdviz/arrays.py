"""Array types, checks of what users pass, and small helpers for arrays."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating]
Indices = NDArray[np.int64]
Seed = int | np.random.Generator | np.random.SeedSequence | None


def as_rng(rng: Seed) -> np.random.Generator:
    """Make a NumPy generator from a user's seed."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(
            f"rng must be a whole number from 0 up, a numpy Generator or None, not {rng!r}."
        ) from None


def as_number(value: Any, name: str) -> Any:
    """Check that a value is one real number and not NaN. `name` is for the error."""
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        value = value.item()
    if np.iterable(value) and not isinstance(value, str | bytes):
        raise ValueError(
            f"{name} must be one number, not several ({type(value).__name__}). Give one at a time."
        )
    if not isinstance(value, numbers.Real) or isinstance(value, bool) or value != value:
        raise ValueError(f"{name} must be a number, not {value!r}.")
    return value


def as_count(value: Any, name: str, least: int = 1) -> int:
    """Check that a value is a whole number from `least` up, and return it as an int. 1e6 is accepted."""
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (real and least <= value < np.inf and value == int(value)):
        raise ValueError(f"{name} must be a whole number from {least} up, not {value!r}.")
    return int(value)


def as_series(values: Any, least: int = 1, *, gaps: bool = False) -> Array:
    """Check a user's series, and return it as a float64 vector. It must be finite, but `gaps` allows NaN."""
    if isinstance(values, str | bytes):
        raise ValueError("The series is text, not numbers. To read a file, use lrdviz.read_trace.")
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        if not gaps:
            raise ValueError("The series has masked values. Drop or fill them first.")
        values = np.where(values.mask, np.nan, values.data)
    if gaps and hasattr(values, "iloc") and values.isna().to_numpy().any():
        values = values.astype(object).where(values.notna(), np.nan)  # pandas' own NA is not a number
    if hasattr(values, "notes") and not hasattr(values, "__len__"):
        values = values.values
    try:
        raw = np.asarray(values)
        if raw.dtype.kind in "cmM":
            raise TypeError(f"its type is {raw.dtype}")
        series = raw.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"The series must hold real numbers only: {error}.") from None
    if series.ndim == 2 and 1 in series.shape:
        series = series.ravel()
    if series.ndim != 1:
        raise ValueError(f"The series has shape {series.shape}. Pass one column of values.")
    if series.size < least:
        raise ValueError(f"The series is too short: {series.size} values, and at least {least} are needed.")
    if not np.isfinite(series).all() and (bad := np.isinf(series) if gaps else ~np.isfinite(series)).any():
        raise ValueError(
            f"The series has {bad.sum()} {'' if gaps else 'NaN or '}infinite values, the first at position "
            f"{bad.argmax()}. Drop or fill them first. lrdviz.assess takes NaN as a gap."
        )
    return series


def clipped(span: tuple[int, int] | None, size: int, least: int = 8) -> tuple[int, int] | None:
    """Fit a span into a trace of this size, and lengthen it to `least` samples.

    None means the whole trace.
    """
    if span is None or span[0] >= size or (span[0] <= 0 and span[1] >= size):
        return None
    start = max(min(int(span[0]), size - least), 0)
    return start, min(max(int(span[1]), start + least), size)


def log_spaced(first: int, last: int, count: int) -> Indices:
    """Pick at most `count` whole numbers from first to last, evenly spread on a log axis."""
    return np.unique(np.rint(np.exp(np.linspace(np.log(first), np.log(last), count))).astype(np.int64))


def thinned(values: Any, about: int) -> Any:
    """Pick about so many values from all along a list or an array, or so many of its rows.

    The stride is odd, so as not to lock onto a pattern.
    """
    stride = len(values) // about
    if stride % 2 == 0:
        stride += 1
    return values[::stride]


def powers_of_two(last: int) -> Indices:
    """List 1, 2, 4 and so on, up to `last`."""
    return 2 ** np.arange(int(last).bit_length(), dtype=np.int64)


def phases_of(places: Array | Indices, period: float, count: int) -> Indices:
    """Divide a cycle into `count` equal parts, and give the part that each place is nearest to."""
    return np.rint(places * (count / period)).astype(np.int64) % count
