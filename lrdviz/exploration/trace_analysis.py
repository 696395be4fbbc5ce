"""A trace and its generator's theory, as the numbers that the linked plots show. Each is computed once."""

import time
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np
import scipy

from lrdviz.arrays import Array, Seed, powers_of_two
from lrdviz.cache import StageCache, lazy
from lrdviz.estimators import Estimate, FitRange, estimator_named, variance_time, whittle
from lrdviz.estimators.series import Series
from lrdviz.exploration.curves import Curves, expected_curves, fgn_curves, measured_curves
from lrdviz.generators import Generator
from lrdviz.generators.own.trial import try_out
from lrdviz.generators.registry import sharing_key
from lrdviz.theory import fgn, stationary

MATRIX_VIEWS = {"its own": "own", "fGn's": "fgn", "the difference": "difference"}


@dataclass(eq=False)
class Theory:
    """The exact statistics of a generator's traces of one size. The model must not change afterwards."""

    model: Generator
    size: int
    whole: "Theory | None" = None  # If this is the theory of a stretch, that of the whole trace.
    start: int = 0

    @classmethod
    def tried_out(cls, model: Generator, size: int) -> "Theory":
        """Give the theory that a model declares, once any code of a user's in it is seen to work."""
        try_out(model, size)
        return cls(model, size)

    @lazy
    def is_measured(self) -> bool:
        """Whether it comes from many draws, and so is not exact."""
        return bool(self.whole and self.whole.is_measured)

    @property
    def label(self) -> str:
        return "measured theory" if self.is_measured else "its theory"

    @lazy
    def mean(self) -> float:
        return self.whole.mean if self.whole else self.model.mean

    @lazy
    def variance(self) -> float:
        return self.whole.variance if self.whole else self.model.variance

    @lazy
    def cost(self) -> float:
        """The work of one whole trace, counted in samples of circulant embedding."""
        return self.whole.cost if self.whole else self.model._cost(self.size)

    @lazy
    def key(self) -> Hashable:
        """It is equal for theories of one setting, if visitors may share their results."""
        setting = sharing_key(self.model)
        return (setting, (self.whole or self).size, self.start, self.size) if setting else object()

    def without_arrays(self) -> "Theory":
        """Give the same theory with nothing computed yet, so that it is small enough to keep or to send.

        That of a user's generator may be measured, and so stays as it is.
        """
        if sharing_key(self.model) is None:
            return self
        return Theory(self.model, self.size, self.whole and self.whole.without_arrays(), self.start)

    def matrix(self, size: int) -> Array:
        """Give the covariance matrix of so many samples, over the variance."""
        return self.whole.matrix(size) if self.whole else self.model.covariance_matrix(size) / self.variance

    def stretch(self, start: int, stop: int) -> "Theory":
        return Theory(self.model, stop - start, self, start)

    @lazy
    def autocovariance(self) -> Array:
        return self.whole.autocovariance[: self.size] if self.whole else self.model.autocovariance(self.size)

    @lazy
    def block_variances(self) -> Array:
        """The variance of the means of 1, 2, 4 … samples.

        A stretch's blocks start anywhere, not on the algorithm's seams.
        """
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
        return self.model._remarks(self.size)


@dataclass(eq=False)
class TraceAnalysis:
    """A trace with its curves and estimates. `theory` is None for measured data."""

    values: Array
    theory: Theory | None = None
    seconds: float | None = None  # The time that it took to generate.
    seed: Seed = None
    _stages: StageCache = field(default_factory=StageCache)

    @classmethod
    def generated(cls, theory: Theory, seed: Seed) -> "TraceAnalysis":
        """Draw a trace from the theory's generator, and time that."""
        wall, own = time.perf_counter(), time.thread_time()
        values = theory.model.sample(theory.size, seed)
        wall, own = time.perf_counter() - wall, time.thread_time() - own
        # The thread's own time leaves out waiting for other visitors, but on Windows it is too coarse.
        return cls(values, theory, min(wall, own or wall), seed)

    def stretch(self, selection: tuple[int, int] | None, theory: Theory | None = None) -> "TraceAnalysis":
        """Analyse only the selected samples. Pass the stretch's `theory` if it is already at hand."""
        if selection is None:
            return self
        theory = theory or (self.theory and self.theory.stretch(*selection))
        return TraceAnalysis(self.values[selection[0] : selection[1]], theory)

    @lazy
    def series(self) -> Series:
        return Series(self.values)

    @lazy
    def mean(self) -> float:
        return self.theory.mean if self.theory else float(self.values.mean())

    @lazy
    def curves(self) -> Curves:
        return measured_curves(self.series, self.mean)

    @lazy
    def whittle(self) -> Estimate:
        return whittle.fit(self.series)

    @lazy
    def default_variance_time(self) -> Estimate:
        return variance_time.fit(self.series)

    @property
    def reference(self) -> tuple[float, float]:
        """The H and the variance of the fGn that the generator aims at.

        For data, those of the fGn that fits best.
        """
        if self.theory:
            return self.theory.hurst, self.theory.variance
        return self.whittle.hurst, self.whittle.details["variance"]

    @lazy
    def fgn_curves(self) -> Curves:
        if self.theory and _is_fgn(self.theory.curves, *self.reference):
            return self.theory.curves
        return fgn_curves(*self.reference, self.values.size)

    def ranged_fits(self, fit_range: FitRange) -> dict[str, Estimate | None]:
        """Run the two estimators that follow the fit range.

        An estimate is None if the range is too narrow for it.
        """
        fits: dict[str, Estimate | None] = {}
        series = self.series
        for method in ("variance_time", "periodogram"):
            try:
                fits[method] = estimator_named(method)(series, fit_range, True)
            except ValueError:
                fits[method] = None
        return fits

    def matrix(self, size: int, view: str) -> Array:
        """Give the covariance matrix of so many samples, over the variance. For data, it is the sample
        correlation.

        `view` is "own", "fgn", or their "difference".
        """
        if view == "fgn":
            return fgn.covariance_matrix(self.reference[0], size)
        own = self._stages.get("matrix", size, lambda: self._own_matrix(size))
        return own - self.matrix(size, "fgn") if view == "difference" else own

    def _own_matrix(self, size: int) -> Array:
        if self.theory:
            return self.theory.matrix(size)
        sums = stationary.lag_sums(self.series.values, min(size, self.values.size))
        return scipy.linalg.toeplitz(np.pad(sums / sums[0], (0, size - sums.size)))


def _is_fgn(curves: Curves, hurst: float, variance: float) -> bool:
    exact = fgn.covariance_at(hurst, curves.lags), variance * curves.scales ** (2.0 * hurst - 2)
    return np.allclose(curves.acf, exact[0], 1e-9, 1e-15) and np.allclose(curves.variances, exact[1], 1e-9, 0)
