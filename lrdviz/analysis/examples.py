"""Real series to measure. They come with the bokeh_sampledata package, so they need no network."""

import importlib
from dataclasses import dataclass, replace
from typing import Any

from lrdviz.cache import cached
from lrdviz.traces.trace import Trace, as_trace

_QUANDL = "Quandl's WIKI Prices (public domain)"


@dataclass(frozen=True)
class Example:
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
