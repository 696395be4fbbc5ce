"""Independent coefficients of a periodic wavelet transform, with fGn's variances.

A matrix holds the top levels, where a coefficient that wraps round has a variance of its own. Below them
each level has one variance, and the curves leave out only the few coefficients at the two ends.
"""

from dataclasses import dataclass

import numpy as np
import pywt
import scipy

from lrdviz.arrays import Array
from lrdviz.cache import cached
from lrdviz.theory import fgn, stationary

MODE = "periodization"
_MATRIX_LEVELS = 8


@cached
def _basis(wavelet: str, levels: int) -> Array:
    """Return the periodic wavelet basis, with a row for each coefficient, coarsest first."""
    basis = np.ones((1, 1))
    for _ in range(levels):
        blank = np.zeros_like(basis)
        basis = pywt.idwt(np.vstack([basis, blank]), np.vstack([blank, np.eye(len(basis))]), wavelet, MODE)
    return basis


def _overlaps(wavelet: str) -> tuple[Array, Array]:
    """Return the autocorrelations of the wavelet's smoothing filter and of its detail filter."""
    filters = pywt.Wavelet(wavelet)
    return np.correlate(filters.rec_lo, filters.rec_lo, "full"), np.correlate(
        filters.rec_hi, filters.rec_hi, "full"
    )


@cached
def _block_energies(wavelet: str, levels: int) -> Array:
    """Return the mean square of block means at sizes 1, 2, 4 …, for coefficients of unit variance.

    There is a column for each level of details, coarsest first. Blocks wider than a top coefficient's step
    are left to the matrix.
    """
    energies = np.zeros((levels + 1, levels))
    for level in range(levels):
        shape = pywt.idwt(None, np.eye(1, min(2**level, 64))[0], wavelet, MODE)
        step = 2 ** (levels - level)
        for _ in range(levels - level - 1):
            shape = pywt.idwt(shape, None, wavelet, MODE)
        path = np.cumsum(shape)
        path -= path[path.size // 2]  # a short wavelet lies about 0, and its sum is nothing away from there
        for power in range(levels + 1):
            scale, stride = 2**power, min(2**power, step)
            ends = path[stride - 1 :: stride]
            apart = path.size // 2 <= scale < 2**levels > path.size  # its ends meet different wavelets
            energy = 2 * np.sum(ends**2) if apart else np.sum((ends - np.roll(ends, scale // stride)) ** 2)
            energies[power, level] = energy * stride / step / scale**2
    return energies


@dataclass(frozen=True, eq=False)
class Pyramid:
    """The variances of all the coefficients of a wavelet trace, and the exact theory that
    follows from them.
    """

    wavelet: str
    top_variances: Array  # of each top coefficient
    factor: Array  # each one's effect on the smooth part below the top levels
    fine_variances: list[float]  # of the details of each lower level, coarsest first

    @property
    def _levels(self) -> int:
        return len(self.factor).bit_length() - 1 + len(self.fine_variances)

    def _refined(self, rows: Array, levels: int) -> Array:
        """Apply some levels of the inverse transform to each row, with no details."""
        for _ in range(levels):
            rows = pywt.idwt(rows, None, self.wavelet, MODE)
        return rows

    def covariance_matrix(self) -> Array:
        """Return the covariance matrix of the whole trace."""
        matrix = self.factor.T @ self.factor
        for variance in self.fine_variances:
            details = pywt.idwt(None, np.eye(len(matrix)), self.wavelet, MODE)
            details = pywt.idwt(None, np.ascontiguousarray(details.T), self.wavelet, MODE)
            matrix = self._refined(np.ascontiguousarray(self._refined(matrix, 1).T), 1) + variance * details
        return matrix

    def _cell_sums(self) -> Array:
        """Return each top coefficient's effect on the sum over each cell of the lowest top level."""
        fine, count = len(self.fine_variances), len(self.factor)
        if not fine:
            return self.factor
        return self.factor @ scipy.linalg.circulant(_cell_shares(self.wavelet, fine, count)).T

    def block_covariance(self, count: int) -> Array:
        """Return the covariance of the means of `count` equal blocks, without the little that fine levels
        add.
        """
        sums = self._cell_sums().reshape(len(self.factor), count, -1).sum(axis=2) * count / 2**self._levels
        return sums.T @ sums

    def autocovariance(self, size: int) -> Array:
        """Return the autocovariance of the first `size` samples, averaged over position."""
        fine = len(self.fine_variances)
        factor = self.factor[:, : -(-size // 2**fine)]
        covariance = stationary.lag_sums(factor) / stationary.pair_counts(factor.shape[1])
        smooth, detail = _overlaps(self.wavelet)
        reach = smooth.size // 2
        for level, variance in enumerate(self.fine_variances, 1):
            # A trace that fills its period comes back to its start; any other carries on as it was.
            wraps = size == 2**self._levels and self.wavelet != "haar"
            beyond = np.resize(covariance, reach) if wraps else np.full(reach, covariance[-1])
            padded = np.concatenate([covariance[reach:0:-1], covariance, beyond])
            covariance = scipy.signal.upfirdn(smooth / 2, padded, 2)[3 * reach :][
                : -(-size // 2 ** (fine - level))
            ]
            covariance[: reach + 1] += variance * detail[reach:] / 2
            if wraps:
                covariance[-reach:] += variance * detail[:reach] / 2
        return covariance

    def block_variances(self, size: int) -> Array:
        """Return the variances of block means at sizes 1, 2, 4 …, up to `size`."""
        fine = len(self.fine_variances)
        top = len(self.factor).bit_length() - 1
        sums, result = self._cell_sums(), np.zeros(size.bit_length())
        for power in range(fine, size.bit_length()):
            result[power] = np.mean(np.sum(sums[:, : size >> power] ** 2, axis=0)) / 4**power
            sums = sums[:, :-1:2] + sums[:, 1::2]
        if fine:
            energies = _block_energies(self.wavelet, self._levels)[: result.size]
            means = [self.top_variances[2**level : 2 ** (level + 1)].mean() for level in range(top)]
            result[:fine] = self.top_variances[0] / 2**self._levels + energies[:fine, :top] @ means
            result += energies[:, top:] @ self.fine_variances
        return result


@cached
def _cell_shares(wavelet: str, fine: int, count: int) -> Array:
    """Return how one smooth coefficient spreads over its own cell and those around it."""
    shape = np.eye(1, 32)[0]
    for _ in range(fine):
        shape = pywt.idwt(shape, None, wavelet, MODE)
    shares = shape.reshape(32, -1).sum(axis=1)
    return np.concatenate([shares[:16], np.zeros(count - 32), shares[16:]])


@cached
def pyramid(hurst: float, wavelet: str, levels: int) -> Pyramid:
    """Give each coefficient of a trace of 2^levels samples the variance that it has in fGn."""
    fine, (smooth, detail) = max(levels - _MATRIX_LEVELS, 0), _overlaps(wavelet)
    reach = smooth.size // 2
    count = 2 ** (levels - fine)
    covariance = fgn.autocovariance(hurst, (count + 2 * reach) * 2**fine)
    variances: list[float] = []
    for _ in range(fine):
        padded = np.concatenate([covariance[reach:0:-1], covariance])
        variances.insert(0, max(float(detail @ padded[: detail.size]), 0))
        covariance = np.convolve(padded, smooth, "valid")[::2]
    basis = _basis(wavelet, levels - fine)
    top = np.maximum(np.einsum("ij,ij->i", basis @ scipy.linalg.toeplitz(covariance[:count]), basis), 0)
    return Pyramid(wavelet, top, np.sqrt(top)[:, None] * basis, variances)
