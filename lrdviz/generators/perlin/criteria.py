"""The H of Perlin octaves by the paper's criteria, and the amplitudes that give an H. All from theory.

Amplitudes run from the coarsest octave to the finest, as in the paper.
"""

import numpy as np
import scipy

from lrdviz.arrays import Array, log_spaced
from lrdviz.cache import cached
from lrdviz.estimators.fitting.bands import fit_band
from lrdviz.estimators.whittle import WhittleLikelihood, likelihood_on
from lrdviz.theory.octaves import octaves_of

CRITERIA = {"variance-time": "variance_time", "Whittle": "whittle", "many octaves": "asymptotic"}
PERSISTENCE_BOUNDS = (0.1, 100.0)
WHITTLE_SIZE = 2**14  # the criterion uses this length's frequencies; any longer one moves H by about 0.0003


def spacings(octaves: int, factor: int) -> list[int]:
    """List how many samples apart each octave's knots are, the coarsest first."""
    return [factor**power for power in reversed(range(octaves))]


def geometric(octaves: int, persistence: float) -> Array:
    """Give each octave's amplitude under one persistence."""
    return float(persistence) ** np.arange(octaves)


@cached
def variance_time_terms(octaves: int, factor: int, sliding: bool = False, fade: str = "linear") -> Array:
    """Give each octave's part in the variance of the means of 1, f, f² … samples, up to the reach.

    The blocks start on a knot, unless they are `sliding`, as they are after a random start.
    """
    scales = np.array(spacings(max(octaves, 2), factor)[::-1])
    layers = octaves_of(octaves, factor, fade)
    if sliding:
        return np.column_stack([layer.sliding_block_variances(scales) for layer in layers])
    return np.array([[layer.aligned_block_variance(float(m)) for layer in layers] for m in scales])


@cached
def _whittle_terms(octaves: int, factor: int, fade: str) -> tuple[WhittleLikelihood, Array]:
    whole = fit_band(WHITTLE_SIZE, None, WHITTLE_SIZE // 2 - 1)
    widths = whole.counts / WHITTLE_SIZE
    spectra = [layer.spectrum(whole.frequencies, widths) for layer in octaves_of(octaves, factor, fade)]
    return likelihood_on(whole), np.array(spectra).T


def criterion_scales(octaves: int, factor: int, longest: int) -> list[int]:
    """List the variance-time criterion's block sizes, up to `longest`."""
    return [scale for scale in reversed(spacings(max(octaves, 2), factor)) if scale <= longest]


def slope_hurst(factor: int, log_variances: Array) -> float:
    """Read H from the log variances of the means of 1, f, f² … samples."""
    return float(1 + np.polyfit(np.arange(log_variances.size) * np.log(factor), log_variances, 1)[0] / 2)


def hurst_of(
    amplitudes: Array, factor: int, criterion: str, sliding: bool = False, fade: str = "linear"
) -> float:
    """Give the H that a criterion reads on these amplitudes, without sampling error."""
    octaves = amplitudes.size
    powers = (amplitudes / amplitudes.max()) ** 2
    if criterion == "whittle":
        likelihood, spectra = _whittle_terms(octaves, factor, fade)
        return likelihood.maximise(spectra @ powers)
    if criterion == "variance_time":
        log_variances = np.log(variance_time_terms(octaves, factor, sliding, fade) @ powers)
    elif criterion == "asymptotic":
        # With endless octaves the variance at each scale follows that octave's own. A sum of smooth
        # octaves never falls faster than white noise does.
        log_variances = np.log(powers[powers > 0][::-1])
        if log_variances.size < 2:
            return 0.5
        levels = np.flatnonzero(powers[::-1] > 0) * np.log(factor)
        return float(np.clip(1 + np.polyfit(levels, log_variances, 1)[0] / 2, 0.5, 1))
    else:
        raise ValueError(
            f"The criterion must be one of usual, {', '.join(CRITERIA.values())}, not {criterion!r}."
        )
    return slope_hurst(factor, log_variances)


@cached
def persistence_for(
    hurst: float, octaves: int, factor: int, criterion: str, sliding: bool = False, fade: str = "linear"
) -> float:
    """Solve for the persistence at which a criterion reads this H."""

    def reading(log_persistence: float) -> float:
        return hurst_of(geometric(octaves, np.exp(log_persistence)), factor, criterion, sliding, fade)

    low, high = np.log(PERSISTENCE_BOUNDS)
    highest, lowest = reading(low), reading(high)
    if octaves == 1:
        raise ValueError("One octave is white noise, whatever the persistence. Use two octaves or more.")
    if not lowest < hurst < highest:
        suggestion = "Lower H or add octaves" if criterion == "variance_time" else "Lower H"
        if hurst <= lowest:
            suggestion = "Perlin noise is never rougher than white noise: raise H, or use Circulant"
        raise ValueError(
            f"H = {hurst:g} is out of reach: with {octaves} octaves and factor {factor}, the "
            f"{criterion.replace('_', '-')} criterion spans {lowest:.3f} to {highest:.3f}. {suggestion}."
        )
    if criterion == "asymptotic":
        return float(factor ** (1 - hurst))
    return float(np.exp(scipy.optimize.brentq(lambda x: reading(x) - hurst, low, high, xtol=1e-10)))


@cached
def sliding_terms(octaves: int, factor: int, fade: str) -> tuple[Array, Array]:
    """Give block sizes within the reach, and each octave's variance of block means, averaged
    over position.
    """
    reach = factor ** (octaves - 1)
    scales = log_spaced(1, reach, 4 * reach.bit_length() - 3)
    terms = [layer.sliding_block_variances(scales) for layer in octaves_of(octaves, factor, fade)]
    return scales.astype(np.float64), np.column_stack(terms)


def variance_time_error(
    amplitudes: Array, factor: int, hurst: float, fade: str = "linear"
) -> tuple[Array, Array]:
    """Give block sizes within the reach, and the relative error from fGn's variance at each."""
    scales, terms = sliding_terms(amplitudes.size, factor, fade)
    variances = terms @ amplitudes**2
    return scales, variances / variances[0] / scales ** (2 * hurst - 2) - 1


@cached
def matched_amplitudes(hurst: float, octaves: int, factor: int, fade: str) -> Array:
    """Fit the amplitudes to fGn's variance-time curve, by non-negative least squares on the relative error.

    The variance of single samples is held exact.
    """
    scales, terms = sliding_terms(octaves, factor, fade)
    relative = terms / scales[:, None] ** (2 * hurst - 2)
    norms = relative.max(axis=0)
    weights = np.where(scales == 1, 1e3, 1.0)
    powers, _ = scipy.optimize.nnls(weights[:, None] * relative / norms, weights, maxiter=100 * octaves)
    return np.sqrt(powers / norms)
