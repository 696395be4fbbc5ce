"""What `roughness` returns, and its words."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.messages import bulleted, listed, number
from lrdviz.surfaces.measuring.ranges import LagRange


@dataclass(frozen=True, eq=False, repr=False)
class Roughness:
    """What `roughness` returns. It prints as a short report.

    `ranges` has H for each of up to three ranges of lags, from the finest to the coarsest. `hurst` and its
    95% `interval` hold between the two `lags`. `along_x` and `along_y` have the same for each axis alone, and
    `holds` for the widest range of lags with one H, or is None. `curve` has every lag, and the ground's mean
    squared second difference there. Lags count cells, and `cell_size` is a lag's length in metres, if it is
    known. `rms_height` is about the mean height, and `rms_levelled` about the plane that fits best.
    """

    hurst: float
    interval: tuple[float, float]
    lags: tuple[int, int]
    ranges: list[LagRange]
    along_x: LagRange
    along_y: LagRange
    holds: LagRange | None
    curve: tuple[Indices, Array]
    cell_size: float | None
    rms_height: float
    rms_levelled: float
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def dimension(self) -> float:
        """The fractal dimension, 3 − H. It is kept between 2, for a smooth surface, and 3."""
        return float(np.clip(3 - self.hurst, 2, 3))

    @property
    def summary(self) -> str:
        """H by range of lags, in a sentence."""
        if len(self.ranges) == 1:
            return f"One H holds from {self.ranges[0].span}: {self.ranges[0].hurst:.2f}."
        parts = [f"{part.hurst:.2f} from {part.span}" for part in self.ranges]
        return f"H changes with the lag: {listed(parts)}."

    def as_dict(self) -> dict[str, Any]:
        """As `lrdviz roughness --json` prints it."""
        names = "hurst interval dimension lags cell_size rms_height rms_levelled summary warnings notes"
        plain = {name: getattr(self, name) for name in names.split()}
        parts = {name: getattr(self, name) for name in ("along_x", "along_y", "holds")}
        ranges = list(map(vars, self.ranges))
        return plain | {"ranges": ranges} | {name: each and vars(each) for name, each in parts.items()}

    def __repr__(self) -> str:
        by_range = [f"  {part.span}: H = {part}" for part in self.ranges if len(self.ranges) > 1]
        where = "lags {:,} to {:,}".format(*self.lags) + (
            f", or {self.along_x.span}" if self.cell_size else ""
        )
        fitted = LagRange(self.lags, self.hurst, self.interval)
        lines = [
            self.summary if len(self.ranges) == 1 else "H changes with the lag:",
            *by_range,
            f"At {where}, H = {fitted}, so the fractal dimension is {self.dimension:.2f}.",
            f"Along x, H = {self.along_x}. Along y, H = {self.along_y}.",
            f"The RMS height is {number(self.rms_height, 3)}, or {number(self.rms_levelled, 3)} once the "
            "tilt is taken out.",
        ]
        return "\n".join([*lines, *bulleted(self.warnings + self.notes)])
