"""Circulant embedding: exact traces with a chosen covariance and marginal."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import param
import scipy

from lrdviz.arrays import Array, as_series
from lrdviz.cache import CACHE
from lrdviz.generators.base import Generator, RowsSampler, Sampler
from lrdviz.generators.registry import sharing_key
from lrdviz.parameters import Numbers, hurst_parameter
from lrdviz.theory import covariances, fgn, hermite, marginals
from lrdviz.theory.embedding import Embedding

_FAMILY_PARAMETERS = {
    "fgn": (),
    "asymptotic": ("short_memory",),
    "kinked": ("coarse_hurst", "kink", "transition"),
    "arfima": ("ar", "ma"),
    "custom": ("sequence",),
}
_MARGINAL_PARAMETERS = {"scipy": ("distribution",), "empirical": ("observed",)}
_LONGEST_RING = 2**18
_WAYS_OUT = {
    "kinked": "Bring H and the coarse H closer, or choose the gaussian marginal",
    "asymptotic": "Lower short_memory",
    "custom": "Check that the sequence is a covariance",
}


@dataclass(frozen=True)
class EmbeddingReport:
    """Whether the embedding is exact, and the error of clipping if it is not."""

    exact: bool
    negative_eigenvalues: int
    squared_error: float  # summed over the embedded Gaussian row: (28) in the paper
    largest_error: float  # in the output's correlation, at any lag of the trace


class Circulant(Generator):
    """Exact synthesis by FFT, prewarped so that any marginal keeps the target covariance.

    `marginal` also takes a SciPy distribution, and `covariance` a sequence from lag 0 on. Either
    brings its own mean or variance, unless these are given.

    >>> Circulant(hurst=0.85, marginal="lognormal").sample(1000, rng=1).min() > 0
    np.True_
    """

    hurst = hurst_parameter()
    marginal: param.Selector = param.Selector(
        default="gaussian",
        objects=[*marginals.NAMED, *_MARGINAL_PARAMETERS],
        label="Marginal",
        doc="The distribution of single samples. The covariance stays the same.",
    )
    distribution = param.Parameter(
        default="gamma(2)", label="SciPy distribution", doc="Such as gamma(2), beta(2, 5), t(5), poisson(3)."
    )
    observed = Numbers(
        default=(0, 0, 0, 1, 1, 2, 6), label="Observed values", doc="Values whose distribution is copied."
    )
    covariance: param.Selector = param.Selector(
        default="fgn",
        objects={
            "fGn": "fgn",
            "asymptotic fGn": "asymptotic",
            "kinked fGn": "kinked",
            "ARFIMA(p, d, q)": "arfima",
            "own sequence": "custom",
        },
        label="Covariance",
        doc="The family of correlations that the trace has.",
    )
    short_memory = param.Number(
        default=0.5,
        bounds=(-0.99, 0.99),
        step=0.01,
        label="Short memory p",
        doc="The weight and decay of the short-range term that asymptotic fGn adds.",
    )
    coarse_hurst = param.Number(
        default=0.6,
        bounds=(0.5, 0.99),
        step=0.01,
        label="Coarse H₂",
        doc="The H past the kink. At 0.5 the memory ends there.",
    )
    kink = param.Integer(
        default=64,
        bounds=(1, 65536),
        softbounds=(2, 256),
        label="Kink n₁",
        doc="The last lag that follows H.",
    )
    transition = param.Boolean(
        default=True,
        label="Smooth transition",
        doc="Join H to H₂ by the shortest valid line. Without it the covariance jumps, and may be invalid.",
    )
    ar = Numbers(
        default=(), label="AR coefficients", doc="Such as 0.5: x(t) = 0.5·x(t − 1) + … Empty for none."
    )
    ma = Numbers(
        default=(),
        label="MA coefficients",
        doc="Such as −0.2: x(t) = e(t) − 0.2·e(t − 1) + … Empty for none.",
    )
    sequence = Numbers(
        default=(1, 0.75, 0.5, 0.25),
        label="Covariances from lag 0",
        doc="Your own autocovariance, scaled to the variance. Later lags are zero.",
    )
    clip = param.Boolean(
        default=False,
        label="Clip if not exact",
        doc="Set negative eigenvalues to zero and accept an inexact covariance.",
    )

    title = "Circulant embedding"
    how_it_works = (
        "The covariance matrix is wrapped into a circulant one, which the FFT diagonalises. Independent "
        "normals, weighted by the roots of its eigenvalues, transform into a trace with exactly that "
        "covariance. Another marginal bends the correlation, so the Gaussian one is first bent the other way."
    )
    equation = "X = FFT(√λ · W),  λ = FFT(r₀ … rₙ … r₁),  Y = T(X)"
    latex = r"X = \mathrm{FFT}(\lambda^{1/2}\,W), \quad Y = T(X)"
    citation = (
        "M. S. Crouse and R. G. Baraniuk, Fast, exact synthesis of Gaussian and nonGaussian "
        "long-range-dependent processes, 1999."
    )
    opening = {"hurst": 0.85, "mean": 1.0}

    def __init__(self, **params: Any) -> None:
        marginal = params.get("marginal", "gaussian")
        if not isinstance(marginal, str) or "(" in marginal:
            params.update(marginal="scipy", distribution=marginal)
        if not isinstance(params.get("covariance", "fgn"), str):
            params.update(covariance="custom", sequence=params["covariance"])
        for name in {"observed", "sequence"} & params.keys():
            params[name] = as_series(params[name]).copy()
        for name in {"ar", "ma"} & params.keys():
            params[name] = tuple(_coefficients(params[name], name).tolist())
            if params[name]:
                params.setdefault("covariance", "arfima")
        own: dict[str, float] = {}
        self._shape: tuple[Any, hermite.Expansion] | None = None
        for name in _MARGINAL_PARAMETERS.get(params.get("marginal", ""), ()):
            source = params.get(name, self.param[name].default)
            self._shape = source, _expand(name, source)
            own = {"mean": self._shape[1].mean, "variance": self._shape[1].variance}
        if _is_positive(params.get("marginal")):
            own = {"mean": 1.0}
        if params.get("marginal") == "exponential" and isinstance(params.get("mean"), int | float):
            own["variance"] = params["mean"] ** 2 or 1.0
        elif params.get("marginal") == "exponential" and isinstance(params.get("variance"), int | float):
            own["mean"] = abs(params["variance"]) ** 0.5
        if params.get("covariance") == "custom" and params.get("sequence", [0])[0] > 0:
            own.setdefault("variance", float(params["sequence"][0]))
        if "peakedness" in params:
            own.pop("variance", None)
        super().__init__(**{**own, **params})

    def __reduce__(self) -> tuple[Any, ...]:
        restore, (kind, values, attributes) = super().__reduce__()
        if not isinstance(self.distribution, str) and type(self.distribution) is scipy.stats.Normal:
            values["distribution"] = _PickledNormal(self.distribution)
        return restore, (kind, values, attributes | {"_shape": None})

    def _always_printed(self) -> tuple[str, ...]:
        """Add the mean and the variance, where the marginal or the covariance would supply its own."""
        supplied = self.marginal in (*_MARGINAL_PARAMETERS, "exponential") or self.covariance == "custom"
        return ("hurst", "mean", "variance") if supplied else ("hurst",)

    @param.depends("marginal", watch=True)
    def _leave_zero_mean(self) -> None:
        """Move the mean off zero when a positive marginal is chosen, since none can have that mean."""
        # Setting the mean would cut it from a reference.
        if _is_positive(self.marginal) and self.mean == 0 and "mean" not in self._followed:
            self.mean = float(np.sqrt(self.variance))

    def _active_parameters(self) -> list[str]:
        optional = {name for group in (_FAMILY_PARAMETERS | _MARGINAL_PARAMETERS).values() for name in group}
        used = (*_FAMILY_PARAMETERS[self.covariance], *_MARGINAL_PARAMETERS.get(self.marginal, ()))
        return [name for name in self._parameter_names() if name in used or name not in optional]

    def check(self) -> None:
        super().check()
        if self.marginal != "gaussian" or self.covariance != "fgn":
            self._marginal_transform().prewarp(self._target(2))

    def target_acf(self, size: int) -> Array:
        """The correlation asked for, at lags 0 to size − 1."""
        return self._target(self._checked_size(size))

    def prewarped_acf(self, size: int) -> Array:
        """The correlation of the Gaussian traces under the marginal's transform."""
        return self._marginal_transform().prewarp(self.target_acf(size))

    def embedding(self, size: int) -> EmbeddingReport:
        """Whether a trace of this size is exact, and what clipping would cost if it is not."""
        size = self._checked_size(size)
        embedding = self._gaussian_embedding(size)
        if not embedding.negative_eigenvalues:
            return EmbeddingReport(True, 0, 0.0, 0.0)
        error = np.abs(self._clipped_covariance(size) - self._target(size)).max()
        return EmbeddingReport(False, embedding.negative_eigenvalues, embedding.squared_error, float(error))

    def _remarks(self, size: int) -> list[str]:
        report = self.embedding(size)
        lines = ["The embedding is exact."]
        if not report.exact:
            lines = [
                f"Not exact: {report.negative_eigenvalues:,} eigenvalues clipped, and correlations are off "
                f"by up to {report.largest_error:.2g}."
            ]
        if self.covariance == "kinked":
            lines.append(self._kink_remark())
        return lines

    @property
    def _chosen_kink(self) -> covariances.Kink:
        choose = covariances.shortest_kink if self.transition else covariances.abrupt_kink
        return choose(self.hurst, self.coarse_hurst, self.kink)

    def _kink_remark(self) -> str:
        if self.transition:
            return f"The transition ends at lag {self._chosen_kink.end:,}."
        before, after = self._target(self.kink + 2)[-2:]
        return f"The correlation jumps from {before:.2g} to {after:.2g} after lag {self.kink:,}."

    def _marginal_transform(self) -> marginals.Marginal:
        """Give the transform from Gaussian traces to this marginal, which also knows how it changes their
        correlation.
        """
        if self.marginal in marginals.NAMED:
            return marginals.NAMED[self.marginal](self.mean, self.variance)
        (name,) = _MARGINAL_PARAMETERS[self.marginal]
        source = getattr(self, name)
        if self._shape is None or self._shape[0] is not source:
            self._shape = source, _expand(name, source)
        return hermite.HermiteMarginal(self._shape[1], self.mean, self.variance)

    @property
    def _is_filtered(self) -> bool:
        return self.covariance == "arfima" and bool(np.size(self.ar) or np.size(self.ma))

    def _target(self, size: int) -> Array:
        """Give the correlation of the chosen family, at lags 0 to size − 1."""
        match self.covariance:
            case "asymptotic":
                return covariances.asymptotic_fgn(self.hurst, self.short_memory, size)
            case "kinked":
                return covariances.kinked_fgn(
                    self.hurst, self.coarse_hurst, self.kink, self._chosen_kink, size
                )
            case "arfima" if self._is_filtered:
                weights = covariances.arma_response(
                    _coefficients(self.ar, "ar"), _coefficients(self.ma, "ma")
                )
                covariance = covariances.filtered_arfima(self.hurst, weights, size)
                return covariance / covariance[0]
            case "arfima":
                return covariances.arfima(self.hurst, size)
            case "custom":
                sequence = as_series(self.sequence)
                if sequence[0] <= 0 or np.abs(sequence).max() > sequence[0]:
                    raise ValueError(
                        "A covariance sequence starts with the variance, which is positive and no smaller "
                        "than any later value. Start the sequence at lag 0."
                    )
                return np.pad(sequence[:size] / sequence[0], (0, max(size - sequence.size, 0)))
        return fgn.autocovariance(self.hurst, size)

    def _gaussian_embedding(self, size: int) -> Embedding:
        """Embed the prewarped correlation in a circulant matrix, whether or not that is exact."""
        last_lag = scipy.fft.next_fast_len(max(size - 1, 1), real=True)
        if self.covariance == "custom" and 1 < size <= len(self.sequence):
            last_lag = min(last_lag, len(self.sequence) - 1)  # padding with zeros would break it

        def embed() -> Embedding:
            marginal, lag = self._marginal_transform(), last_lag
            embedding = Embedding.of(marginal.prewarp(self._target(lag + 1)))
            # A filter's memory can outlast a short trace, and a longer ring then holds it.
            while self._is_filtered and embedding.negative_eigenvalues and lag < _LONGEST_RING:
                embedding = Embedding.of(marginal.prewarp(self._target((lag := 4 * lag) + 1)))
            return embedding

        setting = sharing_key(self)
        return CACHE.get((setting, last_lag), embed) if setting else embed()

    def _usable_embedding(self, size: int) -> Embedding:
        """Give the embedding, or refuse it if it has negative eigenvalues and clipping is off."""
        embedding = self._gaussian_embedding(size)
        if embedding.negative_eigenvalues and not self.clip:
            usual = "Change ar or ma," if self._is_filtered else "Raise H"
            suggestion = _WAYS_OUT.get(self.covariance, f"{usual} or choose the gaussian marginal")
            if self.covariance == "kinked" and not self.transition:
                suggestion = (
                    "The Construction view shows them, if its trace is longer than the kink. Turn on "
                    "transition"
                )
            raise ValueError(
                f"This covariance cannot be made exactly with the {self.marginal} marginal: its embedding "
                f"has {embedding.negative_eigenvalues:,} negative eigenvalues. {suggestion}, or turn on clip "
                "to accept an inexact trace."
            )
        return embedding

    def _clipped_covariance(self, size: int) -> Array:
        """Give the correlation that traces really have once negative eigenvalues are set to zero."""
        gaussian = self._gaussian_embedding(size).autocovariance()[:size]
        return self._marginal_transform().warp(gaussian / gaussian[0])

    def _unit_embedding(self, size: int) -> Embedding:
        """Give the embedding that traces are drawn from. A clipped one is scaled back to variance 1."""
        embedding = self._usable_embedding(size)
        if embedding.negative_eigenvalues:  # clipping adds variance, which would distort the marginal
            amplitudes = embedding.amplitudes / np.sqrt(embedding.autocovariance()[0])
            return Embedding(amplitudes, 0, 0.0)
        return embedding

    def make_sampler(self, size: int) -> Sampler:
        embedding, marginal = self._unit_embedding(size), self._marginal_transform()
        return lambda rng: marginal.transform([embedding.draw(rng)[:size] for _ in range(marginal.gaussians)])

    def _make_rows_sampler(self, size: int) -> RowsSampler | None:
        embedding, marginal = self._unit_embedding(size), self._marginal_transform()

        def draw(rng: np.random.Generator, count: int) -> Array:
            gaussians = embedding.draw_rows(rng, (count, marginal.gaussians))[..., :size]
            return marginal.transform(list(gaussians.swapaxes(0, 1)))

        return draw if embedding.size < 2**13 else None

    def acts_gaussian(self, size: int) -> bool:
        return self.marginal == "gaussian" and self.covariance != "custom"

    def upper_quantiles(self, shares: Array) -> Array:
        return self._marginal_transform().upper_quantiles(shares)

    def unit_autocovariance(self, size: int) -> Array:
        clipped = self._usable_embedding(size).negative_eigenvalues
        return self._clipped_covariance(size) if clipped else self._target(size)


@dataclass(frozen=True)
class _PickledNormal:
    """Pickles as the Normal that it holds.

    SciPy's own pickle of one comes back as a broken StandardNormal.
    """

    normal: Any

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(scipy.stats.Normal, mu=self.normal.mu, sigma=self.normal.sigma), ()


def _coefficients(values: Any, name: str) -> Array:
    try:
        return as_series(np.atleast_1d(() if values is None else values), least=0)
    except ValueError:
        raise ValueError(f"{name} must be a list of numbers, such as [0.5, -0.2], not {values!r}.") from None


def _is_positive(marginal: Any) -> bool:
    return marginal in marginals.NAMED and marginals.NAMED[marginal].positive


def _expand(parameter: str, source: Any) -> hermite.Expansion:
    """Expand observed values or a SciPy distribution in Hermite polynomials."""
    if parameter == "observed":
        return hermite.of_values(as_series(source))
    return hermite.of_text(source) if isinstance(source, str) else hermite.of_scipy(source)
