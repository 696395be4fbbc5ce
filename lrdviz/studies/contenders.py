"""The scoreboard's rows: each generator as it comes by default, and two variants that people use."""

from collections.abc import Callable
from functools import partial

import numpy as np

from lrdviz.arrays import Array, log_spaced
from lrdviz.generators import GENERATORS, RMD, Generator, Perlin
from lrdviz.theory import stationary


def horizon_of(size: int) -> int:
    """Return the longest scale at which a stream is judged. A stream runs for far longer than a trace."""
    return max(2**20, 16 * size)


def sliding_error(correlation: Array, hurst: float) -> float:
    """Return the largest relative error of the variance-time curve, between the powers of two as well."""
    scales = log_spaced(1, correlation.size, 200)
    return float(
        np.abs(stationary.block_variances(correlation, scales) / scales ** (2.0 * hurst - 2) - 1).max()
    )


def _makers(kind: type[Generator], hurst: float, size: int) -> dict[str, Callable[[], Generator]]:
    """Return the rows that one kind of generator contributes, each as a name and a function
    that builds it.
    """
    if kind is RMD:
        return {f"RMD({m}, {n})": partial(RMD, hurst=hurst, m=m, n=n) for m, n in ((0, 1), (4, 3))}
    if kind is Perlin:
        return {
            "Perlin": partial(Perlin.for_hurst, hurst, longest=size),
            "Perlin, matched": partial(Perlin.matched, hurst, longest=horizon_of(size)),
        }
    return {kind.__name__: partial(kind._aiming_at, hurst, size) if kind._takes_hurst() else kind}


def contenders(hurst: float, size: int) -> dict[str, Generator | str]:
    """Return each generator aimed at this H, or in its place a sentence on why it cannot take part."""
    found: dict[str, Generator | str] = {}
    for kind in GENERATORS.values():
        for name, make in _makers(kind, hurst, size).items():
            try:
                found[name] = model = make()
                model._checked_size(size)
            except ValueError as error:
                lowest = kind.param["hurst"].bounds[0] if "hurst" in kind.param else 0.5
                found[name] = f"It needs H of {lowest:g} or more." if hurst < lowest else str(error)
    return found
