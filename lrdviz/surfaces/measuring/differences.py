"""A map's squared second differences, summed in blocks, and the H that they give."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from lrdviz.arrays import Array, Indices, powers_of_two, thinned
from lrdviz.estimators.result import Z_95
from lrdviz.io.limits import SMALLEST_SIDE
from lrdviz.surfaces.measuring.coast import hidden_by_coast
from lrdviz.surfaces.measuring.lags import FINE_LAGS, hurst_weights
from lrdviz.surfaces.measuring.scatter import log_covariance

_BLOCKS = 7  # along each axis. With eight, their edges would cut through diamond-square's spikes.
_FEWEST = 256  # differences, for a lag to count
_SQUARE = 0.02  # Cells whose sides differ by a smaller share count as square.
_AXES = {"x": (1.0, 0.0), "y": (0.0, 1.0), "both": (0.5, 0.5)}


def second_differences(heights: Array, lag: int) -> Array:
    """Return z(x − lag) − 2·z(x) + z(x + lag) along each row."""
    steps = heights[:, lag:] - heights[:, :-lag]
    return steps[:, lag:] - steps[:, :-lag]


def _doublings_apart(aspect: float) -> float:
    """Give the number of doublings by which a cell is longer along x than along y."""
    return round(math.log2(aspect), 6) if abs(math.log(aspect)) > _SQUARE else 0


def _lags_lost(aspect: float) -> int:
    """Count the coarsest lags that the axis with the shorter cells cannot reach."""
    return round(abs(_doublings_apart(aspect)))


def _at_same_distances(count: int, aspect: float) -> Array:
    """Give the weights that turn logs at `count` doubling lags into logs at the same distances on both axes.

    The axis with the shorter cells is read between its longer lags, and up to half a doubling past the last.
    Any coarser distances are lost. The result has a matrix for x and one for y.
    """
    shift = _doublings_apart(aspect)
    places = np.arange(count - _lags_lost(aspect))
    wanted = np.array([places + max(-shift, 0), places + max(shift, 0)])[..., None]
    below, own = np.minimum(np.floor(wanted), count - 2), np.arange(count)
    return (own == below) * (below + 1 - wanted) + (own == below + 1) * (wanted - below)


def _mean_of_axes(matching: Array, logs: Array) -> Array:
    return np.exp(matching @ logs[..., None]).mean(axis=0)[:, 0]


def mean_squared_steps(heights: Array, lags: Indices, aspect: float = 1) -> Array:
    """Return the map's structure function at these doubling lags, averaged over both axes.

    `aspect` is a cell's length along x over that along y. The lags count the longer side.
    """
    own = lags[0] * 2 ** np.arange(lags.size + _lags_lost(aspect))
    squares = [[np.nanmean((each[:, h:] - each[:, :-h]) ** 2) for h in own] for each in (heights, heights.T)]
    return _mean_of_axes(_at_same_distances(own.size, aspect), np.log(squares))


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

    The sums are also kept for each block of the map, since their scatter shows how far to trust H. If the
    cells are not square, `lags` count their longer side, and both axes are read at those distances.
    """

    def __init__(self, heights: Array, aspect: float = 1) -> None:
        rows, columns = self.shape = heights.shape
        if min(rows, columns) < SMALLEST_SIDE:
            raise ValueError(
                f"This map is {columns:,} × {rows:,}, which is too small to show an H. "
                f"It needs at least {SMALLEST_SIDE} cells each way."
            )
        self.share = 1 - float(np.isnan(heights).mean())  # of the cells, that have data
        self.size = float(np.fmax.reduce(np.abs(heights), None))
        if self.size > 1e100 or 0 < self.size < 1e-100:
            raise ValueError(f"The heights reach {self.size:.3g}. Scale them to between 1e-100 and 1e100.")
        lags = powers_of_two(min(rows, columns) // 4)
        along_x, x_norms = _along_rows(heights, lags, self.share < 1)
        along_y, y_norms = _along_rows(heights.T, lags, self.share < 1)
        sums, counts = np.stack([along_x, along_y.swapaxes(-1, -2)], axis=1).reshape(2, 2, lags.size, -1)
        usable = np.logical_and.accumulate(counts.sum(axis=-1).min(axis=0) >= _FEWEST)
        if usable.sum() < 2:
            raise ValueError("Too few cells with data lie side by side to show an H. Use a fuller map.")
        # These count each axis's own cells. The arrays have a row for x, and one for y.
        self.cell_lags, self._sums, self._counts = lags[usable], sums[:, usable], counts[:, usable]
        self._seen = self._sums.sum(axis=-1) / self._counts.sum(axis=-1)
        self._refuse_flat()
        norms = np.array([x_norms, y_norms])[:, usable]
        self._kurtosis = (norms / self._seen) ** 2 / self._counts.sum(axis=-1)
        self.axes_match = self.cell_lags.size - _lags_lost(aspect) >= 2
        self._matching = _at_same_distances(self.cell_lags.size, aspect if self.axes_match else 1)
        self.lags = self.cell_lags[: self._matching.shape[1]]
        self.first_clear: int | None = 1  # Below this lag the map lies in terraces. None is for all lags.
        # What is added to log V, and half of the 95% interval of what is added for rounding.
        self._for_rounding, self._rounding_doubt, self._for_offsets, self._for_coast = np.zeros(
            (4, *self._seen.shape)
        )
        if self.share < 1:
            step = np.sqrt(mean_squared_steps(heights, lags[:1])[0])
            counts = self._counts.sum(axis=-1)
            self._for_coast = hidden_by_coast(heights, self.cell_lags, counts, self.fine_hurst, step)

    def _refuse_flat(self) -> None:
        """Raise a ValueError if V is zero, within rounding, along either axis."""
        flat = (self._seen <= (1e-14 * self.size) ** 2).any(axis=1)
        if flat.all():
            raise ValueError(
                "This map is flat, a plane or a regular pattern, so it has no roughness to read."
            )
        if flat.any():
            axis = "xy"[flat.argmax()]
            raise ValueError(f"This map is straight along {axis}. Measure one profile with lrdviz.assess.")

    def take_out_rounding(self, added: Array, doubt: Array) -> None:
        """Subtract what rounding `added` to V, from the first lag on which enough is left."""
        left = self._seen - added
        is_enough = (left > np.maximum(3 * doubt, added / 20)).all(axis=0)
        is_clear = np.logical_and.accumulate(is_enough[::-1])[::-1]  # at this lag and all coarser ones
        left = np.where(is_clear, left, self._seen)
        self._for_rounding, self._rounding_doubt = np.log(left / self._seen), is_clear * doubt / left
        self.first_clear = next((int(lag) for lag in self.lags[:-1][is_clear[: self.lags.size - 1]]), None)

    def put_back(self, axis: int, shares: Array) -> None:
        """Restore the shares of V that were lost with the offsets of scan lines. `axis` is 0 for x."""
        self._for_offsets[axis] = -np.log1p(-shares)

    @property
    def _logs(self) -> Array:
        return np.log(self._seen) + self._for_rounding + self._for_offsets + self._for_coast

    @property
    def squares(self) -> Array:
        """V at each of `lags`, as the mean of both axes, with all that was taken out or put back."""
        return _mean_of_axes(self._matching, self._logs)

    def _weights(self, lags: Indices, axis: str = "both") -> Array:
        """Return the weights whose sum of products with log V is H, between these lags."""
        if lags[-1] > self.lags[-1]:
            raise ValueError(
                f"This map has data enough for lags of up to {self.lags[-1]:,}, not {lags[-1]:,}. "
                "Choose finer lags."
            )
        rows = self._matching[:, np.searchsorted(self.lags, lags)]
        return np.array(_AXES[axis])[:, None] * (hurst_weights(lags) @ rows)

    @property
    def fine_hurst(self) -> float:
        """H from the plain slope of log V at the finest lags."""
        return float(np.sum(self._weights(self.lags[self.lags <= FINE_LAGS[1]]) * self._logs))

    def added_for_coast(self, lags: Indices) -> float:
        """Return how much the correction for a coast adds to H."""
        return float(np.sum(self._weights(lags) * self._for_coast))

    def added_for_rounding(self, lags: Indices) -> float:
        """Return how much taking out the rounding adds to H."""
        return float(np.sum(self._weights(lags) * self._for_rounding))

    def slope(self, lags: Indices, axis: str = "both") -> Slope:
        """Estimate H between these lags, along "x", "y" or "both".

        The margin is that of an exact surface, widened if the map has spikes. If the scatter between the
        blocks implies a wider one, that is used.
        """
        weights, both = self._weights(lags, axis), self._weights(lags)
        used = np.flatnonzero(both.any(axis=0))
        places = np.arange(used[0], used[-1] + 1)
        plain = float(np.sum(both * self._logs))
        covariance = log_covariance(plain, self.shape, self.cell_lags[places]) / self.share
        low_by = np.diag(covariance) / 2  # A mean's log reads low.
        hurst = np.sum(weights * self._logs) + weights[:, places].ravel() @ low_by
        # What is left after rounding is taken out scatters as much as before, and so by a larger share.
        pulls = (weights * np.exp(-self._for_rounding))[:, places]
        # A Gaussian's kurtosis is 3. Each unit more adds a third to the variance of a mean square,
        # and counts three times, since one spike is in three differences.
        spikes = max(self._kurtosis[:, places[0]] @ _AXES[axis] - 2, 1)
        expected = Z_95 * np.sqrt(spikes * pulls.ravel() @ covariance @ pulls.ravel())
        margin = max(expected, self._blocks_margin(places, pulls))
        # Real heights are not quite Gaussian, as both corrections assume.
        doubts = self.added_for_coast(lags) / 2, np.sum(np.abs(weights) * self._rounding_doubt)
        return Slope(float(hurst), math.hypot(margin, *doubts))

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
    rows = thinned(heights, max(2**16 // heights.shape[1], 1))
    sizes = np.abs(second_differences(rows, 1)).ravel()
    return np.sort(sizes[~np.isnan(sizes)])
