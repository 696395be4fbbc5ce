"""Correcting V, the mean squared second difference, for what a coast hides.

A second difference is lost if any of its three cells lies under the sea. The sharper a bend, the likelier
that is, so V reads low, and lower at longer lags. For Gaussian heights the shortfall follows from H, the
sea's share of the map, and the share of the differences that are lost.
"""

import numpy as np
import scipy

from lrdviz.arrays import Array, Indices
from lrdviz.surfaces.measuring.lags import in_theorys_range

_NORMALS = np.linspace(-4.5, 4.5, 37)
_DENSITY = np.exp(-(_NORMALS**2) / 2)
_WEIGHTS = _DENSITY / _DENSITY.sum()
_SHORE, _WATERLINE = 2, 0.5  # heights above a sea, in steps between neighbours
_CROWDED = 0.05  # a coast has at least this share of its cells at the waterline; a map's lowest dip has not


def _shortfalls(hurst: float, sea: float) -> tuple[Array, Array]:
    """Tabulate the shortfall in log V against the share of the differences centred on land that are lost."""
    # The middle height has variance 1, and this correlation with its bend, which grows with the lag.
    correlations = np.geomspace(1e-4, 0.99, 64)[:, None, None]
    ratio = 4 - 4**hurst  # V over D
    # Past H = ½ a map's heights are far from bell-shaped, so they are tied to the bend no more than there.
    step = correlations * max(ratio, 2) / np.sqrt(ratio)
    bend, rise = step * np.sqrt(ratio) * _NORMALS[:, None], step * 2**hurst * np.abs(_NORMALS)
    lowest = np.minimum(0, (bend - rise) / 2) - correlations * _NORMALS[:, None]
    dry = scipy.special.ndtr((lowest - scipy.special.ndtri(sea)) / np.sqrt(1 - correlations**2)) @ _WEIGHTS
    kept, kept_squares = dry @ _WEIGHTS, dry @ (_WEIGHTS * _NORMALS**2)
    return 1 - kept / (1 - sea), np.log(kept / kept_squares)


def _coastal_share(heights: Array, gaps: np.ndarray, step: float) -> float:
    """Return the share of the cells beside a gap that lie on a shore.

    Holes and ragged edges lie at any height, so they hide nothing and do not count.
    """
    beside = heights[scipy.ndimage.binary_dilation(gaps) & ~gaps]
    levels = np.nanmin(heights), np.nanmax(heights)  # a flat top does as a sea does
    steps = min((np.abs(beside - level) / step for level in levels), key=np.median)
    return float(np.mean(steps < _SHORE)) if np.mean(steps < _WATERLINE) > _CROWDED else 0.0


def hidden_by_coast(heights: Array, lags: Indices, counts: Array, hurst: float, step: float) -> Array:
    """Return what to add to log V at each lag. Like `counts`, it has a row for x and a row for y."""
    gaps = np.isnan(heights)
    coastal = _coastal_share(heights, gaps, step)
    if not coastal:
        return np.zeros(counts.shape)
    centres = [[land[lag:-lag].sum() for lag in lags] for land in ((~gaps).sum(axis) for axis in (0, 1))]
    table = _shortfalls(in_theorys_range(hurst), coastal * gaps.mean())
    return np.interp(coastal * (1 - counts / centres), *table)
