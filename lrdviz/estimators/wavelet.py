"""Veitch and Abry's joint wavelet estimator of H and the variance coefficient.

The mean squared wavelet detail at scale 2^j grows as the scale to the power 2H − 1.
"""

from dataclasses import replace

import numpy as np
import pywt
import scipy

from lrdviz.arrays import Array, Indices
from lrdviz.cache import cached_table
from lrdviz.estimators.fitting import calibration
from lrdviz.estimators.fitting.inversion import HURST_GRID, at_hurst, slope_weights
from lrdviz.estimators.fitting.scaling import ScalingLaw, StatisticOnFgn, default_range, fit_scaling
from lrdviz.estimators.result import HIGHEST_HURST, LOWEST_HURST, Z_95, Estimate, FitRange
from lrdviz.estimators.series import Series, mean_square
from lrdviz.theory import fgn

LAW = ScalingLaw(2, -1)
WAVELET = "db2"  # two vanishing moments, so a straight trend leaves no mark
_EXACT_OCTAVES = 14


def energies(values: Array) -> tuple[Array, Array]:
    """Return the mean squared detail in each octave from the first, and the number of details in each."""
    means, counts = [], []
    while values.size >= 10:
        inside = slice(1, values.size // 2)  # the others reach past the ends of the data
        values, details = (
            part[inside] for part in pywt.dwt(np.require(values, requirements="W"), WAVELET, "zero")
        )
        means.append(mean_square(details))
        counts.append(details.size)
    return np.array(means), np.array(counts, dtype=np.float64)


@cached_table
def _exact_log_energies() -> Array:
    """Return the exact log energies of unit fGn: a row for each H on the grid, a column for each octave."""
    wavelet = pywt.Wavelet(WAVELET)
    smoothing, detail = (np.correlate(taps, taps, "full") for taps in (wavelet.dec_lo, wavelet.dec_hi))
    table = np.empty((HURST_GRID.size, _EXACT_OCTAVES))
    for row, hurst in zip(table, HURST_GRID, strict=True):
        covariance = fgn.autocovariance(hurst, 4 * 2**_EXACT_OCTAVES)  # of each octave's smooth part in turn
        for octave in range(_EXACT_OCTAVES):
            both_sides = np.concatenate([covariance[3:0:-1], covariance])
            row[octave] = np.log(both_sides[:7] @ detail)
            covariance = np.correlate(both_sides, smoothing)[::2]
    return table


def log_energies(octaves: Indices) -> Array:
    """Return the log energies of unit fGn in these octaves. The power law extends the exact table."""
    known = np.minimum(octaves, _EXACT_OCTAVES)
    return _exact_log_energies()[:, known - 1] + np.log(2) * np.outer(
        LAW.exponent(HURST_GRID), octaves - known
    )


def fit(series: Series, fit_range: FitRange | None = None, corrected: bool = True) -> Estimate:
    """Estimate H from the slope of log energy against octave.

    The textbook form assumes a pure power law. The finest octaves of fGn depart from one, and the corrected
    form allows for that.
    """
    energy, counts = energies(series.values)
    octaves = np.arange(1, counts.size + 1)
    on_fgn = StatisticOnFgn.of(
        log_energies(octaves), calibration.relative_covariances("wavelet", octaves, counts)
    )
    if not corrected:  # Veitch and Abry do remove the bias of the logarithm
        energy = energy * np.exp(np.log(counts / 2) - scipy.special.digamma(counts / 2))
    estimate = fit_scaling(
        "wavelet",
        LAW,
        2**octaves,
        energy,
        on_fgn,
        weights=1 / scipy.special.polygamma(1, counts / 2),
        unit=series.variance,
        fit_range=fit_range or default_range(series.size, finest=2, at_4096=4),
        corrected=corrected,
    )
    return replace(estimate, details=_joint_details(estimate, on_fgn, counts))


def _joint_details(estimate: Estimate, on_fgn: StatisticOnFgn, counts: Array) -> dict[str, object]:
    """Return the variance α and the spectrum coefficient c_f of the fitted fGn, and the goodness of fit."""
    points = estimate.points
    hurst = float(np.clip(estimate.hurst, LOWEST_HURST, HIGHEST_HURST))
    used, x = points.used, np.log(points.x)
    if estimate.corrected:
        unit_curves: Array = on_fgn.log_mean + on_fgn.log_bias
    else:
        limit = log_energies(np.array([_EXACT_OCTAVES]))
        unit_curves = limit + np.outer(LAW.exponent(HURST_GRID), x - _EXACT_OCTAVES * np.log(2))
    weights = used * counts / counts[used].sum()
    levels = (np.log(points.fitted) - unit_curves) @ weights
    variance = float(np.exp(at_hurst(levels, hurst)))

    # log α is the level of the points less that of unit fGn, which itself moves with the fitted H.
    near = [max(hurst - 0.01, LOWEST_HURST), min(hurst + 0.01, HIGHEST_HURST)]
    pull = np.diff([at_hurst(levels, h) for h in near])[0] / (near[1] - near[0])
    influence = weights + pull * slope_weights(x, weights) / LAW.gain
    covariance = at_hurst(on_fgn.covariance, hurst)
    margin = float(np.exp(Z_95 * np.sqrt(influence @ covariance @ influence)))
    misfit = np.sum((np.log(points.y / points.fitted) ** 2 / np.diag(covariance))[used])
    return {
        "variance": variance,
        "variance_interval": [variance / margin, variance * margin],
        "spectrum_coefficient": variance * float(fgn.spectrum_coefficient(hurst)),
        "goodness_of_fit": float(scipy.special.chdtrc(used.sum() - 2, misfit)) if used.sum() > 2 else None,
    }
