"""The log spectrum of a series in bands, from its cosine transform. That holds for a path as well as a noise.

The second half handles gaps, by Monte Carlo EM. Closing a gap, or bridging it with a line, would change the
spectrum. So each round averages over what the gap could have held, given the spectrum so far.
"""

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.cache import cached
from lrdviz.estimators.fitting.inversion import slope_weights
from lrdviz.estimators.series import FLOOR

MODEL_ERROR = 0.01  # No model is trusted to follow the log spectrum more closely than this.


def steepness(angles: Array) -> Array:
    """Give what the log spectrum of fractional noise gains for each unit of H, at angles in
    radians a sample.
    """
    return -2 * np.log(2 * np.sin(angles / 2))


class CosineBands:
    """The cosine coefficients 1 to size − 1, grouped in bands that are about a fifth of their
    frequency wide.
    """

    def __init__(self, size: int, fewest: int = 4, width: float = 0.19) -> None:
        edges = [1]
        while edges[-1] < size:
            edges.append(edges[-1] + max(fewest, int(min(width * edges[-1], size / 16))))
        edges = [*(edge for edge in edges if edge <= size - max(4, size // 32)), size]
        self.size = size
        self.starts = np.array(edges[:-1]) - 1
        self.counts = np.diff(edges)
        self.each_steepness = steepness(np.pi * np.arange(1, size) / size)
        self.steepness = self.means(self.each_steepness)
        self.angles = 2 * np.arcsin(np.exp(-self.steepness / 2) / 2)
        self._offsets = self.each_steepness - np.repeat(self.steepness, self.counts)
        self.log_bias = scipy.special.digamma(self.counts / 2) - np.log(self.counts / 2)
        self.variances = scipy.special.polygamma(1, self.counts / 2)
        self._to_slope = slope_weights(self.steepness, np.ones(self.counts.size))

    @property
    def frequencies(self) -> Array:
        """The bands' centres, in cycles a sample."""
        return self.angles / (2 * np.pi)

    def means(self, each: Array) -> Array:
        """Average a value for each coefficient over each band."""
        return np.add.reduceat(each, self.starts, axis=-1) / self.counts

    def powers(self, values: Array) -> Array:
        """Give the squared coefficients of a series, or of each row."""
        return scipy.fft.dct(values, norm="ortho")[..., 1:] ** 2

    def logs(self, values: Array) -> Array:
        """Estimate the log spectrum at the bands' centres without bias, for a series or for each row."""
        powers = self.powers(values)
        # A steep spectrum falls within a band, so a first slope is divided out before averaging.
        slope = np.mean(np.log(self.means(powers) + FLOOR) @ self._to_slope)
        powers *= np.exp(-np.clip(slope, -1, 2) * self._offsets)
        return np.log(self.means(powers) + FLOOR) - self.log_bias

    def spread(self, logs: Array) -> Array:
        """Interpolate a log spectrum from the bands' centres to every coefficient."""
        first_slope = np.clip((logs[0] - logs[1]) / (self.steepness[0] - self.steepness[1]), -1, 2)
        beyond = first_slope * np.maximum(self.each_steepness - self.steepness[0], 0)
        return np.interp(-self.each_steepness, -self.steepness, logs) + beyond

    def wandering(self, deviations: Array | float) -> Array:
        """Give the covariance of a log spectrum whose slope drifts at random along the log frequency."""
        places = np.log(self.angles)
        middles = (places[1:] + places[:-1]) / 2
        effects = np.maximum(places[:, None] - middles, 0) * deviations * np.sqrt(np.diff(places))
        return effects @ effects.T


cosine_bands = cached(CosineBands)

_DEEPEST_DIP = 1.4  # in the log. At H = 0, the lowest band lies so far below the next three.


def without_dip(logs: Array) -> Array:
    """Raise the lowest band of a log spectrum, if it lies further below the next ones than any H explains.

    The log of its four squares falls far below its mean much more often than a Gaussian would. The families
    are scored as if it were Gaussian, so such a dip would pass for proof that the memory ends.
    """
    return np.append(max(logs[0], np.median(logs[1:4]) - _DEEPEST_DIP), logs[1:])


_MOST_ROUNDS = 12
_SETTLED = 0.2  # The rounds end when no band moves by more than this share of its standard error.


def _filtered(rows: Array, gains: Array) -> Array:
    return scipy.fft.idct(scipy.fft.dct(rows, norm="ortho") * gains, norm="ortho")


class _Gaps:
    """The places of a series' gaps, and the linear system that fills them."""

    def __init__(self, missing: np.ndarray) -> None:
        self.size, self.places = missing.size, np.flatnonzero(missing)
        starts = np.flatnonzero(np.diff(self.places, prepend=-2) > 1)
        lengths = np.diff(starts, append=self.places.size)
        self._by_length = [starts[lengths == each, None] + np.arange(each) for each in np.unique(lengths)]

    def solve(self, spectrum: Array, pulls: Array, tolerance: float) -> Array:
        """Solve for the values in the gaps that the precision matrix turns into `pulls`, by conjugate
        gradients.
        """
        precision = np.concatenate([[0], 1 / spectrum])

        def precise(flat: Array) -> Array:
            rows = np.zeros((len(pulls), self.size))
            rows[:, self.places] = flat.reshape(pulls.shape)
            return _filtered(rows, precision)[:, self.places].ravel()

        def gap_by_gap(flat: Array) -> Array:
            """Solve each gap alone.

            As a preconditioner, this spares a long gap in a path a thousand steps.
            """
            rows = flat.reshape(pulls.shape).copy()
            for cells in self._by_length:
                length = cells.shape[1]
                gains = spectrum[np.arange(1, length + 1) * (self.size - 1) // (length + 1)]
                rows[:, cells] = scipy.fft.idst(scipy.fft.dst(rows[:, cells], 1) * gains, 1)
            return rows.ravel()

        system, guess = (
            scipy.sparse.linalg.LinearOperator((pulls.size,) * 2, each, dtype=np.float64)
            for each in (precise, gap_by_gap)
        )
        solved = scipy.sparse.linalg.cg(system, pulls.ravel(), M=guess, rtol=0, atol=tolerance, maxiter=60)[0]
        return solved.reshape(pulls.shape)


def smoothed(bands: CosineBands, logs: Array, variances: Array) -> Array:
    """Smooth a measured log spectrum, under a prior in which its slope drifts."""
    line = np.column_stack([np.ones(logs.size), bands.steepness])
    prior = bands.wandering(1.0) + 1e3 * line @ line.T
    centre = logs.mean()
    return centre + prior @ np.linalg.solve(prior + np.diag(variances + MODEL_ERROR**2), logs - centre)


def across_gaps(values: Array, bands: CosineBands) -> tuple[Array, Array, Array]:
    """Estimate the log spectrum of a series with NaN in its gaps.

    It also returns the variances of that estimate, and the series with one draw in its gaps.
    """
    missing = np.isnan(values)
    gaps, known = _Gaps(missing), np.flatnonzero(~missing)
    # Row 0 is the series with its expected values in the gaps, and the others are draws of their error.
    rows = np.zeros((1 + int(np.clip(2**15 // values.size, 1, 8)), values.size))
    normals = np.random.default_rng(0).standard_normal(rows.shape)
    normals[0] = 0
    rows[0] = np.interp(np.arange(values.size), known, values[known])
    seen = np.full(bands.counts.size, 1 - missing.mean())  # the share of each band that the data fixes
    smooth = smoothed(bands, bands.logs(rows[0]), bands.variances)
    for _ in range(_MOST_ROUNDS):
        spectrum = np.exp(bands.spread(smooth))
        precision = np.concatenate([[0], 1 / spectrum])
        aim = scipy.fft.idct(normals * np.sqrt(precision), norm="ortho")[:, gaps.places]
        pulls = aim - _filtered(rows, precision)[:, gaps.places]
        rows[:, gaps.places] += gaps.solve(spectrum, pulls, 0.003 * float(np.sqrt(np.sum(aim**2))))

        drawn = bands.means(bands.powers(rows[1:]).mean(axis=0) / spectrum)
        seen = np.clip(1 - scipy.ndimage.uniform_filter1d(drawn, 5), 0.15, 1)
        logs = bands.logs(np.concatenate([rows[0] + rows[1:], rows[0] - rows[1:]])).mean(axis=0)
        # The draws only echo the spectrum so far, so the data's own pull is this much stronger.
        logs = smooth + (logs - smooth) / seen
        variances = bands.variances / seen**2
        before = smooth
        smooth = smoothed(bands, logs, variances)
        if np.all((smooth - before) ** 2 < _SETTLED**2 * variances.min() + 0.01 * variances * seen**2):
            break
    return logs, variances, rows[0] + rows[1]
