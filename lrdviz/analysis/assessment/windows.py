"""The slope of the spectrum in each window, as a departure from the windows' mean."""

import numpy as np

from lrdviz.arrays import Array, Indices
from lrdviz.estimators.averaging.cosines import cosine_bands
from lrdviz.estimators.averaging.families import HURSTS, STEP, fgn_logs
from lrdviz.estimators.averaging.posterior import BandSpectrum, neighbour_correlation
from lrdviz.estimators.averaging.versions import Version
from lrdviz.estimators.checks.tails import SMOOTH

_PIECE = 2**19
_LEAST_SEEN = 0.5  # of a window
_LEAST_MOVING = 0.03


def _less_a_step(rows: Array) -> Array:
    """Each less the one step in its level that explains most, which would pass for a steeper slope."""
    size = rows.shape[1]
    before = np.arange(1, size)
    sums = np.cumsum(rows - rows.mean(axis=1, keepdims=True), axis=1)[:, :-1]
    best = np.argmax(sums**2 / (before * (size - before)), axis=1)[:, None]
    heights = np.take_along_axis(sums, best, axis=1) * size / ((best + 1) * (size - best - 1))
    return rows + heights * (np.arange(size) > best)


class Windows:
    """Of one length, in a version of the series."""

    def __init__(self, version: Version, window: int) -> None:
        self._values, self._window, self._bands = version.completed, window, cosine_bands(window)
        self._known = np.concatenate([[0], np.cumsum(~np.isnan(version.rest))])
        self._flat = np.concatenate([[0, 0], np.cumsum(np.diff(version.rest) == 0)])
        self._excess = version.spectrum.excess
        self._smooth = neighbour_correlation(self._values) > SMOOTH
        self.apart = self.usable(window * np.arange(self._values.size // window))

    def seen(self, starts: Indices) -> Array:
        return (self._known[starts + self._window] - self._known[starts]) / self._window

    def usable(self, starts: Indices) -> Indices:
        """Those that are not mostly a gap, or one value held."""
        held = (self._flat[starts + self._window] - self._flat[starts]) / self._window
        return starts[(self.seen(starts) >= _LEAST_SEEN) & (held < self.seen(starts) - _LEAST_MOVING)]

    def means(self, starts: Indices, values: Array | None = None) -> Array:
        """Of its own values, or of as many others. NaN is a gap."""
        values = self._values if values is None else values
        sums, counts = (np.append(0, np.cumsum(each)) for each in (np.nan_to_num(values), ~np.isnan(values)))
        ends = starts + self._window
        return (sums[ends] - sums[starts]) / (counts[ends] - counts[starts])

    def _logs(self, starts: Indices, steady: bool = False) -> Array:
        rows = np.lib.stride_tricks.sliding_window_view(self._values, self._window)
        pieces = (rows[each] for each in np.array_split(starts, 1 + starts.size * self._window // _PIECE))
        return np.concatenate(
            [self._bands.logs(_less_a_step(piece) if steady else piece) for piece in pieces if piece.size]
        )

    def mean_spectrum(self) -> BandSpectrum:
        count = np.round(np.sum(self.seen(self.apart) ** 2), 1)
        logs = self._logs(self.apart).mean(axis=0)
        return BandSpectrum(self._window, logs, self._bands.variances / count, self._excess)

    def departures(self, starts: Indices, hurst: float) -> tuple[Array, Array]:
        """Of each window's H from the mean of the separate ones, and their standard errors."""
        weights = 1 / self._bands.variances
        shapes = fgn_logs(self._window)
        shapes = shapes - np.average(shapes, axis=1, weights=weights)[:, None]
        cell = min(int(hurst / STEP), HURSTS.size - 2)
        tangent = (shapes[cell + 1] - shapes[cell]) / STEP
        precision = weights @ tangent**2
        every, places = np.unique(np.append(starts, self.apart), return_inverse=True)
        logs = self._logs(every, steady=not self._smooth)
        slopes = np.einsum("wb,b->w", logs, weights * tangent)[places] / precision
        found = slopes[: starts.size] - slopes[starts.size :].mean()
        # The draws in a gap follow the whole series, so they dilute a departure.
        seen = self.seen(starts)
        return found / seen**2, np.sqrt(self._excess / precision) / seen**2
