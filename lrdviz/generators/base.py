"""What every generator has: a mean, a variance, samples, and its own exact second-order theory."""

import operator
from collections.abc import Callable
from typing import Any, ClassVar, Self

import numpy as np
import param
import scipy

from lrdviz.arrays import Array, Indices, Seed, as_count, as_number, as_rng, powers_of_two
from lrdviz.cancelling import checkpoint
from lrdviz.estimators import whittle
from lrdviz.estimators.series import Series
from lrdviz.generators.declaration import GeneratorType
from lrdviz.generators.model import Model
from lrdviz.generators.own import draws
from lrdviz.generators.own.calls import called, checked_values
from lrdviz.parameters import Typed
from lrdviz.theory import stationary

MAX_MATRIX_SIZE = 4096
_READING_SIZE = 2**14
# Traces up to the first length are drawn many at a time, in pieces of the second number of samples.
_SHORT, _PIECE = 2**12, 2**15
Sampler = Callable[[np.random.Generator], Array]
RowsSampler = Callable[[np.random.Generator, int], Array]


class Generator(Model, metaclass=GeneratorType):
    """The base of all generators.

    A subclass declares its parameters, and defines the hook `unit_noise`. Unless it also defines
    `unit_autocovariance`, its theory is measured from many seeded draws. `lrdviz.register` has an example,
    and docs/own-generators.md says what the other hooks add.

    Any parameter also takes a reference, which the model then follows: a widget, another object's
    parameter, or an rx expression. Setting a plain value ends that.
    """

    # The precedence puts them after a generator's own parameters in pn.Param.
    mean = Typed(
        default=0.0, bounds=(-1e100, 1e100), precedence=1, label="Mean", doc="The mean of each sample."
    )
    variance = Typed(
        default=1.0,
        bounds=(1e-100, 1e100),
        precedence=1,
        label="Variance",
        doc="The variance of each sample.",
    )

    equation: ClassVar[str] = ""
    latex: ClassVar[str] = ""  # the equation again, to typeset
    opening: ClassVar[dict[str, Any]] = {}  # the paper's setting, which the explorer starts on
    opening_size: ClassVar[int] = 2**16
    max_size: ClassVar[int] = 2**27
    # Seams tie a periodogram's frequencies together, which widens the spread of Whittle's H by up to this.
    seam_allowance: ClassVar[float] = 1
    is_gaussian: ClassVar[bool] = False  # its traces are a linear function of independent normals
    drawn_by: ClassVar[Any] = None  # the class that last changed how traces are drawn; never set it
    _has_users_code: ClassVar[bool] = False  # so its traces are tried out, and its theory is checked
    _other_arguments = {"peakedness": "The traffic form: variance = mean × peakedness."}

    def __init__(self, *, peakedness: float | None = None, **params: Any) -> None:
        """`peakedness` is the traffic form of the variance: variance = mean × peakedness."""
        super().__init__(**params)
        if peakedness is not None:
            if "variance" in params:
                raise ValueError("Peakedness sets the variance. Give one or the other.")
            self._set_peakedness(peakedness)
        self.check()

    def _follow_references(self, references: dict[str, Any]) -> None:
        if "peakedness" in references:
            references["variance"] = param.bind(operator.mul, self.param.mean, references.pop("peakedness"))
        super()._follow_references(references)

    @classmethod
    def _parameter_names(cls) -> list[str]:
        """List the generator's own parameters, and then the mean and the variance."""
        shared = ["mean", "variance"]
        return [name for name in cls.param if name not in ("name", *shared)] + shared

    @classmethod
    def _aiming_at(cls, hurst: float, size: int | None = None, **params: Any) -> Self:
        """Build the generator that aims at this H, whichever parameter sets it.

        `size` is the traces' length, if known.
        """
        if not cls._takes_hurst():
            raise ValueError(f"{cls.__name__} has no H to set. Set its own parameters.")
        return cls(hurst=hurst, **params)

    def _retuned(self, hurst: float, size: int) -> Self:
        """Make a copy that aims at this H in traces of this size, as when a user types a new target."""
        others = {name: value for name, value in self.parameters().items() if name != "hurst"}
        return self._aiming_at(hurst, size, **others)

    @classmethod
    def _takes_hurst(cls) -> bool:
        """Tell whether the generator can be aimed at an H."""
        return "hurst" in cls.param or cls._aiming_at.__func__ is not Generator._aiming_at.__func__  # type: ignore[attr-defined]

    @classmethod
    def _declares_theory(cls) -> bool:
        return cls.unit_autocovariance is not Generator.unit_autocovariance

    @property
    def target_hurst(self) -> float:
        """The H of the fGn that it aims at. With no aim, the H that Whittle's estimator expects."""
        if "hurst" in self.param:
            return self.hurst  # type: ignore[attr-defined]
        if self._declares_theory():
            size = min(_READING_SIZE, self.max_size)
            return whittle.expect(size, self.spectrum(size)[1]).hurst
        size = min(_READING_SIZE, self.max_size, self.opening_size)
        traces = draws.many_traces(self, size, rounds=2)  # H is then good to 0.002.
        Series(traces.ravel())  # This refuses constant traces.
        covariance = draws.autocovariance(traces)
        return whittle.expect(size, stationary.expected_periodogram(covariance)).hurst

    def _set_peakedness(self, peakedness: float) -> None:
        """Set the variance to mean × peakedness."""
        if not (self.mean > 0 and as_number(peakedness, "peakedness") > 0):
            raise ValueError(
                f"The traffic form needs a mean rate and a peakedness above 0, not {self.mean:g} and "
                f"{peakedness:g}. Set the mean first."
            )
        self.variance = self.mean * peakedness

    def _remarks(self, size: int) -> list[str]:
        """List facts about this setting for the explorer to show."""
        return []

    def check(self) -> None:
        """Raise ValueError if the parameters, each valid alone, cannot work together."""
        if self.variance < (1e-13 * self.mean) ** 2:
            raise ValueError(
                f"A variance of {self.variance:g} is lost in the rounding of a mean of {self.mean:g}. "
                "Raise the variance, or bring the mean closer to 0."
            )

    def _cost(self, size: int) -> float:
        """Estimate the work of one trace, counted in samples of circulant embedding."""
        return size

    def _checked_size(self, size: int) -> int:
        """Check the size and the parameters, and return the size as an int."""
        size = as_count(size, "size")
        if size > self.max_size:
            suggestion = "use .stream()" if hasattr(self, "stream") else "use RMD, which streams"
            raise ValueError(
                f"{type(self).__name__} makes at most {self.max_size:,} samples at once, not {size:,}. "
                f"Ask for fewer, or {suggestion}."
            )
        self.check()
        return size

    def sample(self, size: int, rng: Seed = None, *, count: int | None = None) -> Array:
        """A trace of increments.

        Parameters
        ----------
        size : int
            How many samples.
        rng : int, numpy Generator or None
            The same seed gives the same values.
        count : int, optional
            So many traces, which share the set-up.

        Returns
        -------
        array
            Of float64, with a row for each trace if there is a count.

        Examples
        --------
        >>> import lrdviz
        >>> lrdviz.SRA(hurst=0.7).sample(1000, rng=1, count=3).shape
        (3, 1000)
        """
        size, generator = self._checked_size(size), as_rng(rng)
        if count is None:
            return self._drawer(size)(generator)
        count = as_count(count, "count")
        if count * size > Generator.max_size:
            raise ValueError(f"One call makes at most {Generator.max_size:,} samples. Ask for fewer traces.")
        draw, traces = self._drawer(size), np.empty((count, size))
        together = self._make_rows_sampler(size) if size <= _SHORT else None
        step = _PIECE // size if together else 1
        for start in range(0, count, step):
            piece = traces[start : start + step]
            piece[:] = together(generator, len(piece)) if together else draw(generator)
        return traces

    def _drawer(self, size: int) -> Sampler:
        """Return a function that draws one trace from an rng.

        It uses `make_sampler` or `unit_noise`, whichever of the two hooks the most derived class defines.
        """
        written = (vars(each).keys() & {"unit_noise", "make_sampler"} for each in type(self).__mro__)
        if "make_sampler" in next(filter(None, written)):
            return self.make_sampler(size)
        return Generator.make_sampler(self, size)

    def path(
        self, size: int, rng: Seed = None, *, duration: float = 1.0, count: int | None = None
    ) -> tuple[Array, Array]:
        """The running sum, scaled so that fBm has variance t^2H, times `variance`. `mean` is its drift.

        Only an exact generator gives fBm itself. Paxson's path is a bridge: its end has no variance.

        Parameters
        ----------
        size : int
            How many steps.
        rng : int, numpy Generator or None
            The same seed gives the same values.
        duration : float
            The time at the last step.
        count : int, optional
            So many paths, as rows.

        Returns
        -------
        times, values : array
            `size` + 1 of each, from time 0 and value 0.

        Examples
        --------
        >>> import lrdviz
        >>> times, values = lrdviz.Circulant().path(1000, rng=1, duration=2.0)
        >>> float(times[-1]), float(values[0]), values.shape
        (2.0, 0.0, (1001,))
        """
        if not 1e-100 <= as_number(duration, "duration") <= 1e100:
            raise ValueError(f"duration must be a number above 0, from 1e-100 to 1e100, not {duration!r}.")
        steps = self.sample(size, rng, count=count) - self.mean
        times = np.linspace(0, duration, steps.shape[-1] + 1)
        sums = np.cumsum(np.insert(steps, 0, 0, axis=-1), axis=-1)
        return times, times[1] ** self.target_hurst * sums + self.mean * times

    def covariance_matrix(self, size: int) -> Array:
        """The covariance of `sample(size)`: exact, or measured if the generator declares no theory."""
        size = self._checked_size(size)
        if size > MAX_MATRIX_SIZE:
            raise ValueError(
                f"A covariance matrix has at most {MAX_MATRIX_SIZE} rows, not {size:,}. "
                "For longer traces use .autocovariance()."
            )
        return self.variance * self.unit_covariance_matrix(size)

    def expected_trace(self, size: int) -> Array:
        """The mean of each sample: `mean`, unless the algorithm drifts."""
        drift = self.unit_drift(self._checked_size(size))
        return self.mean + np.sqrt(self.variance) * (np.zeros(int(size)) if drift is None else drift)

    def autocovariance(self, size: int) -> Array:
        """The expected product of two samples' distances from `mean`, averaged along the trace.

        There is one value for each lag from 0 to size − 1.
        """
        size = self._checked_size(size)
        result, drift = self._checked("unit_autocovariance", size), self.unit_drift(size)
        if drift is not None:
            result = result + stationary.lag_sums(drift) / stationary.pair_counts(size)
        return self.variance * result

    def acf(self, size: int) -> Array:
        """`autocovariance`, scaled to 1 at lag 0."""
        covariance = self.autocovariance(size)
        return covariance / covariance[0]

    def spectrum(self, size: int) -> tuple[Array, Array]:
        """The Fourier frequencies in cycles a sample, and the expected periodogram at each."""
        covariance = self.autocovariance(size)
        return scipy.fft.rfftfreq(covariance.size)[1:], stationary.expected_periodogram(covariance)

    def variance_time(self, size: int) -> tuple[Indices, Array]:
        """Block sizes 1, 2, 4 …, and the expected squared distance of a block's mean from `mean`."""
        size = self._checked_size(size)
        scales = powers_of_two(size)
        result, drift = self.unit_block_variances(size, scales), self.unit_drift(size)
        if drift is not None:
            blocks = (drift[: size // m * m].reshape(-1, m).mean(axis=1) for m in scales)
            result = result + np.array([np.mean(means**2) for means in blocks])
        return scales, self.variance * result

    def _checked(self, hook: str, size: int, *arguments: Any) -> Array:
        """Call a hook that a user may have written, and check that it returns `size` finite numbers."""
        method = getattr(self, hook)
        is_ours = method.__module__.startswith("lrdviz.")  # whose errors are already in words
        values = method(size, *arguments) if is_ours else called(method, self, size, *arguments)
        return checked_values(values, size, f"{type(self).__name__}.{hook}", self)

    # The hooks, for subclasses to write. Those named unit_ work at mean 0 and variance 1.

    def unit_noise(self, size: int, rng: np.random.Generator) -> Array:
        """Hook: one trace. A generator defines this, or `make_sampler`."""
        if type(self).make_sampler is Generator.make_sampler:
            raise NotImplementedError(f"{type(self).__name__} must define unit_noise(self, size, rng).")
        return (self.make_sampler(size)(rng) - self.mean) / np.sqrt(self.variance)

    def unit_autocovariance(self, size: int) -> Array:
        """Hook: the mean of each diagonal of the covariance matrix. Without it, the theory is measured."""
        return draws.autocovariance(draws.many_traces(self, size)) / self.variance

    def unit_covariance_matrix(self, size: int) -> Array:
        """Hook, for a generator that is not stationary: the covariance of each pair of samples."""
        if not self._declares_theory():
            return draws.covariance_matrix(draws.many_traces(self, size)) / self.variance
        return scipy.linalg.toeplitz(self._checked("unit_autocovariance", size))

    def unit_block_variances(self, size: int, scales: Indices) -> Array:
        """Hook, for a generator that is not stationary: the variance of block means at each scale."""
        if not self._declares_theory():
            traces = draws.many_traces(self, size)
            return draws.block_squares(traces, float(traces.mean()), scales).mean(axis=0) / self.variance
        return stationary.block_variances(self._checked("unit_autocovariance", size), scales)

    def unit_drift(self, size: int) -> Array | None:
        """Hook: the mean of each sample, or None if all are 0."""
        return None

    def make_sampler(self, size: int) -> Sampler:
        """Hook: a function from an rng to a finished trace, so that many traces can share a set-up."""
        return lambda rng: rescale(self._checked("unit_noise", size, rng), self.mean, self.variance)

    def _make_rows_sampler(self, size: int) -> RowsSampler | None:
        """Hook: a function from an rng and a count to so many short traces, or None to draw each alone."""
        if "unit_noise_rows" not in vars(self.drawn_by):
            return None
        return lambda rng, count: rescale(self.unit_noise_rows(size, rng, count), self.mean, self.variance)

    def unit_noise_rows(self, size: int, rng: np.random.Generator, count: int) -> Array:
        """Hook: many short traces at once, where one at a time would be mostly overhead."""
        raise NotImplementedError

    def acts_gaussian(self, size: int) -> bool:
        """Hook: whether its curves scatter as a stationary Gaussian's. If not, chance bands are simulated."""
        return self.is_gaussian

    def block_covariance(self, size: int, count: int) -> Array | None:
        """Hook, for chance bands: the unit covariance of so many block means, if seams lie between them."""
        return None

    def excess_scatter(self, size: int) -> Array:
        """Hook, for chance bands: what the mean square of block means varies by, beyond a Gaussian's."""
        return np.zeros(size.bit_length())

    def upper_quantiles(self, shares: Array) -> Array | None:
        """Hook, for the tail plot: the values that these shares of the samples exceed, or None."""
        if not self.is_gaussian:
            return None
        return self.mean - np.sqrt(self.variance) * scipy.special.ndtri(shares)


def rescale(noise: Array, mean: float, variance: float) -> Array:
    """Give standard noise a mean and a variance, in place."""
    if variance != 1:
        noise *= np.sqrt(variance)
    if mean != 0:
        noise += mean
    return noise


def in_blocks(next_block: Callable[[int], Array], size: int, block: int) -> Array:
    """Assemble a trace from a source that makes at most `block` samples at a time."""
    noise = np.empty(size)
    for start in range(0, size, block):
        checkpoint()
        noise[start : start + block] = next_block(min(block, size - start))
    return noise
