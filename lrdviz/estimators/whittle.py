"""Whittle's estimator: the fGn spectrum that makes the periodogram most likely."""

import numpy as np
import scipy

from lrdviz.arrays import Array
from lrdviz.cache import cached
from lrdviz.estimators.fitting.bands import FrequencyBand, fit_band, plot_band
from lrdviz.estimators.result import (
    HIGHEST_HURST,
    LOWEST_HURST,
    Z_95,
    Estimate,
    Expectation,
    FitRange,
    interval_about,
)
from lrdviz.estimators.series import FLOOR, Series
from lrdviz.theory import fgn


class WhittleLikelihood:
    """Whittle's likelihood of fGn, for power at fixed frequencies that each have a weight.

    The spectrum's overall level is profiled out, which leaves H as the only parameter.
    """

    def __init__(self, frequencies: Array, weights: Array) -> None:
        self.spectrum = fgn.Spectrum(frequencies)
        self.weights = weights / weights.sum()

    def level(self, power: Array, hurst: float) -> float:
        """Return the factor that best scales the unit spectrum of this H to the power."""
        return float(self.weights @ (power / self.spectrum(hurst)))

    def maximise(self, power: Array) -> float:
        """Return the most likely H. A result within rounding of a bound is that bound exactly."""

        def deviance(hurst: float) -> float:
            spectrum = self.spectrum(hurst)
            return float(np.log(self.weights @ (power / spectrum)) + self.weights @ np.log(spectrum))

        best = scipy.optimize.minimize_scalar(
            deviance, bounds=(LOWEST_HURST, HIGHEST_HURST), method="bounded", options={"xatol": 1e-6}
        ).x
        return float(
            next((bound for bound in (LOWEST_HURST, HIGHEST_HURST) if abs(best - bound) < 1e-5), best)
        )

    def information(self, hurst: float) -> float:
        """Return the Fisher information about H in one frequency."""
        score = np.log(self.spectrum(hurst + 1e-4) / self.spectrum(hurst - 1e-4)) / 2e-4
        return float(self.weights @ (score - self.weights @ score) ** 2)

    def misfit_deviation(self, power: Array, hurst: float) -> float:
        """Return the estimate's standard deviation, for one frequency, when the mean power is not fGn's.

        This is Huber's sandwich formula.
        """
        below, at, above = (np.log(self.spectrum(hurst + step)) for step in (-1e-3, 0, 1e-3))
        score = (above - below) / 2e-3
        bend = (above - 2 * at + below) / 1e-6
        misfit = power / np.exp(at) / self.level(power, hurst)
        score = score - self.weights @ (misfit * score)
        curvature = self.weights @ (misfit * score**2 + (1 - misfit) * bend)
        return float(np.sqrt(self.weights @ (misfit * score) ** 2) / max(abs(curvature), FLOOR))


@cached
def likelihood_on(band: FrequencyBand) -> WhittleLikelihood:
    """Return the likelihood for a band, with each bin weighted by its number of frequencies."""
    return WhittleLikelihood(band.frequencies, band.counts)


def fit_fgn(series: Series, band: FrequencyBand, method: str, corrected: bool) -> Estimate:
    """Fit the spectrum of fGn to one band of the periodogram, and report it under the name `method`."""
    likelihood, power = likelihood_on(band), band.means(series.periodogram)
    hurst = likelihood.maximise(power)
    error = 1 / np.sqrt(band.counts.sum() * likelihood.information(hurst))
    level = likelihood.level(power, hurst)
    points = band.points(series, level * likelihood_on(plot_band(series.size)).spectrum(hurst))
    interval = interval_about(hurst, error, bounded=True)
    return Estimate(
        method, hurst, interval, band.fit_range, corrected, points, {"variance": level * series.variance}
    )


def fit(series: Series, fit_range: FitRange | None = None, corrected: bool = True) -> Estimate:
    """Estimate H from all frequencies.

    The method already uses the exact spectrum, so the corrected and the textbook forms are the same.
    """
    return fit_fgn(series, fit_band(series.size, fit_range, (series.size - 1) // 2), "whittle", corrected)


def expect(size: int, power: Array) -> Expectation:
    """Predict the estimate for a process whose mean periodogram is `power`.

    The margin allows for a spectrum that is not fGn's.
    """
    return expect_on(fit_band(size, None, (size - 1) // 2), power)


def expect_on(band: FrequencyBand, power: Array) -> Expectation:
    """Predict the estimate as `expect` does, from the frequencies of one band only."""
    likelihood = likelihood_on(band)
    power = np.maximum(band.means(power) / power.max(), FLOOR)
    hurst = likelihood.maximise(power)
    return Expectation(hurst, Z_95 * likelihood.misfit_deviation(power, hurst) / np.sqrt(band.counts.sum()))
