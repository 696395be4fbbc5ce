"""All that fixes a trace."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lrdviz.arrays import Array
from lrdviz.generators import Generator
from lrdviz.generators.registry import name_of
from lrdviz.settings import formats, python
from lrdviz.traffic.shaping import shape


@dataclass
class Settings:
    """All that fixes a trace, and how the explorer shows it.

    >>> import lrdviz
    >>> text = Settings(lrdviz.SRA(hurst=0.7), size=1000, seed=3).to_json()
    >>> Settings.from_json(text).trace().shape
    (1000,)
    """

    model: Generator
    size: int = 2**16
    seed: int = 1
    capacity: float | None = None  # shape the trace to this
    view: dict[str, Any] = field(default_factory=dict)

    def trace(self, sources: int | None = None) -> Array:
        """The values, shaped if there is a capacity. With `sources`, so many independent rows."""
        values = self.model.sample(self.size, rng=self.seed, count=sources)
        return values if self.capacity is None else shape(values, self.capacity).reshape(values.shape)

    @property
    def generator(self) -> str:
        """The generator's name in files and links."""
        return name_of(type(self.model))

    def fingerprint(self) -> tuple[Any, ...]:
        """Equal for two settings of one generator if their parameters are."""
        return tuple(
            each.tobytes() if isinstance(each, np.ndarray) else each
            for each in self.model.parameters().values()
        )

    def identity(self) -> tuple[Any, ...]:
        """Equal for two settings with the same trace."""
        return type(self.model), self.fingerprint(), self.size, self.seed, self.capacity

    @property
    def _trace_arguments(self) -> dict[str, Any]:
        return {"size": self.size, "seed": self.seed, "capacity": self.capacity}

    def to_json(self) -> str:
        """The text of a settings file."""
        return formats.to_json(self.generator, self.model, self._trace_arguments, self.view)

    @classmethod
    def from_json(cls, text: str | bytes) -> "Settings":
        """Read a settings file of any release so far."""
        return cls(**formats.from_json(text))

    def to_query(self) -> str:
        """What follows the question mark in a link."""
        return formats.to_query(self.generator, self.model, self._trace_arguments | self.view)

    def to_python(self) -> str:
        """The Python that makes the same trace, as `x`."""
        return str(self.script())

    def script(self) -> python.Script:
        """`to_python`, open to more lines."""
        return python.Script().add_trace(self.model, **self._trace_arguments)
