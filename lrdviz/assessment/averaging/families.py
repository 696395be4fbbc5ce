"""The families of spectra that compete to explain a series, and the evidence for each at every H."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import scipy

from lrdviz.arrays import Array, Indices
from lrdviz.assessment.averaging.spectrum import MODEL_ERROR, CosineBands, cosine_bands
from lrdviz.cache import cached

STEP = 0.005
HURSTS = np.arange(STEP / 2, 2, STEP)  # the middles of the grid's cells
# Below ½, fGn's spectrum changes ever faster with H. Under an even prior, that would count against it.
_MORE_NEAR_ZERO = np.maximum(0.5 / HURSTS, 1)
# A slow pole adds 1 to the slope. So a low H under one mimics a high H, and is far less plausible than that.
_LESS_NEAR_ZERO = np.exp(-7 * np.maximum(0.5 - HURSTS, 0))
# A sum of short memories has H = ½ itself, and may lie on top of a long one. The weight must not stop dead
# below ½, or a long record's interval would lie just above it.
_FROM_A_HALF = np.exp(np.where(HURSTS > 0.5, -2.4, 35) * (HURSTS - 0.5))
# The prior weight of each family at each H. It is spread evenly over the logs of the other parameters.
WEIGHTS: dict[str, Array | float] = {
    "fgn": 0.3 * _MORE_NEAR_ZERO,
    "fractional": 0.1,  # ARFIMA(0, d, 0), which the next five filter
    "pole": 2.6 * _LESS_NEAR_ZERO,
    "zero": 0.4,
    "pole then zero": 2.4 * _LESS_NEAR_ZERO,
    "zero then pole": 2.6,
    "two poles": 1.8 * _FROM_A_HALF,  # with a zero between them: the sum of two autoregressions
    "fbm": 0.3,
    "noise": 0.7,  # fGn under white noise
    "shifts": 2.0,  # fGn on a level that jumps
    "bend": 0.5,  # any smooth departure at the fine scales
}
PRIOR = np.array([np.broadcast_to(weight, HURSTS.shape) for weight in WEIGHTS.values()])
_LEAKAGES = np.array([0.15, 0.5, 1, 2, 4.5])  # as multiples of the mean leakage
# Two poles lie below this corner, which is a correlation of ⅓. With a weaker one, they would mimic any fGn.
_HIGHEST_CORNER = 0.5
_CORNER_STEP, _MOST_CORNERS = 0.14, 44  # They take their corners from a coarser grid, since there are three.
_NEGLIGIBLE = 30  # a log likelihood this far below the best adds nothing


def _aliased(exponents: Array, angles: Array) -> Array:
    """Give the log of the sum of |λ + 2πk|^−exponent over k, for each exponent."""
    cycles = angles / (2 * np.pi)
    exponents = exponents[:, None]
    return np.log(scipy.special.zeta(exponents, cycles) + scipy.special.zeta(exponents, 1 - cycles))


def _fgn_logs(hursts: Array, angles: Array) -> Array:
    """Give the shape of fGn's log spectrum. Past H = 1, the same formula holds for a path's local means."""
    return _aliased(2 * hursts + 1, angles) + 2 * np.log(np.sin(angles / 2))


@cached
def fgn_logs(size: int) -> Array:
    """Give the shape of fGn's log spectrum in the bands, for each of HURSTS."""
    return _fgn_logs(HURSTS, cosine_bands(size).angles)


def leakage(hursts: Array, angles: Array, size: int) -> Array:
    """Give the mean power that a record's two ends add to fGn's cosine coefficients, with a row for each H.

    Over the low-frequency spectrum it is 2 (1 − H) cot(πH) / (size × λ), so it swamps the lowest bands when H
    is near 0. It is in the units of `fgn_logs`, and is left out above H = ½, where it is slight.
    """
    hursts = np.minimum(hursts, 0.5)[:, None]
    return np.pi * (1 - hursts) / np.tan(np.pi * hursts) * (2 * np.pi / angles) ** (2 * hursts) / size


def _log_grid(first: float, last: float, step: float) -> Array:
    return np.geomspace(first, last, int(np.log(last / first) / step) + 2)


def _tables(bands: CosineBands) -> Iterator[tuple[str, slice, Array]]:
    """Yield the families that are not linear in H: each one's name, its cells of H, and its spectra by
    variant and H.
    """
    size, angles, fgn = bands.size, bands.angles, fgn_logs(bands.size)
    half, one = HURSTS.size // 4, HURSTS.size // 2
    # The leakage comes from only two random values, so its size varies widely from one record to the next.
    yield "fgn", slice(None), np.log(np.exp(fgn) + _LEAKAGES[:, None, None] * leakage(HURSTS, angles, size))
    yield "fbm", slice(one, None), _aliased(2 * HURSTS[one:] - 1, angles)[None]

    cells = slice(half, one + half)
    signal = np.exp(fgn[cells] - _fgn_logs(HURSTS[cells], np.ones(1)))
    yield "noise", cells, np.log(signal + _log_grid(0.1, 20, max(0.05, 5 / np.sqrt(size)))[:, None, None])

    crossings = np.pi / size * _log_grid(2, size / 16, 0.2)
    steps = np.sin(crossings / 2)[:, None, None] ** 2 / np.sin(angles / 2) ** 2
    levels = np.exp(_fgn_logs(HURSTS[:one], crossings)).T[:, :, None]
    yield "shifts", slice(one), np.log(np.exp(fgn[:one]) + levels * steps)


def _triples(corners: Array) -> Indices:
    """List each choice of a pole, a zero and a pole among these rising corners, as three rows of indices."""
    count = int(np.count_nonzero(corners < _HIGHEST_CORNER))
    stride = max(round(_CORNER_STEP / np.log(corners[1] / corners[0])), -(-count // _MOST_CORNERS))
    return np.array(list(combinations(range(0, count, stride), 3))).T.copy()


def _log_mean_exp(logs: Array) -> Array:
    """Give the log of the mean of the exponentials, over the first axis."""
    top = logs.max(axis=0)
    return top + np.log(np.exp(np.maximum(logs - top, -_NEGLIGIBLE)).mean(axis=0))


class Families:
    """The families, prepared for log spectra of this size that are measured with these variances.

    The level of the spectrum is always free.
    """

    def __init__(self, size: int, variances: tuple[float, ...]) -> None:
        bands = cosine_bands(size)
        self.errors = np.sqrt(np.array(variances) + MODEL_ERROR**2)
        self._level = 1 / self.errors / np.linalg.norm(1 / self.errors)
        self._tables = {}
        for name, cells, table in _tables(bands):
            table = self.whitened(table)
            self._tables[name] = cells, table, np.einsum("vhb,vhb->vh", table, table)

        self._slope = self.whitened(bands.steepness)
        self._precision = float(self._slope @ self._slope)
        corners = _log_grid(4 * np.pi / size, 20, max(0.03, 2 / np.sqrt(size)))[:, None]
        filters = self.whitened(
            np.log((corners * np.cos(bands.angles / 2)) ** 2 + np.sin(bands.angles / 2) ** 2)
        )
        self._filter_slopes = filters @ self._slope / self._precision
        self._filters = filters - np.outer(self._filter_slopes, self._slope)
        self._filter_norms = np.einsum("ub,ub->u", self._filters, self._filters)
        self._pairs = np.triu_indices(corners.size, 1)  # the lower corner, then the higher
        self._pair_distances = scipy.spatial.distance.pdist(self._filters, "sqeuclidean")
        self._pair_slopes = self._filter_slopes[self._pairs[0]] - self._filter_slopes[self._pairs[1]]
        slow, zero, fast = self._triples = _triples(corners[:, 0])
        apart = scipy.spatial.distance.squareform(self._pair_distances)
        crossed = apart[slow, zero] + apart[zero, fast] - apart[slow, fast]
        self._triple_norms = self._of_triples(self._filter_norms) + crossed
        self._triple_slopes = self._of_triples(self._filter_slopes)
        self._bends, self._bend_penalties = self._bending(bands)
        self._bent_slope = self._bends @ self._slope

    def whitened(self, logs: Array) -> Array:
        """Scale log spectra to unit errors and remove their level.

        A squared distance is then −2 log likelihood.
        """
        scaled = logs / self.errors
        return scaled - np.einsum("...b,b->...", scaled, self._level)[..., None] * self._level

    def _of_triples(self, each: Array) -> Array:
        """Combine a value for each corner over each triple: the two poles add, and the zero subtracts."""
        slow, zero, fast = self._triples
        return each.take(slow) - each.take(zero) + each.take(fast)

    def _bending(self, bands: CosineBands) -> tuple[Array, Array]:
        """Prepare the family whose slope drifts above some frequency.

        For each variant, it gives the matrix that whitens it, and half its log determinant.
        """
        middles = np.sqrt(bands.angles[1:] * bands.angles[:-1])
        flat = self.whitened(np.eye(self.errors.size))
        corners = np.pi / bands.size * 2.0 ** np.arange(4, np.log2(bands.size) + 0.5)
        covariances = [
            np.eye(self.errors.size) + flat.T @ bands.wandering(drift / (1 + (corner / middles) ** 2)) @ flat
            for drift in (0.25, 1, 4)
            for corner in corners
        ]
        roots = np.linalg.cholesky(covariances)
        return np.linalg.inv(roots), np.log(np.einsum("vbb->vb", roots)).sum(axis=1)

    def _of_variants(self, best: Array, misfits: Array, excess: float) -> Array:
        """Give the log likelihood at each H, of variants that are linear in H.

        Each variant is known by its best H, and by its misfit there.
        """
        least = misfits.min()
        kept = np.flatnonzero(misfits < least + 2 * excess * _NEGLIGIBLE)
        likelihoods = np.exp((misfits.take(kept) - least) * (-0.5 / excess))
        # Those whose best H lies off the grid still reach into it, so the grid is three times as wide.
        cells = np.clip(best.take(kept) * (1 / STEP), -HURSTS.size, 2 * HURSTS.size - 1) + HURSTS.size
        sums = np.bincount(cells.astype(np.int64), likelihoods, 3 * HURSTS.size)
        deviation = np.sqrt(excess / self._precision) / STEP
        reach = np.arange(-(last := min(int(8 * deviation) + 1, HURSTS.size)), last + 1)
        within = sums[HURSTS.size - last : 2 * HURSTS.size + last]
        spread = np.convolve(within, np.exp(-((reach / deviation) ** 2) / 2), "valid")
        with np.errstate(divide="ignore"):
            return np.log(spread / misfits.size) - least / (2 * excess)

    def evidence(self, logs: Array, excess: float) -> dict[str, Array]:
        """Give the log likelihood of each family at each of HURSTS. `excess` multiplies every variance."""
        seen = self.whitened(logs)
        found = {}
        for name, (cells, table, norms) in self._tables.items():
            misfits = norms + table @ (-2 * seen) + seen @ seen
            found[name] = np.full(HURSTS.size, -np.inf)
            found[name][cells] = _log_mean_exp(misfits * (-0.5 / excess))

        best = seen @ self._slope / self._precision
        rest = seen - best * self._slope
        misfit, best, slopes = rest @ rest, best + 0.5, self._filter_slopes
        overlaps = 2 * np.einsum("ub,b->u", self._filters, rest)
        found["fractional"] = -(misfit + self._precision * (HURSTS - best) ** 2) / (2 * excess)
        found["pole"] = self._of_variants(best + slopes, misfit + overlaps + self._filter_norms, excess)
        found["zero"] = self._of_variants(best - slopes, misfit - overlaps + self._filter_norms, excess)
        crossed = overlaps.take(self._pairs[0]) - overlaps.take(self._pairs[1])
        apart = misfit + self._pair_distances
        found["pole then zero"] = self._of_variants(best + self._pair_slopes, apart + crossed, excess)
        found["zero then pole"] = self._of_variants(best - self._pair_slopes, apart - crossed, excess)
        summed = misfit + self._of_triples(overlaps) + self._triple_norms
        found["two poles"] = self._of_variants(best + self._triple_slopes, summed, excess)

        bent, slope = self._bends @ seen, self._bent_slope
        square, cross, precision = (
            np.einsum("va,va->v", *pair)[:, None] for pair in ((bent, bent), (bent, slope), (slope, slope))
        )
        misfits = square - 2 * cross * (HURSTS - 0.5) + precision * (HURSTS - 0.5) ** 2
        found["bend"] = _log_mean_exp(-misfits / (2 * excess) - self._bend_penalties[:, None])
        return {name: found[name] for name in WEIGHTS}


families = cached(Families)
