"""What the rounding of heights adds to V, the mean squared second difference.

Rounding to steps of q gives each height an error with the variance q²/12. If the errors of cells h apart have
the correlation ρ(h), V gains q²·(6 − 8ρ(h) + 2ρ(2h))/12. On ground that is steep or rough ρ is 0, which
leaves q²/2. On a plain that lies in terraces, ρ nears 1.
"""

import numpy as np

from lrdviz.arrays import Array, Indices, thinned

_PATCH = 16  # cells each way. Ground is taken to be alike within a patch.
_MOST_CELLS = 2**18  # that are looked at

_ORDERS = np.arange(1, 40)[:, None]
_NOT_GAUSSIAN = 0.2  # This share of the part that rests on ρ is in doubt in any case.


def rounding_step(bends: Array) -> float:
    """Estimate the step to which the heights were rounded, from the sorted sizes of their second differences.

    Those are multiples of the step, however the map is tilted or scaled. It is 0 if they show no step.
    """
    seen = bends[bends > 1e-3 * np.sqrt(np.mean(bends**2))] if bends.size else bends
    if not seen.size:
        return 0.0
    step = float(seen[seen.size // 100])
    multiples = bends[bends < 2.5 * step] / step
    is_whole = np.abs(multiples - np.rint(multiples)) < 0.05
    return step if is_whole.mean() > 0.9 and np.ptp(multiples) > 0.5 else 0.0


def _gaussian_correlation(means: Array, variances: Array) -> Array:
    """Find ρ from the mean μ and the variance of rounded differences, in units of q.

    If the true ones are Gaussian with the variance D, then ρ = (6/π²)·Σ exp(−2π²k²D)·cos(2πkμ)/k², and the
    rounded ones have the variance D + (1 − ρ)/6. That is solved for D by halving.
    """
    waves = 6 / (np.pi * _ORDERS) ** 2 * np.cos(2 * np.pi * _ORDERS * means)
    true = np.zeros(means.size)
    for halving in range(1, 12):
        trial = true + 2.0**-halving
        correlations = np.sum(waves * np.exp(-2 * (np.pi * _ORDERS) ** 2 * trial), axis=0)
        true = np.where(trial + (1 - correlations) / 6 < variances, trial, true)
    return correlations


def _correlations(bands: Array, lag: int) -> Array:
    """Give two readings of ρ at one lag along the rows. `bands` are runs of rows, in units of q.

    One takes each patch's mean slope as exact, and reads too low. The other takes it as part of the scatter,
    and reads too high.
    """
    steps = bands[..., lag:] - bands[..., :-lag]
    starts = np.arange(0, steps.shape[-1], _PATCH)
    counts, sums, squares = (
        np.add.reduceat(np.nansum(each, axis=1), starts, axis=1).ravel()
        for each in (~np.isnan(steps), steps, steps**2)
    )
    means, squares = sums / np.maximum(counts, 1), squares / np.maximum(counts, 1)
    gentle = (counts > 0) & (squares - means**2 < 1)  # Elsewhere ρ is 0.
    means, squares = means[gentle], squares[gentle]
    readings = _gaussian_correlation(means, squares - means**2), _gaussian_correlation(0 * means, squares)
    return np.array(readings) @ counts[gentle] / max(counts.sum(), 1)


def added_by_rounding(heights: Array, step: float, lags: Indices) -> tuple[Array, Array]:
    """Give what rounding adds to V at each lag, and how far that may be off, with rows for x and y."""
    by_axis = []
    for rows in (heights, heights.T):
        bands = rows[: len(rows) // _PATCH * _PATCH].reshape(-1, _PATCH, rows.shape[1])
        bands = thinned(bands, max(_MOST_CELLS // bands[0].size, 4)) / step
        correlations = np.array([_correlations(bands, lag) for lag in (*lags, 2 * lags[-1])])
        by_axis.append((8 * correlations[:-1] - 2 * correlations[1:]) / 12)
    shortfall = np.mean(by_axis, axis=-1)
    doubt = np.ptp(by_axis, axis=-1) / 2 + _NOT_GAUSSIAN * np.abs(shortfall)
    return step**2 * (0.5 - shortfall), step**2 * doubt
