"""What a generator claims for its traces of one size."""

from dataclasses import dataclass

from lrdviz.analysis.curves import Curves, expected_curves
from lrdviz.arrays import Array, powers_of_two
from lrdviz.cache import lazy
from lrdviz.generators import Generator
from lrdviz.theory import stationary


@dataclass(eq=False)
class Theory:
    """The model must not change afterwards."""

    model: Generator
    size: int
    whole: "Theory | None" = None  # if this is of a stretch of a longer trace
    start: int = 0

    def stretch(self, start: int, stop: int) -> "Theory":
        return Theory(self.model, stop - start, self, start)

    @lazy
    def autocovariance(self) -> Array:
        return self.whole.autocovariance[: self.size] if self.whole else self.model.autocovariance(self.size)

    @lazy
    def block_variances(self) -> Array:
        """At 1, 2, 4 … A stretch's blocks start anywhere, not on the algorithm's seams."""
        stationary_throughout = type(self.model).unit_block_variances is Generator.unit_block_variances
        if self.whole or (stationary_throughout and self.model.unit_drift(1) is None):
            return stationary.block_variances(self.autocovariance, powers_of_two(self.size))
        return self.model.variance_time(self.size)[1]

    @lazy
    def periodogram(self) -> Array:
        return stationary.expected_periodogram(self.autocovariance)

    @lazy
    def curves(self) -> Curves:
        return expected_curves(self.autocovariance, self.block_variances, self.periodogram)

    @lazy
    def hurst(self) -> float:
        return self.whole.hurst if self.whole else self.model.target_hurst

    @lazy
    def remarks(self) -> list[str]:
        return self.model.remarks(self.size)
