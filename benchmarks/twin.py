"""The twin's buffer against its own data's, and against the data's second half."""

import os
import warnings
from pathlib import Path

import numpy as np
import textbook
from bokeh_sampledata import stocks
from timing import table

import lrdviz

LOADS = (0.3, 0.5, 0.7, 0.9)
FILES = [
    ("ethernet_traffic.csv", {}),
    ("video_vbr.csv", {}),
    ("ec2_network_in_257a54.csv", {}),
    ("BC-pAug89-small.TL", {"bin_width": 0.1}),
    *(("AirQualityUCI.csv", {"column": name}) for name in ("CO(GT)", "C6H6(GT)", "NOx(GT)")),
]


def needs(rows):
    """The 99% backlog at each load, in means, plus a tenth so that an idle queue counts."""
    rows = rows / rows.mean(axis=-1, keepdims=True)
    return 0.1 + np.array([np.quantile(textbook.backlogs(rows, 1 / load), 0.99, axis=-1) for load in LOADS]).T


def twins_needs(x):
    return needs(lrdviz.twin(x).sample(x.size, rng=1, count=100))


def row(title, series):
    ratios = [np.median(twins_needs(x), axis=0) / needs(x) for x in series]
    misses = []
    for x in series:
        first, second = x[: x.size // 2 * 2].reshape(2, -1)
        try:
            low, high = np.quantile(twins_needs(first), [0.05, 0.95], axis=0)
        except ValueError:  # that half reads as a path
            continue
        misses.append((needs(second) < low) | (needs(second) > high))
    typical = np.exp(np.log(ratios).mean(axis=0))
    cells = (f"{ratio:.2f}; {missed}" for ratio, missed in zip(typical, np.sum(misses, axis=0), strict=True))
    return [title, f"{len(series)}; {len(misses)}", *cells]


def main():
    warnings.simplefilter("ignore")
    groups = {
        f"exp({scale} × fGn), H = {hurst}": np.exp(
            scale * lrdviz.Circulant(hurst=hurst).sample(8192, 300, count=24)
        )
        for scale, hurst in ((0.7, 0.9), (1, 0.75))
    }
    groups["shares traded"] = [
        np.array(getattr(stocks, name)["volume"], float) for name in ("AAPL", "GOOG", "IBM", "MSFT")
    ]
    if folder := os.environ.get("LRDVIZ_DATA"):
        groups["traffic and air quality"] = [
            lrdviz.read_trace(Path(folder, name), **how).values for name, how in FILES
        ]
    table(
        ["data", "series; halves", *(f"load {load}" for load in LOADS)],
        [row(*each) for each in groups.items()],
    )
