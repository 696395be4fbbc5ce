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
    """For power given at fixed frequencies, each with a weight. The spectrum's level is profiled out."""

    def __init__(self, frequencies: Array, weights: Array) -> None:
        self.spectrum = fgn.Spectrum(frequencies)
        self.weights = weights / weights.sum()

    def level(self, power: Array, hurst: float) -> float:
        return float(self.weights @ (power / self.spectrum(hurst)))

    def maximise(self, power: Array) -> float:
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
        """Fisher's, for one frequency."""
        score = np.log(self.spectrum(hurst + 1e-4) / self.spectrum(hurst - 1e-4)) / 2e-4
        return float(self.weights @ (score - self.weights @ score) ** 2)

    def misfit_deviation(self, power: Array, hurst: float) -> float:
        """Of the estimate, for one frequency, if the mean power is this: Huber's sandwich."""
        below, at, above = (np.log(self.spectrum(hurst + step)) for step in (-1e-3, 0, 1e-3))
        score = (above - below) / 2e-3
        bend = (above - 2 * at + below) / 1e-6
        misfit = power / np.exp(at) / self.level(power, hurst)
        score = score - self.weights @ (misfit * score)
        curvature = self.weights @ (misfit * score**2 + (1 - misfit) * bend)
        return float(np.sqrt(self.weights @ (misfit * score) ** 2) / max(abs(curvature), FLOOR))


@cached
def likelihood_on(band: FrequencyBand) -> WhittleLikelihood:
    return WhittleLikelihood(band.frequencies, band.counts)


def fit_fgn(series: Series, band: FrequencyBand, method: str, corrected: bool) -> Estimate:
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
    """It already uses the exact spectrum, so the corrected and the textbook form are the same."""
    return fit_fgn(series, fit_band(series.size, fit_range, (series.size - 1) // 2), "whittle", corrected)


def expect(size: int, power: Array) -> Expectation:
    """From the exact mean of the periodogram. The margin allows for a spectrum that is not fGn's."""
    return expect_on(fit_band(size, None, (size - 1) // 2), power)


def expect_on(band: FrequencyBand, power: Array) -> Expectation:
    """The same, on these frequencies only."""
    likelihood = likelihood_on(band)
    power = np.maximum(band.means(power) / power.max(), FLOOR)
    hurst = likelihood.maximise(power)
    return Expectation(hurst, Z_95 * likelihood.misfit_deviation(power, hurst) / np.sqrt(band.counts.sum()))
