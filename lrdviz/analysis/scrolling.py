"""The latest stretch of an endless stream."""

import numpy as np

from lrdviz.arrays import Array
from lrdviz.generators import Generator


class Scroll:
    WIDTH, STEP = 1000, 25  # in plotted points

    def __init__(self, model: Generator, seed: int, aggregation: int, path: bool) -> None:
        self.stream = model.stream(seed)  # type: ignore[attr-defined]
        self.path = path
        self.aggregation = aggregation
        while self.aggregation > 1 and model.cost(self.STEP * self.aggregation) > 2**22:
            self.aggregation //= 4  # or one step would take minutes
        self.values: Array = np.empty(0)

    @property
    def start(self) -> int:
        return self.stream.position - self.values.size * self.aggregation

    def advance(self) -> None:
        fresh = self.stream.take(self.STEP * self.aggregation).reshape(self.STEP, -1).mean(axis=1)
        if self.path:
            fresh = self.values[-1:].sum() + self.aggregation * np.cumsum(fresh - self.stream.mean)
        self.values = np.concatenate([self.values, fresh])[-self.WIDTH :]
