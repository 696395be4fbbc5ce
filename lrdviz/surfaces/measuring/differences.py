"""A map's squared second differences, summed in blocks, and the H that they give."""

from dataclasses import dataclass

import numpy as np
import scipy

from lrdviz.arrays import Array, Indices, powers_of_two, thinned
from lrdviz.estimators.result import Z_95
from lrdviz.surfaces.measuring.coast import hidden_by_coast
from lrdviz.surfaces.measuring.lags import FINE_LAGS, hurst_weights
from lrdviz.surfaces.measuring.scatter import log_covariance

SMALLEST_SIDE = 32
_BLOCKS = 7  # along each axis. With eight, their edges would cut through diamond-square's spikes.
_FEWEST = 256  # differences, for a lag to count
_AXES = {"x": (1.0, 0.0), "y": (0.0, 1.0), "both": (0.5, 0.5)}


def second_differences(heights: Array, lag: int) -> Array:
    """Return z(x − lag) − 2·z(x) + z(x + lag) along each row."""
    steps = heights[:, lag:] - heights[:, :-lag]
    return steps[:, lag:] - steps[:, :-lag]


def mean_squared_steps(heights: Array, lags: Indices) -> Array:
    """Return the map's structure function at each lag, averaged over both axes."""
    both = heights, heights.T
    return np.mean([[np.nanmean((each[:, h:] - each[:, :-h]) ** 2) for h in lags] for each in both], axis=0)


def _block_sums(values: np.ndarray, edges: tuple[Indices, Indices], lag: int) -> Array:
    """Sum the values in each block of the map. A difference belongs to the block that holds its middle."""
    bands = np.array([band.sum(axis=0) for band in np.split(values, edges[0])])
    return np.transpose([block.sum(axis=1) for block in np.split(bands, np.maximum(edges[1] - lag, 0), 1)])


def _along_rows(heights: Array, lags: Indices, gaps: bool) -> tuple[Array, Array]:
    """Total the squared second differences along the rows.

    The first result holds their sums and their counts, for each lag and block. The second holds their norm at
    each lag, from which the kurtosis follows.
    """
    rows, columns = (np.arange(1, _BLOCKS) * each // _BLOCKS for each in heights.shape)
    found, norms = [], []
    for lag in lags:
        squares = second_differences(heights, lag)
        np.square(squares, out=squares)
        known = ~np.isnan(squares) if gaps else np.broadcast_to(1, squares.shape)
        if gaps:
            squares[~known] = 0
        found.append([_block_sums(each, (rows, columns), lag) for each in (squares, known)])
        norms.append(scipy.linalg.norm(squares.ravel("K")))  # fourth powers would overflow
    return np.stack(found, axis=1), np.array(norms)


@dataclass(frozen=True)
class Slope:
    """An estimate of H with its margin."""

    hurst: float
    margin: float  # half of its 95% interval

    @property
    def interval(self) -> tuple[float, float]:
        return self.hurst - self.margin, self.hurst + self.margin


class Differences:
    """A map's mean squared second difference, V, at each lag and along each axis.

    The sums are also kept for each block of the map, since their scatter shows how far to trust H.
    """

    def __init__(self, heights: Array) -> None:
        rows, columns = self.shape = heights.shape
        if min(rows, columns) < SMALLEST_SIDE:
            raise ValueError(
                f"This map is {columns:,} × {rows:,}, which is too small to show an H. "
                f"It needs at least {SMALLEST_SIDE} cells each way."
            )
        self._share = 1 - float(np.isnan(heights).mean())
        self.size = float(np.fmax.reduce(np.abs(heights), None))
        if self.size > 1e100 or 0 < self.size < 1e-100:
            raise ValueError(f"The heights reach {self.size:.3g}. Scale them to between 1e-100 and 1e100.")
        lags = powers_of_two(min(rows, columns) // 4)
        along_x, x_norms = _along_rows(heights, lags, self._share < 1)
        along_y, y_norms = _along_rows(heights.T, lags, self._share < 1)
        sums, counts = np.stack([along_x, along_y.swapaxes(-1, -2)], axis=1).reshape(2, 2, lags.size, -1)
        usable = np.logical_and.accumulate(counts.sum(axis=-1).min(axis=0) >= _FEWEST)
        if usable.sum() < 2:
            raise ValueError("Too few cells with data lie side by side to show an H. Use a fuller map.")
        self.lags, self._sums, self._counts = lags[usable], sums[:, usable], counts[:, usable]
        self.squares = self._sums.sum(axis=-1) / self._counts.sum(axis=-1)  # V: a row for x, and one for y
        self._refuse_flat()
        norms = np.array([x_norms, y_norms])[:, usable]
        self._kurtosis = (norms / self.squares) ** 2 / self._counts.sum(axis=-1)
        self._hidden = self._hidden_by_coast(heights) if self._share < 1 else np.zeros_like(self.squares)
        self.squares *= np.exp(self._hidden)

    def _hidden_by_coast(self, heights: Array) -> Array:
        hurst = self.plain_hurst(self.lags[self.lags <= FINE_LAGS[1]])
        step = np.sqrt(mean_squared_steps(heights, self.lags[:1])[0])
        return hidden_by_coast(heights, self.lags, self._counts.sum(axis=-1), hurst, step)

    def _refuse_flat(self) -> None:
        """Raise a ValueError if V is zero, within rounding, along either axis."""
        flat = (self.squares <= (1e-14 * self.size) ** 2).any(axis=1)
        if flat.all():
            raise ValueError(
                "This map is flat, a plane or a regular pattern, so it has no roughness to read."
            )
        if flat.any():
            axis = "xy"[flat.argmax()]
            raise ValueError(f"This map is straight along {axis}. Measure one profile with lrdviz.assess.")

    def _places(self, lags: Indices) -> Indices:
        """Return the indices of these lags, or raise a ValueError if the map is too small for them."""
        if lags[-1] > self.lags[-1]:
            raise ValueError(
                f"This map has data enough for lags of up to {self.lags[-1]:,}, not {lags[-1]:,}. "
                "Choose finer lags."
            )
        return np.searchsorted(self.lags, lags)

    def plain_hurst(self, lags: Indices, noise: float = 0) -> float:
        """Return H from the plain slope of log V, after subtracting `noise` from V at every lag."""
        return float(np.log(self.squares[:, self._places(lags)] - noise).mean(axis=0) @ hurst_weights(lags))

    def added_for_coast(self, lags: Indices) -> float:
        """Return how much the correction for a coast adds to H."""
        return float(self._hidden[:, self._places(lags)].mean(axis=0) @ hurst_weights(lags))

    def slope(self, lags: Indices, axis: str = "both") -> Slope:
        """Estimate H between these lags, along "x", "y" or "both".

        The margin is that of an exact surface, widened if the map has spikes. If the scatter between the
        blocks implies a wider one, that is used.
        """
        places, weights = self._places(lags), np.outer(_AXES[axis], hurst_weights(lags))
        covariance = log_covariance(self.plain_hurst(lags), self.shape, lags) / self._share
        logs = np.log(self.squares[:, places]).ravel() + np.diag(covariance) / 2  # a mean's log reads low
        # A Gaussian's kurtosis is 3. Each unit more adds a third to the variance of a mean square,
        # and counts three times, since one spike is in three differences.
        spikes = max(self._kurtosis[:, places[0]] @ _AXES[axis] - 2, 1)
        expected = Z_95 * np.sqrt(spikes * weights.ravel() @ covariance @ weights.ravel())
        margin = max(expected, self._blocks_margin(places, weights))
        doubt = self.added_for_coast(lags) / 2  # real heights are not quite Gaussian
        return Slope(float(weights.ravel() @ logs), float(np.hypot(margin, doubt)))

    def _blocks_margin(self, places: Indices, weights: Array) -> float:
        """Return the 95% margin implied by how far each block pulls H.

        Real ground is rougher in some places than in others, which the margin of an exact surface misses.
        """
        sums, counts = self._sums[:, places], self._counts[:, places]
        surplus = sums / sums.sum(axis=-1, keepdims=True) - counts / counts.sum(axis=-1, keepdims=True)
        pulls = np.tensordot(weights, surplus, 2)
        # A few rough blocks may carry all of V, and then they alone count.
        shares = np.tensordot(np.abs(weights), sums / sums.sum(axis=-1, keepdims=True), 2)
        blocks = max(shares.sum() ** 2 / (shares @ shares), 2)
        return float(
            scipy.special.stdtrit(blocks - 1, 0.975) * np.sqrt(pulls @ pulls * blocks / (blocks - 1))
        )


def finest_bends(heights: Array) -> Array:
    """Return the sorted sizes of the second differences at lag 1, from rows all over the map."""
    rows = heights[thinned(np.arange(len(heights)), max(2**16 // heights.shape[1], 1))]
    sizes = np.abs(second_differences(rows, 1)).ravel()
    return np.sort(sizes[~np.isnan(sizes)])
