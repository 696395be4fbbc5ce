"""The spectrum of a series with gaps, by Monte Carlo EM.

Closing a gap, or bridging it with a line, changes the spectrum. So nothing is put in a gap for good: each
round averages over what the spectrum so far says that it could have held.
"""

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.estimators.averaging.cosines import MODEL_ERROR, CosineBands

_MOST_ROUNDS = 12
_SETTLED = 0.2  # of a band's standard error


def _filtered(rows: Array, gains: Array) -> Array:
    return scipy.fft.idct(scipy.fft.dct(rows, norm="ortho") * gains, norm="ortho")


class _Gaps:
    def __init__(self, missing: np.ndarray) -> None:
        self.size, self.places = missing.size, np.flatnonzero(missing)
        starts = np.flatnonzero(np.diff(self.places, prepend=-2) > 1)
        lengths = np.diff(starts, append=self.places.size)
        self._by_length = [starts[lengths == each, None] + np.arange(each) for each in np.unique(lengths)]

    def solve(self, spectrum: Array, pulls: Array, tolerance: float) -> Array:
        """The values in the gaps that the precision matrix turns into `pulls`, a row for each."""
        precision = np.concatenate([[0], 1 / spectrum])

        def precise(flat: Array) -> Array:
            rows = np.zeros((len(pulls), self.size))
            rows[:, self.places] = flat.reshape(pulls.shape)
            return _filtered(rows, precision)[:, self.places].ravel()

        def gap_by_gap(flat: Array) -> Array:
            """Nearly the inverse, which keeps a long gap in a path from taking a thousand steps."""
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
    """The likeliest log spectrum under one whose slope drifts."""
    line = np.column_stack([np.ones(logs.size), bands.steepness])
    prior = bands.wandering(1.0) + 1e3 * line @ line.T
    centre = logs.mean()
    return centre + prior @ np.linalg.solve(prior + np.diag(variances + MODEL_ERROR**2), logs - centre)


def across_gaps(values: Array, bands: CosineBands) -> tuple[Array, Array, Array]:
    """The log spectrum, its variances, and one draw of the whole series. NaN marks the gaps."""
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
