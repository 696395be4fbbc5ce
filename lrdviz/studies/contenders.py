"""Each method at its best reasonable setting, for the scoreboard."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from lrdviz.analysis.tuning import tune
from lrdviz.arrays import Array, log_spaced
from lrdviz.generators import (
    GENERATORS,
    RMD,
    ARSum,
    Generator,
    MGInfinity,
    OnOff,
    Perlin,
    Wavelet,
    Weierstrass,
)
from lrdviz.theory import stationary

# The one with the least variance-time error is taken, since the best depends on H.
_CHOICES: dict[type[Generator], tuple[str, tuple[Any, ...]]] = {
    MGInfinity: ("shortest", (0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1.0)),
    OnOff: ("shortest", (0.3, 0.5, 0.7, 1.0, 1.5)),
    Wavelet: ("wavelet", ("db2", "db4", "db8")),
}


def horizon_of(size: int) -> int:
    """The scale up to which a stream is judged, since it is run for far longer than a trace."""
    return max(2**20, 16 * size)


def sliding_error(correlation: Array, hurst: float) -> float:
    """The largest relative error of the variance-time curve: between the powers of two as well."""
    scales = log_spaced(1, correlation.size, 200)
    return float(
        np.abs(stationary.block_variances(correlation, scales) / scales ** (2.0 * hurst - 2) - 1).max()
    )


def _best(kind: type[Generator], hurst: float, size: int) -> Generator:
    if not kind.takes_hurst():
        return kind()
    if kind not in _CHOICES:
        return kind.aiming_at(hurst)
    name, values = _CHOICES[kind]
    models = (kind.aiming_at(hurst, **{name: value}) for value in values)
    return min(models, key=lambda model: sliding_error(model.autocovariance(size)[: size // 4], hurst))


def _one_persistence(hurst: float, size: int) -> Generator:
    tuning: Any = tune(hurst, longest=size)
    return tuning.single.model


def _makers(kind: type[Generator], hurst: float, size: int) -> dict[str, Callable[[], Generator]]:
    horizon = horizon_of(size)
    if kind is RMD:
        return {f"RMD({m}, {n})": partial(RMD, hurst=hurst, m=m, n=n) for m, n in ((0, 1), (4, 3))}
    if kind is Perlin:
        octaves = (4 * horizon - 1).bit_length() + 1
        matched = partial(Perlin.matched, hurst, octaves, random_start=True)
        return {"Perlin": partial(_one_persistence, hurst, size), "Perlin, matched": matched}
    if kind is ARSum:
        return {"ARSum": partial(ARSum, hurst=hurst, terms=10, reach=horizon)}
    if kind is Weierstrass:
        return {"Weierstrass": partial(Weierstrass, hurst=hurst, ratio=1.2)}
    return {kind.__name__: partial(_best, kind, hurst, size)}


def contenders(hurst: float, size: int) -> dict[str, Generator | str]:
    """Each method at a setting that suits this H and length, or why it cannot take part."""
    found: dict[str, Generator | str] = {}
    for kind in GENERATORS.values():
        for name, make in _makers(kind, hurst, size).items():
            try:
                found[name] = model = make()
                model.checked_size(size)
            except ValueError as error:
                lowest = kind.param["hurst"].bounds[0] if "hurst" in kind.param else 0.5
                found[name] = f"It needs H of {lowest:g} or more." if hurst < lowest else str(error)
    return found


def call_of(model: Generator) -> str:
    """With its H, and whatever else is not the default."""
    kind = type(model)
    given = [
        f"{name}={value!r}"
        for name, value in model.parameters().items()
        if name == "hurst" or not np.array_equal(value, kind.param[name].default)
    ]
    return f"{kind.__name__}({', '.join(given)})"
