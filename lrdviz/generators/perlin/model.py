"""Perlin noise as traffic."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np
import param
import scipy

from lrdviz.arrays import Array, Indices, Seed, as_count, as_rng, as_series
from lrdviz.cancelling import checkpoint
from lrdviz.estimators.series import blocks, mean_square
from lrdviz.generators.base import Generator, in_blocks
from lrdviz.generators.perlin import criteria, tuner
from lrdviz.generators.perlin.predictor import SHORTEST
from lrdviz.generators.perlin.source import (
    BLOCK,
    OctaveSource,
    SmoothSource,
    SmoothStaggeredSources,
    StaggeredSources,
)
from lrdviz.generators.perlin.stack import MOST_OCTAVES, OctaveStack
from lrdviz.generators.perlin.tuner import LONG_RUN, MAX_REACH, USUAL
from lrdviz.generators.stream import BlockSource, Stream, block_length, rows_for
from lrdviz.parameters import Typed
from lrdviz.theory import octaves as octave_theory
from lrdviz.theory import stationary
from lrdviz.theory.lattice import FADES

# The setting of Prieto et al., whose memory ends at 32 samples
PAPERS_SETTING: dict[str, Any] = {
    "octaves": 6,
    "factor": 2,
    "persistence": 1.4,
    "criterion": "variance_time",
    "random_start": False,
}


def _checked_length(longest: int | None) -> int | None:
    return None if longest is None else as_count(longest, "longest", 2)


class Perlin(Generator):
    """A sum of ever finer octaves of interpolated uniform noise. It has no single H.

    By default the usual estimators read H = 0.8 on it. `Perlin.for_hurst` gives any other H.

    >>> round(Perlin.for_hurst(0.7, octaves=6, criterion="variance_time").persistence, 4)
    1.2925
    """

    octaves = param.Integer(
        default=22,
        bounds=(1, MOST_OCTAVES),
        softbounds=(1, 24),
        label="Octaves n",
        doc="How many layers of noise are added. Each one multiplies the reach by the factor.",
    )
    factor = param.Integer(
        default=2,
        bounds=(2, 32),
        softbounds=(2, 5),  # with more, the default octaves would reach past the limit
        label="Factor f",
        doc="How many times closer together each octave's knots are than those of the one before.",
    )
    persistence = param.Number(
        default=1.161,  # the tuner's for H = 0.8, with the other defaults
        bounds=criteria.PERSISTENCE_BOUNDS,
        softbounds=(0.5, 3),
        step=0.01,
        label="Persistence p",
        doc="How many times stronger each octave is than the one before. More persistence lowers H.",
    )
    criterion: param.Selector = param.Selector(
        default=USUAL,
        objects=tuner.CRITERIA,
        label="Criterion for H",
        doc="Which reading counts as this noise's H. It does not change the trace.",
    )
    longest = param.Integer(
        default=LONG_RUN,
        bounds=(2, MAX_REACH),
        precedence=-1,  # a page sets it to the trace's length, so it needs no control
        label="Longest scale",
        doc="The length of trace on which the usual estimators read H. It does not change the trace.",
    )
    matched_hurst = Typed(
        default=None,
        bounds=(0.5, 0.99),
        step=0.01,
        label="Matched-octave H",
        doc="Fit each octave's strength to the variance-time curve of fGn, in place of one persistence.",
    )
    random_start = param.Boolean(
        default=True,
        label="Random start",
        doc="Start anywhere between two of the coarsest knots, not on one. The noise is then stationary.",
    )
    fade: param.Selector = param.Selector(
        default="linear",
        objects=list(FADES),
        label="Fade",
        doc="How the knots are joined: by straight lines, or by the smooth curves of the noise libraries.",
    )

    title = "Perlin noise"
    how_it_works = (
        "Each octave joins random knots by lines or curves; the next has its knots f times closer and is p "
        "times stronger. Correlation reaches as far as the coarsest knots are apart, and past that the noise "
        "is white. Within the reach it resembles fGn, but each estimator reads another H."
    )
    equation = "n(t) = Σ pⁱ · xᵢ(t),  with the knots of xᵢ f^(n−1−i) samples apart"
    latex = r"n(t) = \sum_{i=0}^{n-1} p^i\, x_i(t)"
    citation = "I. Prieto, M. Izal, D. Morato and E. Magaña, Traffic generator using Perlin noise, 2012."

    def __init__(self, **params: Any) -> None:
        if "hurst" in params:
            raise ValueError(
                "Perlin noise is tuned to an H, and has no such parameter. Use Perlin.for_hurst."
            )
        if "octaves" not in params and isinstance(factor := params.get("factor"), int) and factor > 1:
            params["octaves"] = min(type(self).octaves, tuner.most_octaves(factor))
        super().__init__(**params)

    @classmethod
    def for_hurst(
        cls,
        hurst: float,
        octaves: int | None = None,
        factor: int | None = None,
        criterion: str | None = None,
        *,
        longest: int | None = None,
        **params: Any,
    ) -> Self:
        """The noise with one persistence on which others will measure this H.

        Parameters
        ----------
        hurst : float
            The target.
        octaves, factor : int, optional
            They fix the reach. By default the tuner chooses them.
        criterion : str, optional
            Which reading must equal the target: "usual" for local Whittle and DFA, "variance_time",
            "whittle" or "asymptotic". By default it is "usual", or "variance_time" for octaves that reach
            under 1,024 samples.
        longest : int, optional
            The length of your traces. By default it is 2^20, or the reach of the octaves that you name.
        **params
            Any other parameters of the model. With your own octaves and one of the paper's criteria,
            `random_start` is off unless you give it, as in the paper.

        Returns
        -------
        Perlin
            With that persistence.
        """
        if not isinstance(hurst, int | float | np.number) or not 0 < hurst < 1:
            raise ValueError(f"The target H must be a number between 0 and 1, not {hurst!r}.")
        model = cls._with_named(octaves, factor, **params)
        model.criterion = criterion or tuner.criterion_for(octaves, factor)
        length = tuner.tuned_length(_checked_length(longest), model.reach if octaves else None)
        if model.criterion == USUAL or not octaves:
            tuner.check_bounds(hurst)
        elif "random_start" not in params:  # the paper's criteria count blocks from a knot
            model.random_start = False
        if not octaves:
            model.octaves, model.factor = tuner.octaves_for_one_persistence(hurst, length, factor, model.fade)
        if model.criterion == USUAL:
            model.longest = length
            model.persistence = tuner.with_gain_for(hurst, model._stack, length).gain
        else:
            model.persistence = criteria.persistence_for(
                float(hurst), model.octaves, model.factor, model.criterion, model.random_start, model.fade
            )
        return model

    @classmethod
    def matched(
        cls,
        hurst: float,
        octaves: int | None = None,
        factor: int | None = None,
        *,
        longest: int | None = None,
        **params: Any,
    ) -> Self:
        """Octaves fitted one by one to fGn's variance-time curve. `for_hurst` describes the arguments."""
        model = cls._with_named(octaves, factor, matched_hurst=hurst, **params)
        if not octaves:
            length = tuner.tuned_length(_checked_length(longest), None)
            model.octaves, model.factor = tuner.octaves_to_match(length, factor)
        if model.octaves == 1:
            raise ValueError(
                "One octave is white noise, so there is nothing to match. Use two octaves or more."
            )
        return model

    @classmethod
    def _with_named(cls, octaves: int | None, factor: int | None, **params: Any) -> Self:
        """Build a model that checks the user's arguments.

        One octave stands in for a number that is yet to be chosen.
        """
        return cls(
            octaves=1 if octaves is None else octaves, factor=2 if factor is None else factor, **params
        )

    @classmethod
    def _aiming_at(cls, hurst: float, size: int | None = None, **params: Any) -> Self:
        """Match the octaves, so that any estimator reads H, unless the parameters call for one
        persistence.
        """
        tuner.check_bounds(hurst)
        is_matched = params.pop("matched_hurst", None) is not None
        is_open = not params.keys() & {"octaves", "factor", "persistence", "criterion", "longest"}
        params["longest"] = size or params.get("longest")
        return cls.matched(hurst, **params) if is_matched or is_open else cls.for_hurst(hurst, **params)

    def _retuned(self, hurst: float, size: int) -> Self:
        """Tune again.

        If the octaves do not reach across the trace, more are chosen, since the usual estimators see all of
        it.
        """
        params = self.parameters()
        if self._is_read_as_usual and self.reach < max(size, SHORTEST):
            del params["octaves"]
        return self._aiming_at(hurst, size, **params)

    @property
    def _is_read_as_usual(self) -> bool:
        return self.matched_hurst is None and self.criterion == USUAL

    @property
    def _stack(self) -> OctaveStack:
        """The same octaves, in the tuner's terms."""
        matched = () if self.matched_hurst is None else tuple(self.amplitudes)
        return replace(
            OctaveStack.own(self.octaves, self.factor, self.fade), gain=self.persistence, matched=matched
        )

    @property
    def reach(self) -> int:
        """How many samples apart the coarsest knots are."""
        return self.factor ** (self.octaves - 1)

    @property
    def amplitudes(self) -> Array:
        """Each octave's strength before scaling to the variance, coarsest first."""
        if self.matched_hurst is None:
            return criteria.geometric(self.octaves, self.persistence)
        return criteria.matched_amplitudes(self.matched_hurst, self.octaves, self.factor, self.fade).copy()

    @property
    def _unscaled_variance(self) -> float:
        """The variance of the plain sum of octaves, which is (11) in the paper."""
        return float(self.amplitudes**2 @ [layer.variance() for layer in self._layers])

    def hurst_by(self, criterion: str) -> float:
        """The H that a long trace reads under "usual", "variance_time", "whittle" or "asymptotic"."""
        self.check()
        if criterion == USUAL:
            return tuner.usual_hurst(self._stack, tuner.tuned_length(self.longest, self.reach))
        return criteria.hurst_of(self.amplitudes, self.factor, criterion, self.random_start, self.fade)

    def _criterion_variances(self) -> Array:
        """Give the variance of the means of 1, f, f² … samples up to the reach, before scaling
        to `variance`.
        """
        terms = criteria.variance_time_terms(self.octaves, self.factor, self.random_start, self.fade)
        return terms @ self.amplitudes**2

    def hurst_in(self, x: Any, longest: int | None = None) -> float:
        """The H that the variance-time criterion reads in a trace of this noise, on blocks up
        to `longest`.
        """
        centred = as_series(x, least=4 * self.factor) - self.mean
        scales = criteria.criterion_scales(
            self.octaves, self.factor, min(longest or centred.size, centred.size // 4)
        )
        variances: list[float] = []
        means: Any = centred
        for _ in scales:
            variances.append(mean_square(means))
            means = sum(blocks(means, self.factor).T) / self.factor
        return criteria.slope_hurst(self.factor, np.log(variances))

    @property
    def target_hurst(self) -> float:
        if self.matched_hurst is not None:
            return self.matched_hurst
        return float(np.clip(self.hurst_by(self.criterion), 0.01, 0.99))

    def _active_parameters(self) -> list[str]:
        unused = [] if self.matched_hurst is None else ["persistence", "criterion"]
        if not self._is_read_as_usual:
            unused.append("longest")
        return [name for name in self._parameter_names() if name not in unused]

    def check(self) -> None:
        super().check()
        if self.reach > MAX_REACH:
            raise ValueError(
                f"{self.octaves} octaves of factor {self.factor} reach {self.reach:.2g} samples, and the "
                f"limit is {MAX_REACH:.2g}. Use fewer octaves or a smaller factor."
            )

    def _cost(self, size: int) -> float:
        theory = sum(min(step, size) for step in self._octave_spacings)
        return size + theory if self.fade == "linear" else self.octaves * size / 4 + 3 * theory

    def _remarks(self, size: int) -> list[str]:
        usual = f"the usual estimators on {tuner.tuned_length(self.longest, self.reach):,} samples"
        titles = {usual: USUAL, **criteria.CRITERIA}
        readings = ", ".join(f"{title} {self.hurst_by(key):.3f}" for title, key in titles.items())
        return [f"H by criterion: {readings}. Reach: {self.reach:,} samples."]

    def stream(self, rng: Seed = None, *, sources: int | None = None) -> Stream:
        """An endless trace in constant memory, or so many independent ones."""
        self.check()
        rows = rows_for(sources)
        block = block_length(rows, BLOCK)
        if rows and self.random_start:
            block //= 4  # each row then holds a window of every octave's knots
        return Stream(self._sources(as_rng(rng), rows, block), self.mean, self.variance, rows)

    def _sources(self, rng: np.random.Generator, rows: tuple[int, ...], block: int) -> BlockSource:
        """Make the source of one trace, or of a row for each of many.

        With a random start, each row has its own.
        """
        weights = self._octave_weights[::-1]
        if not (rows and self.random_start):
            return self._source(weights, self.factor, rng, self._draw_start(rng), rows, block)
        staggered = StaggeredSources if self.fade == "linear" else partial(SmoothStaggeredSources, self.fade)
        return staggered(weights, self.factor, rng, rng.integers(self.reach, size=rows), block)

    def sample_octaves(self, size: int, rng: int) -> Array:
        """One row an octave, coarsest first. With the mean, they add up to `sample(size, rng)`."""
        size = self._checked_size(size)
        rows = [self._octave_sum(weights, size, as_rng(rng)) for weights in np.diag(self._octave_weights)]
        return np.sqrt(self.variance) * np.array(rows)

    @property
    def _octave_spacings(self) -> list[int]:
        """How many samples apart each octave's knots are, coarsest first."""
        return criteria.spacings(self.octaves, self.factor)

    @property
    def _layers(self) -> tuple[octave_theory.Octave, ...]:
        return octave_theory.octaves_of(self.octaves, self.factor, self.fade)

    @property
    def _source(self) -> Callable[..., OctaveSource]:
        return OctaveSource if self.fade == "linear" else partial(SmoothSource, self.fade)

    @property
    def _octave_weights(self) -> Array:
        """`amplitudes`, scaled so that the sum has variance 1."""
        return self.amplitudes / np.sqrt(self._unscaled_variance)

    def _draw_start(self, rng: np.random.Generator) -> int:
        """Draw how far past a coarsest knot a trace starts."""
        return int(rng.random() * self.reach) if self.random_start else 0

    def unit_noise_rows(self, size: int, rng: np.random.Generator, count: int) -> Array:
        return self._sources(rng, (count,), size).next_block()

    def _stationary_covariance(self, weights: Array, size: int) -> Array:
        covariance = np.zeros(size)
        for weight, layer in zip(weights, self._layers, strict=True):
            part = layer.stationary_covariance(size)
            covariance[: part.size] += weight**2 * part
        return covariance

    def _block_terms(self, size: int) -> Array:
        """Give each octave's part in the variance of the means of 1, 2, 4 … samples."""
        return octave_theory.block_variances(self._layers, size, self.random_start) * self._octave_weights**2

    def _octave_sum(self, weights: Array, size: int, rng: np.random.Generator) -> Array:
        """Draw a trace of the octaves with these weights."""
        source = self._source(weights[::-1], self.factor, rng, self._draw_start(rng))
        return source.next_block(size) if size <= BLOCK else in_blocks(source.next_block, size, BLOCK)

    def unit_noise(self, size: int, rng: np.random.Generator) -> Array:
        return self._octave_sum(self._octave_weights, size, rng)

    def unit_covariance_matrix(self, size: int) -> Array:
        return self._octave_covariance(self._octave_weights, size)

    def _octave_covariance(self, weights: Array, size: int) -> Array:
        """Give the covariance matrix of `_octave_sum`."""
        if self.random_start:
            return scipy.linalg.toeplitz(self._stationary_covariance(weights, size))
        layers = zip(weights, self._layers, strict=True)
        factor = np.hstack([weight * layer.covariance_factor(size) for weight, layer in layers])
        return factor @ factor.T

    def unit_autocovariance(self, size: int) -> Array:
        slow, sums = [], np.zeros(size)
        for weight, layer in zip(self._octave_weights, self._layers, strict=True):
            checkpoint()
            if layer.outlasts(size):
                slow.append((weight, layer))
                continue
            part = layer.stationary_covariance(size) if self.random_start else layer.lag_sums(size)
            sums[: part.size] += weight**2 * part
        covariance = sums if self.random_start else sums / stationary.pair_counts(size)
        if slow:
            covariance += octave_theory.slow_covariance(slow, size, self.random_start)
        return covariance

    def unit_block_variances(self, size: int, scales: Indices) -> Array:
        return self._block_terms(size).sum(axis=1)

    def acts_gaussian(self, size: int) -> bool:
        """It is nearly Gaussian while the trace spans many of the coarsest knots."""
        return size >= 64 * self.reach

    def excess_scatter(self, size: int) -> Array:
        """It scatters less than a Gaussian, since a uniform knot has an excess kurtosis of −1.2."""
        return -1.2 * self._block_terms(size) ** 2 @ np.array(self._octave_spacings) / size
