"""Synthetic traces to practise measuring on, traps included."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lrdviz.arrays import Array
from lrdviz.generators import Circulant

SIZE = 2**13
_TIME = np.arange(SIZE)


@dataclass(frozen=True)
class Practice:
    title: str
    truth: str
    make: Callable[[], Array]


def _fgn(hurst: float) -> Array:
    return Circulant(hurst=hurst).sample(SIZE, rng=1)


PRACTICE = {
    "fgn": Practice("Clean fGn", "exact fGn with H = 0.8", lambda: _fgn(0.8)),
    "bursty": Practice(
        "Bursty traffic",
        "fGn's covariance at H = 0.75, with a gamma marginal",
        lambda: 1000 * Circulant(hurst=0.75, marginal="gamma(1.5)").sample(SIZE, rng=1),
    ),
    "shift": Practice(
        "Trap: a level shift",
        "independent noise (H = 0.5) whose mean steps up by one σ halfway",
        lambda: _fgn(0.5) + (_TIME >= SIZE // 2),
    ),
    "trend": Practice(
        "Trap: a trend",
        "independent noise (H = 0.5) on a straight slope",
        lambda: _fgn(0.5) + 2 * _TIME / SIZE,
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
        lambda: Circulant(covariance=0.5 ** np.arange(60)).sample(SIZE, rng=1),
    ),
}
