"""Wavelet synthesis."""

import numpy as np
import param
import pywt

from lrdviz.arrays import Array, Indices
from lrdviz.generators.base import Generator
from lrdviz.parameters import hurst_parameter
from lrdviz.theory import wavelets

WAVELETS = {"Haar": "haar", **{f"Daubechies {n}": f"db{n}" for n in (2, 3, 4, 6, 8)}, "Symlet 4": "sym4"}


class Wavelet(Generator):
    """Independent coefficients of a periodic wavelet transform, each with the variance that it has under fGn.

    >>> float(Wavelet(hurst=0.9, wavelet="haar").covariance_matrix(32)[15, 16].round(6))  # classic RMD's
    0.425651
    """

    hurst = hurst_parameter()
    wavelet: param.Selector = param.Selector(
        default="db4",
        objects=WAVELETS,
        label="Wavelet",
        doc="A longer one overlaps its neighbours, which softens the terraces.",
    )

    title = "Wavelet synthesis"
    how_it_works = (
        "The wavelet coefficients of fGn are nearly independent, so they are drawn as if they were, and "
        "transformed back. With Haar's wavelet this is classic RMD, terraces and all; look at the heatmap as "
        "longer wavelets soften them. The transform is periodic, so the end wraps round to the start."
    )
    equation = "X = Σ σ(j) · U(j, k) · ψ(j, k)"
    latex = r"X = \sum_{j,k} \sigma_j\, U_{j,k}\, \psi_{j,k}"
    citation = (
        "G. W. Wornell, A Karhunen-Loève-like expansion for 1/f processes via wavelets, IEEE Transactions on "
        "Information Theory 36(4), 1990."
    )
    is_gaussian = True
    seam_allowance = 1.2
    opening = {"hurst": 0.9}
    max_size = 2**26

    def _cost(self, size: int) -> float:
        return size * pywt.Wavelet(self.wavelet).dec_len / 2

    def _pyramid(self, size: int) -> wavelets.Pyramid:
        return wavelets.pyramid(self.hurst, self.wavelet, (size - 1).bit_length())

    def unit_noise_rows(self, size: int, rng: np.random.Generator, count: int) -> Array:
        pyramid = self._pyramid(size)
        trace = rng.standard_normal((count, len(pyramid.factor))) @ pyramid.factor
        for variance in pyramid.fine_variances:
            details = np.sqrt(variance) * rng.standard_normal(trace.shape)
            trace = pywt.idwt(trace, details, self.wavelet, wavelets.MODE)
        return trace[:, :size]

    def unit_noise(self, size: int, rng: np.random.Generator) -> Array:
        return self.unit_noise_rows(size, rng, 1)[0]

    def unit_covariance_matrix(self, size: int) -> Array:
        return self._pyramid(size).covariance_matrix()[:size, :size]

    def block_covariance(self, size: int, count: int) -> Array | None:
        return self._pyramid(size).block_covariance(count) if size.bit_count() == 1 else None

    def unit_autocovariance(self, size: int) -> Array:
        return self._pyramid(size).autocovariance(size)

    def unit_block_variances(self, size: int, scales: Indices) -> Array:
        return self._pyramid(size).block_variances(size)
