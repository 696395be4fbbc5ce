"""Successive random additions."""

from collections import deque
from collections.abc import Callable, Iterator

import numpy as np
import scipy

from lrdviz.arrays import Array, Indices
from lrdviz.generators.base import Generator
from lrdviz.parameters import hurst_parameter
from lrdviz.theory import stationary


class SRA(Generator):
    """Interpolates the midpoints of a path, then displaces every point, level by level.

    >>> float(SRA(hurst=0.5).covariance_matrix(32)[15, 16].round(6))
    -0.453125
    """

    hurst = hurst_parameter()

    title = "Successive random additions (SRA)"
    how_it_works = (
        "As in midpoint displacement the path is halved level by level, but a random offset is added to "
        "every point, old and new. Each sample has the right variance. The correlation depends on position, "
        "and estimators read a lower H than was asked for."
    )
    equation = "Var(offset at level i) = ½ · 2^(−2Hi) · (1 − 2^(2H−2))"
    latex = r"\sigma_i^2 = \frac{1 - 2^{2H-2}}{2 \cdot 2^{2Hi}}"
    citation = (
        "H.-D. J. Jeong, D. McNickle and K. Pawlikowski, A generator of pseudo-random self-similar "
        "sequences based on SRA, technical report, University of Canterbury."
    )
    is_gaussian = True
    seam_allowance = 1.3
    opening = {"hurst": 0.9}

    def _level_variances(self, size: int) -> tuple[float, list[tuple[int, float]]]:
        """Give the variance of the first line's slope, and a pair for each level from the top.

        The pair is the level's spacing, and the variance of its offsets over that spacing squared.
        """
        depth = (size - 1).bit_length()
        decay = 2 ** (2 * self.hurst - 2)
        return decay**depth, [(2**level, decay**level * (1 - decay) / 2) for level in reversed(range(depth))]

    def _level_slopes(self, size: int, normals: Callable[[int], Array]) -> Iterator[tuple[Array, Array]]:
        """Yield the path's slopes after each level, with the normals that displaced its points."""
        top, levels = self._level_variances(size)
        slopes = np.sqrt(top) * normals(1)
        yield slopes, np.zeros(2)
        for spacing, variance in levels:
            offsets = normals(-(-size // spacing) + 1)
            finer = np.diff(offsets)
            finer *= np.sqrt(variance)
            finer[..., ::2] += slopes
            finer[..., 1::2] += slopes[..., : finer.shape[-1] // 2]
            slopes = finer
            yield slopes, offsets

    def unit_noise(self, size: int, rng: np.random.Generator) -> Array:
        return deque(self._level_slopes(size, rng.standard_normal), maxlen=1)[0][0]

    def unit_noise_rows(self, size: int, rng: np.random.Generator, count: int) -> Array:
        levels = self._level_slopes(size, lambda needed: rng.standard_normal((count, needed)))
        return deque(levels, maxlen=1)[0][0]

    def unit_covariance_matrix(self, size: int) -> Array:
        return self._covariance_after(size, None)

    def _covariance_after(self, size: int, count: int | None) -> Array:
        """Give the unit covariance matrix after so many levels, or after all of them for None."""
        top, levels = self._level_variances(size)
        matrix = np.full((size, size), top)
        for spacing, variance in levels[:count]:
            cell = np.arange(size) // spacing
            apart = np.abs(cell[:, None] - cell)
            matrix += variance * (2 * (apart == 0) - (apart == 1))
        return matrix

    def block_covariance(self, size: int, count: int) -> Array | None:
        if size.bit_count() > 1:
            return None
        width = size // count
        finer = sum(
            variance * (spacing / width) ** 2
            for spacing, variance in self._level_variances(size)[1]
            if spacing < width
        )
        # Finer levels move only a block's two ends.
        ends = scipy.linalg.toeplitz(np.pad([2, -1], (0, count - 2)))
        return self.unit_covariance_matrix(count) * width ** (2 * self.hurst - 2) + finer * ends

    def unit_autocovariance(self, size: int) -> Array:
        top, levels = self._level_variances(size)
        sums = np.zeros(size)
        for spacing, variance in levels:
            lags = np.arange(min(2 * spacing, size))
            cycles = (size - lags) >> (spacing.bit_length() - 1)
            rest = (size - lags) & (spacing - 1)
            same, near = (np.clip(cells * spacing - lags, 0, spacing) for cells in (1, 2))
            # Pairs in one cell count 2, and pairs in neighbouring cells −1.
            pairs = cycles * (3 * same - near) + 3 * np.minimum(rest, same) - np.minimum(rest, near)
            sums[: lags.size] += variance * pairs
        return top + sums / stationary.pair_counts(size)

    def unit_block_variances(self, size: int, scales: Indices) -> Array:
        top, levels = self._level_variances(size)
        result = np.full(scales.size, top)
        for spacing, variance in levels:
            result += 2 * variance * np.minimum(spacing / scales, 1) ** 2
        return result
