"""Series to try the measuring on: synthetic ones with traps, and real ones.

The real ones come with the bokeh_sampledata package, so they need no network.
"""

import importlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lrdviz.arrays import Array
from lrdviz.cache import cached
from lrdviz.generators import Circulant
from lrdviz.traces.trace import Trace, as_trace

_PRACTICE_SIZE = 2**13
_TIME = np.arange(_PRACTICE_SIZE)


@dataclass(frozen=True)
class Practice:
    """A synthetic trace. `truth` says what it really is."""

    title: str
    truth: str
    make: Callable[[], Array]


def _fgn(hurst: float, seed: int = 1) -> Array:
    return Circulant(hurst=hurst).sample(_PRACTICE_SIZE, rng=seed)


PRACTICE = {
    "fgn": Practice("Clean fGn", "exact fGn with H = 0.8", lambda: _fgn(0.8)),
    "bursty": Practice(
        "Bursty traffic",
        "fGn's covariance at H = 0.75, with a gamma marginal",
        lambda: 1000 * Circulant(hurst=0.75, marginal="gamma(1.5)").sample(_PRACTICE_SIZE, rng=1),
    ),
    "shift": Practice(
        "Trap: a level shift",
        "independent noise (H = 0.5) whose mean steps up by one σ halfway",
        lambda: _fgn(0.5) + (_TIME >= _PRACTICE_SIZE // 2),
    ),
    "trend": Practice(
        "Trap: a trend",
        "independent noise (H = 0.5) on a straight slope",
        lambda: _fgn(0.5) + 2 * _TIME / _PRACTICE_SIZE,
    ),
    "swell": Practice(
        "Trap: a false trend",
        "exact fGn with H = 0.9 and no trend, picked from a hundred or so because it seems to climb",
        lambda: _fgn(0.9, seed=111),
    ),
    "price": Practice(
        "Trap: a price",
        "a price whose log returns are independent (H = 0.5)",
        lambda: 100 * np.exp(0.01 * np.cumsum(_fgn(0.5))),
    ),
    "cycle": Practice(
        "Trap: a daily cycle",
        "fGn with H = 0.6 plus a sine wave of period 288",
        lambda: _fgn(0.6) + np.sin(2 * np.pi * _TIME / 288),
    ),
    "short_memory": Practice(
        "Trap: short memory",
        "an AR(1) process, whose correlation halves at each lag, so that H = 0.5 at coarse scales",
        lambda: Circulant(covariance=0.5 ** np.arange(60)).sample(_PRACTICE_SIZE, rng=1),
    ),
}


_QUANDL = "Quandl's WIKI Prices (public domain)"


@dataclass(frozen=True)
class Example:
    """A real series, and where bokeh_sampledata keeps it."""

    title: str
    column: str  # with its unit
    source: str
    module: str
    table: str
    field: str

    @property
    def credit(self) -> str:
        return f"{self.source}, through the bokeh_sampledata package"

    @cached
    def make(self) -> Trace:
        import pandas as pd

        table: Any = getattr(importlib.import_module(f"bokeh_sampledata.{self.module}"), self.table)
        dates = pd.to_datetime(table["date"]) if isinstance(table, dict) else table.index
        return replace(as_trace(pd.Series(list(table[self.field]), dates)), column=self.column)


EXAMPLES = {
    "stock": Example(
        "Apple's share price, daily", "adjusted close ($)", _QUANDL, "stocks", "AAPL", "adj_close"
    ),
    "volume": Example("Apple's shares traded, daily", "shares traded", _QUANDL, "stocks", "AAPL", "volume"),
    "sea": Example(
        "Sea temperature, half-hourly",
        "temperature (°C)",
        "NERACOOS buoy B01 on the Western Maine Shelf, kept by the University of Maine",
        "sea_surface_temperature",
        "sea_surface_temperature",
        "temperature",
    ),
}
