"""Ranges of Fourier frequencies, grouped into log-spaced bins.

A spectral fit works on the mean power in each bin, so its cost hardly grows with the series' length.
"""

import numpy as np

from lrdviz.arrays import Array, log_spaced
from lrdviz.cache import cached
from lrdviz.estimators.result import FitRange, Points
from lrdviz.estimators.series import Series

FEWEST_FREQUENCIES = 6
FIT_BINS = 1500  # Fitting on this many bins, and not on every frequency, moves an estimate by about 1e-5.
PLOT_BINS = 90


class FrequencyBand:
    """The Fourier frequencies from first/size to last/size, grouped into at most `bins` bins.

    `frequencies` holds the centre of each bin, and `counts` the number of Fourier frequencies in it.
    """

    def __init__(self, size: int, first: int, last: int, bins: int) -> None:
        self.size, self.first, self.last = size, first, last
        edges = log_spaced(first, last + 1, bins + 1)
        self._starts = edges[:-1] - first
        self.counts = np.diff(edges).astype(np.float64)
        self.frequencies = (edges[:-1] + edges[1:] - 1) / (2 * size)

    @property
    def fit_range(self) -> FitRange:
        """The band as a range of time scales. A scale of m samples corresponds to the frequency 1/(2m)."""
        return self.size / (2 * self.last), self.size / (2 * self.first)

    def cut(self, periodogram: Array) -> Array:
        """Return the part of a whole periodogram that lies in the band."""
        return periodogram[self.first - 1 : self.last]

    def means(self, periodogram: Array) -> Array:
        """Return the mean of the periodogram in each bin."""
        return np.add.reduceat(self.cut(periodogram), self._starts) / self.counts

    def points(self, series: Series, fitted: Array) -> Points:
        """Return the whole periodogram for a plot, with this band's points marked as used.

        `fitted` is the fitted spectrum at the frequencies of `plot_band`.
        """
        whole = plot_band(series.size)
        used = (whole.frequencies >= self.first / self.size) & (whole.frequencies <= self.last / self.size)
        power = whole.means(series.periodogram)
        return Points(
            whole.frequencies, series.variance * power, series.variance * fitted, used, spectral=True
        )


band = cached(FrequencyBand)


def plot_band(size: int) -> FrequencyBand:
    """Return all the frequencies of a series, in few enough bins to draw."""
    return band(size, 1, (size - 1) // 2, PLOT_BINS)


def fit_band(size: int, fit_range: FitRange | None, default_last: int) -> FrequencyBand:
    """Return the band that covers a range of time scales.

    With no `fit_range`, it runs from the lowest frequency to the one numbered `default_last`.
    """
    first, last = 1, default_last
    if fit_range is not None:
        first = max(int(np.ceil(size / (2 * fit_range[1]) - 1e-9)), 1)
        last = min(int(size / (2 * fit_range[0]) + 1e-9), (size - 1) // 2)
    if last - first + 1 < FEWEST_FREQUENCIES:
        raise ValueError(
            f"The fit range holds {max(last - first + 1, 0)} frequencies, and at least {FEWEST_FREQUENCIES} "
            "are needed. Widen it towards finer scales."
        )
    return band(size, first, last, FIT_BINS)


def low_band(size: int, fit_range: FitRange | None) -> FrequencyBand:
    """Return the band of a low-frequency estimator: by default, the lowest size^0.7 frequencies."""
    return fit_band(size, fit_range, int(size**0.7))
